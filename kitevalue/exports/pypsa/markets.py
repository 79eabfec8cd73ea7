"""A region's markets, each as a generator of imports and one with negative output for exports."""

from typing import Any

from kitevalue.exports.pypsa.draft import Draft, unlimited
from system_model.features.markets import export_limits_mw


def add_markets(draft: Draft, place: str) -> None:
    """Add both generators. Their output is measured in the region, so imports are net of losses."""
    region, co2_price = draft.system.regions[place], draft.system.policy.co2_price_eur_per_t or 0
    for name, market in region.markets.items():
        price, arriving = region.market_price(name), 1 - market.loss_share
        per_mwh_sent = {
            "co2_emissions": market.co2_t_per_mwh,
            "non_renewable": (1 - market.renewable_share) * arriving,
        }
        draft.add(
            "Generator",
            f"{place} {name} imports",
            bus=place,
            carrier=draft.carrier(place, name, "imports", **per_mwh_sent),
            efficiency=arriving,
            marginal_cost=(price + co2_price * market.co2_t_per_mwh) / arriving,
            **_limited(market.import_mw, arriving),
        )
        draft.add(
            "Generator",
            f"{place} {name} exports",
            bus=place,
            carrier=draft.carrier("exports"),
            marginal_cost=price * arriving,
            p_min_pu=-1.0 * (export_limits_mw(market, price) > 0),
            p_max_pu=0.0,
            **_limited(market.export_mw),
        )


def _limited(sent_mw: float | None, share: float = 1.0) -> dict[str, Any]:
    return unlimited() if sent_mw is None else {"p_nom": sent_mw * share}
