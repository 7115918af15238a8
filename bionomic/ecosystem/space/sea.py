"""Any ecosystem, with a copy of its state in each zone."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Self

import numpy as np

from bionomic.base.arrays import Floats, Ints
from bionomic.base.errors import InputError
from bionomic.base.jit import Deferred
from bionomic.ecosystem.base import Ecosystem
from bionomic.ecosystem.conditions import Conditions, StateAndCatch
from bionomic.ecosystem.space.movement import Movement
from bionomic.ecosystem.space.steady_state import find_steady_state
from bionomic.ecosystem.space.zones import Zones

_weighing = Deferred("bionomic.ecosystem.space.weighing")
_MOST_EXPLICIT = 0.5
"""The largest share of a stock that an explicit step is given to catch."""
Response = Callable[[Floats, Floats], tuple[Floats, Conditions, Floats]]
"""From a state and the fleets' footprints to a step's mortality, conditions and footprints."""


class ZonedSea(Ecosystem):
    """The state is the ecosystem's own in each zone in turn, in the units of the whole sea (n).

    Components run by stock, then zone, then size. A component's biomass is what its zone really
    holds (a·n), and its mortality is local. So a gear as given fishes all zones alike.
    """

    large_state = True

    def __init__(
        self, local: Ecosystem, zones: Zones, habitat: Floats, movements: Sequence[Movement]
    ) -> None:
        """`habitat` is by zone and stock, and `movements` by stock."""
        stocks, sizes = len(local.stocks), len(local.stock_of) // len(local.stocks)
        super().__init__(local.stocks, np.tile(local.state, len(zones)), local.steps_per_year)
        self.local = local.copy()
        """The ecosystem of one zone."""
        self.zones = zones
        self.shape = (stocks, len(zones), sizes)
        self._habitat, self._movements, self._width = habitat, movements, len(local.state)
        self._fish, self._weight = _fish_in_state(local)
        self._ones = np.ones((stocks, sizes))
        self.catch_weight = self._weight
        """What a unit of density weighs to a fleet that chooses its zones, by stock and size."""
        self.has_capacity = local.has_capacity
        self.balanced_with_fishing = local.balanced_with_fishing
        self.bounds = local.bounds * len(zones)
        self.stock_of = self.everywhere(local.stock_of)
        self.mass = None if local.mass is None else self.everywhere(local.mass)
        self.maturity = None if local.maturity is None else self.everywhere(local.maturity)
        self.default_gear = self.everywhere(local.default_gear)
        self.gears = {name: self.everywhere(gear) for name, gear in local.gears.items()}
        self.unusable_gears = local.unusable_gears
        self.landed = {name: self.everywhere(share) for name, share in local.landed.items()}
        self.present_conditions = self.average_conditions
        self._even = bool(np.allclose(habitat, 1, rtol=1e-12))
        self._settled: Floats | None = None
        if not self._even:
            self._settled = self._near_unfished
            self.state = self._start()

    def everywhere(self, values: Floats) -> Floats:
        """Repeat in each zone what the last axis gives for the components of one."""
        stocks, zones, sizes = self.shape
        rows = values.shape[:-1]
        repeated = values.reshape(*rows, stocks, 1, sizes).repeat(zones, axis=-2)
        return repeated.reshape(*rows, stocks * zones * sizes)

    def by_zone(self, values: Floats) -> Floats:
        """Sum the components' values over sizes, by stock (rows) and zone (columns)."""
        return values.reshape(self.shape).sum(axis=2)

    @property
    def zoned(self) -> Self:
        return self

    @property
    def unzoned(self) -> Ecosystem:
        return self.local

    def over_zones(self, values: Floats) -> Floats:
        rows = values.shape[:-1]
        return values.reshape(*rows, *self.shape).sum(axis=-2).reshape(*rows, -1)

    def unzoned_state(self, state: Floats) -> Floats:
        return self.zones.area @ self._rows(state)

    def _rows(self, state: Floats) -> Floats:
        """One for each zone, as the kernels need them. They check no bounds."""
        return np.ascontiguousarray(state, float).reshape(self.shape[1], self._width)

    def _densities(self, state: Floats) -> Floats:
        """A view of the fish in a state, by stock, zone and size."""
        stocks, zones, sizes = self.shape
        return state.reshape(zones, -1)[:, self._fish].reshape(zones, stocks, sizes).swapaxes(0, 1)

    def sum_densities(self, state: Floats, weights: Floats) -> Floats:
        """Σ density × weight by zone and stock, for each of several `weights` by stock and size."""
        sums = np.empty((len(weights), self.shape[1], self.shape[0]))
        _weighing.add_up(self._rows(state), self._fish.start, weights, sums)
        return sums

    def _weighed(self, state: Floats, weight: Floats) -> Floats:
        """Each component's fish, at this `weight` by stock and size."""
        weighed = np.empty(self.shape)
        _weighing.weigh(self._rows(state), self._fish.start, weight, self.zones.area, weighed)
        return weighed.ravel()

    def biomass(self, state: Floats) -> Floats:
        return self._weighed(state, self._weight)

    def step(self, state: Floats, mortality: Floats, conditions: Conditions) -> StateAndCatch:
        """Each zone takes its ecosystem's own step, and then movement and fishing are solved as
        one, since fishing first would miss the fish that swim into a crowded zone. Zones that are
        alike act as one sea.
        """
        stocks, zones, sizes = self.shape
        before, dt, again = self._rows(state), self.dt, not self.local.euler_step
        first = fishing = mortality.reshape(self.shape)
        if not again:
            # An explicit step could not take a crowded zone's fishing, and gets the sea's mean.
            mean = np.minimum(fishing[..., 0] @ self.zones.area, _MOST_EXPLICIT / dt)
            first = np.minimum(fishing, mean[:, None, None])
        discarding = conditions.discarding.reshape(len(conditions.discarding), *self.shape)
        after, caught = self.local.step_each(
            before,
            np.ascontiguousarray(first.swapaxes(0, 1)).reshape(zones, -1),
            self._habitat * conditions.habitat,
            discarding.transpose(2, 0, 1, 3).reshape(zones, len(discarding), stocks * sizes).copy(),
            conditions,
        )
        caught = np.ascontiguousarray(caught, float).reshape(zones, stocks * sizes)
        after, catch = self._rows(after), np.empty(self.shape)
        _weighing.weigh(caught, 0, self._ones, self.zones.area, catch)
        for k, movement in enumerate(self._movements):
            if again and not movement.moves:
                continue
            loss = self._loss_again(fishing[k]) if again else dt * (fishing[k] - first[k])
            own = self._fish.start + k * sizes, loss, again, self._weight[k], catch[k]
            movement.move_and_fish(dt, before, after, *own)
            for stock, part in self.local.cohorts:
                if stock == k and movement.moves:
                    alike = loss.repeat(part.stop - part.start, axis=1)
                    uncounted = np.zeros(alike.shape[1]), np.zeros(alike.shape)
                    movement.move_and_fish(dt, before, after, part.start, alike, True, *uncounted)
        return after.ravel(), catch.ravel()

    def exposure(self, state: Floats, mortality: Floats, conditions: Conditions) -> Floats:
        if self.mass is not None or self.local.euler_step:
            return self.biomass(state)
        probe = np.maximum(mortality, 1e-50)
        return self.step(state, probe, conditions)[1] / (probe * self.dt)

    def _loss_again(self, fishing: Floats) -> Floats:
        """What is solved with movement where each zone's own step has taken all of this fishing,
        so that it meets only the fish that move.
        """
        loss = self.dt * fishing
        if self.mass is None:
            # Where a step is exact, fish that arrive in its course meet about half its fishing.
            loss = np.maximum(loss, 1e-300)
            loss = loss / -np.expm1(-loss) - 1
        return loss

    def _start(self) -> Floats:
        """The ecosystem's start, laid over the habitat so that an unfished sea stays as it is."""
        local = self.local
        self.state = self._over_habitat(local.state)
        depletion = local.depletion()
        if np.isnan(depletion).all():
            return self.state
        start = self.unfished.copy()
        fish, plain = self._densities(start), self._densities(self.state)
        totals, given = (self.by_stock(self.biomass(of)) for of in (start, self.state))
        for k, share in enumerate(depletion):
            if not np.isnan(share):
                fish[k] *= share
            elif totals[k] > 0:
                fish[k] *= given[k] / totals[k]
            else:
                fish[k] = plain[k]
        return start

    def _over_habitat(self, local_state: Floats) -> Floats:
        state = np.tile(local_state, len(self.zones))
        fish = self._densities(state)
        fish *= self._habitat.T[:, :, None]
        return state

    @cached_property
    def _near_unfished(self) -> Floats:
        """A sea near the unfished one, from which every stock can take hold."""
        local = self.local
        return self._over_habitat(np.where(local.unfished > 0, local.unfished, 1e-3 * local.state))

    @cached_property
    def unfished(self) -> Floats:
        if self._even:
            local = self.local
            if np.any(self.lasting_productivity != local.lasting_productivity):
                local = local.with_productivity(self.average_conditions.productivity)
            return np.tile(local.unfished, len(self.zones))
        return super().unfished

    def steady_state(
        self, mortality: Floats, guess: Floats | None = None, *, conditions: Conditions
    ) -> Floats:
        return self.steady_state_with(
            lambda _, same: (mortality, conditions, same), lambda x: x[:0], guess
        )[0]

    def steady_state_with(
        self, respond: Response, wanted: Callable[[Floats], Floats], guess: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """The state and the footprints at which neither changes, or NoSteadyState.

        Both are solved as one vector by `find_steady_state`. `wanted` gives the footprints to
        start from in a state. All footprints are one flat array.
        """
        size = len(self.state)

        def advance(both: Floats) -> Floats:
            mortality, conditions, moved = respond(both[:size], both[size:])
            return np.concatenate([self.step(both[:size], mortality, conditions)[0], moved])

        def amounts(both: Floats) -> Floats:
            return self.by_zone(self.biomass(both[:size]))

        full = np.concatenate([self._near_unfished, wanted(self._near_unfished)])
        near = self._settled if guess is None else guess
        both = find_steady_state(
            advance,
            amounts,
            full,
            None if near is None else np.concatenate([near, wanted(near)]),
            np.concatenate([self._weights, np.ones(len(full) - size)]),
            self.steps_per_year,
        )
        left = amounts(both) / np.maximum(amounts(full), 1e-300)
        state = both[:size]
        if self.local.euler_step:
            self._densities(state)[left.max(axis=1) < 1e-9] = 0
        # A stock that is lost from a zone might not come back, so that is no guess for the next.
        self._settled = state if (left[amounts(full) > 0] > 1e-6).all() else None
        return state, both[size:]

    @cached_property
    def _weights(self) -> Floats:
        """What a unit of each entry of the state counts for, as a share of its stock or itself."""
        level = np.abs(self._near_unfished).reshape(len(self.zones), -1).max(axis=0)
        weights = np.tile(0.01 / np.where(level > 0, level, np.inf), len(self.zones))
        stock = self.by_stock(self.biomass(self._near_unfished))[:, None]
        self._densities(weights)[:] = (self._weight / np.where(stock > 0, stock, np.inf))[:, None]
        return weights

    def steady_work(self) -> float:
        return min(12 + len(self.state), 50) * (10 + len(self.state) / 100)

    def follow_dates(self, start: float) -> None:
        self.local.follow_dates(start)

    def refined(self, parts: int) -> Self:
        twin = super().refined(parts)
        twin.local = self.local.refined(parts)
        return twin

    def copy(self) -> Self:
        twin = super().copy()
        twin.local = self.local.copy()
        return twin


def _fish_in_state(sea: Ecosystem) -> tuple[slice, Floats]:
    """Where the components lie in an ecosystem's state, and the biomass of a unit of each."""
    weight = sea.biomass(np.ones(len(sea.state)))
    places: Ints = sea.biomass(np.arange(len(sea.state), dtype=float)) / weight
    first = round(places[0]) if np.isfinite(places[0]) else 0
    if not np.allclose(places, first + np.arange(len(weight)), rtol=1e-9, atol=1e-9):
        raise InputError(
            "this ecosystem cannot be cut into zones, since its state does not hold "
            "one number for each component in a row"
        )
    return slice(first, first + len(weight)), np.array(weight, float).reshape(len(sea.stocks), -1)
