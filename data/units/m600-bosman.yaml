format: 1
kind: ring
source: >-
  Makani's M600 in T. Bosman, An Airborne Wind Farm (BSc thesis, TU Delft, 2025)
assumptions:
  - Power is Loyd's ideal limit, with no gravity or conversion losses.
  - >-
    The ring is the thesis's, which is probably less than half its true size and so makes wakes too
    deep; m600-flown is the one for real studies.
  - The cut-in and the cut-out are assumed.

rated_power_kw: 600
area_m2: 32.9
span_m: 25.7
mass_kg: 1690
lift_coefficient: 2.56
drag_coefficient: 0.312
outer_diameter_m: 145
inner_diameter_m: 119.3
tether_length_m: 440
tether_diameter_m: 0.0295
tether_mass_kg: 390
min_height_m: 110
cut_in_m_per_s: 3.5
cut_out_m_per_s: 25.5
