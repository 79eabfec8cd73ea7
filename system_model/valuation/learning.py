"""When learning brings AWE's capital cost down to what it may cost, and what that takes.

    cost(Q) = c_0 (Q / Q_0)^log2(1 - rate)          Q is all the AWE that has been built, anywhere
    support = integral of (cost - allowed) dq       up to parity; q is the part that is built here

The allowed capital cost is read off the break-even curves, as linear between their capacities and
between the periods. Before the first period and after the last it is that of the nearest.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import brentq

Curve = tuple[np.ndarray, np.ndarray]  # capacities from 0 upwards, and the €/kW that each may cost

FIGURES = (
    "parity_year",
    "parity_installed_mw",
    "parity_local_mw",
    "parity_capex_eur_per_kw",
    "support_eur",
    "present_support_eur",
    "needed_rate",
)
_POINTS = 4001  # evenly spaced in log Q


@dataclass(frozen=True)
class LearningPath:
    """AWE grows by a constant amount, or by a constant part, from `start_year` to `end_year`."""

    capex_eur_per_kw: float
    rate: float
    installed_mw: float
    added_mw_per_year: float | None
    growth_per_year: float | None
    local_share: float
    start_year: float
    end_year: float
    interest_rate: float
    curves: Mapping[float, Curve]  # by the year of building

    def installed(self, year: ArrayLike) -> np.ndarray:
        age = np.asarray(year) - self.start_year
        if self.added_mw_per_year:
            return self.installed_mw + self.added_mw_per_year * age
        return self.installed_mw * (1 + (self.growth_per_year or 0)) ** age

    def year(self, installed_mw: ArrayLike) -> np.ndarray:
        size = np.asarray(installed_mw) / self.installed_mw
        if self.added_mw_per_year:
            return self.start_year + (size - 1) * self.installed_mw / self.added_mw_per_year
        return self.start_year + np.log(size) / np.log1p(self.growth_per_year or 0)

    def local_mw(self, installed_mw: ArrayLike) -> np.ndarray:
        return self.local_share * (np.asarray(installed_mw) - self.installed_mw)

    def cost(self, installed_mw: ArrayLike) -> np.ndarray:
        size = np.asarray(installed_mw) / self.installed_mw
        return np.asarray(self.capex_eur_per_kw * size ** np.log2(1 - self.rate))

    def allowed(self, installed_mw: ArrayLike) -> np.ndarray:
        years, local_mw = self.year(installed_mw), self.local_mw(installed_mw)
        parts = [np.interp(years, list(self.curves), one) for one in np.eye(len(self.curves))]
        costs = [np.interp(local_mw, *curve) for curve in self.curves.values()]
        return np.asarray(np.multiply(parts, costs).sum(axis=0))

    @property
    def most_installed_mw(self) -> float:
        """How far the path can be followed: to its last year, or to the end of a solved curve."""
        solved_mw = min(capacities[-1] for capacities, _ in self.curves.values())
        reach_mw = self.installed_mw + solved_mw / self.local_share if self.local_share else np.inf
        return float(min(self.installed(self.end_year), reach_mw))

    def parity_mw(self) -> float | None:
        """Find the first installed capacity at which AWE costs no more than it may."""
        sizes_mw = self._sizes_mw(self.most_installed_mw)
        if not (reached := np.flatnonzero(self._gap(sizes_mw) <= 0)).size:
            return None
        first = reached[0]
        return float(brentq(self._gap, *sizes_mw[first - 1 : first + 1]) if first else sizes_mw[0])

    def support_eur(self, installed_mw: ArrayLike, interest_rate: float = 0.0) -> np.ndarray:
        """Sum the support until these capacities, discounted to the start."""
        sizes_mw = self._sizes_mw(float(np.max(installed_mw)))
        worth = (1 + interest_rate) ** (self.start_year - self.year(sizes_mw))
        needed = 1e3 * worth * self._gap(sizes_mw)
        sums_eur = cumulative_trapezoid(needed, self.local_mw(sizes_mw), initial=0)
        return np.asarray(np.interp(np.asarray(installed_mw), sizes_mw, sums_eur))

    def needed_rate(self, year: float) -> float:
        """Find the least rate that brings parity by this year; NaN if AWE may cost nothing."""
        if self._gap(self.installed_mw) <= 0:
            return 0.0
        sizes_mw = self._sizes_mw(min(float(self.installed(year)), self.most_installed_mw))
        allowed = self.allowed(sizes_mw) / self.capex_eur_per_kw
        doublings = np.log2(sizes_mw / self.installed_mw)
        if not (can := (allowed > 0) & (doublings > 0)).any():
            return np.nan
        return float(max(1 - np.exp((np.log(allowed[can]) / doublings[can]).max()), 0))

    def figures(self, parity_by: float | None) -> dict[str, float | str]:
        """Give the `FIGURES`, with a `status` and a `note` that explain any gap."""
        row: dict[str, float | str] = {"status": "ok", **dict.fromkeys(FIGURES, np.nan)}
        last_year, notes = float(self.year(self.most_installed_mw)), []
        is_cut_short = last_year < self.end_year - 1e-6
        beyond = "the solved curve ends there, so ask for larger amounts of AWE"
        if (parity_mw := self.parity_mw()) is None:
            row["status"] = "beyond_curve" if is_cut_short else "no_parity"
            notes.append(f"there is no parity by {last_year:.0f}" + is_cut_short * f"; {beyond}")
        else:
            row |= {
                "parity_year": float(self.year(parity_mw)),
                "parity_installed_mw": parity_mw,
                "parity_local_mw": float(self.local_mw(parity_mw)),
                "parity_capex_eur_per_kw": float(self.cost(parity_mw)),
                "support_eur": float(self.support_eur(parity_mw)),
                "present_support_eur": float(self.support_eur(parity_mw, self.interest_rate)),
            }
        if parity_by is not None:
            row["needed_rate"] = rate = self.needed_rate(parity_by)
            if np.isnan(rate):
                notes.append("no rate brings parity, since AWE's value leaves nothing for capital")
            elif rate and last_year < parity_by - 1e-6:
                notes.append(f"the needed rate is for parity by {last_year:.0f}, as the curve ends")
        return row | {"note": "; ".join(notes)}

    def by_year(self) -> pd.DataFrame:
        """Follow the path up to parity, or else as far as it is known."""
        last_year = float(self.year(self.parity_mw() or self.most_installed_mw))
        years = np.unique([*np.arange(self.start_year, last_year - 1e-6), last_year])
        installed_mw = self.installed(years)
        return pd.DataFrame(
            {
                "year": years,
                "installed_mw": installed_mw,
                "local_mw": self.local_mw(installed_mw),
                "capex_eur_per_kw": self.cost(installed_mw),
                "allowed_capex_eur_per_kw": self.allowed(installed_mw),
                "support_eur": self.support_eur(installed_mw),
            }
        )

    def _gap(self, installed_mw: ArrayLike) -> np.ndarray:
        return np.asarray(self.cost(installed_mw) - self.allowed(installed_mw))

    def _sizes_mw(self, most_mw: float) -> np.ndarray:
        return np.geomspace(self.installed_mw, most_mw, _POINTS)
