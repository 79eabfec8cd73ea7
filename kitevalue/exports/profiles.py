"""The capacity factors of AWE and turbines by region and class, as PyPSA and Calliope read them."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from kitevalue.errors import InputError
from kitevalue.report.names import identifiers, unused
from kitevalue.report.run.view import RunView
from kitevalue.results.folders import as_text
from kitevalue.results.run import Results
from kitevalue.results.system import system_of
from kitevalue.runtime.notes import Notes
from kitevalue.schema.scenario import AwePlant
from system_model.inputs import PowerSystem, Region
from system_model.technologies import Wind

_STAMP = "%Y-%m-%d %H:%M:%S"


def write_profiles(results: Results, technology: str | None, notes: Notes, path: Path) -> None:
    """Write the profiles and their tables. With a `technology`, other AWE designs are left out.

    A later period of a pathway gets files of its own if it differs from the one before.
    """
    rivals = results.scenario.plants(AwePlant).keys() - {technology} if technology else set()
    before: list[pd.DataFrame] = []
    for period, year in RunView.of(results).by_period.items():
        system = system_of(year)
        classes, factors = _classes(
            system, rivals, results.manifest.get("network", {}).get("sites")
        )
        if any("wind_draw" in region.series for region in system.regions.values()):
            notes.warn(
                "AWE draws power for standby or launches, and the profiles are 0 in the steps in "
                "which it draws more than it gives; add that load from wind_draw in results.nc."
            )
        tables = [classes, pd.DataFrame(factors)]
        if not before:
            _write(classes, factors, _steps(system.first_region), notes, path)
        elif not all(map(pd.DataFrame.equals, tables, before)):
            later = path.with_stem(f"{path.stem}-{period}")
            _write(classes, factors, _steps(system.first_region), notes, later)
            notes.warn(
                f"The profiles or classes change in {period}; from then on use {later.name}."
            )
        before = tables


def _write(
    classes: pd.DataFrame,
    factors: dict[str, np.ndarray],
    steps: pd.DataFrame,
    notes: Notes,
    path: Path,
) -> None:
    def beside(ending: str) -> Path:
        return path.with_stem(f"{path.stem}-{ending}")

    pd.DataFrame(factors, steps.index).to_csv(path, date_format=_STAMP)
    # Calliope's source is energy per step and unit of capacity.
    per_step = pd.DataFrame(factors, steps.index).mul(steps["duration_hours"], axis="index")
    per_step.columns = pd.MultiIndex.from_frame(classes[["nodes", "techs"]])
    per_step.rename_axis("timesteps").to_csv(beside("calliope"), date_format=_STAMP)
    as_text(classes).to_csv(beside("classes"), index=False)
    steps.to_csv(beside("steps"), date_format=_STAMP)
    notes.warn(*_warnings(classes, steps, beside("steps").name))


def _classes(
    system: PowerSystem, left_out: set[str], sites: dict[str, list[Any]] | None
) -> tuple[pd.DataFrame, dict[str, np.ndarray]]:
    """Make a row for each class in which a technology may stand, and give its profile by name.

    In a network, the bus among its `sites` takes the place of each class's region.
    """
    nodes = identifiers(sites["bus"] if sites else system.regions)
    techs = identifiers(name for host in system.regions.values() for name in host.of_kind(Wind))
    rows, factors = [], dict[str, np.ndarray]()
    for place, region in system.regions.items():
        for name, plant in region.of_kind(Wind).items():
            if name in left_out:
                continue
            areas_km2 = region.open_area_km2(name).to_series()
            for wind_class, area_km2 in areas_km2[areas_km2 > 0].items():
                at, tech = {"wind_class": wind_class}, f"{techs[name]}_{wind_class}"
                node = sites["bus"][wind_class - 1] if sites else place
                column = unused(f"{nodes[node]}_{tech}", factors)
                factors[column] = region.wind_factor(name).loc[at].to_numpy()
                connection = region.per_class("connection_eur_per_kw").loc[at]
                rows.append(
                    {
                        "name": column,
                        "nodes": nodes[node],
                        "techs": tech,
                        "region": node,
                        "technology": name,
                        "wind_class": wind_class,
                        "placement": plant.placement,
                        "area_km2": area_km2,
                        "usable_density_mw_per_km2": plant.usable_density_mw_per_km2,
                        "max_capacity_mw": area_km2 * plant.usable_density_mw_per_km2,
                        "full_load_hours": float(region.annual(region.wind_factor(name)).loc[at]),
                        "connection_eur_per_kw": float(connection),
                        "smoothing_eur_per_kw_year": system.smoothing_eur_per_kw_year.get(name, 0),
                    }
                )
    if not rows:
        raise InputError("the run has neither AWE nor turbines, so no profiles; choose another run")
    return pd.DataFrame(rows), factors


def _steps(region: Region) -> pd.DataFrame:
    hours = {"duration_hours": region.series["duration_hours"], "annual_hours": region.annual_hours}
    return pd.DataFrame(hours, region.series.indexes["time"].rename("snapshot"))


def _warnings(classes: pd.DataFrame, steps: pd.DataFrame, steps_file: str) -> Iterator[str]:
    if classes.duplicated(["region", "wind_class"]).any():
        yield (
            "The technologies of a class share its area, and max_capacity_mw is that of each "
            "alone; limit their sum in your model."
        )
    if classes["smoothing_eur_per_kw_year"].any():
        yield (
            "A designed farm's profile needs the storage that smooths it; add "
            "smoothing_eur_per_kw_year to its cost."
        )
    gaps_hours = np.diff(steps.index) / np.timedelta64(1, "h")
    if len(steps) < 2 or not np.allclose([*gaps_hours, gaps_hours[-1]], steps["duration_hours"]):
        yield (
            "The stamps do not tell the length of every step, and Calliope infers it from them; "
            f"take the lengths from {steps_file}."
        )
