format: 1
price_year: unknown
sources: {test: made up for this test}
technologies:
  ocgt:
    kind: thermal
    figures:
      - {source: test, mark: assumed, note: a peaker,
         values: {capex_eur_per_kw: 466, life_years: 30, fuel_eur_per_mwh: 180}}
