"""The limits on AWE that a network cannot hold, such as the land that it shares with turbines.

    network.optimize(extra_functionality=extra_functionality)

Call it from your own function if you have one. It needs only PyPSA, and takes its limits from
network.meta["kitevalue"].
"""

from typing import Any

import xarray as xr


def extra_functionality(network: Any, snapshots: Any) -> None:
    """Keep each weighted sum of the generators' capacities within its limit."""
    for name, limit in network.meta["kitevalue"]["limits"].items():
        weights = xr.DataArray(list(limit["weights"].values()), {"name": list(limit["weights"])})
        sizes = network.model["Generator-p_nom"].sel(name=list(limit["weights"]))
        network.model.add_constraints((sizes * weights).sum("name") <= limit["most"], name=name)
