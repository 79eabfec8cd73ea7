"""The area and the months for which a PyPSA network needs weather."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from kitevalue.errors import InputError
from kitevalue.inputs.loading import load_inputs
from kitevalue.inputs.network.buses import bus_places
from kitevalue.readers.network import require_network


@dataclass(frozen=True)
class NetworkExtent:
    path: Path
    places: pd.DataFrame  # of the electric buses that have one
    months: dict[int, list[int]]  # by year

    @classmethod
    def of(cls, path: Path) -> Self:
        require_network(path)
        inputs = load_inputs(path, {})
        assert inputs.network is not None
        spans = np.array([span for period in inputs.each for span in period.timeline.spans])
        ends = (spans - np.array([0, 1], "timedelta64[s]")).astype("datetime64[M]")
        months: dict[int, list[int]] = {}
        for month in np.unique(np.concatenate([np.arange(a, b + 1) for a, b in ends])).tolist():
            months.setdefault(month.year, []).append(month.month)
        places = bus_places(inputs.network.network).loc[inputs.network.electric]
        return cls(path, places.dropna(), months)

    def area(self) -> list[float]:
        """Give the north, west, south and east edge of the buses."""
        if self.places.empty:
            raise InputError(f"{self.path}: its buses have no coordinates; give an area too")
        (west, south), (east, north) = self.places.min(), self.places.max()
        return [north, west, south, east]

    def year(self) -> int:
        if len(self.months) > 1:
            raise InputError(
                f"{self.path}: its snapshots are in the years {', '.join(map(str, self.months))}; "
                "give the year too, and fetch each into a folder of its own"
            )
        return next(iter(self.months))
