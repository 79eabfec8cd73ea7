"""Everything that a scenario names: read, checked and aligned to the model's steps.

Loading goes from the cheap to the costly, so that a bad scenario is refused at once: first its
keys, then the model's size, and only then the units and the weather, with their slow imports.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kitevalue.inputs.files import InputFiles
from kitevalue.inputs.fleet import with_fleet
from kitevalue.inputs.in_memory import Source
from kitevalue.inputs.missing_files import require_files
from kitevalue.inputs.model_size import timeline_of
from kitevalue.inputs.scenario import ScenarioFile, load_scenario
from kitevalue.inputs.time.timeline import Timeline
from kitevalue.runtime.cache import Cache
from kitevalue.schema.network import NETWORK
from kitevalue.schema.scenario import Scenario

if TYPE_CHECKING:
    from awe_profiles.awe_unit import AweUnit
    from awe_profiles.turbine import Turbine
    from kitevalue.inputs.farm.loading import FarmInputs
    from kitevalue.inputs.network.loading import NetworkInputs
    from kitevalue.inputs.regions import RegionInputs

Rules = Callable[[Any, Any], None]  # PyPSA's `extra_functionality`, of a network and its snapshots


@dataclass(frozen=True)
class Inputs:
    source: ScenarioFile
    files: InputFiles
    timeline: Timeline
    regions: dict[str, "RegionInputs"]
    wings: dict[str, "AweUnit"]  # by technology
    turbines: dict[str, "Turbine"]
    farms: dict[str, "FarmInputs"]
    outlines: dict[str, str]  # by region, as well-known text; empty without a map
    network: "NetworkInputs | None" = None
    rules: Rules | None = None
    periods: dict[int, "Inputs"] = field(default_factory=dict)  # of a pathway; these are its first

    @property
    def scenario(self) -> Scenario:
        return self.source.scenario

    @property
    def each(self) -> list["Inputs"]:
        """Those of each period, or else these alone."""
        return list(self.periods.values()) or [self]

    def in_period(self, period: int | None) -> "Inputs":
        return self if period is None else self.periods[period]


def load_inputs(
    source: Source,
    overrides: Mapping[str, Any],
    cache: Cache | None = None,
    rules: Rules | None = None,
) -> Inputs:
    files = InputFiles(Path(), cache=cache or Cache())
    loaded = load_scenario(source, overrides, cache=files.cache)
    if rules is not None and not (loaded.scenario.network and callable(rules)):
        raise loaded.document.error(
            [], "extra_functionality must be a function, and the scenario must name a `network`"
        )
    return inputs_of(loaded, files, rules)


def inputs_of(source: ScenarioFile, known: InputFiles, rules: Rules | None = None) -> Inputs:
    """Read what a scenario names. Files that are `known` are not read again, and others join it."""
    if not source.periods:
        return _read(source, known, None, rules)
    periods = {
        year: _read(with_fleet(one, _files_of(one, known), year, source), known, year, rules)
        for year, one in source.periods.items()
    }
    first, *later = periods.values()
    for inputs in () if first.network else later:
        _require_same_shape(first, inputs)
    whole = ScenarioFile.of_periods({year: inputs.source for year, inputs in periods.items()})
    return replace(first, source=whole, periods=periods)


def _require_same_shape(first: Inputs, later: Inputs) -> None:
    """Refuse a period with other steps, or with other wind classes for the vintages to stand in."""
    error = later.source.document.error
    if later.timeline.key != first.timeline.key:
        raise error(
            ["time"],
            f"the demand runs from {later.timeline}, but at first from {first.timeline}; give all "
            "periods the same steps with time.start, time.end and time.step_hours",
        )
    for name, region in later.regions.items():
        if region.placements != first.regions[name].placements:
            raise error(
                ["regions", name],
                "the wind classes differ from those of the first period; keep their number and "
                "placements, and list their technologies from the start with `max_growth_mw: 0`",
            )


def _files_of(source: ScenarioFile, known: InputFiles) -> InputFiles:
    folder = source.document.path.parent / Path(source.scenario.data_folder).expanduser()
    return replace(known, folder=folder, tables=source.document.tables)


def _read(
    source: ScenarioFile, known: InputFiles, period: int | None, rules: Rules | None
) -> Inputs:
    document, scenario, files = source.document, source.scenario, _files_of(source, known)
    require_files(document, scenario, files)
    for path in (
        document.path,
        *(path for origin in source.origins.values() for path in origin.paths),
    ):
        if not path.is_dir():  # a network's folder may stand for the scenario
            files.record(path)
    if scenario.network:
        return _checked(_with_network(source, files, period, rules))
    timeline = timeline_of(source, files)

    from kitevalue.inputs.map_outlines import read_map_outlines
    from kitevalue.inputs.regions import RegionReader
    from kitevalue.inputs.wind_units import read_wind_units

    outlines = read_map_outlines(scenario, files)
    units, reader = read_wind_units(source, files), RegionReader(source, files, timeline)
    regions = {name: reader.region(name) for name in scenario.regions}
    inputs = _checked(Inputs(source, files, timeline, regions, *units, outlines))
    files.warn_of_mixed_clocks()
    return inputs


def _checked(inputs: Inputs) -> Inputs:
    from kitevalue.inputs.operation import check_operation

    check_operation(inputs)
    return inputs


def _with_network(
    source: ScenarioFile, files: InputFiles, period: int | None, rules: Rules | None
) -> Inputs:
    from kitevalue.inputs.network.loading import load_network
    from kitevalue.inputs.regions import RegionInputs
    from kitevalue.inputs.wind_units import read_wind_units

    units, network = read_wind_units(source, files), load_network(source, files, period)
    regions = {NETWORK: RegionInputs(network.series, [wind.weather for wind in network.winds])}
    return Inputs(source, files, network.snapshots.timeline, regions, *units, {}, network, rules)
