"""The loops over a fleet's units that run in every step."""

import numpy as np
from numba.extending import register_jitable

from bionomic.agents.units import ACCOUNTS, Rows, profit
from bionomic.base.arrays import Bools, Floats
from bionomic.base.jit import kernel
from bionomic.base.sums import combine

register_jitable(profit)
_ACCOUNTS = len(ACCOUNTS)


@kernel
def set_out(rows: Rows, season: float) -> None:
    """Every unit fishes as much as it plans to, within the season."""
    for unit in rows:
        unit.share = min(unit.plan, season)


@kernel
def mortality(rows: Rows, selectivity: Floats, power: float, out: Floats) -> None:
    """Fill in the fishing mortality that the units cause on each component."""
    effective = np.zeros(len(selectivity))
    # Summing a run of one métier in a register spares each unit the wait for the last one's store.
    m, run = 0, 0.0
    for unit in rows:
        if unit.metier != m:
            effective[m] += run
            m, run = unit.metier, 0.0
        run += unit.share * unit.capacity * unit.skill * power
    effective[m] += run
    combine(effective, selectivity, out)


@kernel
def settle(
    rows: Rows,
    yields: Floats,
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
    catch, value = yields[0], yields[1]
    metiers, stocks = catch.shape
    per_effort = np.zeros((metiers, 7))
    for m in range(metiers):
        caught = earned = taxed = hidden = fined = leased = 0.0
        for k in range(stocks):
            caught += catch[m, k]
            earned += value[m, k] * price_factor[k]
            leased += catch[m, k] * lease_price[k]
            if evaded[k]:
                hidden += catch[m, k]
                fined += catch[m, k] * landing_charge[k]
            else:
                taxed += catch[m, k] * landing_charge[k]
        for n, amount in enumerate((caught, earned, taxed, hidden, fined, leased)):
            per_effort[m, n] = amount

    effective = per_effort[:, 6]
    for unit in rows:
        m, share = unit.metier, unit.share
        caught, earned, taxed = per_effort[m, 0], per_effort[m, 1], per_effort[m, 2]
        hidden, fined, leased = per_effort[m, 3], per_effort[m, 4], per_effort[m, 5]
        catching = share * unit.skill * power
        own_cost = cost * unit.cost_factor * (fixed_share + (1 - fixed_share) * share)
        own_cost += catching * catch_cost[m]
        unit.income = catching * (earned - taxed - fined - leased)
        unit.outlay = own_cost + share * (effort_tax - subsidy)

        span = unit.capacity * dt
        unit.capacity_years += span
        unit.effort += span * share
        unit.catch += span * catching * caught
        unit.illegal += span * catching * hidden
        unit.revenue += span * catching * earned
        unit.cost += span * own_cost
        unit.tax += span * (catching * taxed + share * effort_tax)
        unit.subsidy += span * share * subsidy
        unit.fines += span * catching * fined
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
def standing(rows: Rows) -> Floats:
    """Each unit's profit in the last step, per unit of capacity and year."""
    gains = np.empty(len(rows))
    for i in range(len(rows)):
        gains[i] = rows[i].income - rows[i].outlay
    return gains


@kernel
def close_books(rows: Rows, totals: Floats) -> None:
    """Move each unit's profit to its cash and its accounts to `totals`."""
    fields, sums = rows.view(np.float64), np.zeros(_ACCOUNTS)
    for i in range(len(rows)):
        rows[i].cash += profit(rows[i])
        first = np.uint64(i * (rows.itemsize // 8))
        for a in range(_ACCOUNTS):
            sums[a] += fields[first + np.uint64(a)]
            fields[first + np.uint64(a)] = 0
    for a in range(_ACCOUNTS):
        totals[a] += sums[a]
