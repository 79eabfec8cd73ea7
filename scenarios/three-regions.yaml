# Trade and storage. `--set links=null` makes islands, and `--set technologies.battery=null` drops the battery.
format: 1
title: Denmark, Germany and France in 2050

assumptions:
  - Four to six sites stand for each country. Their weather is ERA5 for 1 January to 30 December 2012,
    scaled by the Global Wind Atlas.
  - Demand is a scenario for 2030, not that of the weather year, so it does not follow this wind, sun
    or cold.
  - The land for wind is assumed to be 72 % of each country, split equally among its sites.
  - AWE is assumed to get the same tenth of that land as turbines, and as many MW on a km² of it.
  - The three countries trade with each other alone, and have no hydro, no offshore wind and no plant
    that exists.
  - The links' existing capacities, lengths and losses are assumed. New capacity is priced as an
    overhead direct-current line with its converters, from PyPSA's technology-data for 2050.

data_folder: ../data/examples
outlines: {file: europe/outlines.geojson}   # for the report's map
time: {step_hours: 3}
finance: {interest_rate: 0.05, price_year: 2025}
policy: {co2_cap_t: 0}

technologies:
  base: technology-data-2050
  ccgt_gas: null                 # the cap leaves no room for natural gas
  ocgt_gas: null
  battery: {}                    # from the cost set, which has `hydrogen` and `offshore` too
  kite:
    kind: awe
    wing: drag-666kw
    life_years: 30
    external_efficiency: 0.94
    density_mw_per_km2: 3.96     # the turbine's, on the same tenth of the land
    density_factor: 0.1

regions:
  DK:
    demand: {file: denmark/demand.csv, column: load_mw}
    wind:
      sites:
        - {name: Aalborg, file: denmark/aalborg.csv, area_km2: 6200}
        - {name: Hjortmose, file: denmark/hjortmose.csv, area_km2: 6200}
        - {name: Langelinie, file: denmark/langelinie.csv, area_km2: 6200}
        - {name: West Jutland, file: denmark/west-jutland.csv, area_km2: 6200}
        - {name: Zealand, file: denmark/zealand.csv, area_km2: 6200}
    solar:
      sites:
        - {file: denmark/aalborg.csv, latitude_deg: 57.06, longitude_deg: 9.92}
        - {file: denmark/hjortmose.csv, latitude_deg: 56.10, longitude_deg: 8.37}
        - {file: denmark/langelinie.csv, latitude_deg: 54.72, longitude_deg: 11.29}
        - {file: denmark/west-jutland.csv, latitude_deg: 56.23, longitude_deg: 8.59}
        - {file: denmark/zealand.csv, latitude_deg: 55.40, longitude_deg: 11.81}
  DE:
    demand: {file: germany/demand.csv, column: load_mw}
    wind:
      sites:
        - {name: East Frisia, file: germany/east-frisia.csv, area_km2: 42833}
        - {name: Franconia, file: germany/franconia.csv, area_km2: 42833}
        - {name: Karlsruhe, file: germany/karlsruhe.csv, area_km2: 42833}
        - {name: Münster, file: germany/muenster.csv, area_km2: 42833}
        - {name: Nuremberg, file: germany/nuremberg.csv, area_km2: 42833}
        - {name: Rostock, file: germany/rostock.csv, area_km2: 42833}
    solar:
      sites:
        - {file: germany/east-frisia.csv, latitude_deg: 53.29, longitude_deg: 7.87}
        - {file: germany/franconia.csv, latitude_deg: 49.31, longitude_deg: 10.77}
        - {file: germany/karlsruhe.csv, latitude_deg: 49.00, longitude_deg: 8.40}
        - {file: germany/muenster.csv, latitude_deg: 51.97, longitude_deg: 7.58}
        - {file: germany/nuremberg.csv, latitude_deg: 49.45, longitude_deg: 11.08}
        - {file: germany/rostock.csv, latitude_deg: 54.10, longitude_deg: 12.16}
  FR:
    demand: {file: france/demand.csv, column: load_mw}
    wind:
      sites:
        - {name: Ardèche, file: france/ardeche.csv, area_km2: 99000}
        - {name: Normandy, file: france/normandy.csv, area_km2: 99000}
        - {name: Perpignan, file: france/perpignan.csv, area_km2: 99000}
        - {name: Sologne, file: france/sologne.csv, area_km2: 99000}
    solar:
      sites:
        - {file: france/ardeche.csv, latitude_deg: 44.42, longitude_deg: 4.23}
        - {file: france/normandy.csv, latitude_deg: 48.74, longitude_deg: -0.86}
        - {file: france/perpignan.csv, latitude_deg: 42.70, longitude_deg: 2.86}
        - {file: france/sologne.csv, latitude_deg: 47.43, longitude_deg: 2.17}

links:                           # 540 €/kW, and 0.5 €/kW a km for 500 and 800 km; O&M is 1.5 % a year
  DK-DE: {regions: [DK, DE], existing_mw: 3500, capex_eur_per_kw: 790, fom_eur_per_kw_year: 11.85,
          life_years: 40, loss_share: 0.03}
  DE-FR: {regions: [DE, FR], existing_mw: 3000, capex_eur_per_kw: 940, fom_eur_per_kw_year: 14.1,
          life_years: 40, loss_share: 0.04}

study:
  awe_shares: [0, 0.2, 0.4]      # of the demand of all three; `awe_region: DK` would pick one
