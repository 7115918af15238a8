"""What a fleet's steps add up to in a year."""

import numpy as np

from bionomic.agents.economics.earnings import Booking
from bionomic.agents.fleets import kernels
from bionomic.base.arrays import Floats


class StepTotals:
    def __init__(self, shape: tuple[int, int]) -> None:
        """`shape` has the numbers of components and of stocks."""
        self.caught = np.zeros(shape[0])
        """Of each component."""
        self.by_stock = np.zeros((2, shape[1]))
        """Rows of sales and discards."""
        self.effort = np.zeros(0)
        """On each métier, once a step has been added."""
        self._first = self._busiest = self._capacity = self._effort = 0.0

    def add(self, booking: Booking, mortality: Floats, exploitable: Floats, dt: float) -> None:
        if not len(self.effort):  # Nash players choose their métiers after the books have opened
            self.effort, self._first = np.zeros(booking.by_metier.shape[1]), booking.capacity
        step = mortality, exploitable, booking.by_stock, booking.by_metier
        kernels.add_step(*step, dt, self.caught, self.by_stock, self.effort)
        self._capacity += booking.capacity * dt
        if booking.effort > 0:
            self._first = self._first or booking.capacity
            self._busiest = max(self._busiest, booking.active / booking.capacity)
            self._effort += booking.effort * dt

    def activity(self) -> tuple[float, float]:
        """The capacity that fished, and the effort that it made.

        Both are scaled to the fleet's size at the start of the year, so that they can stand beside
        its count of vessels. The capacity that fished is that of the year's busiest step.
        """
        first, effort = self._first, self._effort
        return first * self._busiest, effort and first * effort / self._capacity
