"""The indicators of every profile in a run's dataset."""

import numpy as np
import pandas as pd
import xarray as xr

from awe_profiles import indicators

_COLUMNS = [
    "region",
    "technology",
    "wind_class",
    "area_km2",
    "speed_100m_m_per_s",
    "full_load_hours",
    "downtime_hours",
    "gini",
    "one_minus_gini",
    "r_squared_with_turbine",
]


def indicator_table(dataset: xr.Dataset, kinds: dict[str, str]) -> pd.DataFrame:
    """One row for each wind technology and class, and one for each solar technology."""
    region = dataset.squeeze("region")
    hours = region["annual_hours"].to_numpy()
    turbine = next((name for name, kind in kinds.items() if kind == "turbine"), None)

    def common(name: str, factor: np.ndarray, idle: np.ndarray) -> dict[str, object]:
        gini = indicators.gini(factor, hours)
        return {
            "region": region["region"].item(),
            "technology": name,
            "full_load_hours": indicators.full_load_hours(factor, hours),
            "downtime_hours": float(idle @ hours),
            "gini": gini,
            "one_minus_gini": 1 - gini,
        }

    rows = []
    for name, kind in kinds.items():
        if kind == "solar":
            factor, idle = (
                region[part].to_numpy() for part in ("solar_factor", "solar_idle_share")
            )
            rows.append(common(name, factor, idle))
        elif kind in ("turbine", "awe"):
            for number in region["wind_class"].to_numpy():
                land = region.sel(wind_class=number)
                factor, idle = (
                    land[part].sel(wind_technology=name).to_numpy()
                    for part in ("wind_factor", "idle_share")
                )
                row = common(name, factor, idle) | {"wind_class": number}
                row |= {
                    key: float(land.get(key, np.nan)) for key in ("area_km2", "speed_100m_m_per_s")
                }
                if kind == "awe" and turbine:
                    rival = land["wind_factor"].sel(wind_technology=turbine).to_numpy()
                    row["r_squared_with_turbine"] = indicators.r_squared(factor, rival, hours)
                rows.append(row)
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"wind_class": "Int64"})
