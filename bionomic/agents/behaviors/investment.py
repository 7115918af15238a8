"""Entry and exit in proportion to profit (Ravensbeck, Hoff and Frost 2016)."""

from typing import ClassVar, Self

import numpy as np
from pydantic import model_validator

from bionomic.agents.behaviors.base import Behavior
from bionomic.base.arrays import Floats
from bionomic.base.settings import NonNegative


class Investment(Behavior):
    """Capacity changes each year in proportion to profit."""

    type: str = "investment"
    rate: NonNegative = 0.25
    """Yearly growth per unit of profit over revenue as fished, a ratio that is kept within −1
    to 1. The default is that of Alaska's open fisheries; licensed ones show about 0.05."""
    entry: NonNegative | None = None
    """In place of `rate`: capacity added a year per unit of the fleet's profit (v)."""
    exit: NonNegative | None = None
    """Capacity lost a year per unit of loss. Default: as `entry`."""

    revenue_as_fished: ClassVar[bool] = True

    @model_validator(mode="after")
    def _one_speed(self) -> Self:
        if "rate" in self.model_fields_set and (self.entry, self.exit) != (None, None):
            raise ValueError("give `rate`, or `entry` and `exit`, not both")
        if self.entry is None and self.exit is not None:
            raise ValueError("`exit` needs `entry`")
        return self

    @property
    def weighs_revenue(self) -> bool:
        return self.entry is None

    def growth(self, income: Floats, outlay: Floats, dt: float) -> Floats:
        return self._growth(income - outlay, income, dt)

    def respond(self, income: Floats, outlay: Floats, revenue: Floats, dt: float) -> Floats:
        kind = type(self)
        if kind.growth is not Investment.growth and kind.respond is Investment.respond:
            return self.growth(income, outlay, dt)  # a subclass's own rule
        return self._growth(income - outlay, revenue, dt)

    def _growth(self, profit: Floats, revenue: Floats, dt: float) -> Floats:
        if self.entry is None:
            return self.rate * dt * profit / (np.maximum(revenue, np.abs(profit)) + 1e-300)
        if self.exit is None or self.exit == self.entry:
            return self.entry * dt * profit
        return np.where(profit >= 0, self.entry * dt, self.exit * dt) * profit
