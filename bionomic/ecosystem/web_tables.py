"""Check the species and links of a web, which may be given as tables."""

from collections.abc import Callable
from typing import Any

from pydantic import ValidationError, WrapValidator

from bionomic.base.errors import InputError
from bionomic.base.settings import Settings, refusal
from bionomic.base.table import Table


def species_table(species: type[Settings]) -> WrapValidator:
    """Read a table with a `species` column and one column for each parameter."""

    def validate(value: Any, handler: Callable[[Any], Any]) -> Any:
        if not isinstance(value, Table):
            return handler(value)
        header = value.header("species", "name", "")
        names = value.names(header)
        rows = value.records([header], species.model_fields)
        for row in rows:
            del row[header]
        return _by_cell(value, handler, dict(zip(names, rows, strict=True)), names.index)

    return WrapValidator(validate)


def link_table(link: type[Settings]) -> WrapValidator:
    """Read a table with one row for each link."""
    texts = [name for name, field in link.model_fields.items() if field.annotation is str]
    numbers = [name for name in link.model_fields if name not in texts]

    def validate(value: Any, handler: Callable[[Any], Any]) -> Any:
        if not isinstance(value, Table):
            return handler(value)
        return _by_cell(value, handler, value.records(texts, numbers), int)

    return WrapValidator(validate)


def _by_cell(
    table: Table, handler: Callable[[Any], Any], entries: Any, row_of: Callable[[Any], int]
) -> Any:
    """Validate a table's entries, and name each fault by its cell."""
    try:
        return handler(entries)
    except ValidationError as error:
        lines = error.errors()
        if not all(line["loc"] for line in lines):
            raise
        raise InputError(
            table.fault(row_of(line["loc"][0]), ".".join(map(str, line["loc"][1:])), line["msg"])
            for line in lines
        ) from None


def check_pairs(key: str, pairs: list[tuple[str, str]]) -> None:
    """Refuse a link that is repeated, or that joins a species to itself."""
    first: dict[tuple[str, str], int] = {}
    problems = []
    for index, pair in enumerate(pairs):
        if pair[0] == pair[1]:
            problems.append(((key, index), f"links {pair[0]!r} to itself"))
        elif first.setdefault(pair, index) != index:
            problems.append(((key, index), f"repeats {key}.{first[pair]} ({' and '.join(pair)})"))
    if problems:
        raise refusal(problems)
