"""Finds the steps within which vessels would start or stop laying up.

Lay-up holds for a whole step. The midpoint rule's steps are long, so such a one is cut into months.
"""

import math

import numpy as np

from bionomic.agents.economics import capacity as at
from bionomic.agents.economics.capacity import run_end
from bionomic.agents.economics.earnings import INCOME, ITEMS, REVENUE, margin
from bionomic.agents.regulation.fishing import StepResult
from bionomic.agents.time_step import LAY_UP_STEPS
from bionomic.base.arrays import Floats, Ints
from bionomic.base.jit import kernel

_NOTABLE = 0.1
"""The share of a fleet's capacity from which the timing matters. Where vessels differ so much that
fewer turn in each step, those judged too early and too late cancel out."""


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
