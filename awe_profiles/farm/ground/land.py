"""The land that a farm takes, which decides its density."""

import numpy as np
import shapely

from awe_profiles.farm.ground.site import Site

_WIDEST_GAP = 4  # in spacings; a wider one parts two clusters, and is not the farm's land


def claimed_m2(
    positions_m: np.ndarray, spacing_m: float, margin_m: float, site: Site | None
) -> float:
    """The site, and beyond it this margin around each cluster of stations."""
    points = shapely.MultiPoint(positions_m)
    edges = shapely.get_parts(shapely.delaunay_triangles(points, only_edges=True))
    near = edges[shapely.length(edges) <= _WIDEST_GAP * spacing_m]
    cells = shapely.get_parts(shapely.polygonize(near))
    triangles = cells[shapely.get_num_coordinates(cells) == 4]
    clusters = shapely.union_all([points, *near, *triangles])
    margin = {
        "distance": margin_m,
        "cap_style": "square",
        "join_style": "mitre",
        "mitre_limit": 1.5,
    }
    claimed = shapely.union_all(
        shapely.buffer(shapely.get_parts(shapely.simplify(clusters, 0.01)), **margin)
    )
    if site is None:
        return float(claimed.area)
    if shapely.dwithin(site.boundary, shapely.get_parts(points), 0.01).all():
        claimed &= shapely.buffer(site.boundary, **margin)
    return float((claimed | site.boundary).area)
