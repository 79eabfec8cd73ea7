"""A wing's surrogate: from the bundled samples, from the cache, or newly trained."""

import os
from concurrent.futures import Executor
from pathlib import Path

import platformdirs

from awe_profiles.flight.wing import PumpingWing
from awe_profiles.flyer import Flyer
from awe_profiles.progress import Progress
from awe_profiles.surrogate.training import Training, train
from kitevalue import atomic, bundled
from kitevalue.defaults import PUMPING_TRAINING_MINUTES, TRAINING_MINUTES
from kitevalue.sample_files import read_samples, training_pool, write_samples


def cache_folder() -> Path:
    return Path(os.environ.get("KITEVALUE_CACHE") or platformdirs.user_cache_dir("kitevalue"))


def _cached(wing: Flyer) -> Path:
    return cache_folder() / "surrogates" / f"{wing.fingerprint()}.csv"


def stored_training(wing: Flyer) -> Training | None:
    """The samples of a wing with this very content, whatever its name."""
    paths = [*sorted((bundled.DATA / "surrogates").glob("*.csv")), _cached(wing)]
    return next(filter(None, (read_samples(path, wing) for path in paths)), None)


def training_for(
    wing: Flyer, minutes: float | None, executor: Executor | None, progress: Progress
) -> Training:
    """Trains and caches where nothing is stored, or what is stored is damaged."""
    if training := stored_training(wing):
        return training
    if minutes is None:
        minutes = PUMPING_TRAINING_MINUTES if isinstance(wing, PumpingWing) else TRAINING_MINUTES
    atomic.require_writable(_cached(wing).parent)
    training = train(wing, *training_pool(wing), 60 * minutes, executor, progress)
    write_samples(_cached(wing), wing, training)
    # The file's rounded figures, so that this run and the next give the same result.
    return stored_training(wing) or training
