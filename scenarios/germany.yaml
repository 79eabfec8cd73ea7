# Weak wind and little room: AWE must take the land of turbines, and it runs out.
format: 1
title: Germany in 2050

assumptions:
  - Six sites stand for the whole country. Their weather is ERA5 for 1 January to 30 December 2012,
    scaled by the Global Wind Atlas.
  - Demand is a scenario for 2030 (551.7 TWh), not that of the weather year, so it does not follow
    this wind, sun or cold.
  - The land for wind is assumed to be 72 % of the country, 257,000 km², split equally among the sites.
  - AWE is assumed to get the same tenth of that land as turbines, and as many MW on a km² of it.
  - Germany is an island here, with no trade, storage, hydro or offshore wind.

time: {step_hours: 3}
finance: {interest_rate: 0.05}
policy: {co2_cap_t: 0}

technologies:
  base: malz-2050
  kite:
    kind: awe
    wing: drag-666kw
    life_years: 30
    density_mw_per_km2: 3.96     # the turbine's, on the same tenth of the land
    density_factor: 0.1
    external_efficiency: 0.94

regions:
  DE:
    demand: {file: ../data/examples/germany/demand.csv, column: load_mw}
    wind:
      sites:
        - {name: East Frisia, file: ../data/examples/germany/east-frisia.csv, area_km2: 42833}
        - {name: Franconia, file: ../data/examples/germany/franconia.csv, area_km2: 42833}
        - {name: Karlsruhe, file: ../data/examples/germany/karlsruhe.csv, area_km2: 42833}
        - {name: Münster, file: ../data/examples/germany/muenster.csv, area_km2: 42833}
        - {name: Nuremberg, file: ../data/examples/germany/nuremberg.csv, area_km2: 42833}
        - {name: Rostock, file: ../data/examples/germany/rostock.csv, area_km2: 42833}
    solar:
      sites:
        - {file: ../data/examples/germany/east-frisia.csv, latitude_deg: 53.29, longitude_deg: 7.87}
        - {file: ../data/examples/germany/franconia.csv, latitude_deg: 49.31, longitude_deg: 10.77}
        - {file: ../data/examples/germany/karlsruhe.csv, latitude_deg: 49.00, longitude_deg: 8.40}
        - {file: ../data/examples/germany/muenster.csv, latitude_deg: 51.97, longitude_deg: 7.58}
        - {file: ../data/examples/germany/nuremberg.csv, latitude_deg: 49.45, longitude_deg: 11.08}
        - {file: ../data/examples/germany/rostock.csv, latitude_deg: 54.10, longitude_deg: 12.16}

study:
  awe_shares: [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6]
