"""The table of vessels. It can be millions of rows, so each is written once, in its place."""

from typing import TYPE_CHECKING, Any

import numpy as np

from bionomic.agents.units import Rows, profit
from bionomic.agents.vessel_fleet import VesselFleet
from bionomic.base.arrays import Columns, Floats, Ints
from bionomic.base.jit import kernel

if TYPE_CHECKING:
    from bionomic.agents.model import FisheryModel

_WRITTEN = (
    "cost_factor",
    "skill",
    "effort",
    "catch",
    "revenue",
    "cost",
    "quota_cost",
    "profit",
    "cash",
)
_YEAR, _NUMBER, _METIER = range(3)
_QUOTA_SHARE, _TARGET = len(_WRITTEN), len(_WRITTEN) + 1


class VesselLog:
    """A row for each vessel and year in which it fished, or was paid to leave."""

    def __init__(self, model: "FisheryModel", expected_rows: int) -> None:
        self._model = model
        # Pages that are never written take no memory.
        self._labels = np.zeros((3, expected_rows), np.int64)
        self._values = np.zeros((_TARGET + 1, expected_rows))
        self._size = 0
        self._parts: list[tuple[VesselFleet, bool, slice]] = []

    def note(self, fleet: VesselFleet) -> None:
        """Add the year of a fleet whose books are still open."""
        self._add(fleet, fleet.units.rows, left=False)
        for rows in fleet.departed:
            self._add(fleet, rows, left=True)

    def _add(self, fleet: VesselFleet, rows: Rows, left: bool) -> None:
        model, start = self._model, self._size
        if start + len(rows) > self._labels.shape[1]:
            room = 2 * (start + len(rows))
            self._labels = _widened(self._labels[:, :start], room)
            self._values = _widened(self._values[:, :start], room)
        self._size = _write(rows, model.year, self._labels, self._values, start)
        part = slice(start, self._size)
        self._parts.append((fleet, left, part))
        if shares := model.quota.shares_of(fleet.name, self._labels[_NUMBER, part]):
            self._values[_QUOTA_SHARE, part] = sum(shares.values()) / len(shares)
        if model.sea.mass is not None:
            targets, metiers = fleet.business.metiers.target, self._labels[_METIER, part]
            self._values[_TARGET, part] = targets.take(metiers, mode="clip")

    def __bool__(self) -> bool:
        return bool(self._parts)

    def table(self) -> Columns:
        labels, values = self._labels[:, : self._size], self._values[:, : self._size]
        sizes = [part.stop - part.start for *_, part in self._parts]
        table: dict[str, Any] = {
            "year": labels[_YEAR],
            "fleet": np.array([fleet.name for fleet, *_ in self._parts], object).repeat(sizes),
            "vessel": labels[_NUMBER],
            **dict(zip(_WRITTEN, values, strict=False)),
            "left": np.repeat([left for _, left, _ in self._parts], sizes),
            "quota_share": values[_QUOTA_SHARE],
        }
        if self._model.sea.mass is not None:
            table["target"] = values[_TARGET]
        if self._model.setup.registers:
            numbers = [(fleet, labels[_NUMBER, part].tolist()) for fleet, _, part in self._parts]
            names = [fleet.name_of(number) for fleet, own in numbers for number in own]
            table["name"] = np.array(names, object)
        return table


def _widened(columns: np.ndarray, room: int) -> np.ndarray:
    wider = np.zeros((len(columns), room), columns.dtype)
    wider[:, : columns.shape[1]] = columns
    return wider


@kernel
def _write(rows: Rows, year: int, labels: Ints, values: Floats, start: int) -> int:
    """Write from column `start` on, and give the next free one."""
    n = np.uint64(start)
    for unit in rows:
        if unit.capacity_years > 0 or unit.subsidy > 0:
            labels[_YEAR, n] = year
            labels[_NUMBER, n], labels[_METIER, n] = unit.number, unit.metier
            values[0, n], values[1, n], values[2, n] = unit.cost_factor, unit.skill, unit.effort
            values[3, n], values[4, n], values[5, n] = unit.catch, unit.revenue, unit.cost
            values[6, n], values[7, n] = unit.quota_cost, profit(unit)
            values[8, n] = unit.cash + profit(unit)
            n += np.uint64(1)
    return int(n)
