"""Networks solved in PyPSA alone, with any further rows added through linopy."""

import logging
import warnings
from collections.abc import Sequence
from pathlib import Path

import highspy_extras  # noqa: F401 (HiGHS would quietly fall back on IPX without HiPO)
import pandas as pd
import pypsa
from linopy.solvers import Solver

from kitevalue.exports.pypsa.solve_network import extra_functionality

# Without crossover there is no basis and the duals are not exact, but the cost is all that counts.
METHODS = {
    "HiPO without crossover": {"solver": "hipo", "run_crossover": "off"},
    "IPX without crossover": {"solver": "ipx", "run_crossover": "off"},
    "simplex": {"solver": "simplex"},
}
_SAME = {"threads": 1, "output_flag": False}

logging.disable(logging.WARNING)
warnings.simplefilter("ignore", FutureWarning)


def afresh(path: Path, awe_mwh: float, method: str) -> float | None:
    """Return the system's cost, or None if the method ends without an optimum."""
    network = pypsa.Network(path)
    network.global_constraints.loc["awe_energy", "constant"] = awe_mwh
    _, condition = network.optimize(
        extra_functionality=extra_functionality,
        solver_options=_SAME | METHODS[method],
        io_api="direct",
    )
    return network.objective if condition == "optimal" else None


def warm(path: Path, targets_mwh: Sequence[float]) -> list[float]:
    """One model in linopy's persistent solver, each solve from the last basis."""
    network = pypsa.Network(path)
    model = network.optimize.create_model()
    extra_functionality(network, network.snapshots)
    options = _SAME | {"solver": "hipo"}
    solver = Solver.from_name("highs", model, io_api="direct", track_updates=True, options=options)
    costs_eur = []
    for awe_mwh in targets_mwh:
        model.constraints["GlobalConstraint-awe_energy"].rhs = awe_mwh
        solver.solve(model, assign=True, disallow_rebuild=True)
        costs_eur.append(model.objective.value)
        solver.options["solver"] = "simplex"
        solver.solver_model.setOptionValue("solver", "simplex")
    return costs_eur


def with_kites(
    path: Path,
    profiles: pd.DataFrame,
    capacity_mw: float,
    densities_mw_per_km2: tuple[float, float],
    method: str,
) -> float:
    """Return a network's objective with this much free AWE on its turbines' land, or else NaN."""
    network, kites = pypsa.Network(path), profiles.columns + " kite"
    factors = profiles.set_axis(kites, axis="columns")
    network.add("Generator", kites, bus=profiles.columns, p_nom_extendable=True, p_max_pu=factors)

    def force(network: pypsa.Network, _snapshots: pd.Index) -> None:
        sizes = network.model["Generator-p_nom"]
        turbines = network.generators.query("carrier == 'onwind'").index
        most_mw = network.generators["p_nom_max"][turbines].to_numpy()
        turbine_mw = sizes.loc[turbines].to_linexpr().assign_coords(name=kites)
        ratio = densities_mw_per_km2[0] / densities_mw_per_km2[1]
        network.model.add_constraints(turbine_mw + ratio * sizes.loc[kites] <= most_mw, name="land")
        network.model.add_constraints(sizes.loc[kites].sum() == capacity_mw, name="awe")

    _, condition = network.optimize(
        extra_functionality=force, solver_options=_SAME | METHODS[method], io_api="direct"
    )
    return network.objective if condition == "optimal" else float("nan")
