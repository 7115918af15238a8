"""Stocks with ages in zones. Fish move within the year, and grow older at New Year."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from bionomic.base.arrays import Floats, Ints
from bionomic.base.jit import Deferred
from bionomic.ecosystem.ages import kernels
from bionomic.ecosystem.ages.sea import AgeStructuredSea
from bionomic.ecosystem.conditions import Conditions, StateAndCatch
from bionomic.ecosystem.multispecies.modes import multipliers
from bionomic.ecosystem.space.movement import Movement
from bionomic.ecosystem.space.sea import Response, ZonedSea
from bionomic.ecosystem.space.steady_state import find_steady_state
from bionomic.ecosystem.space.zones import Zones

_in_zones = Deferred("bionomic.ecosystem.space.age_kernels")


class ZonedAges(ZonedSea):
    """Each zone recruits from its own spawners, and its habitat scales its recruitment curve."""

    has_ages = True
    local: AgeStructuredSea

    def __init__(
        self, local: AgeStructuredSea, zones: Zones, habitat: Floats, movements: Sequence[Movement]
    ) -> None:
        local = local.widened(local.steps_per_year)
        self._met: dict[float, Floats] = {}
        """By the length of a step, the exploitable weight of a unit of each density."""
        super().__init__(local, zones, habitat, movements)
        self.catch_weight = local.biology[kernels.CATCH_WEIGHT].reshape(len(local.stocks), -1)
        kinds = local.table[:, kernels.KIND]
        self._all_aged = bool((kinds < kernels.LOGISTIC).all())
        self._moving = [
            k for k, one in enumerate(movements) if one.moves and kinds[k] != kernels.CONSTANT
        ]
        assert local.ages is not None and local.landed_mass is not None
        self.ages, self.landed_mass = map(self.everywhere, (local.ages, local.landed_mass))
        self.thrown_back = {name: self.everywhere(of) for name, of in local.thrown_back.items()}
        self.recruitment_residuals = local.recruitment_residuals

    def exploitable(self, state: Floats) -> Floats:
        if self.dt not in self._met:
            one_each = self.local.exploitable(np.ones(len(self.local.state)))
            self._met[self.dt] = one_each.reshape(len(self.stocks), -1)
        return self._weighed(state, self._met[self.dt])

    def measures(self, state: Floats) -> Floats:
        measures = np.zeros((2, len(self.stocks)))
        local = self.local
        _in_zones.measure_each(
            self._rows(state), local.biology, local.table, self.zones.area, measures
        )
        return measures

    def unzoned_state(self, state: Floats) -> Floats:
        """Its F is the mean of the zones', by the numbers that they hold over a year."""
        rows, area = self._rows(state), self.zones.area
        whole = area @ rows
        _in_zones.average_mortality(rows, self.local.biology, area, whole)
        whole[-1] = state[-1]
        return whole

    def step(self, state: Floats, mortality: Floats, conditions: Conditions) -> StateAndCatch:
        """Fish die in each zone, and movement is then solved with the fishing of arrivals."""
        local, dt, area, before = self.local, self.dt, self.zones.area, self._rows(state)
        fishing = np.ascontiguousarray(mortality, float).reshape(self.shape)
        after, catch, loss = np.empty(before.shape), np.empty(self.shape), np.empty(self.shape)
        _in_zones.survive_each(before, fishing, dt, local.biology, area, after, catch, loss)
        if not self._all_aged:
            drivers = self._drivers(conditions)
            _in_zones.grow_each(before, fishing, dt, *drivers, local.table, area, after, catch)
        for k in self._moving:
            own = k * self.shape[2], loss[k], True, self.catch_weight[k], catch[k]
            self._movements[k].move_and_fish(dt, before, after, *own)
        if after.item(-1) >= kernels.YEAR_END:
            drivers = self._drivers(conditions)
            _in_zones.new_year_in_each(after, *drivers, local.biology, local.table)
        return after.ravel(), catch.ravel()

    def _drivers(self, conditions: Conditions) -> tuple[Floats, Floats]:
        return conditions.productivity, self._habitat * conditions.habitat

    def on_first_day(self, state: Floats, start: float, steady: bool) -> Floats:
        each = [self.local.mortality_until_first_day(row, steady) for row in self._rows(state)]
        mortality = np.reshape(each, (len(each), len(self.stocks), -1)).swapaxes(0, 1).ravel()
        for _ in range(round(start * self.steps_per_year)):
            state = self.step(state, mortality, self.average_conditions)[0]
        return state

    def exposure(self, state: Floats, mortality: Floats, conditions: Conditions) -> Floats:
        """Over the whole year from `state`."""
        probe = np.maximum(mortality, 1e-50)
        return self.step_repeatedly(state, probe, self.steps_per_year, conditions)[1] / probe

    def eigenvalues(self, state: Floats, mortality: Floats, conditions: Conditions) -> np.ndarray:
        def year(of: Floats) -> Floats:
            return self.step_repeatedly(of, mortality, self.steps_per_year, conditions)[0]

        found = multipliers(year, state, 1)
        return np.log(found[np.abs(found) > 1e-8])

    @cached_property
    def _fish_entries(self) -> list[Ints]:
        return [self.local.fish_entries(k) for k in range(len(self.stocks))]

    def _over_habitat(self, local_state: Floats) -> Floats:
        state = np.tile(local_state, len(self.zones))
        for k, entries in enumerate(self._fish_entries):
            self._rows(state)[:, entries] *= self._habitat[:, k, None]
        return state

    def _start(self) -> Floats:
        """The whole sea has the assessment's fish, which lie in proportion to habitat."""
        state = self._over_habitat(self.local.state)
        for entries, habitat in zip(self._fish_entries, self._habitat.T, strict=True):
            self._rows(state)[:, entries] /= self.zones.area @ habitat
        return state

    @cached_property
    def unfished(self) -> Floats:
        """Movement evens out the fish per unit of habitat, so it leaves this state as it is."""
        local = self.local.with_productivity(self.average_conditions.productivity)
        return self._over_habitat(local.unfished)

    def steady_state_with(
        self, respond: Response, wanted: Callable[[Floats], Floats], guess: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """The state of 1 January that a year repeats, and the footprints' mean over that year."""
        size = len(self.state)

        def year(both: Floats) -> tuple[Floats, Floats]:
            state, footprints = self._on_new_years_day(both[:size]), both[size:]
            mean = np.zeros(len(footprints))
            for _ in range(self.steps_per_year):
                mortality, conditions, footprints = respond(state, footprints)
                state, mean = self.step(state, mortality, conditions)[0], mean + footprints
            return np.concatenate([state, footprints]), mean * self.dt

        def amounts(both: Floats) -> Floats:
            return self.by_zone(self.biomass(both[:size]))

        full = np.concatenate([self._near_unfished, wanted(self._near_unfished)])
        near = self._settled if guess is None else guess
        with np.errstate(all="ignore"):
            both = find_steady_state(
                lambda of: year(of)[0],
                amounts,
                full,
                None if near is None else np.concatenate([near, wanted(near)]),
                np.concatenate([self._weights, np.ones(len(full) - size)]) / self.steps_per_year,
                1,
            )
        left = amounts(both)[amounts(full) > 0] / amounts(full)[amounts(full) > 0]
        self._settled = both[:size] if (left > 1e-6).all() else None
        return both[:size], year(both)[1]

    def _on_new_years_day(self, state: Floats) -> Floats:
        """A solver's guess, made consistent."""
        rows, size = self._rows(state).copy(), len(self.local.stock_of)
        rows[:, size : 2 * size], rows[:, -1] = rows[:, :size], 0
        return rows.ravel()

    def steady_work(self) -> float:
        return self.steps_per_year * super().steady_work()
