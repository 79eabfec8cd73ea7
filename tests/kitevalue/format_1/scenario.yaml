format: 1
time: {step_hours: 6}
finance: {interest_rate: 0.05}
policy: {co2_cap_t: 0}
technologies:
  base: costs.yaml
  turbine: {kind: turbine, capex_eur_per_kw: 1290, fom_eur_per_kw_year: 12.6, vom_eur_per_mwh: 1.1,
            life_years: 30, density_mw_per_km2: 3.96, density_factor: 0.1,
            turbine: turbine.yaml}
  kite:    {kind: awe, wing: wing.yaml, life_years: 30, density_mw_per_km2: 0.6}
  pv:      {kind: solar, capex_eur_per_kw: 418, vom_eur_per_mwh: 1.1, life_years: 40}
  ccgt:    {kind: thermal, capex_eur_per_kw: 932, life_years: 30, efficiency: 0.6,
            fuel_eur_per_mwh: 78.81, min_load: 0.3, start_hours: 6, start_eur_per_mw: 34.2}
  battery: {kind: storage, capex_eur_per_kw: 80, capex_eur_per_kwh: 100, life_years: 20,
            charge_efficiency: 0.95, discharge_efficiency: 0.95}
regions:
  NO:
    demand: {file: series.csv, column: load_mw}
    solar: {file: series.csv, column: pv}
    wind_classes:
      - area_km2: 14150
        profiles: {turbine: {file: series.csv, column: wt1}, kite: {file: series.csv, column: awe1}}
study: {awe_shares: [0, 0.1, 0.2]}
