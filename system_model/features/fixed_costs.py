"""What it costs to own each size s in a year that stands alone. A pathway has vintages instead.

cost += sum_i [annuity_i (s_i - existing_i) + upkeep_i s_i]
"""

from system_model.ledger import Ledger


def add(ledger: Ledger) -> None:
    for size in ledger.sizes.values() if ledger.period is None else ():
        for kind, eur in size.annuities_eur.items():
            ledger.cost(kind, eur * (size.variable - size.existing))
        for kind, eur in size.upkeep_eur.items():
            ledger.cost(kind, eur * size.variable)
