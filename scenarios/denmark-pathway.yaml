# Three investment periods, with a fleet that retires and neighbours at a price. docs/pathways.md
# explains the keys. `--set pathway.foresight=myopic` plans each period in turn.
format: 1
title: Denmark from 2030 to 2059

assumptions:
  - Five sites stand for the land and Horns Rev for the sea. Their weather is ERA5 for 1 January to
    30 December 2012, scaled by the Global Wind Atlas.
  - Demand has the shape of a scenario for 2030, and does not follow this weather. Its growth, the
    demand for hydrogen and the carbon caps are assumed.
  - The land for wind is assumed to be 72 % of the country, split equally among the sites. The sea
    that is open to wind is assumed to be 3,000 km², 50 km from the grid.
  - AWE is assumed to get the same tenth of the land as turbines, and as many MW on a km² of it.
  - The fleet is that of powerplantmatching 0.9.1 (CC BY 4.0), which lacks many small turbines on
    land. Plant with no year of closing is given an assumed life. Waste and oil plant are left out,
    and all turbines that exist are modelled as modern ones.
  - The neighbours' prices are a stand-in, modelled for 2030 in euros of an unknown year. They hold
    in all periods, and imports carry no CO₂. The links to Germany and the Netherlands are those of
    DIETERpy 1.6.2; the other capacities and all losses are assumed.
  - The costs and the efficiency of biomass plant are stand-ins from DIETERpy.
  - The soft kite has the industry's hoped-for costs, and the rigid one those of a bottom-up model.
    Neither cost is of the very wing that is flown here. Their cost of capital is assumed.

data_folder: ../data/examples
time: {step_hours: 3}
finance: {interest_rate: 0.05}
policy: {co2_cap_t: 2.0e+6}

pathway:
  periods: [2030, 2040, 2050]
  end_year: 2060
  changes:
    2040:
      policy.co2_cap_t: 5.0e+5
      regions.DK.demand.annual_mwh: 5.8e+7
      regions.DK.other_demands.industry.annual_mwh: 8.0e+6
    2050:
      policy.co2_cap_t: 0
      regions.DK.demand.annual_mwh: 6.5e+7
      regions.DK.other_demands.industry.annual_mwh: 1.5e+7

technologies:
  base: technology-data            # without its year, a cost set follows the period
  turbine: {turbine: modern-5mw}
  offshore: {turbine: modern-5mw, external_efficiency: 0.85}
  battery: {}
  hydrogen: {}
  nuclear: null
  ccgt: null                       # the open-cycle plant on biogas stays
  ocgt: &no_cycling {min_load: 0, start_hours: 0, start_eur_per_mw: 0}
  ocgt_gas: *no_cycling
  ccgt_gas: *no_cycling
  biomass: {kind: thermal, capex_eur_per_kw: 2209, life_years: 30, fom_eur_per_kw_year: 100,
            efficiency: 0.468, fuel_eur_per_mwh: 10, renewable_fuel_share: 1}
  soft_kite: &kite
    label: the soft kite
    base: awe-hopeful
    entry: soft_onshore
    wing: soft-100m2
    interest_rate: 0.08            # its own cost of capital
    external_efficiency: 0.94
    density_mw_per_km2: 3.96     # the turbine's, on the same tenth of the land
    density_factor: 0.1
  rigid_kite: {<<: *kite, label: the rigid kite, base: awe-bottom-up, entry: rigid_500kw, wing: pumping-500kw}

regions:
  DK:
    demand: {file: denmark/demand.csv, column: load_mw}
    other_demands:
      industry: {store: hydrogen, annual_mwh: 2.0e+6}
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
    technologies:
      turbine: {fleet: {file: denmark/fleet.csv, where: {fuel: onshore wind}}}
      offshore: {fleet: {file: denmark/fleet.csv, where: {fuel: offshore wind}}}
      pv: {fleet: {file: denmark/fleet.csv, where: {fuel: solar}}}
      battery: {fleet: {file: denmark/fleet.csv, where: {fuel: battery}}}
      ccgt_gas: {fleet: {file: denmark/fleet.csv, where: {fuel: natural gas ccgt}, life_years: 40}}
      ocgt_gas: {fleet: {file: denmark/fleet.csv, where: {fuel: natural gas}, life_years: 40}}
      # These are converted coal plants, which carry the dates of their sites.
      biomass: {fleet: {file: denmark/fleet.csv, where: {fuel: biomass}, life_years: 60}, max_build_mw: 0}

study:
  awe_capacities_mw: [0, 500, 3000]
  support: {capacity_mw: 500, contract_years: 20}
  learning: {rate: 0.15, installed_mw: 100, added_mw_per_year: 500, local_share: 0.2, parity_by: 2045}
