"""The loops over a fleet's units that run in every step."""

from typing import Any

import numpy as np

from bionomic.agents.units import Rows
from bionomic.base.arrays import Bools, Floats, Ints
from bionomic.base.jit import kernel


@kernel
def set_out(rows: Rows, season: float) -> None:
    """Every unit fishes as much as it plans to, within the season."""
    for unit in rows:
        unit.share = min(unit.plan, season)


@kernel
def mortality(rows: Rows, selectivity: Floats, power: float) -> Floats:
    """The fishing mortality that the units cause on each component."""
    effective = np.zeros(len(selectivity))
    for unit in rows:
        effective[unit.metier] += unit.share * unit.capacity * unit.skill
    total = np.zeros(selectivity.shape[1])
    for m in range(len(selectivity)):
        effort, reach = effective[m] * power, selectivity[m]
        if effort > 0:
            for c in range(len(total)):
                total[c] += effort * reach[c]
    return total


@kernel
def settle(
    rows: Rows,
    catch: Floats,
    value: Floats,
    catch_cost: Floats,
    price_factor: Floats,
    landing_charge: Floats,
    evaded: Bools,
    lease_price: Floats,
    power: float,
    cost: float,
    fixed_share: float,
    effort_tax: float,
    subsidy: float,
    dt: float,
    metier_effort: Floats,
    sales: Floats,
) -> None:
    """Book a step as if all catch were landed, and note what it means for decisions.

    Decisions charge all catch at the expected lease price, owned quota too: otherwise entry
    would go on until the rent is gone. They also use the share as fished, so idle capacity loses.
    """
    metiers, stocks = catch.shape
    per_effort = np.zeros((6, metiers))
    caught, earned, taxed = per_effort[0], per_effort[1], per_effort[2]
    hidden, fined, leased = per_effort[3], per_effort[4], per_effort[5]
    for m in range(metiers):
        for k in range(stocks):
            caught[m] += catch[m, k]
            earned[m] += value[m, k] * price_factor[k]
            leased[m] += catch[m, k] * lease_price[k]
            if evaded[k]:
                hidden[m] += catch[m, k]
                fined[m] += catch[m, k] * landing_charge[k]
            else:
                taxed[m] += catch[m, k] * landing_charge[k]

    effective = np.zeros(metiers)
    for unit in rows:
        m, share = unit.metier, unit.share
        catching = share * unit.skill * power
        own_cost = cost * unit.cost_factor * (fixed_share + (1 - fixed_share) * share)
        own_cost += catching * catch_cost[m]
        unit.income = catching * (earned[m] - taxed[m] - fined[m] - leased[m])
        unit.outlay = own_cost + share * (effort_tax - subsidy)

        span = unit.capacity * dt
        unit.capacity_years += span
        unit.effort += span * share
        unit.catch += span * catching * caught[m]
        unit.illegal += span * catching * hidden[m]
        unit.revenue += span * catching * earned[m]
        unit.cost += span * own_cost
        unit.tax += span * (catching * taxed[m] + share * effort_tax)
        unit.subsidy += span * share * subsidy
        unit.fines += span * catching * fined[m]
        metier_effort[m] += span * share
        effective[m] += span * catching

    for m in range(metiers):
        for k in range(stocks):
            sales[k] += effective[m] * value[m, k] * price_factor[k]


@kernel
def grow(rows: Rows, growth: Floats, wear: float, floor: float) -> None:
    for i in range(len(rows)):
        rows[i].capacity = max(floor, rows[i].capacity * (1 + growth[i] - wear))


@kernel
def tally(caught: Floats, fishing: Floats, met: Floats, dt: float) -> None:
    for c in range(len(caught)):
        caught[c] += fishing[c] * met[c] * dt


@kernel
def close_books(rows: Rows, accounts: Floats) -> Floats:
    """Move each unit's profit to its cash, clear its accounts, and return their totals."""
    totals = np.zeros(accounts.shape[1])
    for i in range(len(rows)):
        unit = rows[i]
        unit.cash += _profit(unit)
        for a in range(len(totals)):
            totals[a] += accounts[i, a]
            accounts[i, a] = 0
    return totals


@kernel
def _profit(unit: Any) -> float:
    return unit.revenue - unit.cost - unit.tax - unit.fines - unit.quota_cost + unit.subsidy


YEAR_OF = (
    "cost_factor",
    "skill",
    "effort",
    "catch",
    "revenue",
    "cost",
    "quota_cost",
    "profit",
    "cash",
)


@kernel
def year_of(rows: Rows) -> tuple[Ints, Floats]:
    """Each unit's number and métier, and its `YEAR_OF`. Entrants yet to fish are left out."""
    labels, values = np.empty((2, len(rows)), np.int64), np.empty((len(YEAR_OF), len(rows)))
    n = 0
    for unit in rows:
        if unit.capacity_years > 0 or unit.subsidy > 0:
            labels[0, n], labels[1, n] = unit.number, unit.metier
            values[0, n], values[1, n], values[2, n] = unit.cost_factor, unit.skill, unit.effort
            values[3, n], values[4, n], values[5, n] = unit.catch, unit.revenue, unit.cost
            values[6, n], values[7, n] = unit.quota_cost, _profit(unit)
            values[8, n] = unit.cash + _profit(unit)
            n += 1
    return labels[:, :n], values[:, :n]
