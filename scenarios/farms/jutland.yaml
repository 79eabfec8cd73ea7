# The farm of the `denmark` scenario. docs/farms.md lists all keys.
format: 1
title: A farm in West Jutland
assumptions:
  - The site is an assumed square of 4 km on level farmland.

unit: drag-666kw                 # in a scenario, the technology's wing takes its place
wind: {file: ../../data/examples/denmark/west-jutland.csv}
site:
  rectangle_m: [4000, 4000]      # or `file: site.geojson`
  overflight: allowed            # a turbine's density counts no margin around the farm either
layout: {pattern: hexagonal}     # as many as fit; `count` asks for fewer
spacing: {rule: envelope, clearance_m: 10}
wake: {model: park, roughness_m: 0.1}
smoothing: {timing_error_share: 0.02}   # with phase shifts, if they cost less than more storage
