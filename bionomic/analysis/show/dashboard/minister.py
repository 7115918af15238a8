"""The game "Be the minister", with no user interface.

The minister's decisions are the events of one more regime of the scenario. So the game is an
ordinary run, and its rivals meet the same good and bad years.
"""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from bionomic.agents.policies.output_control import OutputControl
from bionomic.agents.uncertainty import Survey
from bionomic.analysis.show.dashboard.regime_run import RegimeRun, first_replicate
from bionomic.analysis.show.dashboard.words import EFFORT, size_unit
from bionomic.base.arrays import Floats
from bionomic.base.errors import BionomicError, InputError, unknown
from bionomic.scenarios.dashboard import MinisterSettings
from bionomic.scenarios.keys import Document, flatten
from bionomic.scenarios.outline import Regime
from bionomic.scenarios.running import tables_of
from bionomic.scenarios.stock_status import risks
from bionomic.scenarios.study import Study
from bionomic.scenarios.summary import discount_factors
from bionomic.scenarios.time_step import Steps, with_steps
from bionomic.scenarios.timeline import in_force

MINISTER, OPEN_ACCESS = "the minister", "no rules"
"""The names of the two regimes that the game adds."""
_NOISE = {"noise": {"cv": 0.25, "autocorrelation": 0.5}}
_SURVEY = {"observation.cv": 0.2}
"""These two are for a scenario that has no chance of its own."""
_MOST_STOCKS = 4
_STEPS = 12
"""A year's, which a tax can call for on a food web, since it lays vessels up."""


class Decision(NamedTuple):
    """One year's, by stock."""

    quotas: Mapping[str, float]
    taxes: Mapping[str, float]


class Briefing(NamedTuple):
    """All that the minister may know while in office.

    It has no catch, rent or fleet, since catch per vessel would give the true stock away.
    """

    first: int
    """The first year in office."""
    year: int
    years: int
    surveys: dict[str, list[float]]
    """By stock: the estimate that was ready at the start of each year, from year 0 to this one."""
    cv: float
    lag: int
    unfished: dict[str, float]
    prices: dict[str, float]
    """The best that any fleet gets, before demand answers to the landings."""
    taxable: bool
    """Whether any fleet answers to profit, and so to a tax."""
    decisions: list[Decision]


class Score(NamedTuple):
    regime: str
    rent: float
    """Its present value."""
    jobs: float
    """The mean over the years, of whatever `Reckoning.jobs` names."""
    risk: float
    """The share of years in which any stock was below its limit."""
    biomass: Floats
    """By year and stock, from year 0 to the end of the last."""
    yearly_rent: Floats
    yearly_jobs: Floats


class Reckoning(NamedTuple):
    """The truth, once the game is over."""

    minister: Score
    open_access: Score
    best: Score | None
    """The scenario's regime with the most rent, of those that differ only in their policies."""
    jobs: str
    """What stands for jobs, which are known only where a fleet has a crew."""
    warnings: list[str]


class MinisterGame:
    def __init__(self, study: Study, seed: int) -> None:
        if not any(fleet.has_price for fleet in study.base.fleets.values()):
            raise InputError("the game needs a fleet with a `price`")
        settings = (study.outline.dashboard and study.outline.dashboard.minister) or (
            MinisterSettings()
        )
        self.seed, self.years = seed, min(settings.years, study.base.years)
        self.allocation, self._first = settings.allocation, _first_free_year(study)
        if self._first >= self.years:
            raise InputError("a quota under `policies` binds every regime, so you could set none")
        self._rivals = _with_monthly_step(_with_chance(first_replicate(study), seed, self.years))
        self.study = self._rivals
        """With the decisions so far."""
        self._run = RegimeRun(MINISTER, self.study.timeline(OPEN_ACCESS))
        self.stocks = _managed_stocks(self._run, settings)
        self.decisions: list[Decision] = []
        self._survey = Survey(partial(self._run.model.stream, "survey"))
        self._surveys: list[list[float]] = []
        self._reckoning: Reckoning | None = None
        self._take_survey()
        for _ in range(self._first):
            self._run.step()
            self._take_survey()

    @property
    def year(self) -> int:
        return self._first + len(self.decisions)

    @property
    def over(self) -> bool:
        return self.year == self.years

    def _take_survey(self) -> None:
        """It has the regulator's random numbers, and so sees what a harvest rule would."""
        sea, settings = self._run.sea, self._run.coming.observation
        self._surveys.append(self._survey.report(sea.measures(sea.state), settings)[0])

    def briefing(self) -> Briefing:
        setup, places = self._run.coming, self.places
        prices = np.zeros(len(setup.sea.stocks))
        for fleet in self._run.model.fleets:
            np.maximum.at(prices, self._run.sea.stock_of, fleet.economics.price)
        return Briefing(
            self._first,
            self.year,
            self.years,
            {name: [survey[k] for survey in self._surveys] for name, k in places.items()},
            setup.observation.cv,
            setup.observation.lag,
            {name: float(self._run.unfished[k]) for name, k in places.items()},
            {name: float(prices[k]) for name, k in places.items()},
            any(fleet.behavior.profit_driven for fleet in setup.fleets.values()),
            list(self.decisions),
        )

    @property
    def places(self) -> dict[str, int]:
        """Of the minister's stocks among all."""
        return {name: self._run.sea.stocks.index(name) for name in self.stocks}

    def decide(self, quotas: Mapping[str, float], taxes: Mapping[str, float] | None = None) -> None:
        """Play one year. An error changes nothing."""
        if self.over:
            raise InputError("the game is over")
        decision = Decision(dict(quotas), dict.fromkeys(self.stocks, 0.0) | dict(taxes or {}))
        if any(set(part) != set(self.stocks) for part in decision):
            raise InputError(f"give a quota, and any tax, for {', '.join(self.stocks)} alone")
        regimes = self.study.document["regimes"] | {MINISTER: self._regime(decision)}
        study = self.study.changed({"regimes": regimes})
        timeline = study.timeline(MINISTER)
        coming = in_force(timeline, self.year)
        quota, tax = (policy.model_dump() for policy in coming.policies[-2:])
        if Decision(quota["limit"], tax["rate"]) != decision:
            raise InputError("the scenario's `scale` would change your quota or tax")
        if self.decisions and coming.run_substeps == self._run.coming.run_substeps:
            self._run.follow(timeline)
        else:  # a run has one time step throughout
            self._run = _played(study, MINISTER, self.year)
        try:
            self._run.step()
        except BionomicError:
            self._run = _played(self.study, MINISTER if self.decisions else OPEN_ACCESS, self.year)
            raise
        self.study = study
        self.decisions.append(decision)
        self._take_survey()

    def _regime(self, latest: Decision) -> Document:
        first, *later = [*self.decisions, latest]
        quota = {"type": "quota", "limit": first.quotas, "allocation": self.allocation}
        tax = {"type": "landing-tax", "rate": first.taxes}
        n = len(self.study.base.policies)
        keys = f"policies.{n}.limit", f"policies.{n + 1}.rate"
        events = [
            {"year": year, "set": dict(zip(keys, decision, strict=True))}
            for year, decision in enumerate(later, self._first + 1)
        ]
        policies = [policy | {"start": self._first} for policy in (quota, tax)]
        return {"policies": policies, "events": events}

    def reckoning(self) -> Reckoning:
        if not self.over:
            raise InputError("the true stock is known only once the game is over")
        self._reckoning = self._reckoning or self._reckon()
        return self._reckoning

    def _reckon(self) -> Reckoning:
        setup = self._run.coming
        crews = [bool(fleet.accounts and fleet.accounts.crew) for fleet in setup.fleets.values()]
        if any(crews):
            column, jobs = "full_time_jobs", "full-time jobs"
            jobs += "" if all(crews) else ", where crews are known"
        elif (unit := size_unit(setup)) != EFFORT:
            column, jobs = "active_vessels", f"active {unit}"
        else:
            column, jobs = "effort", EFFORT
        rivals = (_played(self._rivals, name, self.years) for name in self._rivals.regimes)
        runs = [self._run, *rivals]
        scores = {run.name: _score(run, column) for run in runs}
        minister, open_access = scores.pop(MINISTER), scores.pop(OPEN_ACCESS)
        best = max(scores.values(), key=lambda score: score.rent, default=None)
        warnings = [*self.study.warnings(), *(w for r in runs for w in r.model.recorder.warnings)]
        return Reckoning(minister, open_access, best, jobs, list(dict.fromkeys(warnings)))


def _first_free_year(study: Study) -> int:
    """The year after the last quota that the scenario sets for every regime."""
    quotas = [policy for policy in study.base.policies if isinstance(policy, OutputControl)]
    return max([0, *(study.base.years if one.end is None else one.end + 1 for one in quotas)])


def _with_chance(study: Study, seed: int, years: int) -> Study:
    """With good and bad years and a noisy survey, and with the regimes that can be rivals."""
    given = study.document.get("regimes", {})
    rivals = {name: given[name] for name in given if _is_only_policy(study.regimes[name])}
    changes: Document = {"seed": seed, "years": years, "dashboard": None}
    changes["regimes"] = rivals | {OPEN_ACCESS: {}}
    changes |= {} if study.base.noise else _NOISE
    return study.changed(changes | ({} if study.base.observation.cv else _SURVEY))


def _with_monthly_step(study: Study) -> Study:
    """Or the step would depend on a student's taxes, and scores could not be compared."""
    if study.base.sea.unzoned.growth_rates is None:
        return study
    if study.base.midpoint_steps:
        return study.changed({"midpoint_steps": max(study.base.midpoint_steps, _STEPS)})
    substeps = with_steps(study.timeline(OPEN_ACCESS), Steps(_STEPS, None))[0].substeps
    return study.changed({"substeps": substeps}) if substeps else study


def _is_only_policy(regime: Regime) -> bool:
    """A regime with cheaper fuel, or a richer sea, would be no fair rival."""
    tables = [regime.set, regime.scale]
    tables += [table for event in regime.events for table in (event.set, event.scale)]
    keys = [key for table in tables for key, _ in flatten(table)]
    return all(key.startswith("policies.") for key in keys)


def _managed_stocks(run: RegimeRun, settings: MinisterSettings) -> list[str]:
    stocks = run.sea.stocks
    for name in settings.stocks or ():
        if name not in stocks:
            raise InputError(f"dashboard.minister.stocks: {unknown('stock', name, stocks)}")
    if settings.stocks:
        return list(dict.fromkeys(settings.stocks))
    biomass, landings = run.sea.biomass(run.sea.state), np.zeros(len(stocks))
    for one in run.coming.deployments():
        landings += one.effort @ one.economics.yields(biomass).landings
    most = [k for k in np.argsort(-landings, kind="stable")[:_MOST_STOCKS] if landings[k] > 0]
    if not most:
        raise InputError("no stock is landed at the start; name one in dashboard.minister.stocks")
    return [stocks[k] for k in sorted(most)]


def _played(study: Study, regime: str, years: int) -> RegimeRun:
    run = RegimeRun(regime, study.timeline(regime))
    for _ in range(years):
        run.step()
    return run


def _score(run: RegimeRun, jobs: str) -> Score:
    tables, rent = tables_of(run.model), run.history.flows["rent"]
    yearly_jobs = np.nan_to_num(tables["fleets"][jobs]).reshape(len(rent), -1) @ run.counted
    value = float(discount_factors(run.model.setup.discount_rate, len(rent)) @ rent)
    risk, biomass = risks(tables["stocks"])["risk"], run.history.biomass
    return Score(run.name, value, float(yearly_jobs.mean()), risk, biomass, rent, yearly_jobs)
