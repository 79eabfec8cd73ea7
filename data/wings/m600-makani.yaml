# Written by scripts/derive_kites.py.
format: 1
kind: curve
operating_height_m: 200
source: Makani's own simulation of the M600 (google/makani), read off a figure to within 5
  kW
assumptions:
- Makani's speeds are for air of 1.075 kg/m³, and are converted to standard air.
- Makani's wind has no shear, and is taken as that at 200 m.
- The unit is landed where Makani's curve draws power, and above its end at 20 m/s.
- The rating is the 900 kW limit on shaft power, as for m600-as-built. Per kW of the 600 kW
  in its name, all figures would be 50 % higher.
evidence: simulated
rated_power_kw: 900
rating_is_generator: true
cut_out_m_per_s: 20
area_m2: 32.9
mass_kg: 1700
power_curve:
- [6.702, -56]
- [7.66, 16]
- [8.617, 92]
- [9.574, 174]
- [10.532, 265]
- [11.489, 373]
- [12.447, 499]
- [13.404, 611]
- [14.361, 696]
- [15.319, 751]
- [16.276, 781]
- [17.234, 805]
- [18.191, 831]
- [19.148, 840]
