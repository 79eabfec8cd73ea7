format: 1
title: A saved farm
unit: {base: kite.yaml, tether_length_m: 120}
wind: {file: wind.csv}
layout: {file: positions.csv}
site: {rectangle_m: [500, 400], overflight: allowed}
spacing: {clearance_m: 2}
wake: {model: park, roughness_m: 0.1}
smoothing: {phases: individual, band_share: 0.05}
cables: {substation_m: [0, 0], units_per_feeder: 2}
market: {price_eur_per_mwh: 60}
cost: {model: task48, cable_eur_per_m: 10}
