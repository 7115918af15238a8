"""What every ecosystem offers. It knows no money and no fleets."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from bionomic.base.arrays import Floats
from bionomic.base.cache_budget import keep
from bionomic.base.registry import Kind
from bionomic.ecosystem.analysis import EXTINCT as EXTINCT
from bionomic.ecosystem.analysis import SteadyStateAnalysis
from bionomic.ecosystem.conditions import Conditions, StateAndCatch
from bionomic.ecosystem.legacy import LegacyEcosystem
from bionomic.ecosystem.steady import FixedPointSolver
from bionomic.ecosystem.user_step import StepGuard

if TYPE_CHECKING:
    from bionomic.ecosystem.space.sea import ZonedSea

TOO_HEAVY = 0.9
"""An explicit step that takes this share of a stock may wipe it out."""


class Ecosystem(SteadyStateAnalysis, StepGuard, LegacyEcosystem, ABC):
    """A state, and a rule that moves it on under fishing. A subclass needs only to write `step`.

    A state is a flat array that only the ecosystem reads. `step` changes nothing, so that markets
    and solvers can try things out; `advance` moves `state` on. `Components` describes the stocks
    and gears, and `SteadyStateAnalysis` derives the long run from `step`.
    """

    euler_step = False
    """Whether a step catches F·dt of the opening biomass, so that F·dt must stay below 1."""
    thins_within_step = False
    """Whether a step is accurate however much of a stock it takes."""
    midpoint_rule = False
    """Whether a step takes its rates from the state that it foresees halfway through."""
    guarded = False
    """Whether the step may split itself where fishing is too heavy for it."""

    def __init__(
        self,
        stocks: Sequence[str],
        state: Floats,
        steps_per_year: int = 1,
        mass: Floats | None = None,
    ) -> None:
        """Each stock has one component, or one for each body mass in `mass` (grams)."""
        super().__init__(stocks, mass)
        self.state = state
        self.steps_per_year = steps_per_year
        self.dt = 1 / steps_per_year
        self.present_conditions = self.average_conditions
        self._solver = FixedPointSolver()

    @abstractmethod
    def step(self, state: Floats, mortality: Floats, conditions: Conditions) -> StateAndCatch:
        """The state `dt` later under fishing mortality F (a year), and the mass that F removed."""

    def step_repeatedly(
        self, state: Floats, mortality: Floats, steps: int, conditions: Conditions
    ) -> StateAndCatch:
        """The state after one or more steps under the same mortality, and their whole catch."""
        state, catch = self.step(state, mortality, conditions)
        for _ in range(steps - 1):
            state, more = self.step(state, mortality, conditions)
            catch = catch + more
        return state, catch

    def midpoint(self, state: Floats, mortality: Floats, conditions: Conditions) -> Floats:
        """Under the `midpoint_rule`, the biomass halfway through a step with this fishing."""
        raise NotImplementedError

    def step_each(
        self,
        states: Floats,
        mortality: Floats,
        habitat: Floats,
        discarding: Floats,
        conditions: Conditions,
    ) -> StateAndCatch:
        """`step` in many zones. Each has a row of every array, and the rest of `conditions`."""
        sea = copy.copy(self)
        after, catch = np.empty(states.shape), np.empty(mortality.shape)
        for row, state in enumerate(states):
            local = conditions._replace(habitat=habitat[row], discarding=discarding[row])
            after[row], catch[row] = sea.step(state, mortality[row], local)
        return after, catch

    def advance(self, mortality: Floats) -> Floats:
        """Take one step under `present_conditions`, and return the catch of each component."""
        self.state, catch = self.step(self.state, mortality, self.present_conditions)
        return catch

    @property
    def has_own_advance(self) -> bool:
        return type(self).advance is not Ecosystem.advance

    @property
    def zoned(self) -> "ZonedSea | None":
        """This sea with what it knows of its zones, or None if it has none."""
        return None

    @property
    def unzoned(self) -> "Ecosystem":
        """The same sea without its zones, if it has any."""
        return self

    def follow_dates(self, start: float) -> None:
        """From now on a calendar holds, whose fishing year starts at this share of the year."""

    def on_first_day(self, state: Floats, start: float, steady: bool) -> Floats:
        """A first state as it is on that day, for a sea whose states have a date."""
        return state

    def date_warnings(self) -> Iterator[str]:
        """What a calendar makes doubtful."""
        return iter(())

    def refined(self, parts: int) -> Self:
        """A copy that takes this many steps for each of its own."""
        twin = self.copy()
        if parts > 1:
            self.require_refinable()
            twin.steps_per_year = self.steps_per_year * parts
            twin.dt = 1 / twin.steps_per_year
        return twin

    def copy(self) -> Self:
        """An ecosystem that goes its own way from here. Fixed parameters are shared."""
        twin = copy.copy(self)
        twin.state = self.state.copy()
        twin.present_conditions = Conditions(*map(copy.copy, self.present_conditions[:3]))
        twin._solver = copy.copy(self._solver)
        return twin


class EcosystemSettings(Kind):
    """The `[ecosystem]` table."""

    @abstractmethod
    def build(self) -> Ecosystem:
        """The sea in year 0."""

    @cached_property
    def sea(self) -> Ecosystem:
        """The sea in year 0, kept once built. Take a copy before changing it or solving on it."""
        keep(sea := self.build(), self._release)
        return sea

    def _release(self) -> None:
        """Drop the sea and the tables cached on the way to it. They are built again on demand."""
        for name in vars(self).keys() - type(self).model_fields.keys():
            del vars(self)[name]

    @classmethod
    def stock_names(cls, table: Mapping[str, Any]) -> Sequence[str] | None:
        """The stocks that an unchecked table names, so that all faults can be listed at once."""
        return None

    def notes(self) -> list[str]:
        """The defaults that were filled in, for `check` to show."""
        return []

    def balanced_table(self) -> list[dict[str, Any]]:
        """For a sea that starts from a mass balance, a row for each group, for `check` to show."""
        return []

    def assessments(self) -> dict[str, dict[str, Any]]:
        """For each stock with ages, its start, recruitment, reference points and history."""
        return {}

    def given_gears(self) -> list[str]:
        """The gears that the user's own tables define, and so mean a fleet to use."""
        return []

    def remedy(self) -> str:
        """What to do about stocks that die out with no fishing."""
        return "Check the growth, food and predators of each"

    def warnings(self) -> list[str]:
        """The repairs that were made to the input."""
        return []
