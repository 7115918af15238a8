"""What the fleets' time at sea takes from the sea."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from bionomic.agents.economics.catching import exposure
from bionomic.agents.economics.damage import local_damage
from bionomic.agents.economics.discards import sorted_by_gear, weighed
from bionomic.agents.economics.earnings import Earnings, TimeAtSea
from bionomic.agents.economics.stocks import Stocks
from bionomic.agents.fleets.fleet import Fleet
from bionomic.base.arrays import Floats
from bionomic.ecosystem.base import Ecosystem
from bionomic.ecosystem.conditions import Conditions


@dataclass(slots=True)
class Harvest:
    """A step of the sea, which may only be a trial. Amounts are by component."""

    after: Floats
    """The sea's next state."""
    catch: Floats
    exploitable: Floats
    """The exploitable biomass: the catch over F·dt."""
    mortality: Floats
    mortalities: list[Floats]
    """By fleet. Where gears take fish of their own weights, F is scaled by that, so that each
    row times `exploitable` is still the fleet's catch."""
    conditions: Conditions
    dt: float
    """The years that it took."""


@dataclass(slots=True)
class FleetStep:
    """One fleet's part in a step's fishing."""

    fleet: Fleet
    time: TimeAtSea
    earnings: Earnings
    mortality: Floats
    counted: Floats
    """What counts against each limit (rows) per unit of capacity and year; empty with no quota."""
    used: Floats
    """The same for the whole fleet."""


def fishing_mortality(
    sea: Ecosystem, stocks: Stocks, fleets: Sequence[Fleet], times: Sequence[TimeAtSea]
) -> tuple[Floats, list[Floats], Conditions]:
    """In all and by fleet; and the sea's conditions, with this fishing's damage and discards."""
    conditions = sea.present_conditions
    mortalities = [fleet.fishing_mortality(times[n].share) for n, fleet in enumerate(fleets)]
    mortality = reduce(np.add, mortalities) if fleets else np.zeros(len(sea.stock_of))
    if stocks.fragile:
        pairs = zip(fleets, times, strict=True)
        damage = local_damage([(f.economics, f.effort_by_metier(t.share)) for f, t in pairs])
        conditions = conditions._replace(habitat=stocks.habitat(damage))
    if sea.has_discards:
        pairs = zip(fleets, times, strict=True)
        fishing = [(f.economics, f.rows, t.share, t.dumped) for f, t in pairs]
        conditions, taking = sorted_by_gear(sea, conditions, mortality, fishing)
        if sea.thrown_back:
            mortalities = list(taking)
    return mortality, mortalities, conditions


def try_harvest(
    sea: Ecosystem,
    stocks: Stocks,
    fleets: Sequence[Fleet],
    times: Sequence[TimeAtSea],
    biomass: Floats,
    steps: int = 1,
) -> Harvest:
    """What this time at sea would catch from the `biomass` that the step is to meet, which is the
    present one or that at its midpoint. The sea stays as it is.
    """
    mortality, mortalities, conditions = fishing_mortality(sea, stocks, fleets, times)
    if steps == 1:
        conditions = Conditions(*conditions[:4], biomass) if sea.midpoint_rule else conditions
        after, catch = sea.step(sea.state, mortality, conditions)
    else:
        after, catch = sea.step_repeatedly(sea.state, mortality, steps, conditions)
    dt = steps * sea.dt
    exploitable = exposure(catch, mortality, biomass, dt)
    catch = weighed(catch, conditions)
    return Harvest(after, catch, exploitable, mortality, mortalities, conditions, dt)
