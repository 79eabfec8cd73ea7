format: 1
source: >-
  Malz, Walter, Göransson and Gros (2022), The value of airborne wind energy to the electricity
  system, Wind Energy 25(2), 281-299
assumptions:
  - The formula of the power curve is our reading of the paper's.
rated_power_kw: 1940
hub_height_m: 100
cut_out_m_per_s: 25
rotor:
  diameter_m: 100
  cut_in_m_per_s: 3
  efficiency: 0.885
  highest_power_coefficient: 0.45
  lowest_power_coefficient: 0.18
