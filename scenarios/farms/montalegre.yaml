# The flight that gets most from 45 small pumping kites on one field. docs/farms.md lists all keys.
format: 1
title: Montalegre
assumptions:
  - >-
    The site, the Weibull distribution and the roughnesses are those of Costa (2023), from a mast at
    Montalegre, Portugal, in 2022.
  - >-
    The thesis prints no sector shares, so these are assumed from its description of a mostly
    westerly wind. The height of the Weibull distribution and the search's ranges are assumed too.

unit: costa-kite
wind:
  rose:                          # twelve sectors, clockwise from north
    shares: [3, 5, 8, 9, 6, 4, 3, 8, 15, 20, 13, 6]
    weibull_scale_m_per_s: 7.3
    weibull_shape: 1.75
  height_m: 150
  roughness_m: [0.0102, 0.0778, 0.1509, 0.1542, 0.1701, 0.3321, 0.2518, 0.0731, 0.1181, 0.0719,
                0.2136, 0.2908]
site: {rectangle_m: [600, 800]}
layout: {pattern: hexagonal, count: 45}
spacing: {rule: envelope}        # the thesis has `costa2023`, which is wider
wake: {model: park, roughness_m: 0.15}
search:
  flight: {elevation_deg: [15, 60], path_radius_deg: [3, 20], tether_length_m: [60, 250]}
smoothing: {phases: individual}  # or `grouped`, where the kites reel in above their envelope
cost: {model: own}               # no model here prices a kite this small; add unit_eur for an LCOE
