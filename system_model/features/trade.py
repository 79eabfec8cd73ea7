"""Links l between two regions, with a flow f each way that is measured where it is fed in.

    f_lt <= s_l                         each way
    what arrives = (1 - loss_l) f_lt
    existing_l + least build_l <= s_l <= existing_l + most build_l
    cost += sum_l [CRF_l capex_l (s_l - existing_l) + fom_l s_l + w sum_t h vom_l f_lt]

Flows are chosen freely, as on direct-current lines; there is no law of voltages.
"""

import numpy as np
import pyomo.environ as pyo
import xarray as xr

from system_model.features.existing_plant import build_limits
from system_model.ledger import CAPITAL, FIXED_OM, RUNNING, Ledger, Results, Size
from system_model.solution import Solution

WAYS = (0, 1)  # the place, among a link's regions, of the one that sends


def add(ledger: Ledger) -> None:
    model, links = ledger.model, ledger.system.links
    if not links:
        return
    capacity = model.link_capacity = ledger.investment(list(links))
    flow = model.flow = pyo.Var(list(links), WAYS, model.steps, within=pyo.NonNegativeReals)
    model.max_flow = pyo.Constraint(
        list(links), WAYS, model.steps, rule=lambda _, *index: flow[index] - capacity[index[0]] <= 0
    )
    model.link_limits = pyo.ConstraintList()
    ledger.tie_break += flow.values()  # else surplus could be burnt in losses and count as used
    for name, link in links.items():
        most_mw = 0 if link.capex_eur_per_kw is None else link.max_build_mw
        limits = build_limits(capacity[name], link.existing_mw, link.min_build_mw, most_mw, "mw")
        for description, row in limits.items():
            ledger.limit(f"{description} of the link '{name}'", model.link_limits.add(row))
        ledger.sizes["", name, "link"] = Size(
            capacity[name],
            link,
            link.existing_mw,
            link.life_years,
            {CAPITAL: link.annuity_eur_per_mw_year(ledger.system.interest_rate)},
            {FIXED_OM: 1e3 * link.fom_eur_per_kw_year},
        )
        for way in WAYS:
            ledger.cost(RUNNING, link.vom_eur_per_mwh * ledger.annual(flow, name, way))
            _connect(ledger, name, way)


def _connect(ledger: Ledger, name: str, way: int) -> None:
    link, flow = ledger.system.links[name], ledger.model.flow
    ledger.regions[link.regions[way]].supply_mw.append(
        lambda t: (1 - link.loss_share) * flow[name, 1 - way, t] - flow[name, way, t]
    )


def read(ledger: Ledger, solution: Solution) -> Results:
    system = ledger.system
    imports_mw = np.zeros((len(system.regions), len(ledger.steps.hours)))
    results = {"net_import_mw": xr.Variable(("region", "time"), imports_mw)}
    if not system.links:
        return results
    sent_mw = solution.values(ledger.model.flow).reshape(len(system.links), len(WAYS), -1)
    for link, sent in zip(system.links.values(), sent_mw, strict=True):
        for way, region in enumerate(link.regions):
            arriving_mw = (1 - link.loss_share) * sent[1 - way]
            imports_mw[list(system.regions).index(region)] += arriving_mw - sent[way]
    sent_mwh = sent_mw @ ledger.steps.annual_hours
    return results | {
        "link_capacity_mw": xr.Variable("link", solution.values(ledger.model.link_capacity)),
        "flow_mw": xr.Variable(("link", "time"), sent_mw[:, 0] - sent_mw[:, 1]),
        "sent_forward_mwh": xr.Variable("link", sent_mwh[:, 0]),
        "sent_back_mwh": xr.Variable("link", sent_mwh[:, 1]),
    }
