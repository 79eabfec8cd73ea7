"""Wind classes: a region's cells, sorted by mean speed and merged into a few groups."""

import numpy as np
import xarray as xr


def wind_classes(cells: xr.Dataset, count: int) -> xr.Dataset:
    """Cut the cells at equal percentiles of area; class 1 has the least wind.

    `cells` holds area_km2 and speed_100m_m_per_s over `cell`. A class has the summed area, and the
    area-weighted mean of every other variable. A cell is never split, so a very large one can leave
    fewer than `count` classes. No more cells than classes are one class each.
    """
    cells = cells.sortby("speed_100m_m_per_s")
    area_km2 = cells["area_km2"].to_numpy()
    groups = np.arange(len(area_km2))
    if len(area_km2) > count:
        middles = (area_km2.cumsum() - area_km2 / 2) / area_km2.sum()
        groups = np.unique(np.floor(middles * count), return_inverse=True)[1]
    labels = xr.DataArray(groups + 1, dims="cell", name="wind_class")
    class_area_km2 = cells["area_km2"].groupby(labels).sum()
    weighted = (cells * cells["area_km2"]).groupby(labels).sum()
    return (weighted / class_area_km2).assign(area_km2=class_area_km2)
