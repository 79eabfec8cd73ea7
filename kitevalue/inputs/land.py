"""Check that the wind plant which exists, or must be built, fits on its land."""

from itertools import product

import xarray as xr

from kitevalue.inputs.scenario import ScenarioFile
from kitevalue.inputs.weather import Weather, all_cells
from kitevalue.schema.scenario import WindPlant
from system_model.inputs import Region
from system_model.parameters import readable
from system_model.technologies import PLACEMENTS

_ROUNDING = 1 + 1e-9


def require_room(source: ScenarioFile, name: str, series: xr.Dataset, sites: list[Weather]) -> None:
    """Refuse a region whose fleet needs more land than a class, or all its classes, have."""
    if sites:
        cells = all_cells(sites).set_coords("wind_class")
        series = cells[["area_km2"]].groupby("wind_class").sum()
        series["offshore"] = cells["offshore"].groupby("wind_class").max()
    shared = source.scenario.regions[name].shared_land_share
    region = Region(series, source.scenario.plants_in(name), shared_land_share=shared)
    wind = region.of_kind(WindPlant)
    for placement, (users, part) in product(PLACEMENTS, region.land_uses().values()):
        # A designed farm's density is known only once the farm is solved.
        fixed = {
            user: plant
            for user in users
            if (plant := wind[user]).placement == placement
            and plant.capacity_range_mw[0]
            and not plant.has_designed_farm
        }
        if not fixed:
            continue
        area_km2 = part * region.open_area_km2(next(iter(fixed)))
        taken_km2, to_build_km2 = xr.zeros_like(area_km2), 0.0
        for technology, plant in fixed.items():
            taken_km2 += region.existing_wind_mw(technology) / plant.usable_density_mw_per_km2
            to_build_km2 += plant.min_build_mw / plant.usable_density_mw_per_km2
        needs = [(f"the {placement} land", taken_km2.sum() + to_build_km2, area_km2.sum())]
        needs += [
            (f"wind class {number + 1}", *sizes_km2)
            for number, sizes_km2 in enumerate(zip(taken_km2, area_km2, strict=True))
        ]
        for land, needed_km2, open_km2 in needs:
            if needed_km2 > _ROUNDING * open_km2:
                raise source.document.error(
                    source.scenario.keys_of(next(iter(fixed)), name),
                    f"{land} of {name} has {readable(float(open_km2))} km², but the plant that "
                    f"exists or must be built needs {readable(float(needed_km2))} km² of it "
                    f"({_fleet_text(fixed)} in all); raise area_km2, density_mw_per_km2 or "
                    "density_factor, or lower the existing capacity or min_build_mw",
                )


def _fleet_text(plants: dict[str, WindPlant]) -> str:
    return " and ".join(
        f"{readable(plant.capacity_range_mw[0])} MW of '{name}' at "
        f"{plant.usable_density_mw_per_km2:.3g} MW/km²"
        for name, plant in plants.items()
    )
