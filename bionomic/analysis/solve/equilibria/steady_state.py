"""Steady states found by running the model: under limits, and wherever history matters."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.optimize import root

from bionomic.agents.behaviors.base import Behavior
from bionomic.agents.economics.fleet_settings import FleetSettings
from bionomic.agents.economics.steady import Deployment, Outcome
from bionomic.agents.policies.base import Policy
from bionomic.agents.policies.buy_back import VesselBuyBack
from bionomic.agents.rationing.long_run import LongRun
from bionomic.agents.setup import RecordSettings, Setup
from bionomic.agents.time_step import need_of
from bionomic.analysis.solve.equilibria.problem import WELL_WITHIN, Problem
from bionomic.base.arrays import Floats
from bionomic.base.errors import NoSteadyState

if TYPE_CHECKING:
    from bionomic.agents.model import FisheryModel

_CHECK_YEARS = 10
"""Between two checks of whether the run has settled."""
_LEAST_YEARS, _MOST_YEARS = 600, 3000
_MOST_CELL_YEARS = 200_000
"""Years times the size of the sea's state, between those bounds."""
_STEADY, _NEARLY_STEADY = 1e-9, 5e-3
"""The relative range within which stocks and capacities must stay."""
_SLOWING = 0.05
"""The most that they may still change in the last century, if they change ever less."""


class SteadyState(NamedTuple):
    outcome: Outcome
    lease_prices: dict[str, float]
    quota_costs: dict[str, float]
    """What each fleet pays a year for quota, less what its shares bring in."""
    drift: float = 0.0
    """A bound on the share by which stocks and capacities still change in a century."""

    @classmethod
    def free(cls, problem: Problem, outcome: Outcome) -> "SteadyState":
        """One that no limit touches."""
        limits = problem.long_run.limits
        return cls(outcome, {limits.quotas[q].label: 0.0 for q in limits.traded}, {})


def deterministic_model(
    problem: Problem, behavior_of: Callable[[FleetSettings], Behavior]
) -> "FisheryModel":
    """The scenario with average vessels, no chance, no creep, and its last policies for ever."""
    from bionomic.agents.model import FisheryModel

    fleets: dict[int, FleetSettings] = {}
    last = problem.setup.years - 1
    nothing = RecordSettings(vessels="none", sizes="none", zones="none")

    def deterministic(setup: Setup) -> Setup:
        for fleet in setup.fleets.values():
            if id(fleet) not in fleets:
                changes = {"behavior": behavior_of(fleet), "creep": 0.0}
                fleets[id(fleet)] = fleet.model_copy(update=changes)
        update = {
            "fleets": {name: fleets[id(fleet)] for name, fleet in setup.fleets.items()},
            "policies": [_lasting(one, last) for one in setup.policies if one.start <= last],
            "noise": None,
            "observation": setup.observation.model_copy(update={"cv": 0.0}),
            "record": nothing,
        }
        return setup.model_copy(update=update)

    timeline = {year: deterministic(one) for year, one in problem.timeline.items() if year <= last}
    needed = math.ceil(need_of(timeline.values()).steps / timeline[0].sea.steps_per_year)
    update = {"substeps": max(timeline[0].substep_count, needed), "midpoint_steps": None}
    timeline = {year: setup.model_copy(update=update) for year, setup in timeline.items()}
    return FisheryModel(timeline, vessel_class=None)


def _lasting(policy: Policy, last: int) -> Policy:
    if isinstance(policy, VesselBuyBack):
        return policy.model_copy(update={"end": policy.end and min(policy.end, last)})
    return policy.model_copy(update={"end": None}) if policy.in_force(last) else policy


def run_to_steady_state(
    problem: Problem, model: "FisheryModel", known: Outcome | None = None, stable: bool = False
) -> SteadyState | None:
    """Step the model until stocks and capacities stop changing; None if they keep swinging.

    `known` is a steady state that was solved for. It is given back as soon as the run nears it,
    which is sooner if it is `stable` and well within all limits.
    """
    unhindered = known is not None and not problem.may_be_held_back(known)
    draws_in = known is not None and stable and problem.slack(known).min(initial=1) > WELL_WITHIN
    near = 0.05 if draws_in and problem.plain_limits else 0.003
    policies = [policy for setup in model.timeline.values() for policy in setup.policies]
    dates = [year for policy in policies for year in (policy.start, policy.end) if year]
    while model.year <= max([*model.timeline, *dates]):
        model.step()
    selectivity = [one.economics.metiers.selectivity.max() for one in problem.given]
    # Changes are relative, except in stocks and capacities as small as this.
    scale = np.append(1e-4 * problem.setup.unfished_biomass, 1e-4 / np.maximum(selectivity, 1e-300))
    seen: list[list[float]] = []
    gaps: list[float] = []
    years = min(max(_MOST_CELL_YEARS // len(model.sea.state), _LEAST_YEARS), _MOST_YEARS)
    for _ in range(years // _CHECK_YEARS):
        for _ in range(_CHECK_YEARS):
            model.step()
            seen.append([*model.biomass.values(), *(fleet.capacity for fleet in model.fleets)])
        if known:
            gaps.append(_spread([*seen[-_CHECK_YEARS:], _summary(known)], 500 * scale))
            if gaps[-1] < near or (unhindered and _closing_in(gaps)):
                return SteadyState.free(problem, known)
        if _spread(seen[-_CHECK_YEARS:], scale) < _STEADY:
            return _final_state(problem, model)
        if len(seen) >= _LEAST_YEARS and _keeps_swinging(np.array(seen[-400:]), scale):
            return None
        may_stop_early = not problem.small and len(seen) >= 200
        if may_stop_early and _drift(seen, 200, scale) < _NEARLY_STEADY / 10:
            break
    drift = _drift(seen, 100, scale)
    if drift < _NEARLY_STEADY or (drift < _SLOWING and _slows_down(np.array(seen[-200:]), scale)):
        return _final_state(problem, model, max(drift, _NEARLY_STEADY))
    return None


def _drift(seen: list[list[float]], years: int, scale: Floats) -> float:
    """The relative range of the last years. What keeps shrinking, as a fleet that fades away does,
    never comes to rest by its own size, and so is measured against the most that it has been.
    """
    values = np.array(seen)
    last = values[-years:]
    fading = (np.diff(last, axis=0) <= 0).all(axis=0)
    return _spread(last.tolist(), np.where(fading, values.max(axis=0) - last[0], 0) + scale)


def _slows_down(seen: Floats, scale: Floats) -> bool:
    """Whether all that still moves goes one way, and less far in the second half than the first."""
    first, second = (np.ptp(half, axis=0) for half in np.split(seen, 2))
    one_way = np.abs(seen[-1] - seen[0]) > 0.9 * (first + second)
    moving = second > _NEARLY_STEADY * (seen.max(axis=0) + scale)
    return bool((one_way & (second < 0.9 * first))[moving].all())


def _keeps_swinging(seen: Floats, scale: Floats) -> bool:
    """Whether the second half goes over the same wide range as the first."""
    first, second, whole = (_spread(part.tolist(), scale) for part in (*np.split(seen, 2), seen))
    return min(first, second) > max(0.95 * whole, 2 * _NEARLY_STEADY)


def _closing_in(gaps: list[float]) -> bool:
    """Whether the gap shrinks at a rate that does not slacken, so that it will close."""
    if len(gaps) < 10:
        return False
    rates = -np.diff(np.log(gaps[-6:]))
    return bool(rates.min() > 2e-3 and rates[-1] > 0.98 * rates[0])


def _summary(outcome: Outcome) -> list[float]:
    return [*outcome.biomass, *(one.capacity.sum() for one in outcome.deployments)]


def _spread(rows: list[list[float]], scale: Floats) -> float:
    values = np.array(rows)
    return float((np.ptp(values, axis=0) / (values.max(axis=0) + scale + 1e-300)).max())


def _polished(long_run: LongRun, deployments: list[Deployment]) -> Outcome:
    """The steady state of this capacity. Under races alone, fleets are scaled to break even."""
    settings = [one.economics.settings for one in deployments]
    free = [i for i, own in enumerate(settings) if own.behavior.invests and not own.wear]

    def settled(scales: Floats) -> Outcome:
        scaled = [one._replace(time=None) for one in deployments]
        for i, scale in zip(free, scales, strict=False):
            scaled[i] = scaled[i]._replace(capacity=scaled[i].capacity * abs(scale))
        return long_run.settle(scaled)

    def losses(scales: Floats) -> list[float]:
        outcome = settled(scales)
        flows = (outcome.total(i, "income", "outlay") for i in free)
        return [(outlay - income) / (abs(outlay) or 1.0) for income, outlay in flows]

    if free and len(long_run.limits.raced) == long_run.limits.count and not long_run.rules.licenses:
        options = {"maxfev": 10 + 3 * len(free), "eps": 1e-10}
        found = root(losses, np.ones(len(free)), options=options)
        if np.abs(found.fun).max() < 1e-8 and np.abs(found.x - 1).max() < 0.02:
            return settled(found.x)
    return settled(np.zeros(0))


def _with_effort(one: Deployment, effort: float) -> Deployment:
    """With its time at sea scaled to give this effort."""
    time = one.time_at_sea()
    if (present := one.effort.sum()) > 0:
        share = time.share * effort / present
    else:
        share = np.full(len(one.capacity), effort / max(one.capacity.sum(), 1e-300))
    return one._replace(time=replace(time, share=share, allowed=np.maximum(time.allowed, share)))


def _final_state(problem: Problem, model: "FisheryModel", drift: float = 0) -> SteadyState | None:
    assert model.last_step is not None
    deployments = [
        Deployment(fleet.economics, fleet.rows["capacity"].copy(), time=time)
        for fleet, time in zip(model.fleets, model.last_step.times, strict=True)
    ]
    in_last_step = [one.effort.sum() for one in deployments]
    efforts = [in_last_step, [fleet.last_year["effort"] for fleet in model.fleets]]
    if model.sea.cycle > 1:  # the stock thins in the course of each year, so effort may rise
        pairs = zip(deployments, efforts[1], strict=True)
        deployments = [_with_effort(one, yearly) for one, yearly in pairs]
    elif deployments and _spread(efforts, np.max(efforts) / 100) > 0.02:
        return None  # fleets go in and out of port within the year
    state, sea = model.sea.state, problem.fishery.sea
    if len(state) == len(sea.stocks):  # a stock that fades away for ever is gone
        state = state * (state > 1e-12 * sea.unfished)
    outcome = problem.fishery.outcome(deployments, state)
    if model.sea.cycle > 1:  # at an even pace, that effort would catch a little more or less
        for index, fleet in enumerate(model.fleets):
            if (catch := outcome.total(index, "catch")[0]) > 0:
                effort = efforts[1][index] * fleet.last_year["catch"] / catch
                deployments[index] = _with_effort(deployments[index], effort)
        outcome = problem.fishery.outcome(deployments, state)
    if drift:  # solve for the sea under this capacity, so that limits are kept exactly
        held = {fleet.name: model.quota.fleet_shares(fleet) for fleet in model.fleets}
        with suppress(NoSteadyState):
            solved = _polished(problem.long_run.holding(held), deployments)
            outcome = solved if np.allclose(solved.biomass, outcome.biomass, rtol=0.01) else outcome
    limits, books = model.quota.limits, model.quota.books
    prices = {limits.quotas[q].label: books[q].mean_price for q in limits.traded}
    costs = {fleet.name: fleet.last_year["quota_cost"] for fleet in model.fleets}
    return SteadyState(outcome, prices, costs, drift)
