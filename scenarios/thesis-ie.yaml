# The region IE of Malz et al. (2022), Wind Energy 25(2), 281-299. The paper gives no series, so
# bring your own, as docs/examples.md describes:
#
#     kitevalue run thesis-ie --set data_folder=my-files
format: 1
title: Ireland (IE) in 2050, after Malz et al. (2022)

assumptions:
  - The annual demand and the areas of the wind classes are those of Malz et al. (2022). The series
    are the user's, and not the authors'.
  - One site stands for each wind class, where the paper averages the output of all its grid cells.
  - AWE is given the turbine's losses of 6 %. The paper does not state AWE's.
  - The region has no trade, storage, hydro or offshore wind.

time: {step_hours: 3}
finance: {interest_rate: 0.05}
policy: {co2_cap_t: 0}

technologies:
  base: malz-2050
  kite:
    kind: awe
    wing: drag-666kw             # the large wing is drag-2mw, at 2 MW/km²
    life_years: 30
    density_mw_per_km2: 0.6
    density_factor: 1            # the paper's other case is 0.1, as for turbines
    external_efficiency: 0.94

regions:
  IE:
    demand:
      file: load.csv
      column: load_mw
      annual_mwh: 29332e3
      note: hourly load of Ireland in 2012; only its shape counts
    solar:
      file: solar.csv
      column: capacity_factor
      note: hourly output of fixed PV in Ireland in 2012, from 0 to 1
    wind:
      sites:
        - file: wind-class-1.csv
          area_km2: 14150
          note: hourly wind of 2012 at a site with a mean at 100 m of up to 6.52 m/s
        - file: wind-class-2.csv
          area_km2: 14640
          note: hourly wind of 2012 at a site with a mean at 100 m of 6.52 to 6.69 m/s
        - file: wind-class-3.csv
          area_km2: 13100
          note: hourly wind of 2012 at a site with a mean at 100 m of 6.69 to 7.08 m/s
        - file: wind-class-4.csv
          area_km2: 7030
          note: hourly wind of 2012 at a site with a mean at 100 m of 7.08 to 8.25 m/s
        - file: wind-class-5.csv
          area_km2: 1730
          note: hourly wind of 2012 at a site with a mean at 100 m above 8.25 m/s

study:
  awe_shares: [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]
  deployment:                    # 0.5 to 1.2 times the paper's turbine, 1.541 M€/MW with its O&M
    costs_meur_per_mw: [0.770, 0.925, 1.079, 1.233, 1.387, 1.541, 1.695, 1.849]
