format: 1
kind: drag
source: The airframe of Makani's M600, from the configuration that Makani released (google/makani)
assumptions:
  - >-
    It flies optimal orbits, which the M600 never did. m600-makani is Makani's own, lower curve.
  - >-
    Side force, moment derivatives, efficiency, and the limits on angles, rates and period are
    borrowed from drag-666kw.
  - >-
    The angle of attack stays above -5 degrees, because Makani's linear drag fit falls to zero
    at -7.6.
  - The 900 kW limit on shaft power is taken as the electrical rating.

rated_power_kw: 900
rating_caps: instantaneous
efficiency: 0.75
area_m2: 32.9
span_m: 25.66
chord_m: 1.28
mass_kg: 1700
inertia_kg_m2: [30260, 9210, 36620]
operating_height_m: 200
tether: {length_m: 425.8, mass_kg: 390.5, diameter_m: 0.0294, drag_coefficient: 0.7}

aerodynamics:
  lift: {constant: 2.02, alpha: 7.39}
  drag: {constant: 0.106, alpha: 0.80}
  side: {beta: -4}
  roll: {roll_rate: -0.7, yaw_rate: 0.5, aileron: 0.3}
  pitch: {constant: -0.3, pitch_rate: -29.5, elevator: 0.6}
  yaw: {beta: 0.2, roll_rate: -0.3, yaw_rate: -0.03, rudder: 0.2}

limits:
  min_height_m: 90
  alpha_deg: [-5, 2]
  beta_deg: 5
  airspeed_m_per_s: [35, 70]
  aileron_deg: 30
  elevator_deg: 45
  rudder_deg: 30
  body_rate_rad_per_s: 1.2
  surface_rate_rad_per_s: 2
  period_s: [3, 40]
  max_tension_kn: 260
  cut_out_m_per_s: 25
