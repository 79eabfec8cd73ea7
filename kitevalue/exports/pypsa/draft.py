"""A PyPSA network as plain data, gathered part by part. PyPSA adds many at once far faster.

A pathway is drafted one period after another. A year that stands alone is the one period `None`.
"""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from kitevalue.exports.points import Point
from kitevalue.report.names import unused
from system_model.inputs import PowerSystem
from system_model.pathway import Pathway

_UNLISTED_DEFAULTS = {"bus2": "", "efficiency2": 1.0}
# The attributes of a part in a period in which it stands but may not run.
_IDLE = {
    "Generator": {"p_min_pu": 0.0, "p_max_pu": 0.0},
    "Link": {"p_min_pu": 0.0, "p_max_pu": 0.0},
    "Store": {"e_max_pu": 0.0},
    "Load": {"p_set": 0.0},
}


@dataclass
class Part:
    static: dict[str, Any]
    operation: dict[int | None, dict[str, Any]] = field(default_factory=dict)  # by period

    def stands_in(self, period: int | None) -> bool:
        built, life = self.static.get("build_year", 0), self.static.get("lifetime", np.inf)
        return period is None or bool(built <= period < built + life)


@dataclass
class Draft:
    point: Point
    period: int | None = None  # that is being drafted
    parts: dict[str, dict[str, Part]] = field(default_factory=lambda: defaultdict(dict))
    # What no part can carry, by the name of the function of solve_network.py that restores it.
    extras: dict[str, list[dict[str, Any]]] = field(default_factory=lambda: defaultdict(list))
    sunk_eur: float = 0.0  # the annuities of what exists, which the parts' capital costs include
    # For each period and carrier, what the policy limits count of a MWh of its fuel.
    fuels: dict[int | None, dict[str, dict[str, float]]] = field(default_factory=dict)
    vintages: list[Any] = field(default_factory=list)  # those of sizes.py, in a pathway
    omissions: list[str] = field(default_factory=list)
    _lasting: dict[Hashable, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # First, so that the user's names stay as they are.
        for period, system in self.systems.items():
            names = [name for region in system.regions.values() for name in region.technologies]
            self.parts["Carrier"] |= {name: Part({}) for name in names}
            self.fuels[period] = {name: {} for name in names}
        for name in next(iter(self.systems.values())).regions:
            self.add_static("Bus", name, carrier=self.carrier("AC"))

    @property
    def pathway(self) -> Pathway | None:
        return self.point.system if isinstance(self.point.system, Pathway) else None

    @property
    def systems(self) -> dict[int | None, PowerSystem]:
        return self.point.systems

    @property
    def system(self) -> PowerSystem:
        return self.systems[self.period]

    @property
    def years(self) -> int:
        """For how many years this period stands."""
        pathway, period = self.pathway, self.period
        return 1 if pathway is None or period is None else len(pathway.years[period])

    def add_static(self, component: str, name: str, **attributes: Any) -> str:
        """Add a part and return its name, which gets a number if another part has taken it."""
        name = unused(name, self.parts[component])
        self.parts[component][name] = Part(attributes)
        return name

    def add(self, component: str, name: str, **attributes: Any) -> str:
        """Add a part that holds in this period only. An attribute may be a series."""
        if self.period is not None:
            name = f"{name} {self.period}"
            if component == "GlobalConstraint":
                attributes["investment_period"] = self.period
            else:
                attributes |= {"build_year": self.period, "lifetime": float(self.years)}
        series = {key: value for key, value in attributes.items() if isinstance(value, np.ndarray)}
        static = {key: value for key, value in attributes.items() if key not in series}
        name = self.add_static(component, name, **static)
        if series:
            self.parts[component][name].operation[self.period] = series
        return name

    def lasting(self, component: str, *words: str, **attributes: Any) -> str:
        """Get the part of this name that all periods share, which its first use adds."""
        key = component, words, *attributes.values()
        if key not in self._lasting:
            self._lasting[key] = self.add_static(component, " ".join(words), **attributes)
        return self._lasting[key]

    def carrier(self, *words: str, **per_mwh_fuel: float) -> str:
        """Get a carrier that is no technology's, though a technology may have its name."""
        name = self.lasting("Carrier", *words)
        if per_mwh_fuel:
            self.fuels[self.period][name] = per_mwh_fuel
        return name

    def add_load(self, *words: str, bus: str, carrier: str, power_mw: np.ndarray) -> None:
        name = self.lasting("Load", *words, bus=bus, carrier=carrier)
        self.parts["Load"][name].operation[self.period] = {"p_set": power_mw}

    def add_extra(self, function: str, **parameters: Any) -> None:
        self.extras[function].append({"period": self.period, **parameters})

    def standing(self, component: str) -> list[str]:
        parts = self.parts.get(component, {})
        return [name for name, part in parts.items() if part.stands_in(self.period)]

    @property
    def cyclic(self) -> dict[str, bool]:
        """The attribute by which a store ends each period as it began it."""
        return {"e_cyclic" if self.pathway is None else "e_cyclic_per_period": True}

    def add_to(self, network: Any) -> None:
        for component, parts in self.parts.items():
            target = network.components[component]
            defaults = _UNLISTED_DEFAULTS | target.defaults["default"].to_dict()
            static: dict[str, dict[str, Any]] = defaultdict(dict)
            series: dict[str, dict[str, np.ndarray]] = defaultdict(dict)
            for name, part in parts.items():
                operation = self._over_all_periods(part, _IDLE.get(component, {}), defaults)
                for key, value in (part.static | operation).items():
                    (series if isinstance(value, np.ndarray) else static)[key][name] = value
            columns = {
                key: [values[name] if name in values else defaults[key] for name in parts]
                for key, values in static.items()
            }
            network.add(component, list(parts), **columns)
            for key, table in series.items():
                frame = pd.DataFrame(table, network.snapshots)
                target.dynamic[key] = frame.rename_axis(columns="name")

    def _over_all_periods(
        self, part: Part, idle: dict[str, float], defaults: dict[str, Any]
    ) -> dict[str, Any]:
        """Join a part's operation: to a number where that never changes, and else to a series."""
        if not part.operation:
            return {}
        first, steps = next(iter(part.operation.values())), self.system.first_region.annual_hours
        periods = [
            part.operation.get(period, first | idle if part.stands_in(period) else first)
            for period in self.systems
        ]
        joined = {}
        for key in dict.fromkeys(key for operation in periods for key in operation):
            values = [operation.get(key, defaults[key]) for operation in periods]
            if all(np.ndim(value) == 0 for value in values) and len(set(values)) == 1:
                joined[key] = values[0]
            else:
                joined[key] = np.concatenate([np.full(len(steps), one, float) for one in values])
        return joined


def unlimited() -> dict[str, Any]:
    """Give the attributes of a capacity that is free and has no limit."""
    return {"p_nom_extendable": True}


def up_to(power_mw: np.ndarray) -> dict[str, Any]:
    """Give the attributes of a fixed capacity with this much available."""
    peak_mw = float(power_mw.max()) or 1.0
    return {"p_nom": peak_mw, "p_max_pu": power_mw / peak_mw}


def add_spill(draft: Draft, bus: str) -> None:
    """Let supply exceed demand at a bus, which PyPSA's balance does not allow."""
    spill = {"bus": bus, "carrier": draft.carrier("spill"), "p_min_pu": -1.0, "p_max_pu": 0.0}
    draft.add("Generator", f"{bus} spill", **spill, **unlimited())
