"""Economics from what people know: today's catch, effort and ratio of cost to revenue."""

from typing import Any

import numpy as np

from bionomic.agents.setup import Setup
from bionomic.base.errors import Fault, InputError
from bionomic.scenarios.keys import join


def catchabilities(setup: Setup) -> dict[str, Any]:
    """Changes that replace each `catch` by the catchability that gives it in year 0."""
    changes: dict[str, Any] = {}
    faults = []
    known = [name for name, fleet in setup.fleets.items() if fleet.catch is not None]
    if known and setup.start is not None:
        problem = "cannot stand beside a fleet's `catch`, which is today's at a known stock"
        raise InputError([Fault("start", problem)])
    sea = setup.sea
    for one in setup.deployments() if known else []:
        name, catch = one.business.name, one.business.settings.catch
        if catch is None:
            continue
        within_reach = one.effort @ one.business.yields(sea.biomass(sea.state)).catch
        reach = dict(zip(sea.stocks, within_reach.tolist(), strict=True))
        amounts = catch if isinstance(catch, dict) else {"": catch}
        reach[""] = float(within_reach.sum())
        if any(reach[stock] == 0 for stock in amounts):
            problem = "needs `effort` above 0, and fish within reach in year 0"
            faults.append(Fault(join("fleets", name, "catch"), problem))
            continue
        derived = {stock: amount / reach[stock] for stock, amount in amounts.items()}
        changes[join("fleets", name, "catch")] = None
        changes[join("fleets", name, "catchability")] = derived.get("", derived)
    if faults:
        raise InputError(faults)
    return changes


def costs(setup: Setup) -> dict[str, Any]:
    """Changes that give `cost` from `cost_ratio`, or else from the register's mean."""
    changes: dict[str, Any] = {}
    for name, register in setup.registers.items():
        if register.cost is not None and "cost" not in setup.fleets[name].model_fields_set:
            changes[join("fleets", name, "cost")] = float(register.cost.mean())
    if not any(fleet.cost_ratio for fleet in setup.fleets.values()):
        return changes
    deployments = setup.deployments()
    today = setup.fishery().outcome(deployments, setup.first_state)
    for one, earnings in zip(deployments, today.earnings, strict=True):
        if ratio := one.business.settings.cost_ratio:
            key = join("fleets", one.business.name)
            cost = float(np.mean(ratio * earnings.revenue - earnings.cost))
            if cost <= 0:
                problem = (
                    "gives no cost: the fleet earns nothing in year 0, or `unit_cost` takes it all"
                )
                raise InputError([Fault(f"{key}.cost_ratio", problem)])
            changes |= {f"{key}.cost_ratio": None, f"{key}.cost": cost}
    return changes
