"""The costs that a run uses: their sources, their price years and their plausibility."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from kitevalue import bundled
from kitevalue.inputs.cost_years import ChosenSet, set_of_file, set_of_year
from kitevalue.inputs.plants import Origin
from kitevalue.inputs.scenario import ScenarioFile
from kitevalue.runtime.cache import Cache
from kitevalue.runtime.notes import Notes
from kitevalue.schema.cost_set import ValueGroup, is_money
from kitevalue.schema.scenario import Scenario

# Each is wide enough for any technology, and narrow enough to show a factor of a thousand.
_USUAL_COSTS = {
    "capex_eur_per_kw": (10, 50_000, "1.2 M€/MW is 1,200 €/kW"),
    "charge_capex_eur_per_kw": (10, 50_000, "1.2 M€/MW is 1,200 €/kW"),
    "capex_eur_per_kwh": (0, 5_000, "100,000 €/MWh is 100 €/kWh"),
    "fom_eur_per_kw_year": (0.1, 2_000, "40,000 €/MW is 40 €/kW"),
    "fuel_eur_per_mwh": (0.2, 2_000, "0.03 €/kWh is 30 €/MWh"),
}


def cost_record(source: ScenarioFile) -> dict[str, Any] | None:
    """List the values from cost sets for the manifest. The price year is that of the first set."""
    if not source.origins:
        return None
    sets = {origin.paths: origin.chosen for origin in source.origins.values()}
    # Two sets may cite different editions under one name.
    tags = {paths: f" ({chosen.name})" if len(sets) > 1 else "" for paths, chosen in sets.items()}
    return {
        "price_year": next(iter(sets.values())).cost_set.price_year,
        "sources": {
            name + tags[paths]: text
            for paths, chosen in sets.items()
            for name, text in chosen.cost_set.sources.items()
        },
        "figures": [
            {"technology": name, "key": key, "value": group.values[key]}
            | {"set": origin.chosen.name}
            | group.model_dump(exclude={"values"})
            | {"source": group.source + tags[origin.paths]}
            for name, origin, key, group in _used_values(source)
        ],
    }


def cost_notes(source: ScenarioFile) -> Notes:
    """Pass on the cost sets' notes, state the price years, and warn if those are mixed.

    A known and an unknown year within one set raise no warning. A set that follows the period goes
    by its family's name, so that the periods of a pathway give the same notes.
    """
    notes, years = Notes(), dict[str, dict[object, None]]()
    for _, origin, key, group in _used_values(source):
        notes.warn(*filter(None, (origin.chosen.warning, group.warning)))
        if is_money(key) and group.values[key]:
            years.setdefault(origin.chosen.label, {})[group.price_year] = None
    if stated := source.scenario.finance.price_year:
        years["the scenario"] = {stated: None}
    notes.assume(*(note for origin in source.origins.values() for note in origin.cost_set.notes))
    of_sets = {
        origin.chosen.label: origin.cost_set.price_year for origin in source.origins.values()
    }
    main_years = {
        of_sets[name] if of_sets.get(name) in used else next(iter(used))
        for name, used in years.items()
    }
    known = {year for used in years.values() for year in used} - {"unknown"}
    listed = "; ".join(f"{name}: {' and '.join(map(str, used))}" for name, used in years.items())
    if len(known) > 1 or len(main_years) > 1:
        notes.warn(
            f"Price years are mixed ({listed}), and no figure is converted; bring the costs to one "
            "year before you compare them."
        )
    elif years:
        notes.assume(f"The price years of the costs are, in {listed}.")
    return notes


def _used_values(source: ScenarioFile) -> Iterator[tuple[str, Origin, str, ValueGroup]]:
    """Yield each technology and key whose value is from a cost set, and not the scenario's."""
    for name, origin in source.origins.items():
        for entry, key, group in origin.cost_set.provenance():
            if entry == origin.entry and key not in source.written.get(name, {}):
                yield name, origin, key, group


def published_awe_costs(year: int | None) -> pd.DataFrame:
    """List the bundled estimates of AWE's costs for a year, or else for each year that has some.

    The column `year` is the one that an estimate is for: the nearest where the estimates do not
    reach the year asked for, and missing where the source names none.
    """
    figures = ["capex_eur_per_kw", "fom_eur_per_kw_year", "life_years"]
    rows = [
        {"set": chosen.label, "entry": name, "year": chosen.year}
        | {key: keys[key] for key in ("placement", *figures)}
        | {"price_year": chosen.cost_set.price_year}
        for chosen in _bundled_awe_sets(year)
        for name, keys in chosen.cost_set.keys().items()
    ]
    columns = ["set", "entry", "placement", "year", *figures, "price_year"]
    return pd.DataFrame(rows, columns=columns).astype({"year": "Int64"})


def _bundled_awe_sets(year: int | None) -> Iterator[ChosenSet]:
    cache, paths = Cache(), bundled.cost_families()["awe-hopeful"]
    for wanted in paths if year is None else [year]:
        yield set_of_year("awe-hopeful", paths, wanted, cache)
    yield set_of_file(bundled.DATA / "costs/awe-bottom-up.yaml", cache)


def odd_costs(scenario: Scenario) -> list[str]:
    """Warn of costs so far from the usual that they are probably in another unit."""
    assets = [
        item for region in scenario.region_names for item in scenario.plants_in(region).items()
    ]
    notes = [
        f"'{name}' has a {key} of {value:,.10g}, which is far from the usual; check its unit "
        f"({example})."
        for name, asset in (*assets, *scenario.links.items())
        for key, (least, most, example) in _USUAL_COSTS.items()
        if (value := getattr(asset, key, None)) and not least <= value <= most
    ]
    return list(dict.fromkeys(notes))
