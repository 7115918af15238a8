"""Join the tables of many runs into DataFrames."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, compress
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bionomic.base.arrays import Columns
from bionomic.base.block import Labels

_IN_BLOCKS = ("sizes", "vessels")
"""The long tables, whose columns share their memory with nothing else."""


def gather(runs: Iterable[tuple[str, int, Mapping[str, Columns]]]) -> dict[str, pd.DataFrame]:
    """Stack the tables of (regime, replicate, tables) runs, in the order given.

    A lone run's long tables are taken over, and not copied.
    """
    parts: dict[str, list[tuple[str, int, Columns]]] = {}
    for regime, replicate, tables in runs:
        for name, columns in tables.items():
            parts.setdefault(name, []).append((regime, replicate, columns))
    return {name: _stacked(own, name in _IN_BLOCKS) for name, own in parts.items()}


def _stacked(parts: list[tuple[str, int, Columns]], take_over: bool) -> pd.DataFrame:
    """Join arrays, since a DataFrame for each run would cost more than a short run does."""
    regimes, replicates, tables = zip(*parts, strict=True)
    sizes = [len(table["year"]) for table in tables]
    stacked = {"regime": _texts(regimes, sizes), "replicate": _numbers(replicates, sizes)}
    for name in dict.fromkeys(chain(*tables)):
        pieces: list[Any] = [
            table[name] if name in table else np.full(size, np.nan)
            for table, size in zip(tables, sizes, strict=True)
        ]
        if all(isinstance(piece, Labels) for piece in pieces):
            names = [name for piece in pieces for name in piece.names]
            stacked[name] = _texts(names, [count for piece in pieces for count in piece.counts])
        else:
            stacked[name] = pieces[0] if take_over and len(pieces) == 1 else np.concatenate(pieces)
    return pd.DataFrame(stacked, copy=False)


def _numbers(numbers: Sequence[int], counts: Sequence[int]) -> np.ndarray:
    """Each number so many times. Zeros take no memory until they are written."""
    return np.repeat(numbers, counts) if any(numbers) else np.zeros(sum(counts), int)


def _texts(names: Sequence[str], counts: Sequence[int]) -> Any:
    """Each name so many times, in the type that this version of pandas gives to text."""
    if getattr(kind := pd.api.types.pandas_dtype("str"), "storage", None) != "pyarrow":
        return pd.Index(names).repeat(counts).values
    # pandas would look up each entry by itself, which takes ten times as long.
    ends, texts = (
        np.cumsum(list(filter(None, counts)), dtype=np.int64),
        list(compress(names, counts)),
    )
    runs = pa.RunEndEncodedArray.from_arrays(ends, pa.array(texts, pa.large_string()))
    return pd.array(pc.run_end_decode(runs), kind)


def frame_of(rows: Sequence[Mapping[str, Any]], labels: Sequence[str]) -> pd.DataFrame:
    """As `pd.DataFrame(rows)`, where all but `labels` are floats, which then need no inspection."""
    names = list(dict.fromkeys(chain(*rows)))
    measures = [name for name in names if name not in labels]
    numbers = np.array([[row.get(name, np.nan) for name in measures] for row in rows], float)
    frame = pd.DataFrame(numbers, columns=measures, copy=False)
    for place, name in enumerate(names):
        if name in labels:
            frame.insert(place, name, [row[name] for row in rows])
    return frame
