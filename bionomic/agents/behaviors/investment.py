"""Entry and exit in proportion to profit (Ravensbeck, Hoff and Frost 2016)."""

import numpy as np

from bionomic.agents.behaviors.base import Behavior
from bionomic.base.arrays import Floats
from bionomic.base.settings import NonNegative


class Investment(Behavior):
    """Capacity changes each year by a rate times the fleet's profit."""

    type: str = "investment"
    entry: NonNegative
    """Capacity added a year per unit of profit (v)."""
    exit: NonNegative | None = None
    """Capacity lost a year per unit of loss. Default: as `entry`."""

    def growth(self, income: Floats, outlay: Floats, dt: float) -> Floats:
        profit = income - outlay
        if self.exit is None or self.exit == self.entry:
            return self.entry * dt * profit
        return np.where(profit >= 0, self.entry * dt, self.exit * dt) * profit
