"""The outlines of a scenario's regions, simplified for the report's map."""

import math
from typing import TypeVar

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from kitevalue.inputs.files import InputFiles
from kitevalue.readers.geojson import read_regions
from kitevalue.readers.gis import files_of
from kitevalue.schema.scenario import Scenario

Key = TypeVar("Key")

_FINEST_DETAIL = 1e-3  # of the map's extent, which is less than a pixel
_LEAST_ISLAND = 3  # the side of a square of its area, in such details


def read_map_outlines(scenario: Scenario, files: InputFiles) -> dict[str, str]:
    """Give each region's outline as well-known text in degrees, if the scenario has outlines."""
    if scenario.outlines is None:
        return {}
    path = files.path(scenario.outlines.file)
    regions, key = tuple(scenario.regions), scenario.outlines.name_property
    outlines = files.cache.get_or_compute(
        "map outlines", (path, regions, key), lambda: simplified(read_regions(path, regions, key))
    )
    files.record_all(path, files_of(path))  # after reading, which refuses a huge file unhashed
    return outlines


def simplified(outlines: dict[Key, BaseGeometry]) -> dict[Key, str]:
    """Drop the holes, and the corners and islands that are too small to be seen."""
    west, south, east, north = shapely.total_bounds(list(outlines.values()))
    detail_deg = _FINEST_DETAIL * max(east - west, north - south)
    decimals = max(1 - math.floor(math.log10(detail_deg)), 0)
    texts = {}
    for name, outline in outlines.items():
        parts = shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(outline)))
        areas = np.asarray(shapely.area(parts))
        visible = parts[areas >= min((_LEAST_ISLAND * detail_deg) ** 2, areas.max())]
        simple = shapely.multipolygons(shapely.simplify(visible, detail_deg))
        texts[name] = shapely.to_wkt(simple, rounding_precision=decimals)
    return texts
