"""Whether the wing is an idealised one, and how far from it the one that was built falls."""

from collections.abc import Iterator

import pandas as pd

from kitevalue.report.run.view import Design, RunView

_OPTIMAL = "It flies the best possible orbit at all times, so its output is an upper bound."
_ORIGINS = {
    "idealised": f"is an idealised design that was never built. {_OPTIMAL}",
    "built": f"has the figures of a wing that was built, but not its control. {_OPTIMAL}",
    "own": (
        "is a wing with the scenario's own figures, and this study cannot tell whether it was "
        f"built. {_OPTIMAL}"
    ),
    "curve": (
        "is known only by the power curve that was given, and this study cannot tell whether that "
        "was measured or idealised."
    ),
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
    if len(curve := _curve(design)):
        yield f"'{name}' {_ORIGINS[curve['origin'].iloc[0]]}"
        if regions := _regions_with_profiles(design):
            yield f"In {', '.join(regions)} it has the profiles that were given instead."
        yield from _shortfall(design)
    elif _regions_with_profiles(design) and name not in manifest["flight"]:
        yield f"'{name}' {_GIVEN}"
    else:  # results of an early release, which has the wing's own words only
        yield next((text for text in manifest["assumptions"] if text.startswith(f"'{name}': ")), "")
        yield _OPTIMAL if name in manifest["flight"] else ""
        yield f"These results do not set '{name}' beside a wing that was built; a new run would."


def beside_the_built_one(results: RunView) -> Iterator[str]:
    if any(list(_shortfall(design)) for design in results.designs):
        yield (
            "The M600 is a rigid wing with generators on board, which Makani built and flew. Here "
            "it flies the best possible orbit, so a real one would give less than this."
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


def _shortfall(design: Design) -> Iterator[str]:
    record, gaps = design.results.manifest.get("units", {}).get(design.name, {}), list[str]()
    for key, measure in _RATIOS.items():
        if key in record:
            gap, energy = round(100 * (record[key] - 1)), "" if gaps else " energy"
            size = f"{abs(gap):,} % {'more' if gap > 0 else 'less'}" if gap else "as much"
            gaps.append(f"{size}{energy} {measure}")
    if gaps:
        both = ", and ".join(gaps)
        yield f"In the same wind the M600, a wing that was built, gives about {both}."
    if len(gaps) > 1:
        yield "A wing with a larger generator for its size does worse on the first measure."
