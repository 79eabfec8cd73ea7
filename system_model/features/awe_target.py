"""The two ways to force AWE into the system. A sweep holds one of them and frees the other.

    sum_k s_k FLH_k = share x annual demand       energy before curtailment
    sum_k s_k = S                                 capacity

The energy row is divided by the hours of a year, which brings it to the scale of the others.
"""

import pyomo.environ as pyo

from system_model.inputs import HOURS_PER_YEAR
from system_model.ledger import Ledger


def add(ledger: Ledger, awe: str) -> None:
    """Both rows start as `>= 0`, which forces nothing."""
    model = ledger.model
    factors = (ledger.system.full_load_hours(awe) / HOURS_PER_YEAR).to_numpy().tolist()
    model.awe_energy = pyo.Constraint(
        expr=sum(factor * model.wind_capacity[awe, k] for k, factor in enumerate(factors)) >= 0
    )
    model.awe_capacity = pyo.Constraint(expr=model.capacity[awe] >= 0)
