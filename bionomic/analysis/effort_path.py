"""The effort of each fleet in each year that gives the most present value."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import minimize

from bionomic.agents.setup import Setup
from bionomic.analysis.equilibria.optimum import worth
from bionomic.base.arrays import Floats
from bionomic.base.errors import InputError, SolverError

_MOST_CHOICES = 1000
_NUDGE = 1e-7


class _Voyage:
    """The sea under a plan. A plan holds each year's efforts as shares of the most allowed."""

    def __init__(self, setup: Setup, objective: str, most: Floats) -> None:
        self._fishery, self._objective, self.most = setup.fishery(), objective, most
        self._fleets = setup.deployments(efforts=dict.fromkeys(setup.fleets, 1.0))
        self._start, self._discount = setup.first_state, 1 / (1 + setup.discount_rate)

    def _year(self, state: Floats, shares: Floats) -> Floats:
        """The next state, and after it the year's gain."""
        fleets = [
            one._replace(effort=one.effort * e)
            for one, e in zip(self._fleets, np.maximum(shares, 0) * self.most, strict=True)
        ]
        sea, gain = self._fishery.sea, 0.0
        for _ in range(sea.steps_per_year):
            now = self._fishery.outcome(fleets, state)
            gain += sea.dt * worth(self._fishery, fleets, now, self._objective)
            state = sea.step(state, now.mortality)[0]
        return np.append(state, gain)

    def sail(self, plan: Floats) -> tuple[Floats, Floats]:
        """The present value followed by each later year's stocks; and every year's first state."""
        states, value = [self._start], 0.0
        for year, shares in enumerate(plan):
            after = self._year(states[-1], shares)
            states.append(after[:-1])
            value += self._discount**year * after[-1]
        return np.concatenate([[value], *map(self.stocks, states[1:])]), np.array(states)

    def stocks(self, state: Floats) -> Floats:
        return self._fishery.sea.measures(state)[0]

    def slopes(self, plan: Floats) -> Floats:
        """The derivatives of `sail` by the plan: year by year if the state is small, else
        directly.
        """
        base, states = self.sail(plan)
        size, fleets = len(self._start), plan.shape[1]
        if size > plan.size:
            return (
                np.transpose(
                    [
                        self.sail(plan + _NUDGE * one.reshape(plan.shape))[0] - base
                        for one in np.eye(plan.size)
                    ]
                )
                / _NUDGE
            )
        to_stocks = np.transpose([self.stocks(one) for one in np.eye(size)])
        rows, carried = [np.zeros((1, plan.size))], np.zeros((size, plan.size))
        for year, shares in enumerate(plan):
            point = np.append(states[year], shares)
            nudges = _NUDGE * np.append(np.maximum(states[year], 1e-30), np.ones(fleets))
            here = self._year(states[year], shares)
            local = (
                np.transpose(
                    [self._year(*np.split(point + one, [size])) - here for one in np.diag(nudges)]
                )
                / nudges
            )
            moved = (local[:, :size] * (states[year] > 0)) @ carried
            moved[:, year * fleets : (year + 1) * fleets] += local[:, size:]
            carried = moved[:-1]
            rows[0] += self._discount**year * moved[-1]
            rows.append(to_stocks @ carried)
        return np.vstack(rows)


def best_path(
    setup: Setup,
    horizon: int,
    objective: str = "npv",
    most_effort: float | None = None,
    floors: Mapping[str, float] | None = None,
) -> dict[str, Any]:
    """From the scenario's start, leaving each stock at least as it was, and never under its floor.

    There are many local optima, so searches start from constant effort and from pulses.
    """
    if objective not in ("npv", "rent", "net-value"):
        raise InputError(
            f"an effort path maximizes the present value of rent or net-value, not {objective!r}"
        )
    if not 0 < horizon * len(setup.fleets) <= _MOST_CHOICES:
        raise InputError(f"years × fleets must lie from 1 to {_MOST_CHOICES}")
    given = np.array([setup.first_capacity(name) for name in setup.fleets])
    most = 4 * given if most_effort is None else np.full(len(given), float(most_effort))
    if not (np.isfinite(most) & (most > 0)).all() or not any(
        f.has_price for f in setup.fleets.values()
    ):
        raise InputError("an effort path needs prices, and a most effort above 0 for every fleet")
    voyage = _Voyage(setup, "net-value" if objective == "net-value" else "rent", most)
    constant = np.tile(np.minimum(given / most, 1), (horizon, 1))
    first, unfished = voyage.stocks(setup.first_state), voyage.stocks(setup.sea.unfished)
    least = np.tile(
        [(floors or {}).get(stock, 0.0) for stock in setup.sea.stocks] * unfished, (horizon, 1)
    )
    least[-1] = np.maximum(least[-1], first * (1 - 1e-6))
    bound = np.flatnonzero(least) + 1
    least = least[least > 0]
    as_given = voyage.sail(constant)[0][0]
    size = max(abs(as_given), abs(voyage.sail(constant / 2)[0][0])) / horizon or 1.0
    sail = lru_cache(1)(lambda x: voyage.sail(np.reshape(x, constant.shape))[0])
    slopes = lru_cache(1)(lambda x: voyage.slopes(np.reshape(x, constant.shape)))
    keeps = {
        "type": "ineq",
        "fun": lambda x: horizon * (sail(tuple(x))[bound] / least - 1),
        "jac": lambda x: horizon * slopes(tuple(x))[bound] / least[:, None],
    }
    pulses = (
        np.minimum(constant * n, 1) * (np.arange(horizon) % n == 0)[:, None]
        for n in range(2, min(horizon, 5) + 1)
    )
    searches = [
        minimize(
            lambda x: -sail(tuple(x))[0] / size,
            start.ravel(),
            jac=lambda x: -slopes(tuple(x))[0] / size,
            method="SLSQP",
            bounds=[(0, 1)] * start.size,
            constraints=keeps,
            options={"maxiter": 300, "ftol": 1e-6},
        )
        for start in (constant, *pulses)
    ]
    converged = [found for found in searches if found.success]
    if not converged:
        raise SolverError(
            "no search converged on a plan that restores the stocks and keeps their floors"
        )
    plan = min(converged, key=lambda found: found.fun).x.reshape(constant.shape)
    result, states = voyage.sail(plan)
    return {
        "objective": objective,
        "value": float(result[0]),
        "value_at_given_effort": float(as_given),
        "effort": dict(zip(setup.fleets, np.round(plan * most, 12).T.tolist(), strict=True)),
        "stocks": dict(
            zip(
                setup.sea.stocks,
                np.transpose([voyage.stocks(s) for s in states]).tolist(),
                strict=True,
            )
        ),
    }
