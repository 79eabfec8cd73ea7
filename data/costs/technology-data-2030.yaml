# The costs that PyPSA's technology-data projects for 2030, rounded. What that table lacks has
# another source, and is marked as a stand-in or as assumed.
# The figures of technology-data and PyPSA-Eur are under CC BY 4.0: see ../licenses/pypsa-data.txt.
format: 1
price_year: 2025  # that of every group of figures that states none
sources:
  technology-data: >-
    PyPSA technology-data (CC BY 4.0), commit 634cdc1, costs_2030.csv, in euros of 2025; the price
    of uranium is the corrected one of commit 10cd1ff
  malz: >-
    Malz, Walter, Göransson and Gros (2022), The value of airborne wind energy to the electricity
    system, Wind Energy 25(2), 281-299, doi:10.1002/we.2671
  pypsa-eur: >-
    PyPSA-Eur (CC BY 4.0), commit 5c3e094, unit_commitment.csv, read as euros per MW started
  kitevalue: our own assumption or arithmetic
notes:  # the same in every year's set, so that a pathway gives each once
  - >-
    Offshore wind from technology-data, where it is used, has no grid connection, that is no
    offshore station and no cable to the grid. In 2030, 2040 and 2050, an AC connection of
    fixed-bottom turbines adds 850, 780 and 710 euros per kW for the station, and 4.51, 4.13 and
    3.75 euros per kW and km of sea cable. That of floating turbines adds 1,070, 980 and 900, and
    3.22, 2.95 and 2.68.
  - >-
    The nuclear investment of technology-data is from a US estimate that includes the Vogtle
    plant, and is 2.6 times that of malz-2050. Its biogas price is over twice that of another study.

technologies:
  turbine:
    kind: turbine
    figures:
      - source: technology-data
        mark: published
        values: {capex_eur_per_kw: 1383, life_years: 30, vom_eur_per_mwh: 1.8}
      - source: technology-data
        mark: derived
        note: 1.22 % of the investment a year
        values: {fom_eur_per_kw_year: 16.87}
      - source: malz
        mark: stand-in
        price_year: unknown
        values: {density_mw_per_km2: 3.96, density_factor: 0.1, external_efficiency: 0.94}
  pv:
    kind: solar
    figures:
      - source: technology-data
        mark: published
        note: utility scale
        values: {capex_eur_per_kw: 482, life_years: 40}
      - source: technology-data
        mark: derived
        note: 2.48 % of the investment a year
        values: {fom_eur_per_kw_year: 11.95}
      - &no_variable_upkeep
        source: kitevalue
        mark: assumed
        note: the table gives no estimate
        values: {vom_eur_per_mwh: 0}
  hydro:
    kind: hydro
    figures:
      - source: technology-data
        mark: published
        values: {capex_eur_per_kw: 2889, life_years: 80}
      - source: technology-data
        mark: derived
        note: 1 % of the investment a year
        values: {fom_eur_per_kw_year: 28.89}
      - *no_variable_upkeep
  nuclear:
    kind: thermal
    figures:
      - source: technology-data
        mark: published
        values: {capex_eur_per_kw: 10806, life_years: 40, vom_eur_per_mwh: 4.46, efficiency: 0.326}
      - source: technology-data
        mark: derived
        note: 1.27 % of the investment a year
        values: {fom_eur_per_kw_year: 137.2}
      - source: technology-data
        mark: published
        note: uranium
        values: {fuel_eur_per_mwh: 2.8}
      - source: malz
        mark: stand-in
        price_year: unknown
        values: {min_load: 0.7, start_hours: 24}
      - {source: pypsa-eur, mark: stand-in, price_year: unknown, values: {start_eur_per_mw: 250}}
      - &no_part_load
        source: kitevalue
        mark: assumed
        note: no figure was found
        values: {part_load_eur_per_mwh: 0, part_load_co2_t_per_mwh: 0, start_co2_t_per_mw: 0}
  ccgt:
    kind: thermal
    figures:
      - &ccgt_plant
        source: technology-data
        mark: published
        values: {capex_eur_per_kw: 1109, life_years: 25, vom_eur_per_mwh: 5.61, efficiency: 0.58}
      - &ccgt_upkeep
        source: technology-data
        mark: derived
        note: 3.35 % of the investment a year
        values: {fom_eur_per_kw_year: 37.15}
      - &ccgt_cycling
        source: malz
        mark: stand-in
        price_year: unknown
        values: {min_load: 0.3, start_hours: 6}
      - &ccgt_start
        source: pypsa-eur
        mark: stand-in
        price_year: unknown
        values: {start_eur_per_mw: 60}
      - *no_part_load
      - &biogas
        source: technology-data
        mark: published
        note: biogas
        values: {fuel_eur_per_mwh: 78.81}
      - &renewable
        source: kitevalue
        mark: assumed
        note: burns only biogas, counted as free of emissions, with no cost for upgrading it
        values: {renewable_fuel_share: 1}
  ocgt:
    kind: thermal
    figures:
      - &ocgt_plant
        source: technology-data
        mark: published
        values: {capex_eur_per_kw: 581, life_years: 25, vom_eur_per_mwh: 6.01, efficiency: 0.41}
      - &ocgt_upkeep
        source: technology-data
        mark: derived
        note: 1.78 % of the investment a year
        values: {fom_eur_per_kw_year: 10.34}
      - &ocgt_cycling
        source: malz
        mark: stand-in
        price_year: unknown
        values: {min_load: 0.3, start_hours: 0}
      - &ocgt_start
        source: pypsa-eur
        mark: stand-in
        price_year: unknown
        values: {start_eur_per_mw: 24}
      - *no_part_load
      - *biogas
      - *renewable
  ccgt_gas:
    kind: thermal
    figures:
      - *ccgt_plant
      - *ccgt_upkeep
      - *ccgt_cycling
      - *ccgt_start
      - *no_part_load
      - &natural_gas
        source: technology-data
        mark: published
        note: natural gas
        values: {fuel_eur_per_mwh: 28.42, co2_t_per_mwh_fuel: 0.198}
  ocgt_gas:
    kind: thermal
    figures:
      - *ocgt_plant
      - *ocgt_upkeep
      - *ocgt_cycling
      - *ocgt_start
      - *no_part_load
      - *natural_gas
  battery:
    kind: storage
    use: if_named
    figures:
      - source: technology-data
        mark: published
        note: the inverter
        values: {capex_eur_per_kw: 213.9, life_years: 10}
      - source: technology-data
        mark: derived
        note: 0.34 % of the investment a year
        values: {fom_eur_per_kw_year: 0.7273}
      - source: technology-data
        mark: published
        note: the cells
        values: {capex_eur_per_kwh: 189.9, energy_life_years: 25}
      - source: technology-data
        mark: derived
        note: the root of a round trip of 0.96, which is for DC and so omits the inverter's losses
        values: {charge_efficiency: 0.9798, discharge_efficiency: 0.9798}
      - source: kitevalue
        mark: assumed
        note: the table gives none
        values: {fom_eur_per_kwh_year: 0, vom_eur_per_mwh: 0, self_discharge_per_hour: 0}
  hydrogen:
    kind: storage
    use: if_named
    figures:
      - source: technology-data
        mark: published
        note: the fuel cell, per kW of electricity out
        values: {capex_eur_per_kw: 1469, life_years: 10, discharge_efficiency: 0.5}
      - source: technology-data
        mark: derived
        note: 5 % of the investment a year
        values: {fom_eur_per_kw_year: 73.45}
      - source: technology-data
        mark: published
        note: the electrolyser, per kW of electricity in
        values: {charge_capex_eur_per_kw: 1886, charge_life_years: 25, charge_efficiency: 0.622}
      - source: technology-data
        mark: derived
        note: 4 % of the investment a year
        values: {charge_fom_eur_per_kw_year: 75.44}
      - source: technology-data
        mark: published
        note: the cavern, per kWh of hydrogen
        values: {capex_eur_per_kwh: 2.67, energy_life_years: 100, fom_eur_per_kwh_year: 0}
      - source: kitevalue
        mark: assumed
        note: the store neither leaks nor wears, and the region has caverns of any size
        values: {vom_eur_per_mwh: 0, self_discharge_per_hour: 0}
  offshore:
    kind: turbine
    use: if_named
    placement: offshore
    figures:
      - source: technology-data
        mark: published
        note: fixed-bottom, without grid connection
        values: {capex_eur_per_kw: 2115, life_years: 30}
      - source: technology-data
        mark: derived
        note: 2.32 % of the investment a year
        values: {fom_eur_per_kw_year: 49.07}
      - *no_variable_upkeep
      - &spacing_at_sea
        source: kitevalue
        mark: assumed
        note: the spacing and losses of the turbine on land, on all of the sea area that is given
        values: {density_mw_per_km2: 3.96, density_factor: 1, external_efficiency: 0.94}
  floating:
    kind: turbine
    use: if_named
    placement: floating
    figures:
      - source: technology-data
        mark: published
        note: floating, without grid connection
        values: {capex_eur_per_kw: 2955, life_years: 20}
      - source: technology-data
        mark: derived
        note: 1.15 % of the investment a year
        values: {fom_eur_per_kw_year: 33.98}
      - *no_variable_upkeep
      - *spacing_at_sea
