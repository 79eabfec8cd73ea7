format: 1
source: NREL's 6 MW reference turbine with a 170 m rotor, from h2integrate 0.10.0
assumptions:
  - The curve is scaled to 5 MW at the same power per rotor area (a 155 m rotor).
  - The hub is raised from 115 to 150 m.
rated_power_kw: 5000
hub_height_m: 150
diameter_m: 155
cut_out_m_per_s: 25
power_curve:  # m/s, kW
  - [3, 0]
  - [3.5, 191]
  - [4, 314]
  - [4.5, 484]
  - [5, 685]
  - [5.5, 908]
  - [6, 1175]
  - [6.5, 1504]
  - [7, 1885]
  - [7.5, 2308]
  - [8, 2797]
  - [8.5, 3356]
  - [9, 3875]
  - [9.5, 4251]
  - [10, 4524]
  - [10.5, 4749]
  - [11, 4905]
  - [11.5, 4964]
  - [12, 4975]
  - [12.5, 4987]
  - [13, 4999]
  - [13.5, 5000]
