"""Our own result tables as CSV, in which a user's text can never be a live formula."""

import csv
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

_LIVE = ("=", "+", "-", "@", "\t", "\r", "'")


def defuse(text: Any) -> Any:
    """Put the spreadsheets' own mark for plain text before anything that they would compute."""
    return f"'{text}" if isinstance(text, str) and text.lstrip(" ").startswith(_LIVE) else text


def _restore(text: str) -> str:
    return text.removeprefix("'")


def write_csv(frame: "pd.DataFrame", path: Path) -> None:
    safe, texts = frame.copy(deep=False), list(frame.columns)
    for name in frame.select_dtypes(exclude=["number", "bool"]):
        distinct = list(frame[name].unique())
        texts += distinct
        if any(defuse(text) is not text for text in distinct):
            safe[name] = frame[name].astype(object).map(defuse)
    # The csv module leaves a carriage return unquoted, and that would start a new row.
    quoting = csv.QUOTE_NONNUMERIC if "\r" in "".join(map(str, texts)) else csv.QUOTE_MINIMAL
    safe.rename(columns=defuse).to_csv(path, index=False, lineterminator="\n", quoting=quoting)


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
