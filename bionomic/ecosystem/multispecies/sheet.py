"""A parameter table being completed: defaults apply cell by cell, and faults name their cell."""

import numpy as np

from bionomic.base.arrays import Bools, Floats
from bionomic.base.errors import Fault, InputError
from bionomic.base.table import Table


class Sheet:
    """Columns of numbers with NaN for what is missing."""

    def __init__(self, table: Table, names: list[str]) -> None:
        self.table, self.names = table, names
        self.faults: list[Fault] = []
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._columns: dict[str, Floats] = {}
        self._unreadable: set[str] = set()

    def __getitem__(self, name: str) -> Floats:
        if name not in self._columns:
            self._columns[name] = np.full(len(self.table), np.nan)
            try:
                if self.has(name):
                    self._columns[name] = self.table.numbers(name)
            except InputError as error:
                self.faults += error.faults
                self._unreadable.add(name)
        return self._columns[name]

    def has(self, name: str) -> bool:
        # K is not k, nor M m, unless the table writes all its headers with capitals.
        if name in ("k", "m") and any(header[:1].islower() for header in self.table.columns):
            return name in self.table.columns
        found = self.table.find(name)
        if name in ("k", "m") and found not in (None, name):
            self.warnings.append(f"{self.table.source}: column {found} is taken as mizer's {name}")
        return found is not None

    def texts(self, name: str, default: str) -> list[str]:
        cells = self.table.texts(name) if self.has(name) else [None] * len(self.table)
        self._note(name, np.array([cell is None for cell in cells]), [default] * len(cells))
        return [cell or default for cell in cells]

    def fill(self, name: str, default: Floats | float, where: Bools | bool = True) -> Floats:
        column = self[name]
        missing = np.isnan(column) & ~np.isnan(default) & where
        np.copyto(column, default, where=missing)
        self._note(name, missing, [f"{value:.4g}" for value in column])
        return column

    def _note(self, name: str, filled: Bools, values: list[str]) -> None:
        if filled.all() and len(set(values)) == 1:
            self.notes.append(f"{name} = {values[0]}")
        elif filled.any():
            self.notes.append(
                f"{name} = "
                + ", ".join(f"{values[i]} ({self.names[i]})" for i in np.flatnonzero(filled))
            )

    def repair(self, name: str, wrong: Bools, value: Floats | float, why: str) -> None:
        np.copyto(self[name], value, where=wrong)
        for i in np.flatnonzero(wrong):
            now = "its default" if np.isnan(self[name][i]) else f"{self[name][i]:.4g}"
            self.warnings.append(
                str(self.table.fault(int(i), name, f"{self.names[i]}'s is {why}; {now} is used"))
            )

    def refuse(self, name: str, wrong: Bools, problem: str) -> None:
        if name not in self._unreadable:  # else its cells only look empty
            self.faults += [self.table.fault(int(i), name, problem) for i in np.flatnonzero(wrong)]

    def need(self, where: Bools, why: str, *names: str) -> None:
        for name in names:
            self.refuse(name, where & np.isnan(self[name]), f"is required {why}")

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError(self.faults)
