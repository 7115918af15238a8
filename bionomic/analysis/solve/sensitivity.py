"""Which assumption matters: scale one at a time, and see whether the same regime still leads."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from bionomic.base.arrays import Floats
from bionomic.base.errors import BionomicError, Fault, InputError, unknown
from bionomic.scenarios.differences import TIE, Difference, by_regime
from bionomic.scenarios.running import run_once
from bionomic.scenarios.study import Study
from bionomic.scenarios.summary import outcome
from bionomic.scenarios.time_step import Steps, finest
from bionomic.scenarios.workers import Pool, Progress, Workers

MOST_REPLICATES = 20
FACTORS = (0.8, 0.63, 0.5, 1.25, 1.6, 2.0)
"""Where another leader is looked for."""
_LOW, _HIGH = 0.8, 1.25
_PRECISION = 0.0025
"""Of a switching value's logarithm."""
_USUAL = {
    "the price of fish": ("fleets.*.price",),
    "the cost of fuel": ("fleets.*.accounts.fuel",),
    "other costs": (
        *("fleets.*.cost", "fleets.*.accounts.other_daily", "fleets.*.accounts.fixed"),
        *("fleets.*.unit_cost.scale", "fleets.*.travel_cost"),
    ),
    "catchability": ("fleets.*.catchability",),
    "the stocks' productivity": ("stocks.*.productivity",),
    "the speed of entry": tuple(f"fleets.*.behavior.{key}" for key in ("rate", "entry", "exit")),
}
_NO_DETAIL = {"record.sizes": "none", "record.vessels": "none"}

Means = dict[str, float]
"""Each regime's gain on the first."""


class Assumption(NamedTuple):
    name: str
    keys: tuple[str, ...]
    """All are multiplied by the same factor."""
    low: float = _LOW
    high: float = _HIGH


class _Task(NamedTuple):
    keys: tuple[str, ...]
    factor: float
    regime: str


@dataclass(repr=False)
class SensitivityTables:
    table: pd.DataFrame
    """A row for each assumption and regime, with the assumption that moves the lead most first."""
    correlations: pd.DataFrame
    """Each drawn key's rank correlation with the lead. It has no rows without draws."""
    replicates: int
    warnings: list[str]


class SensitivityAnalysis:
    """Making one checks the question; `run` does the work."""

    def __init__(
        self,
        study: Study,
        scale: Mapping[str, Sequence[float]] | None = None,
        measure: str = "npv",
        replicates: int | None = None,
    ) -> None:
        if len(study.regimes) < 2:
            raise InputError("a sensitivity analysis compares regimes, so it needs at least two")
        if measure == "npv" and not any(fleet.has_price for fleet in study.base.fleets.values()):
            raise InputError("no fleet has a price, so net present value cannot rank the regimes")
        if replicates is None:
            replicates = min(study.base.replicates, MOST_REPLICATES)
        self.study = study.changed({**_NO_DETAIL, "replicates": replicates})
        self.measure, self._sign = measure, -1 if measure.startswith("risk") else 1
        self.assumptions = list(_named(self.study, scale) if scale else _usual(self.study))
        if not self.assumptions:
            raise InputError("none of the usual assumptions applies; name a key to scale")
        steps = {one: dict(_allowed(self.study, one)) for one in self.assumptions}
        self._factors = {one: list(allowed) for one, allowed in steps.items()}
        self._steps = finest(self.study.steps, *(n for one in steps.values() for n in one.values()))
        self._warnings: list[str] = []

    def run(
        self,
        workers: Workers,
        progress: Progress | None = None,
        outcomes: pd.DataFrame | None = None,
    ) -> SensitivityTables:
        """With the `outcomes` of a whole run, the changes found here are added to its gains."""
        self._progress = progress
        with workers.start((self.study, self.measure, self._steps)) as pool:
            self._pool: Pool = pool
            own = self._runs((), 1.0)
            whole = own if outcomes is None else by_regime(outcomes, self.measure)
            self._gains, own_gains = _gains(whole), _gains(own)
            if not np.isfinite(list(self._gains.values())).all():
                raise InputError([Fault("measure", f"{self.measure} has no value in these runs")])
            self._offset = {name: gain - own_gains[name] for name, gain in self._gains.items()}
            self._tie = TIE * max(float(np.nanmax(np.abs(runs))) for runs in whole.values())
            self._leader = self._best(self._gains)
            tables = [self._rows(one) for one in self.assumptions]
        tables.sort(key=lambda rows: -_swing(rows.iloc[0]))
        table, runs = pd.concat(tables, ignore_index=True), self.study.base.replicates
        rival = self._best(self._gains, but=self._leader)
        leads = self._sign * (whole[self._leader] - whole[rival])
        if outcomes is None and not Difference.of(whole[self._leader], whole[rival]).is_clear:
            self._warnings.append(
                f"these runs cannot tell {self._leader} from {rival}, so the switching values "
                "say little"
            )
        return SensitivityTables(table, _correlations(self.study, leads), runs, self._warnings)

    def _runs(self, keys: tuple[str, ...], factor: float) -> dict[str, Floats]:
        tasks = [_Task(keys, factor, regime) for regime in self.study.regimes]
        found = self._pool.map(_measured, tasks, self._progress)
        return dict(zip(self.study.regimes, found, strict=True))

    def _best(self, gains: Means, but: str | None = None) -> str:
        """Of regimes that tie, the earliest."""
        merits = {name: self._sign * gain for name, gain in gains.items() if name != but}
        top = np.nanmax(list(merits.values()))
        return next(name for name, merit in merits.items() if merit >= top - self._tie)

    def _lead(self, gains: Means) -> float:
        if not np.isfinite(list(gains.values())).all():
            return np.nan
        return self._sign * (gains[self._leader] - gains[self._best(gains, but=self._leader)])

    def _rows(self, assumption: Assumption) -> pd.DataFrame:
        known = {1.0: self._gains}

        def at(factor: float) -> Means:
            if factor not in known:
                known[factor] = self._scaled(assumption, factor)
            return known[factor]

        low, high = at(assumption.low), at(assumption.high)
        switch = self._switching_value(assumption, at)
        beyond = [f for f in known if self._lead(known[f]) < -self._tie]
        nearest = min(beyond, key=lambda f: abs(math.log(f / switch)), default=None)
        tried = [f for f in known if np.isfinite(self._lead(known[f]))]
        return pd.DataFrame(
            {
                "assumption": assumption.name,
                "key": ", ".join(assumption.keys),
                "measure": self.measure,
                "low": float(assumption.low),
                "high": float(assumption.high),
                "regime": list(self._gains),
                "gain": list(self._gains.values()),
                "gain_low": list(low.values()),
                "gain_high": list(high.values()),
                "leader": self._leader,
                "lead": self._lead(self._gains),
                "lead_low": self._lead(low),
                "lead_high": self._lead(high),
                "switching_value": switch,
                "next_leader": "" if nearest is None else self._best(known[nearest]),
                "least_tried": min(tried),
                "most_tried": max(tried),
            }
        )

    def _scaled(self, assumption: Assumption, factor: float) -> Means:
        """NaN, with a warning, where the scenario cannot be run at this factor."""
        try:
            gains = _gains(self._runs(assumption.keys, factor))
        except BionomicError as error:
            why = " ".join(str(error).split())
            self._warnings.append(f"{assumption.name} could not be scaled by {factor:.3g}: {why}")
            return dict.fromkeys(self._gains, np.nan)
        return {name: gain + self._offset[name] for name, gain in gains.items()}

    def _switching_value(self, assumption: Assumption, at: Callable[[float], Means]) -> float:
        """The factor nearest to 1, by ratio, at which another regime leads; NaN for none."""

        def margin(factor: float) -> float:
            return self._lead(at(factor)) + self._tie

        found, held = np.nan, {False: 1.0, True: 1.0}
        for factor in sorted(self._factors[assumption], key=_distance):
            inner = held[factor > 1]
            if _distance(inner) >= _distance(found) or np.isnan(margin(factor)):
                continue
            held[factor > 1] = factor
            if margin(factor) < 0:
                root = _root(margin, inner, factor)
                found = found if _distance(found) <= _distance(root) else root
        return found


def _distance(factor: float) -> float:
    return abs(math.log(factor))


def _root(margin: Callable[[float], float], inner: float, outer: float) -> float:
    ends = {math.log(factor): factor for factor in (inner, outer)}

    def of_logarithm(x: float) -> float:
        value = margin(ends.get(x, math.exp(x)))
        # A tie is still held, and so is a point that cannot be run.
        return value if value < 0 or value > 0 else np.finfo(float).tiny

    return math.exp(brentq(of_logarithm, *ends, xtol=_PRECISION))


def _swing(row: pd.Series) -> float:
    leads = row[["lead", "lead_low", "lead_high"]].to_numpy(float)
    return float(np.nanmax(leads) - np.nanmin(leads))


def _gains(runs: Mapping[str, Floats]) -> Means:
    first = next(iter(runs.values()))
    return {regime: Difference.of(own, first).mean for regime, own in runs.items()}


def _measured(shared: tuple[Study, str, Steps], task: _Task) -> Floats:
    """The measure in each replicate."""
    study, measure, steps = shared
    if task.keys:
        study = study.scaled(dict.fromkeys(task.keys, task.factor))
    values = []
    for replicate in range(study.base.replicates):
        tables = run_once(study, task.regime, replicate, least_steps=steps)
        row = outcome(tables, study.base.discount_rate, study.calendar)
        if measure not in row:
            raise InputError(unknown("measure", measure, row))
        values.append(row[measure])
    return np.array(values, float)


def _usual(study: Study) -> Iterator[Assumption]:
    with_accounts = any(fleet.accounts for fleet in study.base.fleets.values())
    for name, patterns in _USUAL.items():
        if keys := tuple(pattern for pattern in patterns if study.scalable(pattern)):
            yield Assumption(name if with_accounts else name.removeprefix("other "), keys)


def _named(study: Study, scale: Mapping[str, Sequence[float]]) -> Iterator[Assumption]:
    names = {keys: name for name, keys in _USUAL.items()}
    for key, factors in scale.items():
        try:
            low, high = map(float, factors)
        except (TypeError, ValueError):
            low = high = np.nan
        if not 0 < low < high < math.inf:
            problem = "needs two factors above 0, the lower first, as in 0.8,1.25"
            raise InputError([Fault(key, problem)])
        for factor in (low, high):
            study.scaled({key: factor})  # refuses a key or a factor that cannot be
        yield Assumption(names.get((key,), key), (key,), low, high)


def _allowed(study: Study, assumption: Assumption) -> Iterator[tuple[float, Steps]]:
    """The factors that its keys accept, each with the steps a year that it needs."""
    for factor in dict.fromkeys([assumption.low, assumption.high, *FACTORS]):
        with suppress(InputError):
            yield factor, study.scaled(dict.fromkeys(assumption.keys, factor)).steps


def _correlations(study: Study, leads: Floats) -> pd.DataFrame:
    """Spearman's. It takes three runs, and a key and a lead that both vary."""
    drawn = pd.DataFrame([study.drawn(n) for n in range(len(leads))] if len(leads) > 2 else [])
    ranks, lead = drawn.loc[:, drawn.nunique() > 1].rank(), pd.Series(leads).rank()
    found = {key: ranks[key].corr(lead) for key in ranks} if lead.nunique() > 1 else {}
    rows = sorted(found.items(), key=lambda pair: -abs(pair[1]))
    return pd.DataFrame(rows, columns=["key", "rank_correlation"])
