# Rigid pumping AWE of four sizes, with costs summed from parts by IEA Wind Task 48's model.
# The source names no year of building, so the set holds in every period.
format: 1
price_year: unknown
sources:
  awe-se: >-
    The base cases of awegroup/AWE-SE on GitHub (MIT), commit 56bfc56, priced with Joshi and Trevisi
    (2024), Reference Economic Model for Airborne Wind Energy Systems, IEA Wind Task 48; the life is
    from commit 892eec5
  kitevalue: our own assumption or arithmetic
notes:
  - >-
    The costs of awe-bottom-up are a model's, for single units, and name neither a year of building
    nor a price year. They do not fall with time, and omit the launch system and a farm's cables.

technologies:
  rigid_100kw:
    kind: awe
    use: if_named
    placement: onshore
    figures:
      - {source: awe-se, mark: published, values: {capex_eur_per_kw: 4954, life_years: 25}}
      - &upkeep
        source: kitevalue
        mark: assumed
        note: >-
          the middle of the 194 to 218 euros per kW a year that the four sizes span, taken as all
          of the O&M
        values: {fom_eur_per_kw_year: 206, vom_eur_per_mwh: 0}
  rigid_500kw:
    kind: awe
    use: if_named
    placement: onshore
    figures:
      - {source: awe-se, mark: published, values: {capex_eur_per_kw: 3531, life_years: 25}}
      - *upkeep
  rigid_1000kw:
    kind: awe
    use: if_named
    placement: onshore
    figures:
      - {source: awe-se, mark: published, values: {capex_eur_per_kw: 3657, life_years: 25}}
      - *upkeep
  rigid_2000kw:
    kind: awe
    use: if_named
    placement: onshore
    figures:
      - {source: awe-se, mark: published, values: {capex_eur_per_kw: 3432, life_years: 25}}
      - *upkeep
