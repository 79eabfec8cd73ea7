"""Where the cells of a file are, and which of them stands for a site."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from kitevalue.errors import InputError
from kitevalue.runtime.notes import Notes
from kitevalue.schema.weather import SiteOptions

_EARTH_RADIUS_KM = 6371.0
_POINT_REACH_KM = 30  # about as far as a place can be from the centre of its reanalysis cell
_CORNER_SIGNS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])


@dataclass(frozen=True, eq=False)
class Places:
    """Centres as arrays of (row, column). Separate points are one row; NaN is an unknown place."""

    latitude_deg: np.ndarray
    longitude_deg: np.ndarray

    @classmethod
    def of(cls, latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> "Places":
        """Round to a metre, since one file has single precision where the next has double."""
        north, east = (np.atleast_2d(deg).astype(float) for deg in (latitude_deg, longitude_deg))
        return cls(*np.broadcast_arrays(north.round(5), _wrapped(east).round(5)))

    def matches(self, other: "Places") -> bool:
        return self is other or (
            self.latitude_deg.shape == other.latitude_deg.shape
            and np.allclose(self.latitude_deg, other.latitude_deg, 0, 1e-3, equal_nan=True)
            and np.allclose(self.longitude_deg, other.longitude_deg, 0, 1e-3, equal_nan=True)
        )

    @property
    def known(self) -> bool:
        return bool(np.isfinite(self.latitude_deg).all() and np.isfinite(self.longitude_deg).all())

    def name(self, cell: int) -> str:
        return _name(self.latitude_deg.flat[cell], self.longitude_deg.flat[cell])

    def extent(self) -> str:
        north, east = self.latitude_deg, self.longitude_deg
        if north.size <= 6:
            return "; ".join(map(self.name, range(north.size)))
        return (
            f"{north.size:,} places from latitude {north.min():g} to {north.max():g} and from "
            f"longitude {east.min():g} to {east.max():g}"
        )

    def nearest(self, north_deg: float, east_deg: float) -> tuple[int, float, float]:
        """Find the nearest cell, with its distance and that up to which it stands for a place."""
        distances_km = _distance_km(north_deg, east_deg, self.latitude_deg, self.longitude_deg)
        cell = int(distances_km.argmin())
        reach_km: float = _POINT_REACH_KM
        if (corners := self.corners_deg) is not None:
            centre = self.latitude_deg.flat[cell], self.longitude_deg.flat[cell]
            reach_km = 1.01 * _distance_km(*centre, corners[cell, :, 1], corners[cell, :, 0]).max()
        return cell, float(distances_km.flat[cell]), reach_km

    @cached_property
    def corners_deg(self) -> np.ndarray | None:
        """As (cell, 4, [longitude, latitude]), each corner halfway to the next centres."""
        north, east = self.latitude_deg, self.longitude_deg
        if min(north.shape) < 2:
            return None
        if (north == north[:, :1]).all() and (east == east[:1]).all():
            steps = [_even_step(_wrapped(np.diff(east[0]))), _even_step(np.diff(north[:, 0]))]
            if not all(steps):
                return None
            offsets = _CORNER_SIGNS * steps / 2
        else:
            continuous = np.unwrap(np.unwrap(east, period=360), period=360, axis=0)
            offsets = np.stack([_corner_offsets(continuous), _corner_offsets(north)], axis=-1)
        corners = np.column_stack([east.ravel(), north.ravel()])[:, None] + offsets
        corners[..., 1] = corners[..., 1].clip(-90, 90)  # a cell ends at the pole
        return corners


UNKNOWN_PLACE = Places(np.full((1, 1), np.nan), np.full((1, 1), np.nan))


class SeveralPlacesError(InputError):
    """A file has the wind of several places, and none of them was chosen."""

    places: Places


def chosen_cell(places: Places, options: SiteOptions, origin: object, notes: Notes) -> int:
    """Return the cell nearest to the place that the user names, or else the only one."""
    north, east = options.latitude_deg, options.longitude_deg
    if (north is None) != (east is None):
        raise InputError(f"{origin}: give both latitude_deg and longitude_deg, or neither")
    if north is None or east is None:
        if places.latitude_deg.size > 1:
            error = SeveralPlacesError(
                f"{origin}: this holds the wind of several places ({places.extent()}); choose one, "
                f"like `latitude_deg: {places.latitude_deg.flat[0]:g}` and "
                f"`longitude_deg: {places.longitude_deg.flat[0]:g}`"
            )
            error.places = places
            raise error
        return 0
    if not places.known:
        if places.latitude_deg.size > 1:
            raise InputError(f"{origin}: some places have no latitude or longitude; drop them")
        notes.understand(f"{origin} does not say where it is, so its place is not checked.")
        return 0

    cell, distance_km, reach_km = places.nearest(north, east)
    if distance_km > reach_km:
        raise InputError(
            f"{origin}: {_name(north, east)} is {distance_km:.0f} km from the nearest "
            f"place that this covers ({places.extent()}); check the order and the signs of "
            "latitude_deg and longitude_deg"
        )
    notes.understand(
        f"{origin}: the wind for {_name(north, east)} is that of {places.name(cell)}, "
        f"{distance_km:.0f} km away."
    )
    return cell


def _name(latitude_deg: float, longitude_deg: float) -> str:
    return f"latitude {latitude_deg:g}, longitude {longitude_deg:g}"


def _wrapped(longitude_deg: np.ndarray) -> np.ndarray:
    return (longitude_deg + 180) % 360 - 180


def _even_step(differences: np.ndarray) -> float:
    """Return the even step, or 0. One jump is allowed, for the seam of a global grid."""
    step = float(np.quantile(np.abs(differences), 0.5, method="lower"))
    ratios = np.abs(differences) / (step or np.nan)
    return step if (ratios > 1.05).sum() <= 1 and (ratios > 0.95).all() else 0.0


def _corner_offsets(centres: np.ndarray) -> np.ndarray:
    padded = np.pad(centres, 1, mode="reflect", reflect_type="odd")
    nodes = (padded[:-1, :-1] + padded[:-1, 1:] + padded[1:, 1:] + padded[1:, :-1]) / 4
    around = np.stack([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]], axis=-1)
    return (around - centres[..., None]).reshape(-1, 4)


def _distance_km(
    north_deg: float, east_deg: float, other_north_deg: np.ndarray, other_east_deg: np.ndarray
) -> np.ndarray:
    """Return the distance along a great circle in km, by the haversine formula."""
    north, other_north = np.radians(north_deg), np.radians(other_north_deg)
    across = np.cos(north) * np.cos(other_north)
    across = across * np.sin(np.radians(other_east_deg - east_deg) / 2) ** 2
    haversine = np.sin((other_north - north) / 2) ** 2 + across
    return 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1)))
