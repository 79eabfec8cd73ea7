"""The two ways to force new AWE into the system. A sweep holds one of them and frees the other.

    sum_k n_k FLH_k = share x annual demand       energy before curtailment
    sum_k n_k = S                                 capacity

n_k is what is added to the AWE that exists, in the classes k of every region that has the
technology. The energy row is divided by the hours of a year, which brings it to the scale of the
others.
"""

from collections.abc import Mapping
from typing import Any

import pyomo.environ as pyo

from system_model.ledger import Ledger, SizeKey, Target
from system_model.steps import HOURS_PER_YEAR


def add(ledger: Ledger) -> None:
    if ledger.forced_awe is None or ledger.period is not None:  # a pathway forces its vintages
        return
    model, sizes = ledger.model, ledger.sizes_of(ledger.forced_awe)
    new_mw = {key: size.variable for key, size in sizes.items()}
    if grown := [key for key, size in sizes.items() if size.existing]:
        added = model.new_awe = ledger.investment(grown)
        model.awe_total = pyo.Constraint(
            grown, rule=lambda _, *key: sizes[key].variable - added[key] == sizes[key].existing
        )
        new_mw |= {key: added[key] for key in grown}
    ledger.targets[None] = target(ledger, new_mw)


def target(ledger: Ledger, new_mw: Mapping[SizeKey, Any], weight: float = 1.0) -> Target:
    """Add both rows as `>= 0`, which forces nothing."""
    awe, model = str(ledger.forced_awe), ledger.model
    hours = {
        name: host.full_load_hours(awe).to_numpy().tolist()
        for name, host in ledger.system.with_technology(awe).items()
    }
    mean_power_mw = sum(
        hours[place][int(k)] / HOURS_PER_YEAR * size for (place, _, k), size in new_mw.items()
    )
    model.awe_energy = pyo.Constraint(expr=mean_power_mw >= 0)
    model.awe_capacity = pyo.Constraint(expr=sum(new_mw.values()) >= 0)
    return Target(model.awe_energy, model.awe_capacity, list(new_mw.values()), weight)
