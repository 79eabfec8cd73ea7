# Written by scripts/derive_kites.py.
format: 1
kind: curve
operating_height_m: 200
source: R. Joshi's rigid pumping design of 2,000 kW in awegroup/AWE-SE, which IEA Wind Task
  48's cost model prices
assumptions:
- The design was never built. Its curve is that of a quasi-steady model, which has no turns
  and no inertia.
- The source's speeds are at 100 m with a shear exponent of 0.2. They are converted to 200
  m, the assumed height of flight.
evidence: idealised
rated_power_kw: 2000
cut_out_m_per_s: 21.826
power_curve:
- [6.893, 0]
- [8.041, 251.0]
- [9.19, 510.5]
- [10.339, 871.4]
- [11.487, 1326.8]
- [12.636, 1763.4]
- [13.785, 2000]
- [21.826, 2000]
