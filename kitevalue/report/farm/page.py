"""The report of a farm."""

from typing import Any

from kitevalue.report.drawing import BY_KIND
from kitevalue.report.farm import sections
from kitevalue.report.farm.sweep import sweeps
from kitevalue.report.page import KeyFigure, Opening, Page, Section
from kitevalue.report.reproduction import reproduction_section
from kitevalue.report.wording import amount, counted, paragraph
from kitevalue.results.farm import FarmResults

_OF_THE_UNIT = "The unit: "  # the start of each of its assumptions
_COLLISIONS = {
    "clear": "The layout passes the collision check in every wind direction.",
    "collision": "Units can collide, so this layout cannot be flown.",
    "undecided": "The check could not rule out that units collide.",
}


def farm_page(farm: FarmResults) -> Page:
    summary = farm.summary
    colour = BY_KIND["awe" if sections.is_airborne(farm) else "turbine"][0]
    chapters = {
        "The farm": [
            *sections.layout(farm, colour),
            *sections.wind(farm),
            *sections.wakes(farm, colour),
            *sections.searches(farm),
            *sections.smoothing(farm, colour),
            *sections.bill(farm),
        ],
        "Sweeps": list(sweeps(farm, colour)),
        "Assumptions and checks": [
            Section("What is assumed or extrapolated", [], items=summary["assumptions"]),
            reproduction_section("farm", [summary["farm_file"]], summary, "summary.json"),
        ],
    }
    return Page(farm_opening(farm), chapters)


def farm_opening(farm: FarmResults) -> Opening:
    summary = farm.summary
    cost, smoothing = summary["cost"], summary["smoothing"]
    lcoe = cost and cost["lcoe_eur_per_mwh"]
    is_steady = summary["energy_mwh"] is None
    power, unit = amount(summary["power_mw"], "W").split()
    key_figures = [
        KeyFigure(power, unit, "Power in the given wind" if is_steady else "Mean power"),
        KeyFigure(f"{100 * summary['wake_loss']:.1f}", "%", "Lost to wakes"),
        KeyFigure(f"{summary['density_mw_per_km2']:.3g}", "MW/km²", "Rated power on the land"),
    ]
    if lcoe is not None:
        key_figures.append(KeyFigure(f"{lcoe:,.0f}", "€/MWh", "Levelised cost of its energy"))
    of_the_unit = [
        text.removeprefix(_OF_THE_UNIT)
        for text in summary["assumptions"]
        if text.startswith(_OF_THE_UNIT)
    ]
    answers = {
        "What it gives": _output(summary),
        "The land it takes": f"It takes {summary['land_km2']:.3g} km². "
        + (_COLLISIONS[summary["collision"]["status"]] if summary["units"] > 1 else ""),
        "Smoothing": smoothing and paragraph(sections.smoothing_sentences(summary)),
        "What it costs": cost
        and f"Its capital cost is {cost['capital_eur_per_kw']:,.0f} €/kW."
        + (f" Its energy costs {lcoe:,.0f} €/MWh." if lcoe is not None else ""),
        "The unit": paragraph(of_the_unit),
    }
    paragraphs = {topic: [text] for topic, text in answers.items() if text}
    return Opening(summary["title"], "A wind farm", key_figures, paragraphs, summary["warnings"])


def _output(summary: dict[str, Any]) -> str:
    is_steady = summary["energy_mwh"] is None
    text = (
        f"This farm of {counted(summary['units'], 'unit')}, rated at "
        f"{amount(summary['rated_power_mw'], 'W')} in all, gives "
        f"{amount(summary['power_mw'], 'W')} "
        f"{'in the given wind' if is_steady else 'on average'}, after a wake loss of "
        f"{100 * summary['wake_loss']:.1f} %."
    )
    if is_steady:
        return text
    delivered = amount(summary["delivered_energy_mwh"], "Wh")
    return f"{text} After all losses it delivers {delivered} a year."
