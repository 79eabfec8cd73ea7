"""The steps of a scenario's model, and the size beyond which it would only exhaust the memory."""

import math
from functools import cache

import numpy as np

from kitevalue.inputs.files import InputFiles
from kitevalue.inputs.scenario import ScenarioFile
from kitevalue.inputs.time.alignment import selected_rows
from kitevalue.inputs.time.spans import HOUR, edges
from kitevalue.inputs.time.timeline import Timeline, new_year
from kitevalue.readers.time.steps import distinct_hours
from kitevalue.schema.scenario import Region, Scenario, WindPlant
from system_model.technologies import of_kind

MOST_STEPS = 500_000
MOST_COEFFICIENTS = 200_000_000


def timeline_of(source: ScenarioFile, files: InputFiles) -> Timeline:
    """Lay out the steps: by default, the span and the longest step of the first region's demand."""
    time, demand = source.scenario.time, next(iter(source.scenario.regions.values())).demand

    # Deferred, so that a period which the scenario states is checked without reading a file.
    @cache
    def demand_edges() -> tuple[np.ndarray, np.ndarray]:
        return edges(selected_rows(files.quantity(demand, "demand").series, demand, files))

    step_hours = time.step_hours or distinct_hours(*demand_edges())[-1]
    if time.weather_years:
        hours = sum((new_year(year + 1) - new_year(year)) / HOUR for year in time.weather_years)
        require_tractable_span(source, hours, step_hours)
        return Timeline.of_years(sorted(time.weather_years), step_hours)
    start = demand_edges()[0][0] if time.start is None else np.datetime64(time.start)
    end = demand_edges()[1][-1] if time.end is None else np.datetime64(time.end)
    if start >= end:
        raise source.document.error(["time"], f"the start ({start}) must be before the end ({end})")
    require_tractable_span(source, (end - start) / HOUR, step_hours)
    return Timeline.spanning(start, end, step_hours)


def require_tractable_span(source: ScenarioFile, hours: float, step_hours: float) -> None:
    """Refuse a model that is too large, before any array of its steps is made."""
    steps = math.ceil(hours / step_hours - 1e-6)
    if steps > MOST_STEPS:
        raise source.document.error(
            ["time"],
            f"{hours:,.0f} hours in steps of {step_hours:.3g} h are {steps:,} steps, and "
            f"{MOST_STEPS:,} is the most; raise time.step_hours, or shorten the period",
        )
    parts = coefficients_per_step(source.scenario, step_hours)
    periods = len(pathway.periods) if (pathway := source.scenario.pathway) else 1
    if (size := periods * steps * sum(parts.values())) > MOST_COEFFICIENTS:
        largest = max(parts, key=parts.__getitem__)
        raise source.document.error(
            ["time"],
            f"over {periods * steps:,} steps the model would have {size / 1e6:,.0f} million "
            f"coefficients, and {MOST_COEFFICIENTS / 1e6:,.0f} million is the most; raise "
            f"time.step_hours, shorten the period, or cut the {largest}, which make "
            f"{parts[largest] / sum(parts.values()):.0%} of it",
        )


def coefficients_per_step(scenario: Scenario, step_hours: float) -> dict[str, int]:
    """Estimate how many entries of the program's matrix each step adds, by their cause."""
    general, wind, starts = 8 * len(scenario.links), 0, 0
    for name, region in scenario.regions.items():
        plants = scenario.plants_in(name)
        general += 2 * len(region.markets) + sum(
            plant.coefficients_per_step for plant in plants.values()
        )
        wind += len(of_kind(plants, WindPlant)) * _most_classes(region)
        starts += sum(3 * plant.start_steps(step_hours) for plant in plants.values())
    return {
        "regions and technologies": general,
        "wind classes": wind,
        "start_hours of thermal plant": starts,
    }


def _most_classes(region: Region) -> int:
    if region.wind is None:
        return len(region.wind_classes)
    limits = region.wind.class_limits_m_per_s
    each = len(limits) + 1 if limits else region.wind.classes
    most = each * len({area.placement for area in region.wind_areas})
    return most if region.wind.grids else min(most, len(region.wind.sites))
