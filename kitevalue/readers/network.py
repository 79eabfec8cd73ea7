"""A PyPSA network, read by PyPSA from NetCDF or from a folder of CSV files."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from kitevalue.errors import InputError, shortened
from kitevalue.readers.text import import_extra, read_bytes

PypsaNetwork = Any  # PyPSA is an extra

_NETCDF_STARTS = (b"\x89HDF", b"CDF")
_SAVE_AGAIN = "save it with PyPSA's export_to_netcdf or export_to_csv_folder"


@contextmanager
def quiet_pypsa() -> Iterator[None]:
    """Keep PyPSA from its notes, and from turning on all logging as it does without a handler."""
    root, handler = logging.getLogger(), logging.NullHandler()
    root.addHandler(handler)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        root.removeHandler(handler)


def is_network(path: Path) -> bool:
    """Tell whether a path that stands for a scenario is more likely a network."""
    if path.is_dir():
        return (path / "buses.csv").is_file()
    return path.is_file() and read_bytes(path, 4).startswith(_NETCDF_STARTS)


def network_files(path: Path) -> list[Path]:
    return sorted(file for file in path.iterdir() if file.is_file()) if path.is_dir() else [path]


def require_network(path: Path) -> None:
    if not path.is_dir():
        read_bytes(path, 0)  # which says why a file cannot be read
    # PyPSA's own HDF5 format holds pickles, so it is never opened as that.
    if not is_network(path) or path.suffix.lower() in (".h5", ".hdf5"):
        raise InputError(
            f"{path}: a network is a NetCDF file or a folder with buses.csv; {_SAVE_AGAIN}"
        )


def read_network(path: Path) -> PypsaNetwork:
    require_network(path)
    with quiet_pypsa():
        pypsa = import_extra("pypsa", "pypsa", path, "describe the system under `regions`")
        # Otherwise it asks the internet for its latest version.
        with pypsa.option_context("general.allow_network_requests", False):
            network = pypsa.Network()
            try:
                if path.is_dir():
                    network.import_from_csv_folder(path)
                else:
                    network.import_from_netcdf(path)
            except Exception as error:  # of any library that it reads with
                raise InputError(
                    f"{path}: PyPSA cannot read it ({shortened(str(error))}); check that it is a "
                    f"whole network, or {_SAVE_AGAIN}"
                ) from error
    if network.buses.empty:
        raise InputError(
            f"{path}: it has no buses, so it is no PyPSA network; if it is weather, name it as "
            "wind in a scenario"
        )
    if network.has_scenarios:
        raise InputError(
            f"{path}: it has stochastic scenarios, which cannot be valued together; save one of "
            "them with PyPSA's get_scenario"
        )
    return network
