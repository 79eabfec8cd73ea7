"""What a worker computes for one design in one case: its value, its support and its learning."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from kitevalue.schema.study import Learning, Support
from kitevalue.studies.learning import learning_path
from kitevalue.studies.study import with_period
from system_model.conflicts import InfeasibleError
from system_model.parameters import Asked
from system_model.solvers.matrix import SolverError
from system_model.valuation.break_even import break_even_curve
from system_model.valuation.curves import empty_table, value_table
from system_model.valuation.points import silent
from system_model.valuation.support import support
from system_model.valuation.sweep import AweSweep
from system_model.valuation.vintage import Subject

SUPPORT = (
    *("strike_price_eur_per_mwh", "premium_eur_per_mwh"),
    *("yearly_budget_eur", "present_budget_eur"),
)
LEARNING = ("parity_year", "support_eur", "needed_rate")
POLICY_MEASURES = (*SUPPORT, *LEARNING)


@dataclass(frozen=True)
class Job:
    """It has no paths or titles in it, and so is found in the store by its content."""

    subject: Subject
    vintages: list[int | None]
    asked: Asked
    share_step: float | None  # without it the MSV is left out
    support: Support | None
    learning: tuple[Learning, Asked] | None  # with the points of the curve that it reads


def case_values(job: Job) -> pd.DataFrame:
    """Give a row for each vintage and amount. A failure leaves them empty, with its reason."""
    try:
        sweeps = job.subject.sweeps()
        tables = [
            value_table(sweeps[vintage], job.asked, job.share_step).assign(
                **_support(job, sweeps[vintage])
            )
            for vintage in job.vintages
        ]
        learned = _learning(job, list(sweeps.values()))
    except (InfeasibleError, SolverError) as error:
        status = "failed" if isinstance(error, SolverError) else "infeasible"
        tables, learned = [empty_table(job.asked, status, str(error)) for _ in job.vintages], {}
    table = pd.concat(map(with_period, tables, job.vintages), ignore_index=True).assign(**learned)
    asked = [*(SUPPORT if job.support else ()), *(LEARNING if job.learning else ())]
    return table.assign(**{name: np.nan for name in asked if name not in table})


def _support(job: Job, sweep: AweSweep) -> dict[str, float | str]:
    if job.support is None:
        return {}
    row = support(sweep, job.support.capacity_mw, job.support.contract_years, silent)
    return {name: row[name] for name in SUPPORT} | {"support_status": row["status"]}


def _learning(job: Job, sweeps: list[AweSweep]) -> dict[str, float | str]:
    if job.learning is None:
        return {}
    settings, asked = job.learning
    curves = {sweep: break_even_curve(sweep, asked, silent) for sweep in sweeps}
    if (path := learning_path(settings, curves)) is None:
        return {"learning_status": "infeasible"}
    row = path.figures(settings.parity_by)
    return {name: row[name] for name in LEARNING} | {"learning_status": row["status"]}
