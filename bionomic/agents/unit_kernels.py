"""The loops over a fleet's units that run in every step."""

import numpy as np

from bionomic.agents.units import Rows
from bionomic.base.arrays import Bools, Floats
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
        unit.cash += (
            unit.revenue - unit.cost - unit.tax - unit.fines - unit.quota_cost + unit.subsidy
        )
        for a in range(len(totals)):
            totals[a] += accounts[i, a]
            accounts[i, a] = 0
    return totals
