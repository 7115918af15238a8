"""The policy settings that do best with the agents responding, and the trade-off between two
aims.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.stats import qmc

from bionomic.analysis.variation import Axis, Span, checked, summary_at
from bionomic.base.arrays import Floats
from bionomic.base.errors import BionomicError, InputError, SolverError, unknown
from bionomic.scenarios.study import Study

OBJECTIVES = {
    "rent": "rent",
    "npv": "npv",
    "net-value": "net_value",
    "catch": "catch",
    "stocks": "vs_unfished",
    "vessels": "vessels",
    "profit": "profit",
}


def check_floors(study: Study, floors: Mapping[str, float]) -> None:
    for stock, share in floors.items():
        if stock not in study.base.sea.stocks:
            raise InputError(unknown("stock", stock, study.base.sea.stocks))
        if not (isinstance(share, int | float) and 0 <= share <= 1):
            raise InputError(
                f"the floor on {stock} is a share of unfished biomass from 0 to 1, not {share}"
            )


def best_policy(
    study: Study,
    axes: Mapping[str, Axis],
    regime: str | None = None,
    objective: str = "rent",
    floors: Mapping[str, float] | None = None,
    versus: str | None = None,
) -> dict[str, Any]:
    """Try points across the bounds, then close in on the best. Every run meets the same draws."""
    floors = floors or {}
    check_floors(study, floors)
    for aim in (objective, versus or objective):
        if aim not in OBJECTIVES:
            raise InputError(unknown("objective", aim, OBJECTIVES))
    regime = regime or _regime_of(study, axes)
    study = study.only([regime])
    axes = checked(study, axes)
    if not all(isinstance(axis, Span) and not axis.points for axis in axes.values()):
        raise InputError("each key to optimize needs bounds, as KEY=LOW:HIGH")
    low, high = np.array([axis[:2] for axis in axes.values()], dtype=float).T
    column, tried, failures = OBJECTIVES[objective], [], []

    def value(unit: Floats) -> float:
        settings = dict(zip(axes, (low + unit * (high - low)).tolist(), strict=True))
        try:
            row = summary_at(study, settings, regime)
        except BionomicError as error:
            failures.append(str(error))
            return -np.inf
        if any(not row[f"vs_unfished_{stock}"] >= share for stock, share in floors.items()):
            return -np.inf
        tried.append(settings | row)
        return row[column]

    count = (17 if len(low) == 1 else 16 * len(low)) * (2 if versus else 1)
    points = (
        np.linspace(0, 1, count)[:, None]
        if len(low) == 1
        else qmc.LatinHypercube(len(low), seed=0).random(count)
    )
    values = [value(point) for point in points]
    if not tried:
        reason = (
            f"every run failed: {failures[0]}"
            if len(failures) == count
            else "none that was tried keeps the stocks above their floors"
        )
        raise SolverError(f"no setting was found; {reason}")
    if len(tried) == count and np.ptp(values) == 0:
        raise InputError(
            f"{', '.join(axes)} has no effect on {objective} under {regime!r} within these bounds"
        )
    start = points[int(np.argmax(values))]
    steps = np.diag(np.where(start < 0.5, 1, -1)) / count ** (1 / len(low))
    # Whole vessels make the objective rough, so the search ends by the size of its steps alone.
    options = {
        "initial_simplex": [start, *(start + steps)],
        "xatol": 1e-3,
        "fatol": np.inf,
        "maxfev": 300 * len(low),
    }
    if not minimize(
        lambda unit: min(-value(unit), 1e300),
        start,
        method="Nelder-Mead",
        bounds=[(0, 1)] * len(low),
        options=options,
    ).success:
        raise SolverError("the search for the best setting did not converge; narrow the bounds")
    best = max(tried, key=lambda row: row[column])
    found = {
        "regime": regime,
        "objective": objective,
        "value": best[column],
        "settings": {key: best[key] for key in axes},
        "at_bound": [key for key, axis in axes.items() if best[key] in axis[:2]],
        "summary": {key: number for key, number in best.items() if key not in axes},
    }
    if versus:
        found["frontier"] = _frontier(pd.DataFrame(tried), [*axes], column, OBJECTIVES[versus])
    return found


def _regime_of(study: Study, axes: Mapping[str, Axis]) -> str:
    named = [
        name for name in study.regimes if any(key.startswith(f"regimes.{name}.") for key in axes)
    ] or list(study.regimes)
    if len(named) > 1:
        raise InputError(f"say which regime to optimize: {', '.join(named)}")
    return named[0]


def _frontier(
    tried: pd.DataFrame, keys: list[str], first: str, second: str
) -> list[dict[str, float]]:
    """The settings that no other beats on both."""
    ranked = tried.sort_values([first, second], ascending=False)
    unbeaten = ranked[second] > ranked[second].cummax().shift(fill_value=-np.inf)
    return ranked.loc[unbeaten, list(dict.fromkeys([*keys, first, second]))].to_dict("records")
