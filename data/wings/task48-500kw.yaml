# Written by scripts/derive_kites.py.
format: 1
kind: curve
operating_height_m: 200
source: R. Joshi's rigid pumping design of 500 kW in awegroup/AWE-SE, which IEA Wind Task
  48's cost model prices
assumptions:
- The design was never built. Its curve is that of a quasi-steady model, which has no turns
  and no inertia.
- The source's speeds are at 100 m with a shear exponent of 0.2. They are converted to 200
  m, the assumed height of flight.
evidence: idealised
rated_power_kw: 500
cut_out_m_per_s: 22.974
area_m2: 60
mass_kg: 3617
power_curve:
- [5.744, 0]
- [6.893, 37.6]
- [8.041, 112.7]
- [9.19, 212.5]
- [10.339, 350.0]
- [11.487, 500]
- [22.974, 500]
