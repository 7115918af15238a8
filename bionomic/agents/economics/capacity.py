"""A fleet's units of capacity as rows of one table: its vessels, or if continuous its métiers."""

from inspect import unwrap
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bionomic.base.arrays import Floats, Ints
from bionomic.base.jit import kernel

_PLACE: dict[str, int] = {}


def _field(name: str) -> int:
    """Add a field, and give its place, for kernels: `cells[SKILL]` is `rows["skill"]`."""
    return _PLACE.setdefault(name, len(_PLACE))


CAPACITY_YEARS = _field("capacity_years")
EFFORT = _field("effort")
CATCH = _field("catch")  # discards and illegal catch included
DISCARDS = _field("discards")
ILLEGAL = _field("illegal")
REVENUE = _field("revenue")
COST = _field("cost")  # crew pay and fuel included
TAX = _field("tax")
SUBSIDY = _field("subsidy")
FINES = _field("fines")
QUOTA_COST = _field("quota_cost")  # net of lease income
CREW_PAY = _field("crew_pay")
FUEL = _field("fuel")
ACCOUNTS = tuple(_PLACE)
"""The fields above, which are totals of the year."""

CAPACITY = _field("capacity")
COST_FACTOR = _field("cost_factor")
SKILL = _field("skill")
PLAN = _field("plan")  # the share of the step that the unit wants to fish
SHARE = _field("share")  # the share of the last step that it was at sea (s)
INCOME = _field("income")  # in the last step, per unit of capacity and year, as decisions see it
OUTLAY = _field("outlay")  # likewise
CASH = _field("cash")  # profits of past years
LAST_CATCH = _field("last_catch")  # last year's
GAIN = _field("gain")  # this year's income less outlay, after leases and before the profit tax
LAST_GAIN = _field("last_gain")  # last year's, per unit of capacity and year
DUE = _field("due")  # the share of it that awaits replacement
NUMBER = _field("number")
METIER = _field("metier")
FIELDS = tuple(_PLACE)
_LABELS = ("number", "metier")  # whole numbers, whose bits are kept among the floats
_AVERAGE = np.array([[name in ("cost_factor", "skill", "plan")] for name in FIELDS], float)


class CapacityRows:
    """`rows[name]` is a field of all units. Each lies in one piece, so that loops vectorize.

    A table of vessels starts with `first` potential entrants: for each métier, an average
    newcomer with no capacity. It is treated like any vessel, which tells what entry would pay.
    """

    __slots__ = ("cells", "count", "first", "metier")

    def __init__(self, cells: Floats, count: int | None = None, first: int = 0) -> None:
        """`cells` has a line for each of `FIELDS`, of which the first `count` places are in use."""
        self.first = first
        self.resize(cells, cells.shape[1] if count is None else count)

    def resize(self, cells: Floats, count: int) -> None:
        self.cells, self.count = cells, count
        self.metier: Ints = cells[METIER, :count].view(np.int64)
        """With the potential entrants. Kernels also take their count from it."""

    def __reduce__(self) -> tuple[Any, ...]:
        """Copies are built anew, so that their `metier` is a view of their `cells`."""
        return CapacityRows, (self.cells, self.count, self.first)

    @classmethod
    def blank(cls, count: int) -> "CapacityRows":
        return cls(np.zeros((len(FIELDS), count)))

    @classmethod
    def average(cls, capacity: Floats | float, metiers: int, skill: float = 1.0) -> "CapacityRows":
        """An average unit on each métier, which wants to fish full time."""
        cells = _AVERAGE.repeat(metiers, axis=1)
        cells[CAPACITY], cells[SKILL] = capacity, skill
        if metiers > 1:
            cells[METIER] = np.arange(metiers).view(float)
        return cls(cells)

    def __len__(self) -> int:
        return self.count - self.first

    def __getitem__(self, name: str) -> np.ndarray:
        field = self.cells[_PLACE[name], self.first : self.count]
        return field.view(np.int64) if name in _LABELS else field

    def __setitem__(self, name: str, values: ArrayLike) -> None:
        self[name][:] = values

    def with_entrants(self, name: str) -> np.ndarray:
        """A field of the potential entrants and the units together."""
        field = self.cells[_PLACE[name], : self.count]
        return field.view(np.int64) if name in _LABELS else field

    def profit(self) -> Floats:
        """Each unit's so far this year."""
        return unwrap(profit_of)(self.cells, slice(self.first, self.count))

    def copy_of(self, row: int) -> "CapacityRows":
        return CapacityRows(self.cells[:, self.first + row, None].copy())


class CapacityTable:
    """Rows that come and go at a cost in proportion to the change. Their order means nothing."""

    def __init__(self) -> None:
        self.rows = CapacityRows.blank(0)
        """Always the same object."""
        self.issued = 0
        """How many rows there have ever been. A row's `number` is never used again."""
        self.version = 0
        """Rises whenever rows come, go or move."""

    def keep_entrants(self, metiers: int) -> None:
        """Start the table with one potential entrant for each métier."""
        rows = self.rows
        if rows.first != metiers:
            entrants = CapacityRows.average(0, metiers)
            units = rows.cells[:, rows.first : rows.count]
            rows.resize(np.hstack([entrants.cells, units]), metiers + len(rows))
            rows.first = metiers

    def add(self, metier: Ints, capacity: float | Floats) -> CapacityRows:
        """Append average units that want to fish full time, and return them."""
        cells, old, new = self.rows.cells, self.rows.count, self.rows.count + len(metier)
        if new > cells.shape[1]:
            cells = CapacityRows.blank(new + new // 8).cells
            cells[:, :old] = self.rows.cells[:, :old]
        self._resize(cells, new)
        added, first = CapacityRows(cells[:, old:new]), self.issued
        self.issued += new - old
        added.cells[:] = _AVERAGE
        added.cells[CAPACITY], added.metier[:] = capacity, metier
        added.cells[NUMBER] = np.arange(first, self.issued).view(float)
        return added

    def remove(self, indices: Ints) -> CapacityRows:
        """Take out these rows, and return them."""
        rows, removed = self.rows, CapacityRows.blank(len(indices))
        places = indices + rows.first
        places.sort()
        _swap_out(rows.cells, rows.count, places, removed.cells)
        self._resize(rows.cells, rows.count - removed.count)
        return removed

    def _resize(self, cells: Floats, count: int) -> None:
        self.rows.resize(cells, count)
        self.version += 1


@kernel
def _swap_out(cells: Floats, count: int, indices: Ints, removed: Floats) -> None:
    for field in range(len(cells)):
        last = count
        for n in range(len(indices) - 1, -1, -1):
            last -= 1
            removed[field, n] = cells[field, indices[n]]
            cells[field, indices[n]] = cells[field, last]


@kernel
def profit_of(cells: Floats, i: Any) -> float:
    """Rent less taxes, fines and net quota payments, plus subsidies, of unit `i` or a slice."""
    paid = cells[TAX, i] + cells[FINES, i] + cells[QUOTA_COST, i] - cells[SUBSIDY, i]
    return cells[REVENUE, i] - cells[COST, i] - paid


@kernel
def run_end(metier: Ints, first: np.uint64, metiers: int) -> np.uint64:
    """Where the run of units on the first one's métier ends.

    A loop over one run vectorizes, if its index is unsigned and so cannot count from the end.
    """
    end = len(metier) if metiers == 1 else np.int64(first) + 1
    while end < len(metier) and metier[end] == metier[first]:
        end += 1
    return np.uint64(end)
