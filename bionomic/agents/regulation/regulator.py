"""The regulator: observes the stocks, and sets each year's rules."""

import math
import sys
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from bionomic.agents.fleets.fleet import Fleet
from bionomic.agents.policies import BUILT_IN
from bionomic.agents.policies.output_control import OutputControl
from bionomic.agents.rules import Counts, FleetCatches, Observation, QuotaKey, Rules, StockEstimate
from bionomic.agents.setup import Setup
from bionomic.agents.uncertainty import Estimate, Survey
from bionomic.base.arrays import Floats
from bionomic.ecosystem.forecast import StockForecast


@dataclass(slots=True)
class _SurveyedYear:
    """What a later assessment of a year goes by."""

    state: Floats
    errors: list[float] | None
    rules: Rules
    caught: list[Floats]
    """By fleet and component, once the year is over."""


class Regulator:
    """Its policies see the survey's estimates, never the sea itself."""

    def __init__(self, setup: Setup, survey: Survey) -> None:
        self._survey, self._setup = survey, setup
        self.rules = self._last_rules = setup.open_access()
        self._year, unknown = 0, [math.nan] * len(self.rules.stocks)
        self.estimate: Estimate = unknown, unknown
        self._years = range(0)
        """The years for which `rules` stand, apart from the amounts of quotas."""
        self._setters: list[tuple[OutputControl, QuotaKey]] = []
        """Each quota and the policy behind it, if any of them follows the stocks."""
        self._past: deque[_SurveyedYear] = deque()
        """From the year before the latest estimate's, if there was one, up to this year."""
        self._forecasts: dict[str, StockForecast] = {}
        """Of the stocks that policies project."""

    def set_rules(
        self,
        setup: Setup,
        year: int,
        stocks: Floats,
        state: Floats,
        fleets: Sequence[Fleet],
    ) -> Rules:
        """Survey the sea's `state`, with its `stocks` as in `measures`, and set the rules."""
        self._year, self.estimate = year, self._survey.report(stocks, setup.observation)
        self._last_rules, past = self.rules, self._past
        if past:
            past[-1].caught = [fleet.caught for fleet in fleets]
        past.append(_SurveyedYear(state, self._survey.errors, self.rules, []))
        while len(past) > self._survey.age + 2:
            past.popleft()
        if setup is not self._setup or year not in self._years:
            self._follow(setup)
            self.rules = setup.rules_from(self.seen)
            self._look_ahead(year)
        elif self._setters:
            seen, limits = self.seen, []
            for policy, key in self._setters:
                limits += policy.limits(key, seen)
            self.rules = self.rules.amended(limits)
        past[-1].rules = self.rules
        return self.rules

    def _follow(self, setup: Setup) -> None:
        self._setup, self._forecasts = setup, {}
        for policy in setup.policies:
            for stock in policy.projects if policy.in_force(self._year) else ():
                if forecast := setup.baseline.forecast(stock, setup):
                    self._forecasts[stock] = forecast

    def _look_ahead(self, year: int) -> None:
        """Find how long the rules stand, since making them afresh takes a fifth of a small year.

        A buy-back may end with this year, and a user's own policy may do anything in any year.
        """
        policies, self._years, self._setters = self._setup.policies, range(0), []
        if self.rules.buy_backs or set(map(type, policies)) - BUILT_IN:
            return
        turns = [p.start for p in policies] + [p.end + 1 for p in policies if p.end is not None]
        self._years = range(year, min((n for n in turns if n > year), default=sys.maxsize))
        quotas = [p for p in policies if isinstance(p, OutputControl) and p.in_force(year)]
        if any(policy.follows_stocks for policy in quotas):
            stocks, fleets = self.rules.stocks, self.rules.terms
            self._setters = [(one, key) for one in quotas for key in one.keys(stocks, fleets)]

    @property
    def seen(self) -> Observation:
        """What it knows this year."""
        limits, estimates = self._last_rules.limits_set, self._assessments()
        seen = Observation(self._year, {}, {}, limits, estimates, self._todays_catch)
        biomass, spawning = self.estimate
        for k, name in enumerate(self.rules.stocks):
            seen.biomass[name], seen.spawning_biomass[name] = biomass[k], spawning[k]
        return seen

    def _todays_catch(self, counts: Counts) -> FleetCatches:
        return self._setup.baseline.catches(counts)

    def _assessments(self) -> dict[str, StockEstimate]:
        if not self._forecasts:
            return {}
        years = list(self._past)[-1 - self._survey.age :]
        state, errors = self._setup.sea.unzoned_state(years[0].state), years[0].errors
        limits, estimates = [year.rules.limits_set for year in years[:-1]], {}
        for stock, forecast in self._forecasts.items():
            k = self.rules.stocks.index(stock)
            own = forecast.observe(state, errors[k] if errors else 1.0)
            last_f = partial(self._last_f, forecast, k, own)
            estimates[stock] = StockEstimate(forecast, own, last_f, limits)
        return estimates

    def _last_f(self, forecast: StockForecast, k: int, estimate: Floats) -> float:
        """Where a state does not keep it, it follows from the catch. Year 0's is its own."""
        if not math.isnan(f := forecast.last_f(estimate)):
            return f
        sea, year = self._setup.sea, self._past[0]
        catch = sum(sea.by_stock(caught).item(k) for caught in year.caught)
        return forecast.f_for(forecast.observe(sea.unzoned_state(year.state), 1.0), catch, True)
