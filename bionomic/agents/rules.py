"""The rules in force in one year. Policies write them; fleets, markets and solvers read them."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from bionomic.agents.dates import Opening, Span
from bionomic.base.arrays import Bools, Floats
from bionomic.ecosystem.forecast import StockForecast
from bionomic.ecosystem.space.zones import Zones

Allocation = Literal["derby", "individual", "tradable"]
Counts = Literal["landings", "catch"]
FleetCatches = Mapping[str, Mapping[str, float]]
"""By fleet and stock."""


class DatedReserve(NamedTuple):
    times: tuple[Span, ...]
    zones: bytes
    """A flag for each zone, in a form that can be compared."""


@dataclass
class Terms:
    """What one fleet pays and may do."""

    landing_tax: Floats
    """Per unit of each stock landed."""
    minimum_size: Floats
    """The least body mass that may be caught of each stock, in grams."""
    effort_tax: float = 0.0
    subsidy: float = 0.0
    profit_tax: float = 0.0
    damage_tax: float = 0.0
    fuel_tax: float = 0.0
    """The share that is added to the fuel bill."""
    season: float = 1.0
    """The share of the year that a vessel may fish."""
    expected_fine: float = math.inf
    """Chance of detection times the fine, per unit of illegal catch."""
    usable_days: float = 365.0
    """The days at sea that make full time."""
    closed: Bools | None = None
    """The zones in which it may not fish."""
    open_share: float = 1.0
    day_cap: float = 1.0
    """The `season` that an undated closure alone would leave, and a cap on days alone."""
    closed_times: tuple[Span, ...] = ()
    """When dated closures keep it in port."""
    dated_reserves: tuple[DatedReserve, ...] = ()
    opening: Opening | None = None
    """In the terms of a step with a date: when it is open. `season` is then that step's."""
    weather: float = 1.0
    """The share of such a step that is fit for fishing, legally or not."""

    def close_zones(self, zones: Bools, times: tuple[Span, ...] = ()) -> None:
        """For these times of the year, or else for all of it."""
        if times:
            self.dated_reserves += (DatedReserve(times, zones.tobytes()),)
        else:
            self.closed = zones if self.closed is None else self.closed | zones

    def fingerprint(self) -> list[float | bytes]:
        """Equal for equal terms, which arrays cannot tell quickly."""
        return [x.tobytes() if type(x) is np.ndarray else x for x in vars(self).values()]


class QuotaKey(NamedTuple):
    """What makes a quota the same one from year to year, with the same shares and market."""

    stocks: tuple[str, ...]
    fleets: tuple[str, ...]
    allocation: Allocation
    counts: Counts = "landings"

    @property
    def label(self) -> str:
        """Its stocks, as results name them."""
        if len(stocks := self.stocks) <= 20:
            return " + ".join(stocks)
        return f"{len(stocks)} stocks, {stocks[0]} to {stocks[-1]}"


class FleetPart(NamedTuple):
    """The share of a limit that goes to these fleets together."""

    fleets: tuple[str, ...]
    share: float


class CatchLimit(NamedTuple):
    """A yearly limit on the sum of some fleets' landings, or catches, of some stocks."""

    key: QuotaKey
    amount: float
    discard: bool = False
    """Whether fish over the limit may be thrown back dead."""
    auctioned: float = 0.0
    """The share that the state holds and leases out."""
    max_share: float = 1.0
    """The most that one vessel may use."""
    banking: float = 0.0
    """The share of it that may be saved for next year."""
    borrowing: float = 0.0
    """The share of it that may be taken from next year's."""
    holdings: tuple[FleetPart, ...] = ()
    """Who first holds a tradable limit, if that is stated."""
    part_of: tuple[QuotaKey, float] | None = None
    """The limit as it was set, if this is some fleets' part of it."""


class Cap(NamedTuple):
    """A limit on a sum over fleets."""

    fleets: tuple[str, ...]
    amount: float


class BuyBack(NamedTuple):
    """Vessels to retire at the start of the year: a number, and a share of those there are."""

    fleets: tuple[str, ...]
    vessels: float
    share: float
    price: float | Literal["worth"]


LimitsSet = dict[QuotaKey, float]
"""A year's limits, before they were divided among fleets."""


def limit_like(key: QuotaKey, limits: LimitsSet) -> tuple[float, Counts] | None:
    """The limit on the same stocks and fleets, however it is allocated, and what it counts.

    Separate limits that together cover just those fleets are summed.
    """
    if key in limits:
        return limits[key], key.counts
    alike = [one for one in limits if one.stocks == key.stocks]
    parts = [one for one in alike if one.fleets == key.fleets] or alike
    if not parts or sorted(name for one in parts for name in one.fleets) != sorted(key.fleets):
        return None
    return sum(limits[one] for one in parts), parts[0].counts


class StockEstimate(NamedTuple):
    """The latest assessment of a stock, which may be some years old."""

    forecast: StockForecast
    state: Floats
    last_f: Callable[[], float]
    """The fishing mortality of the year before."""
    limits_since: Sequence[LimitsSet] = ()
    """Those of each year from the estimate's up to last year."""


class Observation(NamedTuple):
    """All that the regulator knows when it sets a year's rules."""

    year: int
    biomass: dict[str, float]
    """Each stock's estimated biomass."""
    spawning_biomass: dict[str, float]
    """Each stock's estimated mature biomass, where the ecosystem knows maturity."""
    last_limits: LimitsSet
    """Last year's quotas."""
    estimates: Mapping[str, StockEstimate] = {}
    """Of the stocks that a policy `projects`."""
    todays_catch: Callable[[Counts], FleetCatches] | None = None
    """Each fleet's of each stock in year 0, at today's effort."""


@dataclass
class Rules:
    """Everything in force in one year."""

    stocks: tuple[str, ...]
    terms: dict[str, Terms]
    """By fleet."""
    catch_limits: list[CatchLimit] = field(default_factory=list)
    effort_caps: list[Cap] = field(default_factory=list)
    licenses: list[Cap] = field(default_factory=list)
    buy_backs: list[BuyBack] = field(default_factory=list)
    zones: Zones | None = None
    """Those of the sea, if it has any."""

    def amended(self, catch_limits: list[CatchLimit]) -> "Rules":
        """The same, with new amounts of the same quotas."""
        others = self.effort_caps, self.licenses, self.buy_backs, self.zones
        return Rules(self.stocks, self.terms, catch_limits, *others)

    @property
    def limits_set(self) -> LimitsSet:
        return dict(limit.part_of or (limit.key, limit.amount) for limit in self.catch_limits)

    def amends(self, other: "Rules") -> bool:
        """Whether they are `amended` ones, and so differ in those amounts alone."""
        return self.terms is other.terms

    @classmethod
    def none(cls, stocks: tuple[str, ...], fleets: Iterable[str]) -> "Rules":
        """Open access."""
        size = len(stocks)
        return cls(stocks, {name: Terms(np.zeros(size), np.zeros(size)) for name in fleets})
