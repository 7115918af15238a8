"""The loops over a fleet's units that run in every step. They take a `Rows`' cells and count."""

import numpy as np

from bionomic.agents import units as at
from bionomic.agents.units import ACCOUNTS, profits
from bionomic.base.arrays import Bools, Floats, Ints
from bionomic.base.jit import kernel
from bionomic.base.sums import combine


@kernel
def set_out(cells: Floats, count: int, season: float) -> None:
    """Every unit fishes as much as it plans to, within the season."""
    share, plan = cells[at.SHARE], cells[at.PLAN]
    for i in range(count):
        share[i] = min(plan[i], season)


@kernel
def _runs(cells: Floats, count: int, metiers: int) -> Ints:
    """Where each run of units on one métier starts, and the last ends. Loops over one vectorize."""
    if metiers == 1:
        return np.array([0, count], np.uint64)[: 1 + min(count, 1)]
    metier, edges, found = cells[at.METIER].view(np.int64), np.empty(count + 1, np.uint64), 0
    for i in range(count):
        edges[found] = i
        found += i == 0 or metier[i] != metier[i - 1]
    edges[found] = count
    return edges[: found + 1]


@kernel
def mortality(cells: Floats, count: int, selectivity: Floats, power: float, out: Floats) -> None:
    """Fill in the fishing mortality that the units cause on each component."""
    share, capacity, skill = cells[at.SHARE], cells[at.CAPACITY], cells[at.SKILL]
    metier, effective = cells[at.METIER].view(np.int64), np.zeros(len(selectivity))
    edges = _runs(cells, count, len(selectivity))
    for run in range(len(edges) - 1):
        effort = 0.0
        for i in range(edges[run], edges[run + 1]):
            effort += share[i] * capacity[i] * skill[i]
        effective[metier[edges[run]]] += effort * power
    combine(effective, selectivity, out)


@kernel
def settle(
    cells: Floats,
    count: int,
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
    metier, edges = cells[at.METIER].view(np.int64), _runs(cells, count, metiers)
    for run in range(len(edges) - 1):
        m = metier[edges[run]]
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

        spent, effort, effective = catch_cost[m], 0.0, 0.0
        for i in range(edges[run], edges[run + 1]):
            share, span = cells[at.SHARE, i], cells[at.CAPACITY, i] * dt
            catching = share * cells[at.SKILL, i] * power
            own_cost = cost * cells[at.COST_FACTOR, i] * (fixed_share + (1 - fixed_share) * share)
            own_cost += catching * spent
            cells[at.INCOME, i] = catching * (earned - taxed - fined - leased)
            cells[at.OUTLAY, i] = own_cost + share * (effort_tax - subsidy)

            cells[at.CAPACITY_YEARS, i] += span
            cells[at.EFFORT, i] += span * share
            cells[at.CATCH, i] += span * catching * caught
            cells[at.ILLEGAL, i] += span * catching * hidden
            cells[at.REVENUE, i] += span * catching * earned
            cells[at.COST, i] += span * own_cost
            cells[at.TAX, i] += span * (catching * taxed + share * effort_tax)
            cells[at.SUBSIDY, i] += span * share * subsidy
            cells[at.FINES, i] += span * catching * fined
            effort += span * share
            effective += span * catching

        metier_effort[m] += effort
        for k in range(stocks):
            sales[k] += effective * value[m, k] * price_factor[k]


@kernel
def grow(capacity: Floats, growth: Floats, wear: float, floor: float) -> None:
    for i in range(len(capacity)):
        capacity[i] = max(floor, capacity[i] * (1 + growth[i] - wear))


@kernel
def tally(caught: Floats, fishing: Floats, met: Floats, dt: float) -> None:
    for c in range(len(caught)):
        caught[c] += fishing[c] * met[c] * dt


@kernel
def close_books(cells: Floats, count: int, totals: Floats) -> None:
    """Move each unit's profit to its cash and its accounts to `totals`, which end with profit."""
    cash, profit, total = cells[at.CASH], profits(cells, count), 0.0
    for i in range(count):
        cash[i] += profit[i]
        total += profit[i]
    totals[-1] += total
    for a in range(len(ACCOUNTS)):
        account, total = cells[a], 0.0
        for i in range(count):
            total += account[i]
            account[i] = 0
        totals[a] += total
