# Four kinds of kite in the `denmark` scenario, each valued on its own. docs/scenario.md lists all keys.
format: 1
title: Four kinds of kite in Denmark in 2050

assumptions:
  - Five sites stand for the whole country. Their weather is ERA5 for 1 January to 30 December 2012,
    scaled by the Global Wind Atlas.
  - Demand is a scenario for 2030 (47.0 TWh), not that of the weather year, so it does not follow
    this wind, sun or cold.
  - The land for wind is assumed to be 72 % of the country, 31,000 km², split equally among the sites.
  - AWE is assumed to get the same tenth of that land as turbines, and as many MW on a km² of it.
  - Denmark is an island here, with no trade, storage or offshore wind.
  - Neither kites nor turbines have wakes, and smoothing is free.
  - The present-day turbine is assumed to cost as much per kW as the thesis's, and to need as much land.

time: {step_hours: 3}
finance: {interest_rate: 0.05}
policy: {co2_cap_t: 0}

technologies:
  base: malz-2050                # with the thesis's turbine
  modern:                        # `--set technologies.modern=null` leaves only the thesis's
    {label: modern onshore wind, kind: turbine, turbine: modern-5mw,
     capex_eur_per_kw: 1290, fom_eur_per_kw_year: 12.6,
     vom_eur_per_mwh: 1.1, life_years: 30, density_mw_per_km2: 3.96, density_factor: 0.1,
     external_efficiency: 0.94}
  drag: &kite
    label: the drag kite
    kind: awe
    wing: drag-666kw
    life_years: 30
    external_efficiency: 0.94
    density_mw_per_km2: 3.96     # the turbine's, on the same tenth of the land
    density_factor: 0.1
  m600: {<<: *kite, wing: m600-as-built, label: the M600 airframe}
  pumping: {<<: *kite, wing: pumping-500kw, label: the rigid pumping kite}
  soft: {<<: *kite, wing: soft-100m2, label: the soft kite}

regions:
  DK:
    demand: {file: ../data/examples/denmark/demand.csv, column: load_mw}
    wind:
      sites:
        - {name: Aalborg, file: ../data/examples/denmark/aalborg.csv, area_km2: 6200}
        - {name: Hjortmose, file: ../data/examples/denmark/hjortmose.csv, area_km2: 6200}
        - {name: Langelinie, file: ../data/examples/denmark/langelinie.csv, area_km2: 6200}
        - {name: West Jutland, file: ../data/examples/denmark/west-jutland.csv, area_km2: 6200}
        - {name: Zealand, file: ../data/examples/denmark/zealand.csv, area_km2: 6200}
    solar:
      sites:
        - {file: ../data/examples/denmark/aalborg.csv, latitude_deg: 57.06, longitude_deg: 9.92}
        - {file: ../data/examples/denmark/hjortmose.csv, latitude_deg: 56.10, longitude_deg: 8.37}
        - {file: ../data/examples/denmark/langelinie.csv, latitude_deg: 54.72, longitude_deg: 11.29}
        - {file: ../data/examples/denmark/west-jutland.csv, latitude_deg: 56.23, longitude_deg: 8.59}
        - {file: ../data/examples/denmark/zealand.csv, latitude_deg: 55.40, longitude_deg: 11.81}

study:
  awe_shares: [0, 0.2, 0.4, 0.6]

surrogate: {solve_budget: 40}    # a far step of the pumping wing takes seconds
