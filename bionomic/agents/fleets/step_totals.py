"""What a fleet's steps add up to in a year."""

import numpy as np

from bionomic.agents.economics.earnings import FISHED, Booking
from bionomic.agents.fleets import kernels
from bionomic.base.arrays import Floats


class StepTotals:
    def __init__(self, shape: tuple[int, int]) -> None:
        """`shape` has the numbers of components and of stocks."""
        self._steps: list[tuple[Booking, float]] = []
        self.caught = np.zeros(shape[0])
        """Of each component."""
        self.by_stock = np.zeros((2, shape[1]))
        """Rows of sales and discards."""

    def add(self, booking: Booking, mortality: Floats, exploitable: Floats, dt: float) -> None:
        self._steps.append((booking, dt))
        self.by_stock += booking.by_stock
        kernels.add_catch(mortality, exploitable, dt, self.caught)

    def effort(self, metiers: int) -> Floats:
        """On each métier."""
        return sum((step.by_metier[FISHED] * dt for step, dt in self._steps), np.zeros(metiers))

    def activity(self) -> tuple[float, float]:
        """The capacity that fished, and the effort that it made.

        Both are scaled to the fleet's size at the start of the year, so that they can stand beside
        its count of vessels. The capacity that fished is that of the year's busiest step.
        """
        first = busiest = capacity = effort = 0.0
        for step, dt in self._steps:
            capacity += step.capacity * dt
            if step.effort > 0:
                first = first or self._steps[0][0].capacity or step.capacity
                busiest = max(busiest, step.active / step.capacity)
                effort += step.effort * dt
        return first * busiest, effort and first * effort / capacity
