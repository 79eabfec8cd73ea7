"""Limits on carbon and on non-renewable energy. The carbon price is in the running costs.

PyPSA multiplies a period's sums by its years, so the yearly limits are multiplied by them too.
"""

import math

from kitevalue.exports.pypsa.draft import Draft
from system_model.steps import Steps

CO2, NON_RENEWABLE = "co2_emissions", "non_renewable"


def add_policy(draft: Draft) -> None:
    """Add the limits of all periods, once all carriers have been drafted."""
    columns = {attribute: _add_to_carriers(draft, attribute) for attribute in (CO2, NON_RENEWABLE)}
    for period in draft.systems:
        draft.period = period
        _add_yearly_limits(draft, columns[CO2][period], columns[NON_RENEWABLE][period])
    if draft.pathway is None or (budget_t := draft.pathway.co2_budget_t) is None:
        return
    cycling = draft.extras.get("cycling", [])
    cycling_emits = any(one["start_co2_t_per_mw"] or one["idle_co2_t_per_mwh"] for one in cycling)
    if cycling_emits or changes_by_period(draft, CO2):
        draft.extras["carbon_budget"].append({"budget_t": budget_t})
    else:
        draft.add_static("GlobalConstraint", "carbon_budget", **_limit(CO2, budget_t))


def changes_by_period(draft: Draft, attribute: str) -> bool:
    first: dict[str, float] = {}
    return any(
        not math.isclose(value, first.setdefault(carrier, value), rel_tol=1e-12)
        for fuels in draft.fuels.values()
        for carrier, fuel in fuels.items()
        for value in [fuel.get(attribute, 0.0)]
    )


def _add_to_carriers(draft: Draft, attribute: str) -> dict[int | None, str]:
    """Give each period's column of the carriers, which is one for all unless a fuel changes."""
    changes = changes_by_period(draft, attribute)
    columns = {period: f"{attribute}_{period}" if changes else attribute for period in draft.fuels}
    for period, fuels in draft.fuels.items():
        for name, carrier in draft.parts["Carrier"].items():
            carrier.static.setdefault(columns[period], 0.0)
            if name in fuels:
                carrier.static[columns[period]] = fuels[name].get(attribute, 0.0)
    return columns


def _add_yearly_limits(draft: Draft, co2: str, non_renewable: str) -> None:
    system, limits = draft.system, {}
    for place, region in system.regions.items():
        if region.co2_cap_t is not None:
            draft.add_extra("regional_carbon_caps", bus=place, cap_t=region.co2_cap_t)
    if (cap_t := system.policy.co2_cap_t) is not None:
        limits["carbon_cap"] = co2, cap_t
    if (share := system.policy.min_renewable_share) is not None:
        demand_mwh = sum(region.annual_demand_mwh for region in system.regions.values())
        limits["renewable_share"] = non_renewable, (1 - share) * demand_mwh
    for name, (column, most) in limits.items():
        constraint = draft.add("GlobalConstraint", name, **_limit(column, draft.years * most))
        if len(Steps.of(system.first_region.series).years) > 1:
            # The renewable share is of each year's demand at these buses.
            buses = list(system.regions) if name == "renewable_share" else []
            draft.add_extra("yearly_limits", constraint=constraint, of_demand_at=buses)


def _limit(column: str, most: float) -> dict[str, object]:
    return {"type": "primary_energy", "carrier_attribute": column, "sense": "<=", "constant": most}
