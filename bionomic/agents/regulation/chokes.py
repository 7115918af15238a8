"""What each fleet used and wanted of each quota in a year, and which one stopped it."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from bionomic.agents.economics import capacity as at
from bionomic.agents.fleets.harvest import FleetStep
from bionomic.agents.rationing.limits import Limits
from bionomic.agents.regulation.book import QuotaBook
from bionomic.base.arrays import Columns, Floats, Ints
from bionomic.base.jit import kernel

_FULL = 0.98
"""A limit counts as reached at this share, since plans err and vessels' own shares differ."""


class UseByFleet:
    """One year's. Its arrays have a row for each fleet, and a column for each catch limit."""

    def __init__(self, limits: Limits, books: Sequence[QuotaBook]) -> None:
        self.limits, self._books = limits, books
        self.used, self.wanted = np.zeros((2, len(limits.covers), len(books)))
        """The latter is what planned effort would have used, at this year's catch rates."""
        self.stopped = [False] * len(limits.covers)
        """Whether each fleet fished less than it planned."""

    def note_step(self, steps: Sequence[FleetStep], dt: float) -> None:
        for n, step in enumerate(steps):
            fleet, rows = step.fleet, step.fleet.rows
            use = self.limits.use(fleet.name, step.earnings.landings, step.earnings.discards)
            found = fleet.economics.time_in_season(rows), step.time.share, use, step.used
            self.stopped[n] |= _add_step(
                rows.cells, rows.metier, *found, dt, n, self.used, self.wanted
            )

    def close(self) -> None:
        """Keep what the books say, before they open for the next year."""
        self.accounts = [(book.allowed, book.used, book.mean_price) for book in self._books]
        self.shares = [book.fleet_shares for book in self._books]


def fleet_quota_table(years: Sequence[tuple[int, UseByFleet]]) -> Columns:
    """A row for each year, fleet and limit that binds the fleet."""
    periods = groupby(years, lambda year: year[1].limits)
    parts = [_table(*zip(*period, strict=True)) for _, period in periods]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _table(years: Sequence[int], uses: Sequence[UseByFleet]) -> Columns:
    """For years with the same limits. Arrays are by year, fleet and limit.

    `allowed` is the fleet's own part, or what it holds of a tradable limit; NaN in a common derby.
    """
    keys, fleets = uses[0].limits.quotas, list(uses[0].limits.covers)
    bound = np.array([[name in key.fleets for key in keys] for name in fleets], bool)
    used, wanted = np.array([one.used for one in uses]), np.array([one.wanted for one in uses])
    accounts = np.array([[one.accounts] for one in uses])
    amount, used_by_all, price = np.moveaxis(accounts, -1, 0)
    shares = [[[held.get(name, 0.0) for held in one.shares] for name in fleets] for one in uses]
    kinds = np.array([key.allocation for key in keys])
    in_a_derby = np.where(bound.sum(axis=0) == 1, 1, np.nan)
    allowed = amount * np.where(kinds == "derby", in_a_derby, shares)

    own = kinds == "individual"
    most, taken = np.where(own, allowed, amount), np.where(own, used, used_by_all)
    demand = np.where(own, wanted, wanted.sum(axis=1, keepdims=True))
    reached = bound & (wanted > 0) & (demand > most) & (taken >= _FULL * most)
    reached &= np.array([one.stopped for one in uses])[:, :, None]
    # A market idles a fleet by its dearest leases, and a race by the first closure.
    ranks = most / np.maximum(demand, 1e-300), -price * wanted, most != 0, ~reached
    choke = reached & (np.lexsort(ranks)[:, :, :1] == np.arange(len(keys)))

    fleet, q = bound.nonzero()
    return {
        "year": np.repeat(years, len(q)),
        "fleet": np.tile(np.array(fleets, object)[fleet], len(years)),
        "stock": np.tile(np.array([key.label for key in keys], object)[q], len(years)),
        "allowed": allowed[:, bound].ravel(),
        "used": used[:, bound].ravel(),
        "wanted": wanted[:, bound].ravel(),
        "choke": choke[:, bound].ravel().astype(int),
    }


@kernel
def _add_step(
    cells: Floats,
    metier: Ints,
    planned: Floats,
    share: Floats,
    use: Floats,
    rate: Floats,
    dt: float,
    n: int,
    used: Floats,
    wanted: Floats,
) -> bool:
    """Add a step to what fleet `n` `used` and `wanted`, and give whether it was cut short."""
    plans = fished = 0.0
    for i in range(len(metier)):
        power = cells[at.CAPACITY, i] * cells[at.SKILL, i]
        plans, fished = plans + power * planned[i], fished + power * share[i]
    for q in range(used.shape[1]):
        wish = 0.0
        for i in range(len(metier)):
            wish += cells[at.CAPACITY, i] * cells[at.SKILL, i] * planned[i] * use[metier[i], q]
        used[n, q] += rate[q] * dt
        wanted[n, q] += wish * dt
    return fished < (1 - 1e-6) * plans
