"""A pathway's periods: the keys that may change between them, and what must stay the same."""

from collections.abc import Mapping
from typing import Any

from kitevalue.errors import suggestion
from kitevalue.inputs.overrides import dotted
from kitevalue.readers.document import Document
from kitevalue.schema.pathway import Pathway
from kitevalue.schema.scenario import AwePlant, Scenario

_FIXED = (
    *("format", "time", "pathway", "study", "solver", "outlines"),
    "finance.interest_rate",
)


def read_pathway(document: Document, content: dict[str, Any]) -> Pathway | None:
    """Validate the pathway's own keys. Those that it changes are checked with each period."""
    if content.get("pathway") is None:
        return None
    pathway = document.validated(Pathway, content["pathway"], ["pathway"])
    for year, changes in pathway.changes.items():
        place: list[str | int] = ["pathway", "changes", year]
        if year not in pathway.periods:
            periods = ", ".join(map(str, pathway.periods))
            raise document.error(
                place, f"no period begins in {year}; add it to `periods`, or choose from {periods}"
            )
        for key in dotted(changes):
            if (first := key.partition(".")[0]) not in Scenario.model_fields:
                hint = suggestion(first, Scenario.model_fields)
                raise document.error(place, f"'{key}' is no key of a scenario; {hint}")
            region = key.split(".")[1] if first == "regions" and "." in key else None
            if (
                region
                and isinstance(regions := content.get("regions"), dict)
                and region not in regions
            ):
                hint = suggestion(region, map(str, regions))
                raise document.error(place, f"there is no region '{region}'; {hint}")
            if f"{key}.".startswith(tuple(f"{fixed}." for fixed in _FIXED)):
                raise document.error(
                    place, f"{key} must be the same in all periods; set it outside `changes`"
                )
    return pathway


def require_alike(document: Document, scenarios: Mapping[int, Scenario]) -> None:
    """Refuse periods that differ in their regions or their AWE designs."""
    (_, first), *later = scenarios.items()
    for year, scenario in later:
        for noun, names, others in (
            ("region", first.regions, scenario.regions),
            ("AWE design", first.plants(AwePlant), scenario.plants(AwePlant)),
        ):
            if differing := sorted(names.keys() ^ others.keys()):
                raise document.error(
                    ["pathway", "changes", year],
                    f"the {noun} '{differing[0]}' must be there in all periods; list it from the "
                    "start, and use `max_growth_mw: 0` for what may not be built",
                )
