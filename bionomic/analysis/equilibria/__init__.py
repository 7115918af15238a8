"""Steady states of sea and fleets: under given effort, open access, the best effort, or a game."""

from typing import Any

from bionomic.agents.setup import Setup
from bionomic.analysis.equilibria import games, open_access, optimum
from bionomic.analysis.equilibria.describe import describe
from bionomic.analysis.equilibria.long_run import LongRun
from bionomic.base.errors import InputError, unknown

KINDS = ("fixed", "open-access", "msy", "mey", "nash")


def check_options(at: str, objective: str | None = None, proportional: bool = False) -> None:
    if at not in KINDS:
        raise InputError(unknown("equilibrium", at, KINDS))
    if objective is not None and at != "mey":
        raise InputError("an objective has a meaning only at mey")
    if objective not in (None, "rent", "net-value"):
        raise InputError(unknown("objective", objective, ["rent", "net-value"]))
    if proportional and at not in ("msy", "mey"):
        raise InputError("fleets can be held in proportion only at msy or mey")


def equilibrium(
    setup: Setup, at: str, objective: str | None = None, proportional: bool = False
) -> dict[str, Any]:
    """The steady state as plain data, or a SolverError that says why there is none."""
    check_options(at, objective, proportional)
    run = LongRun(setup)
    if at == "nash":
        return {"at": at, **games.nash(run)}
    if at == "fixed":
        deployments = open_access.fixed(run)
    elif at == "open-access":
        deployments = open_access.open_access(run)
    else:
        deployments = optimum.optimum(
            run, "catch" if at == "msy" else objective or "rent", proportional
        )
    return {"at": at, **describe(run, deployments)}
