"""Our own result tables as CSV, in which a user's text can never be a live formula."""

import re
from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic_core import to_json

if TYPE_CHECKING:
    import pandas as pd

_LIVE = ("=", "+", "-", "@", "\t", "\r", "'")
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')
_ROWS_AT_ONCE = 20_000


def defuse(text: Any) -> Any:
    """Put the spreadsheets' own mark for plain text before anything that they would compute."""
    return f"'{text}" if isinstance(text, str) and text.lstrip(" ").startswith(_LIVE) else text


def _restore(text: str) -> str:
    return text.removeprefix("'")


def write_csv(frame: "pd.DataFrame", path: Path) -> None:
    """Numbers keep all their digits. pandas writes the same in many times as long."""
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(map(_cell, frame.columns)) + "\n")
        for start in range(0, len(frame), _ROWS_AT_ONCE):
            part = frame.iloc[start : start + _ROWS_AT_ONCE]
            rows = zip(*(_cells(column) for _, column in part.items()), strict=True)
            file.write("\n".join(map(",".join, rows)) + "\n")


def _cells(column: "pd.Series") -> list[str]:
    """Each distinct value is spelt out once. A missing one is empty."""
    if column.dtype == object:  # in which 1, 1.0 and True would count as one value
        return list(map(_cell, column.mask(column.isna(), "")))
    kind = column.dtype.kind
    codes, distinct = (column + 0.0 if kind == "f" else column).factorize()  # so 0 has no sign
    spelt = _decimals if kind == "f" else partial(map, str if kind in "biu" else _cell)
    return np.array([*spelt(distinct.tolist()), ""], object)[codes].tolist()


def _decimals(numbers: list[float]) -> list[str]:
    """As `str` gives them. JSON has the same digits five times as fast, but other exponents."""
    texts = to_json(numbers).decode()[1:-1].split(",")[: len(numbers)]
    sizes = np.abs(numbers)
    for place in np.flatnonzero((sizes < 1e-4) | (sizes >= 1e15)).tolist():
        texts[place] = str(numbers[place])
    return texts


def _cell(value: Any) -> str:
    text = str(defuse(value))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def read_csv(path: Path, text_columns: Collection[str]) -> "pd.DataFrame":
    import pandas as pd

    # A regime may be called NA or 007, so only an empty number is missing.
    header = pd.read_csv(path, nrows=0).columns
    texts = dict.fromkeys((name for name in header if _restore(name) in text_columns), str)
    empty = {name: [""] for name in header if name not in texts}
    # Before 3.1, pandas loses the last digit without this option. Since then it is deprecated.
    old = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
    exact = {"float_precision": "round_trip"} if old else {}
    frame = pd.read_csv(path, dtype=texts, keep_default_na=False, na_values=empty, **exact)
    for name in texts:
        frame[name] = frame[name].str.removeprefix("'")
    return frame.rename(columns=_restore)
