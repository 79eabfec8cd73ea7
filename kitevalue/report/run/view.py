"""A run's results with what its report derives from them, as a whole and for each AWE design."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from kitevalue.report.amounts import BY_CAPACITY, BY_SHARE, Scale
from kitevalue.report.drawing import stacked, technology_colours
from kitevalue.report.labels import USUAL_PLACEMENTS, Labels, labels_of
from kitevalue.report.system_size import Units
from kitevalue.report.wording import ends, listed
from kitevalue.results.dataset import of_the_system
from kitevalue.results.run import Results
from kitevalue.schema.cost_set import is_money
from kitevalue.schema.scenario import ALL_REGIONS, AwePlant, Plant, TurbinePlant
from system_model.parameters import capital_recovery_factor
from system_model.steps import HOURS_PER_YEAR


class RunView(Results):
    """The same results, with the facts and phrases that several sections need.

    Most sections are made for one year, and read a pathway through `by_period`.
    """

    @classmethod
    def of(cls, results: Results) -> Self:
        if isinstance(results, cls):
            return results
        return cls(**{field.name: getattr(results, field.name) for field in fields(results)})

    @property
    def by_period(self) -> dict[int | None, Self]:
        """Each period of a pathway or, under `None`, the year that stands alone."""
        return {period: self.in_period(period) for period in self.periods} or {None: self}

    @property
    def first_period(self) -> Self:
        return next(iter(self.by_period.values()))

    @property
    def vintages(self) -> dict[str, dict[Any, "Design"]]:
        """Each design by its name, and then by the key of `by_period` in which it is built."""
        found: dict[str, dict[Any, Design]] = {}
        for period, year in self.by_period.items():
            for design in year.designs:
                found.setdefault(design.name, {})[period] = design
        return found

    @property
    def is_myopic(self) -> bool:
        return self.scenario.pathway is not None and self.scenario.pathway.foresight == "myopic"

    @property
    def scale(self) -> Scale:
        return BY_CAPACITY if self.scenario.study.awe_capacities_mw else BY_SHARE

    @property
    def measure(self) -> str:
        """The name of the value in `msv`. At a capacity, the two curves are one."""
        return "MSV" if self.scale is BY_SHARE else "break-even cost"

    @cached_property
    def designs(self) -> list["Design"]:
        points = self.break_even
        return [
            Design(self, name, msv, points[points["technology"] == name])
            for name, msv in self.msv.groupby("technology", sort=False)
            if name in self.scenario.plants(AwePlant)
        ]

    @property
    def ranked_designs(self) -> list["Design"]:
        """The designs whose first megawatt has an allowed LCOE, from the highest down."""
        valued = [design for design in self.designs if pd.notna(design.allowed_lcoe_eur_per_mwh)]
        return sorted(valued, key=lambda design: -design.allowed_lcoe_eur_per_mwh)

    @property
    def shared_turbine_costs(self) -> dict[str, float]:
        """The turbines' costs in M€/MW if all designs share them, as with equal lives."""
        first, *others = (design.turbine_costs for design in self.designs)
        return first if all(costs == first for costs in others) else {}

    @property
    def kinds(self) -> dict[str, str]:
        own = {name: plant.kind for name, plant in self.plants.items()}
        return {
            name: kind
            for name, kind in self.network_record.get("kinds", {}).items()
            if name not in own
        } | own

    @cached_property
    def labels(self) -> Labels:
        kinds = self.kinds
        given = {name: plant.label for name, plant in self.plants.items() if plant.label}
        # Where a usual name is that of an unusual plant, its label would mislead.
        for name, plant in self.plants.items():
            if isinstance(plant, TurbinePlant) and plant.placement != USUAL_PLACEMENTS.get(name):
                kinds[name] = ""
        if any(entry["technology"] == "ccs" for entry in self.cost_parameters):
            given.setdefault("ccs", "gas with carbon capture")
        return labels_of(kinds, given)

    def label(self, name: str) -> str:
        """Name a technology within a sentence."""
        return self.labels.in_sentence(name)

    def title(self, name: str) -> str:
        """Name a technology in a legend or a table."""
        return self.labels.title(name)

    def tab_of(self, design: str) -> str:
        """Title the button that shows a design's sections, where there are several designs."""
        return (
            self.title(design)
            if len(self.scenario.plants(AwePlant)) > 1 and design in self.kinds
            else ""
        )

    def case_label(self, case: str) -> str:
        """Name a pathway, which the results call "without AWE" or like "with kite"."""
        name = case.removeprefix("with ")
        return f"with {self.label(name)}" if name in self.plants and name != case else case

    def stacked(self, values: pd.DataFrame, y_title: str, x_axis: str | Scale) -> go.Figure:
        """Stack a column for each technology, with its title and its colour."""
        colours = {self.title(name): colour for name, colour in self.colours.items()}
        return stacked(values.rename(columns=self.title), y_title, colours, x_axis)

    @property
    def network_record(self) -> dict[str, Any]:
        """What the manifest records of a PyPSA network; empty for a scenario of regions."""
        return dict(self.manifest.get("network", {}))

    @property
    def plants(self) -> dict[str, Plant]:
        """The technologies of all periods, each with the parameters of the last that has it."""
        scenarios = (year.scenario for year in self.by_period.values())
        return {name: plant for one in scenarios for name, plant in one.technologies.items()}

    @property
    def colours(self) -> dict[str, str]:
        """Each technology's colour, which it keeps through the periods of a pathway."""
        kinds = {
            name: plant["kind"]
            for period in self.manifest.get("periods", {}).values()
            for name, plant in period["scenario"]["technologies"].items()
        }
        colours = technology_colours(kinds | self.kinds)
        return {name: colours[name] for name in self.kinds}

    @property
    def stores(self) -> list[str]:
        """The technologies that give back what others generated, which must not count twice."""
        of_network = [
            name for name, kind in self.network_record.get("kinds", {}).items() if kind == "storage"
        ]
        return of_network + [name for name, plant in self.plants.items() if plant.stores_energy]

    @cached_property
    def units(self) -> Units:
        """The units of sentences and tables, which suit the regions' demand."""
        dataset = self.first_period.dataset
        demands_mwh = xr.dot(dataset["demand_mw"], dataset["annual_hours"], dim="time").data
        sizes_mw = demands_mwh[demands_mwh > 0] / HOURS_PER_YEAR
        return Units(sizes_mw.sum(), sizes_mw.min())

    @property
    def has_several_regions(self) -> bool:
        return len(self.scenario.regions) > 1

    @property
    def scope(self) -> str:
        """The region of whose demand AWE has its share."""
        if self.network_record:
            return "the network"
        region = of_the_system(self.dataset)["region"].item()
        return "all regions" if self.has_several_regions and region == ALL_REGIONS else str(region)

    @property
    def time_span(self) -> str:
        """The time that the model covers, and its steps, in words."""
        hours = self.first_period.dataset["duration_hours"].isel(region=0).to_numpy()
        if len(years := self.scenario.time.weather_years) > 1:
            span = f"{len(years)} years of weather ({listed(map(str, sorted(years)))})"
        else:
            start = pd.Timestamp(self.dataset["time"].data[0])
            days = float(f"{hours.sum() / 24:.4g}")
            weather = "" if self.repeated_files else " of weather"  # it may be another year's
            span = (
                f"{days:,g} day{'' if days == 1 else 's'}{weather} from {start.day} {start:%B %Y}"
            )
        return f"{span}, in steps of {hours.max():.4g} h"

    @property
    def repeated_files(self) -> list[str]:
        """The files whose one year is repeated in each year of the study."""
        regions = [
            year.scenario.model_dump(include={"regions", "network"})
            for year in self.by_period.values()
        ]
        return list(dict.fromkeys(_repeated_files(regions)))

    @property
    def cost_parameters(self) -> list[dict[str, Any]]:
        """The parameters from cost sets, in a pathway with the `periods` in which each holds.

        Early releases had one set, with one price year.
        """
        found: dict[tuple[tuple[str, Any], ...], list[str]] = {}
        for period, year in self.by_period.items():
            cost_set = year.manifest["cost_set"]
            for entry in cost_set["figures"] if cost_set else ():
                filled = {"price_year": cost_set["price_year"], "set": ""} | entry
                found.setdefault(tuple(filled.items()), []).append(str(period))
        return [
            dict(entry) | ({"periods": ", ".join(periods)} if self.periods else {})
            for entry, periods in found.items()
        ]

    @property
    def cost_sources(self) -> dict[str, str]:
        """The references of the cost sets of all periods, by name."""
        sets = filter(None, (year.manifest["cost_set"] for year in self.by_period.values()))
        return {name: text for cost_set in sets for name, text in cost_set["sources"].items()}

    @property
    def price_years(self) -> list[str]:
        """The price years of all costs, which may include "unknown"."""
        costs = [
            entry for entry in self.cost_parameters if is_money(entry["key"]) and entry["value"]
        ]
        years = {entry["price_year"] for entry in costs} | {self.scenario.finance.price_year}
        return sorted(map(str, years - {None} or ["unknown"]))

    @property
    def rivals(self) -> str:
        """What becomes of the other designs while one is valued, in words."""
        if self.scenario.study.awe_designs == "competing":
            return "with the others free to be built at their stated costs"
        return "with the others left out"

    def at_amount(self, amount: float) -> str:
        """Start a sentence about the system with one amount of AWE."""
        if not self.designs:
            return "Without AWE"
        if not amount:
            return "Without new AWE"
        if self.scale is BY_CAPACITY:
            return f"With {self.scale.short(amount)} of new AWE"
        return f"At {self.scale.named(amount)}"

    def scale_of(self, study: str) -> Scale:
        """Tell how a study of one point asks for it, which need not be as the curves do."""
        capacity_mw = getattr(getattr(self.scenario.study, study), "capacity_mw", None)
        return BY_SHARE if capacity_mw is None else BY_CAPACITY

    def with_design(self, design: str) -> str:
        """End a heading, so that it tells one design's section from another's."""
        return f" with {self.label(design)}" if len(self.designs) > 1 else ""

    def class_name(self, row: dict[str, Any]) -> str:
        """Label a row's wind class, with its region where there are several."""
        region, number = row.get("region", self.scenario.region_names[0]), int(row["wind_class"])
        name = self.name_of_class(region, number)
        if self.network_record:
            return f"bus '{name}'"
        if not self.has_several_regions:
            return name or f"class {number}"
        return f"{name} in {region}" if name else f"class {number} of {region}"

    def at_class(self, row: dict[str, Any]) -> str:
        """Place something in a row's wind class, like "at Aalborg" or "in wind class 3"."""
        if self.network_record:
            return f"at the {self.class_name(row)}"
        is_named = self.name_of_class(row["region"], int(row["wind_class"]))
        return f"{'at' if is_named else 'in wind'} {self.class_name(row)}"


@dataclass(frozen=True)
class Design:
    """One AWE technology's part of a run's tables."""

    results: RunView
    name: str
    msv: pd.DataFrame
    break_even: pd.DataFrame

    @property
    def label(self) -> str:
        return self.results.label(self.name)

    @property
    def title(self) -> str:
        return self.results.title(self.name)

    @property
    def valued(self) -> pd.DataFrame:
        """The amounts that have an MSV."""
        return self.msv.dropna(subset="msv_meur_per_mw")

    @property
    def curve(self) -> pd.DataFrame:
        """The points that have a break-even cost."""
        return self.break_even.dropna(subset="break_even_meur_per_mw")

    @property
    def headline(self) -> list[dict[str, Any]]:
        """The lowest and the highest point that was asked for, or else that at the land's limit."""
        asked = self.curve.dropna(subset="target_share")
        return ends(asked if len(asked) > 1 else self.curve)

    @property
    def first_megawatt(self) -> dict[str, Any] | None:
        """The point of the break-even curve with no AWE yet, if that was solved."""
        return next(iter(self.curve[self.curve["share"] < 1e-9].to_dict("records")), None)

    @property
    def allowed_lcoe_eur_per_mwh(self) -> float:
        """That of the first megawatt, or NaN if these results lack it."""
        return float((self.first_megawatt or {}).get("allowed_lcoe_eur_per_mwh", "nan"))

    @property
    def cost_gaps(self) -> pd.DataFrame:
        """Its rows of `cost_gap`, with the capacity of each; none if it has no cost."""
        if (table := self.results.cost_gap).empty:
            return table
        rows = table[table["technology"] == self.name]
        return rows.merge(self.msv[["share", "awe_capacity_mw"]], "left")

    @property
    def cost_gap(self) -> dict[str, Any] | None:
        """The row of the lowest amount that has a gap on the break-even curve."""
        rows = self.cost_gaps.to_dict("records")
        return next((row for row in rows if pd.notna(row.get("break_even_gap_eur_per_mwh"))), None)

    @property
    def site_values_meur_per_mw(self) -> pd.Series:
        """What the first megawatt may cost in each wind class, after the rent of its land."""
        table = self.classes
        first = table[table["share"] < 1e-9]
        names = [self.results.class_name(row) for row in first.to_dict("records")]
        return first["class_break_even_meur_per_mw"].set_axis(names)

    @property
    def has_named_sites(self) -> bool:
        places = self.classes[["region", "wind_class"]].itertuples(index=False)
        return all(self.results.name_of_class(region, int(number)) for region, number in places)

    @property
    def rating_kw(self) -> float | None:
        """The rating of one unit, to which its megawatts refer; None for given profiles."""
        if (table := self.results.power_curves).empty:
            return None
        rows = table[(table["technology"] == self.name) & (table["origin"] != "reference")]
        return float(rows["rated_power_kw"].iloc[0]) if len(rows) else None

    @property
    def rating_basis(self) -> str | None:
        """What that rating is: `generator`, `cycle_mean` or `nameplate`."""
        return self.results.manifest.get("units", {}).get(self.name, {}).get("rating_basis")

    @property
    def rival_costs(self) -> dict[str, float]:
        """The costs of the turbines of its own placement or, if there are none, of all."""
        costs, plants = self.turbine_costs, self.results.scenario.plants(TurbinePlant)
        alike = [name for name, plant in plants.items() if plant.placement == self.plant.placement]
        return {name: cost for name, cost in costs.items() if name in alike} or costs

    @property
    def turbine_ratios(self) -> dict[str, float]:
        """The break-even cost of the first megawatt over the cost of each rival turbine."""
        if not (first := self.first_megawatt):
            return {}
        allowed = first["break_even_meur_per_mw"]
        return {name: allowed / cost for name, cost in self.rival_costs.items() if cost > 0}

    @property
    def turbine_costs(self) -> dict[str, float]:
        """Each turbine's cost in M€/MW, discounted over the life of this design."""
        if "turbine_cost_meur_per_mw" not in self.results.dataset:
            return {}
        costs = of_the_system(self.results.dataset).squeeze("region")["turbine_cost_meur_per_mw"]
        return dict(costs.sel(awe_technology=self.name).to_series().dropna())

    @property
    def plant(self) -> AwePlant:
        return self.results.scenario.plants(AwePlant)[self.name]

    @property
    def as_sited(self) -> list[Any]:
        """Its plant in each region in which it is valued, with that region's changes."""
        scenario = self.results.scenario
        if scenario.network:
            return [self.plant]
        hosts = scenario.hosts(self.name).keys() & self.build_limits_mw.keys()
        return [scenario.plants_in(name)[self.name] for name in scenario.regions if name in hosts]

    @property
    def cost_of_capital(self) -> float:
        return float(self.as_sited[0].cost_of_capital(self.results.scenario.finance.interest_rate))

    @property
    def annuity(self) -> float:
        return capital_recovery_factor(self.cost_of_capital, self.as_sited[0].life_years)

    @property
    def stated_capex_meur_per_mw(self) -> float | None:
        """Its capital cost, if it states one and no region changes that."""
        return (self.uniform_parameter("capex_eur_per_kw") or 0) / 1e3 or None

    def uniform_parameter(self, key: str) -> Any:
        """Give a parameter of its plant, or None if any region changes it."""
        regions = self.results.scenario.regions.values()
        is_changed = any(key in (region.technologies.get(self.name) or ()) for region in regions)
        return None if is_changed else getattr(self.plant, key)

    @property
    def build_limits_mw(self) -> dict[str, float | None]:
        """Its `max_build_mw` in each region in which it is valued."""
        scenario, limits = self.results.scenario, {}
        if scenario.network:
            return dict.fromkeys(scenario.region_names, self.plant.max_build_mw)
        for name, region in scenario.regions.items():
            changes = region.technologies.get(self.name, {})
            if changes is not None and scenario.study.awe_region in (None, name):
                limits[name] = changes.get("max_build_mw", self.plant.max_build_mw)
        return limits

    @property
    def classes(self) -> pd.DataFrame:
        """Its value and its wind in each class in which it may be built, at each amount."""
        table = self.results.class_values
        table = table[table["technology"] == self.name]
        open_regions = [name for name, limit in self.build_limits_mw.items() if limit != 0]
        table = table[table["region"].isin(open_regions)]
        keys = ["region", "technology", "wind_class", "class_name"]
        return table.merge(self.results.indicators.dropna(subset="wind_class"), on=keys)


def _repeated_files(node: Any) -> Iterator[str]:
    if isinstance(node, dict) and node.get("repeat") and isinstance(node.get("file"), str):
        yield node["file"]
    if isinstance(node, dict | list | tuple):
        for child in node.values() if isinstance(node, dict) else node:
            yield from _repeated_files(child)
