"""The MSV table, rounded for reading."""

import pandas as pd

from kitevalue.results import Results

MSV_COLUMNS = {
    "share": ("share", "g"),
    "awe_capacity_mw": ("AWE MW", ",.0f"),
    "system_cost_meur": ("system M€/year", ",.1f"),
    "msv_meur_per_mw": ("MSV M€/MW", ".2f"),
    "allowed_capex_meur_per_mw": ("of it capital", ".2f"),
    "allowed_lcoe_eur_per_mwh": ("LCOE €/MWh", ".1f"),
    "allowed_lcoe_delivered_eur_per_mwh": ("after curtailment", ".1f"),
    "status": ("status", ""),
}


def rounded(table: pd.DataFrame, columns: dict[str, tuple[str, str]]) -> pd.DataFrame:
    """The columns as text under their headings, with a dash for what is missing."""
    return pd.DataFrame(
        {
            heading: ["-" if pd.isna(value) else format(value, spec) for value in table[name]]
            for name, (heading, spec) in columns.items()
        }
    )


def msv_table(msv: pd.DataFrame) -> pd.DataFrame:
    return rounded(msv.assign(system_cost_meur=msv["system_cost_eur"] / 1e6), MSV_COLUMNS)


def turbine_costs(results: Results, technology: str) -> dict[str, float]:
    """In M€/MW, by turbine, on the scale of this AWE technology's MSV."""
    if "turbine_cost_meur_per_mw" not in results.dataset:
        return {}
    costs = results.dataset["turbine_cost_meur_per_mw"].sel(awe_technology=technology)
    return dict(costs.squeeze("region").to_series())


def msv_text(results: Results) -> str:
    """For the terminal."""
    lines = []
    for (region, name), msv in results.msv.groupby(["region", "technology"], sort=False):
        lines += [
            "",
            f"Marginal system value of {name} in {region}",
            msv_table(msv).to_string(index=False),
        ]
        for turbine, cost in turbine_costs(results, name).items():
            lines.append(f"On this scale, '{turbine}' costs {cost:.2f} M€/MW.")
    return "\n".join([*lines, "The MSV must pay for capital and for all O&M, discounted."])
