"""The table of vessels, which can have millions of rows."""

from typing import TYPE_CHECKING, Any

import numpy as np

from bionomic.agents.units import Rows, profit
from bionomic.agents.vessel_fleet import VesselFleet
from bionomic.base.arrays import Columns, Floats, Ints
from bionomic.base.block import Block, repeated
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
_QUOTA_SHARE, _TARGET, _YEAR, _NUMBER, _METIER = range(len(_WRITTEN), len(_WRITTEN) + 5)


class VesselLog:
    """A row for each vessel and year in which it fished, or was paid to leave."""

    def __init__(self, model: "FisheryModel", expected_rows: int) -> None:
        self._model = model
        self._block = Block(_METIER + 1, expected_rows)
        self._parts: list[tuple[VesselFleet, bool, slice]] = []

    def note(self, fleet: VesselFleet) -> None:
        """Add the year of a fleet whose books are still open."""
        self._add(fleet, fleet.units.rows, left=False)
        for rows in fleet.departed:
            self._add(fleet, rows, left=True)

    def _add(self, fleet: VesselFleet, rows: Rows, left: bool) -> None:
        model, block, start = self._model, self._block, self._block.rows
        block.make_room(len(rows))
        values, labels = block.cells, block.cells.view(np.int64)
        block.rows = _write(rows, model.year, labels, values, start)
        part = slice(start, block.rows)
        self._parts.append((fleet, left, part))
        if shares := model.quota.shares_of(fleet.name, labels[_NUMBER, part]):
            values[_QUOTA_SHARE, part] = sum(shares.values()) / len(shares)
        if model.sea.mass is not None:
            targets = fleet.business.metiers.target
            values[_TARGET, part] = targets.take(labels[_METIER, part], mode="clip")

    def __bool__(self) -> bool:
        return bool(self._parts)

    def table(self) -> Columns:
        labels, values = self._block.filled.view(np.int64), self._block.filled
        sizes = [part.stop - part.start for *_, part in self._parts]
        table: dict[str, Any] = {
            "year": labels[_YEAR],
            "fleet": repeated([fleet.name for fleet, *_ in self._parts], sizes),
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
