"""Roughly how long a scenario's programs take to solve, and in how much memory.

The constants are from the runs in `docs/benchmarks.md`.
"""

from dataclasses import dataclass
from typing import Self

import xarray as xr

from kitevalue.inputs.model_size import coefficients_per_step
from kitevalue.inputs.network.loading import NetworkInputs, coefficients_of_network
from kitevalue.schema.scenario import Scenario
from system_model.inputs import PowerSystem

_PROCESS_BYTES = 3e8
_MODEL_BYTES, _SIMPLEX_BYTES, _INTERIOR_BYTES = 450, 200, 350  # for each coefficient
_BUILDING_S, _INTERIOR_S = 7e-6, 10e-6  # likewise
_WARM_SOLVE_S, _WARM_SOLVES_IN_THE_FIRST = 1.6e-9, 12  # by the coefficients to the power of 1.5


@dataclass(frozen=True)
class Effort:
    coefficients: float
    is_interior: bool

    @classmethod
    def of(cls, scenario: Scenario, series: xr.Dataset) -> Self:
        """Estimate it from the scenario and any region's series, without building the model."""
        hours = series["duration_hours"].to_numpy()
        size = len(hours) * sum(coefficients_per_step(scenario, float(hours[0])).values())
        plants = [plant for name in scenario.regions for plant in scenario.plants_in(name).values()]
        stores = sum(plant.stores_energy for plant in plants)
        pathway = scenario.pathway
        periods = len(pathway.periods) if pathway else 1
        joined = periods if pathway and pathway.foresight == "perfect" else 1
        shape = joined * size, joined * len(scenario.regions), joined * stores
        return cls(periods * size, scenario.solver.is_interior(*shape))

    @classmethod
    def of_network(cls, scenario: Scenario, inputs: NetworkInputs) -> Self:
        """Estimate it from the numbers of a network's snapshots and assets."""
        size, network = coefficients_of_network(scenario, inputs), inputs.network
        stores = len(network.stores) + len(network.storage_units)
        return cls(size, scenario.solver.is_interior(size, len(inputs.electric), stores))

    @classmethod
    def of_system(cls, scenario: Scenario, system: PowerSystem) -> Self:
        if system.network is None:
            return cls.of(scenario, system.first_region.series)
        matrix = system.network.matrix
        size = matrix.coefficients.nnz
        return cls(size, scenario.solver.is_interior(size, *matrix.regions_and_stores()))

    @property
    def solver_bytes(self) -> float:
        """The memory of a process that solves the matrix, and holds no model."""
        each = _INTERIOR_BYTES if self.is_interior else _SIMPLEX_BYTES
        return _PROCESS_BYTES + each * self.coefficients

    @property
    def process_bytes(self) -> float:
        """The memory of a process that builds the model and solves it."""
        return self.solver_bytes + _MODEL_BYTES * self.coefficients

    def seconds(self, programs: int) -> float:
        """Estimate the processor time to build one model, and to solve this many points of it."""
        if self.is_interior:
            return self.coefficients * (_BUILDING_S + programs * _INTERIOR_S)
        warm_s = _WARM_SOLVE_S * self.coefficients**1.5
        return _BUILDING_S * self.coefficients + (programs + _WARM_SOLVES_IN_THE_FIRST) * warm_s
