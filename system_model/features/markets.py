"""Neighbours that buy and sell at a price P_t. Imports m and exports x are measured where sent.

    0 <= m_t <= import limit,   0 <= x_t <= export limit
    supply    += (1 - loss) m_t - x_t
    cost      += w sum_t h P_t (m_t - (1 - loss) x_t)
    emissions += w sum_t h E m_t

At a negative price, it would pay to send power both ways and burn it in the losses. No line can do
that, so a market that has losses and sends power takes none in those steps.
"""

import numpy as np
import pyomo.environ as pyo
import xarray as xr

from system_model.inputs import Market
from system_model.ledger import Ledger, RegionLedger, Results
from system_model.solution import Solution


def add_region(ledger: RegionLedger) -> None:
    block, markets, steps = ledger.block, ledger.region.markets, ledger.whole.model.steps
    if not markets:
        return
    prices = {name: ledger.region.market_price(name) for name in markets}
    most_sold_mw = {name: export_limits_mw(markets[name], prices[name]).tolist() for name in prices}
    block.imports = pyo.Var(
        list(markets), steps, bounds=lambda _, name, _t: (0, markets[name].import_mw)
    )
    block.exports = pyo.Var(
        list(markets), steps, bounds=lambda _, name, t: (0, most_sold_mw[name][t])
    )
    ledger.whole.tie_break += [*block.imports.values(), *block.exports.values()]
    for name, market in markets.items():
        _add_market(ledger, name, market, prices[name])


def export_limits_mw(market: Market, price: np.ndarray) -> np.ndarray:
    could_burn = (price < 0) & (market.loss_share > 0) & (market.import_mw != 0)
    return np.where(could_burn, 0, np.inf if market.export_mw is None else market.export_mw)


def _add_market(ledger: RegionLedger, name: str, market: Market, price: np.ndarray) -> None:
    imports, exports, arriving = ledger.block.imports, ledger.block.exports, 1 - market.loss_share
    ledger.supply_mw.append(lambda t: arriving * imports[name, t] - exports[name, t])
    for t, eur in enumerate((price * ledger.whole.steps.annual_hours).tolist()):
        ledger.whole.cost("markets", eur * imports[name, t], -arriving * eur * exports[name, t])
    if market.co2_t_per_mwh:
        ledger.emissions_t_per_hour.append(lambda t: market.co2_t_per_mwh * imports[name, t])
    non_renewable = (1 - market.renewable_share) * arriving
    ledger.non_renewable_mw.append(lambda t: non_renewable * imports[name, t])


def read_region(ledger: RegionLedger, solution: Solution) -> Results:
    if not (markets := ledger.region.markets):
        return {}
    imports_mw, exports_mw, arriving = _flows_mw(ledger, solution)
    prices = np.array([ledger.region.market_price(name) for name in markets])
    hours = ledger.whole.steps.annual_hours
    return {
        "market_flow_mw": xr.Variable(("market", "time"), imports_mw - exports_mw),
        "imported_mwh": xr.Variable("market", imports_mw @ hours),
        "exported_mwh": xr.Variable("market", exports_mw @ hours),
        "import_cost_eur": xr.Variable("market", prices * imports_mw @ hours),
        "export_revenue_eur": xr.Variable("market", prices * arriving * exports_mw @ hours),
    }


def read(ledger: Ledger, solution: Solution) -> Results:
    net_mw = np.zeros((len(ledger.regions), len(ledger.steps.hours)))
    for row, region in zip(net_mw, ledger.regions.values(), strict=True):
        if region.region.markets:
            imports_mw, exports_mw, arriving = _flows_mw(region, solution)
            row += (arriving * imports_mw - exports_mw).sum(axis=0)
    return {"net_import_mw": xr.Variable(("region", "time"), net_mw)}


def _flows_mw(ledger: RegionLedger, solution: Solution) -> tuple[np.ndarray, ...]:
    """Give the imports and the exports by market and step, and the share of each that arrives."""
    markets, block = ledger.region.markets.values(), ledger.block
    flows = (
        solution.values(flow).reshape(len(markets), -1) for flow in (block.imports, block.exports)
    )
    return *flows, np.array([[1 - market.loss_share] for market in markets])
