"""The names of a region's wind classes, which come from those of its sites."""

from collections import defaultdict

from kitevalue.inputs.loading import Inputs

_MOST_NAMES = 3  # a class of more sites keeps its number


def class_names(inputs: Inputs, region: str) -> dict[int, str]:
    """Name each class that consists of a few sites, all of which have a name."""
    if inputs.network:
        return {}
    members: dict[int, list[str | None]] = defaultdict(list)
    for number, wind_class in enumerate(inputs.scenario.regions[region].wind_classes, 1):
        members[number].append(wind_class.name)
    for weather in inputs.regions[region].sites:
        for number in set(weather.cells["wind_class"].data.tolist()):
            members[number].append(getattr(weather.entry, "name", None))  # a grid has none
    return {
        number: " + ".join(map(str, names))
        for number, names in sorted(members.items())
        if all(names) and len(names) <= _MOST_NAMES
    }
