"""Find the table in a grid of cells: its header, its rows, and the style of its numbers."""

import re
from collections import Counter
from collections.abc import Iterable

from bionomic.base.errors import Fault, InputError
from bionomic.base.table import Cell, Table
from bionomic.scenarios.tables import numbers

Grid = list[tuple[int, list[Cell]]]
"""Rows with their numbers in the file."""

_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "<na>", "-", "–", "—"}
_DEFUSED = re.compile(r"' *[=+\-@'\t\r]|'[^']*$")


def clean(text: str) -> str | None:
    text = text.strip().strip("\u200b\ufeff")
    if text.lower() in _MISSING:
        return None
    if text[0] == "'" and _DEFUSED.match(text):  # a spreadsheet's mark for plain text
        return text[1:]
    return text.replace("−", "-") if text[0] == "−" else text


def table_in(
    rows: Iterable[tuple[int, list[Cell]]], source: str, decimal: str | None, usual: str | None
) -> Table:
    """`decimal` is the user's word on the decimal mark, and `usual` the file type's, if any."""
    grid = [(line, cells) for line, cells in rows if _filled(cells)]
    grid = [row for row in grid if not (str(row[1][0]).startswith("# ") and _filled(row[1]) < 3)]
    start = _header_row(grid)
    if start is None or start == len(grid) - 1:
        raise InputError([Fault(source, "has no table with a header and at least one row")])
    (line, header), body = grid[start], _without_notes(grid[start + 1 :], _filled(grid[start][1]))
    if (
        header[0]
        and header[-1]
        and all(len(cells) == len(header) + 1 and cells[-1] for _, cells in body[:1])
    ):
        names = [cells[0] for _, cells in body]
        counted = all(
            str(name).isdigit() and int(str(name)) < 1000 for name in names
        ) or not numbers.marks(str(names[0]))
        if counted and all(len(cells) == len(header) + 1 for _, cells in body):
            header = [None, *header]  # R leaves out the header of its row names
    columns: dict[str, list[Cell]] = {}
    for c in range(max(len(header), *(len(cells) for _, cells in body))):
        name = _text(header[c]) if c < len(header) else ""
        column = [cells[c] if c < len(cells) else None for _, cells in body]
        first = next((i for i, cell in enumerate(column) if cell is not None), None)
        if not name and first is None:
            continue
        if not name and columns:
            problem = (
                f"has a value under no header ({column[first or 0]!r}); is there "
                "a stray delimiter, or a decimal comma?"
            )
            raise InputError(
                [Fault(f"{source}, row {body[first or 0][0]}, column {c + 1}", problem)]
            )
        if name in columns:
            raise InputError([Fault(f"{source}, row {line}", f"has two columns named {name!r}")])
        columns[name] = column
    return _with_plain_numbers(Table(source, columns, [line for line, _ in body]), decimal, usual)


def _filled(cells: list[Cell]) -> int:
    return len(cells) - cells.count(None)


def _text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else cell or ""


def _header_row(grid: Grid) -> int | None:
    """Titles above the header are much narrower than the table."""
    widths = [_filled(cells) for _, cells in grid[:200]]
    if not widths:
        return None
    typical = max(Counter(widths).items(), key=lambda item: (item[1], item[0]))[0]
    least = min(max(2, typical - 1), max(widths))
    for index, (_, cells) in enumerate(grid[:200]):
        following = widths[index + 1 : index + 2]
        all_text = all(
            isinstance(c, str) and not numbers.marks(c)
            for _, row in grid[index + 1 : index + 2]
            for c in row
            if c is not None
        )
        leads_a_header = (
            all_text
            and following
            and following[0] > _filled(cells)
            and cells[0] is not None
            and len(grid) > index + 2
        )
        if widths[index] >= least and not leads_a_header:
            return index
    return None


def _without_notes(body: Grid, width: int) -> Grid:
    """Drop a source or remark under the table: one cell of several words, in a wider table."""
    end = len(body)
    while end > 1 and width > 1 and _filled(body[end - 1][1]) == 1:
        note = next(cell for cell in body[end - 1][1] if cell is not None)
        if not (isinstance(note, str) and (":" in note or note.count(" ") > 2)):
            break
        end -= 1
    return body[:end]


def _with_plain_numbers(table: Table, decimal: str | None, usual: str | None) -> Table:
    texts = {
        name: [c for c in cells if isinstance(c, str)] for name, cells in table.columns.items()
    }
    own = {name: numbers.evidence(cells) for name, cells in texts.items()}
    in_file = set().union(*own.values())
    for name, cells in table.columns.items():
        needed = {decimal} if decimal else own[name] or in_file
        if len(needed) != 1:
            doubtful = (
                i
                for i, c in enumerate(cells)
                if isinstance(c, str) and (numbers.is_ambiguous(c) or own[name])
            )
            index = next(doubtful, None)
            # In a comma-separated file a bare point is a decimal point; a quoted comma is not sure.
            if index is not None and not (usual == "." and not any("," in c for c in texts[name])):
                problem = (
                    "the column mixes decimal points and commas"
                    if own[name]
                    else f"{cells[index]!r} may have a decimal mark or a thousands separator"
                )
                table.doubts[name] = table.fault(
                    index, name, f'{problem}; say which with the option decimal = "." or ","'
                )
                continue
        mark = min(needed) if len(needed) == 1 else "."
        if mark == "," or not all(c.replace(".", "", 1).isdigit() for c in texts[name]):
            cells[:] = [numbers.plain(c, mark) if isinstance(c, str) else c for c in cells]
    return table
