"""The tables of the manual that are written from the product, each between a pair of comments:

<!-- keys: Time as time.; Finance as finance. -->      the keys of models; see `key_tables`
<!-- command: run -->                                  a command's arguments and options
<!-- bundled: cost sets -->                            what comes with the package
<!-- end -->
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import typer

from kitevalue import bundled, cli
from kitevalue.readers.cost_set import load_cost_set
from kitevalue.readers.yaml_tree import parse_yaml
from scripts.editor_schemas import all_definitions
from scripts.key_tables import key_rows

GENERATED = re.compile(r"(<!-- (keys|command|bundled): (.*?) -->\n).*?(<!-- end -->)", re.DOTALL)

Rows = Iterable[Sequence[str]]  # the first is the header


def with_tables(page: str) -> str:
    def table(match: re.Match[str]) -> str:
        header, *rows = (f"| {' | '.join(row)} |" for row in _rows(match[2], match[3]))
        rule = "|---" * (header.count(" | ") + 1) + "|"
        return match[1] + "\n".join(["", header, rule, *rows, "", match[4]])

    return GENERATED.sub(table, page)


def _rows(kind: str, subject: str) -> Rows:
    if kind == "keys":
        return key_rows(subject, all_definitions())
    return _options(subject) if kind == "command" else _BUNDLED[subject]()


def _options(name: str) -> Iterator[Sequence[str]]:
    group: Any = typer.main.get_command(cli.app)
    yield f"`kitevalue {name}`", " ".join(group.commands[name].help.split())
    for option in group.commands[name].params:
        flag = option.opts[0]
        shown = f"{flag} {option.metavar or ''}".strip() if flag.startswith("-") else flag.upper()
        text = re.sub(r"\[(default[^]]*)\]", r"(\1)", option.help or "")
        if option.default and "default" not in text:
            text += f" The default is `{option.default}`."
        yield f"`{shown}`", text


def _files(*patterns: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield a link to each bundled file, and its content."""
    for path in (path for pattern in patterns for path in sorted(bundled.ROOT.glob(pattern))):
        link = f"[`{path.stem}`](../{path.relative_to(bundled.ROOT).as_posix()})"
        yield link, parse_yaml(path.read_text(encoding="utf-8"), path)


def _titles(noun: str, pattern: str) -> Iterator[Sequence[str]]:
    yield noun, "Title"
    yield from ((link, content["title"]) for link, content in _files(pattern))


def _units() -> Iterator[Sequence[str]]:
    yield "Unit", "Kind", "Source"
    for link, content in _files("data/wings/*.yaml", "data/turbines/*.yaml", "data/units/*.yaml"):
        kind = content.get("kind", "turbine" if "hub_height_m" in content else "drag")
        yield link, kind, " ".join(content["source"].split())


def _cost_sets() -> Iterator[Sequence[str]]:
    yield "Set", "Price year", "Technologies", "Only if named"
    for path in sorted(bundled.DATA.glob("costs/*.yaml")):
        costs = load_cost_set(path)
        names = [
            ", ".join(f"`{name}`" for name, one in costs.technologies.items() if one.use == use)
            for use in ("always", "if_named")
        ]
        yield f"[`{path.stem}`](../data/costs/{path.name})", str(costs.price_year), *names


def _awe_costs() -> Iterator[Sequence[str]]:
    yield "Set", "Entry", "Placement", "€/kW", "O&M, €/kW a year", "O&M, €/MWh", "Life, years"
    keys = "capex_eur_per_kw", "fom_eur_per_kw_year", "vom_eur_per_mwh", "life_years"
    for path in sorted(bundled.DATA.glob("costs/awe-*.yaml")):
        plants = load_cost_set(path).keys()
        for name, plant in plants.items():
            figures = (f"{plant[key]:,g}" for key in keys)
            yield f"`{path.stem}`", f"`{name}`", str(plant["placement"]), *figures


_BUNDLED: dict[str, Callable[[], Rows]] = {
    "scenarios": lambda: _titles("Scenario", "scenarios/*.yaml"),
    "farms": lambda: _titles("Farm", "scenarios/farms/*.yaml"),
    "units": _units,
    "cost sets": _cost_sets,
    "AWE's costs": _awe_costs,
}
