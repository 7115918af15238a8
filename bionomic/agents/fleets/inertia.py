"""Fleets choose their zones in each step, held back by where they fished before."""

from collections.abc import Callable, Sequence

import numpy as np

from bionomic.agents.economics.fleet_economics import FleetEconomics
from bionomic.agents.economics.location_choice import LocationChoice
from bionomic.agents.fleets.fleet import Fleet
from bionomic.base.arrays import Floats
from bionomic.ecosystem.base import Ecosystem


class Inertia:
    """Each métier's last footprint (its shares of days by zone), kept across changes of rule."""

    def __init__(self) -> None:
        self._footprints: dict[str, Floats] = {}
        self._choice: LocationChoice | None = None

    def choose(
        self,
        fleets: Sequence[Fleet],
        sea: Ecosystem,
        price_factor: Floats,
        leases: Sequence[Floats | float],
        mortality: Floats | None = None,
    ) -> None:
        """Give each fleet its footprints, at its `leases` by stock.

        With the last step's `mortality` they move on a step. Without, they only leave what closed.
        """
        pairs = zip(fleets, leases, strict=True)
        leasing = [fleet.economics._replace(lease=own) for fleet, own in pairs]
        choice = self._choice_of(sea, leasing)
        last = np.concatenate([self._of(fleet) for fleet in fleets])
        wanted = choice.wanted(sea.state, price_factor)
        if mortality is None:
            footprints = choice.reopened(last, wanted)
        else:
            footprints = choice.next(last, wanted, mortality)
        for fleet, economics in zip(fleets, choice.fishing(footprints), strict=True):
            fleet.economics = economics
            self._footprints[fleet.name] = economics.distribution.footprint

    def avoidance(
        self,
        fleets: Sequence[Fleet],
        sea: Ecosystem,
        price_factor: Floats,
        mortality: Floats,
        covers: Sequence[Floats],
    ) -> Callable[[Floats], list[Floats]]:
        """How the next lease prices would change what fleets catch, by moving them.

        A market that did not count on this would set a price that swings from step to step.
        """
        choice = self._choice_of(sea, [fleet.economics._replace(lease=0.0) for fleet in fleets])
        return choice.avoidance(sea.state, price_factor, mortality, covers)

    def _choice_of(self, sea: Ecosystem, all_economics: Sequence[FleetEconomics]) -> LocationChoice:
        assert sea.zoned
        if not (self._choice and self._choice.follow(sea.zoned, all_economics)):
            self._choice = LocationChoice(sea.zoned, all_economics)
        return self._choice

    def _of(self, fleet: Fleet) -> Floats:
        """Métiers that are new have no footprint yet."""
        shape, last = fleet.economics.distribution.footprint.shape, self._footprints.get(fleet.name)
        return last if last is not None and last.shape == shape else np.zeros(shape)
