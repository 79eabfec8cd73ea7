"""What a run will take, for `check` to say beforehand."""

import psutil

from kitevalue.inputs.loading import Inputs
from kitevalue.pipeline.effort import Effort
from kitevalue.runtime.notes import Notes
from kitevalue.schema.scenario import AwePlant
from kitevalue.studies.registry import Plans
from system_model.parameters import Asked


def estimate_effort(inputs: Inputs, plans: Plans, notes: Notes) -> None:
    """Note the size, time and memory of the solves, and warn if one does not fit into memory."""
    scenario, study, effort = inputs.scenario, inputs.scenario.study, _effort(inputs)
    designs, years = scenario.plants(AwePlant), len(scenario.time.weather_years)
    programs = _programs(study.asked, study.share_step)
    if deployment := study.deployment:
        programs += len(deployment.all_in_meur_per_mw) + len(deployment.capex_eur_per_kw)
    programs = (programs + bool(study.support)) * len(inputs.each) + 2 * bool(inputs.periods)
    if study.near_optimal:
        programs += 2 * len(study.near_optimal.slack) * len(inputs.each) * len(scenario.regions)
    seconds = (len(designs) + len(inputs.farms)) * effort.seconds(programs) or effort.seconds(1)
    if years > 1:
        one_year = Effort(effort.coefficients / years, effort.is_interior)
        seconds += len(designs) * years * one_year.seconds(programs)
    for case in (case for cases in plans.values() for case in cases):
        count = _programs(case.asked, study.share_step) * (1 if case.period else len(inputs.each))
        if study.learning:
            count += len(study.asked.amounts) * len(inputs.each)
        each_s = _effort(case.inputs).seconds(count)
        seconds += len(case.designs or designs) * each_s

    method = "the interior-point method" if effort.is_interior else "simplex"
    workers = f", and {_gigabytes(effort.solver_bytes)} for each further worker"
    notes.understand(
        f"program: about {effort.coefficients / 1e6:.2g} million coefficients, for "
        f"{method if scenario.solver.name == 'highs' else scenario.solver.name}",
        f"solving: roughly {_duration(seconds)} of processor time, in "
        f"{_gigabytes(effort.process_bytes)}{workers if effort.is_interior else ''}",
    )
    if effort.process_bytes > (free_bytes := psutil.virtual_memory().available):
        notes.warn(
            f"One solve needs about {_gigabytes(effort.process_bytes)}, and "
            f"{_gigabytes(free_bytes)} are free; raise time.step_hours, or use a larger machine."
        )


def _effort(inputs: Inputs) -> Effort:
    if inputs.network:
        return Effort.of_network(inputs.scenario, inputs.network)
    return Effort.of(inputs.scenario, next(iter(inputs.regions.values())).series)


def _programs(asked: Asked, step: float) -> int:
    """Count the points of both curves, and the two that are nudged from a share of zero."""
    if asked.target == "capacity":
        return len(asked.amounts) + (0 in asked.amounts)
    shares = asked.amounts
    near = {max(round(share + change, 10), 0) for share in shares for change in (-step, 0, step)}
    return len(near) + len(shares) + 2 * (0 in near)


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{max(round(seconds, -1), 10):.0f} s"
    return f"{seconds / 60:.0f} minutes" if seconds < 7200 else f"{seconds / 3600:.0f} hours"


def _gigabytes(size_bytes: float) -> str:
    return f"{size_bytes / 1e9:.1f} GB"
