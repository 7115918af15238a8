"""The efforts and targets that give the most catch, rent or net value in a steady state."""

from collections.abc import Callable
from itertools import compress, count, product

import numpy as np
from scipy.optimize import minimize

from bionomic.agents.economics import welfare
from bionomic.agents.economics.discards import landings
from bionomic.agents.economics.steady import Deployment, Outcome, SteadyFishery
from bionomic.agents.nash.nash_fleet import CAPACITY, TARGET, NashFleet
from bionomic.analysis.solve.equilibria.problem import Problem
from bionomic.base.arrays import Floats
from bionomic.base.errors import InputError, NoSteadyState, SolverError
from bionomic.ecosystem.ages.sea import AgeStructuredSea
from bionomic.ecosystem.ages.stock import AgedStock

_LEVELS = np.array([0.003, 0.01, 0.03, 0.06, 0.1, 0.15, 0.22, 0.3, 0.4, 0.55, 0.75, 1, 1.5, 2.5, 4])
_MULTIPLES = (0.03, 0.1, 0.3, 0.55, 0.8, 1.1, 1.5, 2.2, 3.3, 5, 8, 14, 25)
"""Of a base year's effort."""


class OutOfWork(SolverError):
    """A search was given too few trials."""


class Unbounded(SolverError):
    """More effort would always bring more."""


def worth(fishery: SteadyFishery, outcome: Outcome, objective: str) -> float:
    """A year's "catch", "rent" or "net-value"."""
    if objective == "catch":
        return float(outcome.catch.sum())
    rent = sum(outcome.rent(index) for index in range(len(outcome.deployments)))
    if objective == "rent":
        return rent
    nonmarket = float(fishery.stocks.nonmarket_value(outcome.biomass).sum())
    return float(welfare.net_value(rent, outcome.damage, nonmarket))


def _base_year(problem: Problem, unit: Floats) -> tuple[Floats, Floats]:
    """On a sea that is balanced with its gears: each gear's highest mortality in the base year,
    and the root of its share in that year's revenue. In such units all gears' gains curve alike,
    so that a search takes few steps, and none that empties the sea.
    """
    sea, mortality, revenue = problem.setup.sea, [], []
    for economics, *_ in problem.given:
        yields = economics.yields(sea.biomass(sea.state))
        worth_of_catch = yields.value if economics.settings.has_price else yields.catch
        revenue += list(worth_of_catch.sum(axis=1))
        for one in economics.settings.techniques.values():
            mortality.append((sea.gears[one.gear] if one.gear else sea.default_gear).max())
    usual = np.array(revenue) * mortality * unit
    return np.array(mortality), np.sqrt(usual / (usual.sum() or 1) + 1e-6)


def _refuse_unbounded(problem: Problem, objective: str) -> None:
    """Raise Unbounded if some fleet gains from stocks that are never depleted, on their own."""
    sea, fishery = problem.fishery.sea, problem.fishery
    if problem.limit_count or not isinstance(local := sea.unzoned, AgeStructuredSea):
        return
    stocks = [local.by_name[name] for name in sea.stocks]
    constant = np.array([not (isinstance(one, AgedStock) or one.growth) for one in stocks])
    if objective != "catch":  # a price that falls with landings sets a bound
        constant[list(fishery.stocks.demands)] = False
    if not constant.any():
        return
    outcome = fishery.outcome(problem.given, sea.unfished)
    alone = outcome._replace(exposure=outcome.exposure * constant[sea.stock_of])
    for index, one in enumerate(alone.deployments):
        rows = alone.accounts(index)
        gains = rows["catch"] if objective == "catch" else rows["revenue"] - rows["cost"]
        if gains.max() > 0:
            names = ", ".join(compress(sea.stocks, constant))
            raise Unbounded(
                f"{objective} has no bound: more effort always brings the fleet "
                f"{one.economics.name} more from {names}, whose biomass is constant"
            )


class _Choices:
    """All fleets' efforts, in units of fishing mortality, and then their targets, as one vector."""

    def __init__(self, problem: Problem, proportional: bool) -> None:
        self._fleets = [NashFleet.sharing(one.economics, one.capacity, 1) for one in problem.given]
        gears = [(fleet, g) for fleet in self._fleets for g in range(len(fleet.economics.gears))]
        self._aiming = [(fleet, g) for fleet, g in gears if fleet.aims(g)]
        unit = np.concatenate([fleet.unit_capacity() for fleet in self._fleets])
        self._to_effort = np.diag(unit)
        self._base_year: Floats | None = None
        most = np.full(len(unit), 50.0)
        if problem.setup.sea.balanced_with_fishing and not proportional:
            mortality, self._base_year = _base_year(problem, unit)
            self._to_effort *= mortality / self._base_year
            most *= self._base_year / np.where(mortality > 0, mortality, 1)
        if proportional:
            given = np.concatenate([fleet.strategies[0, CAPACITY] for fleet in self._fleets])
            given = given * (unit > 0)
            if not given.any():
                raise InputError("fleets cannot be held in proportion when all efforts are 0")
            self._to_effort = (given / (given[unit > 0] / unit[unit > 0]).sum())[:, None]
        self.efforts = self._to_effort.shape[1]
        self.bounds = [(0.0, top) for top in most[: self.efforts].tolist()]
        self.bounds += [fleet.economics.gears[g].target_bounds for fleet, g in self._aiming]
        self._lowest, self._highest = np.transpose(self.bounds)

    def within_bounds(self, x: Floats) -> Floats:
        return np.minimum(np.maximum(x, self._lowest), self._highest)

    def deployments(self, x: Floats) -> list[Deployment]:
        effort, deployments = self._to_effort @ x[: self.efforts], []
        for (fleet, g), target in zip(self._aiming, x[self.efforts :], strict=True):
            fleet.strategies[0, TARGET, g] = target
        for fleet in self._fleets:
            gears = len(fleet.economics.gears)
            fleet.strategies[0, CAPACITY], effort = effort[:gears], effort[gears:]
            deployments.append(fleet.deployment(fleet.strategies))
        return deployments

    def rays(self) -> list[list[Floats]]:
        """Lines of rising effort: all fleets alike and each alone, at several targets."""
        few = 1 < self.efforts <= 4
        if (base := self._base_year) is not None:
            alone = list(np.diag(base)) if few else []
            return [[multiple * way for multiple in _MULTIPLES] for way in (base, *alone)]
        alike = np.full(self.efforts, 1 / self.efforts)
        directions = [alike, *np.eye(self.efforts)] if few else [alike]
        low, high = self._lowest[self.efforts :], self._highest[self.efforts :]
        shares = (0.05, 0.3, 0.55, 0.7, 0.85) if self._aiming else (0,)
        aims = [low + share * (high - low) for share in shares]
        return [
            [np.concatenate([level * way, aim]) for level in _LEVELS]
            for way, aim in product(directions, aims)
        ]


def optimum(
    problem: Problem, objective: str, proportional: bool = False, most_trials: float = np.inf
) -> list[Deployment]:
    """The deployments whose steady state has the most of `objective` within the regime's limits.

    The unknowns are one vector of efforts and targets (`_Choices`). A scan along rays of rising
    effort finds up to three peaks, SLSQP climbs each, and Nelder–Mead goes on where a stock's
    collapse breaks the gradients. Raises OutOfWork after `most_trials` steady states, and
    SolverError if no effort is feasible or the best is not a local maximum.
    """
    if objective == "catch" and not problem.given:
        raise InputError("the most catch needs a fleet")
    if objective != "catch" and not any(f.has_price for f in problem.setup.fleets.values()):
        raise InputError(f"the most {objective} needs a fleet with a `price`")
    if not proportional:
        _refuse_unbounded(problem, objective)
    choices = _Choices(problem, proportional)
    sea = problem.fishery.sea
    trials = count(-sea.overtime)

    tried: dict[bytes, tuple[float, Floats]] = {}

    def evaluate(x: Floats) -> tuple[float, Floats]:
        if (key := (x := choices.within_bounds(x)).tobytes()) not in tried:
            tried[key] = try_out(x)
        return tried[key]

    def try_out(x: Floats) -> tuple[float, Floats]:
        if next(trials) + sea.overtime > most_trials:
            raise OutOfWork(f"the search for the most {objective} took too many trials")
        try:
            fishing = [one for one in choices.deployments(x) if np.count_nonzero(one.capacity)]
            outcome = problem.fishery.settle(fishing)
        except NoSteadyState:
            return -np.inf, np.full(problem.limit_count, -1.0)
        if objective == "catch":  # what a gear throws back is no yield
            caught = outcome.mortality * outcome.exposure
            return float(landings(caught, outcome.conditions).sum()), problem.slack(outcome)
        return worth(problem.fishery, outcome, objective), problem.slack(outcome)

    def value(x: Floats) -> float:
        gain, slack = evaluate(x)
        return gain if slack.min(initial=0) > -1e-7 else -np.inf

    scanned = [peak for ray in choices.rays() for peak in _peaks(ray, value)]
    peaks = sorted(scanned, key=lambda peak: -peak[0])[:3]
    if not peaks:
        raise SolverError("no effort was found that has a steady state within the regime's limits")
    size = abs(peaks[0][0]) or 1.0
    within = [{"type": "ineq", "fun": lambda x: evaluate(x)[1]}] if problem.limit_count else []
    # A large web's best often lies on the kink where some group dies out, and last digits come
    # slowly there. A search with a budget, as for a run's maximum rent, needs fewest.
    digits = 1e-12 if not sea.balanced_with_fishing else 1e-9 if most_trials == np.inf else 1e-6
    tops = []
    for _, start in peaks:
        options = {"eps": 1e-7, "ftol": digits, "maxiter": 100}
        found = minimize(
            lambda x: -max(evaluate(x)[0] / size, -10),
            start,
            method="SLSQP",
            bounds=choices.bounds,
            constraints=within,
            options=options,
        )
        tops += [start, found.x]

    def loss(x: Floats) -> float:
        return -max(value(x) / size, -10)

    best = max(tops, key=value)
    for _ in range(4):
        nearby = (best + sign * 1e-4 * step for sign in (1, -1) for step in np.eye(len(best)))
        if max(map(value, nearby)) <= value(best) + max(1e-8, 100 * digits) * size:
            return choices.deployments(choices.within_bounds(best))
        options = {"xatol": 1e-8, "fatol": 1e-11}
        best = minimize(loss, best, method="Nelder-Mead", options=options).x
    raise SolverError(f"the search for the most {objective} did not converge")


def _peaks(ray: list[Floats], value: Callable[[Floats], float]) -> list[tuple[float, Floats]]:
    """Each set of surviving species has its own peak. The scan ends where losses keep growing."""
    values = [-np.inf]
    for point in ray:
        values.append(value(point))
        if len(values) > 4 and values[-1] <= values[-2] <= values[-3] <= 0:
            break
    values.append(-np.inf)
    return [
        (values[i], ray[i - 1])
        for i in range(1, len(values) - 1)
        if values[i - 1] < values[i] >= values[i + 1]
    ]
