"""Ravensbeck, Hoff and Frost (2016): the best 40-year plans (figures 6 and 7)."""

import numpy as np
from scipy.optimize import minimize

from bionomic.agents.business import Business
from bionomic.analysis.equilibria.long_run import LongRun
from bionomic.analysis.equilibria.optimum import optimum
from bionomic.analysis.figures.style import label, new_figure, pen
from bionomic.analysis.reproduce.baltic import DAMAGE, MONEY
from bionomic.analysis.reproduce.findings import Findings
from bionomic.base.arrays import Floats
from bionomic.base.errors import SolverError
from bionomic.scenarios.study import Study

_YEARS, _MOST_VESSELS = 40, 400


class _Planner:
    """Yearly efforts from the state of most rent, which must be restored at the end."""

    def __init__(self) -> None:
        run = LongRun(Study.load("baltic", DAMAGE).base)
        best = optimum(run, "rent")
        self._sea, self._start = run.fishery.sea, run.fishery.settle(best).state
        self._fleets = run.businesses
        self._reach = np.array([one.selectivity[0] for one in best])
        self._value = self._reach * [fleet.price for fleet in self._fleets]
        self._cost = np.array([fleet.settings.cost for fleet in self._fleets])
        self.constant = np.tile([one.effort[0] for one in best], (_YEARS, 1))
        self.discount = (1 + run.setup.discount_rate) ** -np.arange(_YEARS)

    def states(self, plan: Floats) -> Floats:
        states = [self._start]
        for mortality in plan @ self._reach:
            states.append(self._sea.step(states[-1], mortality)[0])
        return np.array(states)

    def flows(self, plan: Floats) -> dict[str, Floats]:
        revenue = (plan @ self._value * self.states(plan)[:-1]).sum(axis=1)
        profit = revenue - plan @ self._cost
        damage = [sum(map(Business.damage, self._fleets, year)) for year in plan]
        return {"revenue": revenue, "profit": profit, "net value": profit - damage}

    def best(self, objective: str, periods: tuple[int, ...]) -> Floats:
        """The best of the local optima found from pulses that come once in each of `periods`."""
        scale = self.discount @ self.flows(self.constant)["profit"]

        def plan(x: Floats) -> Floats:
            return _MOST_VESSELS * np.clip(x, 0, 1).reshape(self.constant.shape)

        starts = (self.constant * n * (np.arange(_YEARS) % n == 0)[:, None] for n in periods)
        tries = [
            minimize(
                lambda x: -10 * self.discount @ self.flows(plan(x))[objective] / scale,
                start.ravel() / _MOST_VESSELS,
                method="SLSQP",
                bounds=[(0, 1)] * start.size,
                constraints={
                    "type": "ineq",
                    "fun": lambda x: self.states(plan(x))[-1] / self._start - 1,
                },
                options={"maxiter": 300, "ftol": 1e-7},
            )
            for start in starts
        ]
        if not any(one.success for one in tries):
            raise SolverError(f"the search for the plan of most {objective} did not converge")
        return plan(min((one for one in tries if one.success), key=lambda one: one.fun).x)


def reproduce() -> Findings:
    found, planner = Findings(), _Planner()
    plans = {6: planner.best("profit", (1, 2, 3, 4)), 7: planner.best("net value", (1,))}
    pulsed, careful, constant = (
        {key: planner.discount @ flow for key, flow in planner.flows(plan).items()}
        for plan in (*plans.values(), planner.constant)
    )
    found.compare("40 years of constant effort: present profit", None, constant["profit"])
    note = "pulses beat constant effort, as in the paper"
    found.compare("Plan of most profit: present profit", None, pulsed["profit"], note)
    found.compare("Plan of most net value: present net value", None, careful["net value"])
    note = "the paper says a little over 80; our damage is assumed"
    share = 100 * careful["profit"] / pulsed["profit"]
    found.compare("Plan of most net value: % of the most profit", 80, share, note)
    found.notes.append(
        "Figures 6-7 start from the steady state of most rent, and allow 400 vessels a fleet; the "
        "paper gives neither. The pulsed plan is the best that was found of many local optima."
    )
    for number, keys in ((6, ("revenue", "profit")), (7, ("profit", "net value"))):
        figure, (money, effort) = new_figure(2)
        for index, (key, fleet) in enumerate(zip(keys, ("passive", "trawl"), strict=True)):
            money.plot(planner.flows(plans[number])[key], label=key, **pen(index))
            effort.plot(plans[number][:, index], label=fleet, **pen(index + 2))
        label(money, f"The plan of most {keys[1]}", "year", MONEY).legend()
        label(effort, "Effort", "year", "vessels").legend()
        found.draw(f"figure-{number}", figure)
    return found
