"""Loops over a fleet's units that run in every step. `cells` and `metier` are a `CapacityRows`'."""

import numpy as np

from bionomic.agents.economics import capacity as at
from bionomic.agents.economics.capacity import ACCOUNTS, profit_of
from bionomic.agents.economics.earnings import FISHED, FIXED, INCOME, REVENUE, full_cost, margin
from bionomic.base.arrays import Bools, Floats, Ints
from bionomic.base.jit import kernel


@kernel
def grow(
    capacity: Floats, growth: Floats, wear: float, floor: float, staying: Floats, entering: Floats
) -> tuple[float, float, float]:
    """Fill in the capacity that stays and that enters. Gives their sums, and what leaves."""
    stay = enter = leave = 0.0
    for i in range(len(capacity)):
        entering[i] = capacity[i] * max(growth[i], 0.0)
        staying[i] = max(capacity[i] * (1 + min(growth[i], 0.0) - wear), floor - entering[i], 0.0)
    for i in range(len(capacity)):
        stay, enter = stay + staying[i], enter + entering[i]
        leave += max(capacity[i] - staying[i], 0.0)
    return stay, enter, leave


@kernel
def losses(growth: Floats) -> float:
    """The vessels that would leave: each adds its own −g, and at most itself."""
    total = 0.0
    for i in range(len(growth)):
        total -= max(min(growth[i], 0.0), -1.0)
    return total


@kernel
def cut_off(profit: Floats, count: float) -> tuple[float, float]:
    """The profit at which the lowest `count` end, and the share of those with just that profit
    that are among them. Hoare's quickselect, which overwrites `profit`.

    On some processors `np.partition` takes ten times as long.
    """
    size = len(profit)
    while size > 0:
        pivot, below, level, kept = profit[size // 2], 0, 0, 0
        for i in range(size):
            below, level = below + (profit[i] < pivot), level + (profit[i] == pivot)
        if below <= count < below + level:
            return pivot, (count - below) / level
        side = 1.0 if count < below else -1.0
        count -= 0 if count < below else below + level
        for i in range(size):
            value = profit[kept] = profit[i]
            kept += side * value < side * pivot
        size = kept
    return np.inf, 1.0


@kernel
def lowest(profit: Floats, most: float, chosen: Ints) -> None:
    """Fill in those below the `cut_off` `most`, and then the first that are just at it."""
    found = 0
    for tied in (False, True):
        for i in range(len(profit)):
            if found < len(chosen) and (profit[i] == most if tied else profit[i] < most):
                chosen[found], found = i, found + 1


@kernel
def remain(
    cells: Floats, profit: Floats, most: float, part: float, unworn: float, out: Floats
) -> None:
    """Fill in each vessel's capacity, if those up to a `cut_off` leave. Potential entrants stay."""
    first = np.uint64(len(out) - len(profit))
    for i in range(np.uint64(len(profit))):
        stays = 1.0 if profit[i] > most else 1 - part if profit[i] == most else 0.0
        row = first + np.uint64(i)
        out[row] = cells[at.CAPACITY, row] * stays * unworn


@kernel
def share_arrivals(
    profit: Floats, closed: Bools, table: Floats, alike: float, shares: Floats
) -> int:
    """Fill in the share of arrivals that goes to each métier, and give the best that is open.

    Those within `alike` of its cost get some too. If none is open, the shares are 0 and it is -1.
    """
    best, total = -1, 0.0
    for m in range(len(shares)):
        if not closed[m] and (best < 0 or profit[m] > profit[best]):
            best = m
    band = alike * full_cost(table, best) or 1e-300
    for m in range(len(shares)):
        shares[m] = 0.0 if closed[m] else max(band + (profit[m] - profit[best]), 0.0)
    for m in range(len(shares)):
        total += shares[m]
    for m in range(len(shares)):
        shares[m] /= total or 1.0
    return best


@kernel
def arrive(
    growth: Floats,
    metier: Ints,
    wear: float,
    carried: float,
    best: Floats,
    closed: Bools,
    drawn: Floats,
    entering: Floats,
) -> None:
    """Fill in the newcomers that each métier's `growth` has `drawn` beyond wear, and the vessels
    that would be `entering` it, if it gets the share `best` of those.
    """
    metiers = len(best)
    count = len(metier) - metiers
    for m in range(metiers):
        entering[m] = 0
    for i in range(metiers, len(metier) if wear else 0):
        entering[metier[i]] += 1
    for m in range(metiers):
        drawn[m] = max(count, 1) * max(growth[m] - wear * (count > 0), 0.0)
        # A métier replaces its worn vessels as far as that pays: if those too went to the best,
        # stocks would swing for ever. One that is not the best also loses movers, and may replace
        # up to as many of those again.
        replaced = 0.0 if closed[m] else min(max(growth[m], 0.0), wear * (2 - best[m]))
        entering[m] = best[m] * (drawn[m] + carried) + entering[m] * replaced


@kernel
def admit(arriving: Floats, size: float, use: Floats, unused: Floats, admitted: Floats) -> None:
    """Fill in `UnusedQuota.admits`."""
    for m in range(len(arriving)):
        admitted[m] = 1.0
    for q in range(len(unused)):
        wanted = 0.0
        for m in range(len(arriving)):
            wanted += arriving[m] * size * use[m, q]
        for m in range(len(arriving)):
            if use[m, q] > 0 and wanted > unused[q]:
                admitted[m] = min(admitted[m], max(unused[q] / wanted, 0.0))


@kernel
def gains(
    cells: Floats,
    metier: Ints,
    table: Floats,
    best: int,
    destination: Floats,
    profit: Floats,
    out: Floats,
) -> None:
    """What each unit would itself earn on the `best` métier above its `profit`, as a share of its
    full cost up to 1; less the part of `destination` that is its own métier.

    `profit[best]` is that of the potential entrant.
    """
    share, cost = cells[at.SHARE, best], full_cost(table, best)
    average = margin(table, best, 1.0, 1.0)
    # What that entrant pays for leases and fines goes by its catch, and so by skill.
    charges = share * table[best, INCOME] - cells[at.OUTLAY, best] - profit[best]
    for i in range(len(metier)):
        skill, cost_factor = cells[at.SKILL, i], cells[at.COST_FACTOR, i]
        above_average = margin(table, best, skill, cost_factor) - average
        gain = profit[best] - profit[i] + share * above_average
        gain -= (skill - 1) * charges + (cost_factor - 1) * table[best, FIXED]
        away = 1 - destination[metier[i]]
        out[i] = gain / max(gain, cost * cost_factor) * away if gain > 0 else 0.0


@kernel
def add_step(
    mortality: Floats,
    exploitable: Floats,
    booked_by_stock: Floats,
    booked_by_metier: Floats,
    dt: float,
    caught: Floats,
    by_stock: Floats,
    effort: Floats,
) -> None:
    """Add a step's catch and `Booking` to the last three, which are those of `StepTotals`."""
    for c in range(len(caught)):
        caught[c] += mortality[c] * exploitable[c] * dt
    for row in range(len(by_stock)):
        for k in range(by_stock.shape[1]):
            by_stock[row, k] += booked_by_stock[row, k]
    for m in range(min(len(effort), booked_by_metier.shape[1])):
        effort[m] += booked_by_metier[FISHED, m] * dt


@kernel
def mean_revenue(
    cells: Floats, metier: Ints, table: Floats, share: Floats, unsold: Floats | None, out: Floats
) -> None:
    """Give each row its métier's mean revenue as fished; or its own, on an empty métier."""
    capacity, total = np.zeros(len(table)), np.zeros(len(table))
    for i in range(len(metier)):
        out[i] = table[metier[i], REVENUE] * share[i]
        if unsold is not None:
            out[i] -= unsold[i]
        out[i] *= cells[at.SKILL, i]
        capacity[metier[i]] += cells[at.CAPACITY, i]
        total[metier[i]] += cells[at.CAPACITY, i] * out[i]
    for i in range(len(metier)):
        if capacity[metier[i]] > 0:
            out[i] = total[metier[i]] / capacity[metier[i]]


@kernel
def total_accounts(cells: Floats, count: int, totals: Floats) -> float:
    """Add the units' accounts to `totals`, whose last entry is profit.

    Gives their capacity-years, each times its cost factor, on which fixed costs are due.
    """
    profit = weighted = 0.0
    for i in range(np.uint64(count)):
        profit += profit_of(cells, i)
        weighted += cells[at.COST_FACTOR, i] * cells[at.CAPACITY_YEARS, i]
    totals[len(ACCOUNTS)] += profit
    for a in range(len(ACCOUNTS)):
        total = 0.0
        for i in range(count):
            total += cells[a, i]
        totals[a] += total
    return weighted


@kernel
def carry_forward(cells: Floats, count: int) -> None:
    for i in range(np.uint64(count)):
        cells[at.CASH, i] += profit_of(cells, i)
        cells[at.LAST_CATCH, i] = cells[at.CATCH, i]
        cells[at.LAST_GAIN, i] = cells[at.GAIN, i] / max(cells[at.CAPACITY_YEARS, i], 1e-300)
        cells[at.GAIN, i] = 0
    for a in range(len(ACCOUNTS)):
        for i in range(count):
            cells[a, i] = 0
