"""A fleet's units of capacity as rows of one array: its vessels, or if continuous its métiers."""

from typing import Any

import numpy as np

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
ROW = np.dtype(
    [(name, float) for name in (*ACCOUNTS, *_STATE)] + [("number", np.int64), ("metier", np.int64)]
)
Rows = np.ndarray


def profit(accounts: Rows | dict[str, Any]) -> Any:
    """Rent less taxes, fines and net quota payments, plus subsidies."""
    paid = accounts["tax"] + accounts["fines"] + accounts["quota_cost"] - accounts["subsidy"]
    return accounts["revenue"] - accounts["cost"] - paid


class Units:
    """Rows that come and go at a cost in proportion to the change. Their order means nothing."""

    def __init__(self) -> None:
        self._store = np.zeros(0, ROW)
        self.rows: Rows = self._store
        self.issued = 0
        """How many rows there have ever been. A row's `number` is never used again."""
        self.version = 0
        """Rises whenever rows come, go or move."""

    def add(self, metier: Ints, capacity: float | Floats) -> Rows:
        """Append average units that want to fish full time, and return them."""
        old, new = len(self.rows), len(self.rows) + len(metier)
        if new > len(self._store):
            self._store = np.zeros(new + new // 8, ROW)
            self._store[:old] = self.rows
        self._resize(new)
        added = self.rows[old:]
        added.view(float)[:] = 0
        added["metier"], added["capacity"] = metier, capacity
        added["number"] = np.arange(self.issued, self.issued + len(added))
        added["cost_factor"] = added["skill"] = added["plan"] = 1
        self.issued += len(added)
        return added

    def remove(self, indices: Ints) -> Rows:
        """Take out these rows, and return them."""
        removed = _swap_out(self.rows, np.sort(indices))
        self._resize(len(self.rows) - len(removed))
        return removed

    def _resize(self, size: int) -> None:
        self.rows = self._store[:size]
        self.version += 1


@kernel
def _swap_out(rows: Rows, indices: Ints) -> Rows:
    removed = np.empty(len(indices), rows.dtype)
    last = len(rows)
    for n in range(len(indices) - 1, -1, -1):
        last -= 1
        removed[n] = rows[indices[n]]
        rows[indices[n]] = rows[last]
    return removed
