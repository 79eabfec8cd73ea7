"""Solve every training profile for the bundled wings, and write `data/surrogates/`.

    python scripts/solve_samples.py [WING ...]

Run it after a change to a bundled wing, to the training profiles or to the flight problem.
"""

import sys

from awe_profiles.flight.path_following import solve_profiles
from awe_profiles.flight.wing import DragWing
from awe_profiles.surrogate.training import assess
from kitevalue.bundled import DATA
from kitevalue.progress import progress_display
from kitevalue.readers.document import read_document
from kitevalue.sample_files import training_pool, write_samples
from kitevalue.workers import worker_pool


def main(names: list[str]) -> None:
    with worker_pool(None) as executor, progress_display(shown=True) as progress:
        for name in names:
            wing = read_document(DATA / "wings" / f"{name}.yaml", DragWing)
            sites, pool = training_pool(wing)
            training = assess(wing, sites, pool, solve_profiles(wing, pool, executor, progress))
            write_samples(DATA / "surrogates" / f"{name}.csv", wing, training)
            print(
                f"{name}: {len(training.samples)} of {len(pool)} solved, error {training.error:.2%}"
            )


if __name__ == "__main__":
    main(sys.argv[1:] or sorted(path.stem for path in (DATA / "wings").glob("*.yaml")))
