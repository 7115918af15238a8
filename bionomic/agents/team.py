"""The players who share one fleet, and the efforts and targets that they have chosen."""

from dataclasses import dataclass

import numpy as np

from bionomic.agents.business import Business
from bionomic.agents.metiers import Metiers
from bionomic.agents.steady import Deployment
from bionomic.base.arrays import Floats

EFFORT, TARGET = 0, 1
Strategy = Floats
"""A player's choice: a row of efforts as fished and a row of targets, a column for each gear."""


@dataclass(eq=False)
class Team:
    """A fleet in a game."""

    business: Business
    strategies: Floats
    """One strategy for each player."""
    choose_target: bool = True
    season: float = 1.0

    @classmethod
    def sharing(
        cls, business: Business, effort: Floats, players: int, choose_target: bool = True
    ) -> "Team":
        """Players who own equal parts of `effort`, which is spread over the fleet's métiers."""
        metiers, gears = business.metiers, len(business.gears)
        weight = np.maximum(effort, 1e-300)
        target: Floats = np.bincount(metiers.gear, weight * np.nan_to_num(metiers.target), gears)
        target /= np.maximum(np.bincount(metiers.gear, weight, gears), 1e-300)
        strategy = np.array([np.bincount(metiers.gear, effort, gears) / players, target])
        return cls(business, np.tile(strategy, (players, 1, 1)), choose_target)

    def aims(self, gear: int) -> bool:
        """Whether players choose this gear's target."""
        return self.choose_target and self.business.gears[gear].aims

    def deployment(self, strategies: Floats) -> Deployment:
        """The effort of these strategies, with a métier for each gear and distinct target."""
        metiers, effort = self.metiers(strategies)
        return Deployment(
            self.business, metiers.selectivity, effort, self.season, targets=metiers.target
        )

    def metiers(self, strategies: Floats) -> tuple[Metiers, Floats]:
        targets, efforts = [], []
        for g, gear in enumerate(self.business.gears):
            aimed, effort = strategies[:, TARGET, g], strategies[:, EFFORT, g]
            if not self.aims(g):  # spread evenly over the métiers that the gear was given
                aimed = gear.targets
                effort = np.full(len(aimed), effort.sum() / len(aimed))
            elif len(aimed) > 1:
                aimed, same = np.unique(aimed, return_inverse=True)
                effort = np.bincount(same, effort)
            targets.append(aimed)
            efforts.append(effort)
        return Metiers.of(self.business.gears, targets), np.concatenate(efforts)

    def bounds(self) -> tuple[Strategy, Strategy]:
        """The least and the greatest strategy. No player needs a fishing mortality of 50 a year."""
        gears = self.business.gears
        low = [[0.0] * len(gears), [gear.target_bounds[0] for gear in gears]]
        high = [50 * self.reach(), [gear.target_bounds[1] for gear in gears]]
        return np.array(low), np.array(high)

    def reach(self) -> Floats:
        """For each gear, the effort at which its highest fishing mortality is 1 a year."""
        peaks = self.business.power * np.array([gear.peak for gear in self.business.gears])
        return np.divide(1, peaks, out=np.zeros(len(peaks)), where=peaks > 0)
