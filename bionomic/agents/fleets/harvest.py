"""What fleets' trips take from the sea."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bionomic.agents.economics.catching import exposure
from bionomic.agents.economics.discards import throw_back
from bionomic.agents.economics.earnings import Trip
from bionomic.agents.economics.stocks import Stocks
from bionomic.agents.fleets.fleet import Fleet
from bionomic.base.arrays import Floats
from bionomic.ecosystem.base import Ecosystem


@dataclass(slots=True)
class Haul:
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
    sea: Ecosystem, stocks: Stocks, fleets: Sequence[Fleet], trips: Sequence[Trip]
) -> tuple[Floats, list[Floats]]:
    """The fishing mortality of these trips, in all and by fleet. Their damage shrinks habitat,
    and the sea learns of their discards.
    """
    if not fleets:
        return np.zeros(len(sea.stock_of)), []
    total = fleets[0].pressure(trips[0].share)
    mortalities = [total]
    for n in range(1, len(fleets)):
        mortalities.append(fleets[n].pressure(trips[n].share))
        total = total + mortalities[n]
    if stocks.fragile:
        pairs = zip(fleets, trips, strict=True)
        sea.habitat = stocks.habitat(sum(f.economy.damage(f.effort_of(t.share)) for f, t in pairs))
    if sea.landed:
        pairs = zip(fleets, trips, strict=True)
        throw_back(sea, total, [(f.economy, f.units.rows, t.share, t.dumped) for f, t in pairs])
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
    mortality, mortalities = press(sea, stocks, fleets, trips)
    after, catch = sea.step_repeatedly(sea.state, mortality, steps)
    dt = steps * sea.dt
    return Haul(after, catch, exposure(catch, mortality, biomass, dt), mortality, mortalities, dt)
