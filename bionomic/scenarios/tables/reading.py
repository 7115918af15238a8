"""Tables from delimited text, workbooks and DataFrames; and a table back to clean text."""

import csv
import io
import math
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from numbers import Real
from pathlib import Path
from typing import Any

from bionomic.base import limits
from bionomic.base.errors import Fault, InputError, unknown
from bionomic.base.table import Cell, Table
from bionomic.scenarios.tables.sheet import clean, table_in
from bionomic.scenarios.tables.text import read_bytes, read_text
from bionomic.scenarios.tables.tidy import defuse

Rows = Iterator[tuple[int, list[Cell]]]


def read_table(
    path: Path,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
) -> Table:
    """The one reader of users' tables. The options settle what the file does not show."""
    path = Path(path)
    try:
        if decimal not in (None, ".", ","):
            raise ValueError(f'`decimal` should be "." or ",", not {decimal!r}')
        if path.suffix.lower() == ".xlsx":
            if encoding or delimiter:
                raise ValueError("a workbook has no `encoding` or `delimiter`")
            return table_in(_workbook_rows(path, sheet), path.name, decimal, ".")
        if sheet:
            raise ValueError("only a workbook (.xlsx) has a `sheet`")
        text = read_text(path, most_bytes=limits.TABLE_BYTES, encoding=encoding)
        if hint := re.match(r'"?sep=(.)"?\n', text):
            text, delimiter = text[hint.end() - 1 :], delimiter or hint[1]
        delimiter = {"tab": "\t", "\\t": "\t"}.get(delimiter or "", delimiter) or _delimiter_of(
            text
        )
        if len(delimiter) != 1:
            raise ValueError(f"`delimiter` should be one character, not {delimiter!r}")
        return table_in(
            _text_rows(text, delimiter), path.name, decimal, "." if delimiter == "," else None
        )
    except InputError:
        raise
    except ValueError as error:
        raise InputError([Fault(path.name, str(error))]) from None


def _text_rows(text: str, delimiter: str) -> Rows:
    reader, line = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), 1
    try:
        for fields in reader:
            if any(field.count("\n") > 2 for field in fields):
                raise csv.Error("a quotation mark is never closed")
            yield line, [clean(field) for field in fields]
            line = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"row {line} cannot be read: {error}") from None


def _delimiter_of(text: str) -> str:
    """The one that splits most rows alike. Commas come last, since they may be decimal marks."""

    def regularity(delimiter: str) -> int:
        rows = csv.reader(io.StringIO(text[:100_000]), delimiter=delimiter)
        widths = Counter(len(row) for row in islice(rows, 100) if len(row) > 1)
        return max((widths[width] + widths[width - 1] for width in widths), default=0)

    best = max("\t;|,", key=regularity)
    if regularity(best):
        return best
    return " " if regularity(" ") > 1 and re.search(r" [\d.]+\n", text[:100_000]) else ","


def _workbook_rows(path: Path, sheet: str | None) -> Rows:
    import openpyxl

    data = io.BytesIO(read_bytes(path, limits.TABLE_BYTES))
    try:
        unpacked = sum(entry.file_size for entry in zipfile.ZipFile(data).infolist())
        if unpacked > 2 * limits.TABLE_BYTES:
            raise ValueError(
                f"unpacks to more than the limit of {2 * limits.TABLE_BYTES / 1e6:g} MB"
            )
        values, formulas = (
            openpyxl.load_workbook(data, read_only=True, data_only=only) for only in (True, False)
        )
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError):
        raise ValueError(
            "is not a workbook that can be read; save it again as .xlsx or .csv"
        ) from None
    if sheet is None:
        used = [
            page.title
            for page in values.worksheets
            if any(any(row) for row in islice(page.values, 200))
        ]
        if len(used) > 1:
            raise ValueError(
                f"has several sheets ({', '.join(used)}); say which with the option `sheet`"
            )
        sheet = used[0] if used else values.sheetnames[0]
    if sheet not in values.sheetnames:
        raise ValueError(unknown("sheet", sheet, values.sheetnames))
    for book in (values, formulas):
        book[sheet].reset_dimensions()  # some programs write a wrong size
    for line, (row, written) in enumerate(
        zip(values[sheet].values, formulas[sheet].values, strict=True), 1
    ):
        if any(
            value is None and str(entry).startswith("=")
            for value, entry in zip(row, written, strict=True)
        ):
            raise ValueError(
                f"row {line} has a formula with no saved value; open and save the workbook"
            )
        yield line, [_cell(value) for value in row]


def _cell(value: Any) -> Cell:
    if isinstance(value, Real) and not isinstance(value, bool):
        return None if math.isnan(value) else float(value)
    return None if value is None else clean(str(value))


def from_frame(frame: Any, name: str) -> Table:
    """A DataFrame's index counts as a column, unless it just numbers the rows."""
    counts_rows = (
        frame.index.name is None
        and frame.index.dtype.kind == "i"
        and not (frame.index >= 1000).all()
    )
    columns = {} if counts_rows else {str(frame.index.name or ""): [_cell(v) for v in frame.index]}
    for header, values in frame.items():
        header = "" if header == "Unnamed: 0" else str(header).strip()
        if header in columns:
            raise InputError([Fault(name, f"has two columns named {header!r}")])
        columns[header] = [_cell(value) for value in values.tolist()]
    return Table(name, columns, range(1, len(frame) + 1))


def write_table(table: Table, path: Path) -> None:
    """A plain CSV that reads back as the same cells."""

    def written(cell: Cell) -> str:
        if not isinstance(cell, str):
            return "NA" if cell is None else repr(cell).removesuffix(".0")
        return cell if re.fullmatch(r"[+-][\d.]+(?:[eE][+-]?\d+)?", cell) else defuse(cell)

    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(defuse, table.columns))
        writer.writerows(map(written, row) for row in zip(*table.columns.values(), strict=True))
