# Written by scripts/derive_kites.py.
format: 1
kind: curve
operating_height_m: 200
source: SkySails Power's measured curve of the PN-14 (2024), as plotted in awegroup/AWE-Power
assumptions:
- The curve is of mean electrical power over pumping cycles. Launches, landings and hours
  out of service are assumed not to be in it.
- The measurements end at 15.4 m/s. The cut-out of 25 m/s is assumed.
- The rating is the highest measured mean. Per kW of the 200 kW that SkySails has announced
  as the most, all figures would be 39 % lower.
- The source gives no air density, so the curve is taken as one for standard air.
evidence: measured
rated_power_kw: 121.44
cut_out_m_per_s: 25
area_m2: 180
power_curve:
- [6.08, 8.32]
- [6.51, 11.87]
- [7.0, 15.45]
- [7.52, 22.78]
- [8.0, 29.26]
- [8.49, 40.08]
- [8.99, 52.99]
- [9.49, 59.92]
- [10.02, 69.17]
- [10.47, 75.08]
- [10.95, 77.74]
- [11.49, 85.29]
- [11.98, 95.65]
- [12.46, 99.44]
- [13.0, 106.49]
- [13.48, 112.4]
- [13.99, 118.13]
- [14.58, 117.79]
- [14.96, 120.85]
- [15.4, 121.44]
