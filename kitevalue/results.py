"""The results of a run: one labelled dataset, and the tidy tables that are views of it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from kitevalue.farms.results import FarmResults
from kitevalue.indicator_table import indicator_table
from system_model.inputs import PowerSystem

FORMAT, KIND = 1, "kitevalue run"
BREAK_EVEN = "break_even_"  # before the name of each figure of that curve
NO_FARM = "without_farm_"  # likewise, for the MSV of a technology without its designed farm
NO_FARM_FIGURES = ("status", "msv_meur_per_mw", "awe_capacity_mw", "max_share")

_UPKEEP = ["stated_fom_eur_per_kw_year", "stated_vom_eur_per_mwh"]
_UNITS = {
    "_meur_per_mw": "MEUR/MW",
    "_eur_per_mw_year": "EUR/MW/year",
    "_eur_per_kw_year": "EUR/kW/year",
    "_eur_per_mw": "EUR/MW/year",
    "_eur_per_mwh": "EUR/MWh",
    "_eur_per_km2": "EUR/km2/year",
    "_eur_per_t": "EUR/t",
    "_m_per_s": "m/s",
    "_eur": "EUR/year",
    "_mwh": "MWh",
    "_mw": "MW",
    "_km2": "km2",
    "_hours": "h",
    "_t": "t/year",
}


def labelled(region: str, system: PowerSystem, curves: dict[str, xr.Dataset]) -> xr.Dataset:
    """The inputs and each AWE technology's curves in one dataset, with units."""
    texts = {"status": "", "note": "", f"{BREAK_EVEN}status": "", f"{BREAK_EVEN}note": ""}
    texts[f"{NO_FARM}status"] = ""
    designs = pd.Index(list(curves), name="awe_technology", dtype=object)
    dataset = xr.concat(curves.values(), designs, data_vars="all", join="outer", fill_value=texts)
    dataset = dataset.reindex(technology=list(system.technologies))
    dataset = dataset.assign(system.series).assign(annual_hours=system.annual_hours)
    for name, values in dataset.data_vars.items():
        if values.dtype.kind == "f":
            endings = (unit for ending, unit in _UNITS.items() if str(name).endswith(ending))
            values.attrs = {"units": next(endings, "1")}
    return dataset.expand_dims(region=[region]).assign_attrs(format=FORMAT)


@dataclass(frozen=True)
class Results:
    """What `run` returns. `docs/results.md` explains every table and column."""

    dataset: xr.Dataset = field(repr=False)
    manifest: dict[str, Any] = field(repr=False)
    folder: Path | None = None
    farms: dict[str, FarmResults] = field(default_factory=dict, repr=False)  # by technology

    @property
    def warnings(self) -> list[str]:
        return list(self.manifest["warnings"])

    @property
    def msv(self) -> pd.DataFrame:
        """The marginal system value at each forced share."""
        figures = [
            "status",
            "system_cost_eur",
            "awe_capacity_mw",
            "msv_meur_per_mw",
            "allowed_lcoe_eur_per_mwh",
            "allowed_lcoe_delivered_eur_per_mwh",
            "allowed_capex_meur_per_mw",
            *_UPKEEP,
            "annual_value_eur_per_mw",
            "marginal_value_eur_per_mwh",
            "share_from",
            "share_to",
            "max_share",
            "note",
            *(f"{NO_FARM}{figure}" for figure in NO_FARM_FIGURES),
        ]
        return self._table(["share"], figures).rename(columns={"awe_technology": "technology"})

    @property
    def break_even(self) -> pd.DataFrame:
        """The cost at which each AWE capacity is the optimum, and the share that results."""
        figures = [
            "awe_share",
            "status",
            "system_cost_eur",
            "awe_capacity_mw",
            "cost_meur_per_mw",
            "allowed_capex_meur_per_mw",
            "annual_value_eur_per_mw",
            "note",
        ]
        table = self._table(["point"], figures, BREAK_EVEN)
        names = {"awe_technology": "technology", "awe_share": "share"}
        names["cost_meur_per_mw"] = "break_even_meur_per_mw"
        table = table[table["status"] != ""].drop(columns="point").rename(columns=names)
        return table.reset_index(drop=True)

    @property
    def capacity(self) -> pd.DataFrame:
        """What is built at each share."""
        return self._solved(["share", "technology"], ["capacity_mw", "storage_size_mwh"])

    @property
    def energy(self) -> pd.DataFrame:
        """What each technology delivers in a year at each share."""
        return self._solved(["share", "technology"], ["energy_mwh", "curtailed_mwh", "charged_mwh"])

    @property
    def class_values(self) -> pd.DataFrame:
        """What one more MW of AWE is worth in each wind class at each share, and why."""
        parts = ("class_value", "energy_value", "profile_value", "land_rent")
        figures = [
            "class_break_even_meur_per_mw",
            *(f"{part}_eur_per_mw_year" for part in parts),
            "land_rent_eur_per_km2",
            "class_awe_capacity_mw",
            "smoothing_cost_eur_per_mw_year",
        ]
        table = self._solved(["share", "wind_class"], figures)
        return table.rename(columns={"awe_technology": "technology"})

    @property
    def indicators(self) -> pd.DataFrame:
        """Full-load hours, downtime, evenness and likeness of each profile."""
        plants = self.manifest["scenario"]["technologies"]
        return indicator_table(
            self.dataset, {name: plant["kind"] for name, plant in plants.items()}
        )

    def _solved(self, dimensions: list[str], figures: list[str]) -> pd.DataFrame:
        return self._table(dimensions, figures).dropna(subset=figures[0]).reset_index(drop=True)

    def _table(self, dimensions: list[str], figures: list[str], prefix: str = "") -> pd.DataFrame:
        """A figure that the run lacks is an empty column, so a table's columns never change."""
        dimensions = ["region", "awe_technology", *dimensions]
        if not set(dimensions) <= set(self.dataset.dims):
            return pd.DataFrame(columns=dimensions + figures)
        part = xr.Dataset(
            {name: self.dataset.get(prefix + name, np.nan) for name in figures},
            {name: self.dataset[name] for name in dimensions},
        )
        return part.to_dataframe(dimensions).reset_index()
