"""One fleet's part in a step's fishing."""

from dataclasses import dataclass

from bionomic.agents.economics.earnings import Earnings, Trip
from bionomic.agents.fleets.fleet import Fleet
from bionomic.base.arrays import Floats


@dataclass(slots=True)
class Outing:
    fleet: Fleet
    trip: Trip
    earnings: Earnings
    mortality: Floats
    counted: Floats
    """What counts against each limit (rows) per unit of capacity and year; empty with no quota."""
    used: Floats
    """The same for the whole fleet."""
