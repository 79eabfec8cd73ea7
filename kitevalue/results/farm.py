"""The results of a farm, and how their folder is written and opened."""

import json
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import xarray as xr

from kitevalue.inputs.farm.geography import LOCAL
from kitevalue.pipeline.farm.dataset import FORMAT, KIND, farm_table
from kitevalue.results.folders import FolderKind, as_text

if TYPE_CHECKING:
    from plotly.graph_objects import Figure
FOLDER = FolderKind("farm", KIND, "summary.json", "farm.nc", FORMAT)
_TABLES = ("layout", "by_speed", "by_direction", "rose", "series", "sweep")


@dataclass(frozen=True)
class FarmResults:
    """What `farm` returns. `docs/farms.md` explains its summary and tables."""

    summary: dict[str, Any] = field(repr=False)
    dataset: xr.Dataset = field(repr=False)
    folder: Path | None = None

    def figures(self) -> dict[str, "Figure"]:
        """Return the report's Plotly figures, by name."""
        from kitevalue.report.farm.page import farm_page  # it imports this module

        return farm_page(self).figures

    def _repr_html_(self) -> str:
        from kitevalue.report.farm.page import farm_opening
        from kitevalue.report.rendering import render_summary

        return render_summary(farm_opening(self))

    @property
    def warnings(self) -> list[str]:
        """What a reader of these results should know; the report lists the same."""
        return list(self.summary["warnings"])

    @property
    def layout(self) -> pd.DataFrame:
        """Each unit's position, wind and power. As a CSV file it is a layout that can be read."""
        return farm_table(self.dataset, "unit")

    @property
    def by_speed(self) -> pd.DataFrame:
        """The farm's power and losses at each speed of the free wind."""
        return farm_table(self.dataset, "speed_m_per_s")

    @property
    def by_direction(self) -> pd.DataFrame:
        """The farm's mean power and wake loss in each direction."""
        return farm_table(self.dataset, "direction_deg")

    @property
    def rose(self) -> pd.DataFrame:
        """The wind at the units' height by sector; empty for a steady wind."""
        return farm_table(self.dataset, "sector", ["direction_deg", "share"])

    @property
    def series(self) -> pd.DataFrame:
        """The farm's power at each record of a wind file; empty without one."""
        return farm_table(self.dataset, "time", ["gross_power_mw", "power_mw", "capacity_factor"])

    @property
    def sweep(self) -> pd.DataFrame:
        """The farm's cost and ripple at each value of each swept key; empty without a sweep."""
        table = farm_table(self.dataset, "case", ["key", "value", "lcoe_eur_per_mwh", "ripple"])
        numbers = pd.to_numeric(table["value"], errors="coerce")
        return table.assign(value=numbers) if numbers.notna().all() else table


def write_farm(results: FarmResults, folder: Path, report: str) -> FarmResults:
    """Replace an earlier farm's files, and leave any others."""
    with FOLDER.replacing(folder, results.summary) as scratch:
        for name in _TABLES:
            as_text(getattr(results, name)).to_csv(scratch / f"{name}.csv", index=False)
        geojson = json.dumps(_geojson(results.layout), ensure_ascii=False)
        (scratch / "layout.geojson").write_text(geojson + "\n", encoding="utf-8")
        results.dataset.to_netcdf(scratch / FOLDER.dataset_file)
        (scratch / "report.html").write_text(report, encoding="utf-8")
    return replace(results, folder=folder)


def open_farm(folder: str | Path) -> FarmResults:
    """Open the results that `farm` wrote, in this release or an earlier one.

    Args:
        folder: the `out` of that call.

    Returns:
        What that call returned.

    Raises:
        InputError: the folder holds no farm's results, damaged ones, or those of a newer release.
    """
    folder = Path(folder)
    return FarmResults(FOLDER.record(folder), FOLDER.dataset(folder), folder)


def _geojson(layout: pd.DataFrame) -> dict[str, Any]:
    """Make points in degrees or, for a farm with no place on Earth, in metres marked as local."""
    on_earth = "longitude_deg" in layout
    axes = ("longitude_deg", "latitude_deg") if on_earth else ("east_m", "north_m")
    features = []
    for row in layout.to_dict("records"):
        point = {"type": "Point", "coordinates": [row[axis] for axis in axes]}
        features.append({"type": "Feature", "geometry": point, "properties": row})
    crs = {} if on_earth else {"crs": {"type": "name", "properties": {"name": LOCAL}}}
    return {"type": "FeatureCollection", **crs, "features": features}
