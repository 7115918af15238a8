"""A fleet's units of capacity as rows of one table: its vessels, or if continuous its métiers."""

import numpy as np
from numpy.typing import ArrayLike

from bionomic.base.arrays import Floats, Ints
from bionomic.base.jit import kernel

ACCOUNTS = (
    "capacity_years",
    "effort",
    "catch",
    "discards",
    "illegal",
    "revenue",
    "cost",
    "tax",
    "subsidy",
    "fines",
    "quota_cost",
)
"""A year's totals. Catch includes discards and illegal catch; quota_cost is net of lease income."""

_STATE = (
    "capacity",
    "cost_factor",
    "skill",
    "plan",  # the share of the step that the unit wants to fish
    "share",  # the share that it does fish (s)
    "income",  # in the last step, per unit of capacity and year, as decisions see it
    "outlay",
    "cash",  # profits of past years
)
_LABELS = ("number", "metier")
FIELDS = (*ACCOUNTS, *_STATE, *_LABELS)

# Kernels know a field by its place: `cells[SHARE, :count]` is `rows["share"]`.
CAPACITY_YEARS, EFFORT, CATCH, DISCARDS, ILLEGAL = range(5)
REVENUE, COST, TAX, SUBSIDY, FINES, QUOTA_COST = range(5, 11)
CAPACITY, COST_FACTOR, SKILL, PLAN, SHARE, INCOME, OUTLAY, CASH, NUMBER, METIER = range(11, 21)


class Rows:
    """`rows[name]` is a field of all units. Each lies in one piece, so that loops vectorize."""

    def __init__(self, cells: Floats, count: int | None = None) -> None:
        """`cells` has a line for each of `FIELDS`, of which the first `count` places are in use."""
        self.cells, self.count = cells, cells.shape[1] if count is None else count
        self._fields: dict[str, np.ndarray] = {}

    @classmethod
    def blank(cls, count: int) -> "Rows":
        return cls(np.zeros((len(FIELDS), count)))

    def __reduce__(self) -> tuple[type["Rows"], tuple[Floats, int]]:
        """Without the views in `_fields`: a copy of one would no longer be a view."""
        return Rows, (self.cells, self.count)

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in self._fields:
            field = self.cells[FIELDS.index(name), : self.count]
            self._fields[name] = field.view(np.int64) if name in _LABELS else field
        return self._fields[name]

    def __setitem__(self, name: str, values: ArrayLike) -> None:
        self[name][:] = values

    def profit(self) -> Floats:
        """Each unit's so far this year."""
        return profits(self.cells, self.count)

    def copy_of(self, row: int) -> "Rows":
        return Rows(self.cells[:, row : row + 1].copy())


class Units:
    """Rows that come and go at a cost in proportion to the change. Their order means nothing."""

    def __init__(self) -> None:
        self.rows = Rows.blank(0)
        self.issued = 0
        """How many rows there have ever been. A row's `number` is never used again."""
        self.version = 0
        """Rises whenever rows come, go or move."""

    def add(self, metier: Ints, capacity: float | Floats) -> Rows:
        """Append average units that want to fish full time, and return them."""
        cells, old, new = self.rows.cells, len(self.rows), len(self.rows) + len(metier)
        if new > cells.shape[1]:
            cells = Rows.blank(new + new // 8).cells
            cells[:, :old] = self.rows.cells[:, :old]
        self._resize(cells, new)
        added = Rows(cells[:, old:new])
        added.cells[:] = 0
        added["metier"], added["capacity"] = metier, capacity
        added["number"] = np.arange(self.issued, self.issued + len(added))
        added["cost_factor"] = added["skill"] = added["plan"] = 1
        self.issued += len(added)
        return added

    def remove(self, indices: Ints) -> Rows:
        """Take out these rows, and return them."""
        rows, removed = self.rows, Rows.blank(len(indices))
        _swap_out(rows.cells, rows.count, np.sort(indices), removed.cells)
        self._resize(rows.cells, len(rows) - len(removed))
        return removed

    def _resize(self, cells: Floats, count: int) -> None:
        self.rows = Rows(cells, count)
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
def profits(cells: Floats, count: int) -> Floats:
    """Rent less taxes, fines and net quota payments, plus subsidies."""
    revenue, cost, subsidy = cells[REVENUE], cells[COST], cells[SUBSIDY]
    tax, fines, quota_cost = cells[TAX], cells[FINES], cells[QUOTA_COST]
    profit = np.empty(count)
    for i in range(count):
        profit[i] = revenue[i] - cost[i] - (tax[i] + fines[i] + quota_cost[i] - subsidy[i])
    return profit
