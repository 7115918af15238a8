"""How vessels decide to leave, to enter and to change their métier."""

from dataclasses import dataclass

import numpy as np

from bionomic.agents.economics.capacity import CapacityRows
from bionomic.agents.economics.earnings import Earnings
from bionomic.agents.fleets import kernels
from bionomic.agents.fleets.entry_exit import EntryExit, UnusedQuota
from bionomic.base.arrays import Bools, Floats, Ints

_ALIKE = 1e-3
"""Métiers whose profits differ by less than this share of the cost share their arrivals. If all
went to the very best, no lease price could let just enough in."""


@dataclass(slots=True)
class Fractions:
    """Fractions of a vessel from earlier steps."""

    entering: float = 0.0
    leaving: float = 0.0
    worn: float = 0.0

    @property
    def net(self) -> float:
        return self.entering - self.leaving - self.worn


@dataclass(slots=True)
class ChoiceSet:
    """What a fleet's vessels and potential entrants have just earned, and where quota is free."""

    rows: CapacityRows
    earnings: Earnings
    profit: Floats
    growth: Floats
    unused: UnusedQuota | None
    cut_short: Bools | None
    """Métiers that take no more."""
    ports: int = 1
    """The métiers come in this many equal runs. A vessel keeps to the run of its port."""


def decide(
    options: ChoiceSet, carried: Fractions, size: float, wear: float, switching: float
) -> EntryExit:
    """Each loser adds its own loss to the leavers. Newcomers do not know their draw, so they go by
    an average vessel on the best open métier. `wear` and `switching` are shares of this step.
    """
    rows, growth, unused = options.rows, options.growth, options.unused
    metiers, count = rows.first, rows.count - rows.first
    leaving = min(carried.leaving + kernels.losses(growth[metiers:]), count)
    worn = carried.worn + wear * count
    # An empty fleet draws newcomers as one vessel would, so that a fishery can come back.
    moving = destination = None
    if metiers == 1 and unused is None and options.cut_short is None:
        arrivals = max(count, 1) * max(growth.item(0), 0.0) + carried.entering
        entering = np.array([arrivals])
    else:
        closed = np.zeros(metiers, bool) if unused is None else unused.closed
        closed = closed if options.cut_short is None else closed | options.cut_short
        best, first = _best(options, closed)
        drawn, entering = np.empty(metiers), np.empty(metiers)
        kernels.arrive(growth, rows.metier, wear, carried.entering, best, closed, drawn, entering)
        if metiers > options.ports and switching and first >= 0:
            destination, gains = _moves(options, closed, best, first)
            moving = switching * gains
        if unused is not None:
            movers = None if moving is None else _arrivals(rows, moving, destination)
            admitted = unused.admits(entering if movers is None else entering + movers, size)
            entering *= admitted
            if metiers > 1 and (spare := 1 - best @ admitted) > 1e-12:
                free, _ = _best(options, closed | (unused.use > 0).any(axis=1))
                entering += spare * drawn * free
            if moving is not None and destination is not None:
                moving = moving * (destination @ admitted)[home_of(rows["metier"], destination)]
        arrivals = sum(entering.tolist())
    remaining = max(count - int(leaving) - int(worn), 0)
    newcomers = (arrivals + 1e-9) // 1
    profit = options.profit[metiers:]
    return EntryExit(
        entering, remaining, newcomers, None, leaving, worn, profit, moving, destination
    )


def _best(options: ChoiceSet, closed: Bools) -> tuple[Floats, int]:
    """The share of arrivals that goes to each métier, and the one that gets most."""
    shares, table = np.empty(len(closed)), options.earnings.table
    return shares, kernels.share_arrivals(options.profit, closed, table, _ALIKE, shares)


def _moves(options: ChoiceSet, closed: Bools, best: Floats, first: int) -> tuple[Floats, Floats]:
    """Where the movers of each port would go, and each vessel's gain from that."""
    if options.ports == 1:
        return best[None], _gains(options, best, first)
    port = np.arange(len(closed)) * options.ports // len(closed)
    home, gains = port[options.rows["metier"]], np.zeros(len(options.rows))
    destination = np.empty((options.ports, len(closed)))
    for p in range(options.ports):
        destination[p], first = _best(options, closed | (port != p))
        if first >= 0:
            gains[home == p] = _gains(options, destination[p], first)[home == p]
    return destination, gains


def home_of(metier: Ints, destination: Floats) -> Ints:
    """The row of `destination` for a vessel on each of these métiers."""
    return metier // (destination.shape[1] // len(destination))


def _arrivals(
    rows: CapacityRows, moving: Floats | None, destination: Floats | None
) -> Floats | float:
    """What comes to each métier, if this much of each vessel moves."""
    if moving is None or destination is None:
        return 0.0
    if len(destination) == 1:
        return destination[0] * np.add.reduce(moving)
    return np.bincount(home_of(rows["metier"], destination), moving, len(destination)) @ destination


def _gains(options: ChoiceSet, destination: Floats, best: int) -> Floats:
    rows, table, gains = options.rows, options.earnings.table, np.empty(options.rows.count)
    kernels.gains(rows.cells, rows.metier, table, best, destination, options.profit, gains)
    return gains[rows.first :]


def next_capacity(rows: CapacityRows, entry_exit: EntryExit, size: float, out: Floats) -> None:
    """Fill in each row's capacity once entry and exit are done, fractions included."""
    profit, most, part = entry_exit.profit, -np.inf, 0.0
    assert profit is not None
    if entry_exit.leaving > 0:
        most, part = kernels.cut_off(profit.copy(), float(entry_exit.leaving))
    unworn = max(1 - entry_exit.worn / (len(profit) or 1), 0.0)
    kernels.remain(rows.cells, profit, most, part, unworn, out)
    out[: rows.first] = entry_exit.entering * size
    if entry_exit.moving is not None and entry_exit.destination is not None:
        arriving, staying = out[: rows.first], out[rows.first :]
        moved = staying * entry_exit.moving
        staying -= moved
        arriving += _arrivals(rows, moved * rows["skill"], entry_exit.destination)


def apportion(entering: Floats, count: int) -> Ints:
    """The métier of each of `count` whole newcomers, by largest remainder."""
    if len(entering) == 1:
        return np.zeros(count, np.int64)
    whole = entering.astype(np.int64)
    whole[np.argsort(whole - entering, kind="stable")[: count - whole.sum()]] += 1
    return np.repeat(np.arange(len(entering)), whole)


def lowest(profit: Floats, count: int) -> Ints:
    """Which `count` stand lowest. Of equals, the first."""
    chosen = np.arange(count)
    kernels.lowest(profit, kernels.cut_off(profit.copy(), count - 0.5)[0], chosen)
    return chosen
