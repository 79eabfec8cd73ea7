# The positions of least levelised cost for 36 wings at sea. docs/farms.md lists all keys.
format: 1
title: A layout search at sea
assumptions:
  - The site, its zones, the substation and the price of cable are made up.
  - >-
    The rose is that of Horns Rev 1 in PyWake (DTU), rounded, and carried up from 70 m with the
    roughness of open sea.

unit: {base: m600-flown, elevation_deg: 34}
wind:
  rose:
    shares: [3.6, 3.9, 5.2, 7.0, 8.4, 6.4, 8.6, 11.8, 15.2, 14.7, 10.0, 5.2]
    weibull_scale_m_per_s: [9.18, 9.78, 9.53, 9.91, 10.04, 9.59, 9.58, 10.51, 11.40, 11.69, 11.64, 10.09]
    weibull_shape: [2.39, 2.45, 2.41, 2.59, 2.76, 2.60, 2.58, 2.55, 2.47, 2.61, 2.63, 2.33]
  height_m: 70
  roughness_m: 0.0002
site: {file: offshore-search.geojson, setback_m: 20}
layout: {count: 36}
spacing: {clearance_m: 20}
wake: {model: park, expansion: 0.038}
search: {positions: free, objective: lcoe, seed: 1}
cables: {units_per_feeder: 9, slack: 1.05}
cost: {model: task48, cable_eur_per_m: 60}
