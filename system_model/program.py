"""The Pyomo model, compiled once into a matrix and solved with changing bounds and costs."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any, Generic, TypeVar

import numpy as np
import pyomo.environ as pyo
import xarray as xr
from pyomo.common.gc_manager import PauseGC
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from system_model.inputs import PowerSystem
from system_model.ledger import Declarations, Ledger
from system_model.model import build_model, read_results
from system_model.network_ledger import NetworkLedger, build_network
from system_model.pathway import Pathway, Plan
from system_model.solution import Numbers, Positions, Solution
from system_model.solvers.accuracy import accuracy
from system_model.solvers.choice import HIGHS, Solver
from system_model.solvers.matrix import TYPICAL_VALUE, Matrix, Optimum, SolverError, UnboundedError
from system_model.steps import HOURS_PER_YEAR
from system_model.technologies import Thermal
from system_model.vintages import PathwayLedger, build_pathway

_SAMPLE_EVERY_DAYS = 6  # not 7, which would keep one day of the week
_FEWEST_SAMPLED_STEPS = 200
_TYPICAL_EUR_PER_MW_YEAR = 1e5

Model = TypeVar("Model", bound=Declarations)


class Program(Generic[Model]):
    _columns: Positions
    _rows: Positions

    def __init__(self, ledger: Model, choice: Solver = HIGHS, scale: float | None = None) -> None:
        self.ledger, self.choice, self._is_first_solve = ledger, choice, True
        if isinstance(ledger, NetworkLedger):
            matrix, self._cost_kinds, self._costs, self._constant_costs = ledger.compiled()
            self._columns = self._rows = Numbers()
        else:
            matrix = self._compiled(scale)
        self.solver = choice.load(matrix)
        self._cost_row: int | None = None
        self._may_be_unbounded = bool(_missing_limits(ledger))

    def _compiled(self, scale: float | None) -> Matrix:
        ledger = self.ledger
        self._cost_kinds = list(dict.fromkeys(kind for kind, _ in ledger.costs_eur))
        form = _compile(ledger, self._cost_kinds)
        self._columns = Positions(form.columns)
        self._rows = Positions(entry.constraint for entry in form.rows)
        self._costs, self._constant_costs = form.c.tocsr(), form.c_offset  # the total, and by kind
        sides = np.array([int(entry.bound_type) for entry in form.rows])
        lower, upper = np.array([variable.bounds for variable in form.columns], float).T
        # A variable that is in no row has no column.
        investments, tie_break = self._investments(), self._columns.find(ledger.tie_break)
        return Matrix(
            form.A.tocsr(),
            self._costs[[0]].toarray()[0].astype(float),
            (np.where(sides <= 0, form.rhs, -np.inf), np.where(sides >= 0, form.rhs, np.inf)),
            (np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)),
            investments=investments[investments >= 0],
            tie_break=tie_break[tie_break >= 0],
            lazy_rows=self._rows(row for rows in ledger.lazy for row in rows.values()),
            demand_rows=self._rows(
                row
                for part in ledger.parts
                for region in part.regions.values()
                for row in region.block.balance.values()
            ),
            scale=scale or solver_scale(ledger.parts[0].system),
        )

    def solve(self) -> Solution | None:
        """Find the optimum, or None where no system meets the limits."""
        solver = self.solver
        with explaining_unbounded(self.ledger):
            self.require_bounded()
            if self._is_first_solve and solver.takes_guess and (guess := self._guess()) is not None:
                solver.start_near(guess)
            self._is_first_solve = False
            optimum = solver.solve()
        return self.solution(solver.current(), optimum) if optimum else None

    def require_bounded(self) -> None:
        """Raise an `UnboundedError` if trade pays without end. One look serves all solves."""
        if self._may_be_unbounded:
            from system_model.solvers.unbounded import pays_without_end  # which is slow to load

            if pays_without_end(self.solver.current()):
                raise UnboundedError("the cost has no lower bound")
        self._may_be_unbounded = False

    def solution(self, matrix: Matrix, optimum: Optimum) -> Solution:
        """Label the optimum of this program, with the bounds and costs of `matrix`."""
        values = optimum.values
        costs_eur = self._costs @ values + self._constant_costs
        return Solution(
            self._columns,
            self._rows,
            values,
            optimum.duals,
            matrix.coefficients @ values - matrix.row_bounds[0],
            float(matrix.costs @ values + self._constant_costs[0]),
            dict(zip(self._cost_kinds, costs_eur[1:], strict=True)),
            float((matrix.costs - self.solver.matrix.costs) @ values),
            optimum.method,
            optimum.accuracy or accuracy(matrix, optimum),
        )

    def read(self, solution: Solution) -> xr.Dataset:
        """Gather the results of a year that stands alone."""
        if isinstance(self.ledger, NetworkLedger):
            return self.ledger.read(solution, None, solution.extra_cost_eur)
        assert isinstance(self.ledger, Ledger)
        return read_results(self.ledger, solution)

    def set_bounds(self, constraint: pyo.Constraint, lower: float, upper: float) -> None:
        """Move the bounds of a constraint of one row."""
        self.solver.set_row_bounds(self._rows([constraint]), lower, upper)

    def hold(self, variables: Iterable[Any], lower: np.ndarray, upper: np.ndarray) -> None:
        """Move the bounds of these variables. One that is in no row has none."""
        columns = self._columns.find(variables)
        is_there = columns >= 0
        self.solver.set_column_bounds(columns[is_there], lower[is_there], upper[is_there])

    def extreme(self, variables: Iterable[Any], sign: int, most_cost_eur: float) -> Solution | None:
        """Minimise the sum of these variables times `sign`, at no more than this cost."""
        solver, unit = self.solver, _TYPICAL_EUR_PER_MW_YEAR  # which brings the row to megawatts
        if self._cost_row is None:
            self._cost_row = solver.add_row(solver.matrix.costs / unit, -np.inf, np.inf)
        most = (most_cost_eur - self._constant_costs[0]) / unit
        solver.set_row_bounds(np.array([self._cost_row]), -np.inf, most)
        solver.costs = np.zeros(len(solver.costs))
        with self.with_extra_cost(variables, sign * unit):
            return self.solve()

    @contextmanager
    def relaxed(self, constraints: Iterable[Any]) -> Iterator[None]:
        """Remove the upper bounds of these rows for the time of the block."""
        rows = self._rows(constraints)
        lower, upper = self.solver.row_bounds(rows)
        self.solver.set_row_bounds(rows, lower, np.inf)
        try:
            yield
        finally:
            self.solver.set_row_bounds(rows, lower, upper)

    @contextmanager
    def with_extra_cost(self, variables: Iterable[Any], extra_cost: float) -> Iterator[None]:
        """Add to the capital cost of each of these variables for the time of the block."""
        costs, columns = self.solver.costs, self._columns.find(variables)
        columns = columns[columns >= 0]
        self.solver.costs = costs.copy()
        self.solver.costs[columns] += extra_cost
        try:
            yield
        finally:
            self.solver.costs = costs

    def _investments(self) -> np.ndarray:
        sizes = (size for variable in self.ledger.investments for size in variable.values())
        return self._columns.find(sizes)

    def _target_rows(self) -> np.ndarray:
        targets = self.ledger.targets.values()
        return self._rows(row for target in targets for row in (target.energy, target.capacity))

    def _guess(self) -> np.ndarray | None:
        """Find the investments that are optimal on a sample of days, for the same amount of AWE."""
        solver = self.solver
        with PauseGC():
            if (model := _sampled_model(self.ledger)) is None:
                return None
            sample = Program(model, self.choice, solver.matrix.scale)
        sample.solver.set_row_bounds(sample._target_rows(), *solver.row_bounds(self._target_rows()))
        columns = sample._investments()[self._investments() >= 0]
        is_there, costs = columns >= 0, sample.solver.costs.copy()
        costs[columns[is_there]] = solver.costs[solver.matrix.investments[is_there]]
        sample.solver.costs = costs
        bounds = np.array(solver.current().column_bounds)[:, solver.matrix.investments[is_there]]
        sample.solver.set_column_bounds(columns[is_there], *bounds)
        with suppress(SolverError):  # the whole system gives its own verdict
            if solution := sample.solve():
                return np.where(is_there, solution.column_values[columns], 0)
        return None


def build_program(plan: Plan, forced_awe: str | None, choice: Solver) -> Program[Any]:
    """Build a model and compile it. `forced_awe` names the technology to be forced."""
    if (plan.first if isinstance(plan, Pathway) else plan).network is not None:
        return Program(build_network(plan, forced_awe), choice)
    with PauseGC():  # in one pause, the model is not walked between building and compiling
        if isinstance(plan, Pathway):
            return Program(build_pathway(plan, forced_awe), choice)
        return Program(build_model(plan, forced_awe), choice)


def _sampled_model(ledger: Any) -> Declarations | None:
    """Build the same model on a sample of its days, unless that would be too few."""
    if not ledger.parts or (system := sampled(ledger.parts[0].system)) is None:
        return None
    if not isinstance(ledger, PathwayLedger):
        return build_model(system, ledger.forced_awe)
    pathway = ledger.pathway.map(lambda period: sampled(period) or period)
    return build_pathway(pathway, ledger.forced_awe, list(ledger.periods), ledger.earlier)


@contextmanager
def explaining_unbounded(ledger: Declarations) -> Iterator[None]:
    try:
        yield
    except UnboundedError as error:
        if isinstance(ledger, NetworkLedger):
            raise SolverError(
                f"{error}, since some asset of the network earns more than it costs at any size; "
                "look for negative costs with no p_nom_max"
            ) from None
        if unlimited := _missing_limits(ledger):
            raise SolverError(
                f"{error}, since trade with a market pays without end; limit it with "
                f"{' and '.join(unlimited)}"
            ) from None
        raise SolverError(
            f"{error}, since the carbon price pays plant with negative emissions more than it "
            "costs; give that plant a max_build_mw"
        ) from None


def _missing_limits(ledger: Declarations) -> list[str]:
    keys = (
        f"regions.{place}.markets.{name}.{key}"
        for part in ledger.parts
        for place, region in part.system.regions.items()
        for name, market in region.markets.items()
        for key in ("export_mw", "import_mw")
        if getattr(market, key) is None
    )
    return list(dict.fromkeys(keys))


def _compile(ledger: Declarations, cost_kinds: list[Any]) -> Any:
    """Compile the model to a matrix, with a row of costs for the total and one for each kind."""
    model = ledger.model
    with PauseGC():  # each collection would walk the whole model, and find nothing
        terms: dict[Any, list[Any]] = {kind: [] for kind in cost_kinds}
        for kind, term in ledger.costs_eur:
            terms[kind].append(term)
        model.cost_by_kind = pyo.Objective(
            range(len(cost_kinds)), rule=lambda _, place: pyo.quicksum(terms[cost_kinds[place]])
        )
        form = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.MIXED_STANDARD_FORM
        )
    model.del_component(model.cost_by_kind)
    return form


def solver_scale(system: PowerSystem) -> float:
    """Find the factor that brings a typical region's mean demand to a few thousand.

    Every variable and every row is an amount that grows with the system. The factor lies midway
    between the smallest and the largest region, so that an island beside a continent keeps its
    digits. It is a power of two, so that dividing by it rounds nothing.
    """
    demands_mwh = [region.annual_demand_mwh for region in system.regions.values()]
    served_mw = np.array([mwh for mwh in demands_mwh if mwh > 0] or [1]) / HOURS_PER_YEAR
    typical_mw = np.sqrt(served_mw.min() * served_mw.max())
    return float(2 ** np.round(np.log2(typical_mw / TYPICAL_VALUE)))


def sampled(system: PowerSystem) -> PowerSystem | None:
    """Keep a sample of whole days, so that a battery has its cycle, or None if too few are left."""
    hours = system.first_region.series["duration_hours"].to_numpy()
    days = np.arange(len(hours)) // max(round(24 / hours[0]), 1)
    steps = np.flatnonzero(days % _SAMPLE_EVERY_DAYS == 0)
    if not _FEWEST_SAMPLED_STEPS <= len(steps) <= len(hours) / 2:
        return None
    regions = {}
    for name, region in system.during(steps).regions.items():
        # Start-up times make many rows, and hardly change the investments.
        plants = dict(region.technologies)
        for technology, plant in region.of_kind(Thermal).items():
            plants[technology] = plant.model_copy(update={"start_hours": 0.0})
        series = region.series.drop_vars("weather_year", errors="ignore")
        regions[name] = replace(region, series=series, technologies=plants)
    return replace(system, regions=regions)
