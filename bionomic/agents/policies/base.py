"""What every policy offers."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Annotated, Any, ClassVar, Protocol, Self

from pydantic import Field, model_validator

from bionomic.agents.behaviors.base import Behavior
from bionomic.agents.dates import CalendarSettings
from bionomic.agents.rules import Counts, FleetCatches, Observation, Rules, Terms
from bionomic.base.errors import Fault
from bionomic.base.registry import Kind
from bionomic.base.settings import FleetName
from bionomic.ecosystem.base import Ecosystem
from bionomic.ecosystem.forecast import StockForecast


class RuledFleet(Protocol):
    """A fleet's settings. `vessels` and `damage` are None where it has none."""

    @property
    def behavior(self) -> Behavior: ...
    @property
    def has_price(self) -> bool: ...
    @property
    def fuel_cost(self) -> float: ...
    @property
    def depreciation(self) -> float: ...
    @property
    def vessels(self) -> object: ...
    @property
    def damage(self) -> object: ...


class FisheryToday(Protocol):
    """The scenario as calibrated, before regimes and events."""

    def forecast(self, stock: str) -> StockForecast | None: ...

    def catches(self, counts: Counts) -> FleetCatches: ...


class PolicyContext(Protocol):
    """What a policy may ask of its scenario, to tell whether it has a meaning there."""

    @property
    def sea(self) -> Ecosystem: ...
    @property
    def fleets(self) -> Mapping[str, RuledFleet]: ...
    @property
    def policies(self) -> Sequence[Any]: ...
    @property
    def discount_rate(self) -> float: ...
    @property
    def calendar(self) -> CalendarSettings | None: ...
    @property
    def baseline(self) -> FisheryToday: ...

    def open_access(self) -> Rules: ...

    def economics(self, name: str, terms: Terms) -> Any:
        """A fleet's gears, prices and costs under these terms."""

    def rules(self, year: int) -> Rules:
        """What all policies together impose in a year."""

    def full_cost(self, name: str) -> float:
        """What a unit of a fleet's capacity costs in a year at full time."""


class Policy(Kind):
    """A rule that changes what fleets pay or may do. It never sees the true state of the sea."""

    fleets: Annotated[list[FleetName], Field(min_length=1)] | None = None
    """The fleets that it binds. Default: all."""
    start: Annotated[int, Field(ge=0)] = 0
    """The first year in force."""
    end: Annotated[int, Field(ge=0)] | None = None
    """The last year in force. Default: it never ends."""

    exclusive: ClassVar[bool] = False
    """Whether two of this kind on the same fleets at once contradict each other."""
    breakable: ClassVar[bool] = False
    """Whether vessels may break it under imperfect enforcement."""

    @model_validator(mode="after")
    def _starts_first(self) -> Self:
        if self.end is not None and self.end < self.start:
            raise ValueError(f"ends in year {self.end}, before it starts in year {self.start}")
        return self

    @abstractmethod
    def impose(self, rules: Rules, seen: Observation) -> None:
        """Write this policy into the rules of a year in which it is in force."""

    def faults(self, setup: PolicyContext) -> Iterator[Fault]:
        """Why the policy has no meaning in this setup, by keys below its own."""
        return iter(())

    def warnings(self, setup: PolicyContext) -> Iterator[str]:
        """Where it will not act as its author may expect."""
        return iter(())

    @property
    def projects(self) -> tuple[str, ...]:
        """The stocks of which it needs `Observation.estimates`."""
        return ()

    def conflict(self, other: "Policy", setup: PolicyContext) -> str | None:
        """How it contradicts a policy that binds some of its fleets in some of its years."""
        same_fleets = self.bound(setup.fleets) == other.bound(setup.fleets)
        if self.exclusive and type(other) is type(self) and same_fleets:
            return "both set the same thing for the same fleets"
        return None

    def in_force(self, year: int) -> bool:
        return self.start <= year and (self.end is None or year <= self.end)

    def meets(self, other: "Policy", fleets: Iterable[str]) -> bool:
        """Whether the two ever bind one fleet in one year."""
        year = max(self.start, other.start)
        shared = set(self.bound(fleets)) & set(other.bound(fleets))
        return bool(shared) and self.in_force(year) and other.in_force(year)

    def bound(self, fleets: Iterable[str]) -> tuple[str, ...]:
        """Those of these fleets that it binds."""
        return tuple(name for name in fleets if self.fleets is None or name in self.fleets)

    def terms(self, rules: Rules) -> list[Terms]:
        """The terms of each fleet that it binds."""
        return [rules.terms[name] for name in self.bound(rules.terms)]
