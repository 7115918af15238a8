"""What fleets' trips take from the sea."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bionomic.agents.economics.discards import throw_back
from bionomic.agents.economics.earnings import Trip
from bionomic.agents.economics.metiers import exposure
from bionomic.agents.economics.stocks import Stocks
from bionomic.agents.fleets.fleet import Fleet
from bionomic.base.arrays import Floats
from bionomic.ecosystem.base import Ecosystem


class Haul(NamedTuple):
    """A step of the sea, which may only be a trial. Amounts are by component."""

    after: Floats
    """The sea's next state."""
    catch: Floats
    met: Floats
    """The biomass that fishing really met."""
    mortality: Floats
    mortalities: list[Floats]
    """By fleet."""
    dt: float
    """The years that it took."""


def press(
    sea: Ecosystem,
    stocks: Stocks,
    fleets: Sequence[Fleet],
    shares: Sequence[Floats],
    trips: Sequence[Trip] = (),
) -> tuple[Floats, list[Floats]]:
    """The fishing mortality of these shares, in all and by fleet. Their damage shrinks habitat,
    and the sea learns of their discards, with those over quota if the `trips` are given.
    """
    if not fleets:
        return np.zeros(len(sea.stock_of)), []
    pressures = [fleet.pressure(share) for fleet, share in zip(fleets, shares, strict=True)]
    if stocks.fragile:
        damages = (
            f.economy.damage(effort) for f, (_, effort) in zip(fleets, pressures, strict=True)
        )
        sea.habitat = stocks.habitat(sum(damages))
    mortalities = [mortality for mortality, _ in pressures]
    total = sum(mortalities[1:], mortalities[0])
    if sea.landed:
        dumped = [trip.dumped for trip in trips] or [None] * len(fleets)
        each = zip(fleets, shares, dumped, strict=True)
        throw_back(sea, total, [(f.economy, f.units.rows, s, d) for f, s, d in each])
    return total, mortalities


def try_haul(
    sea: Ecosystem,
    stocks: Stocks,
    fleets: Sequence[Fleet],
    trips: Sequence[Trip],
    biomass: Floats,
    steps: int = 1,
) -> Haul:
    """What the trips would catch from the present `biomass`. The sea's state stays as it is."""
    mortality, mortalities = press(sea, stocks, fleets, [trip.share for trip in trips], trips)
    after, catch = sea.step_repeatedly(sea.state, mortality, steps)
    dt = steps * sea.dt
    return Haul(after, catch, exposure(catch, mortality, biomass, dt), mortality, mortalities, dt)
