# 36 wings in the places of an offshore farm's turbines. docs/farms.md lists all keys.
format: 1
title: Egmond aan Zee
assumptions:
  - >-
    The positions are a reconstruction from the speeds in Bosman (2025), with the rows 1 km apart
    and a common upwind start. They hold only for a wind along the rows, from 319°.

unit: m600-bosman                # m600-flown has the ring that Makani flew
ground_mass_kg: 18600            # the M600's station in the thesis, with no foundation
layout: {file: egmond-aan-zee.csv}
wind: {speed_m_per_s: 8, direction_deg: 319}
# The thesis's 4.42 MW:  --set wake.variant=bosman2025 --set unit.power_curve=uncapped
wake: {model: park, expansion: 0.038}
