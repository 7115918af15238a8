"""What effort that never changes would catch and earn, once the sea has settled under it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bionomic.agents.economics import discards, welfare
from bionomic.agents.economics.capacity import CapacityRows
from bionomic.agents.economics.catching import exposure
from bionomic.agents.economics.damage import local_damage
from bionomic.agents.economics.earnings import Earnings, TimeAtSea
from bionomic.agents.economics.fleet_economics import FleetEconomics
from bionomic.agents.economics.location_choice import LocationChoice
from bionomic.agents.economics.stocks import Stocks
from bionomic.base.arrays import Floats
from bionomic.ecosystem.base import Ecosystem
from bionomic.ecosystem.conditions import Conditions
from bionomic.ecosystem.space.sea import Response

_MOST_F_DT = 1.5
"""A cap on the F·dt that damps the moves between zones. It speeds a search and moves no answer."""


class Deployment(NamedTuple):
    """Capacity of one fleet on its métiers. A fleet may have several deployments."""

    economics: FleetEconomics
    capacity: Floats
    """On each métier."""
    skill: float = 1.0
    time: TimeAtSea | None = None
    """How limits let it fish. Default: its whole season."""

    @property
    def share(self) -> Floats | float:
        return self.economics.seasons if self.time is None else self.time.share

    def time_at_sea(self) -> TimeAtSea:
        if self.time:
            return self.time
        season = np.full(len(self.capacity), self.economics.seasons)
        return TimeAtSea(season, season, season)

    def fishing(self) -> discards.Fishing:
        time = self.time_at_sea()
        rows = CapacityRows.average(self.capacity, len(self.capacity), self.skill)
        return self.economics, rows, time.share, time.dumped

    @property
    def effort(self) -> Floats:
        """As fished, on each métier."""
        return self.capacity * self.share

    @property
    def skilled_effort(self) -> Floats:
        """The effort at average skill that would catch as much."""
        return self.economics.power * self.skill * self.effort

    @property
    def mortality(self) -> Floats:
        return self.skilled_effort.dot(self.economics.metiers.selectivity)


class Outcome(NamedTuple):
    """A state of the sea, and what deployments get from it."""

    deployments: Sequence[Deployment]
    state: Floats
    mortality: Floats
    conditions: Conditions
    exposure: Floats
    """The exploitable biomass of each component."""
    biomass: Floats
    """By stock."""
    catch: Floats
    """By stock, a year."""
    efforts: dict[str, float]
    """By fleet."""
    price_factor: Floats

    @property
    def damage(self) -> float:
        return _damage(self.deployments, self.efforts)

    def earnings(self, index: int) -> Earnings:
        economics = self.deployments[index].economics
        yields = economics.yields(self.exposure)
        return economics.earnings(yields, self.price_factor, self.efforts[economics.name])

    def accounts(self, index: int, earnings: Earnings | None = None) -> CapacityRows:
        """A deployment's year per unit of capacity, by métier; also where it has none."""
        one = self.deployments[index]
        rows = CapacityRows.average(1.0, len(one.capacity), one.skill)
        one.economics.book(rows, earnings or self.earnings(index), one.time_at_sea(), 1.0)
        return rows

    def total(self, index: int, *accounts: str) -> list[float]:
        """These of a deployment's yearly totals."""
        rows, capacity = self.accounts(index), self.deployments[index].capacity
        return [float(capacity.dot(rows[name])) for name in accounts]

    def rent(self, index: int) -> float:
        return welfare.rent(*self.total(index, "revenue", "cost"))


class SteadyFishery:
    """Answers "what if" on a copy of the sea with average productivity."""

    def __init__(self, sea: Ecosystem, stocks: Stocks) -> None:
        self.sea = sea.copy()
        self.stocks = stocks
        self._average = sea.average_conditions

    def fishing_mortality(self, deployments: Sequence[Deployment]) -> Floats:
        return sum((one.mortality for one in deployments), np.zeros(len(self.sea.stock_of)))

    def conditions(self, deployments: Sequence[Deployment], mortality: Floats) -> Conditions:
        """Average productivity, with the damage and discards of the deployments' `mortality`."""
        conditions = self._average
        if self.stocks.fragile:
            damage = local_damage([(one.economics, one.effort) for one in deployments])
            conditions = conditions._replace(habitat=self.stocks.habitat(damage))
        if self.sea.has_discards:
            fishing = [one.fishing() for one in deployments]
            conditions = discards.sorted_by_gear(self.sea, conditions, mortality, fishing)[0]
        return conditions

    def settle(self, deployments: Sequence[Deployment], guess: Floats | None = None) -> Outcome:
        """The steady state under these deployments, or NoSteadyState."""
        if (zoned := self.sea.zoned) and deployments:  # fish and footprints settle together
            choice = LocationChoice(zoned, [one.economics for one in deployments])
            state, footprints = zoned.steady_state_with(
                self.response(choice, deployments),
                lambda of: choice.wanted(of, self.stocks.usual_prices).ravel(),
                guess,
            )
            return self.outcome(with_footprints(deployments, choice, footprints), state)
        mortality = self.fishing_mortality(deployments)
        conditions = self.conditions(deployments, mortality)
        state = self.sea.steady_state(mortality, guess, conditions=conditions)
        return self._outcome(deployments, state, mortality, conditions)

    def outcome(self, deployments: Sequence[Deployment], state: Floats) -> Outcome:
        """The flows at this moment, if the sea is in `state`."""
        if self.sea.zoned:
            deployments = [self.placed(one, state) for one in deployments]
        mortality = self.fishing_mortality(deployments)
        return self._outcome(deployments, state, mortality, self.conditions(deployments, mortality))

    def step(
        self, deployments: Sequence[Deployment], state: Floats, sea: Ecosystem
    ) -> tuple[Outcome, Floats]:
        """The yearly rates in one step of a run's `sea` from `state`, and the state after it."""
        deployments = [self.placed(one, state) for one in deployments]
        mortality = self.fishing_mortality(deployments)
        conditions = self.conditions(deployments, mortality)
        after, catch = sea.step(state, mortality, conditions)
        met = exposure(catch, mortality, sea.biomass(state), sea.dt)
        return self._outcome(deployments, state, mortality, conditions, met), after

    def placed(self, one: Deployment, state: Floats) -> Deployment:
        """In the zones that it would choose in this state, unless it has chosen already."""
        if not (zoned := self.sea.zoned) or one.economics.distribution.chosen:
            return one
        choice = LocationChoice(zoned, [one.economics])
        return with_footprints([one], choice, choice.wanted(state, self.stocks.usual_prices))[0]

    def moved(self, deployments: Sequence[Deployment], state: Floats) -> Sequence[Deployment]:
        """In the zones that they would fish in a step from this state."""
        if not (zoned := self.sea.zoned) or not deployments:
            return deployments
        placed = [self.placed(one, state) for one in deployments]
        choice = LocationChoice(zoned, [one.economics for one in placed])
        footprints = self.response(choice, placed)(state, choice.footprints)[-1]
        return with_footprints(placed, choice, footprints)

    def response(self, choice: LocationChoice, deployments: Sequence[Deployment]) -> Response:
        """How the deployments' footprints move in a step, and what they then do to the sea."""
        effort = np.concatenate([one.skilled_effort for one in deployments])
        unplaced = self.conditions(deployments, self.fishing_mortality(deployments))

        def respond(state: Floats, flat: Floats) -> tuple[Floats, Conditions, Floats]:
            last = flat.reshape(len(effort), -1)
            prices, conditions = self.stocks.usual_prices, unplaced
            if self.stocks.demands:
                now = self.outcome(with_footprints(deployments, choice, last), state)
                prices, conditions = now.price_factor, now.conditions
            elif self.stocks.fragile or self.sea.has_discards:
                placed = with_footprints(deployments, choice, last)
                conditions = self.conditions(placed, self.fishing_mortality(placed))
            capped = np.minimum(choice.mortality(last, effort), _MOST_F_DT / self.sea.dt)
            footprints = choice.next(last, choice.wanted(state, prices), capped)
            return choice.mortality(footprints, effort), conditions, footprints.ravel()

        return respond

    def _outcome(
        self,
        deployments: Sequence[Deployment],
        state: Floats,
        fishing: Floats,
        conditions: Conditions,
        met: Floats | None = None,
    ) -> Outcome:
        sea = self.sea
        biomass = sea.exposure(state, fishing, conditions) if met is None else met
        weighed = discards.weighed(fishing * biomass, conditions)
        catch = landings = sea.by_stock(weighed)
        if self.stocks.demands and sea.has_discards:
            landings = sea.by_stock(discards.landings(weighed, conditions))
        for one in deployments if self.stocks.demands and not sea.has_discards else ():
            if one.time and one.time.dumped is not None:
                caught = one.economics.power * one.skill * one.economics.yields(biomass).catch
                landings = landings - one.capacity @ (one.time.dumped * caught)
        by_stock, factor = sea.by_stock(sea.biomass(state)), self.stocks.price_factors(landings)
        efforts = _efforts(deployments)
        return Outcome(
            deployments, state, fishing, conditions, biomass, by_stock, catch, efforts, factor
        )


def with_footprints(
    deployments: Sequence[Deployment], choice: LocationChoice, footprints: Floats
) -> list[Deployment]:
    """The deployments for which `choice` was made, with these shares of their days by zone."""
    all_economics = choice.fishing(footprints.reshape(choice.footprints.shape))
    pairs = zip(deployments, all_economics, strict=True)
    return [one._replace(economics=own) for one, own in pairs]


def _efforts(deployments: Sequence[Deployment]) -> dict[str, float]:
    efforts: dict[str, float] = {}
    for one in deployments:
        efforts[one.economics.name] = efforts.get(one.economics.name, 0.0) + float(one.effort.sum())
    return efforts


def _damage(deployments: Sequence[Deployment], efforts: dict[str, float]) -> float:
    all_economics = {one.economics.name: one.economics for one in deployments}
    return sum(economics.damage(efforts[name]) for name, economics in all_economics.items())
