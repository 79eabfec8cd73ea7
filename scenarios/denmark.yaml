# Every key carries its unit, and paths are relative to this file.
# `kitevalue check` validates a scenario without solving; docs/scenario.md lists all keys.
format: 1
title: Denmark in 2050, in the setting of Malz's thesis

# Free text for the report. Keep it true when you change the inputs.
assumptions:
  - This is the setting of Malz's thesis (2020), which favours AWE. An idealised wing with a turbine's
    O&M and life stands against an old 2 MW turbine. Only the kites lose to wakes, which offsets a
    small part of that. `denmark-today` is a fairer test.
  - Five sites stand for the whole country. Their weather is ERA5 for 1 January to 30 December 2012,
    scaled by the Global Wind Atlas.
  - Demand is a scenario for 2030 (47.0 TWh), not that of the weather year, so it does not follow
    this wind, sun or cold.
  - The land for wind is assumed to be 72 % of the country, 31,000 km², split equally among the sites.
  - Denmark is an island here, with no trade, storage or offshore wind.

time: {step_hours: 3}            # finer series are averaged; `start` and `end` pick a part
finance: {interest_rate: 0.05}
policy: {co2_cap_t: 0}           # per year; leave it out for no cap

technologies:
  base: malz-2050                # turbine, pv, nuclear, ccs, ccgt, ocgt; `nuclear: null` drops one
  kite:
    kind: awe
    wing: drag-666kw             # or drag-2mw, m600-as-built, or the path of your own
    life_years: 30
    external_efficiency: 0.94    # the same losses as the turbine's
    farm: jutland                # gives the density, the wake loss and the cost of smoothing
    # Without the farm, for comparison:
    density_mw_per_km2: 0.6      # about one unit a km²; change it with the wing (drag-2mw: 2)
    density_factor: 1            # the part of the land that may be used; turbines and farms have 0.1

regions:
  DK:
    demand: {file: ../data/examples/denmark/demand.csv, column: load_mw}
    wind:                        # or `wind_classes`, with capacity factors of your own
      sites:                     # time, speed_100m, direction_100m, speed_200m, ...
        - {name: Aalborg, file: ../data/examples/denmark/aalborg.csv, area_km2: 6200}
        - {name: Hjortmose, file: ../data/examples/denmark/hjortmose.csv, area_km2: 6200}
        - {name: Langelinie, file: ../data/examples/denmark/langelinie.csv, area_km2: 6200}
        - {name: West Jutland, file: ../data/examples/denmark/west-jutland.csv, area_km2: 6200}
        - {name: Zealand, file: ../data/examples/denmark/zealand.csv, area_km2: 6200}
    solar:                       # or `file` and `column` of a capacity factor
      sites:                     # time, ghi_w_per_m2, dni_w_per_m2, dhi_w_per_m2, temperature_c
        - {file: ../data/examples/denmark/aalborg.csv, latitude_deg: 57.06, longitude_deg: 9.92}
        - {file: ../data/examples/denmark/hjortmose.csv, latitude_deg: 56.10, longitude_deg: 8.37}
        - {file: ../data/examples/denmark/langelinie.csv, latitude_deg: 54.72, longitude_deg: 11.29}
        - {file: ../data/examples/denmark/west-jutland.csv, latitude_deg: 56.23, longitude_deg: 8.59}
        - {file: ../data/examples/denmark/zealand.csv, latitude_deg: 55.40, longitude_deg: 11.81}

study:
  awe_shares: [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]   # of demand, before curtailment
