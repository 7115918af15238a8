"""Scenario keys that a sweep or a search varies, and the runs at one set of their values."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bionomic.base.errors import Fault, InputError
from bionomic.scenarios.keys import parse_value, value_at
from bionomic.scenarios.running import run_once
from bionomic.scenarios.study import Study
from bionomic.scenarios.summary import outcome, summarize

MOST_POINTS = 1_000_000


class Span(NamedTuple):
    """From `low` to `high`; on a grid, at so many `points`."""

    low: float
    high: float
    points: int | None = None


Axis = Span | Sequence[Any]


def parse_axes(texts: Sequence[str]) -> dict[str, Axis]:
    """From KEY=LOW:HIGH, KEY=LOW:HIGH:COUNT or KEY=A,B,C."""
    axes: dict[str, Axis] = {}
    for text in texts:
        key, _, values = text.partition("=")
        try:
            if ":" in values:
                low, high, *count = values.split(":")
                axes[key] = Span(float(low), float(high), *map(int, count))
            else:
                axes[key] = (
                    parse_value(values)
                    if values.startswith("[")
                    else [parse_value(v) for v in values.split(",")]
                )
        except (ValueError, TypeError):
            raise InputError(
                f"--vary {text!r} should be KEY=LOW:HIGH, KEY=LOW:HIGH:COUNT or KEY=A,B,C"
            ) from None
    return axes


def checked(study: Study, axes: Mapping[str, Axis]) -> dict[str, Axis]:
    """Refuse at once what would fail at every point. A tuple is a span."""
    if not axes:
        raise InputError("name at least one key to vary")
    axes = {key: Span(*axis) if isinstance(axis, tuple) else axis for key, axis in axes.items()}
    for key, axis in axes.items():
        if not len(axis) or (
            isinstance(axis, Span)
            and not (
                -np.inf < axis.low < axis.high < np.inf
                and (axis.points is None or 0 < axis.points <= MOST_POINTS)
            )
        ):
            raise InputError(
                [
                    Fault(
                        key,
                        "needs values, or a finite LOW below HIGH and a COUNT from 1 to a million",
                    )
                ]
            )
        try:
            study.changed({key: typed(study, key, axis[0])})
        except InputError as error:
            if any(word in str(error) for word in ("unknown key", "this list has")) or any(
                f.where == key and "unknown" in f.problem and "unknown value" not in f.problem
                for f in error.faults
            ):
                raise
    return dict(axes)


def typed(study: Study, key: str, value: Any) -> Any:
    """Whole numbers as integers, which keys such as `players` need."""
    whole = (
        isinstance(value, float)
        and value.is_integer()
        and not isinstance(value_at(study.document, key), float)
    )
    return int(value) if whole else value


def summary_at(study: Study, values: Mapping[str, Any], regime: str) -> dict[str, Any]:
    """A regime's row of the summary with these keys set. Only that row is kept in memory."""
    lean = {"record.vessels": "none", "record.sizes": "none"}
    study = study.changed({key: typed(study, key, value) for key, value in values.items()} | lean)
    rows = (
        {
            "regime": regime,
            "replicate": replicate,
            **outcome(run_once(study, regime, replicate), study.base.discount_rate),
        }
        for replicate in range(study.base.replicates)
    )
    return summarize(pd.DataFrame(rows)).iloc[0].to_dict()
