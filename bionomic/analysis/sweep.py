"""Runs or equilibria over a grid or a Latin hypercube of scenario keys."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import qmc

from bionomic.analysis.equilibria import check_options, equilibrium
from bionomic.analysis.variation import MOST_POINTS, Axis, Span, checked, summary_at, typed
from bionomic.base.errors import BionomicError, InputError
from bionomic.scenarios.running import Progress
from bionomic.scenarios.study import Study


def sweep(
    study: Study,
    axes: Mapping[str, Axis],
    regimes: Sequence[str] | None = None,
    at: str | None = None,
    samples: int | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """A row for each point and regime. A point that fails has its reason in `error`."""
    if at is not None:
        check_options(at)
    study = study.only(regimes) if regimes else study
    axes = checked(study, axes)
    names: Sequence[str | None] = list(study.regimes) if regimes or not at else [None]
    rows = []
    for values in _points(axes, samples, study.base.seed):
        for regime in names:
            try:
                found = (
                    _steady(study, values, regime, at)
                    if at
                    else summary_at(study, values, str(regime))
                )
                rows.append({**values, "regime": regime or "", **found, "error": ""})
            except BionomicError as error:
                rows.append({**values, "regime": regime or "", "error": str(error)})
        if progress:
            progress(1)
    table = pd.DataFrame(rows)
    table["error"] = table.pop("error")
    return table


def _points(axes: Mapping[str, Axis], samples: int | None, seed: int) -> Iterator[dict[str, Any]]:
    if samples is None:
        lists = [
            np.linspace(a.low, a.high, a.points or 11).tolist() if isinstance(a, Span) else list(a)
            for a in axes.values()
        ]
        if math.prod(map(len, lists)) > MOST_POINTS:
            raise InputError(f"the grid has more than the limit of {MOST_POINTS:,} points")
        return (dict(zip(axes, point, strict=True)) for point in product(*lists))
    if not 0 < samples <= MOST_POINTS or any(
        isinstance(a, Span) and a.points for a in axes.values()
    ):
        raise InputError(f"a hypercube takes 1 to {MOST_POINTS:,} samples, and spans with no COUNT")
    return (
        {
            key: a.low + u * (a.high - a.low) if isinstance(a, Span) else a[int(u * len(a))]
            for (key, a), u in zip(axes.items(), row, strict=True)
        }
        for row in qmc.LatinHypercube(len(axes), seed=seed).random(samples).tolist()
    )


def _steady(study: Study, values: Mapping[str, Any], regime: str | None, at: str) -> dict[str, Any]:
    found = equilibrium(
        study.changed({key: typed(study, key, v) for key, v in values.items()}).setup(regime), at
    )
    row: dict[str, Any] = {
        key: found[key]
        for key in ("catch", "rent", "net_value", "stability", "scope", "critical_players")
        if key in found
    }
    row["effort"] = sum(fleet["effort"] for fleet in found["fleets"].values())
    row |= {f"biomass_{name}": biomass for name, biomass in found["stocks"].items()}
    row |= {
        f"{key}_{name}": fleet[key]
        for name, fleet in found["fleets"].items()
        for key in ("effort", "target")
        if key in fleet
    }
    return row | {"extinct": "; ".join(found["extinct"])}
