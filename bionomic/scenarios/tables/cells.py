"""Single cells: which are empty, and the apostrophe that marks one as plain text."""

import re
from collections.abc import Iterable

from bionomic.scenarios.tables import numbers

MISSING = frozenset(
    ["", "NA", "na", "N/A", "n/a", "n.a.", "#N/A", "NaN", "nan", "NULL", "null", "<NA>", *"-–—"]
)
TOTAL = re.compile(r"(?:grand )?(?:total|sum)s?:?", re.I)


def trimmed(texts: Iterable[str]) -> list[str]:
    # Joined and split again, a column's cells lie side by side in memory, which is much faster.
    joined = "\0".join(texts).replace("\u200b", "").replace("\ufeff", "")
    return list(map(str.strip, joined.split("\0")))


def escape(text: str) -> str:
    """Mark text that a spreadsheet would compute, or that we would not read back as it is."""
    return f"'{text}" if _needs_mark(text) else text


def unescape(text: str) -> str:
    """Undo `escape`. The apostrophe of a name such as 't Zeepaard stays."""
    return text[1:] if text.startswith("'") and _needs_mark(text[1:]) else text


def _needs_mark(text: str) -> bool:
    text = text.lstrip("'")
    if numbers.PLAIN.fullmatch(text):
        return False
    return (
        text in MISSING
        or text[0] in "=+-@#"
        or text[0].isspace()
        or bool(numbers.marks(text) or TOTAL.fullmatch(text))
    )
