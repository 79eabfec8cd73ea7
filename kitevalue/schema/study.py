"""The keys under `study`. `docs/studies.md` explains the studies."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from kitevalue.schema.pathway import Year
from system_model.parameters import Asked, NonNegative, Parameters, Positive, Share

AweShare = Annotated[float, Field(ge=0, le=2)]
Change = Annotated[float, Field(gt=0, lt=1)]
_Pair = tuple[float, float]
_DEFAULT_COSTS_MEUR_PER_MW = tuple(quarter / 4 for quarter in range(2, 10))
_MOST_CASES = 10_000
_HIGHEST_MEUR_PER_MW = 100  # a cost above this is in another unit

AllInCost = Annotated[float, Field(ge=0, le=_HIGHEST_MEUR_PER_MW)]


class Deployment(Parameters):
    costs_meur_per_mw: tuple[AllInCost, ...] = ()
    """All-in costs of AWE; 0.5 to 2.25 in steps of 0.25 where neither key is given."""
    capex_eur_per_kw: tuple[NonNegative, ...] = ()
    """Capital costs of AWE, to which the technology's O&M is added."""

    @property
    def all_in_meur_per_mw(self) -> tuple[float, ...]:
        return self.costs_meur_per_mw or (
            () if self.capex_eur_per_kw else _DEFAULT_COSTS_MEUR_PER_MW
        )


class CostGap(Parameters):
    pass


class AtOnePoint(Parameters):
    """What the studies share that value AWE at one point of its curve."""

    share: AweShare = 0.0
    """The share of AWE at which it is valued."""
    capacity_mw: NonNegative | None = None
    """In place of that, its capacity."""
    period: Year | None = None
    """In a pathway, the period in which it is built; by default the first."""

    @model_validator(mode="after")
    def _is_one_point(self) -> Self:
        if self.share and self.capacity_mw is not None:
            raise ValueError("give either share or capacity_mw")
        return self

    @property
    def asked(self) -> Asked:
        if self.capacity_mw is None:
            return Asked("share", [self.share])
        return Asked("capacity", [self.capacity_mw])


class Tornado(AtOnePoint):
    change: Change = 0.25
    """Without `inputs`, the main inputs vary by this part either way."""
    inputs: dict[str, tuple[Any, Any]] = Field(default_factory=dict)
    """For each [input](studies.md#sensitivity), `[low, high]`."""


class Distribution(Parameters):
    uniform: _Pair | None = None
    """`[lowest, highest]`."""
    triangular: tuple[float, float, float] | None = None
    """`[lowest, likeliest, highest]`."""
    normal: tuple[float, Positive] | None = None
    """`[mean, standard deviation]`. A draw that the key cannot take is an error, never clipped."""
    lognormal: tuple[Positive, Positive] | None = None
    """`[median, standard deviation of the logarithm]`."""
    choice: Annotated[tuple[Any, ...], Field(min_length=1)] | None = None
    """Equally likely values of any kind, such as wings or lists of weather years."""

    @model_validator(mode="after")
    def _is_one_and_in_order(self) -> Self:
        if len(self.model_dump(exclude_none=True)) != 1:
            raise ValueError(f"give exactly one of {', '.join(type(self).model_fields)}")
        ends = self.uniform or self.triangular
        if ends and (list(ends) != sorted(ends) or ends[0] == ends[-1]):
            raise ValueError(f"{list(ends)} is not a range; write it from lowest to highest")
        return self


class MonteCarlo(AtOnePoint):
    cost_meur_per_mw: AllInCost | None = None
    """The all-in cost at which AWE must compete."""
    capex_eur_per_kw: NonNegative | None = None
    """In place of that, its capital cost. A design whose `capex_eur_per_kw` is among the `inputs`
    must compete at the cost that is drawn instead, and needs neither key."""
    draws: Annotated[int, Field(ge=2, le=_MOST_CASES)] = 50
    """How many cases are drawn."""
    seed: Annotated[int, Field(ge=0)] = 0
    """The same seed gives the same draws."""
    change: Change = 0.25
    """Without `inputs`, the main inputs are drawn uniformly within this part either way."""
    inputs: dict[str, Distribution] = Field(default_factory=dict)
    """For each [input](studies.md#sensitivity), a distribution."""

    @model_validator(mode="after")
    def _has_one_cost(self) -> Self:
        if self.cost_meur_per_mw is not None and self.capex_eur_per_kw is not None:
            raise ValueError("state AWE's cost as either cost_meur_per_mw or capex_eur_per_kw")
        return self


class DesignForValue(AtOnePoint):
    rated_power_kw: Annotated[tuple[Positive, ...], Field(min_length=1)]
    """The ratings to value."""
    technology: str | None = None
    """The AWE design, where there are several."""


class Support(Parameters):
    capacity_mw: Positive
    """The new AWE that is to be supported."""
    contract_years: Positive | None = None
    """The length of the contract for difference; by default, and at most, AWE's life."""


class Learning(Parameters):
    rate: Annotated[float, Field(ge=0, lt=1)]
    """The part by which the capital cost falls each time that the capacity doubles. It is always an
    assumption."""
    installed_mw: Positive
    """All AWE that has been built, anywhere, when it has its stated capital cost."""
    added_mw_per_year: Positive | None = None
    """How much is added to that each year."""
    growth_per_year: Annotated[float, Field(gt=0, le=3)] | None = None
    """In place of that, the part by which it grows each year."""
    local_share: Share = 1.0
    """The part of the additions that is built, and supported, in this system."""
    start_year: Year | None = None
    """When the additions begin; by default with the first period of the pathway."""
    parity_by: Year | None = None
    """Asks for the rate that brings parity by this year."""

    @model_validator(mode="after")
    def _grows_in_one_way(self) -> Self:
        if (self.added_mw_per_year is None) == (self.growth_per_year is None):
            raise ValueError("say how AWE grows with either added_mw_per_year or growth_per_year")
        return self


class CapacityCredit(Parameters):
    unserved_share: Annotated[float, Field(ge=1e-6, le=0.1)] = 1e-4
    """The part of each region's yearly demand that may go unserved."""


class NearOptimal(Parameters):
    slack: Annotated[tuple[Annotated[float, Field(ge=1e-4, le=1)], ...], Field(min_length=1)] = (
        0.01,
        0.05,
    )
    """By what parts the cost may exceed the least."""


class Study(Parameters):
    awe_shares: Annotated[tuple[AweShare, ...], Field(min_length=1)] = tuple(
        tenth / 10 for tenth in range(11)
    )
    """AWE's shares of annual demand, before curtailment."""
    awe_capacities_mw: tuple[NonNegative, ...] = ()
    """In place of the shares, [capacities of new AWE](methods.md#asking-in-megawatts)."""
    share_step: Annotated[float, Field(ge=1e-4, le=0.5)] = 0.05
    """The MSV compares the shares this far below and above."""
    awe_region: str | None = None
    """AWE is built in this region alone, and the share is of its demand; by default in all."""
    awe_designs: Literal["apart", "competing"] = "apart"
    """Each AWE technology is valued with the others left out or, with `competing`, with the others
    free to be built at their stated costs."""
    keep_dispatch: bool = True
    """With `false`, [the results](results.md#files) leave out each technology's and
    link's series over time, and the report its telling week. No table changes."""
    deployment: Deployment | None = None
    """[How much AWE is built](studies.md#deployment) at each cost."""
    cost_gap: CostGap | None = None
    """[The cost gap](studies.md#cost-gap) runs for each design that has a cost. `{}` requires one
    of all, and prefers a designed farm's to a stated one."""
    support: Support | None = None
    """[The strike price and the budget](studies.md#support) that a capacity needs."""
    learning: Learning | None = None
    """[When falling costs bring parity](studies.md#learning), and what it costs to get there."""
    capacity_credit: CapacityCredit | None = None
    """`{}` finds [the firm capacity](studies.md#capacity-credit) that one more MW replaces."""
    near_optimal: NearOptimal | None = None
    """`{}` finds [the least and the most AWE](studies.md#near-optimal-systems) at nearly the least
    cost."""
    variants: dict[str, dict[str, Any]] = Field(default_factory=dict)
    """By name, a set of changes to [inputs](studies.md#sensitivity), valued at all shares."""
    grid: dict[str, Annotated[tuple[Any, ...], Field(min_length=1)]] = Field(default_factory=dict)
    """For each [input](studies.md#sensitivity), its values. Every combination is valued at all
    shares."""
    tornado: Tornado | None = None
    """Each input alone at a low and a high value."""
    monte_carlo: MonteCarlo | None = None
    """Seeded draws of all inputs at once, independent of each other."""
    design_for_value: DesignForValue | None = None
    """The wing's value with [each generator rating](studies.md#design-for-value)."""

    @field_validator("grid")
    @classmethod
    def _is_small_enough(cls, grid: dict[str, tuple[Any, ...]]) -> dict[str, tuple[Any, ...]]:
        if (count := math.prod(map(len, grid.values()))) > _MOST_CASES:
            raise ValueError(
                f"these are {count:,} cases, and {_MOST_CASES:,} is the most; vary less at once"
            )
        return grid

    @property
    def asked(self) -> Asked:
        if self.awe_capacities_mw:
            return Asked("capacity", sorted(set(self.awe_capacities_mw)))
        return Asked("share", sorted(set(self.awe_shares)))

    @property
    def questions(self) -> list[str]:
        """Those that are asked beyond the two curves."""
        return [name for name in QUESTION_KEYS if getattr(self, name)]


_CURVE_KEYS = (
    *("awe_shares", "awe_capacities_mw", "share_step"),
    *("awe_region", "awe_designs", "keep_dispatch"),
)
QUESTION_KEYS = tuple(key for key in Study.model_fields if key not in _CURVE_KEYS)
