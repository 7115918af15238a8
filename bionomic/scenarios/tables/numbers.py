"""Decimal commas and thousands separators: what a file's numbers say about its style."""

import re
from collections.abc import Iterable

_SPACES = "[ \u00a0\u202f\u2009'’]"
_GROUPS = {".": f"(?:,|{_SPACES})", ",": rf"(?:\.|{_SPACES})"}
_STYLES = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:{group}\d{{3}})+|\d+)(?:\{mark}\d*)?|\{mark}\d+)(?:[eE][+-]?\d+)?"
    )
    for mark, group in _GROUPS.items()
}
_GROUPING = {mark: re.compile(group) for mark, group in _GROUPS.items()}


def marks(cell: str) -> set[str]:
    """The decimal marks under which a cell is a number."""
    return {mark for mark, style in _STYLES.items() if style.fullmatch(cell)}


def evidence(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell needs. It stops at the first sign of both."""
    needed: set[str] = set()
    for cell in cells:
        if ("," in cell or "." in cell) and len(possible := marks(cell)) == 1:
            needed |= possible
            if len(needed) == 2:
                break
    return needed


def is_ambiguous(cell: str) -> bool:
    """As 1,234 and 1.234 are."""
    return ("," in cell or "." in cell) and len(marks(cell)) == 2


def plain(cell: str, mark: str) -> str:
    """A number in the plain form. Other text stays as it is."""
    if cell.isdigit() or not _STYLES[mark].fullmatch(cell):
        return cell
    return _GROUPING[mark].sub("", cell).replace(",", ".")
