format: 1
kind: drag
source: >-
  The small wing of E. Malz, Airborne Wind Energy - to fly or not to fly?
  (PhD thesis, Chalmers, 2020)
assumptions:
  - The wing is an idealised design that was never built.
  - All flight limits but the largest angle of attack are assumed.

rated_power_kw: 666               # electrical
rating_caps: instantaneous        # or `mean`: only the orbit's mean power is capped
efficiency: 0.75                  # rotor, generator and cable
area_m2: 36
span_m: 28
mass_kg: 1050
inertia_kg_m2: [2.0e4, 1.0e4, 2.5e4]     # roll, pitch, yaw
operating_height_m: 200           # the cut-out is judged here
tether: {length_m: 500, mass_kg: 250, diameter_m: 0.027, drag_coefficient: 1.2}

aerodynamics:                     # the factor on each input; angles in radians
  lift: {constant: 1.8, alpha: 5.75}
  drag: {constant: 0.05, alpha: 0.27, alpha_squared: 0.48, beta_squared: 0.65}
  side: {beta: -4}
  roll: {roll_rate: -0.7, yaw_rate: 0.5, aileron: 0.3}
  pitch: {constant: -0.3, pitch_rate: -29.5, elevator: 0.6}
  yaw: {beta: 0.2, roll_rate: -0.3, yaw_rate: -0.03, rudder: 0.2}

limits:
  min_height_m: 100
  alpha_deg: [-12, 2]
  beta_deg: 5
  airspeed_m_per_s: [20, 90]
  aileron_deg: 30
  elevator_deg: 45
  rudder_deg: 30
  body_rate_rad_per_s: 1.2
  surface_rate_rad_per_s: 2
  period_s: [3, 40]
  cut_out_m_per_s: 25
