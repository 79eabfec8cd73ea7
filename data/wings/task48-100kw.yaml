# Written by scripts/derive_kites.py.
format: 1
kind: curve
operating_height_m: 200
source: R. Joshi's rigid pumping design of 100 kW in awegroup/AWE-SE, which IEA Wind Task
  48's cost model prices
assumptions:
- The design was never built. Its curve is that of a quasi-steady model, which has no turns
  and no inertia.
- The source's speeds are at 100 m with a shear exponent of 0.2. They are converted to 200
  m, the assumed height of flight.
evidence: idealised
rated_power_kw: 100
cut_out_m_per_s: 24.123
power_curve:
- [4.595, 0]
- [5.744, 6.8]
- [6.893, 20.8]
- [8.041, 40.0]
- [9.19, 63.4]
- [10.339, 85.7]
- [11.487, 100]
- [24.123, 100]
