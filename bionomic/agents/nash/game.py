"""The harvesting game: players best-respond in turn until none wants to move."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.optimize import root

from bionomic.agents.economics.steady import Deployment
from bionomic.agents.nash.best_response import Player
from bionomic.agents.nash.nash_fleet import CAPACITY, NashFleet
from bionomic.agents.nash.payoffs import Payoffs
from bionomic.base.arrays import Floats
from bionomic.base.errors import SolverError
from bionomic.base.numerics import fischer_burmeister

_MOST_ROUNDS, _MOST_JOINT_ROUNDS = 300, 30
NEARLY_SOLVED = 1e-4
"""The most that a player gains by leaving a point that has only just missed a kink in profit."""


class Game:
    """Nash fleets, beside `others` whose capacity is given. Solving changes their strategies."""

    def __init__(
        self, payoffs: Payoffs, fleets: Sequence[NashFleet], others: Sequence[Deployment] = ()
    ) -> None:
        self.payoffs, self.fleets, self.others = payoffs, list(fleets), list(others)

    def player(self, fleet: NashFleet, index: int) -> Player:
        """One player, who takes everyone else's present strategy as given."""
        rivals = []
        for one in self.fleets:
            strategies = np.delete(one.strategies, index, 0) if one is fleet else one.strategies
            if len(strategies):
                rivals.append(one.deployment(strategies))
        return Player(self.payoffs, fleet, rivals + self.others)

    def solve(self, everywhere: bool = True) -> None:
        """Iterate best responses from the present strategies, or raise SolverError.

        That converges slowly when players are many. So now and then the symmetric solution is
        solved for directly, and taken if no player would leave it. At a kink in profit, as where a
        species dies out, it is found only roughly, and best responses go on from there. Fleets take
        their turns by name, so that their order in the scenario cannot choose among solutions.
        """
        in_turn = sorted(self.fleets, key=lambda fleet: fleet.economics.name)
        at_kink = False
        for rounds in range(1, _MOST_ROUNDS + 1):
            moved = max(self._take_turns(fleet, everywhere) for fleet in in_turn)
            settled = moved < 1e-6
            if rounds % 25 == 0 or (not at_kink and (settled or rounds.bit_count() == 1)):
                before = self.snapshot()
                gain = self.deviation_gain(everywhere) if self.solve_symmetric() else np.inf
                if gain < 1e-8:
                    return
                if gain < NEARLY_SOLVED and not (at_kink or settled):
                    at_kink = True
                else:
                    self.restore(before)
            if settled:
                return
        names = ", ".join(fleet.economics.name for fleet in self.fleets)
        raise SolverError(
            f"the Nash players of {names} did not settle in {_MOST_ROUNDS} rounds of best "
            "responses; this game may have no equilibrium in pure strategies"
        )

    def solve_together(self) -> bool:
        """Let all n players at once go 1/n of the way to their nearest peaks of profit, until none
        moves. Say whether that succeeded.

        Where a range of splits are all solutions, taking turns would give the first mover the most.
        """
        players = sum(len(fleet.strategies) for fleet in self.fleets)
        last = None
        for _ in range(_MOST_JOINT_ROUNDS):
            moves, changes = [], []
            for fleet in self.fleets:
                player, current = self.player(fleet, 0), fleet.strategies[0]
                moves.append(player.best_response(current, everywhere=False)[0] - current)
                changes.append(moves[-1][player.free] / player.scale[player.free])
            change = np.concatenate(changes)
            rounds = 1.0 if last is None else _rounds_to_go(last, change)
            for fleet, move in zip(self.fleets, moves, strict=True):
                moved = fleet.strategies[0] + move * rounds / players
                fleet.strategies[:] = np.clip(moved, *fleet.bounds())
            if np.abs(change).max(initial=0) < 1e-6:
                return True
            last = change if rounds == 1 else None
        return False

    def solve_nearby(self, everywhere: bool = True) -> None:
        """Solve from a like game's solution; without `everywhere`, on the same peak of profit."""
        before = self.snapshot()
        if everywhere:
            solved = self.solve_symmetric() and self.deviation_gain() < 1e-8
        else:
            solved = self.solve_complementarity()
        if not solved:
            self.restore(before)
            self.solve()

    def solve_complementarity(self) -> bool:
        """Find capacities at which each gear's marginal profit is 0, or below 0 with the gear idle.

        A fleet's players act alike. Powell's hybrid method is quick from a near start, and looks no
        further. Say whether it succeeded.
        """
        if self.has_targets:
            return self.solve_symmetric() and self.deviation_gain(everywhere=False) < 1e-8

        def residual(shifted: Floats) -> Floats:
            mortality = shifted - 1  # the shift gives finite differences a sensible size at 0
            return fischer_burmeister(mortality, self.marginal_losses_at(mortality))

        start = self.mortality()
        options = {"xtol": 1e-8, "eps": 1e-10, "factor": 0.2, "maxfev": 20 + 5 * len(start)}
        found = root(residual, start + 1, options=options).x
        return bool(np.abs(residual(np.where(found - 1 > 1e-7, found, 1))).max() < 1e-6)

    @property
    def has_targets(self) -> bool:
        """Whether any player chooses a target, beside its capacity."""
        return any(one.aims(g) for one in self.fleets for g in range(len(one.economics.gears)))

    def mortality(self) -> Floats:
        """Each fleet's capacity on each gear, as the highest fishing mortality that it causes."""
        capacity = np.concatenate([one.strategies[:, CAPACITY].sum(axis=0) for one in self.fleets])
        unit = np.concatenate([fleet.unit_capacity() for fleet in self.fleets])
        return np.divide(capacity, unit, out=np.zeros(len(unit)), where=unit > 0)

    def share_out(self, mortality: Floats) -> None:
        """Give each fleet's players equal parts of the capacity that causes this `mortality`."""
        rest = mortality.clip(0, 50)
        for fleet in self.fleets:
            unit = fleet.unit_capacity()
            fleet.strategies[:, CAPACITY] = rest[: len(unit)] * unit / len(fleet.strategies)
            rest = rest[len(unit) :]

    def marginal_losses_at(self, mortality: Floats) -> Floats:
        """Share out this `mortality`, and say what more would lose the players, as a share of its
        revenue in the unfished sea.
        """
        self.share_out(mortality)
        return -self.marginal_profits() / self._profit_scales

    def is_at_peak(self) -> bool:
        """Whether a little more capacity and a little less both lose, as they do at a kink."""
        return bool(self.marginal_profits(down=0).max() <= 0 <= self.marginal_profits(up=0).min())

    def marginal_profits(self, down: float = 1e-5, up: float = 1e-5) -> Floats:
        """What more capacity on each gear brings the first player of each fleet, per unit of
        fishing mortality, as it goes from `down` below its present one to `up` above.
        """
        gains = []
        for fleet in self.fleets:
            player, mine = self.player(fleet, 0), fleet.strategies[0]
            for gear, unit in enumerate(fleet.unit_capacity()):
                more, less = mine.copy(), mine.copy()
                more[CAPACITY, gear] += up * unit
                less[CAPACITY, gear] = max(mine[CAPACITY, gear] - down * unit, 0)
                span = (more - less)[CAPACITY, gear]
                gains.append((player.profit(more) - player.profit(less)) * unit / (span or np.inf))
        return np.array(gains)

    @cached_property
    def _profit_scales(self) -> Floats:
        gears = [len(fleet.economics.gears) for fleet in self.fleets]
        return np.repeat([self._profit_scale(fleet) for fleet in self.fleets], gears)

    def _profit_scale(self, fleet: NashFleet) -> float:
        """About the revenue of a fishing mortality of 1 a year in the unfished sea."""
        sea = self.payoffs.long_run.fishery.sea
        value = fleet.economics.yields(sea.biomass(sea.unfished)).value.sum(axis=1)
        return float(fleet.economics.power * value.max() * fleet.unit_capacity().max()) or 1.0

    def _take_turns(self, fleet: NashFleet, everywhere: bool) -> float:
        """Let each player respond once, and give the largest move."""
        moved = 0.0
        for index, current in enumerate(fleet.strategies):
            player = self.player(fleet, index)
            response, profit = player.best_response(current, everywhere)
            if profit - player.profit(current) > 1e-11 * abs(profit):
                change = np.abs(response - current)[player.free] / player.scale[player.free]
                moved = max(moved, float(change.max(initial=0)))
                fleet.strategies[index] = response
        return moved

    def deviation_gain(self, everywhere: bool = True) -> float:
        """The most that any player could gain by deviating alone, as a share of its best profit."""
        most = 0.0
        for fleet in self.fleets:
            for index in np.unique(fleet.strategies, axis=0, return_index=True)[1]:
                player, current = self.player(fleet, index), fleet.strategies[index]
                best, now = player.best_response(current, everywhere)[1], player.profit(current)
                if best > now:
                    most = max(most, (best - now) / max(abs(best), abs(now)))
        return most

    def solve_symmetric(self) -> bool:
        """Solve the first-order conditions of the entries that are not at a bound, with a fleet's
        players alike, by Powell's hybrid method. Say whether that succeeded.
        """
        for fleet in self.fleets:
            effort = fleet.strategies[:, CAPACITY : CAPACITY + 1]
            weights = np.repeat(effort + 1e-300, 2, axis=1)
            mean = np.average(fleet.strategies, axis=0, weights=weights)
            mean[CAPACITY] = effort.mean(axis=0)[0]
            fleet.strategies[:] = mean
        interior = [(one, self.player(one, 0).interior(one.strategies[0])) for one in self.fleets]
        active = [(fleet, mask) for fleet, mask in interior if mask.any()]
        if not active:
            return True
        start = self.snapshot()
        edges = np.cumsum([mask.sum() for _, mask in active])

        def gradient(shift: Floats) -> Floats:
            self.restore(start)
            for (fleet, mask), part in zip(active, np.split(shift - 1, edges), strict=False):
                move = np.zeros(mask.shape)
                move[mask] = np.clip(part, -20, 20)
                fleet.strategies[:, CAPACITY] *= np.exp(move[CAPACITY])  # effort stays positive
                fleet.strategies[:, 1:] += move[1:]
                fleet.strategies[:] = np.clip(fleet.strategies, *fleet.bounds())
            parts = [self.player(one, 0).gradient(one.strategies[0], mask) for one, mask in active]
            return np.concatenate(parts)

        options = {"xtol": 1e-8, "eps": 1e-8, "factor": 0.3}
        found = root(gradient, np.ones(edges[-1]), options=options)
        # The gradient has no natural scale, so it is judged against its size 1% away.
        nearby = np.abs(gradient(found.x + 0.01))
        return bool(np.abs(gradient(found.x)).max() <= 1e-3 * nearby.max())

    def deployments(self) -> list[Deployment]:
        return [fleet.deployment(fleet.strategies) for fleet in self.fleets] + self.others

    def snapshot(self) -> list[Floats]:
        return [fleet.strategies.copy() for fleet in self.fleets]

    def restore(self, snapshot: list[Floats]) -> None:
        for fleet, strategies in zip(self.fleets, snapshot, strict=True):
            fleet.strategies[:] = strategies


def _rounds_to_go(last: Floats, move: Floats) -> float:
    """If moves keep their direction and shrink, the sum of all that are to come, as a multiple of
    this one (Aitken's extrapolation). Else 1.
    """
    ratio = float(move @ last / (last @ last))
    straight = np.linalg.norm(move - ratio * last) < 0.05 * np.linalg.norm(move)
    return 1 / (1 - min(ratio, 0.95)) if straight and 0 < ratio < 1 else 1.0
