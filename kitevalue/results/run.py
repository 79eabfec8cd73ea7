"""The results of a run, with the tidy tables that are views of its dataset."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import pandas as pd
import xarray as xr
from pydantic import ValidationError

from kitevalue.errors import InputError
from kitevalue.results.dataset import of_one_period, of_the_system
from kitevalue.results.farm import FarmResults
from kitevalue.results.indicators import indicator_table
from kitevalue.schema.scenario import Scenario
from kitevalue.studies.curves import BALANCE, BREAK_EVEN, NO_FARM, NO_FARM_VARIABLES, with_balance
from kitevalue.studies.registry import STUDY_TABLES
from kitevalue.studies.study import tabulate, with_period
from system_model.valuation.marginal_value import SPLIT

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

KIND = "kitevalue run"


def tidy(table: pd.DataFrame) -> pd.DataFrame:
    """Make each column of a study's table all numbers or all text, which any format can hold."""
    table = table.reset_index(drop=True).infer_objects()
    for name in table.select_dtypes(exclude="number"):
        table[name] = [value if isinstance(value, str) else _text(value) for value in table[name]]
    return table


def _text(value: object) -> str:
    return json.dumps(None if value != value else value, default=str, ensure_ascii=False)


_Table = Callable[["Results"], pd.DataFrame]


def _by_period(table: _Table) -> _Table:
    """Stack a table of one year for the periods of a pathway."""

    @wraps(table)
    def stacked(results: "Results") -> pd.DataFrame:
        tables = [with_period(table(results.in_period(year)), year) for year in results.periods]
        filled = [part for part in tables if len(part)] or tables[:1]
        return pd.concat(filled, ignore_index=True) if tables else table(results)

    return stacked


@dataclass(frozen=True)
class Results:
    """What `run` returns. `docs/results.md` explains its tables."""

    dataset: xr.Dataset = field(repr=False)
    manifest: dict[str, Any] = field(repr=False)
    folder: Path | None = None
    farms: dict[str, FarmResults] = field(default_factory=dict, repr=False)  # by technology
    studies: dict[str, pd.DataFrame] = field(default_factory=dict, repr=False)

    if TYPE_CHECKING:  # the tables of the studies, which are added below

        def __getattr__(self, study_table: str) -> pd.DataFrame: ...

    @cached_property
    def scenario(self) -> Scenario:
        """The scenario that was run, with its overrides and defaults."""
        try:  # keys that a later release added are passed over, so that its runs can be compared
            return Scenario.model_validate(self.manifest["scenario"], extra="ignore")
        except ValidationError as error:
            raise InputError(
                f"{self.folder or 'these results'}: this kitevalue cannot read the scenario in "
                "manifest.json; open it with the release that wrote it"
            ) from error

    @property
    def periods(self) -> list[int]:
        """The first year of each period of a pathway; empty for a year that stands alone."""
        return self.dataset["period"].data.tolist() if "period" in self.dataset.dims else []

    def in_period(self, period: int) -> Self:
        """Give one period of a pathway as the results of one year, with AWE that is built in it."""
        if period not in self.periods:
            raise InputError(f"these results have no period {period}; they have {self.periods}")
        if period not in self._of_periods:
            studies = {
                name: table[table["period"] == period].drop(columns="period").reset_index(drop=True)
                if "period" in table
                else table
                for name, table in self.studies.items()
            }
            manifest = self.manifest | self.manifest["periods"][str(period)] | {"period": period}
            dataset = of_one_period(self.dataset, period)
            self._of_periods[period] = replace(
                self, dataset=dataset, manifest=manifest, studies=studies
            )
        return self._of_periods[period]

    @cached_property
    def _of_periods(self) -> dict[int, Self]:
        return {}

    def figures(self) -> dict[str, "Figure"]:
        """The report's Plotly figures, by name."""
        from kitevalue.report.run.page import run_page  # it imports this module

        return run_page(self).figures

    def _repr_html_(self) -> str:
        from kitevalue.report.rendering import render_summary
        from kitevalue.report.run.answer import run_opening

        return render_summary(run_opening(self))

    @property
    def warnings(self) -> list[str]:
        """What a reader of these results should know; the report lists the same."""
        return list(self.manifest["warnings"])

    @property
    @_by_period
    def msv(self) -> pd.DataFrame:
        """The marginal system value at each forced share."""
        columns = [
            "status",
            "system_cost_eur",
            "awe_capacity_mw",
            "msv_meur_per_mw",
            "allowed_lcoe_eur_per_mwh",
            "allowed_lcoe_delivered_eur_per_mwh",
            "allowed_capex_meur_per_mw",
            "stated_fom_eur_per_kw_year",
            "stated_vom_eur_per_mwh",
            "annual_value_eur_per_mw",
            "marginal_value_eur_per_mwh",
            "share_from",
            "share_to",
            "max_share",
            "note",
            *(f"{NO_FARM}{name}" for name in NO_FARM_VARIABLES),
        ]
        table = _table(of_the_system(self.dataset), ["share"], columns)
        table = table[table["status"] != ""].reset_index(drop=True)
        return table.rename(columns={"awe_technology": "technology"})

    @property
    @_by_period
    def value_split(self) -> pd.DataFrame:
        """The parts that add up to the MSV at each share."""
        table = self._solved(of_the_system(self.dataset), ["share"], ["msv_meur_per_mw", *SPLIT])
        return table.rename(columns={"awe_technology": "technology"})

    @property
    @_by_period
    def break_even(self) -> pd.DataFrame:
        """The cost at which each AWE capacity is the optimum, and the share that results."""
        columns = [
            "awe_share",
            "status",
            "system_cost_eur",
            "awe_capacity_mw",
            "cost_meur_per_mw",
            "allowed_capex_meur_per_mw",
            "annual_value_eur_per_mw",
            "note",
            "target_share",
            "allowed_lcoe_eur_per_mwh",
        ]
        table = _table(of_the_system(self.dataset), ["point"], columns, BREAK_EVEN)
        names = {"awe_technology": "technology", "awe_share": "share"}
        names["cost_meur_per_mw"] = "break_even_meur_per_mw"
        table = table[table["status"] != ""].drop(columns="point").rename(columns=names)
        return table.reset_index(drop=True)

    @property
    @_by_period
    def capacity(self) -> pd.DataFrame:
        """What is built at each share."""
        return self._solved(
            self.dataset,
            ["share", "technology"],
            ["capacity_mw", "storage_size_mwh", "charge_capacity_mw"],
        )

    @property
    @_by_period
    def energy(self) -> pd.DataFrame:
        """What each technology delivers in a year at each share, and at what price."""
        columns = ["energy_mwh", "curtailed_mwh", "charged_mwh"]
        columns += ["capture_price_eur_per_mwh", "value_factor"]
        return self._solved(self.dataset, ["share", "technology"], columns)

    @property
    @_by_period
    def class_values(self) -> pd.DataFrame:
        """What one more MW of AWE is worth in each wind class at each share, and why."""
        parts = ("class_value", "energy_value", "profile_value", "land_rent")
        columns = [
            "class_break_even_meur_per_mw",
            *(f"{part}_eur_per_mw_year" for part in parts),
            "land_rent_eur_per_km2",
            "class_awe_capacity_mw",
            "smoothing_cost_eur_per_mw_year",
            "connection_cost_eur_per_mw_year",
            "firm_value_eur_per_mw_year",
        ]
        table = self._solved(self.dataset, ["share", "wind_class"], columns)
        return self.with_class_names(table.rename(columns={"awe_technology": "technology"}))

    @property
    @_by_period
    def balance(self) -> pd.DataFrame:
        """Each region's demand, trade, emissions and prices at each share."""
        return self._solved(with_balance(self.dataset), ["share"], BALANCE)

    @property
    @_by_period
    def trade(self) -> pd.DataFrame:
        """Each link's capacity, and what is sent over it each way, at each share."""
        columns = ["link_capacity_mw", "sent_forward_mwh", "sent_back_mwh"]
        table = self._solved(of_the_system(self.dataset), ["share", "link"], columns).drop(
            columns="region"
        )
        links = self.scenario.links
        for end, column in enumerate(("from_region", "to_region")):
            table.insert(3 + end, column, [links[name].regions[end] for name in table["link"]])
        return table

    @property
    @_by_period
    def indicators(self) -> pd.DataFrame:
        """Full-load hours, downtime, evenness and likeness of each profile."""
        return self.with_class_names(indicator_table(self.dataset, self.scenario))

    def name_of_class(self, region: str, number: int) -> str | None:
        """Give the name that a wind class has from the scenario, or from its bus."""
        if network := self.manifest.get("network"):
            return str(network["sites"]["bus"][number - 1])
        return self.manifest.get("class_names", {}).get(region, {}).get(str(number))

    def with_class_names(self, table: pd.DataFrame) -> pd.DataFrame:
        """Add each row's `class_name`, which is like "class 3" where it was given none."""
        names = [
            None if pd.isna(at) else self.name_of_class(region, int(at)) or f"class {at:g}"
            for region, at in zip(table["region"], table["wind_class"], strict=True)
        ]
        return table.assign(class_name=names)

    def _solved(
        self, dataset: xr.Dataset, dimensions: list[str], columns: list[str]
    ) -> pd.DataFrame:
        """Tabulate the points that have a solution, with their capacity if it was asked for."""
        if self.scenario.study.awe_capacities_mw:
            columns = [*columns, "awe_capacity_mw"]
        return _table(dataset, dimensions, columns).dropna(subset=columns[0]).reset_index(drop=True)


def _study_table(name: str) -> property:
    return property(
        lambda results: results.studies.get(name, pd.DataFrame()),
        doc=f"The table of {name}.csv; empty where the scenario does not ask for it.",
    )


for _name in STUDY_TABLES:
    setattr(Results, _name, _study_table(_name))


def _table(
    dataset: xr.Dataset, dimensions: list[str], columns: list[str], prefix: str = ""
) -> pd.DataFrame:
    dimensions = ["region", "awe_technology", *dimensions]
    if not set(dimensions) <= set(dataset.dims):
        return pd.DataFrame(columns=dimensions + columns)
    table = tabulate(dataset, dimensions, [prefix + name for name in columns])
    return table.set_axis(dimensions + columns, axis=1)
