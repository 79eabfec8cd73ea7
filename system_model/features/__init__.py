"""The families of constraints, one a file, each with its maths in its docstring.

A feature has any of these functions:

    add_region(ledger)              add its variables, rows and costs to one region
    add(ledger)                     add those that span the regions, once all regions are there
    read_region(ledger, solution)   return its results for one region
    read(ledger, solution)          return its results for the whole system

Symbols: s capacity (MW), g generation (MW), D demand (MW), h step length (hours), w the weight that
scales the series to one year, t the step. Time is cyclic: the step before the first is the last.
"""

from importlib import import_module

# In order: each may use the variables of those before it, and the last ones close the sums.
_NAMES = (
    *("plant", "wind", "offshore", "farm_effects", "solar", "thermal", "hydro"),
    *("other_demands", "storage", "existing_plant", "flexible_demand", "lost_load", "adequacy"),
    *("firm_margin", "trade", "markets", "balance", "capture_prices", "carbon", "renewable_share"),
    *("fixed_costs", "awe_target"),
)
FEATURES = [import_module(f"{__name__}.{name}") for name in _NAMES]
