"""One message for all the files of a scenario that are not there, with what each must hold."""

from collections.abc import Iterator

from kitevalue import bundled
from kitevalue.errors import InputError
from kitevalue.inputs.files import InputFiles
from kitevalue.readers.document import Document
from kitevalue.readers.gis import split_layer
from kitevalue.readers.series import SOLAR_WEATHER
from kitevalue.readers.weather.finding import is_there
from kitevalue.schema.network import BUS, NetworkWind
from kitevalue.schema.resources import File, PowerColumn, PriceColumn, WindGridFile
from kitevalue.schema.scenario import AwePlant, Scenario, WindPlant
from kitevalue.schema.weather import WeatherOptions
from system_model.technologies import of_kind

_GRID = "wind on a grid of latitudes and longitudes"
_POLYGONS = "polygons, as GeoJSON, a GeoPackage or a shapefile"


def require_files(document: Document, scenario: Scenario, files: InputFiles) -> None:
    needs: dict[str, dict[str, None]] = {}
    for entry, columns in named_files(scenario):
        if BUS in entry.file and scenario.network:
            continue  # a bus without its file has no AWE
        path = files.path(entry.file)
        if not (is_there(path) if isinstance(entry, WeatherOptions) else path.exists()):
            note = f" ({entry.note})" if entry.note else ""
            needs.setdefault(entry.file, {})[columns + note] = None
        for name in filter(None, _shapes_of(entry)):
            if not split_layer(files.path(name))[0].exists():
                needs[name] = {_POLYGONS: None}
    if scenario.outlines and not split_layer(files.path(scenario.outlines.file))[0].exists():
        needs[scenario.outlines.file] = {_POLYGONS: None}
    if not needs:
        return
    is_bundled = bundled.shown(files.folder).startswith("kitevalue/")
    place = "" if is_bundled else f"put them in {files.folder.absolute()}, or "
    lines = [
        f"{bundled.shown(document.path)}: files are missing; {place}name their folder with "
        "`--set data_folder=PATH`"
    ]
    for name, contents in needs.items():
        time = "" if next(iter(contents)).startswith((_GRID, _POLYGONS)) else "the columns time, "
        lines.append(f"  {name}: no such file; it needs {time}{', '.join(contents)}")
    raise InputError("\n".join(lines))


def _shapes_of(entry: File) -> tuple[str | None, ...]:
    if isinstance(entry, NetworkWind):
        return entry.outlines, entry.offshore_outlines
    return (entry.outline, *entry.exclusions) if isinstance(entry, WindGridFile) else ()


def named_files(scenario: Scenario) -> Iterator[tuple[File, str]]:
    """Yield each file that a run reads, with a description of the columns that it needs."""
    for name in scenario.region_names:
        for awe in of_kind(scenario.plants_in(name), AwePlant).values():
            if grounded := awe.operation.grounded:
                yield grounded, f"{grounded.column or 'a column'} with 1 on the ground, or else 0"
    if network := scenario.network:
        if network.wind and any(map(scenario.has_weather, scenario.technologies)):
            yield network.wind, f"{_GRID}, as `kitevalue fetch --network` gets it, or at a site"
        for profiles in network.profiles.values():
            yield profiles, "a factor from 0 to 1 for each bus"
    for name, region in scenario.regions.items():
        for key, entry in region.columns.items():
            if isinstance(entry, PowerColumn):
                yield entry, f"{entry.column or ('load' if key == 'demand' else key)} in MW"
            else:
                yield entry, f"{entry.column or 'a factor'} from 0 to 1"
        for market in region.markets.values():
            if isinstance(price := market.price, PriceColumn):
                yield price, f"{price.column or 'a price'} in EUR/MWh"
        for demand in region.other_demands.values():
            if demand.series:
                yield demand.series, f"{demand.series.column or 'a demand'} in MW"
        for solar_site in region.solar.sites if region.solar else ():
            yield solar_site, ", ".join(SOLAR_WEATHER)
        plants = of_kind(scenario.plants_in(name), WindPlant)
        placements = {plant.placement for plant in plants.values()}
        for site in region.wind.sites if region.wind else ():
            if site.placement in placements:
                yield site, "speed_100m, speed_200m and so on, in m/s at two or more heights"
        for grid in region.wind.grids if region.wind else ():
            if grid.placement in placements:
                yield grid, _GRID
        for wind_class in region.wind_classes:
            for plant, column in wind_class.profiles.items():
                if plant in plants:
                    yield column, f"{column.column or 'a factor'} from 0 to 1"
