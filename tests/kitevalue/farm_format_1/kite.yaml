format: 1
kind: circular
source: >-
  The small pumping kite of R. Carvalho da Costa, Layout Optimization and Power Averaging of an
  Airborne Wind Energy Farm (master's thesis, University of Porto, 2023)
assumptions:
  - Flight is quasi-steady, with no gravity, tether drag or electrical losses.
  - >-
    The thesis gives the rating, area, mass, both coefficients, the shortest tether, the cut-in and
    the cut-out. All other figures are assumed.

rated_power_kw: 1.5               # of the generator
wing: rigid
area_m2: 0.28
span_m: 1.5
mass_kg: 0.7
lift_coefficient: 1.7
drag_coefficient: 0.17
elevation_deg: 30                 # of the path's centre
path_radius_deg: 10
tether_length_m: 150
shortest_tether_m: 50
tether_diameter_m: 0.002
max_tension_kn: 0.65
max_reel_in_m_per_s: 15
transition_s: 5
cut_in_m_per_s: 3
cut_out_m_per_s: 18
max_roll_deg: 30
min_elevation_deg: 10
