"""The wings, turbines and farms that a scenario's technologies name."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from awe_profiles.awe_unit import AweUnit
from awe_profiles.farm.units.power_curve import missing_farm_keys
from awe_profiles.power_curve import PowerCurve
from awe_profiles.turbine import Turbine
from kitevalue.inputs.farm.loading import FarmInputs, load_farm
from kitevalue.inputs.files import InputFiles
from kitevalue.inputs.overrides import dotted
from kitevalue.inputs.scenario import ScenarioFile
from kitevalue.inputs.units import read_wing
from kitevalue.readers.document import Document, read_document
from kitevalue.schema.scenario import AwePlant, TurbinePlant


def read_wind_units(
    source: ScenarioFile, files: InputFiles
) -> tuple[dict[str, AweUnit], dict[str, Turbine], dict[str, FarmInputs]]:
    """Read the wings, the turbines and the farms, each by the name of its technology."""
    document, cached = source.document, files.cache.get_or_compute
    designs, wings, turbines, farms = source.scenario.plants(AwePlant), {}, {}, {}
    for name, awe in designs.items():
        if awe.wing is not None:
            wings[name] = _limited_wing(document, files, name, awe)
    for name, plant in source.scenario.plants(TurbinePlant).items():
        keys = ["technologies", name, "turbine"]
        path = files.record(document.locate(keys, "turbine", plant.turbine))
        turbines[name] = cached("turbine", path, partial(read_document, path, Turbine))
    for name, awe in designs.items():
        if awe.farm is not None:
            load = partial(_named_farm, document, name, awe.farm, wings.get(name))
            farms[name] = cached("farm", (awe.farm, wings.get(name)), load)
            files.hashes.update(farms[name].hashes)
    return wings, turbines, farms


def changed_wing(
    document: Document, files: InputFiles, name: str, awe: AwePlant, limits: Mapping[str, Any]
) -> AweUnit:
    """Read a technology's wing with its `wing_changes`, and with these limits on its orbit."""
    path = files.record(document.locate(["technologies", name, "wing"], "wing", str(awe.wing)))
    beside, changes = replace(files, folder=document.path.parent), dotted(awe.wing_changes)
    changes |= limits
    return files.cache.get_or_compute(
        "wing", (path, changes), partial(read_wing, path, beside, changes)
    )


def _limited_wing(document: Document, files: InputFiles, name: str, awe: AwePlant) -> AweUnit:
    wing = changed_wing(document, files, name, awe, {})
    for key in awe.orbit_limits:
        if key in awe.wing_changes:
            raise document.error(["technologies", name, key], "wing_changes has it too; keep one")
        if not wing.is_solved:
            raise document.error(
                ["technologies", name, key],
                "a power curve has no orbit that could be changed; remove this, and give a curve "
                "that holds it",
            )
    return changed_wing(document, files, name, awe, awe.orbit_limits)


def _named_farm(document: Document, name: str, farm: str, wing: AweUnit | None) -> FarmInputs:
    """Load a technology's farm, with the technology's wing in place of the farm file's unit."""
    keys = ["technologies", name, "farm"]
    inputs = load_farm(document.locate(keys, "farm", farm), {})
    plan, refusal = inputs.plan, partial(document.error, keys)
    if plan.climate.is_steady:
        raise refusal(
            "this farm has one steady wind, which gives no wake loss for a year; give it a rose "
            "or a file"
        )
    searched = plan.search and (plan.search.flight.given() or plan.search.elevations_deg)
    shortened = plan.spacing.ellipse or plan.spacing.tether == "shortened"
    if searched or shortened or (plan.layout and plan.layout.flights):
        raise refusal(
            f"this farm changes its units' flight, but the profiles of '{name}' would not change "
            "with it; give it one flight, with no search of that and no shortened tether"
        )
    if wing is None:
        return inputs
    if not isinstance(plan.unit, AweUnit):
        raise refusal(
            f"this farm is not of wings, as '{name}' is; write `unit: drag-666kw` or your own "
            "wing in it"
        )
    if isinstance(wing, PowerCurve) and (missing := missing_farm_keys(wing)):
        raise refusal(
            f"in a farm, the curve of '{name}' needs {', '.join(missing)}; give these in its "
            "file, or write `farm: null`"
        )
    return replace(inputs, plan=replace(plan, unit=wing))
