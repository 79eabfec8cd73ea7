# Stand-in costs for the two bundled kites that have flown. Their makers' costs were not found.
# The source names no year of building, so the set holds in every period.
format: 1
price_year: unknown
sources:
  awe-eco: >-
    Joshi and Trevisi (2024), Reference Economic Model for Airborne Wind Energy Systems, IEA Wind
    Task 48, and the example of awegroup/AWE-Eco on GitHub, commit 120f3b2
  kitevalue: our own assumption or arithmetic
notes:
  - >-
    The costs of awe-prototypes are those of IEA Wind Task 48's model, not the makers'. They omit
    the launch system, storage for smoothing and a farm's cables, and name no price year.

technologies:
  skysails_pn14:                  # per kW of the highest mean power over a cycle
    kind: awe
    use: if_named
    placement: onshore
    figures:
      - source: awe-eco
        mark: stand-in
        note: >-
          the model's 117,760 euros, and 9,340 a year with new kites and tethers, for the soft kite
          of Faggiani and Schmehl (2018), which has 100 m² and gives 43.6 kW
        warning: &modelled >-
          The costs of awe-prototypes are a model's stand-ins, not a maker's prices, and omit the
          launch system and storage; a prototype costs more.
        values: {capex_eur_per_kw: 2701, fom_eur_per_kw_year: 214}
      - &life {source: awe-eco, mark: stand-in, note: the life of a project in the model's example,
               values: {life_years: 25}}
      - &fixed {source: kitevalue, mark: assumed, note: all O&M is taken as fixed,
                values: {vom_eur_per_mwh: 0}}
  m600_makani:                    # per kW of the generators' 900
    kind: awe
    use: if_named
    placement: onshore
    figures:
      - source: awe-eco
        mark: stand-in
        note: >-
          the model's prices for the wing, tether and generators of m600-as-built, and its upkeep,
          with no wing or tether ever replaced
        warning: *modelled
        values: {capex_eur_per_kw: 1265, fom_eur_per_kw_year: 60}
      - *life
      - *fixed
