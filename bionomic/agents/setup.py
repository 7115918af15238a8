"""Everything that one run needs: a sea, its fleets, and the policies of one regime."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Literal, Protocol

import numpy as np
from pydantic import Field, ValidationInfo, field_validator

from bionomic.agents.behaviors.nash import Nash
from bionomic.agents.dates import MONTHS, CalendarSettings
from bionomic.agents.economics.baseline import Baseline
from bionomic.agents.economics.fleet_areas import FleetAreas
from bionomic.agents.economics.fleet_economics import FleetEconomics
from bionomic.agents.economics.fleet_settings import FleetSettings
from bionomic.agents.economics.in_season import on_average
from bionomic.agents.economics.steady import Deployment, SteadyFishery
from bionomic.agents.economics.stocks import Stocks, StockSettings
from bionomic.agents.economics.vessel_settings import Register
from bionomic.agents.policies import POLICIES
from bionomic.agents.policies.base import Policy
from bionomic.agents.policies.reserve import Reserve
from bionomic.agents.rules import Observation, Rules, Terms
from bionomic.agents.uncertainty import NoiseSettings, ObservationSettings
from bionomic.base import limits
from bionomic.base.arrays import Floats
from bionomic.base.errors import Fault, InputError
from bionomic.base.settings import FleetName, NonNegative, Positive, Settings, StockName, either
from bionomic.ecosystem import ECOSYSTEMS
from bionomic.ecosystem.base import Ecosystem, EcosystemSettings
from bionomic.ecosystem.space.settings import SpaceSettings

AUTO_ROWS = 2_000_000
_AUTO_REPLICATED_VESSELS = 200_000
_AUTO_SIZE_ROWS = 5_000_000
STEPS_WITH_SPACE = 12
"""The fewest steps a year in which a food web can move."""
Catchability = float | dict[str, float]


class UnitNames(Settings):
    """The `units` table: labels for output. Nothing is converted."""

    mass: str = ""
    """The unit of biomass and catch."""
    money: str = ""
    """The unit of money."""


class SteadyStart(Settings):
    """Start the sea from its steady state under given effort."""

    effort: dict[FleetName, NonNegative]
    """Each fleet's past effort. Fleets left out did not fish."""


class RecordSettings(Settings):
    """The `[record]` table: how much detail is kept."""

    vessels: Literal["auto", "yearly", "last", "none"] = "auto"
    """Years in the table of vessels. `auto` is yearly up to 2 million rows of a regime, or 200,000
    with replicates; else `last`.
    """
    sizes: Literal["auto", "yearly", "last", "none"] = "auto"
    """Years in the tables by size and target. `auto` keeps the first replicate alone: yearly up
    to 5 million rows, else `last`.
    """
    zones: Literal["auto", "yearly", "last", "none"] = "auto"
    """Years in the table of zones. `auto` is yearly up to 2 million rows, else `last`."""
    large_fish: Positive = 1000
    """The grams from which a fish counts as large."""


class StartingSea(Protocol):
    """Where a run begins, which calibration has settled once for all regimes."""

    setup: "Setup"
    baseline: Baseline

    @property
    def unfished_biomass(self) -> Floats: ...

    def state(self, run: "Setup") -> Floats: ...


class Setup(Settings):
    """A scenario under one regime, in one year."""

    name: str = ""
    """A title for reports."""
    description: str = ""
    """What the scenario is about."""
    years: Annotated[int, Field(ge=1, le=limits.YEARS)] = 100
    """How long to run. Years count from 0."""
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    """Fixes all chance. Every regime meets the same draws."""
    replicates: Annotated[int, Field(ge=1, le=limits.REPLICATES)] = 1
    """Runs of each regime, each with its own draws."""
    discount_rate: Annotated[float, Field(ge=0, le=1)] = 0.035
    """For present values: year t counts (1 + rate)^−t."""
    units: UnitNames = Field(default_factory=UnitNames)
    """Labels for mass and money."""
    ecosystem: Annotated[EcosystemSettings, ECOSYSTEMS]
    """The sea."""
    space: SpaceSettings | None = None
    """Zones, the movement of fish between them, and ports."""
    calendar: CalendarSettings | None = None
    """Makes things happen on dates: patterns by month, dated closures, and derbies that close."""
    substeps: Annotated[int, Field(ge=1, le=limits.STEPS_PER_YEAR)] | None = None
    """Cut each of the ecosystem's `steps_per_year` into at least this many parts. Default: as
    many as accuracy needs, or 1 if `steps_per_year` is given."""
    midpoint_steps: Annotated[int, Field(ge=1, le=limits.STEPS_PER_YEAR)] | None = None
    """As `substeps`, but a run takes them by the midpoint rule. It is for a Gause or Berryman web
    without zones or a calendar. Default: as many as accuracy needs, where neither `substeps` nor
    `steps_per_year` is given and the yearly step will not do."""
    start: Annotated[
        Literal["steady"] | SteadyStart | None,
        either(lambda value: SteadyStart if isinstance(value, dict) else Literal["steady"]),
    ] = None
    """`"steady"` starts the sea settled under the fleets' `effort`; a table gives other efforts."""
    stocks: dict[StockName, StockSettings] = Field(default={})
    """Demand, non-market value, habitat and risk limit, by stock."""
    fleets: Annotated[dict[str, FleetSettings], Field(max_length=limits.FLEETS)] = Field(default={})
    """The fleets by name."""
    policies: list[Annotated[Policy, POLICIES]] = Field(default=[])
    """Policies in force under every regime. A regime's own follow them."""
    noise: NoiseSettings | None = None
    """Good and bad years."""
    observation: ObservationSettings = Field(default_factory=ObservationSettings)
    """What the regulator knows."""
    record: RecordSettings = Field(default_factory=RecordSettings)
    """How much detail is kept."""
    _start: StartingSea | None = None

    @field_validator("midpoint_steps")
    @classmethod
    def _at_least_the_substeps(cls, steps: int | None, info: ValidationInfo) -> int | None:
        return steps and max(steps, info.data.get("substeps") or 1)

    @property
    def sea(self) -> Ecosystem:
        """The ecosystem as built, shared by all runs. Take a copy before changing it."""
        return self.ecosystem.sea if self.space is None else self.space.around(self.ecosystem)

    @property
    def substep_count(self) -> int:
        """Into how many steps each of the ecosystem's own is cut."""
        sea, count = self.ecosystem.sea, self.substeps or 1
        if not sea.refinable:
            return 1
        if self.space and (sea.growth_rates is not None or sea.has_ages):
            count = max(count, math.ceil(STEPS_WITH_SPACE / self.sea.steps_per_year))
        if self.calendar:  # no step may lie in two months
            least = MONTHS // math.gcd(MONTHS, self.sea.steps_per_year)
            count = least * math.ceil(count / least)
        return count

    @property
    def run_substeps(self) -> int:
        """The same in a run, which needs fewer if it goes by the midpoint rule."""
        return self.midpoint_steps or self.substep_count

    @property
    def allows_midpoint_rule(self) -> bool:
        sea = self.ecosystem.sea
        users_own = sea.has_users_step or sea.has_own_advance
        return sea.euler_step and not (self.space or self.calendar or users_own)

    @property
    def productivity(self) -> Floats:
        """Each stock's lasting factor."""
        given = {name: stock.productivity for name, stock in self.stocks.items()}
        return np.array([given.get(name, 1.0) for name in self.sea.stocks], dtype=float)

    def productive_sea(self, parts: int = 1) -> Ecosystem:
        """The sea at that productivity, with each step cut into so many parts. It may be shared."""
        sea = self.sea.refined(parts) if parts > 1 else self.sea
        if all(stock.productivity == 1 for stock in self.stocks.values()):
            return sea
        return sea.with_productivity(self.productivity)

    def starting_from(self, start: StartingSea) -> "Setup":
        """A copy with this start, which its own copies keep."""
        twin = self.model_copy()
        twin._start = start
        return twin

    @property
    def today(self) -> "Setup":
        """The calibrated setup that gives the start, the unfished sea and reference points."""
        return self._start.setup if self._start else self

    @property
    def baseline(self) -> Baseline:
        """The reference points, forecasts and catches of today's fishery."""
        return self._start.baseline if self._start else Baseline(self)

    @property
    def unfished_biomass(self) -> Floats:
        """Each stock's, in today's sea with no fishing."""
        return (
            self._start.unfished_biomass if self._start else self.sea.measures(self.sea.unfished)[0]
        )

    @property
    def first_state(self) -> Floats:
        """The state of the sea in year 0. Until calibration, it is the ecosystem's own."""
        state = self._start.state(self) if self._start else self.sea.state
        if self.calendar and (start := self.calendar.start):
            return self.running_sea(state).on_first_day(state, start, self.start is not None)
        return state

    @property
    def has_players(self) -> bool:
        return any(isinstance(fleet.behavior, Nash) for fleet in self.fleets.values())

    def refuse_calendar(self, what: str) -> None:
        """For methods that need a fishery which is the same all year."""
        if self.calendar:
            problem = f"{what} needs a steady state, and under a calendar there is none"
            raise InputError([Fault("calendar", f"{problem}; compare regimes by running them")])

    def running_sea(self, state: Floats) -> Ecosystem:
        """A sea of its own in this state, at the step that a run takes."""
        sea = self.stepped_sea()
        sea.state = state
        sea.guarded = "steps_per_year" not in self.ecosystem.model_fields_set
        return sea

    def stepped_sea(self) -> Ecosystem:
        """A copy of the productive sea that takes the steps of this setup's run."""
        sea = self.productive_sea().refined(self.run_substeps)
        sea.midpoint_rule = self.midpoint_steps is not None
        if self.calendar:
            sea.follow_dates(self.calendar.start)
        return sea

    def fishery(self) -> SteadyFishery:
        """A sea of its own on which to solve for steady states."""
        sea = self.productive_sea(self.substep_count)
        return SteadyFishery(sea, Stocks(sea.stocks, self.stocks))

    def economics(
        self, name: str, terms: Terms, fleet: FleetSettings | None = None, size: float | None = None
    ) -> FleetEconomics:
        """A fleet's economics under these terms; by default with its settings and size here."""
        fleet, size = fleet or self.fleets[name], size or self.vessel_size(name)
        grounds = self.areas(name, fleet).grounds(self.sea, terms.closed) if self.space else ()
        capital = self._capital(fleet, size)
        return FleetEconomics.of(name, fleet, self.sea, terms, size, capital, grounds)

    def areas(self, name: str, fleet: FleetSettings) -> FleetAreas:
        return FleetAreas(fleet, self.registers.get(name), self.space)

    def deployments(
        self, rules: Rules | None = None, efforts: Mapping[str, float] | None = None
    ) -> list[Deployment]:
        """Each fleet's capacity in year 0 (or `efforts`), under `rules` or none."""
        rules, deployments = rules or self.open_access(), []
        for name in self.fleets:
            economics = on_average(self.economics(name, rules.terms[name]), self.sea.stocks)
            total = self.first_capacity(name) if efforts is None else efforts.get(name, 0.0)
            deployments.append(Deployment(economics, economics.metiers.shared(total)))
        return deployments

    def todays_deployments(
        self, catchabilities: Mapping[str, Catchability] | None = None
    ) -> list[Deployment]:
        """Each fleet at today's `days`, with its register's skill, and outside the reserves of
        year 0. Other policies are left out. `catchabilities` replace some fleets' own.
        """
        rules, deployments = self.open_access(), []
        if reserves := [policy for policy in self.policies if isinstance(policy, Reserve)]:
            rules = self.model_copy(update={"policies": reserves}).rules(0)
        for name, fleet in self.fleets.items():
            if catchabilities and name in catchabilities:
                fleet = fleet.model_copy(update={"catchability": catchabilities[name]})
            rules.terms[name].season = fleet.accounts.season if fleet.accounts else 1.0
            economics = on_average(self.economics(name, rules.terms[name], fleet), self.sea.stocks)
            capacity = economics.metiers.shared(self.first_capacity(name))
            deployments.append(Deployment(economics, capacity, self.first_skill(name)))
        return deployments

    def open_access(self) -> Rules:
        rules = Rules.none(self.sea.stocks, self.fleets)
        rules.zones = self.space.geography if self.space else None
        for name, fleet in self.fleets.items():
            if fleet.accounts:
                rules.terms[name].usable_days = fleet.accounts.usable_days
        return rules

    def rules_from(self, seen: Observation) -> Rules:
        """The rules that the policies set in the year of this observation."""
        rules = self.open_access()
        for policy in self.policies:
            if policy.in_force(seen.year):
                policy.impose(rules, seen)
        return rules

    def rules(self, year: int, state: Floats | None = None) -> Rules:
        """The rules of a year, if the regulator knows the sea exactly and has no past quota."""
        sea, projected = self.sea, [stock for one in self.policies for stock in one.projects]
        state = sea.state if state is None else state
        return self.rules_from(self.baseline.exact_observation(year, sea, state, projected, self))

    @cached_property
    def registers(self) -> dict[str, Register]:
        return {
            name: Register.read(fleet.vessels.listed, name, list(self.fleets))
            for name, fleet in self.fleets.items()
            if fleet.vessels and fleet.vessels.listed is not None
        }

    def first_vessels(self, name: str) -> tuple[int, float]:
        """How many vessels a fleet of individuals starts with, and their size."""
        vessels, effort = self.fleets[name].vessels, self.fleets[name].effort
        assert vessels is not None
        count = len(self.registers[name].names) if name in self.registers else vessels.count
        if count is None:
            assert vessels.size is not None and effort is not None
            count = round(min(effort / vessels.size, 1e18))
        return count, vessels.size or (effort or count) / count

    def vessel_size(self, name: str) -> float:
        """The capacity that counts as one vessel."""
        return self.first_vessels(name)[1] if self.fleets[name].vessels else 1.0

    def full_cost(self, name: str) -> float:
        """What a unit of a fleet's capacity costs in a year at full time, whatever it catches."""
        fleet = self.fleets[name]
        return fleet.running_cost + fleet.fixed_cost + self._capital(fleet, self.vessel_size(name))

    def _capital(self, fleet: FleetSettings, size: float) -> float:
        return (self.discount_rate + fleet.depreciation) * fleet.vessel_price / size

    def first_capacity(self, name: str) -> float:
        if self.fleets[name].vessels is None:
            return self.fleets[name].effort or 0.0
        count, size = self.first_vessels(name)
        return count * size

    def first_skill(self, name: str) -> float:
        """The mean of a fleet's first vessels, chance apart."""
        register = self.registers.get(name)
        return 1.0 if register is None or register.skill is None else float(register.skill.mean())

    def detailed_years(self, table: Literal["vessels", "sizes", "zones"], replicate: int) -> int:
        """How many of a run's last years go into the tables by vessel, size or zone."""
        choice = getattr(self.record, table)
        if choice == "auto" and table == "sizes":
            small = len(self.sea.unzoned.stock_of) * self.years <= _AUTO_SIZE_ROWS
            choice = "none" if replicate else "yearly" if small else "last"
        elif choice == "auto":
            count = sum(self.vessel_counts().values()) if table == "vessels" else self._zone_rows()
            replicated = table == "vessels" and self.replicates > 1
            most = _AUTO_REPLICATED_VESSELS if replicated else AUTO_ROWS
            choice = "yearly" if count * self.years * self.replicates <= most else "last"
        return {"yearly": self.years, "last": 1, "none": 0}[choice]

    def vessel_counts(self) -> dict[str, int]:
        return {name: self.first_vessels(name)[0] for name, f in self.fleets.items() if f.vessels}

    def _zone_rows(self) -> int:
        """In a year. A row with columns for many stocks and fleets counts as several."""
        width = math.ceil((2 * len(self.sea.stocks) + len(self.fleets)) / 10)
        return len(self.space.geography) * width if self.space else 0

    def recorded_rows(self) -> int:
        """About how many rows all replicates will record."""
        yearly = self.years * (2 * len(self.sea.stocks) + len(self.fleets))
        vessels = sum(self.vessel_counts().values())
        rows = (yearly + vessels * self.detailed_years("vessels", 0)) * self.replicates
        rows += self._zone_rows() * self.detailed_years("zones", 0) * self.replicates
        if (mass := self.sea.unzoned.mass) is not None:
            later = self.detailed_years("sizes", 1) * (self.replicates - 1)
            rows += len(mass) * (self.detailed_years("sizes", 0) + later)
        return rows
