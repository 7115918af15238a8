"""The gear table and the interaction matrix."""

import numpy as np

from bionomic.base.arrays import Floats
from bionomic.base.errors import Fault, InputError, unknown
from bionomic.base.table import Table
from bionomic.ecosystem.multispecies.sheet import Sheet
from bionomic.ecosystem.multispecies.species import Species

_NEEDS = {
    "knife_edge": (),
    "sigmoid_length": ("l50", "l25"),
    "double_sigmoid_length": ("l50", "l25", "l50_right", "l25_right"),
    "sigmoid_weight": ("sigmoidal_weight", "sigmoidal_sigma"),
}


def check_gears(table: Table, known: list[str]) -> tuple[Sheet, list[str]]:
    """The checked table and each row's gear. It needs only the species' names."""
    caught = [str(name) for name in table.texts("species")]
    given = table.texts("gear") if table.find("gear") else [None] * len(table)
    names = [gear or name for gear, name in zip(given, caught, strict=True)]
    sheet = Sheet(table, [f"{gear} on {name}" for gear, name in zip(names, caught, strict=True)])
    for row, name in enumerate(caught):
        if name not in known:
            sheet.faults.append(table.fault(row, "species", unknown("species", name, known)))
        elif sheet.names.index(sheet.names[row]) != row:
            sheet.faults.append(table.fault(row, "species", f"{sheet.names[row]} is repeated"))
    spelt: dict[str, str] = {}
    respelt = np.array([spelt.setdefault(name.casefold(), name) != name for name in names])
    sheet.refuse("gear", respelt, "differs from an earlier gear only in letter case")
    kinds = np.array(sheet.texts("sel_func", "knife_edge"))
    for kind in dict.fromkeys(kinds.tolist()):
        if kind not in _NEEDS:
            sheet.refuse("sel_func", kinds == kind, unknown("selectivity", kind, _NEEDS))
        sheet.need(kinds == kind, f"for {kind}", *_NEEDS.get(kind, ()))
    for name in (
        "catchability",
        "knife_edge_size",
        "sigmoidal_weight",
        *_NEEDS["double_sigmoid_length"],
    ):
        sheet.refuse(name, (sheet[name] < 0) | np.isinf(sheet[name]), "must be 0 or more")
    sheet.refuse("l25", sheet["l25"] >= sheet["l50"], "must be below l50")
    sheet.refuse("l25_right", sheet["l25_right"] <= sheet["l50_right"], "must be above l50_right")
    sheet.raise_faults()
    return sheet, names


def read_gears(table: Table | None, species: Species, mass: Floats) -> dict[str, Floats]:
    """Each gear's catchability × selectivity over all components. Its defaults join the
    species'.
    """
    if table is None and not (species.has("gear") or species.has("sel_func")):
        return {"knife_edge_gear": (mass >= species.column("w_mat")).ravel().astype(float)}
    table = species.table if table is None else table
    sheet, names = check_gears(table, species.names)
    kinds = np.array(sheet.texts("sel_func", "knife_edge"))
    index = [species.names.index(str(name)) for name in table.texts("species")]
    sheet.fill("knife_edge_size", species["w_mat"][index], kinds == "knife_edge")
    sheet.fill("catchability", 1)
    species.notes += sheet.notes
    gears = {name: np.zeros((len(species.names), len(mass))) for name in names}
    for row, i in enumerate(index):
        length = (mass / species["a"][i]) ** (1 / species["b"][i])
        gears[names[row]][i] = sheet["catchability"][row] * _selectivity(
            sheet, row, kinds[row], mass, length
        )
    return {name: reach.ravel() for name, reach in gears.items()}


def _selectivity(sheet: Sheet, row: int, kind: str, mass: Floats, length: Floats) -> Floats:
    def logistic(side: str) -> Floats:
        half, quarter = sheet[f"l50{side}"][row], sheet[f"l25{side}"][row]
        return 1 / (1 + 3 ** np.minimum((half - length) / (half - quarter), 600))

    if kind == "knife_edge":
        return mass >= sheet["knife_edge_size"][row]
    if kind == "sigmoid_weight":
        return 1 / (1 + (mass / sheet["sigmoidal_weight"][row]) ** -sheet["sigmoidal_sigma"][row])
    return logistic("") * (logistic("_right") if kind == "double_sigmoid_length" else 1)


def read_interaction(table: Table | None, names: list[str]) -> Floats:
    """θ, with predators as rows: by name where the file has names, else by position."""
    size = len(names)
    if table is None:
        return np.ones((size, size))
    headers = list(table.columns)
    label = (
        headers.pop(0)
        if headers[0].lower() in ("", "species", "predator") or len(headers) == size + 1
        else None
    )
    labels = table.names(label) if label is not None else []
    faults = []

    def order(given: list[str], column: str | None) -> list[int]:
        if all(name.lstrip("VX").isdigit() and name not in names for name in given):
            return list(range(size))
        # R turns the spaces and hyphens of a header into dots.
        known = {"".join(filter(str.isalnum, name.lower())): name for name in names}
        matched = [
            name if name in names else known.get("".join(filter(str.isalnum, name.lower())))
            for name in given
        ]
        for i, name in enumerate(matched):
            if name is None:
                problem = unknown("species", given[i], names)
                faults.append(
                    Fault(f"{table.source}, header row, column {given[i]}", problem)
                    if column is None
                    else table.fault(i, column, problem)
                )
        return [matched.index(name) if name in matched else -1 for name in names]

    rows, columns = order(labels, label), order(headers, None)
    if not faults and ((len(table), len(headers)) != (size, size) or -1 in rows + columns):
        faults.append(
            Fault(table.source, f"needs a row and a column for each of {', '.join(names)}")
        )
    if faults:
        raise InputError(faults)
    sheet = Sheet(table, labels)
    for header in headers:
        sheet.refuse(
            header, ~(np.isfinite(sheet[header]) & (sheet[header] >= 0)), "must be 0 or more"
        )
    sheet.raise_faults()
    values = [sheet[header] for header in headers]
    return np.ascontiguousarray(np.transpose(values)[np.ix_(rows, columns)])
