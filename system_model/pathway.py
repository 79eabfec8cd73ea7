"""A pathway as the model takes it: a power system for each investment period.

With y_p the first year of the period p, and r the interest rate:

    d_p = sum over the years y of the period of (1 + r)^-(y - y_0)
    what is built in v stands in p if y_v <= y_p < y_v + life
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

from system_model.inputs import PowerSystem


@dataclass(frozen=True)
class Pathway:
    """The systems share their regions, steps and interest rate. What exists is the fleet."""

    periods: Mapping[int, PowerSystem]  # by their first years, in order
    end_year: int
    is_myopic: bool = False
    co2_budget_t: float | None = None

    @property
    def first(self) -> PowerSystem:
        return next(iter(self.periods.values()))

    @property
    def years(self) -> dict[int, range]:
        """The years that each period stands for."""
        return {start: range(start, end) for start, end in pairwise([*self.periods, self.end_year])}

    @property
    def discount_weights(self) -> dict[int, float]:
        if network := self.first.network:
            return {period: network.weights[period] for period in self.periods}
        start, growth = min(self.periods), 1 + self.first.interest_rate
        return {
            period: sum(growth ** (start - year) for year in years)
            for period, years in self.years.items()
        }

    def standing(self, vintage: int, life_years: float) -> list[int]:
        """List the periods in which plant stands that is built in `vintage`."""
        return [period for period in self.periods if vintage <= period < vintage + life_years]

    def map(self, change: Callable[[PowerSystem], PowerSystem]) -> "Pathway":
        """Change the system of every period."""
        return replace(self, periods={year: change(one) for year, one in self.periods.items()})


Plan = PowerSystem | Pathway  # what is planned at least cost: one year, or several periods


def each_system(plan: Plan, change: Callable[[PowerSystem], PowerSystem]) -> Plan:
    return plan.map(change) if isinstance(plan, Pathway) else change(plan)
