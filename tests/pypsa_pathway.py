"""A scenario mapping built again as a multi-period PyPSA network, to check pathways against.

It imports nothing of kitevalue. Each vintage and each unit of a fleet is a part of its own, with
its own dispatch, and PyPSA decides from `build_year` and `lifetime` when it stands. The balance is
an equality. Series are pandas Series, and a scenario without a pathway is one period of one year.

It has no cycling, hydro, flexible demand or weather years, and one design of AWE.
"""

from collections import defaultdict
from copy import deepcopy
from dataclasses import dataclass

import highspy
import numpy as np
import pandas as pd
import pypsa

# At exactly 0 MW the dual may be anything above the value of the first MW.
FIRST_MW = 1e-3
_WIND = ("turbine", "awe")
_SIZE = {"Generator": "p_nom", "Link": "p_nom", "Store": "e_nom"}


def changed(scenario, changes):
    scenario = deepcopy(scenario)
    for key, value in changes.items():
        *path, last = key.split(".")
        place = scenario
        for part in path:
            place = place[int(part)] if isinstance(place, list) else place.setdefault(part, {})
        place[last] = deepcopy(value)
    return scenario


def recovery_factor(rate, years):
    return 1 / sum((1 + rate) ** -year for year in range(1, years + 1))


class Periods:
    """The years, the weight and the scenario of each period."""

    def __init__(self, scenario):
        self.keys = scenario.get("pathway") or {"periods": [2000], "end_year": 2001}
        self.rate = scenario["finance"]["interest_rate"]
        self.firsts = firsts = list(self.keys["periods"])
        ends = [*firsts[1:], self.keys["end_year"]]
        self.years = {first: range(first, end) for first, end in zip(firsts, ends, strict=True)}
        self.weights = {
            first: sum((1 + self.rate) ** (firsts[0] - year) for year in years)
            for first, years in self.years.items()
        }
        self.scenarios = {}
        for first in firsts:
            scenario = changed(scenario, self.keys.get("changes", {}).get(first, {}))
            self.scenarios[first] = scenario
        plants = scenario["technologies"]
        self.awe = next(name for name, plant in plants.items() if plant["kind"] == "awe")

    def plant(self, period, region, name):
        """None where it is not there."""
        scenario = self.scenarios[period]
        place, plant = scenario["regions"][region], scenario["technologies"].get(name)
        own = place.get("technologies", {}).get(name, {})
        if plant is None or own is None:
            return None
        needs = {"solar": "solar"} | dict.fromkeys(_WIND, "wind_classes")
        return plant | own if needs.get(plant["kind"], "demand") in place else None

    def awe_plant(self, period):
        return self.scenarios[period]["technologies"][self.awe]

    def annuity(self, plant, life_key="life_years"):
        life = plant.get(life_key, plant.get("life_years", 40))
        return recovery_factor(plant.get("interest_rate", self.rate), life)

    def standing_weights(self, vintage):
        end = vintage + self.awe_plant(vintage)["life_years"]
        return {first: weight for first, weight in self.weights.items() if vintage <= first < end}

    def meur_per_mw(self, vintage, eur_per_mw_year):
        return eur_per_mw_year / self.annuity(self.awe_plant(vintage)) / 1e6


@dataclass
class Part:
    component: str
    group: tuple  # region or link, technology, and wind class or role
    vintage: int | None  # None for what exists
    keys: dict
    fom: dict | None = None  # of what exists: € a year, by period
    connection: float = 0.0  # € a year for each MW


class Network:
    """All periods at once or, with `only`, one period with the vintages that still stand in it."""

    def __init__(self, scenario, only=None):
        self.all = Periods(scenario)
        self.periods = [only] if only else self.all.firsts
        self.regions = list(scenario["regions"])
        self.time = scenario["regions"][self.regions[0]]["demand"].index
        self.hours = 8760 / len(self.time)
        self.parts, self.buses, self.loads, self.co2 = {}, list(self.regions), {}, {}
        for region in self.regions:
            self._add_region(region)
        for name in scenario.get("links", {}):
            self._add_link(name)
        self.network = self._network()
        self.model = self.network.optimize.create_model(
            multi_investment_periods=True, include_objective_constant=False
        )
        self.highs = self.model.to_highspy()
        self.highs.setOptionValue("output_flag", False)
        matrices = self.model.matrices
        self.costs = np.array(matrices.c)
        self._columns = pd.Series(range(len(matrices.vlabels)), matrices.vlabels)
        self.size = self._places([f"{kind}-{size}" for kind, size in _SIZE.items()])
        self.flow = self._places(["Generator-p", "Link-p"])
        rows = pd.Series(range(len(matrices.clabels)), matrices.clabels)
        self.balances = {  # PyPSA keeps buses of many parts in constraints of their own
            bus: rows[constraint.labels.sel(name=bus).values].values
            for name, constraint in self.model.constraints.items()
            if name.endswith("nodal_balance")
            for bus in set(constraint.labels["name"].values) & set(self.regions)
        }
        self._limit_carbon()
        self._limit_land()
        self._limit_builds()
        self._tie()
        self.targets = {
            vintage: self.row(dict.fromkeys(self.awe_columns(vintage), 1))
            for vintage in self.periods
        }

    # The parts

    def _series(self, of_period):
        """Join the periods of a number or a series."""
        steps = len(self.time)
        return np.concatenate([np.broadcast_to(of_period(p), steps) for p in self.periods]) * 1.0

    def _of_plant(self, region, name, of_plant, absent=0.0):
        plants = {p: self.all.plant(p, region, name) for p in self.periods}
        return self._series(lambda p: of_plant(plants[p]) if plants[p] else absent)

    def _add_region(self, region):
        def place(period):
            return self.all.scenarios[period]["regions"][region]

        self.loads[region] = region, self._series(lambda p: _power(place(p)["demand"]))
        for name, demand in place(self.periods[0]).get("other_demands", {}).items():
            mw = self._series(lambda p, n=name: place(p)["other_demands"][n]["annual_mwh"] / 8760)
            self.loads[f"{region} {name}"] = f"{region} {demand['store']}", mw
        for name in place(self.periods[0]).get("markets", {}):
            self._add_market(region, name, {p: place(p)["markets"][name] for p in self.periods})
        names = {name: 0 for one in self.all.scenarios.values() for name in one["technologies"]}
        for name in names:
            plants = {p: self.all.plant(p, region, name) for p in self.all.firsts}
            plants = {period: plant for period, plant in plants.items() if plant}
            if not plants:
                continue
            kind = next(iter(plants.values()))["kind"]
            keys = {
                "bus": region,
                "marginal_cost": self._series(
                    lambda p, plants=plants: self._running_cost(p, plants.get(p, {}))
                ),
            }
            if kind in _WIND:
                self._add_wind(region, name, plants, place, keys)
            elif kind == "storage":
                self._add_storage(region, name, plants)
            else:
                sun = self._series(lambda p: place(p)["solar"]) if kind == "solar" else 1.0
                self.co2[region, name] = self._of_plant(region, name, _co2_t_per_mwh)
                self._add_asset("Generator", (region, name, ""), plants, **keys, p_max_pu=sun)

    def _tax(self, period):
        return self.all.scenarios[period].get("policy", {}).get("co2_price_eur_per_t") or 0

    def _running_cost(self, period, plant):
        fuel = plant.get("fuel_eur_per_mwh", 0) / plant.get("efficiency", 1)
        return plant.get("vom_eur_per_mwh", 0) + fuel + self._tax(period) * _co2_t_per_mwh(plant)

    def _add_asset(
        self, component, group, plants, *, prefix="", unit="w", free=False, part=1.0,
        connection=lambda period: 0, **keys,
    ):  # fmt: skip
        """Add each vintage, and each unit that exists. `part` of the latter stands here."""
        life = "energy_life_years" if unit == "wh" else f"{prefix}life_years"
        size, amount = _SIZE[component], f"{prefix}m{unit}"
        fom = {
            period: 0 if free else 1e3 * plant.get(f"{prefix}fom_eur_per_k{unit}_year", 0)
            for period, plant in plants.items()
        }
        for vintage, plant in plants.items():
            annuity = 1e3 * self.all.annuity(plant, life)
            capex = 0 if free else plant.get(f"{prefix}capex_eur_per_k{unit}", 0)
            new = {
                f"{size}_extendable": True,
                "capital_cost": annuity * (capex + connection(vintage)) + fom[vintage],
                "build_year": vintage,
                "lifetime": plant.get(life, plant.get("life_years", 40)),
            }
            self._add(
                Part(component, group, vintage, keys | new, None, annuity * connection(vintage))
            )
        first = next(iter(plants.values()))
        for old in [{amount: first.get(f"existing_{amount}", 0)}, *first.get("fleet", [])]:
            if mw := part * old.get(amount, 0):
                built = old.get("built", 1900)
                stands = {
                    size: mw,
                    "build_year": built,
                    "lifetime": old.get("retires", 3000) - built,
                }
                costs = {period: mw * cost for period, cost in fom.items()}
                self._add(Part(component, group, None, keys | stands, costs))

    def _add(self, part):
        start = part.keys["build_year"]
        if any(start <= period < start + part.keys["lifetime"] for period in self.periods):
            self.parts[f"{part.group} {part.vintage or len(self.parts)}"] = part

    def _add_wind(self, region, name, plants, place, keys):
        def classes(period):
            return place(period)["wind_classes"]

        areas = [of_class["area_km2"] for of_class in classes(self.periods[0])]
        for k, area in enumerate(areas):
            self._add_asset(
                "Generator", (region, name, k), plants, **keys, part=area / sum(areas),
                p_max_pu=self._series(lambda p, k=k: classes(p)[k]["profiles"][name]),
                connection=lambda p, k=k: classes(p)[k].get("connection_eur_per_kw", 0),
            )  # fmt: skip

    def _add_storage(self, region, name, plants):
        def each(key, default):
            return self._of_plant(region, name, lambda plant: plant.get(key, default), default)

        bus, first = f"{region} {name}", next(iter(plants.values()))
        self.buses.append(bus)
        self._add_asset(
            "Store", (region, name, "size"), plants, unit="wh", bus=bus, e_cyclic=True,
            e_cyclic_per_period=True, standing_loss=each("self_discharge_per_hour", 0),
        )  # fmt: skip
        if "discharge_efficiency" in first:
            # PyPSA limits a link where it is fed, which for discharge is not at the grid.
            out = each("discharge_efficiency", 1)
            self._add_asset(
                "Link", (region, name, ""), plants, bus0=bus, bus1=region, efficiency=out,
                p_max_pu=1 / out, marginal_cost=out * each("vom_eur_per_mwh", 0),
            )  # fmt: skip
        has_charger = "charge_capex_eur_per_kw" in first
        self._add_asset(
            "Link", (region, name, "charger" if has_charger else "tied"), plants,
            prefix="charge_" * has_charger, free=not has_charger, bus0=region, bus1=bus,
            efficiency=each("charge_efficiency", 1),
        )  # fmt: skip

    def _add_market(self, region, name, markets):
        def each(key, default):
            return self._series(lambda p: markets[p].get(key, default))

        price, left = each("price", 0) * each("price_scale", 1), 1 - each("loss_share", 0)
        always = {"bus": region, "p_nom": 1, "build_year": 1900, "lifetime": 1000}
        self.co2[region, f"from {name}"] = co2 = each("co2_t_per_mwh", 0) / left
        buying = {
            "p_max_pu": each("import_mw", 1e6) * left,
            "marginal_cost": price / left + co2 * self._series(self._tax),
        }
        is_open = (price >= 0) | (left == 1)
        selling = {"p_min_pu": -each("export_mw", 1e6) * is_open, "p_max_pu": 0.0}
        selling["marginal_cost"] = price * left
        self._add(Part("Generator", (region, f"from {name}", ""), None, always | buying))
        self._add(Part("Generator", (region, f"to {name}", ""), None, always | selling))

    def _add_link(self, name):
        links = {period: one["links"][name] for period, one in self.all.scenarios.items()}
        one, other = links[self.periods[0]]["regions"]
        keys = {
            "efficiency": self._series(lambda p: 1 - links[p].get("loss_share", 0)),
            "marginal_cost": self._series(lambda p: links[p].get("vom_eur_per_mwh", 0)),
        }
        self._add_asset("Link", (name, "link", ""), links, bus0=one, bus1=other, **keys)
        self._add_asset(
            "Link", (name, "link", "tied"), links, bus0=other, bus1=one, free=True, **keys
        )

    def _network(self):
        network = pypsa.Network()
        network.set_snapshots(pd.MultiIndex.from_product([self.periods, self.time]))
        network.investment_periods = self.periods
        network.investment_period_weightings["objective"] = [
            self.all.weights[period] for period in self.periods
        ]
        weights = network.snapshot_weightings
        weights["objective"] = weights["generators"] = self.hours
        weights["stores"] = (self.time[1] - self.time[0]) / pd.Timedelta(hours=1)
        network.add("Bus", self.buses)
        batches = defaultdict(dict)  # parts with the same attributes go in together, for speed
        for name, (bus, mw) in self.loads.items():
            batches["Load", ()][name] = {"bus": bus, "p_set": mw}
        for name, part in self.parts.items():
            shape = tuple((key, np.ndim(value)) for key, value in sorted(part.keys.items()))
            batches[part.component, shape][name] = part.keys
        for (component, _), parts in batches.items():
            tables = {}
            for key, example in next(iter(parts.values())).items():
                values = {name: keys[key] for name, keys in parts.items()}
                is_series = np.ndim(example)
                tables[key] = (
                    pd.DataFrame(values, network.snapshots) if is_series else pd.Series(values)
                )
            network.add(component, list(parts), **tables)
        self.active = {
            period: {
                name
                for component in {part.component for part in self.parts.values()}
                for name, stands in network.c[component].get_active_assets(period).items()
                if stands
            }
            for period in self.periods
        }
        return network

    # The rows that PyPSA lacks

    def _places(self, variables):
        """By part, the solver's columns; -1 where it does not stand."""
        places = {}
        for variable in set(variables) & set(self.model.variables):
            labels = self.model[variable].labels.transpose("name", ...)
            columns = self._columns.reindex(labels.values.ravel(), fill_value=-1).to_numpy()
            places |= zip(labels["name"].values, columns.reshape(labels.shape), strict=True)
        return places

    def row(self, terms, low=-np.inf, high=np.inf):
        columns, values = np.array(list(terms), np.int32), np.array(list(terms.values()), float)
        self.highs.addRow(low, high, len(terms), columns, values)
        return self.highs.getNumRow() - 1

    def steps(self, period):
        start = self.periods.index(period) * len(self.time)
        return slice(start, start + len(self.time))

    def standing(self, period, *group):
        return {
            name: part
            for name, part in self.parts.items()
            if part.group[: len(group)] == group and name in self.active[period]
        }

    def awe_columns(self, vintage):
        return [
            self.size[name]
            for name, part in self.parts.items()
            if part.group[1] == self.all.awe and part.vintage == vintage
        ]

    def emissions(self, period):
        steps = self.steps(period)
        return {
            column: self.hours * t_per_mwh
            for group, co2 in self.co2.items()
            for name in self.standing(period, *group)
            for column, t_per_mwh in zip(self.flow[name][steps], co2[steps], strict=True)
            if t_per_mwh
        }

    def _limit_carbon(self):
        self.caps, total = {}, {}
        for period in self.periods:
            cap = self.all.scenarios[period].get("policy", {}).get("co2_cap_t")
            emissions = self.emissions(period)
            self.caps[period] = self.row(emissions, high=np.inf if cap is None else cap)
            total |= {column: len(self.all.years[period]) * t for column, t in emissions.items()}
        self.budget = self.row(total, high=self.all.keys.get("co2_budget_t", np.inf))

    def _limit_land(self):
        for period in self.periods:
            for region in self.regions:
                place = self.all.scenarios[period]["regions"][region]
                shared = place.get("shared_land_share", 0)
                for k, of_class in enumerate(place.get("wind_classes", [])):
                    for kinds, most in ((_WIND, 1 + shared), (["awe"], 1), (["turbine"], 1)):
                        terms, free_km2 = {}, most * of_class["area_km2"]
                        for name, part in self.standing(period, region).items():
                            plant = part.group[2] == k and self.all.plant(period, *part.group[:2])
                            if plant and plant["kind"] in kinds:
                                density = plant["density_mw_per_km2"] * plant.get(
                                    "density_factor", 1
                                )
                                if part.vintage:
                                    terms[self.size[name]] = 1 / density
                                else:
                                    free_km2 -= part.keys["p_nom"] / density
                        self.row(terms, high=free_km2)

    def _limit_builds(self):
        """Relative growth starts from nothing here, so give it only to plant with no fleet."""
        for period in self.periods:
            before = self.all.firsts[: self.all.firsts.index(period)][-1:]
            assets = defaultdict(dict)
            for name, part in self.parts.items():
                if part.group[2] not in ("size", "charger", "tied"):
                    assets[part.group[:2]][name] = part
            for (place, technology), parts in assets.items():
                if technology == "link":
                    plant = self.all.scenarios[period]["links"][place]
                else:
                    plant = self.all.plant(period, place, technology) or {}
                new = [
                    name for name in parts if parts[name].vintage and name in self.active[period]
                ]
                if plant.keys() & {"min_build_mw", "max_build_mw"}:
                    limits = plant.get("min_build_mw", 0), plant.get("max_build_mw", np.inf)
                    self.row({self.size[name]: 1 for name in new}, *limits)
                if plant.keys() & {"max_growth_mw", "max_relative_growth"}:
                    terms = {self.size[name]: 1 for name in new if parts[name].vintage == period}
                    most, times = plant.get("max_growth_mw", 0), plant.get("max_relative_growth", 0)
                    for name, part in parts.items():
                        start = part.keys["build_year"]
                        if before and start <= before[0] < start + part.keys["lifetime"]:
                            if part.vintage:
                                terms[self.size[name]] = -times
                            else:
                                most += times * part.keys["p_nom"]
                    self.row(terms, high=most)

    def _tie(self):
        """A battery charges, and a link carries back, with the capacity of the other way."""
        for name, part in self.parts.items():
            if part.group[2] == "tied" and part.vintage:
                other = f"{(*part.group[:2], '')} {part.vintage}"
                self.row({self.size[name]: 1, self.size[other]: -1}, 0, 0)

    # Solving

    def solve(self, awe_mw=None, *, free=False, earlier=None):
        """Solve with `awe_mw` by vintage, and none in the others; or else with AWE at its costs.

        `free` AWE pays only its connection. `earlier` gives the size of each older vintage.
        """
        for name, part in self.parts.items():
            if part.vintage and part.vintage not in self.periods:
                self.highs.changeColBounds(self.size[name], earlier[name], earlier[name])
        for vintage, row in self.targets.items():
            limits = (0, np.inf) if awe_mw is None else [awe_mw.get(vintage, 0)] * 2
            self.highs.changeRowBounds(row, *limits)
        return self._minimise(self._with_awe_at(0) if free else self.costs)

    def built_at_cost_mw(self, vintage, eur_per_kw):
        """What is built of AWE that has no other cost than this, and only in this period."""
        for period, row in self.targets.items():
            self.highs.changeRowBounds(row, 0, np.inf if period == vintage else 0)
        yearly_eur = 1e3 * eur_per_kw * self.all.annuity(self.all.awe_plant(vintage))
        return self._minimise(self._with_awe_at(yearly_eur)).built_awe_mw(vintage)

    def _with_awe_at(self, eur_per_mw_year):
        costs = self.costs.copy()
        for name, part in self.parts.items():
            if part.group[1] == self.all.awe:
                costs[self.flow[name][self.flow[name] >= 0]] = 0
                if part.vintage:
                    weight = sum(
                        self.all.weights[p] for p in self.periods if name in self.active[p]
                    )
                    costs[self.size[name]] = weight * (part.connection + eur_per_mw_year)
        return costs

    def _minimise(self, costs):
        self.highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        self.highs.run()
        assert self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        solution = self.highs.getSolution()
        arrays = solution.col_value, solution.col_dual, solution.row_dual
        return Optimum(self, costs, *map(np.array, arrays))

    def break_even(self, vintage, mw):
        """In M€/MW, as the dual of the row that forces it."""
        optimum = self.solve({vintage: mw or FIRST_MW}, free=True)
        weight = sum(w for p, w in self.all.standing_weights(vintage).items() if p in self.periods)
        return self.all.meur_per_mw(vintage, -optimum.row_duals[self.targets[vintage]] / weight)

    def near_optimal(self, slack, period, regions):
        """The least and the most AWE that stands in these regions."""
        best = self.solve()
        used = np.flatnonzero(best.costs)
        most_eur = best.costs @ best.values + slack * best.total_cost_eur
        row = self.row(dict(zip(used, best.costs[used] / 1e6, strict=True)), high=most_eur / 1e6)
        aim = np.zeros_like(self.costs)
        for region in regions:
            for name, part in self.standing(period, region, self.all.awe).items():
                if part.vintage:
                    aim[self.size[name]] = 1
        ends = [self._minimise(sign * aim) for sign in (1, -1)]
        self.highs.changeRowBounds(row, -np.inf, np.inf)
        return [sum(end.capacity_mw(period, at, self.all.awe) for at in regions) for end in ends]


@dataclass(frozen=True)
class Optimum:
    of: Network
    costs: np.ndarray
    values: np.ndarray
    column_duals: np.ndarray
    row_duals: np.ndarray

    @property
    def total_cost_eur(self):
        """PyPSA's objective, which leaves out the fixed O&M of what exists."""
        weights = self.of.all.weights
        return self.costs @ self.values + sum(
            weights[p] * self._old_eur(p) for p in self.of.periods
        )

    @property
    def sizes(self):
        return {name: self.values[column] for name, column in self.of.size.items()}

    def _old_eur(self, period):
        return sum(part.fom[period] for part in self.of.standing(period).values() if part.fom)

    def annual_cost_eur(self, period):
        of, cost = self.of, self._old_eur(period)
        for name, part in of.standing(period).items():
            if part.vintage:
                weight = sum(of.all.weights[p] for p in of.periods if name in of.active[p])
                cost += self.costs[of.size[name]] * self.values[of.size[name]] / weight
            if name in of.flow:
                columns = of.flow[name][of.steps(period)]
                cost += self.costs[columns] @ self.values[columns] / of.all.weights[period]
        return cost

    def co2_t(self, period):
        return sum(t * self.values[column] for column, t in self.of.emissions(period).items())

    def co2_price_eur_per_t(self, period):
        of = self.of
        dual = (
            self.row_duals[of.caps[period]] + len(of.all.years[period]) * self.row_duals[of.budget]
        )
        return of._tax(period) - dual / of.all.weights[period]

    def prices(self, period, region):
        duals = self.row_duals[self.of.balances[region][self.of.steps(period)]]
        return duals / self.of.hours / self.of.all.weights[period]

    def output_mw(self, period, *group):
        steps = self.of.steps(period)
        flows = [
            self.values[self.of.flow[name][steps]] for name in self.of.standing(period, *group)
        ]
        return sum(flows, np.zeros(len(self.of.time)))

    def capacity_mw(self, period, *group):
        return sum(
            self.values[self.of.size[name]] if part.vintage else part.keys["p_nom"]
            for name, part in self.of.standing(period, *group).items()
        )

    def built_awe_mw(self, vintage):
        return self.values[self.of.awe_columns(vintage)].sum()


class Myopic:
    """One network for each period, solved in turn."""

    def __init__(self, scenario):
        self.all = Periods(scenario)
        self.networks = {period: Network(scenario, period) for period in self.all.firsts}

    def solve(self, awe_mw=None, **keys):
        optima, sizes = {}, {}
        for period, network in self.networks.items():
            optima[period] = network.solve(awe_mw, earlier=sizes, **keys)
            sizes |= optima[period].sizes
        return optima

    def break_even(self, vintage, mw):
        """In M€/MW: at the prices of its first period, and at those of all in which it stands.

        The MW that is valued stands in the classes in which the planner would put the next one.
        """
        mw = mw or FIRST_MW
        optima, more = (self.solve({vintage: mw + step}, free=True) for step in (0, FIRST_MW))
        first, weights = optima[vintage], self.all.standing_weights(vintage)
        added = {
            name: (more[vintage].sizes[name] - first.sizes[name]) / FIRST_MW
            for name, part in first.of.parts.items()
            if part.group[1] == self.all.awe and part.vintage == vintage
        }
        at_first = -first.row_duals[first.of.targets[vintage]]
        later = [optima[period] for period in weights if period != vintage]
        earned = at_first - sum(
            part * optimum.column_duals[optimum.of.size[name]]
            for optimum in later
            for name, part in added.items()
        )
        yearly = at_first / weights[vintage], earned / sum(weights.values())
        return [self.all.meur_per_mw(vintage, value) for value in yearly]


def _co2_t_per_mwh(plant):
    return plant.get("co2_t_per_mwh_fuel", 0) / plant.get("efficiency", 1)


def _power(given):
    if isinstance(given, pd.Series):
        return given
    return given["file"] * given["annual_mwh"] / 8760 / given["file"].mean()
