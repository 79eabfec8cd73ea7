"""What the wing's power rests on, what its megawatt is, and how the M600 compares with it."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from kitevalue.report.run.view import Design, RunView

_OPTIMAL = "It flies the best possible orbit at all times, so its output is an upper bound."
_ORIGINS = {
    "idealised": f"is an idealised design that was never built. {_OPTIMAL}",
    "built": f"has the airframe of a prototype, but an idealised flight. {_OPTIMAL}",
    "own": (
        "is a wing with the scenario's own figures, and this study cannot tell whether it was "
        f"built. {_OPTIMAL}"
    ),
    "curve": (
        "is known only by the power curve that was given, and this study cannot tell whether that "
        "was measured or idealised."
    ),
}
_CURVES = {
    "measured": "follows a power curve that was measured in flight.",
    "simulated": (
        "follows its maker's own simulation of a unit that has flown. That curve was not measured."
    ),
    "idealised": "follows the computed power curve of an idealised design that was never built.",
}
_RATINGS = {
    "generator": "the rating of its generators, {:,g} kW a unit",
    "cycle_mean": "the highest mean electrical power over a cycle, {:,g} kW a unit",
    "nameplate": "a stated rating of {:,g} kW a unit, which its curve never reaches",
}
_RATIOS = {
    "built_energy_ratio_per_mw": "per megawatt of its rating",
    "built_energy_ratio_per_m2": "per square metre of wing",
}
_GIVEN = (
    "has the output profiles that were given. No wing was flown for them, so this study cannot "
    "tell whether they are of an idealised wing or of one that was built."
)


def origin(design: Design) -> Iterator[str]:
    manifest, name = design.results.manifest, design.name
    label = design.results.labels.of_machine(name)
    if len(curve := _curve(design)):
        record, first = _record(design), curve.iloc[0]
        evidence = record.get("evidence") if first["origin"] == "curve" else None
        yield f"{label} {_CURVES[evidence] if evidence else _ORIGINS[first['origin']]}"
        if basis := record.get("rating_basis"):  # earlier releases did not record it
            yield f"Its megawatts count {_RATINGS[basis].format(first['rated_power_kw'])}."
        if regions := _regions_with_profiles(design):
            yield f"In {', '.join(regions)} it has the profiles that were given instead."
        yield from _shortfall(design)
    elif _regions_with_profiles(design) and name not in manifest["flight"]:
        yield f"{label} {_GIVEN}"
    else:  # results of an early release, which has the wing's own words only
        yield next((text for text in manifest["assumptions"] if text.startswith(f"'{name}': ")), "")
        yield _OPTIMAL if name in manifest["flight"] else ""
        yield f"These results do not set {label} beside the M600; a new run would."


def about_the_m600(results: RunView) -> Iterator[str]:
    if any(list(_shortfall(design)) for design in results.designs):
        yield (
            "The M600 is a rigid wing with generators on board, which Makani built and flew. It "
            "never flew optimal orbits, and those give far more than Makani's own simulation."
        )


def _curve(design: Design) -> pd.DataFrame:
    if (table := design.results.power_curves).empty:
        return table
    return table[(table["technology"] == design.name) & (table["origin"] != "reference")]


def _regions_with_profiles(design: Design) -> list[str]:
    if (network := design.results.scenario.network) and design.name in network.profiles:
        return ["the network"]
    return [
        name
        for name, region in design.results.scenario.regions.items()
        if any(design.name in land.profiles for land in region.wind_classes)
    ]


def _record(design: Design) -> dict[str, Any]:
    return design.results.manifest.get("units", {}).get(design.name, {})


def _shortfall(design: Design) -> Iterator[str]:
    record, gaps = _record(design), list[str]()
    for key, measure in _RATIOS.items():
        if key in record:
            gaps.append(f"{_more_or_less(record[key])}{'' if gaps else ' energy'} {measure}")
    if gaps:
        both = ", and ".join(gaps)
        yield f"In the same wind, the M600's airframe on optimal orbits gives about {both}."
    if len(gaps) > 1:
        yield "A wing with a larger generator for its size does worse on the first measure."
    if (ratio := record.get("makani_energy_ratio_per_mw")) is not None:
        yield (
            f"Beside {design.results.labels.of_machine(design.name)}, the M600 as Makani "
            f"simulated it gives about {_more_or_less(ratio)} energy per megawatt."
        )


def _more_or_less(ratio: float) -> str:
    gap = round(100 * (ratio - 1))
    return f"{abs(gap):,} % {'more' if gap > 0 else 'less'}" if gap else "as much"
