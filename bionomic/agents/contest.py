"""Nash play within a run: solve the game when its terms change, and have fleets fish the answer."""

from typing import TYPE_CHECKING

import numpy as np

from bionomic.agents.behaviors.nash import Nash
from bionomic.agents.game import Game
from bionomic.agents.steady import Deployment, SteadyFishery
from bionomic.agents.team import Team
from bionomic.base.arrays import Floats

if TYPE_CHECKING:
    from bionomic.agents.fleet import Fleet
    from bionomic.agents.model import FisheryModel

_SEASON_LEARNING = 0.3
_SHORTEST_SEASON = 1e-3


class Contest:
    """The game among all of a model's Nash fleets."""

    def __init__(self, model: "FisheryModel") -> None:
        self._model = model
        self._teams: dict[Fleet, Team] = {}
        self._open_share: dict[Fleet, float] = {}
        self._setup: object = None
        self._year = -1
        self._solved_for = self._checked_for = np.zeros(0)

    def deploy(self, fleet: "Fleet") -> None:
        """Give the fleet the capacity that its players want this year."""
        if self._year != self._model.year:
            self._solve()
            self._year = self._model.year
        team = self._teams[fleet]
        metiers, effort = team.metiers(team.strategies)
        fleet.deploy(metiers, effort / team.season * (fleet.business.terms.season > 0))

    def _solve(self) -> None:
        model = self._model
        fresh = model.setup is not self._setup
        if fresh:
            self._setup = model.setup
            self._fishery = SteadyFishery(model.sea, model.stocks)
        self._teams = {
            fleet: self._team(fleet, fleet.settings.behavior)
            for fleet in model.fleets
            if isinstance(fleet.settings.behavior, Nash)
        }
        others = [_as_fished(fleet) for fleet in model.fleets if fleet not in self._teams]
        given = self._givens(others)
        if not fresh and _close(given, self._solved_for, 1e-7):
            return
        game = Game(self._fishery, list(self._teams.values()), others)
        self._solved_for, before = given, game.snapshot()
        # After a small change the old peak is still the highest, and only needs following.
        if not fresh and _close(given, self._checked_for, 0.02) and game.solve_alike():
            return
        game.restore(before)
        if fresh or not (game.solve_alike() and game.temptation() < 1e-8):
            game.restore(before)
            game.settle()
        self._checked_for = given

    def _team(self, fleet: "Fleet", behavior: Nash) -> Team:
        team, business = self._teams.get(fleet), fleet.business
        shape = (behavior.players, 2, len(business.gears))
        if team is None or team.strategies.shape != shape:
            team = Team.sharing(business, _as_fished(fleet).effort, behavior.players)
        team.business, team.choose_target = business, behavior.choose_target
        team.season = max(
            business.terms.season * self._expected_open_share(fleet), _SHORTEST_SEASON
        )
        return team

    def _expected_open_share(self, fleet: "Fleet") -> float:
        """The part of its legal season that quotas and caps leave; learnt slowly to damp swings."""
        share = self._open_share.get(fleet, 1.0)
        if fleet in self._teams:
            rows, last = fleet.units.rows, fleet.last_year
            wished = rows["capacity"] @ np.minimum(rows["plan"], fleet.last_season)
            fished = min(max(last["effort"] / wished, _SHORTEST_SEASON), 1) if wished > 0 else 1.0
            share *= (round(fished, 9) / share) ** _SEASON_LEARNING
        self._open_share[fleet] = share
        return share

    def _givens(self, others: list[Deployment]) -> Floats:
        """Everything that the solution depends on and that may change within a setup."""
        parts = [[one.effort.sum(), *self._model.sea.by_stock(one.mortality)] for one in others]
        for team in self._teams.values():
            business, terms = team.business, team.business.terms
            parts.append([business.power, team.season, terms.effort_tax, terms.subsidy])
            parts.append([terms.damage_tax, *business.landing_charge, *business.lease_price])
            parts.append(list(terms.minimum_size))
        if self._model.sea.mass is not None:
            parts += [[one.mortality @ np.log1p(self._model.sea.mass)] for one in others]
        return np.concatenate(parts)


def _close(given: Floats, before: Floats, tolerance: float) -> bool:
    return len(given) == len(before) and np.allclose(given, before, rtol=tolerance, atol=1e-12)


def _as_fished(fleet: "Fleet") -> Deployment:
    """The fleet's effort as the others saw it in the last step, or before any as it is planned."""
    rows, metiers = fleet.units.rows, fleet.business.metiers
    # Entrants have not fished yet, and are taken to fish as the rest did.
    fished = rows["outlay"] != 0
    usual = rows["share"][fished].mean() if fished.any() else fleet.business.terms.season
    effort = rows["capacity"] * np.where(fished, rows["share"], usual)
    skill = float(rows["skill"] @ effort / effort.sum()) if effort.any() else 1.0
    effective = np.bincount(rows["metier"], effort * rows["skill"], len(metiers.target))
    return Deployment(
        fleet.business, metiers.selectivity, effective / max(skill, 1e-300), skill=skill
    )
