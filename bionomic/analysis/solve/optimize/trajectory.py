"""What a path of effort does to the sea and earns, with the derivatives that a planner needs."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from bionomic.agents.economics import discards, welfare
from bionomic.agents.economics.capacity import CapacityRows
from bionomic.agents.economics.catching import exposure
from bionomic.agents.economics.damage import local_damage
from bionomic.agents.economics.steady import Deployment
from bionomic.agents.economics.stocks import Stocks
from bionomic.agents.setup import Setup
from bionomic.base.arrays import Floats
from bionomic.base.numerics import jacobian

FLOWS = ("rent", "net_value", "catch")
_STEP = 1e-7


class Trajectory:
    """Each fleet's effort is free in each year, and keeps its mix of métiers.

    A year's outputs are its `FLOWS`, followed by each stock's biomass at its end.
    """

    def __init__(self, setup: Setup, deployments: Sequence[Deployment], state: Floats) -> None:
        self.sea, self.start = setup.stepped_sea(), state
        self._stocks = Stocks(self.sea.stocks, setup.stocks)
        self._average = self.sea.average_conditions
        self._fleets = [one.economics for one in deployments]
        self._mixes = [_mix(one.effort) for one in deployments]
        self.given = np.array([one.effort.sum() for one in deployments])
        """Each fleet's effort before the plan."""
        pairs = zip(self._fleets, self._mixes, strict=True)
        self.unit_mortality = np.array([mix @ fleet.metiers.selectivity for fleet, mix in pairs])
        """The fishing mortality of a unit of each fleet's effort."""
        creep = np.array([fleet.settings.creep for fleet in self._fleets])
        self._power = (1 + creep) ** np.arange(setup.years)[:, None]
        self._economics = [
            [fleet._replace(power=own) for fleet, own in zip(self._fleets, powers, strict=True)]
            for powers in self._power.tolist()
        ]

    def year(self, year: int, state: Floats, effort: Floats) -> tuple[Floats, Floats]:
        """The next state, and the year's outputs."""
        sea, stocks = self.sea, self._stocks
        mortality = effort * self._power[year] @ self.unit_mortality
        fleets = list(zip(self._economics[year], self._mixes, effort.tolist(), strict=True))
        damage = sum([fleet.damage(own) for fleet, _, own in fleets])
        conditions = self._average
        if stocks.fragile:
            local = local_damage([(fleet, own * mix) for fleet, mix, own in fleets])
            conditions = conditions._replace(habitat=stocks.habitat(local))
        if sea.has_discards:
            fishing = [
                (f, CapacityRows.average(own, len(mix)), mix, None) for f, mix, own in fleets
            ]
            conditions = discards.sorted_by_gear(sea, conditions, mortality, fishing)[0]
        rent, caught, biomass, factors = 0.0, 0.0, sea.biomass(state), stocks.usual_prices
        nonmarket = stocks.nonmarket_value(sea.by_stock(biomass)).sum() if stocks.valued else 0
        for _ in range(sea.steps_per_year):
            state, catch = sea.step(state, mortality, conditions)
            exploitable = exposure(catch, mortality, biomass, sea.dt)
            catch = discards.weighed(catch, conditions)
            if stocks.demands:
                landings = sea.by_stock(discards.landings(catch, conditions))
                factors = stocks.price_factors(landings / sea.dt)
            for fleet, mix, own in fleets:
                earnings = fleet.earnings(fleet.yields(exploitable), factors, own)
                rent += own * sea.dt * mix.dot(earnings.rent)
            caught, biomass = caught + np.add.reduce(catch), sea.biomass(state)
        outputs = np.empty(len(FLOWS) + len(sea.stocks))
        outputs[: len(FLOWS)] = rent, welfare.net_value(rent, damage, nonmarket), caught
        outputs[len(FLOWS) :] = sea.by_stock(biomass)
        return state, outputs

    def follow(
        self, efforts: Floats, first: int = 0, state: Floats | None = None
    ) -> tuple[list[Floats], Floats]:
        """The states at the start of each year from `first` and at the end, and the outputs."""
        states, outputs = [self.start if state is None else state], []
        for year in range(first, len(efforts)):
            after, row = self.year(year, states[-1], efforts[year])
            states.append(after)
            outputs.append(row)
        return states, np.array(outputs)

    def derivatives(self, efforts: Floats, scale: Floats) -> Floats:
        """The Jacobian (years, outputs, years × fleets) by `efforts` (years, fleets), by forward
        differences. `scale` is each fleet's range of effort.
        """
        years, fleets = efforts.shape
        # Chaining costs a year for each entry of the state; rerunning, half the horizon a fleet.
        method = self._chained if len(self.start) + fleets < fleets * years / 2 else self._rerun
        states, outputs = self.follow(efforts)
        return method(efforts, _STEP * scale, states, outputs)

    def _rerun(
        self, efforts: Floats, step: Floats, states: list[Floats], outputs: Floats
    ) -> Floats:
        """Change each effort in turn, and run again from its year."""
        derivatives = np.zeros((*outputs.shape, efforts.size))
        for place, (year, fleet) in enumerate(np.ndindex(efforts.shape)):
            changed = efforts.copy()
            changed[year, fleet] += step[fleet]
            later = self.follow(changed, year, states[year])[1]
            derivatives[year:, :, place] = (later - outputs[year:]) / step[fleet]
        return derivatives

    def _chained(
        self, efforts: Floats, step: Floats, states: list[Floats], outputs: Floats
    ) -> Floats:
        """Take each year's Jacobian by its own state and effort, and apply the chain rule."""
        size, fleets = len(self.start), len(step)
        derivatives = np.zeros((*outputs.shape, efforts.size))
        of_state = np.zeros((size, efforts.size))

        def one_year(year: int, inputs: Floats) -> Floats:
            return np.concatenate(self.year(year, inputs[:size], inputs[size:]))

        for year, effort in enumerate(efforts):
            inputs, steps = np.append(states[year], effort), np.append(_STEP * states[year], step)
            varied = np.flatnonzero(steps > 0)  # what is extinct stays so
            value = np.append(states[year + 1], outputs[year])
            local = np.zeros((len(value), len(inputs)))
            local[:, varied] = jacobian(partial(one_year, year), inputs, steps, varied, value)
            total = local[:, :size] @ of_state
            total[:, year * fleets : (year + 1) * fleets] += local[:, size:]
            of_state, derivatives[year] = total[:size], total[size:]
        return derivatives


def _mix(effort: Floats) -> Floats:
    return effort / effort.sum() if effort.any() else np.full(len(effort), 1 / len(effort))
