"""The game under quotas, caps and licenses."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from bionomic.agents.economics.capacity import CapacityRows
from bionomic.agents.economics.earnings import TimeAtSea
from bionomic.agents.economics.steady import Deployment, Outcome
from bionomic.agents.nash.complementarity import complementary_point
from bionomic.agents.nash.game import NEARLY_SOLVED, Game
from bionomic.agents.nash.nash_fleet import CAPACITY, NashFleet
from bionomic.agents.nash.payoffs import Charges, Payoffs
from bionomic.agents.rationing.clearing import Cleared, Market, QuotaDemand, clearing_prices
from bionomic.agents.rationing.long_run import LongRun
from bionomic.base.arrays import Floats
from bionomic.base.errors import NoSteadyState
from bionomic.base.numerics import root_of

_FULL = 0.999
"""A season or a limit counts as full from this share on."""


class LimitedGame:
    """Players foresee when a derby will close. Individual quota and licenses instead reach them as
    a price: the lowest at which their equilibrium stays within the limit.
    """

    def __init__(
        self, long_run: LongRun, fleets: Sequence[NashFleet], others: Sequence[Deployment]
    ) -> None:
        self.game, self._long_run = Game(Payoffs(long_run), fleets, others), long_run
        self._names = names = [fleet.economics.name for fleet in fleets]
        limits, keys = long_run.limits, long_run.limits.quotas
        owned = [(q, name) for q in limits.owned.tolist() for name in names]
        self._scarce: list[tuple[int | None, tuple[str, ...]]] = [
            *((q, keys[q].fleets) for q in limits.traded.tolist()),
            *((q, (name,)) for q, name in owned if name in keys[q].fleets),
            *((None, cap.fleets) for cap in long_run.rules.licenses),
        ]
        """What may have a price: a limit's column or None for licenses, and the fleets under it."""
        self.prices = np.zeros(len(self._scarce))
        self._unraced: list[Floats] | None = None
        self._afresh = True
        self._raced = False
        """Whether the last solution was another than just enough capacity for the limits."""
        self._race_solvers = [Game.solve_complementarity, Game.solve_together]
        """The one that last succeeded comes first."""

    def solve(self, before: "LimitedGame | None") -> QuotaDemand:
        """Solve for those prices along with the game. Where that fails, search for them by
        `clearing_prices`, solving the game anew at each trial.

        `before` is the solved game of an earlier year, if the same players played it.
        """
        traded = len(self._long_run.limits.traded)
        if before:
            self._unraced, self._raced, self._afresh = before._unraced, before._raced, False
            self.prices = before.prices if before._scarce == self._scarce else self.prices
        if not self._scarce:
            self._respond()
            return QuotaDemand(np.zeros(0), np.zeros(0), np.zeros((0, 0)))
        unfished = self._long_run.fishery.sea.unfished
        amounts, ceilings = self._amounts(unfished), self._ceilings()

        def demand(prices: Floats) -> Floats:
            self._charge(prices)
            self._respond()
            return amounts + self._excess()

        market, converged = Market(demand, amounts, ceilings, tolerance=1e-6), True
        if self._afresh:  # only the players' own responses look at every peak of profit
            market.excess(self.prices)
        priced = self.prices.any() or market.overruns_at(self.prices)
        if not (priced and self._solve_with_prices(amounts, ceilings)):
            cleared = clearing_prices(market, Cleared(self.prices), self.prices.copy)
            self.prices, converged = cleared.prices, cleared.converged
            self._charge(self.prices)
            self._respond()
        used, state = self._use()
        catch = used[: len(self._names)].sum(axis=0)
        # Players who fill a limit do so exactly, though their price is found only to a tolerance.
        spare = self._amounts(state) - used.sum(axis=0)
        catch += np.where((self.prices > 0) & (np.abs(spare) < 1e-3 * amounts), spare, 0)
        jacobian = self._jacobian(state)
        return QuotaDemand(catch[:traded], self.prices[:traded], jacobian, converged)

    def _solve_with_prices(self, amounts: Floats, ceilings: Floats) -> bool:
        """Solve for capacities and prices as one problem, and say whether that succeeded. Where
        profits are smooth, it costs about as much as solving the game at a few trial prices.
        """
        game, last = self.game, self.game.snapshot()
        free_to_race = len(self._long_run.limits.raced) and self._idles_for_free
        if game.has_targets or free_to_race or not amounts.all():
            return False
        mortality, unit = game.mortality(), np.where(ceilings > 0, ceilings, 1)
        gears = len(mortality)

        def gaps(both: Floats) -> Floats:
            self._charge(both[gears:] * unit)
            return np.append(game.marginal_losses_at(both[:gears]), -self._excess() / amounts)

        def overrun(share: float) -> float:
            game.share_out(share * mortality)
            return float((self._excess() / amounts).max())

        def starts() -> Iterator[Floats]:
            yield mortality
            # In a race or at a kink, a small price moves no catch, and so shows no way to go.
            if overrun(1) > 0 > overrun(0):
                yield root_of(overrun, 0, 1, 1e-4) * mortality

        with suppress(NoSteadyState):
            for start in starts():
                found = complementary_point(gaps, np.append(start, self.prices / unit))
                if found is not None and 0 < found[gears:].max() <= 1:
                    self.prices = found[gears:] * unit
                    return True
        game.restore(last)
        return False

    @property
    def _idles_for_free(self) -> bool:
        return any(fleet.economics.idles_for_free for fleet in self.game.fleets)

    def _excess(self) -> Floats:
        """How far demand passes each scarce limit. That of a control rule moves with the state."""
        used, state = self._use()
        allowed, players = self._amounts(state), len(self._names)
        # Other fleets do not respond to the price here. Their use is capped just under the limit,
        # so that a price which keeps all players out always clears it.
        others = np.minimum(used[players:].sum(axis=0), allowed * (1 - 1e-4))
        return used[:players].sum(axis=0) + others - allowed

    def undetermined_split(self) -> str | None:
        """A warning, if the players of several fleets just fill one limit in their full seasons.

        None of them then gains by more capacity, which would only close the limit sooner, nor by
        less. The same holds if one has a little more and another a little less.
        """
        long_run, limits = self._long_run, self._long_run.limits
        if len(self._names) < 2 or not len(limits.raced):
            return None
        outcome = long_run.settle(self.game.deployments(), races_only=True)
        used, in_full_season = np.zeros(limits.count), {}
        for index, one in enumerate(outcome.deployments):
            name, time = one.economics.name, one.time_at_sea()
            rows = CapacityRows.average(one.capacity, len(one.capacity), one.skill)
            counted, _ = limits.counted(one.economics, rows, outcome.earnings(index), time)
            use = counted * one.capacity + np.outer(limits.capped[name], one.effort)
            used += use.sum(axis=1)
            in_full_season[name] = use @ (time.season >= _FULL * one.economics.seasons)
        amounts = long_run.amounts(outcome.state)
        for q in limits.raced:
            sharing = sorted(name for name in self._names if in_full_season[name][q] > 0)
            if len(sharing) > 1 and used[q] >= _FULL * amounts[q]:
                return (
                    f"the split of the catch among {', '.join(sharing)} is not determined: their "
                    "Nash players keep just enough capacity to fill a limit that they share, and "
                    "other splits of it are solutions too; a limit for each fleet would settle it"
                )
        return None

    def _jacobian(self, state: Floats) -> Floats:
        """A rough d catch / d price, (traded, traded). Effort is taken to fall linearly, from that
        which fills the tightest limit to none once lease charges take all revenue.
        """
        long_run, limits, players = self._long_run, self._long_run.limits, len(self._names)
        outcome = long_run.fishery.outcome(self.game.deployments(), state)
        use, revenue = np.zeros(len(limits.traded)), 0.0
        for index, (economics, capacity, *_) in enumerate(outcome.deployments[:players]):
            mix, earnings = capacity + 1e-9 * capacity.sum() + 1e-100, outcome.earnings(index)
            counted = limits.use(economics.name, earnings.landings, earnings.discards)
            use += mix @ counted[:, limits.traded]
            revenue += mix @ earnings.revenue
        if not (use.any() and revenue):
            return np.zeros((len(use), len(use)))
        effort = (long_run.amounts(state)[limits.traded][use > 0] / use[use > 0]).min()
        return -effort * np.outer(use, use / revenue)

    def _amounts(self, state: Floats) -> Floats:
        long_run, amounts = self._long_run, self._long_run.amounts(state)
        owned, licenses = long_run.limits.owned.tolist(), iter(long_run.rules.licenses)
        found = []
        for q, covered in self._scarce:
            share = long_run.held[covered[0]][owned.index(q)] if q in owned else 1
            found.append(next(licenses).amount if q is None else amounts[q] * share)
        return np.array(found)

    def _ceilings(self) -> Floats:
        """Prices at which no player would lease even in the fullest sea, or all would cheat."""
        long_run, ceilings = self._long_run, np.zeros(len(self._scarce))
        idle = [one._replace(capacity=one.capacity * 0) for one in self.game.deployments()]
        outcome = long_run.fishery.outcome(idle, long_run.fishery.sea.unfished)
        for index, (economics, *_) in enumerate(idle[: len(self._names)]):
            earnings = outcome.earnings(index)
            use = long_run.limits.use(economics.name, earnings.landings, earnings.discards)
            most = 2 * (earnings.revenue + economics.terms.subsidy)  # a prey may outgrow that sea
            bids = np.divide(most[:, None], use, out=np.zeros(use.shape), where=use > 0)
            if over := long_run.limits.over_quota(economics, earnings):
                bids = np.minimum(bids, over.cost)
            for j, (q, covered) in enumerate(self._scarce):
                if economics.name in covered:
                    bid = most.max() * economics.size if q is None else bids[:, q].max()
                    ceilings[j] = max(ceilings[j], bid)
        return ceilings

    def _charge(self, prices: Floats) -> None:
        """Let the players reckon with these prices."""
        long_run, charges = self._long_run, {}
        for fleet in self.game.fleets:
            name, quota, fee = fleet.economics.name, np.zeros(long_run.limits.count), 0.0
            for price, (q, covered) in zip(prices, self._scarce, strict=True):
                if name in covered and q is None:
                    fee += price / fleet.economics.size
                elif name in covered:
                    quota[q] = price
            charges[name] = Charges(quota, fee)
            fleet.economics = fleet.economics._replace(lease=long_run.limits.covers[name] @ quota)
        self.game.payoffs = Payoffs(long_run, charges)

    def _use(self) -> tuple[Floats, Floats]:
        """What each deployment would use of the scarce limits, and the sea as limits hold it."""
        long_run = self._long_run
        outcome = long_run.settle(self.game.deployments())
        times = long_run.allot(outcome, races_only=True).times
        return np.array([self._used(outcome, *one) for one in enumerate(times)]), outcome.state

    def _used(self, outcome: Outcome, index: int, time: TimeAtSea) -> list[float]:
        economics, capacity, skill, _ = outcome.deployments[index]
        rows = CapacityRows.average(capacity, len(capacity), skill)
        _, used = self._long_run.limits.counted(economics, rows, outcome.earnings(index), time)
        vessels, name = capacity.sum() / economics.size, economics.name
        return [(vessels if q is None else used[q]) * (name in under) for q, under in self._scarce]

    def _respond(self) -> None:
        """Solve the game as if no derby closed. If one then does, the players either hold just the
        capacity that takes its limit in a full season, or, if one would gain by more, race.
        """
        game, last, afresh = self.game, self.game.snapshot(), self._afresh
        payoffs = game.payoffs._replace(long_run=self._long_run.without_races())
        free = Game(payoffs, game.fleets, game.others)
        game.restore(self._unraced or last)
        free.solve() if afresh else free.solve_nearby(everywhere=False)
        self._unraced, self._afresh = game.snapshot(), False
        raced, self._raced = self._raced, False
        if not len(self._long_run.limits.raced):
            return
        outcome = self._long_run.settle(game.deployments(), races_only=True)
        if not self._long_run.allot(outcome, races_only=True).binds:
            return
        for fleet, one in zip(game.fleets, outcome.deployments, strict=False):
            time = one.time_at_sea().season / (one.economics.terms.season or 1.0)
            gear, gears = one.economics.metiers.gear, len(one.economics.gears)
            fleet.strategies[:, CAPACITY] *= np.bincount(gear, time, gears) / np.bincount(gear)
        just_enough = game.snapshot()
        if self._idles_for_free:
            return  # idle capacity is free, so racing for more of it would never stop
        game.payoffs = game.payoffs._replace(near=outcome.state if outcome.biomass.all() else None)
        if game.is_at_peak() and (not afresh or game.deviation_gain() < 1e-7):
            return
        self._raced = True
        more = [strategies * [[1.5], [1]] for strategies in just_enough]
        start = more
        for solve in self._race_solvers:
            game.restore(last if raced else more)
            if not solve(game):
                continue
            if not afresh or (gain := game.deviation_gain()) < 1e-7:
                self._race_solvers.sort(key=lambda other: other is not solve)
                return
            if gain < NEARLY_SOLVED:
                start = game.snapshot()
        game.restore(start)
        game.solve(afresh)
