# An idealised and a measured kite against the plant that Denmark can order now.
# `kitevalue check denmark-today` validates it without solving; docs/scenario.md lists all keys.
format: 1
title: Denmark today, at the costs of 2030

assumptions:
  - Five sites stand for the land and Horns Rev for the sea. Their weather is ERA5 for 1 January to
    30 December 2012, scaled by the Global Wind Atlas.
  - Demand is a scenario for 2030 (47.0 TWh), and does not follow this weather. The carbon price of
    100 € a tonne is assumed.
  - The land for wind is assumed to be 72 % of the country, split equally among the sites. The sea
    that is open to wind is assumed to be 3,000 km², 50 km from the grid.
  - AWE is assumed to get the same tenth of the land as turbines, and as many MW on a km² of it. That
    is generous to a small kite on a long tether.
  - Kites and turbines on land are assumed to lose the same 5 % to wakes and 6 % to other causes.
    Wakes at sea are assumed to take 10 %.
  - The kites fly by night and in frost, under no ceiling, and launch and smooth their output for free.
    So what they may cost is an upper bound.
  - No maker's price was found for either kite, so both costs are stand-ins from IEA Wind Task 48's
    model (Joshi and Trevisi, 2024). Their cost of capital is assumed to be the turbines'.
  - The fleet is that of powerplantmatching 0.9.1 (CC BY 4.0) in 2025, which lacks many small turbines
    on land. Coal, waste and oil plant are left out, and all turbines are modelled as modern ones.
    Thermal plant starts at once and for free. The costs of biomass plant are stand-ins from DIETERpy.
  - The neighbours' prices are a stand-in, modelled for 2030 in euros of an unknown year, and imports
    carry no CO₂. The links to Germany and the Netherlands are those of DIETERpy 1.6.2; the other
    capacities and all losses are assumed.

data_folder: ../data/examples
time: {step_hours: 3}
finance: {interest_rate: 0.05}
policy: {co2_price_eur_per_t: 100}

technologies:
  base: technology-data-2030
  turbine: {turbine: modern-5mw, wake_efficiency: 0.95, existing_mw: 2063}
  offshore: {turbine: modern-5mw, wake_efficiency: 0.9, existing_mw: 2834}
  pv: {existing_mw: 3384}
  battery: {existing_mw: 148, existing_mwh: 366}
  nuclear: null
  ccgt: null                       # biogas costs more than natural gas with its carbon
  ocgt: null
  ccgt_gas: {existing_mw: 711, min_load: 0, start_hours: 0, start_eur_per_mw: 0}
  ocgt_gas: {existing_mw: 464, min_load: 0, start_hours: 0, start_eur_per_mw: 0}
  biomass: {kind: thermal, existing_mw: 1781, max_build_mw: 0, capex_eur_per_kw: 2209, life_years: 30,
            fom_eur_per_kw_year: 100, efficiency: 0.468, fuel_eur_per_mwh: 10, renewable_fuel_share: 1}
  idealised:                       # never built, and always on its optimal orbit
    label: the idealised kite
    kind: awe
    wing: drag-666kw
    capex_eur_per_kw: 1259         # Task 48's prices for its parts, with no wing or tether ever replaced
    fom_eur_per_kw_year: 60
    vom_eur_per_mwh: 0
    life_years: 25
    <<: &as_for_turbines
      {density_mw_per_km2: 3.96, density_factor: 0.1, wake_efficiency: 0.95, external_efficiency: 0.94}
  measured:                        # SkySails' PN-14, by the power curve of its flights
    label: the measured kite
    base: awe-prototypes
    entry: skysails_pn14
    wing: skysails-pn14
    <<: *as_for_turbines

regions:
  DK:
    demand: {file: denmark/demand.csv, column: load_mw}
    markets:
      DE: {import_mw: 3592, export_mw: 3592, loss_share: 0.02, price: {file: denmark/prices.csv, column: de}}
      NL: {import_mw: 700, export_mw: 700, loss_share: 0.03, price: {file: denmark/prices.csv, column: nl}}
      GB: {import_mw: 1400, export_mw: 1400, loss_share: 0.04, price: {file: denmark/prices.csv, column: gb}}
      "NO": {import_mw: 1600, export_mw: 1600, loss_share: 0.03, price: {file: denmark/prices.csv, column: no2}}
      SE: {import_mw: 2000, export_mw: 2400, loss_share: 0.02, price: {file: denmark/prices.csv, column: se4}}
    wind:
      sites:
        - {name: Aalborg, file: denmark/aalborg.csv, area_km2: 6200}
        - {name: Hjortmose, file: denmark/hjortmose.csv, area_km2: 6200}
        - {name: Langelinie, file: denmark/langelinie.csv, area_km2: 6200}
        - {name: West Jutland, file: denmark/west-jutland.csv, area_km2: 6200}
        - {name: Zealand, file: denmark/zealand.csv, area_km2: 6200}
        - {name: Horns Rev, file: europe/horns-rev.csv, area_km2: 3000, placement: offshore, connection_eur_per_kw: 1076}
    solar: {file: europe/pv.csv, column: DK}

study:
  awe_capacities_mw: [0, 1000, 3000, 6000, 10000]
