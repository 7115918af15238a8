"""A run's steps by the midpoint rule: the biomass that they meet, and which are cut into parts.

Lay-up holds for a whole step, and these steps are long. So one within which vessels would start or
stop laying up is cut into months.
"""

import math
from collections.abc import Sequence

import numpy as np

from bionomic.agents.economics import capacity as at
from bionomic.agents.economics.capacity import run_end
from bionomic.agents.economics.earnings import INCOME, ITEMS, REVENUE, margin
from bionomic.agents.economics.stocks import Stocks
from bionomic.agents.fleets.fleet import Fleet
from bionomic.agents.fleets.harvest import fishing_mortality
from bionomic.agents.regulation.fishing import StepResult, allocate_effort
from bionomic.agents.regulation.office import QuotaOffice
from bionomic.agents.time_step import LAY_UP_STEPS
from bionomic.base.arrays import Floats, Ints
from bionomic.base.jit import kernel
from bionomic.ecosystem.base import Ecosystem

_NOTABLE = 0.1
"""The share of a fleet's capacity from which the timing matters. Where vessels differ so much that
fewer turn in each step, those judged too early and too late cancel out."""


def allocate_at_midpoint(
    fleets: Sequence[Fleet],
    sea: Ecosystem,
    stocks: Stocks,
    office: QuotaOffice,
    last: StepResult | None,
    new_year: bool,
) -> StepResult:
    """`allocate_effort` on the biomass halfway through the step.

    That is foreseen from the last step's fishing, which keeps the rule of the second order. Catch
    is then in proportion to effort, so that a quota is filled in one try. A new year brings new
    plans, which are used instead unless fleets are being cut short.
    """
    conditions, was_cut = sea.present_conditions, last is not None and last.cut_short
    if last and (was_cut or not new_year):
        mortality = last.harvest.mortality
    else:
        planned = [fleet.desired_time() for fleet in fleets]
        mortality, _, conditions = fishing_mortality(sea, stocks, fleets, planned)
    midpoint = sea.midpoint(sea.state, mortality, conditions)
    result = allocate_effort(fleets, sea, stocks, office, last, midpoint=midpoint)
    if new_year and result.cut_short != was_cut:  # a rule has begun or ended, so F has leapt
        midpoint = sea.midpoint(sea.state, result.harvest.mortality, result.harvest.conditions)
        result = allocate_effort(fleets, sea, stocks, office, last, midpoint=midpoint)
    return result


def parts_for_lay_up(result: StepResult, opening: Floats) -> int:
    """Into how many a trial step by the midpoint rule, from this biomass, must be cut."""
    harvest = result.harvest
    path = opening, harvest.exploitable, harvest.after
    for step in result.fleet_steps:
        if step.fleet.lays_up:
            rows = step.fleet.rows
            if _turning_share(rows.cells, rows.metier, step.earnings.table, *path) > _NOTABLE:
                return math.ceil(LAY_UP_STEPS * harvest.dt - 1e-9)
    return 1


@kernel
def _turning_share(
    cells: Floats, metier: Ints, table: Floats, opening: Floats, midpoint: Floats, closing: Floats
) -> float:
    """The share of capacity whose margin may change its sign as the stocks move in the step.

    `table` has the `Earnings` at the `midpoint`, and income is taken to follow the biomass.
    """
    stocks, first, turning, capacity = len(midpoint), np.uint64(0), 0.0, 1e-300
    while first < len(metier):
        m, end, sales_swing = metier[first], run_end(metier, first, len(table)), 0.0
        for k in range(stocks):
            change = max(abs(opening[k] - midpoint[k]), abs(closing[k] - midpoint[k]))
            sales_swing += table[m, ITEMS + stocks + k] * change / (midpoint[k] + 1e-300)
        # A stock that is held at break-even moves by rounding alone.
        swing = table[m, INCOME] * (sales_swing / (table[m, REVENUE] + 1e-300) - 1e-6)
        for i in range(first, end):
            skill = cells[at.SKILL, i]
            turns = abs(margin(table, m, skill, cells[at.COST_FACTOR, i])) < skill * swing
            turning += cells[at.CAPACITY, i] * turns
            capacity += cells[at.CAPACITY, i]
        first = end
    return turning / capacity
