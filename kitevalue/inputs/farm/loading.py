"""Everything that a farm file names, read and checked. To refuse quickly, it imports no solver."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import xarray as xr

from awe_profiles.farm.errors import FarmError
from awe_profiles.farm.limits import require_tractable
from awe_profiles.farm.plan import Plan
from awe_profiles.farm.search.settings import Search
from awe_profiles.farm.units.kinds import Description, adjusted, traits
from kitevalue.inputs.farm.geography import LOCAL
from kitevalue.inputs.farm.ground import Ground, load_ground
from kitevalue.inputs.farm.wind import climate_of, load_prices, load_series
from kitevalue.inputs.files import InputFiles
from kitevalue.inputs.in_memory import Source, open_document
from kitevalue.inputs.overrides import apply_overrides, dotted
from kitevalue.inputs.units import farm_file_unit
from kitevalue.readers.document import Document
from kitevalue.runtime.cache import Cache
from kitevalue.runtime.notes import Notes
from kitevalue.schema.farm import FarmFile
from system_model.parameters import capital_recovery_factor


@dataclass(frozen=True)
class FarmInputs:
    document: Document
    written: dict[str, Any]  # the file's keys, with the overrides
    farm: FarmFile
    plan: Plan
    ground: Ground
    series: xr.Dataset | None
    hashes: dict[str, str]
    notes: Notes


@contextmanager
def located_errors(document: Document) -> Iterator[None]:
    """Add the file and the line to the farm model's errors."""
    try:
        yield
    except FarmError as error:
        raise document.error(error.key.split("."), str(error)) from None


def load_farm(source: Source, overrides: Mapping[str, Any]) -> FarmInputs:
    """Read and check a farm that is given by a path, a bundled name or a mapping."""
    document, overrides = open_document("farm", source, overrides, Cache())
    content = document.content()
    for key, value in overrides.items():
        change_key(content, key, value)
    if isinstance(content.get("sweep"), dict):  # `--set sweep.layout.count=...` nests the key
        content["sweep"] = dotted(content["sweep"])
    return farm_inputs(document, content)


def change_key(content: dict[str, Any], key: str, value: Any, in_file: bool = False) -> None:
    if key.startswith("unit.") and isinstance(content.get("unit"), str):
        content["unit"] = {"base": content["unit"]}  # for which a name alone is short
    apply_overrides(content, {key: value}, in_file)


def farm_inputs(document: Document, content: dict[str, Any]) -> FarmInputs:
    """Check these keys of a farm, and read the files that they name."""
    # A null in the unit must reach its base, to take that one's value away.
    unit_keys = {"unit": content["unit"]} if content.get("unit") is not None else {}
    content = _without_nulls(content) | unit_keys
    farm = document.validated(FarmFile, content)
    files = InputFiles(document.path.parent, tables=document.tables)
    files.record(document.path)
    with located_errors(document):
        unit = farm_file_unit(document, farm.unit, files)
        _check_sections(farm, unit)
        ground = load_ground(document, farm, files)
        if ground.site and not ground.layout:
            require_tractable(unit, ground.site, farm.spacing, farm.search, farm.layout.count)
        series = load_series(farm.wind, files)
        climate = climate_of(farm.wind, series, traits(unit).height_m)
        prices = load_prices(farm.market, climate, files) if farm.market else None
    plan = Plan(
        unit,
        climate,
        capital_recovery_factor(farm.cost.interest_rate, farm.cost.life_years),
        layout=ground.layout,
        site=ground.site,
        pattern=farm.layout.pattern,
        count=farm.layout.count,
        search=farm.search,
        wake=farm.wake,
        spacing=farm.spacing,
        smoothing=farm.smoothing,
        cost=farm.cost,
        substation_m=ground.substation_m,
        units_per_feeder=farm.cables.units_per_feeder,
        cable_slack=farm.cables.slack,
        prices_eur_per_mwh=prices,
        by_steps=farm.wind.evaluation != "table" and not farm.wind.direction_spread_deg,
    )
    return FarmInputs(document, content, farm, plan, ground, series, files.hashes, files.notes)


def _without_nulls(node: Any) -> Any:
    """Drop the keys that are null, so that an override can remove a key."""
    if not isinstance(node, dict):
        return node
    return {key: _without_nulls(value) for key, value in node.items() if value is not None}


def _check_sections(farm: FarmFile, unit: Description) -> None:
    """Refuse sections that are valid alone but contradict each other."""
    search, spacing = farm.search, farm.spacing
    if farm.layout.file is None and farm.site is None:
        raise FarmError(
            "layout", "give the positions as `layout: {file: ...}`, or a site to design them on"
        )
    if farm.crs not in (None, LOCAL) and farm.site and farm.site.rectangle_m:
        raise FarmError(
            "site.rectangle_m", "a rectangle has no place on Earth; give polygon_m, or remove crs"
        )
    if farm.layout.file is not None and search:
        raise FarmError("search", "the layout file gives the positions; remove one of the two")
    if farm.layout.file is not None and spacing.ellipse:
        raise FarmError(
            "spacing.ellipse",
            "ellipses are packed on a site; for given positions write `tether: shortened`",
        )
    if spacing.ellipse or spacing.tether == "shortened":
        if not traits(unit).can_shorten_tether:
            raise FarmError(
                "spacing", "only a unit of kind circular can shorten its tether; remove that"
            )
        if search:
            raise FarmError(
                "search",
                "a search keeps the tether's length in all winds; remove it or the shortening",
            )
    if search:
        _check_search(farm, unit, search)


def _check_search(farm: FarmFile, unit: Description, search: Search) -> None:
    if ranges := search.flight.given():
        adjusted(unit, {name: low for name, (low, _) in ranges.items()}, "search.flight")
    if search.objective == "value" and farm.market is None:
        raise FarmError(
            "search.objective", "a value needs prices; add `market: {price_eur_per_mwh: 60}`"
        )
    if search.objective == "lcoe" and not farm.cost.has_price_for(unit):
        raise FarmError(
            "search.objective", "a levelised cost needs the unit's price; give cost.unit_eur"
        )
    if search.positions and farm.wake.superposition == "chain":
        raise FarmError(
            "wake",
            "chained wakes mean nothing off straight rows; for a search write `superposition: rss`",
        )
    if farm.spacing.rule == "synchronised" and (ranges or search.elevations_deg):
        raise FarmError(
            "spacing.rule", "synchronised units have one given flight; search only their positions"
        )
