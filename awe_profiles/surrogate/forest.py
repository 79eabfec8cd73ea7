"""The surrogate: a power curve over the equivalent speed, and random forests for its residual."""

import hashlib
import threading
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd

from awe_profiles.awe_unit import CYCLE_COLUMNS, RATED_FRACTION, AweUnit, ShiftedPower
from awe_profiles.surrogate.curve import FittedCurve
from awe_profiles.surrogate.features import features_for
from awe_profiles.wind.profiles import Profiles

if TYPE_CHECKING:
    from scipy.spatial import KDTree
    from sklearn.ensemble import RandomForestRegressor

# Beyond this distance from every sample the mean error passes 0.5 % of rated (docs/flight.md).
FAR_M_PER_S = 0.6
SEED = 0
_TREES, _SHAPE_TREES = 60, 8
_ANCHORS_M_PER_S = np.array([-2.5, -1, 0, 1, 2.5])
_FEWEST_RATED_SAMPLES = 20


@dataclass(frozen=True)
class Samples:
    """Solved profiles, with the site of each and the CYCLE_COLUMNS of its optimal cycle."""

    sites: np.ndarray
    profiles: Profiles
    cycles: pd.DataFrame

    def __len__(self) -> int:
        return len(self.sites)

    def sha256(self) -> str:
        return hashlib.sha256(self.cycles.to_numpy().tobytes()).hexdigest()

    def __hash__(self) -> int:
        return hash(self.sha256())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Samples) and self.sha256() == other.sha256()

    def take(self, rows: np.ndarray) -> Self:
        cycles = self.cycles.iloc[rows].reset_index(drop=True)
        return type(self)(self.sites[rows], self.profiles.take(rows), cycles)


class Surrogate:
    """A model that is fitted to samples in about a second, and so is never stored."""

    def __init__(self, wing: AweUnit, samples: Samples) -> None:
        self.wing, self.samples = wing, samples
        power = samples.cycles["power_kw"].to_numpy() / wing.rated_power_kw
        self._features = features_for(wing, samples.profiles, power)
        self._inputs = self._features(samples.profiles)
        speed = self._inputs[:, 0]
        self._first_guess = FittedCurve.fit(speed, power)
        sensitivity = self._sensitivity(speed)
        residual = (power - self._first_guess(speed)) / sensitivity
        self._forest = _forest(_TREES).fit(self._inputs, residual, sample_weight=sensitivity)
        self._shape_scales = samples.cycles[CYCLE_COLUMNS[1:]].to_numpy().std(axis=0) + 1e-9
        # Clearly beyond every sample that is below rated power, the forest has nothing to add.
        beyond = speed[speed > 1.05 * speed[power < RATED_FRACTION].max(initial=0)]
        self._rated_m_per_s = beyond.min() if len(beyond) >= _FEWEST_RATED_SAMPLES else np.inf

    def power_kw(self, profiles: Profiles) -> np.ndarray:
        """Predict the power, which as that of a solve is signed and ignores the cut-out."""
        return self._predicted_kw(self._features(profiles))

    def shifted_power_kw(self, profiles: Profiles, reach_m_per_s: float) -> ShiftedPower:
        """Return the power in kW as a function of a change of wind, up to a reach.

        A rigid wing's equivalent speed and residual change slowly, and the kinks of its power are
        all in the curve. So those two are computed for a few changes, and interpolated between.
        """
        anchors = _ANCHORS_M_PER_S
        if not (self.wing.has_smooth_features and 0 < reach_m_per_s <= anchors[-1] + 1):
            return lambda change_m_per_s: self.power_kw(profiles.shifted(change_m_per_s))
        known = np.array([self._speed_and_residual(profiles.shifted(at)) for at in anchors])

        def power_kw(change_m_per_s: float) -> np.ndarray:
            right = int(np.searchsorted(anchors, change_m_per_s).clip(1, len(anchors) - 1))
            part = (change_m_per_s - anchors[right - 1]) / (anchors[right] - anchors[right - 1])
            start, rise = known[right - 1], known[right] - known[right - 1]
            return self._power_kw(start[0] + part * rise[0], start[1] + part.clip(0, 1) * rise[1])

        return power_kw

    def predict(self, profiles: Profiles) -> pd.DataFrame:
        """Predict CYCLE_COLUMNS, with `distance_m_per_s` to the nearest sample.

        The distance is a root-mean-square difference of wind. It is zero where a fifth more or less
        wind would leave the wing landed, or at rated power.
        """
        inputs = self._features(profiles)
        speed, distance = inputs[:, 0], np.zeros(len(inputs))
        may_fly = self._first_guess(1.2 * speed) >= 0
        partial_load = may_fly & (self._first_guess(0.8 * speed) <= 0.99)
        tree, axes = self._sample_tree
        distance[partial_load] = tree.query(profiles.shape_points()[partial_load] @ axes)[0]
        shapes = _predict(self._shape_forest, inputs) * self._shape_scales
        columns = [self._predicted_kw(inputs), *shapes.T, distance]
        return pd.DataFrame(dict(zip([*CYCLE_COLUMNS, "distance_m_per_s"], columns, strict=True)))

    def uncertainty(self, profiles: Profiles) -> np.ndarray:
        """Return the standard deviation of the trees' power, as a fraction of rated."""
        inputs = self._features(profiles)
        spread = np.std([tree.predict(inputs) for tree in self._forest.estimators_], axis=0)
        return spread * self._sensitivity(inputs[:, 0])

    def _predicted_kw(self, inputs: np.ndarray) -> np.ndarray:
        power_kw = np.full(len(inputs), float(self.wing.rated_power_kw))
        if (below := inputs[:, 0] < self._rated_m_per_s).any():
            residual = _predict(self._forest, inputs[below])
            power_kw[below] = self._power_kw(inputs[below, 0], residual)
        return power_kw

    def _speed_and_residual(self, profiles: Profiles) -> tuple[np.ndarray, np.ndarray]:
        inputs = self._features(profiles)
        return inputs[:, 0], _predict(self._forest, inputs)

    def _power_kw(self, speed: np.ndarray, residual: np.ndarray) -> np.ndarray:
        power = self._first_guess(speed) + self._sensitivity(speed) * residual
        return np.where(power >= RATED_FRACTION, 1, power) * self.wing.rated_power_kw

    @cached_property
    def _sample_tree(self) -> tuple["KDTree", np.ndarray]:
        """Index the samples in their principal axes, where a search takes half as long."""
        from scipy.spatial import KDTree  # slow to import

        points = self.samples.profiles.shape_points()
        axes = np.linalg.eigh(np.cov(points.T)).eigenvectors[:, ::-1]
        return KDTree(points @ axes, leafsize=16, balanced_tree=False), axes

    @cached_property
    def _shape_forest(self) -> "RandomForestRegressor":
        shapes = self.samples.cycles[CYCLE_COLUMNS[1:]].to_numpy()
        return _forest(_SHAPE_TREES).fit(self._inputs, shapes / self._shape_scales)

    def _sensitivity(self, speed: np.ndarray) -> np.ndarray:
        """Return the change of power from a tenth less to a tenth more wind, over rated.

        The forest learns the residual in this unit, so one shape of profile serves every speed.
        """
        change = self._first_guess(1.1 * speed + 0.1) - self._first_guess(0.9 * speed - 0.1)
        return np.abs(change) + 0.01


_cached_surrogate, _fitting = lru_cache(maxsize=2)(Surrogate), threading.Lock()


def fitted(wing: AweUnit, samples: Samples) -> Surrogate:
    """Fit a surrogate, or reuse one of this process: tasks are sent samples, not forests."""
    with _fitting:
        return _cached_surrogate(wing, samples)


def _forest(trees: int) -> "RandomForestRegressor":
    from sklearn.ensemble import RandomForestRegressor  # slow to import

    return RandomForestRegressor(trees, min_samples_leaf=2, max_features=0.5, random_state=SEED)


def _predict(forest: "RandomForestRegressor", inputs: np.ndarray) -> np.ndarray:
    """Predict as the forest's own method does, but faster.

    The inputs are checked once and sorted by one tree's leaves, which helps branch prediction.
    """
    order = np.argsort(forest[0].apply(inputs))
    ordered = np.ascontiguousarray(inputs[order], np.float32)
    total = sum(tree.predict(ordered, check_input=False) for tree in forest)
    means = np.empty_like(total)
    means[order] = total / len(forest)
    return means
