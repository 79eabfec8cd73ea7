# Written by scripts/derive_kites.py.
format: 1
kind: curve
operating_height_m: 200
source: R. Joshi's rigid pumping design of 1,000 kW in awegroup/AWE-SE, which IEA Wind Task
  48's cost model prices
assumptions:
- The design was never built. Its curve is that of a quasi-steady model, which has no turns
  and no inertia.
- The source's speeds are at 100 m with a shear exponent of 0.2. They are converted to 200
  m, the assumed height of flight.
evidence: idealised
rated_power_kw: 1000
cut_out_m_per_s: 21.826
power_curve:
- [5.744, 0]
- [6.893, 108.0]
- [8.041, 243.4]
- [9.19, 440.1]
- [10.339, 672.7]
- [11.487, 888.8]
- [12.636, 1000]
- [21.826, 1000]
