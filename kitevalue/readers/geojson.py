"""Shapes from GeoJSON, a GeoPackage or a shapefile, by the roles or names of their features."""

import json
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from shapely.errors import ShapelyError
from shapely.geometry import shape
from shapely.geometry.base import BaseGeometry

from kitevalue.errors import InputError, shortened, suggestion
from kitevalue.readers.gis import read_layer
from kitevalue.readers.table import name_key
from kitevalue.readers.text import read_text

_KINDS = {
    "site": {"Polygon"},
    "no_build": {"Polygon"},
    "no_overflight": {"Polygon", "LineString", "Point"},
    "substation": {"Point"},
}
NO_CRS = (
    "it names no coordinate system; put the shapefile's .prj file beside it, or assign the system "
    "in a GIS program and save it again"
)
_LONGEST_EDGE_M = 5e3  # an edge that is straight on a map bulges in degrees


@dataclass(frozen=True)
class Shapes:
    by_role: dict[str, BaseGeometry]
    crs: str | None  # as older GeoJSON and most GIS programs name it
    lacks_crs: bool  # never true of GeoJSON, which is in degrees by default


def read_shapes(path: Path, role: str = "site") -> Shapes:
    """Read a file's shapes. `role` is that of each feature that has no property `role`."""
    features, crs, lacks_crs = _read_features(path)
    return Shapes(_by_role(path, features, role), crs, lacks_crs)


def _read_features(path: Path) -> tuple[list[dict[str, Any]], str | None, bool]:
    """Read a file's features and its CRS, and tell whether it lacks one that it needs."""
    if layer := read_layer(path):
        features, crs = layer
        return features, crs, not crs
    try:
        document = json.loads(read_text(path).replace("\N{NO-BREAK SPACE}", " "))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: not valid JSON ({error.msg}); export the shapes as "
            "GeoJSON, a GeoPackage or a shapefile"
        ) from None
    except RecursionError:
        raise InputError(f"{path}: it nests too deeply for GeoJSON; check the brackets") from None
    return _features(path, document), _crs(path, document), False


def _by_role(path: Path, features: list[dict[str, Any]], role: str) -> dict[str, BaseGeometry]:
    found: dict[str, list[BaseGeometry]] = {}
    unnamed = []
    for number, feature in enumerate(features, 1):
        place, named = f"{path}, feature {number}", _role(feature)
        if named and named not in _KINDS:
            raise InputError(f"{place}: the role '{named}' is unknown; {suggestion(named, _KINDS)}")
        for part in _parts(place, feature.get("geometry")):
            if part.geom_type not in (kinds := _KINDS[named or role]):
                raise InputError(
                    f"{place}: a {part.geom_type} cannot be a {named or role}, which needs a "
                    f"{' or '.join(sorted(kinds))}; draw that, or set the property `role`"
                )
            found.setdefault(named or role, []).append(part)
            unnamed += [] if named else [part]
    if role not in found:
        raise InputError(f"{path}: no feature is a {role}; add a polygon with that `role`, or none")
    # An exclusion zone that is marked in some other way would count as more of the site.
    sites = found["site"] if role == "site" and unnamed else []
    if sum(part.area for part in sites) > 1.0001 * shapely.union_all(sites).area:
        raise InputError(
            f"{path}: some polygons overlap; give each feature the property `role`, with the value "
            "site, no_build or no_overflight"
        )
    return {name: shapely.union_all(parts) for name, parts in found.items()}


def read_in_degrees(path: Path, role: str = "site") -> dict[str, BaseGeometry]:
    """Read a region's shapes by role, as longitude and latitude on WGS 84."""
    return _in_degrees(path, read_shapes(path, role))


def read_regions(path: Path, regions: Collection[str], key: str) -> dict[str, BaseGeometry]:
    """Read each region's polygons in degrees, from the features whose property `key` names it."""
    return read_named(path, regions, key, "outlines.name_property", needs_all=True)


def read_named(
    path: Path, wanted: Collection[str], key: str, setting: str, needs_all: bool = False
) -> dict[str, BaseGeometry]:
    """Read the polygons of some or all of these names. The user chooses `key` with `setting`."""
    features, crs, lacks_crs = _read_features(path)
    names = [_name(feature, key) for feature in features]
    if not any(names):
        keys = dict.fromkeys(other for feature in features for other in _properties(feature))
        raise InputError(
            f"{path}: no feature has the property '{key}'; add it with the region's name, or set "
            f"{setting} (the file has {shortened(', '.join(keys)) or 'no property'})"
        )
    missing = [name for name in wanted if name not in names]
    if missing and (needs_all or len(missing) == len(wanted)):
        others = [name for name in dict.fromkeys(names) if name and name not in wanted]
        raise InputError(
            f"{path}: it has no outline of {shortened(', '.join(missing))} (its property '{key}' "
            f"names {shortened(', '.join(others)) or 'no further region'}); give each region a "
            "feature with exactly its name, or set `outlines: null` to do without"
            + (" the map" if needs_all else "")
        )
    polygons: dict[str, list[BaseGeometry]] = {name: [] for name in wanted if name in names}
    for number, (name, feature) in enumerate(zip(names, features, strict=True), 1):
        if name in polygons:
            place = f"{path}, feature {number}"
            for part in _parts(place, feature.get("geometry")):
                if part.geom_type != "Polygon":
                    raise InputError(
                        f"{place}: a {part.geom_type} cannot be the outline of {name}; draw a "
                        "Polygon"
                    )
                polygons[name].append(part)
    outlines = {region: shapely.union_all(parts) for region, parts in polygons.items()}
    return _in_degrees(path, Shapes(outlines, crs, lacks_crs))


def _in_degrees(path: Path, shapes: Shapes) -> dict[str, BaseGeometry]:
    fix = "export it in WGS 84 (EPSG:4326)"
    if shapes.lacks_crs:
        raise InputError(f"{path}: {NO_CRS}")
    by_role = shapes.by_role
    try:
        if shapes.crs:
            crs = CRS(shapes.crs)
            to_degrees = Transformer.from_crs(crs, "OGC:CRS84", always_xy=True).transform
            longest_edge = np.inf if crs.is_geographic else _LONGEST_EDGE_M
            for name, geometry in by_role.items():
                divided = shapely.segmentize(geometry, longest_edge)
                by_role[name] = shapely.transform(divided, to_degrees, interleaved=False)
    except ProjError:
        raise InputError(
            f"{path}: its crs '{shortened(str(shapes.crs))}' is unknown; {fix}"
        ) from None
    if not (np.abs(shapely.get_coordinates(list(by_role.values()))) <= [360, 90]).all():
        raise InputError(f"{path}: these are not longitude and latitude; {fix}")
    return by_role


def fault_of(geometry: BaseGeometry) -> str | None:
    """Say why a shape is not valid, with the place and the fix, or return None if it is."""
    if geometry.is_valid:
        return None
    if not np.isfinite(shapely.get_coordinates(geometry)).all():
        return "a coordinate is no finite number; correct it"
    reason, *place = re.split(r"[\[\] ]+(?=-?\d)|\]", shapely.is_valid_reason(geometry))
    at = f" at ({', '.join(f'{float(value):.10g}' for value in place[:2])})" if place else ""
    if "self-intersection" in reason.lower():
        return (
            f"the outline crosses itself{at}; list its corners in the order in which they are "
            "joined"
        )
    return f"the shape is not valid ({reason.lower()}{at}); correct it"


def _features(path: Path, document: Any) -> list[dict[str, Any]]:
    kind = document.get("type") if isinstance(document, dict) else None
    features: Any = [document if kind == "Feature" else {"geometry": document}]
    if kind == "FeatureCollection":
        features = document.get("features")
    is_list = isinstance(features, list) and all(isinstance(one, dict) for one in features)
    if kind is None or not is_list:
        raise InputError(f"{path}: this is not GeoJSON; expected a FeatureCollection or a Polygon")
    return features


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    properties = feature.get("properties")
    return properties if isinstance(properties, dict) else {}


def _name(feature: dict[str, Any], key: str) -> str | None:
    value = _properties(feature).get(key)
    return None if value is None else str(value)


def _role(feature: dict[str, Any]) -> str | None:
    roles = (value for key, value in _properties(feature).items() if name_key(key) == "role")
    # An empty field of numbers is NaN in a GIS file.
    return next((name_key(str(value)) for value in roles if value and value == value), None)


def _parts(place: str, geometry: Any) -> Iterator[BaseGeometry]:
    try:
        whole = shapely.from_wkb(geometry) if isinstance(geometry, bytes) else shape(geometry)
        parts = shapely.get_parts(shapely.get_parts(shapely.force_2d(whole)))
    except (AttributeError, LookupError, OverflowError, ShapelyError, TypeError, ValueError):
        parts = np.empty(0)
    if not len(parts) or shapely.is_empty(parts).any():
        raise InputError(f"{place}: its geometry is missing or incomplete; export it again")
    for part in parts:
        if fault := fault_of(part):
            raise InputError(f"{place}: {fault}")
        yield part


def _crs(path: Path, document: dict[str, Any]) -> str | None:
    if document.get("crs") is None:
        return None
    try:
        return str(document["crs"]["properties"]["name"])
    except (KeyError, TypeError):
        raise InputError(f"{path}: its crs has no name; export it in WGS 84 (EPSG:4326)") from None
