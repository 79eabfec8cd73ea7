"""Our runs beside the figures and behaviours of Malz et al. (2022), for `thesis.py`.

The paper describes its behaviours in words. The thresholds that make them testable are ours, and
were fixed before the first run. A run on stand-in wind tests none of them, whatever it shows.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import xarray as xr

TURBINE_MEUR_PER_MW = 1.541
LOW_SHARES, HIGH_SHARES = slice(0, 0.3), slice(0.8, 1)  # with both ends
FLAT_WITHIN = 0.1  # of the first MSV
NOT_MUCH_CHEAPER = 0.85  # of the turbine's cost; the sweep has points at 0.8 and 0.9
SAME_WIND_SHARE = 0.05
LEAST_RISE = 0.01  # of the MSV before it
LEAST_BUILT_MW = 1
WIND, BIOGAS, BASE_LOAD = ["turbine", "kite"], ["ccgt", "ocgt"], ["nuclear", "ccs"]

Check = tuple[bool, str]  # whether a claim holds, and the claim with our numbers


@dataclass(frozen=True)
class Run:
    region: str
    wing: str
    density_factor: float
    curve: pd.DataFrame  # by forced share
    energy_mwh: pd.DataFrame  # forced share by technology
    turbines_mw: pd.DataFrame  # forced share by wind class
    full_load_hours: pd.DataFrame  # wind class by technology
    area_km2: pd.Series  # by wind class
    turbine_cost_meur_per_mw: float
    deployment: pd.DataFrame  # by AWE's cost
    deployed_energy_mwh: pd.DataFrame  # AWE's cost by technology

    def __str__(self) -> str:
        return f"{self.region} {self.wing} {self.density_factor:g}"

    @property
    def msv(self) -> pd.Series:
        return self.curve["msv_meur_per_mw"].dropna()

    def mean_hours(self, technology: str) -> float:
        return self.full_load_hours[technology] @ self.area_km2 / self.area_km2.sum()


def read_run(region: str, wing: str, density_factor: float, folder: Path) -> Run:
    def by_technology(table: pd.DataFrame, index: str, figure: str) -> pd.DataFrame:
        return table.pivot(index=index, columns="technology", values=figure)

    dataset = xr.load_dataset(folder / "results.nc")
    turbines_mw = dataset["wind_capacity_mw"].sel(technology="turbine").squeeze()
    classes = pd.read_csv(folder / "indicators.csv").dropna(subset="wind_class")
    return Run(
        region,
        wing,
        density_factor,
        curve=pd.read_csv(folder / "msv.csv", index_col="share"),
        energy_mwh=by_technology(pd.read_csv(folder / "energy.csv"), "share", "energy_mwh"),
        turbines_mw=turbines_mw.transpose("share", "wind_class").to_pandas().dropna(),
        full_load_hours=by_technology(classes, "wind_class", "full_load_hours"),
        area_km2=classes.groupby("wind_class")["area_km2"].first(),
        turbine_cost_meur_per_mw=dataset["turbine_cost_meur_per_mw"].item(),
        deployment=pd.read_csv(folder / "deployment.csv", index_col="cost_meur_per_mw"),
        deployed_energy_mwh=by_technology(
            pd.read_csv(folder / "displacement.csv"), "cost_meur_per_mw", "energy_mwh"
        ),
    )


def print_comparison(runs: list[Run], stand_in_winds: Mapping[str, str]) -> None:
    """`stand_in_winds` says, for each region whose wind is not the paper's, what it is instead."""
    curves = pd.DataFrame({str(run): run.msv for run in runs}).T
    print("MSV in M€/MW, by region, wing and density factor, at each share\n")
    print(curves.to_string(float_format="{:.2f}".format, na_rep=""))
    print("\n| Figure | Published | Ours, on these inputs |\n|---|---|---|")
    for row in figures(runs):
        print(f"| {' | '.join(row)} |")
    print()
    for region, wind in stand_in_winds.items():
        print(f"The wind of {region} is a stand-in: {wind}.")
    on_stand_ins = any(run.region in stand_in_winds for run in runs)
    for number, behaviour in enumerate(BEHAVIOURS, start=1):
        checks = list(behaviour(runs))
        print(f"\n{number}. {behaviour.__doc__} {verdict(checks, on_stand_ins)}")
        for holds, claim in checks:
            print(f"   {'yes' if holds else 'no ':3}  {claim}")


def verdict(checks: list[Check], on_stand_ins: bool) -> str:
    held = sum(holds for holds, _ in checks)
    if on_stand_ins:
        return f"Untested: the wind is a stand-in, on which {held} of {len(checks)} checks hold."
    word = "agrees" if held == len(checks) else "agrees in part" if held else "differs"
    return f"Ours {word} ({held} of {len(checks)})."


def having(runs: list[Run], **wanted: str | float) -> list[Run]:
    return [run for run in runs if all(getattr(run, key) == wanted[key] for key in wanted)]


def wing_pairs(runs: list[Run]) -> Iterator[tuple[Run, Run]]:
    return zip(having(runs, wing="small"), having(runs, wing="large"), strict=True)


def span(parts: Iterable[pd.Series], style: str = ".2f") -> str:
    values = pd.concat(parts)
    return f"{values.min():{style}} to {values.max():{style}}"


def shares_of_supply(energy_mwh: pd.DataFrame, technologies: list[str]) -> pd.Series:
    return energy_mwh[technologies].sum(axis=1) / energy_mwh.sum(axis=1)


def figures(runs: list[Run]) -> Iterator[tuple[str, str, str]]:
    def by_region(figure: Callable[[Run], str], density_factor: float = 1) -> str:
        cases = having(runs, wing="large", density_factor=density_factor)
        return ", ".join(f"{run.region} {figure(run)}" for run in cases)

    def by_factor(figure: Callable[[float], str]) -> str:
        return "; ".join(f"factor {factor:g}: {figure(factor)}" for factor in (1, 0.1))

    def spans(column: str, shares: slice, style: str) -> str:
        return by_factor(
            lambda factor: span(
                (run.curve.loc[shares, column] for run in having(runs, density_factor=factor)),
                style,
            )
        )

    def large_against_small(factor: float) -> str:
        pairs = wing_pairs(having(runs, density_factor=factor))
        # A ratio to a negative MSV would mean nothing.
        ratios = (large.msv / small.msv[small.msv > 0] for small, large in pairs)
        return span((ratio.loc[LOW_SHARES] - 1 for ratio in ratios), "+z.0%")

    def large_against_turbine(factor: float) -> str:
        return by_region(lambda run: f"{run.msv[0] / TURBINE_MEUR_PER_MW - 1:+z.0%}", factor)

    costs = by_region(lambda run: f"{run.turbine_cost_meur_per_mw:.3f}")
    hours = by_region(lambda run: f"{run.mean_hours('turbine'):,.0f}")
    best = max(runs, key=lambda run: run.msv.max())
    highest = f"{best.msv.max():.2f}, {best}, at a share of {best.msv.idxmax():g}"
    lcoe = spans("allowed_lcoe_eur_per_mwh", LOW_SHARES, ".0f")
    yield "A turbine's cost with O&M, M€/MW", "1.541", costs
    yield "A turbine's full-load hours", "about 3,390 (derived)", hours
    yield "MSV at low shares, M€/MW", "1.3 to 2.2", spans("msv_meur_per_mw", LOW_SHARES, ".2f")
    yield "MSV at high shares, M€/MW", "0.4 to 1.0", spans("msv_meur_per_mw", HIGH_SHARES, ".2f")
    yield "Highest MSV, M€/MW", "2.2, SE2, first units", highest
    yield "Allowed LCOE at low shares, €/MWh", "35 to 45", lcoe
    yield "Large wing's MSV against small", "up to 30 % lower", by_factor(large_against_small)
    yield (
        "Large wing's first MSV against 1.541",
        "mostly lower, by up to 10 %",
        by_factor(large_against_turbine),
    )
    yield from swedish_figures(having(runs, region="SE2"))


def swedish_figures(runs: list[Run]) -> Iterator[tuple[str, str, str]]:
    (sparse,) = having(runs, wing="large", density_factor=0.1)
    groups = {"wind": WIND, "hydro": ["hydro"], "thermal": BIOGAS + BASE_LOAD, "solar": ["pv"]}
    yield (
        "SE2's energy mix without AWE",
        "about 50 % wind, 13 % hydro, 37 % thermal",
        ", ".join(
            f"{shares_of_supply(sparse.energy_mwh, members)[0]:.0%} {group}"
            for group, members in groups.items()
        ),
    )
    yield (
        "AWE's share in SE2, large wing, factor 0.1, at a turbine's cost",
        "about 0.1",
        f"{sparse.deployment['share'][TURBINE_MEUR_PER_MW]:.2f}",
    )
    thermal_mwh = (
        [run.energy_mwh[groups["thermal"]].sum(axis=1) for run in pair] for pair in wing_pairs(runs)
    )
    yield (
        "SE2's thermal output, large wing against small at equal shares",
        "up to 13 % higher",
        span((large / small - 1 for small, large in thermal_mwh), "+z.0%"),
    )


def flat_then_falling(runs: list[Run]) -> Iterator[Check]:
    """The MSV is flat below a share of 0.6 in SE2 and 0.3 in IE; HU saturates before SE2."""
    for wing in ("small", "large"):
        falls_at = {
            run.region: run.msv[run.msv < (1 - FLAT_WITHIN) * run.msv[0]].index.min()
            for run in having(runs, wing=wing, density_factor=1)
        }
        for region, holds in {
            "SE2": falls_at["SE2"] >= 0.6,
            "IE": falls_at["IE"] >= 0.3,
            "HU": falls_at["HU"] < falls_at["SE2"],
        }.items():
            yield holds, f"{region} {wing} 1: {FLAT_WITHIN:.0%} down at share {falls_at[region]:g}"


def order_of_full_load_hours(runs: list[Run]) -> Iterator[Check]:
    """The small wing has the most hours; in ES3 and HU the large one is behind the turbine."""
    for small, large in wing_pairs(having(runs, density_factor=1)):
        turbine, small_kite, large_kite = (
            small.full_load_hours["turbine"],
            small.full_load_hours["kite"],
            large.full_load_hours["kite"],
        )
        yield (
            ((small_kite > turbine) & (small_kite > large_kite)).all(),
            f"{small.region}: the small wing leads in every class; mean hours: small "
            f"{small.mean_hours('kite'):,.0f}, large {large.mean_hours('kite'):,.0f}, "
            f"turbine {small.mean_hours('turbine'):,.0f}",
        )
        if small.region in ("ES3", "HU"):
            yield (
                (large_kite < turbine).all(),
                f"{small.region}: the large wing has fewer hours than the turbine in every class: "
                + span([large_kite / turbine - 1], "+.0%"),
            )
            highest = max(run.msv.max() for run in having(runs, region=large.region, wing="large"))
            yield (
                highest < TURBINE_MEUR_PER_MW,
                f"{small.region}: its highest MSV is under {TURBINE_MEUR_PER_MW}: {highest:.2f}",
            )


def land_runs_out(runs: list[Run]) -> Iterator[Check]:
    """At a density factor of 0.1, both wings run out of land before the high shares."""
    for run in having(runs, density_factor=0.1):
        largest = run.curve["max_share"].max()
        stops_cleanly = (run.curve["status"][run.curve.index > largest] == "land_limit").all()
        yield largest < HIGH_SHARES.start and stops_cleanly, f"{run}: room for {largest:.2f}"


def poorest_class_goes_first(runs: list[Run]) -> Iterator[Check]:
    """AWE first displaces the turbines of the poorest class: 2 to 4, but 5 in ES3 and HU."""
    for run in having(runs, density_factor=1):
        before_mw, after_mw = run.turbines_mw.iloc[0], run.turbines_mw.iloc[1]
        built = before_mw.index[before_mw > LEAST_BUILT_MW].tolist()
        if run.wing == "small":  # without AWE, the wings' runs are the same
            published = (5,) if run.region in ("ES3", "HU") else (2, 3, 4)
            yield min(built, default=0) in published, f"{run.region}: turbines in classes {built}"
        if built:
            lost_mw = before_mw - after_mw
            yield (
                lost_mw.idxmax() == built[0] and lost_mw.max() > LEAST_BUILT_MW,
                f"{run}: class {lost_mw.idxmax()} loses most, {lost_mw.max():,.0f} MW",
            )


def wind_share_stays(runs: list[Run]) -> Iterator[Check]:
    """The total wind share stays put unless AWE is much cheaper or denser than turbines."""
    for run in runs:
        if (run.wing, run.density_factor) == ("large", 1):  # five times as dense as turbines
            continue
        before = shares_of_supply(run.energy_mwh, WIND)[0]
        priced_mwh = run.deployed_energy_mwh.loc[NOT_MUCH_CHEAPER * TURBINE_MEUR_PER_MW :]
        after = shares_of_supply(priced_mwh, WIND)
        yield (
            (after - before).abs().max() <= SAME_WIND_SHARE,
            f"{run}: {before:.2f} without AWE, {span([after])} with it",
        )


def peaking_replaces_base_load(runs: list[Run]) -> Iterator[Check]:
    """A rising AWE share raises biogas output, and lowers that of nuclear and CCS."""
    for run in having(runs, density_factor=1):
        ends_twh = run.energy_mwh.iloc[[0, -1]] / 1e6
        biogas, base = (ends_twh[group].sum(axis=1).to_numpy() for group in (BIOGAS, BASE_LOAD))
        yield (
            biogas[1] > biogas[0] and base[1] < base[0],
            f"{run}, up to a share of {ends_twh.index[1]:g}: biogas {biogas[0]:.2f} to "
            f"{biogas[1]:.2f} TWh, nuclear and CCS {base[0]:.1f} to {base[1]:.1f} TWh",
        )


def msv_can_rise(runs: list[Run]) -> Iterator[Check]:
    """The MSV per MW does not always fall with the share."""
    rises = [
        f"{run} at {share:g} by {rise:.0%}"
        for run in runs
        for share, rise in (run.msv.diff() / run.msv.shift().abs()).items()
        if rise > LEAST_RISE
    ]
    yield bool(rises), f"it rises in: {'; '.join(rises) or 'no run'}"


BEHAVIOURS = (
    flat_then_falling,
    order_of_full_load_hours,
    land_runs_out,
    poorest_class_goes_first,
    wind_share_stays,
    peaking_replaces_base_load,
    msv_can_rise,
)
