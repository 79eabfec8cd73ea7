"""The keys of a scenario file. `scripts/write_reference.py` makes their manual."""

from typing import Annotated, Any, ClassVar, Literal, Self, get_args

from pydantic import Field, NaiveDatetime, model_validator

from kitevalue.schema.network import NETWORK, Network, NetworkWind
from kitevalue.schema.operation import Operation
from kitevalue.schema.pathway import Fleet, Pathway
from kitevalue.schema.resources import (
    Area,
    Column,
    HydroResource,
    OtherDemand,
    PowerColumn,
    PricedMarket,
    SolarResource,
    WindClass,
    WindGridFile,
    WindResource,
)
from kitevalue.schema.study import Study
from kitevalue.settings import SOLVE_BUDGET
from system_model.inputs import FlexibleDemand, Link, Policy
from system_model.parameters import (
    InterestRate,
    NonNegative,
    Parameters,
    Positive,
    PositiveShare,
    Share,
)
from system_model.solvers.choice import Solver
from system_model.technologies import Hydro, Kind, Solar, Storage, Thermal, Wind, of_kind

ALL_REGIONS = "all"  # the label of a result that belongs to no one region
# How the keys begin that state a capacity.
AMOUNTS = ("existing_", "fleet", "min_build_", "max_build_", "max_growth_")
ORBIT_LIMITS = ("max_height_m", "self_induction")  # keys of a wing and of its technology alike


class KindTraits(Parameters):
    """What loading a scenario must know of a kind of plant. Each kind overrides what differs."""

    label: Annotated[str, Field(pattern=r"\S", coerce_numbers_to_str=True)] | None = None
    """What the report calls it, as it should read within a sentence, like `the measured kite`.
    Result files keep its name."""
    fleet: Fleet = ()
    """In a pathway, [plant that exists and retires](pathways.md#the-fleet): a list of units, or a
    table."""

    resource: ClassVar[str] = ""  # the key that a region must have for this kind to stand in it
    same_in_all_regions: ClassVar[tuple[str, ...]] = ()  # keys that no region may change
    # Whether a cost set's entry is left out, rather than refused, if no region has the resource.
    is_optional: ClassVar[bool] = False

    @classmethod
    def implied_by_entry(cls, name: str, entry: str) -> dict[str, Any]:
        """Return the keys that follow from taking a cost set's `entry` as the technology `name`."""
        return {}

    def missing_resource(self, region: "Region") -> str:
        """Name what this plant needs and the region lacks, or return an empty text."""
        return self.resource if self.resource and not getattr(region, self.resource) else ""

    def may_differ_by_region(self, key: str) -> bool:
        return key not in ("kind", "label", *self.same_in_all_regions)


class WindPlant(Wind, KindTraits):
    """The losses apply to profiles computed from weather, never to those that a user brings."""

    availability: PositiveShare = 1.0
    """The part of the time in service. It multiplies profiles from weather, never your own."""
    external_efficiency: PositiveShare = 1.0
    """The part left after other losses. It multiplies profiles from weather, never your own."""
    wake_efficiency: PositiveShare = 1.0
    """The part left after wakes, where no designed farm computes them. It multiplies profiles from
    weather, never your own."""

    @property
    def loss_factor(self) -> float:
        return self.availability * self.external_efficiency * self.wake_efficiency

    @property
    def has_designed_farm(self) -> bool:
        return False

    def missing_resource(self, region: "Region") -> str:
        if any(area.placement == self.placement for area in region.wind_areas):
            return ""
        return f"wind or wind_classes with `placement: {self.placement}`"


class TurbinePlant(WindPlant):
    kind: Literal["turbine"]
    """An ordinary wind turbine."""
    turbine: str = "malz-2mw"
    """The name or path of a [turbine](files.md#turbines)."""

    same_in_all_regions = ("placement", "turbine")


class AwePlant(WindPlant):
    kind: Literal["awe"]
    """Airborne wind energy."""
    wing: str | None = None
    """The name or path of a [wing](files.md#wings) of any kind, or of a [power
    curve](power-curves.md). It is needed with weather."""
    wing_changes: dict[str, Any] = Field(default_factory=dict)
    """Keys of the wing to change, like `{tether: {length_m: 400}}`."""
    max_height_m: Positive | None = None
    """A [ceiling](operation.md#the-orbit) on the wing's orbit, above ground. The wing then needs
    a surrogate of its own."""
    self_induction: bool | None = None
    """Whether the wing [slows its own wind](operation.md#the-orbit); by default as in its file."""
    operation: Operation = Operation()
    """[Hours on the ground, launches and standby](operation.md). A region's replaces it whole."""
    farm: str | None = None
    """The name or path of a [designed farm](scenario.md#a-designed-farm)."""
    farm_density_factor: PositiveShare | None = None
    """The part of the land that designed farms may cover; by default the turbine's
    `density_factor`, or else its own."""
    capex_eur_per_kw: NonNegative = 0.0
    """The capital cost, which the report sets against what it may cost. `study.awe_designs:
    competing` needs it."""

    is_airborne = True

    @property
    def has_designed_farm(self) -> bool:
        return bool(self.farm)

    @property
    def orbit_limits(self) -> dict[str, Any]:
        """The keys that the technology hands on to its wing."""
        return self.model_dump(include=set(ORBIT_LIMITS), exclude_none=True)

    def may_differ_by_region(self, key: str) -> bool:
        if key in ("density_mw_per_km2", "density_factor"):
            return not self.has_designed_farm
        return key.startswith(AMOUNTS) or key in (
            "max_relative_growth",
            "firm_share",
            "availability",
            "operation",
        )


class SolarPlant(Solar, KindTraits):
    kind: Literal["solar"]
    """Photovoltaics, with no limit on area."""

    resource = "solar"


class ThermalPlant(Thermal, KindTraits):
    kind: Literal["thermal"]
    """Fuel-burning or nuclear plant."""
    fuel_type: Literal["nuclear", "other"] | None = None
    """For `nuclear_capex_scale`; by default `nuclear` where the fuel has no carbon, and the name of
    the plant or of its entry in a cost set says so."""

    same_in_all_regions = ("fuel_type",)

    @classmethod
    def implied_by_entry(cls, name: str, entry: str) -> dict[str, Any]:
        return {"fuel_type": "nuclear"} if entry == "nuclear" and name != entry else {}


class HydroPlant(Hydro, KindTraits):
    kind: Literal["hydro"]
    """The plant of a region's reservoir."""

    resource = "hydro"
    is_optional = True


class StoragePlant(Storage, KindTraits):
    kind: Literal["storage"]
    """A battery, hydrogen or any other store. One with a charger of its own, and with neither
    `capex_eur_per_kw` nor `discharge_efficiency`, has no discharger."""

    @model_validator(mode="before")
    @classmethod
    def _may_lack_a_discharger(cls, keys: Any) -> Any:
        absent = {"capex_eur_per_kw": 0.0, "discharge_efficiency": 1.0, "max_build_mw": 0.0}
        has_charger = isinstance(keys, dict) and "charge_capex_eur_per_kw" in keys
        return absent | keys if has_charger and not absent.keys() & keys else keys


Plant = TurbinePlant | AwePlant | SolarPlant | ThermalPlant | HydroPlant | StoragePlant
KINDS: dict[str, type[Plant]] = {
    get_args(model.model_fields["kind"].annotation)[0]: model for model in get_args(Plant)
}


class Region(Parameters):
    demand: PowerColumn
    """A [series](scenario.md#demand-inflow-and-profiles) of load."""
    flexible_demand: FlexibleDemand | None = None
    """Load that may be put off."""
    co2_cap_t: float | None = None
    """The region's own [cap](system.md#policy) on its net emissions a year, beside any
    `policy.co2_cap_t`."""
    solar: SolarResource | None = None
    """A profile or weather for technologies of the kind `solar`."""
    wind: WindResource | None = None
    """Weather, from which the wind classes and their profiles are computed."""
    wind_classes: tuple[WindClass, ...] = ()
    """In place of `wind`, classes with profiles of your own."""
    hydro: HydroResource | None = None
    """The reservoir for one technology of the kind `hydro`."""
    shared_land_share: Share = 0.0
    """The part of each wind class that [turbines and AWE may use
    together](system.md#shared-land)."""
    markets: dict[str, PricedMarket] = Field(default_factory=dict)
    """By name, [neighbours](system.md#markets) that buy and sell at a price."""
    other_demands: dict[str, OtherDemand] = Field(default_factory=dict)
    """By name, [demands on a store](system.md#other-demands), such as for hydrogen or heat."""
    technologies: dict[str, dict[str, Any] | None] = Field(default_factory=dict)
    """By name, this region's changes to a technology, or `null` to drop it here."""

    @model_validator(mode="after")
    def _one_wind_source(self) -> Self:
        if self.wind and self.wind_classes:
            raise ValueError("give either wind (weather) or wind_classes (own profiles), not both")
        return self

    @property
    def wind_areas(self) -> tuple[Area | WindGridFile, ...]:
        return (*self.wind.sites, *self.wind.grids) if self.wind else self.wind_classes

    @property
    def columns(self) -> dict[str, Column | PowerColumn]:
        """Find, by its key, each column of a file that the region or one of its parts names.

        The model gets a `PowerColumn` as `KEY_mw`, and a `Column` as `KEY_factor`, so no two
        of them may have the same key.
        """
        parts = [self, *(value for _, value in self if isinstance(value, Parameters))]
        entries = [entry for part in parts for entry in part]
        entries.append(("solar", self.solar and self.solar.profile))
        return {key: value for key, value in entries if isinstance(value, Column | PowerColumn)}


class Outlines(Parameters):
    file: Annotated[str, Field(min_length=1)]
    """A [file of shapes](regions.md#files-of-shapes) with the polygons of every region."""
    name_property: Annotated[str, Field(min_length=1)] = "region"
    """The property that gives each feature's region. Features of other regions are passed over."""


class Time(Parameters):
    step_hours: Annotated[float, Field(ge=1 / 60, le=8784)] | None = None
    """By default the demand's. Finer series are averaged, and the last step may be shorter."""
    start: NaiveDatetime | None = None
    """By default the demand's. Every series must cover the period."""
    end: NaiveDatetime | None = None
    """By default the demand's. The end is not part of the period."""
    weather_years: tuple[Annotated[int, Field(ge=1800, le=2200)], ...] = ()
    """In place of `start` and `end`, calendar years that [one investment
    serves](system.md#weather-years)."""

    @model_validator(mode="after")
    def _one_period(self) -> Self:
        if self.weather_years and (self.start or self.end):
            raise ValueError("give either weather_years, or start and end")
        if len(set(self.weather_years)) < len(self.weather_years):
            raise ValueError("weather_years count equally; name each once")
        return self


class Finance(Parameters):
    interest_rate: InterestRate = 0.05
    """The real rate a year, for discounting and for all plant that has none of its own."""
    price_year: Annotated[int, Field(ge=1900, le=2200)] | None = None
    """That of the costs which the scenario itself gives, to [check against its cost
    sets](cost-sets.md#price-years)."""


class SurrogateSettings(Parameters):
    solve_budget: Annotated[int, Field(ge=0)] = SOLVE_BUDGET
    """How many steps far from the surrogate's samples get a real solve."""
    training_minutes: NonNegative | None = None
    """After this time, a new wing's training starts no further round; by default 10, or 30 for
    rigid pumping."""


class Scenario(Parameters):
    format: Literal[1]
    """The version of this file's format."""
    title: str = ""
    """For the report."""
    assumptions: tuple[str, ...] = ()
    """Texts that the report lists."""
    data_folder: str = ""
    """Where the series and the weather are looked for; by default beside the scenario."""
    time: Time = Time()
    """The period and its steps."""
    finance: Finance = Finance()
    """The interest rate and the price year."""
    policy: Policy = Policy()
    """Limits and prices, each of which is off unless it is given."""
    pathway: Pathway | None = None
    """[Investment periods](pathways.md), in place of one year."""
    technologies: dict[str, Plant] = Field(default_factory=dict)
    """By name, the plant that may be built. Beside a `network`, only AWE."""
    regions: dict[str, Region] = Field(default_factory=dict)
    """One or more, under names of your choice."""
    network: Network | None = None
    """In place of `regions`, [a PyPSA network](networks.md)."""
    links: dict[str, Link] = Field(default_factory=dict)
    """By name, the lines over which regions trade."""
    outlines: Outlines | None = None
    """The shapes of several regions, for the report's [map](report.md#the-map-of-regions). They
    change no result."""
    study: Study = Study()
    """The shares at which AWE is valued, and [further questions](studies.md)."""
    solver: Solver = Solver()
    """The solver of the linear program."""
    surrogate: SurrogateSettings = SurrogateSettings()
    """How much work goes into flight solves."""

    @property
    def region_names(self) -> list[str]:
        """The regions that results have. A network counts as one."""
        return [NETWORK] if self.network else list(self.regions)

    def wind_of(self, region: str) -> WindResource | NetworkWind | None:
        return self.network.wind if self.network else self.regions[region].wind

    def plants(self, kind: type[Kind]) -> dict[str, Kind]:
        return of_kind(self.technologies, kind)

    def plants_in(self, region: str) -> dict[str, Plant]:
        """Return the technologies that can stand in a region, with that region's changes."""
        if self.network:
            return dict(self.technologies)
        place = self.regions[region]
        return {
            name: type(plant).model_validate(plant.model_dump() | changes) if changes else plant
            for name, plant in self.technologies.items()
            if (changes := place.technologies.get(name, {})) is not None
            and not plant.missing_resource(place)
        }

    def keys_of(self, technology: str, region: str) -> list[str]:
        """Return where a technology is set for a region: among its changes, if it has any."""
        within = ["regions", region] if technology in self.regions[region].technologies else []
        return [*within, "technologies", technology]

    def hosts(self, technology: str) -> dict[str, Region]:
        """Return the regions in which a technology can stand."""
        regions = self.regions.items()
        return {name: region for name, region in regions if technology in self.plants_in(name)}

    def unused_resources(self, region: str) -> list[str]:
        """List the kinds of plant whose resource a region has, though none of them stands there."""
        used = {plant.resource for plant in self.plants_in(region).values()}
        given = {key for key, value in self.regions[region] if value}
        return [kind for kind, model in KINDS.items() if model.resource in given - used]

    def has_weather(self, technology: str) -> bool:
        """Tell whether any region computes a wind technology's profiles from weather."""
        if self.network:
            return bool(self.network.wind) and technology not in self.network.profiles
        return any(region.wind for region in self.hosts(technology).values())

    def rival_turbine(self, plant: WindPlant) -> str | None:
        """Name the first turbine of the plant's placement, or else the first turbine of all."""
        turbines = self.plants(TurbinePlant)
        return min(
            turbines, key=lambda name: turbines[name].placement != plant.placement, default=None
        )
