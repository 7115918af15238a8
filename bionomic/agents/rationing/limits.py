"""A year's quotas and effort caps, lined up as columns."""

from typing import NamedTuple

import numpy as np

from bionomic.agents.economics import capacity as at
from bionomic.agents.economics.capacity import CapacityRows, run_end
from bionomic.agents.economics.earnings import ITEMS, SURCHARGE, Earnings, TimeAtSea, use_of
from bionomic.agents.economics.fleet_economics import FleetEconomics
from bionomic.agents.rules import Cap, CatchLimit, Rules
from bionomic.base.arrays import Bools, Floats, Ints
from bionomic.base.jit import kernel


class OverQuota(NamedTuple):
    """How a fleet would best fish on beyond each limit, by métier and limit."""

    cost: Floats
    """Per unit of catch over the limit; infinite where it must stop."""
    dumps: Bools
    """Whether it throws that catch back. Otherwise it risks the fine."""


class Limits:
    """The catch limits come first, and then the effort caps. Their `amounts` stand apart."""

    def __init__(self, rules: Rules) -> None:
        self.shape = shape_of(rules)
        self.quotas = [limit.key for limit in rules.catch_limits]
        kinds = [key.allocation for key in self.quotas] + ["derby"] * len(rules.effort_caps)
        self.count = len(kinds)
        self.raced, self.owned, self.traded = (
            np.array([q for q, kind in enumerate(kinds) if kind == one], np.int64)
            for one in ("derby", "individual", "tradable")
        )
        """The columns that all race for, that each holds a share of, and that a market rations."""
        self.covers = {name: np.zeros((len(rules.stocks), self.count)) for name in rules.terms}
        """By fleet, stock and column: 1 where its landings count against the limit."""
        self.capped = {name: np.zeros(self.count) for name in rules.terms}
        """By fleet and column: 1 where its effort counts against the cap."""
        for q, key in enumerate(self.quotas):
            for name in key.fleets:
                self.covers[name][:, q] = [stock in key.stocks for stock in rules.stocks]
        for q, cap in enumerate(rules.effort_caps, len(self.quotas)):
            for name in cap.fleets:
                self.capped[name][q] = 1
        self._discards_count = np.zeros(self.count, bool)
        self._discards_count[: len(self.quotas)] = [key.counts == "catch" for key in self.quotas]
        self._catch_covers = {
            name: np.vstack([covers, covers * self._discards_count])
            for name, covers in self.covers.items()
            if self._discards_count.any()
        }
        """The same as `covers`, with further rows for each stock's discards."""
        shares = enumerate(limit.max_share for limit in rules.catch_limits)
        self.share_caps = [(q, most) for q, most in shares if most < 1]
        caps = len(rules.effort_caps)
        self._discard = [limit.discard for limit in rules.catch_limits] + [False] * caps
        self.usable = np.array([1 - 1e-12] * len(self.quotas) + [1.0] * caps)
        """The share of each limit that is allotted, so that rounding never passes it."""
        self.allows_discards = any(self._discard)
        self.stop_all_at_once = (
            len({key.counts for key in self.quotas}) == 1
            and all(len(key.fleets) == len(rules.terms) for key in self.quotas)
            and not (caps or len(self.owned) or self.share_caps or self.allows_discards)
            and self.count in (1, len(self.raced))
            and bool(rules.terms)
        )
        """Whether they are quotas for all fleets, of which the first to be filled ends the year."""

    def use(self, fleet: str, landings: Floats, discards: Floats | None) -> Floats:
        """What counts against each limit (columns), of these amounts by stock (columns)."""
        if discards is None or not self._catch_covers:
            return landings @ self.covers[fleet]
        return np.hstack([landings, discards]) @ self._catch_covers[fleet]

    def for_use_of(self, fleet: str, earnings: Earnings) -> tuple[Floats, Floats]:
        """The `table` and `covers` from which kernels get the same by `use_of`."""
        if earnings.discards is None or not self._catch_covers:
            return earnings.table, self.covers[fleet]
        table = earnings.table.copy()
        table[:, ITEMS + earnings.stocks :] = earnings.discards
        return table, self._catch_covers[fleet]

    def over_quota(self, economics: FleetEconomics, earnings: Earnings) -> OverQuota | None:
        """None where every limit is a full stop."""
        fined = economics.terms.expected_fine < np.inf
        if not (self.quotas and (fined or self.allows_discards)):
            return None
        covers, landings = self.covers[economics.name], earnings.landings
        use = self.use(economics.name, landings, earnings.discards)
        fine, loss = np.full((2, *use.shape), np.inf)
        if fined:
            surcharge = landings * economics.charges[SURCHARGE] @ covers
            np.divide(surcharge, use, out=fine, where=use > 0)
        if self.allows_discards:
            worth = economics.loss_by_discarding(earnings) @ covers
            np.divide(np.maximum(worth, 0), use, out=loss, where=(use > 0) & self._discard)
        return OverQuota(np.minimum(fine, loss), loss < fine)

    def counted(
        self, economics: FleetEconomics, rows: CapacityRows, earnings: Earnings, time: TimeAtSea
    ) -> tuple[Floats, Floats]:
        """The yearly legal use of each limit: by unit, per unit of capacity, and in all."""
        if time.dumped is None or time.hidden is None:
            counted, used = np.empty((self.count, rows.count)), np.empty(self.count)
            table, covers = self.for_use_of(economics.name, earnings)
            _count(rows.cells, rows.metier, table, covers, time.share, counted, used)
            return counted, used
        legal = np.maximum(time.share[:, None] - time.dumped - time.hidden, 0)
        landings = legal * earnings.landings[rows.metier]
        discards = None if earnings.discards is None else legal * earnings.discards[rows.metier]
        counted = self.use(economics.name, landings, discards).T * rows.with_entrants("skill")
        return counted, counted @ rows.with_entrants("capacity")


@kernel
def _count(
    cells: Floats,
    metier: Ints,
    table: Floats,
    covers: Floats,
    shares: Floats,
    counted: Floats,
    used: Floats,
) -> None:
    for q in range(len(counted)):
        first, total = np.uint64(0), 0.0
        while first < len(metier):
            end, use = run_end(metier, first, len(table)), use_of(table, metier[first], covers, q)
            for i in range(first, end):
                counted[q, i] = shares[i] * cells[at.SKILL, i] * use
            first = end
        for i in range(len(metier)):
            total += counted[q, i] * cells[at.CAPACITY, i]
        used[q] = total


def amounts_of(rules: Rules) -> Floats:
    limits: list[CatchLimit | Cap] = [*rules.catch_limits, *rules.effort_caps]
    return np.array([limit.amount for limit in limits], float)


def shape_of(rules: Rules) -> list[object]:
    """All that `Limits` is made from. It is the same in most years."""
    shape: list[object] = [(one.key, one.discard, one.max_share) for one in rules.catch_limits]
    return shape + [cap.fleets for cap in rules.effort_caps]


def lease_charge(
    counted: Floats, prices: Floats, over_quota: Floats | None, rows: CapacityRows
) -> Floats:
    """What decisions charge each unit for quota: the price of all that it uses, owned quota too.

    Otherwise entry would go on until the rent is gone. Nobody reckons with more than it
    would cost to discard the fish or to risk the fine.
    """
    if over_quota is None:
        return prices.dot(counted)
    return (np.minimum(prices, over_quota)[rows.metier] * counted.T).sum(axis=1)
