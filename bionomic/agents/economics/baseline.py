"""The fishery as calibrated, before regimes and events: what the regulator takes to be true."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Protocol

import numpy as np

from bionomic.agents.dates import MONTHS, CalendarSettings
from bionomic.agents.economics.fleet_settings import FleetSettings
from bionomic.agents.economics.in_season import in_month
from bionomic.agents.economics.steady import Deployment, Outcome, SteadyFishery
from bionomic.agents.rules import Counts, FleetCatches, Observation, StockEstimate
from bionomic.base.arrays import Floats
from bionomic.ecosystem.base import Ecosystem
from bionomic.ecosystem.forecast import StockForecast


class CalibratedFishery(Protocol):
    @property
    def sea(self) -> Ecosystem: ...
    @property
    def first_state(self) -> Floats: ...
    @property
    def productivity(self) -> Floats: ...
    @property
    def fleets(self) -> Mapping[str, FleetSettings]: ...
    @property
    def calendar(self) -> CalendarSettings | None: ...

    def fishery(self) -> SteadyFishery: ...

    def running_sea(self, state: Floats) -> Ecosystem: ...

    def todays_deployments(self) -> list[Deployment]: ...


class Stepping(Protocol):
    """The steps of a run."""

    @property
    def run_substeps(self) -> int: ...
    @property
    def midpoint_steps(self) -> int | None: ...


def first_year(
    setup: CalibratedFishery, fleets: Sequence[Deployment], state: Floats
) -> Iterator[Outcome]:
    """The yearly rates in each step of a year of this fishing from `state`."""
    fishery, sea = setup.fishery(), setup.running_sea(state)
    first_month = setup.calendar.first_month - 1 if setup.calendar else 0
    for step in range(sea.steps_per_year):
        month = (first_month + step * MONTHS // sea.steps_per_year) % MONTHS
        dated = [f._replace(economics=in_month(f.economics, sea.stocks, month)) for f in fleets]
        now, state = fishery.step(fishery.moved(dated, state) if step else dated, state, sea)
        yield now
        fleets = [*map(_in_zones_of, fleets, now.deployments)] if sea.zoned else fleets


def _in_zones_of(one: Deployment, other: Deployment) -> Deployment:
    metiers = one.economics.metiers.over(other.economics.distribution.footprint)
    return one._replace(economics=one.economics._replace(metiers=metiers))


class Baseline:
    """One serves all regimes and years of a draw, so each answer is worked out once."""

    def __init__(self, fishery: CalibratedFishery) -> None:
        self._fishery = fishery
        self._forecasts: dict[tuple[str, int, bool], StockForecast | None] = {}
        self._catches: dict[Counts, FleetCatches] = {}

    def forecast(self, stock: str, run: Stepping | None = None) -> StockForecast | None:
        """A stock's, if it has one; in the steps of this `run`."""
        parts, midpoint = (run.run_substeps, bool(run.midpoint_steps)) if run else (1, False)
        if (key := (stock, parts, midpoint)) not in self._forecasts:
            sea = self._fishery.sea.unzoned
            if ((productivity := self._fishery.productivity) != 1).any():
                sea = sea.with_productivity(productivity)
            sea = sea.refined(parts)
            sea.midpoint_rule = midpoint
            if calendar := self._fishery.calendar:
                sea.follow_dates(calendar.start)
            self._forecasts[key] = sea.forecast(stock) if stock in sea.stocks else None
        return self._forecasts[key]

    def catches(self, counts: Counts) -> FleetCatches:
        """The landings, or the catch, of a year at today's vessels and days."""
        if not self._catches:
            self._catches = self._first_year()
        return self._catches[counts]

    def _first_year(self) -> dict[Counts, FleetCatches]:
        fishery = self._fishery
        stocks, steps = fishery.sea.stocks, 0
        totals = np.zeros((2, len(fishery.fleets), len(stocks)))
        for now in first_year(fishery, fishery.todays_deployments(), fishery.first_state):
            steps += 1
            for n, one in enumerate(now.deployments):
                yields = one.economics.yields(now.exposure)
                totals[:, n] += one.skilled_effort @ np.array([yields.landings, yields.catch])

        def named(rows: Floats) -> FleetCatches:
            by_stock = [dict(zip(stocks, row, strict=True)) for row in rows.tolist()]
            return dict(zip(fishery.fleets, by_stock, strict=True))

        return {"landings": named(totals[0] / steps), "catch": named(totals[1] / steps)}

    def exact_observation(
        self, year: int, sea: Ecosystem, state: Floats, projected: Iterable[str], run: Stepping
    ) -> Observation:
        """That of a regulator who sees this state of `sea` as it is, and has set no limit yet."""
        measures = sea.measures(state).tolist()
        biomass, spawning = (dict(zip(sea.stocks, row, strict=True)) for row in measures)
        estimates = {}
        for stock in projected:
            if forecast := self.forecast(stock, run):
                own = forecast.observe(sea.unzoned_state(state), 1.0)
                estimates[stock] = StockEstimate(forecast, own, partial(forecast.last_f, own))
        return Observation(year, biomass, spawning, {}, estimates, self.catches)
