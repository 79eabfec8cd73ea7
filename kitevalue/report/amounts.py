"""The two ways to ask for an amount of AWE, and how sentences, tables and axes name each."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from kitevalue.report.tables import Columns, Format, rounded_matrix
from kitevalue.report.wording import percent, rough_percent

DECIMALS = 9  # 0.1 + 0.2 is the share 0.3


@dataclass(frozen=True)
class Scale:
    """Shares of demand, or capacities. Where a capacity is asked for, its share is a result."""

    noun: str
    plural: str
    column: str
    target: str  # the column of the break-even curve that holds what was asked for
    title: str  # of an axis
    axis_factor: float
    short: Callable[[float], str]
    rough: Callable[[float], str]  # for an amount that is a result

    @property
    def columns(self) -> Columns:
        return {self.column: ("share" if self is BY_SHARE else "new AWE", self.short)}

    def named(self, amount: float) -> str:
        return f"a {self.noun} of {self.short(amount)}"

    def where(self, amount: float) -> str:
        """Name a point of the break-even curve."""
        if amount < 1e-9:
            return "for the first megawatts"
        return f"at a {self.noun} of {self.rough(amount)}"

    def on_axis(self, amounts: Any) -> Any:
        return np.round(self.axis_factor * amounts.astype(float), DECIMALS)

    def at_ends(self, table: pd.DataFrame) -> pd.DataFrame:
        """Select the rows of the lowest and the highest amount."""
        amounts = table[self.column]
        return table[amounts.isin([amounts.min(), amounts.max()])]

    def table(
        self, rows: list[tuple[str, pd.DataFrame]], column: str, corner: str, spec: Format = ".2f"
    ) -> pd.DataFrame:
        """Make a row for each labelled table, with its value at each amount."""
        cells = [
            dict(zip(row[self.column].round(DECIMALS), row[column], strict=True)) for _, row in rows
        ]
        values = pd.DataFrame(cells).set_axis([label for label, _ in rows]).sort_index(axis=1)
        return rounded_matrix(
            values.rename(columns=lambda at: f"at {self.short(at)}"), corner, spec
        )


def _megawatts(capacity_mw: float) -> str:
    return f"{capacity_mw:z,.8g} MW"


BY_SHARE = Scale(
    noun="share",
    plural="shares",
    column="share",
    target="target_share",
    title="AWE share of demand, before curtailment (%)",
    axis_factor=100,
    short=percent,
    rough=rough_percent,
)
BY_CAPACITY = Scale(
    noun="capacity",
    plural="capacities",
    column="awe_capacity_mw",
    target="awe_capacity_mw",
    title="Capacity of new AWE (MW)",
    axis_factor=1,
    short=_megawatts,
    rough=_megawatts,
)
