"""The players who share one fleet, and the capacities and targets that they have chosen."""

from dataclasses import dataclass

import numpy as np

from bionomic.agents.economics.fleet_economics import FleetEconomics
from bionomic.agents.economics.metiers import Metiers
from bionomic.agents.economics.steady import Deployment
from bionomic.base.arrays import Floats

CAPACITY, TARGET = 0, 1
Strategy = Floats
"""A player's choice: a row of capacities and a row of targets, a column for each gear."""


@dataclass(eq=False)
class NashFleet:
    """A fleet whose owners each choose their own capacity, and compete with one another."""

    economics: FleetEconomics
    strategies: Floats
    """As (players, 2, gears)."""
    choose_target: bool = True

    @classmethod
    def sharing(
        cls, economics: FleetEconomics, capacity: Floats, players: int, choose_target: bool = True
    ) -> "NashFleet":
        """Players who own equal parts of `capacity`, which is spread over the fleet's métiers."""
        metiers, gears = economics.metiers, len(economics.gears)
        weight = np.maximum(capacity, 1e-300)
        target: Floats = np.bincount(metiers.gear, weight * np.nan_to_num(metiers.target), gears)
        target /= np.maximum(np.bincount(metiers.gear, weight, gears), 1e-300)
        strategy = np.array([np.bincount(metiers.gear, capacity, gears) / players, target])
        return cls(economics, np.tile(strategy, (players, 1, 1)), choose_target)

    def aims(self, gear: int) -> bool:
        """Whether players choose this gear's target."""
        return self.choose_target and self.economics.gears[gear].aims

    def deployment(self, strategies: Floats) -> Deployment:
        """The capacity of these strategies, with a métier for each gear and distinct target."""
        metiers, capacity = self.metiers(strategies)
        same = metiers is self.economics.metiers
        return Deployment(
            self.economics if same else self.economics._replace(metiers=metiers), capacity
        )

    def metiers(self, strategies: Floats) -> tuple[Metiers, Floats]:
        targets, capacities, gears = [], [], self.economics.gears
        if not any(gear.aims for gear in gears):  # then each gear is one métier
            return self.economics.metiers, np.add.reduce(strategies[:, CAPACITY])
        for g, gear in enumerate(gears):
            aimed, capacity = strategies[:, TARGET, g], strategies[:, CAPACITY, g]
            if not self.aims(g):  # spread evenly over the métiers that the gear was given
                aimed = gear.targets
                capacity = np.full(len(aimed), capacity.sum() / len(aimed))
            elif len(aimed) > 1:
                aimed, same = np.unique(aimed, return_inverse=True)
                capacity = np.bincount(same, capacity)
            targets.append(aimed)
            capacities.append(capacity)
        return Metiers.of(gears, targets), np.concatenate(capacities)

    def bounds(self) -> tuple[Strategy, Strategy]:
        """The least and the greatest strategy. No player needs a fishing mortality of 50 a year."""
        gears = self.economics.gears
        low = [[0.0] * len(gears), [gear.target_bounds[0] for gear in gears]]
        high = [50 * self.unit_capacity(), [gear.target_bounds[1] for gear in gears]]
        return np.array(low), np.array(high)

    def unit_capacity(self) -> Floats:
        """For each gear, the capacity at which its highest fishing mortality is 1 a year."""
        terms = self.economics.terms
        time = terms.season if terms.expected_fine == np.inf else 1.0
        peaks = self.economics.power * time * np.array([gear.peak for gear in self.economics.gears])
        return np.divide(1, peaks, out=np.zeros(len(peaks)), where=peaks > 0)
