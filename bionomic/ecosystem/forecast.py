"""A single stock as an assessment sees it: its reference points, and its next years under any F."""

import math
from abc import ABC, abstractmethod
from typing import Literal, NamedTuple

import numpy as np

from bionomic.base.arrays import Floats

MOST_F = 2.0
"""A limit that would need more fishing mortality than this is projected as not fully caught."""
_MOST_OF_A_STEP = 0.9
StepRule = Literal["euler", "midpoint", "exponential"]


class MsyPoint(NamedTuple):
    """The steady state with the largest landings."""

    f: float
    """FMSY."""
    spawning_biomass: float
    """BMSY."""


class StockForecast(ABC):
    """An `estimate` is the stock at the start of a year, in a form that only the forecast reads.

    No method changes it. With ages, `f` is Fbar, spread over the ages as at effort 1.
    """

    has_ages = True
    """Whether the stock has spawners, recruits and an Fbar of its own."""

    @property
    @abstractmethod
    def msy(self) -> MsyPoint: ...

    @abstractmethod
    def observe(self, state: Floats, error: float) -> Floats:
        """The estimate from a state of the unzoned sea, with all fish counted `error` times."""

    @abstractmethod
    def last_f(self, estimate: Floats) -> float:
        """That of the year before the estimate; NaN if a state does not keep it."""

    @abstractmethod
    def spawners(self, estimate: Floats) -> float:
        """S, if the stock is fished before spawning as it was last year."""

    @abstractmethod
    def catch(self, estimate: Floats, f: float, with_discards: bool) -> float:
        """The year's landings, or its landings and discards."""

    @abstractmethod
    def next_year(self, estimate: Floats, f: float, recruits: float | None) -> Floats:
        """The estimate a year on. Without `recruits`, they follow from the spawners."""

    def after_catching(
        self, estimate: Floats, amount: float, with_discards: bool, recruits: float | None
    ) -> Floats:
        """`next_year`, at the F that takes this amount."""
        return self.next_year(estimate, self.f_for(estimate, amount, with_discards), recruits)

    def f_for(self, estimate: Floats, amount: float, with_discards: bool) -> float:
        """The least F whose `catch` is this amount, and at most `MOST_F`.

        Catch is concave in F, so secants from below rise to the answer without passing it.
        """
        if amount <= 0:
            return 0.0
        last_f, last_catch, f = 0.0, 0.0, 1e-9
        for _ in range(60):
            catch = self.catch(estimate, f, with_discards)
            if catch <= last_catch:
                return MOST_F
            step = (amount - catch) * (f - last_f) / (catch - last_catch)
            last_f, last_catch, f = f, catch, f + step
            if f >= MOST_F or step < 1e-5 * f:  # what is left after that step is far smaller
                break
        return min(f, MOST_F)


class SchaeferForecast(StockForecast):
    """A logistic stock in its sea's steps. Its estimate is its biomass, all of which spawns."""

    has_ages = False

    def __init__(
        self, index: int, growth: float, capacity: float, steps: int, rule: StepRule = "euler"
    ) -> None:
        """`index` is the place of its biomass in the sea's state, and `steps` are those a year."""
        self._index, self._growth, self._capacity, self._steps = index, growth, capacity, steps
        self._rule = rule

    @property
    def msy(self) -> MsyPoint:
        return MsyPoint(self._growth / 2, self._capacity / 2)

    def observe(self, state: Floats, error: float) -> Floats:
        return state[self._index : self._index + 1] * error

    def last_f(self, estimate: Floats) -> float:
        return np.nan

    def spawners(self, estimate: Floats) -> float:
        return estimate.item()

    def catch(self, estimate: Floats, f: float, with_discards: bool) -> float:
        return self._year(estimate.item(), f, np.inf)[1]

    def next_year(self, estimate: Floats, f: float, recruits: float | None) -> Floats:
        return np.array([self._year(estimate.item(), f, np.inf)[0]])

    def after_catching(
        self, estimate: Floats, amount: float, with_discards: bool, recruits: float | None
    ) -> Floats:
        """The amount is spread evenly over the steps, as a quota is."""
        return np.array([self._year(estimate.item(), MOST_F, amount)[0]])

    def _year(self, biomass: float, f: float, limit: float) -> tuple[float, float]:
        """The biomass after a year at this F but within this limit, and the catch."""
        dt, catch = 1 / self._steps, 0.0
        if self._rule == "exponential":
            for _ in range(self._steps):
                biomass, taken = self._exponential_step(biomass, f * dt, limit * dt)
                catch += taken
            return biomass, catch
        share = min(f * dt, _MOST_OF_A_STEP)
        for _ in range(self._steps):
            met = biomass
            for part in (0.5, 1) if self._rule == "midpoint" else (1,):
                taken = min(share * met, limit * dt)
                grown = dt * self._growth * met * (1 - met / self._capacity)
                met = max(biomass + part * grown - part * taken, 0.0)
            biomass, catch = met, catch + taken
        return biomass, catch

    def _exponential_step(self, biomass: float, fishing: float, most: float) -> tuple[float, float]:
        """`fishing` is F·dt, which is lowered by iteration if it would take more than `most`."""
        growth = self._growth * (1 - biomass / self._capacity) / self._steps
        wanted = fishing
        for _ in range(20):
            net = growth - fishing
            met = biomass * math.expm1(net) / net if net else biomass
            before, fishing = fishing, min(wanted, most / met) if met else wanted
            if abs(fishing - before) <= 1e-10 * before:
                break
        return biomass * math.exp(growth - fishing), fishing * met
