"""The table of vessels, which can have millions of rows."""

from typing import TYPE_CHECKING, Any

import numpy as np

from bionomic.agents import units as at
from bionomic.agents.units import FIELDS, Rows, profits
from bionomic.agents.vessel_fleet import VesselFleet
from bionomic.base.arrays import Columns, Floats
from bionomic.base.block import Block, repeated
from bionomic.base.jit import kernel

if TYPE_CHECKING:
    from bionomic.agents.model import FisheryModel

_COPIED = ("cost_factor", "skill", "effort", "catch", "revenue", "cost", "quota_cost")
_SOURCES = tuple(map(FIELDS.index, _COPIED))
_PROFIT, _CASH, _QUOTA_SHARE, _YEAR, _NUMBER, _TARGET = range(len(_COPIED), len(_COPIED) + 6)
_NO_TARGETS = np.zeros(0)


class VesselLog:
    """A row for each vessel and year in which it fished, or was paid to leave."""

    def __init__(self, model: "FisheryModel", expected_rows: int) -> None:
        self._model = model
        self._block = Block(_TARGET + 1, expected_rows)
        self._parts: list[tuple[VesselFleet, bool, slice]] = []

    def note(self, fleet: VesselFleet) -> None:
        """Add the year of a fleet whose books are still open."""
        self._add(fleet, fleet.units.rows, left=False)
        for rows in fleet.departed:
            self._add(fleet, rows, left=True)

    def _add(self, fleet: VesselFleet, rows: Rows, left: bool) -> None:
        model, block, start = self._model, self._block, self._block.rows
        block.make_room(len(rows))
        targets = _NO_TARGETS if model.sea.mass is None else fleet.business.metiers.target
        block.rows = _write(rows.cells, rows.count, model.year, targets, block.cells, start)
        part = slice(start, block.rows)
        self._parts.append((fleet, left, part))
        if model.quota.limits:
            numbers = block.cells[_NUMBER, part].view(np.int64)
            if shares := model.quota.shares_of(fleet.name, numbers):
                block.cells[_QUOTA_SHARE, part] = sum(shares.values()) / len(shares)

    def __bool__(self) -> bool:
        return bool(self._parts)

    def table(self) -> Columns:
        labels, values = self._block.filled.view(np.int64), self._block.filled
        sizes = [part.stop - part.start for *_, part in self._parts]
        table: dict[str, Any] = {
            "year": labels[_YEAR],
            "fleet": repeated([fleet.name for fleet, *_ in self._parts], sizes),
            "vessel": labels[_NUMBER],
            **dict(zip((*_COPIED, "profit", "cash"), values, strict=False)),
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


@kernel
def _write(cells: Floats, count: int, year: int, targets: Floats, out: Floats, free: int) -> int:
    """Write from place `free` on, a run of units at a time, and give the next free place."""
    present, paid, profit = cells[at.CAPACITY_YEARS], cells[at.SUBSIDY], profits(cells, count)
    waiting = np.flatnonzero((present[:count] == 0) & (paid[:count] == 0))  # entrants yet to fish
    first = 0
    for end in np.append(waiting, count):
        if end == first:
            first += 1
            continue
        run, place = slice(first, end), slice(free, free + end - first)
        for column, source in enumerate(_SOURCES):
            _copy(cells[source, run], out[column, place])
        _copy(cells[at.NUMBER, run], out[_NUMBER, place])
        cash, gain, years = cells[at.CASH, run], profit[run], out[_YEAR, place].view(np.int64)
        cash_out, gain_out = out[_CASH, place], out[_PROFIT, place]
        for i in range(len(gain)):
            gain_out[i], cash_out[i], years[i] = gain[i], cash[i] + gain[i], year
        if len(targets):
            for i, metier in enumerate(cells[at.METIER, run].view(np.int64)):
                out[_TARGET, free + i] = targets[min(metier, len(targets) - 1)]
        first, free = end + 1, free + end - first
    return free


@kernel
def _copy(source: Floats, into: Floats) -> None:
    """Zeros are there already, and a page that is left alone costs nothing."""
    bits, used = source.view(np.int64), 0
    for i in range(len(bits)):
        used |= bits[i]
    if used:
        for i in range(len(source)):  # numba's own assignment of slices does not vectorize
            into[i] = source[i]
