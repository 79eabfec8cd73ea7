"""Several runs side by side: their values, the change from the first, and what differs."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from kitevalue.errors import InputError
from kitevalue.report.amounts import BY_CAPACITY, BY_SHARE, DECIMALS, Scale
from kitevalue.report.brief import assumptions_of, references_of
from kitevalue.report.comparison.differences import (
    LABELS,
    differences,
    shortest_names,
    unlike_terms,
)
from kitevalue.report.comparison.page import comparison_page
from kitevalue.report.rendering import render
from kitevalue.report.run.answer import paragraphs
from kitevalue.report.run.view import RunView
from kitevalue.report.standing import COST, GAP
from kitevalue.report.wording import listed, names_by_text
from kitevalue.results.comparison import FOLDER, FORMAT, KIND, Comparison, write_comparison
from kitevalue.results.run import Results
from kitevalue.results.run_files import open_results
from kitevalue.runtime.notes import Notes
from kitevalue.runtime.versions import provenance
from kitevalue.schema.scenario import AwePlant


def compare(
    runs: Iterable[Results | str | Path],
    out: str | Path | None = None,
    *,
    names: Sequence[str] | None = None,
) -> Comparison:
    """Set runs side by side, with each change measured from the first.

    Args:
        runs: results, or the folders that `run` wrote.
        out: the folder for the tables and the report; without it nothing is written.
        names: one for each run; by default those of their folders.

    Returns:
        The runs' tables side by side, and what differs between their inputs.

    Raises:
        InputError: there are fewer than two runs, a folder holds none, or `out` is not free.
    """
    given = [runs] if isinstance(runs, Results | str | Path) else list(runs)
    if len(given) < 2:
        raise InputError(f"a comparison needs two runs or more, not {len(given)}; name another")
    opened = [RunView.of(run if isinstance(run, Results) else open_results(run)) for run in given]
    named = dict(zip(_names(opened, names), opened, strict=True))
    if out is not None:
        FOLDER.require_free(Path(out))

    pairs = {name: _pairs(opened[0], run) for name, run in named.items()}
    in_mw = [name for name, run in named.items() if run.designs and run.scale is BY_CAPACITY]
    in_shares = [name for name, run in named.items() if run.designs and run.scale is BY_SHARE]
    scale = BY_CAPACITY if in_mw and not in_shares else BY_SHARE
    # At a capacity the MSV is the break-even cost, which is another measure than that at a share.
    unpaired = in_mw if in_shares else []
    values = {name: run.msv for name, run in named.items()}
    msv = _with_change(values, pairs, "msv", scale.column, unpaired)
    curves = {name: _break_even(run) for name, run in named.items()}
    capacities = {
        name: run.capacity.assign(kind=run.capacity["technology"].map(run.kinds))
        for name, run in named.items()
    }
    break_even = _with_change(curves, pairs, "break_even", scale.target)
    notes = Notes()
    notes.warn(*unlike_terms(named))
    if unpaired:
        notes.warn(
            f"AWE is asked for in MW in {listed(in_mw, None)}, and in shares in "
            f"{listed(in_shares, None)}. So only break-even costs are paired, at equal target "
            "shares; ask the same way in all runs to pair every point."
        )
        notes.warn(*_unpaired(break_even, "break_even", scale))
    else:
        notes.warn(*_unpaired(msv, "msv", scale))
    notes.warn(*_warnings_of_runs(named))
    comparison = Comparison(
        msv,
        break_even,
        _joined(capacities),
        differences(named),
        notes.warnings,
        record=_record(named, in_mw, notes.warnings),
    )
    if out is None:
        return comparison
    return write_comparison(comparison, Path(out), render(comparison_page(comparison)))


def _names(runs: list[RunView], names: Sequence[str] | None) -> list[str]:
    if names is None:
        folders = [run.folder.resolve() for run in runs if run.folder]
        if twice := [folder for folder in folders if folders.count(folder) > 1]:
            raise InputError(f"{twice[0]}: this run is given twice; name each once")
        numbered = [f"run {number}" for number in range(1, len(runs) + 1)]
        unwritten = [name for name, run in zip(numbered, runs, strict=True) if not run.folder]
        short = iter(shortest_names(folders, taken=[*LABELS, *unwritten]))
        return [name if name in unwritten else next(short) for name in numbered]
    chosen = [names] if isinstance(names, str) else [str(name) for name in names]
    if len(chosen) != len(runs) or len(set(chosen) - {"", *LABELS}) != len(runs):
        raise InputError(
            f"names is {chosen}; give each of the {len(runs)} runs a name of its own, other than "
            f"'{LABELS[0]}' and '{LABELS[1]}'"
        )
    return chosen


def _break_even(run: Results) -> pd.DataFrame:
    """Put the target share first: only it pairs points, since the resulting shares differ."""
    table = run.break_even
    table.insert(2, "target_share", table.pop("target_share").astype(float))
    return table


def _pairs(first: RunView, run: RunView) -> dict[str, str]:
    """Find for each design of a run the design of the first run that it is set against."""
    references, designs = (list(view.scenario.plants(AwePlant)) for view in (first, run))
    if len(references) == len(designs) == 1:
        return {designs[0]: references[0]}
    return {name: name for name in designs if name in references}


def _with_change(
    tables: dict[str, pd.DataFrame],
    pairs: dict[str, dict[str, str]],
    measure: str,
    amount: str,
    unpaired: Collection[str] = (),
) -> pd.DataFrame:
    """Join the tables, and set each value against the first run's at its period and amount."""
    value, table = f"{measure}_meur_per_mw", _joined(tables)
    periods = table["period"].fillna(0) if "period" in table else [0] * len(table)
    amounts = table[amount].astype(float).round(DECIMALS).mask(table["run"].isin(unpaired))
    rows = table[["run", "technology", value]].assign(period=periods, amount=amounts)
    first = rows[rows["run"] == next(iter(tables))].dropna(subset="amount")
    references = first.set_index(["technology", "period", "amount"])[value].to_dict()
    partners = [
        pairs[run].get(design, "") for run, design in table[["run", "technology"]].to_numpy()
    ]
    before = [references.get(key) for key in zip(partners, periods, amounts, strict=True)]
    change = table[value].astype(float) - pd.Series(before, dtype=float)
    after = table.columns.get_loc(value) + 1
    table.insert(after, f"{measure}_change_meur_per_mw", change)
    table.insert(after + 1, "compared_with", partners)
    return table


def _joined(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Stack the runs' tables, but for empty ones, which would turn numbers into objects."""
    filled = {name: table for name, table in tables.items() if len(table)}
    table = pd.concat(filled or tables, names=["run"]).reset_index("run").reset_index(drop=True)
    return table.astype({"period": "Int64"}) if "period" in table else table


def _unpaired(values: pd.DataFrame, measure: str, scale: Scale) -> Iterator[str]:
    (first, _), *others = values.groupby("run", sort=False)
    point = f"period and {scale.noun}" if "period" in values else scale.noun
    subject = "an MSV" if measure == "msv" and scale is BY_SHARE else "a break-even cost"
    for run, table in others:
        for design, rows in table[table["status"] != "no_awe"].groupby("technology", sort=False):
            start = f"'{design}' in '{run}' has no change from '{first}', since"
            if not rows["compared_with"].iloc[0]:
                yield f"{start} that run has no design of this name."
            elif rows[f"{measure}_change_meur_per_mw"].isna().all():
                yield f"{start} there is no common {point} at which both have {subject}."


def _warnings_of_runs(runs: dict[str, RunView]) -> Iterator[str]:
    pairs = ((name, warning) for name, run in runs.items() for warning in run.warnings)
    for warning, names in names_by_text(pairs).items():
        yield f"In {listed(names, most=None)}: {warning}"


def _cost_gaps(run: RunView) -> list[dict[str, Any]]:
    if GAP not in run.cost_gap:  # early releases lack it, and so does a run without costs
        return []
    table = run.cost_gap.filter(["technology", "period", "share", COST, GAP]).dropna()
    return list(table.to_dict("records"))


def _record(runs: dict[str, RunView], in_mw: list[str], warnings: list[str]) -> dict[str, Any]:
    origins = {
        name: {"folder": run.folder and str(run.folder)}
        | {key: run.manifest[key] for key in ("created", "scenario_file")}
        | {
            "wing": paragraphs(run, "The wing"),
            "has_awe": bool(run.designs),
            "asked_in_mw": name in in_mw,
            "labels": {plant: run.labels.by_name.get(plant) for plant in run.kinds},
            "cost_gaps": _cost_gaps(run),
            "assumptions": assumptions_of(run),
            "sources": references_of(run),
        }
        | {"years": paragraphs(run, "What the years assume") if run.periods else []}
        for name, run in runs.items()
    }
    record = {"format": FORMAT, "kind": KIND, **provenance()}
    return record | {"runs": origins, "warnings": warnings}
