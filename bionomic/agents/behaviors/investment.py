"""Entry and exit in proportion to profit (Ravensbeck, Hoff and Frost 2016)."""

import numpy as np

from bionomic.agents.behaviors.base import Behavior
from bionomic.base.arrays import Floats
from bionomic.base.jit import kernel
from bionomic.base.settings import NonNegative


class Investment(Behavior):
    """Capacity changes each year by a rate times the fleet's profit."""

    type: str = "investment"
    entry: NonNegative
    """Capacity added a year per unit of profit (v)."""
    exit: NonNegative | None = None
    """Capacity lost a year per unit of loss. Default: as `entry`."""

    def growth(self, income: Floats, outlay: Floats, dt: float) -> Floats:
        growth, exit_rate = np.empty(len(income)), self.entry if self.exit is None else self.exit
        _grow(income, outlay, self.entry * dt, exit_rate * dt, growth)
        return growth


@kernel
def _grow(income: Floats, outlay: Floats, entry: float, exit: float, growth: Floats) -> None:
    for i in range(len(income)):
        profit = income[i] - outlay[i]
        growth[i] = (entry if profit >= 0 else exit) * profit
