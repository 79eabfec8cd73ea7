# What the AWE industry hopes to cost in 2050. For costs summed from parts, see awe-bottom-up.
# The source's wings fw1 and fw2 are the entries that end in 1 and 2.
format: 1
price_year: unknown  # the source has both 2015 and 2022 beside these figures
sources:
  vos: >-
    The model inputs of Vos et al. (2024), HiddeVostudelft/North-Sea-Calliope-AWE-floatwind on
    GitHub, commits 78f459b and f768aa5
notes:
  - >-
    The costs of awe-hopeful are in euros of 2015 or of 2022; their source leaves that unclear. Its
    inputs do not say whether a cost at sea includes the grid connection, and none is added.

technologies:
  soft_onshore:
    kind: awe
    use: if_named
    placement: onshore
    figures:
      - source: vos
        mark: published
        note: the industry's hope, credited to BVG Associates
        warning: &hopes >-
          The costs of awe-hopeful are the industry's hopes, not those of plant that was built;
          compare them with awe-bottom-up, which gives 3,432 to 4,954 euros per kW.
        values: {capex_eur_per_kw: 609, fom_eur_per_kw_year: 22.2}
      - source: vos
        mark: published
        note: the variable O&M is that of the source's turbines
        values: {life_years: 30, vom_eur_per_mwh: 1.22}
  rigid_offshore_1:
    kind: awe
    use: if_named
    placement: offshore
    figures:
      - source: vos
        mark: published
        note: the industry's hope, credited to Ampyx Power
        warning: *hopes
        values: {capex_eur_per_kw: 1534, fom_eur_per_kw_year: 47.9}
      - &at_sea
        source: vos
        mark: published
        note: the variable O&M is that of the source's turbines
        values: {life_years: 30, vom_eur_per_mwh: 2.4}
  rigid_offshore_2:
    kind: awe
    use: if_named
    placement: offshore
    figures:
      - source: vos
        mark: published
        note: the industry's hope, credited to Ampyx Power
        warning: *hopes
        values: {capex_eur_per_kw: 2012, fom_eur_per_kw_year: 66.3}
      - *at_sea
  rigid_floating_1:
    kind: awe
    use: if_named
    placement: floating
    figures:
      - source: vos
        mark: published
        note: the industry's hope, credited to Ampyx Power
        warning: *hopes
        values: {capex_eur_per_kw: 1697, fom_eur_per_kw_year: 54.2}
      - *at_sea
  rigid_floating_2:
    kind: awe
    use: if_named
    placement: floating
    figures:
      - source: vos
        mark: published
        note: the industry's hope, credited to Ampyx Power
        warning: *hopes
        values: {capex_eur_per_kw: 2175, fom_eur_per_kw_year: 72.7}
      - *at_sea
