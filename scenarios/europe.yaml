# Twelve countries with their fleets, hydro and trade. docs/europe.md gives the sources and the limits.
# The fleets and transfer capacities are adapted from DIETERpy 1.6.2 (DIW Berlin), so this file is
# under CC BY-SA 4.0: see ../data/licenses/dieterpy-data.txt.
format: 1
title: Twelve European countries in 2030

assumptions:
  - Demand, fleets and transfer capacities are those of DIETERpy's scenario for 2030 (DIW Berlin,
    CC BY-SA 4.0), which rests on plans of 2016 to 2018. Nothing that exists is retired. The twelve
    countries trade with each other alone.
  - The weather is that of 1 January to 30 December 2012. DIETERpy's wind and PV lack 29 February, so
    28 February stands in for it. Demand and inflow do not follow this weather.
  - AWE may stand only in Germany, France, Denmark, the Netherlands, Belgium and Poland, where it
    shares sites with the turbines. Four to six sites stand for each of the first three, and a single
    site for each of the others. Its share is of the demand of all twelve countries.
  - In those six countries a 2 MW turbine stands in for the fleet that exists on land. At these sites
    it yields 38 % more than DIETERpy's national factors give, and the fleet at sea 78 % more. The other
    six countries have those factors, for new turbines too.
  - The land for wind is assumed to be 72 % of each country, split equally among its sites.
  - AWE is assumed to get the same tenth of that land as turbines, and as many MW on a km² of it.
  - Horns Rev stands for the Danish sea. Sites on land, scaled to the mean wind of a Dutch site at sea,
    stand in for the German, Dutch, Belgian and French seas. Each sea is assumed to have room for twice
    its fleet of 2030, 50 km from the grid, and to lose 15 % to wakes and outages. The other countries
    build nothing at sea.
  - Hydro is a placeholder. All countries have the same run-of-river profile, which is added to the
    reservoir's inflow and can so be stored. Spain, Italy and Portugal have other countries' inflow.
    Reservoirs hold 500 hours and pumped storage 7 hours everywhere.
  - Thermal plant starts at once and for free, and has no minimum load. Nuclear and biomass plant count
    with 86 % of their capacity, for 7,500 hours a year; other thermal plant has no outages.
  - Lignite is blended with hard coal, oil counts as open-cycle gas, and other fossil plant as
    combined-cycle gas. The source splits gas plant evenly between the two cycles. Only gas plant may be added.
  - The costs and efficiencies of coal, biomass and pumped storage are stand-ins from DIETERpy, in euros
    of an unknown year.
  - The carbon price of 100 € a tonne is assumed.
  - Hydrogen caverns are assumed to be possible everywhere but in Belgium, Czechia, Austria, Switzerland
    and Italy.
  - New transfer capacity is priced as a direct-current line between the countries' centres, with its
    converters, from PyPSA's technology-data for 2050. Losses are assumed to be 1.5 %, and 0.3 % more
    for each 100 km.

data_folder: ../data/examples
outlines: {file: europe/outlines.geojson}   # for the report's map
time: {step_hours: 3}
finance: {interest_rate: 0.05, price_year: 2025}   # but for the stand-ins from DIETERpy
policy: {co2_price_eur_per_t: 100}   # a cap of zero would leave the coal and gas fleets of 2030 idle

study:
  awe_shares: [0, 0.1, 0.2]          # of the demand of all twelve

technologies:
  base: technology-data-2030
  turbine: {turbine: modern-5mw}
  older_turbine: {entry: turbine, turbine: malz-2mw, label: older onshore wind}   # what exists
  offshore: {turbine: modern-5mw, external_efficiency: 0.85}
  kite:
    kind: awe
    wing: drag-666kw
    life_years: 30
    external_efficiency: 0.94
    density_mw_per_km2: 3.96     # the turbine's, on the same tenth of the land
    density_factor: 0.1
  battery: {}
  hydrogen: {}
  nuclear: {min_load: 0, start_hours: 0, start_eur_per_mw: 0}    # no cycling
  ccgt_gas: {min_load: 0, start_hours: 0, start_eur_per_mw: 0}
  ocgt_gas: {min_load: 0, start_hours: 0, start_eur_per_mw: 0}
  ccgt: null                         # biogas costs more than natural gas with its carbon
  ocgt: null
  # `python -m scripts.derive_europe` writes all that follows.
  coal: {kind: thermal, capex_eur_per_kw: 1300, life_years: 40, fom_eur_per_kw_year: 25, efficiency: 0.464, fuel_eur_per_mwh: 9.72, co2_t_per_mwh_fuel: 0.337}
  biomass: {kind: thermal, capex_eur_per_kw: 2209, life_years: 30, fom_eur_per_kw_year: 100, efficiency: 0.468, fuel_eur_per_mwh: 10, co2_t_per_mwh_fuel: 0, renewable_fuel_share: 1}
  pumped_hydro: {kind: storage, capex_eur_per_kw: 1100, capex_eur_per_kwh: 80, life_years: 60, charge_efficiency: 0.894, discharge_efficiency: 0.894}

regions:
  DE:
    demand: {file: europe/demand.csv, column: DE}
    solar: {file: europe/pv.csv, column: DE}
    wind:
      sites:
        - {name: East Frisia, file: germany/east-frisia.csv, area_km2: 42891}
        - {name: Franconia, file: germany/franconia.csv, area_km2: 42891}
        - {name: Karlsruhe, file: germany/karlsruhe.csv, area_km2: 42891}
        - {name: Münster, file: germany/muenster.csv, area_km2: 42891}
        - {name: Nuremberg, file: germany/nuremberg.csv, area_km2: 42891}
        - {name: Rostock, file: germany/rostock.csv, area_km2: 42891}
        - {name: German sea, file: europe/german-sea.csv, area_km2: 8586, placement: offshore, connection_eur_per_kw: 1076}
    hydro: {capacity_mw: 3204, reservoir_mwh: 0, inflow: {file: europe/inflow.csv, column: DE}}
    technologies:
      older_turbine: {existing_mw: 81500, max_build_mw: 0}
      offshore: {existing_mw: 17000}
      pv: {existing_mw: 91300}
      hydro: {existing_mw: 3204}
      nuclear: null
      biomass: {existing_mw: 6250, max_build_mw: 0}
      coal: {existing_mw: 19100, max_build_mw: 0, efficiency: 0.456, fuel_eur_per_mwh: 6.86, co2_t_per_mwh_fuel: 0.368}
      ccgt_gas: {existing_mw: 21700}
      ocgt_gas: {existing_mw: 20800}
      pumped_hydro: {existing_mw: 9500, existing_mwh: 66500, max_build_mw: 0, max_build_mwh: 0}
  FR:
    demand: {file: europe/demand.csv, column: FR}
    solar: {file: europe/pv.csv, column: FR}
    wind:
      sites:
        - {name: Ardèche, file: france/ardeche.csv, area_km2: 100726}
        - {name: Normandy, file: france/normandy.csv, area_km2: 100726}
        - {name: Perpignan, file: france/perpignan.csv, area_km2: 100726}
        - {name: Sologne, file: france/sologne.csv, area_km2: 100726}
        - {name: French sea, file: europe/french-sea.csv, area_km2: 3535, placement: offshore, connection_eur_per_kw: 1076}
    hydro: {capacity_mw: 15780, reservoir_mwh: 4000000, inflow: {file: europe/inflow.csv, column: FR}}
    technologies:
      older_turbine: {existing_mw: 36300, max_build_mw: 0}
      offshore: {existing_mw: 7000}
      pv: {existing_mw: 31400}
      hydro: {existing_mw: 15780}
      nuclear: {existing_mw: 32226, max_build_mw: 0}
      biomass: {existing_mw: 3074, max_build_mw: 0}
      coal: null
      ccgt_gas: {existing_mw: 5748}
      ocgt_gas: {existing_mw: 6738}
      pumped_hydro: {existing_mw: 5500, existing_mwh: 38500, max_build_mw: 0, max_build_mwh: 0}
  DK:
    demand: {file: europe/demand.csv, column: DK}
    solar: {file: europe/pv.csv, column: DK}
    wind:
      sites:
        - {name: Aalborg, file: denmark/aalborg.csv, area_km2: 6157}
        - {name: Hjortmose, file: denmark/hjortmose.csv, area_km2: 6157}
        - {name: Langelinie, file: denmark/langelinie.csv, area_km2: 6157}
        - {name: West Jutland, file: denmark/west-jutland.csv, area_km2: 6157}
        - {name: Zealand, file: denmark/zealand.csv, area_km2: 6157}
        - {name: Horns Rev, file: europe/horns-rev.csv, area_km2: 1467, placement: offshore, connection_eur_per_kw: 1076}
    technologies:
      older_turbine: {existing_mw: 5596, max_build_mw: 0}
      offshore: {existing_mw: 2905}
      pv: {existing_mw: 2939}
      nuclear: null
      biomass: {existing_mw: 1614, max_build_mw: 0}
      coal: {existing_mw: 410, max_build_mw: 0}
      ccgt_gas: {existing_mw: 314}
      ocgt_gas: {existing_mw: 1032}
      pumped_hydro: null
  NL:
    demand: {file: europe/demand.csv, column: NL}
    solar: {file: europe/pv.csv, column: NL}
    wind:
      sites:
        - {name: Workum, file: europe/workum.csv, area_km2: 28823}
        - {name: Dutch sea, file: europe/dutch-sea.csv, area_km2: 5808, placement: offshore, connection_eur_per_kw: 1076}
    technologies:
      older_turbine: {existing_mw: 6723, max_build_mw: 0}
      offshore: {existing_mw: 11500}
      pv: {existing_mw: 11439}
      nuclear: {existing_mw: 416, max_build_mw: 0}
      biomass: {existing_mw: 434, max_build_mw: 0}
      coal: {existing_mw: 4608, max_build_mw: 0}
      ccgt_gas: {existing_mw: 7335}
      ocgt_gas: {existing_mw: 3796}
      pumped_hydro: null
  BE:
    demand: {file: europe/demand.csv, column: BE}
    solar: {file: europe/pv.csv, column: BE}
    wind:
      sites:
        - {name: Bruges, file: europe/bruges.csv, area_km2: 21697}
        - {name: Belgian sea, file: europe/belgian-sea.csv, area_km2: 1167, placement: offshore, connection_eur_per_kw: 1076}
    technologies:
      older_turbine: {existing_mw: 3298, max_build_mw: 0}
      offshore: {existing_mw: 2310}
      pv: {existing_mw: 5050}
      nuclear: null
      biomass: {existing_mw: 1119, max_build_mw: 0}
      coal: null
      ccgt_gas: {existing_mw: 4333}
      ocgt_gas: {existing_mw: 3176}
      pumped_hydro: {existing_mw: 1308, existing_mwh: 9156, max_build_mw: 0, max_build_mwh: 0}
      hydrogen: null
  PL:
    demand: {file: europe/demand.csv, column: PL}
    solar: {file: europe/pv.csv, column: PL}
    wind:
      sites:
        - {name: Lublin, file: europe/lublin.csv, area_km2: 223492}
    hydro: {capacity_mw: 591, reservoir_mwh: 0, inflow: {file: europe/inflow.csv, column: PL}}
    technologies:
      older_turbine: {existing_mw: 11450, max_build_mw: 0}
      pv: {existing_mw: 1430}
      hydro: {existing_mw: 591}
      nuclear: {existing_mw: 2568, max_build_mw: 0}
      biomass: {existing_mw: 1503, max_build_mw: 0}
      coal: {existing_mw: 21176, max_build_mw: 0, efficiency: 0.458, fuel_eur_per_mwh: 7.66, co2_t_per_mwh_fuel: 0.359}
      ccgt_gas: {existing_mw: 10146}
      ocgt_gas: {existing_mw: 2870}
      pumped_hydro: {existing_mw: 1488, existing_mwh: 10416, max_build_mw: 0, max_build_mwh: 0}
  CZ:
    demand: {file: europe/demand.csv, column: CZ}
    solar: {file: europe/pv.csv, column: CZ}
    wind_classes:
      - {area_km2: 58475, profiles: {turbine: {file: europe/onshore.csv, column: CZ}}}
    hydro: {capacity_mw: 209, reservoir_mwh: 0, inflow: {file: europe/inflow.csv, column: CZ}}
    technologies:
      turbine: {existing_mw: 950}
      older_turbine: null
      kite: null
      pv: {existing_mw: 3540}
      hydro: {existing_mw: 209}
      nuclear: {existing_mw: 3472, max_build_mw: 0}
      biomass: {existing_mw: 999, max_build_mw: 0}
      coal: {existing_mw: 5011, max_build_mw: 0, efficiency: 0.448, fuel_eur_per_mwh: 4.24, co2_t_per_mwh_fuel: 0.396}
      ccgt_gas: {existing_mw: 2204}
      ocgt_gas: {existing_mw: 698}
      pumped_hydro: {existing_mw: 1050, existing_mwh: 7350, max_build_mw: 0, max_build_mwh: 0}
      hydrogen: null
  AT:
    demand: {file: europe/demand.csv, column: AT}
    solar: {file: europe/pv.csv, column: AT}
    wind_classes:
      - {area_km2: 61240, profiles: {turbine: {file: europe/onshore.csv, column: AT}}}
    hydro: {capacity_mw: 7461, reservoir_mwh: 2394000, inflow: {file: europe/inflow.csv, column: AT}}
    technologies:
      turbine: {existing_mw: 5000}
      older_turbine: null
      kite: null
      pv: {existing_mw: 4500}
      hydro: {existing_mw: 7461}
      nuclear: null
      biomass: {existing_mw: 531, max_build_mw: 0}
      coal: null
      ccgt_gas: {existing_mw: 3066}
      ocgt_gas: {existing_mw: 2256}
      pumped_hydro: {existing_mw: 6055, existing_mwh: 42385, max_build_mw: 0, max_build_mwh: 0}
      hydrogen: null
  CH:
    demand: {file: europe/demand.csv, column: CH}
    solar: {file: europe/pv.csv, column: CH}
    wind_classes:
      - {area_km2: 33258, profiles: {turbine: {file: europe/onshore.csv, column: CH}}}
    hydro: {capacity_mw: 11355, reservoir_mwh: 4493500, inflow: {file: europe/inflow.csv, column: CH}}
    technologies:
      turbine: {existing_mw: 370}
      older_turbine: null
      kite: null
      pv: {existing_mw: 5600}
      hydro: {existing_mw: 11355}
      nuclear: {existing_mw: 1019, max_build_mw: 0}
      biomass: {existing_mw: 1113, max_build_mw: 0}
      coal: null
      ccgt_gas: {existing_mw: 985}
      ocgt_gas: {existing_mw: 0}
      pumped_hydro: {existing_mw: 4593, existing_mwh: 32151, max_build_mw: 0, max_build_mwh: 0}
      hydrogen: null
  IT:
    demand: {file: europe/demand.csv, column: IT}
    solar: {file: europe/pv.csv, column: IT}
    wind_classes:
      - {area_km2: 226876, profiles: {turbine: {file: europe/onshore.csv, column: IT}}}
    hydro: {capacity_mw: 13949, reservoir_mwh: 5362000, inflow: {file: europe/inflow.csv, column: IT}}
    technologies:
      turbine: {existing_mw: 16230}
      older_turbine: null
      kite: null
      pv: {existing_mw: 25420}
      hydro: {existing_mw: 13949}
      nuclear: null
      biomass: {existing_mw: 4497, max_build_mw: 0}
      coal: {existing_mw: 5186, max_build_mw: 0}
      ccgt_gas: {existing_mw: 22138}
      ocgt_gas: {existing_mw: 16706}
      pumped_hydro: {existing_mw: 5732, existing_mwh: 40124, max_build_mw: 0, max_build_mwh: 0}
      hydrogen: null
  ES:
    demand: {file: europe/demand.csv, column: ES}
    solar: {file: europe/pv.csv, column: ES}
    wind_classes:
      - {area_km2: 361661, profiles: {turbine: {file: europe/onshore.csv, column: ES}}}
    hydro: {capacity_mw: 13122, reservoir_mwh: 5460000, inflow: {file: europe/inflow.csv, column: ES}}
    technologies:
      turbine: {existing_mw: 31000}
      older_turbine: null
      kite: null
      pv: {existing_mw: 42300}
      hydro: {existing_mw: 13122}
      nuclear: {existing_mw: 6093, max_build_mw: 0}
      biomass: {existing_mw: 2183, max_build_mw: 0}
      coal: {existing_mw: 4660, max_build_mw: 0}
      ccgt_gas: {existing_mw: 20780}
      ocgt_gas: {existing_mw: 12280}
      pumped_hydro: {existing_mw: 8280, existing_mwh: 57960, max_build_mw: 0, max_build_mwh: 0}
  PT:
    demand: {file: europe/demand.csv, column: PT}
    solar: {file: europe/pv.csv, column: PT}
    wind_classes:
      - {area_km2: 67254, profiles: {turbine: {file: europe/onshore.csv, column: PT}}}
    hydro: {capacity_mw: 4766, reservoir_mwh: 2173000, inflow: {file: europe/inflow.csv, column: PT}}
    technologies:
      turbine: {existing_mw: 5614}
      older_turbine: null
      kite: null
      pv: {existing_mw: 1816}
      hydro: {existing_mw: 4766}
      nuclear: null
      biomass: {existing_mw: 722, max_build_mw: 0}
      coal: null
      ccgt_gas: {existing_mw: 2916}
      ocgt_gas: {existing_mw: 1864}
      pumped_hydro: {existing_mw: 4120, existing_mwh: 28840, max_build_mw: 0, max_build_mwh: 0}

links:
  DE-FR: {regions: [DE, FR], existing_mw: 4500, capex_eur_per_kw: 925, fom_eur_per_kw_year: 13.9, loss_share: 0.038}
  DE-DK: {regions: [DE, DK], existing_mw: 3592.5, capex_eur_per_kw: 815, fom_eur_per_kw_year: 12.2, loss_share: 0.031}
  DE-BE: {regions: [DE, BE], existing_mw: 1000, capex_eur_per_kw: 743, fom_eur_per_kw_year: 11.1, loss_share: 0.027}
  DE-NL: {regions: [DE, NL], existing_mw: 5000, capex_eur_per_kw: 717, fom_eur_per_kw_year: 10.8, loss_share: 0.026}
  DE-PL: {regions: [DE, PL], existing_mw: 2500, capex_eur_per_kw: 857, fom_eur_per_kw_year: 12.9, loss_share: 0.034}
  DE-CZ: {regions: [DE, CZ], existing_mw: 2300, capex_eur_per_kw: 734, fom_eur_per_kw_year: 11, loss_share: 0.027}
  DE-AT: {regions: [DE, AT], existing_mw: 7500, capex_eur_per_kw: 779, fom_eur_per_kw_year: 11.7, loss_share: 0.029}
  DE-CH: {regions: [DE, CH], existing_mw: 4450, capex_eur_per_kw: 794, fom_eur_per_kw_year: 11.9, loss_share: 0.03}
  FR-BE: {regions: [FR, BE], existing_mw: 3550, capex_eur_per_kw: 782, fom_eur_per_kw_year: 11.7, loss_share: 0.03}
  NL-BE: {regions: [NL, BE], existing_mw: 3400, capex_eur_per_kw: 637, fom_eur_per_kw_year: 9.6, loss_share: 0.021}
  PL-CZ: {regions: [PL, CZ], existing_mw: 600, capex_eur_per_kw: 732, fom_eur_per_kw_year: 11, loss_share: 0.027}
  CZ-AT: {regions: [CZ, AT], existing_mw: 1100, capex_eur_per_kw: 669, fom_eur_per_kw_year: 10, loss_share: 0.023}
  AT-CH: {regions: [AT, CH], existing_mw: 1700, capex_eur_per_kw: 770, fom_eur_per_kw_year: 11.6, loss_share: 0.029}
  FR-CH: {regions: [FR, CH], existing_mw: 2500, capex_eur_per_kw: 757, fom_eur_per_kw_year: 11.4, loss_share: 0.028}
  FR-ES: {regions: [FR, ES], existing_mw: 5000, capex_eur_per_kw: 962, fom_eur_per_kw_year: 14.4, loss_share: 0.04}
  FR-IT: {regions: [FR, IT], existing_mw: 3255, capex_eur_per_kw: 978, fom_eur_per_kw_year: 14.7, loss_share: 0.041}
  ES-PT: {regions: [ES, PT], existing_mw: 3850, capex_eur_per_kw: 734, fom_eur_per_kw_year: 11, loss_share: 0.027}
  AT-IT: {regions: [AT, IT], existing_mw: 950, capex_eur_per_kw: 821, fom_eur_per_kw_year: 12.3, loss_share: 0.032}
  CH-IT: {regions: [CH, IT], existing_mw: 4850, capex_eur_per_kw: 815, fom_eur_per_kw_year: 12.2, loss_share: 0.032}
  DK-NL: {regions: [DK, NL], existing_mw: 700, capex_eur_per_kw: 1898, fom_eur_per_kw_year: 42, loss_share: 0.03}
