"""The steady states of given capacity and of free entry.

Each is solved for directly. Where limits bind, or where the outcome depends on the path to it, the
scenario is run to its steady state instead. NoSteadyState if neither finds one.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from bionomic.agents.behaviors.base import Behavior
from bionomic.agents.behaviors.fixed import Fixed
from bionomic.agents.behaviors.investment import Investment
from bionomic.agents.economics.fleet_settings import FleetSettings
from bionomic.agents.economics.steady import Outcome
from bionomic.analysis.solve.equilibria.describe import describe, stability
from bionomic.analysis.solve.equilibria.joint import joint_eigenvalues
from bionomic.analysis.solve.equilibria.open_access import open_access, seeks_profit
from bionomic.analysis.solve.equilibria.problem import Problem
from bionomic.analysis.solve.equilibria.steady_state import (
    SteadyState,
    deterministic_model,
    run_to_steady_state,
)
from bionomic.analysis.solve.repeating_year import repeating_year
from bionomic.base.errors import InputError, NoSteadyState

_HISTORY = (
    "Where sea and fleets end depends on their history; this is the end from the scenario's start."
)
_NOT_REACHED = (
    "No limit binds in this steady state, but a run from the scenario's start does not come to "
    "rest in it; use `run` to see."
)


def at_fixed(problem: Problem) -> dict[str, Any]:
    """The scenario's capacity, which limits may keep in port."""
    if problem.setup.calendar:
        return repeating_year(deterministic_model(problem, lambda _: Fixed()))
    solved = _within_limits(problem, lambda: problem.fishery.settle(problem.given))
    found = None
    if solved and not problem.may_be_held_back(solved):
        found = describe(problem, SteadyState.free(problem, solved))
        plain = not (found["other_steady_states"] or found["extinct"] or problem.retires)
        if plain or not found["stability"].startswith("stable"):
            return found
    steady = run_to_steady_state(problem, deterministic_model(problem, lambda _: Fixed()), solved)
    if steady:
        return _described(problem, steady, solved, found)
    return _unreached(problem, solved, "the scenario's efforts come to no rest under this regime")


def at_open_access(problem: Problem) -> dict[str, Any]:
    fleets = problem.setup.fleets.values()
    if not any(map(seeks_profit, fleets)):
        raise InputError("open access needs a fleet with a `cost` and a `price`")
    if problem.setup.calendar:
        return repeating_year(deterministic_model(problem, _entering)) | {"joint_stability": None}
    solved = _within_limits(problem, lambda: problem.fishery.settle(open_access(problem)))
    joint = joint_eigenvalues(problem, solved) if solved else None
    # A run circles an unstable focus, but from a saddle it goes on to rest elsewhere.
    circled = joint is not None and joint.imag[joint.real > 1e-9].any()
    has_history = any(f.behavior.invests for f in fleets) and problem.small and not circled
    steady, notes = SteadyState.free(problem, solved) if solved else None, []
    if not solved or has_history or problem.may_be_held_back(solved):
        stable = joint is not None and joint.real.max(initial=-1) < -1e-6
        model = deterministic_model(problem, _entering)
        steady = run_to_steady_state(problem, model, solved, stable)
    if not (steady or solved or any(fleet.wear for fleet in fleets)):
        slower = deterministic_model(problem, lambda fleet: _entering(fleet, gently=True))
        steady = run_to_steady_state(problem, slower)
        notes = ["At their own speed of entry the fleets do not settle here; slower ones do."]
    failure = "no open-access steady state was found: sea and fleets keep swinging or drifting"
    found = _described(problem, steady, solved) if steady else _unreached(problem, solved, failure)
    no_catch = found["catch"] < 1e-9 * problem.setup.unfished_biomass.sum()
    if not solved and found["extinct"] and no_catch:
        raise NoSteadyState(
            "no open-access steady state was found: the fleets wipe out "
            f"{', '.join(found['extinct'])} before profit is gone; use `run` to see"
        )
    found["notes"] += notes
    is_solved = steady is None or steady.outcome is solved
    found["joint_stability"] = stability(joint) if is_solved and joint is not None else None
    return found


def _entering(fleet: FleetSettings, gently: bool = False) -> Behavior:
    if not seeks_profit(fleet):
        return Fixed()
    return fleet.behavior if fleet.behavior.invests and not gently else Investment(rate=0.05)


def _within_limits(problem: Problem, solve: Callable[[], Outcome]) -> Outcome | None:
    """The steady state without limits, if there is one and it reaches none of them."""
    with suppress(NoSteadyState):
        if not problem.cuts(outcome := solve()):
            return outcome
    return None


def _unreached(problem: Problem, solved: Outcome | None, failure: str) -> dict[str, Any]:
    """Describe `solved` although the run came to no rest, or else raise the `failure`."""
    if solved is None:
        raise NoSteadyState(f"{failure}; use `run` to see")
    found = describe(problem, SteadyState.free(problem, solved))
    found["notes"].append(_NOT_REACHED)
    return found


def _described(
    problem: Problem,
    steady: SteadyState,
    solved: Outcome | None,
    of_solved: dict[str, Any] | None = None,
) -> dict[str, Any]:
    """Describe where the run ended. If that is at `solved`, `of_solved` may describe it already."""
    found = of_solved if of_solved and steady.outcome is solved else describe(problem, steady)
    rules = problem.long_run.rules
    keeps_history = (
        len(problem.long_run.limits.owned)
        or any(len(cap.fleets) > 1 for cap in rules.licenses)
        or (problem.retires and not rules.licenses)
    )
    if steady.outcome is solved:  # a quota that is slack here may bind on a larger stock
        unfished = problem.fishery.outcome(solved.deployments, problem.fishery.sea.unfished)
        keeps_history = bool(rules.catch_limits) and problem.cuts(unfished, quotas_only=True)
    if keeps_history or (solved and steady.outcome is not solved):
        found["notes"].append(_HISTORY)
    return found
