format: 1
kind: pumping
source: Ampyx Power's AP2, with the aerodynamics of Malz et al. (2019), scaled 4.5 times in length
assumptions:
  - >-
    The wing was never built. It is AP2 scaled 4.5 times in length, with the same aerodynamic
    coefficients and the same limits on angles.
  - >-
    Its mass is an assumed 35 kg/m², between those of the two drag wings of Malz (2020), and its
    inertia is AP2's times the ratio of mass and of span squared.
  - >-
    It pulls at most 3 kN/m², on a tether with AP2's stress and density. Its rating, winch,
    efficiency and all other limits are assumed.

rated_power_kw: 500               # of the cycle's mean
efficiency: 0.9                   # of the winch, generating or driving
loops: 1
area_m2: 60.75
span_m: 24.75
mass_kg: 2126
inertia_kg_m2: [29250, 37440, 65510]
roll_yaw_inertia_kg_m2: 550
operating_height_m: 200
tether: {length_m: 900, mass_kg: 414, diameter_m: 0.02, drag_coefficient: 1.2}
winch: {shortest_tether_m: 100, reel_in_m_per_s: 25, reel_out_m_per_s: 20, acceleration_m_per_s2: 5,
        max_power_kw: 2000}

aerodynamics:                     # in body axes; [k0, k1, k2] is k0 + k1 alpha + k2 alpha²
  forward:
    constant: [-0.0293, 0.4784, 2.5549]
    pitch_rate: [-0.6029, 4.4124, 0]
    elevator: [-0.0106, 0.1115, 0]
  side:
    beta: [-0.1855, -0.0299, 0.0936]
    roll_rate: [-0.1022, -0.0140, 0.0496]
    yaw_rate: [0.1694, 0.1368, 0]
    aileron: [-0.0514, -0.0024, 0.0579]
    rudder: [0.10325, 0.0268, -0.1036]
  down:
    constant: [-0.5526, -5.0676, 5.7736]
    pitch_rate: [-7.5560, 0.1251, 6.1486]
    elevator: [-0.315, -0.0013, 0.2923]
  roll:
    beta: [-0.0630, -0.0003, 0.0312]
    roll_rate: [-0.5632, -0.0247, 0.2813]
    yaw_rate: [0.1811, 0.6448, 0]
    aileron: [-0.2489, -0.0087, 0.2383]
    rudder: [0.00436, -0.0013, 0]
  pitch:
    constant: [-0.0307, -0.6027, 0]
    pitch_rate: [-11.3022, -0.0026, 5.2885]
    elevator: [-1.0427, -0.0061, 0.9974]
  yaw:
    beta: [0.0577, -0.0849, 0]
    roll_rate: [-0.0565, -0.9137, 0]
    yaw_rate: [-0.0553, 0.0290, 0.0257]
    aileron: [0.01903, -0.1147, 0]
    rudder: [-0.0404, -0.0117, 0.04089]

limits:
  min_height_m: 100
  alpha_deg: [-6, 9]
  beta_deg: 20
  airspeed_m_per_s: [20, 75]
  aileron_deg: 20
  elevator_deg: 30
  rudder_deg: 30
  body_rate_rad_per_s: 0.7
  surface_rate_rad_per_s: 2
  period_s: [10, 70]
  min_tension_kn: 2
  max_tension_kn: 180
  tether_angle_deg: 40
  cut_out_m_per_s: 25
