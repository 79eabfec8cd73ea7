"""Every speed target beside what is measured and its accuracy, as a Markdown table.

    python benchmarks/speed.py NORA3_FILE ERA5_FILE [--networks FOLDER] [--only PART ...]

docs/benchmarks.md describes the files. Run it alone on the machine.
"""

import argparse
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measuring import Row

PARTS = ("everyday", "denmark", "value", "years", "flight")
PARTS += ("three-regions", "release", "europe", "hourly-europe", "growth", "random", "libraries")
PARTS += ("pathway", "europe-pathway", "network", "large-network")


def main() -> None:
    # Imported here, since each measured process imports this file too.
    import speed_everyday
    import speed_flight
    import speed_large
    import speed_network
    import speed_pathway
    import speed_value

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("nora3", type=Path)
    parser.add_argument("era5", type=Path)
    parser.add_argument("--networks", type=Path, default=Path("networks"))
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    options = parser.parse_args()
    parts = {
        "everyday": speed_everyday.rows(),
        "value": speed_value.rows(),
        "denmark": speed_large.denmark_rows(),
        "three-regions": speed_large.three_regions_rows(),
        "release": speed_large.release_rows(),
        "europe": speed_large.europe_rows(),
        "hourly-europe": speed_large.hourly_rows(),
        "growth": speed_large.growth_rows(),
        "random": speed_large.random_rows(),
        "libraries": _library_rows(),
        "pathway": speed_pathway.rows(),
        "europe-pathway": speed_pathway.europe_rows(),
        "network": speed_network.rows(options.networks, "earth_ng_11"),
        "large-network": speed_network.rows(options.networks, "eur_fr_50"),
        "years": speed_value.year_rows(options.era5),
        "flight": speed_flight.rows(options.nora3),
    }
    print("| What | Target | Measured | Accuracy |\n|---|---|---|---|")
    for name in options.only:
        # The systems share one designed farm; flight solves must not come from the store.
        os.environ["KITEVALUE_STORE_GB"] = "0" if name == "flight" else "1"
        for row in parts[name]:
            print(f"| {' | '.join(row)} |", flush=True)


def _library_rows() -> Iterator[Row]:
    import speed_libraries  # only this part needs PIQP and Clarabel

    yield from speed_libraries.rows()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cache:
        os.environ |= {"KITEVALUE_CACHE": cache}
        main()
