"""powerplantmatching's `powerplants.csv`, which lists closed, running and planned plants alike.

`Capacity` is in MW. `DateOut` is the year during which a plant closes: Grohnde, shut on 31 December
2021, has 2021, and the package's own analyses count a plant in that year. A row may join several
units, and then has the first one's `DateIn` and the last one's `DateOut`.
"""

from collections.abc import Iterator

import pandas as pd

from kitevalue.readers.table import Table

COLUMNS = {"mw": "Capacity", "built": "DateIn", "retires": "DateOut", "mwh": "StorageCapacity_MWh"}
# Each shares its `Fueltype` with plant of quite another kind.
_APART = ("Offshore", "Pumped Storage")


def is_layout(table: Table) -> bool:
    has_its_names = any(map(table.find, ("Fueltype", "DateIn", "DateOut")))
    return bool(has_its_names and table.find("Capacity") and not table.find("mw"))


def usable_units(units: pd.DataFrame) -> pd.DataFrame:
    """Leave out the rows that a user cannot mend, and give the first year in which each is gone."""
    usable = units[units["mw"].notna() & ~(units["retires"] < units["built"])]
    return usable.assign(retires=usable["retires"] + 1)


def doubts(table: Table, units: pd.DataFrame, is_technology_chosen: bool) -> Iterator[str]:
    if count := units["mw"].isna().sum():
        yield f"rows with no Capacity are left out ({count:,} of them)"
    if mw := units["mw"][units["retires"] < units["built"]].sum():
        yield f"{mw:,.6g} MW are left out, because their DateOut is before their DateIn"
    for kind in _APART if table.find("Technology") and not is_technology_chosen else ():
        if 0 < (is_kind := table.texts("Technology") == kind).sum() < len(units):
            yield (
                f"{units['mw'][is_kind].sum():,.6g} MW of the Technology {kind} are counted with "
                "the rest; name Technology under `where` to choose"
            )
