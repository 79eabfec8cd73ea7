format: 1
kind: ring
source: >-
  Makani's M600 in T. Bosman, An Airborne Wind Farm (BSc thesis, TU Delft, 2025), with the
  loop of the flight-controller settings that Makani released
assumptions:
  - Power is Loyd's ideal limit, with no gravity or conversion losses.
  - The ring is one span wide around a loop of 145 m radius, which is within Makani's 125 to 175 m.
  - The cut-in and the cut-out are assumed.

rated_power_kw: 600
area_m2: 32.9
span_m: 25.7
mass_kg: 1690
lift_coefficient: 2.56
drag_coefficient: 0.312
outer_diameter_m: 315.7
inner_diameter_m: 264.3
tether_length_m: 440
tether_diameter_m: 0.0295
tether_mass_kg: 390
min_height_m: 110
cut_in_m_per_s: 3.5
cut_out_m_per_s: 25.5
