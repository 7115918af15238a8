"""A run's steps by the midpoint rule: the biomass that they meet, and which are cut into parts.

The rule follows the stocks well in long steps, but lay-up and capacity change only between steps.
So a step is cut where those change much, at most into months.
"""

import math
from collections.abc import Sequence

import numpy as np

from bionomic.agents.economics import capacity as at
from bionomic.agents.economics.capacity import run_end
from bionomic.agents.economics.earnings import (
    CAPITAL,
    CREW_PAY,
    FIXED,
    INCOME,
    ITEMS,
    REVENUE,
    full_cost,
    margin,
)
from bionomic.agents.economics.stocks import Stocks
from bionomic.agents.fleets.fleet import Fleet
from bionomic.agents.fleets.harvest import fishing_mortality
from bionomic.agents.regulation.fishing import StepResult, allocate_effort
from bionomic.agents.regulation.office import QuotaOffice
from bionomic.agents.time_step import LAY_UP_STEPS
from bionomic.base.arrays import Floats, Ints
from bionomic.base.jit import kernel
from bionomic.ecosystem.base import Ecosystem

_TURNING = 0.1
"""The share of a fleet's capacity from which the timing of lay-up matters. Where vessels differ so
much that fewer turn in each step, those judged too early and too late cancel out."""
_CAPACITY_CHANGE = 0.02
"""The share by which a fleet may grow or shrink in a step."""
_PROFIT_LEAP = 0.15
"""From this change of profit over cost, the last step's entry and exit are no guide."""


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


class StepLength:
    """Judges each trial step of a run."""

    def __init__(self, fleets: Sequence[Fleet]) -> None:
        self._first_counts = [fleet.count or 1.0 for fleet in fleets]
        self._returns = [0.0] * len(fleets)
        """Each fleet's profit over its cost, in the last trial."""

    def parts(self, result: StepResult, last: StepResult | None, opening: Floats) -> int:
        """Into how many this one, from the `opening` biomass, must be cut."""
        harvest, needed = result.harvest, 1.0
        held_at_break_even = result.breaks_even and last and last.breaks_even
        path = opening, harvest.exploitable, harvest.after
        for n, step in enumerate(result.fleet_steps):
            fleet, rows = step.fleet, step.fleet.rows
            if not (fleet.lays_up or fleet.invests):
                continue
            earned = step.earnings.table, step.time.share
            turning, returns = _judge(rows.cells, rows.metier, *earned, *path)
            leap, self._returns[n] = abs(returns - self._returns[n]), returns
            turns = fleet.lays_up and turning > _TURNING and not held_at_break_even
            if turns or (fleet.invests and leap > _PROFIT_LEAP):
                needed = LAY_UP_STEPS
            # Measured against its first size, a fleet that fades away stops counting.
            change = abs(fleet.net_entry) / max(fleet.count, self._first_counts[n])
            needed = max(needed, change / _CAPACITY_CHANGE)
        return math.ceil(min(needed, LAY_UP_STEPS) * harvest.dt - 1e-9)


@kernel
def _judge(
    cells: Floats,
    metier: Ints,
    table: Floats,
    shares: Floats,
    opening: Floats,
    midpoint: Floats,
    closing: Floats,
) -> tuple[float, float]:
    """The share of capacity whose margin may change its sign as the stocks move in the step, and
    the fleet's profit over its full cost.

    `table` has the `Earnings` at the `midpoint`, and income is taken to follow the biomass.
    """
    stocks, first = len(midpoint), np.uint64(0)
    turning, capacity, profit, cost = 0.0, 1e-300, 0.0, 1e-300
    while first < len(metier):
        m, end, sales_swing = metier[first], run_end(metier, first, len(table)), 0.0
        for k in range(stocks):
            change = max(abs(opening[k] - midpoint[k]), abs(closing[k] - midpoint[k]))
            sales_swing += table[m, ITEMS + stocks + k] * change / (midpoint[k] + 1e-300)
        # A stock that is held at break-even moves by rounding alone.
        swing = table[m, INCOME] * (sales_swing / (table[m, REVENUE] + 1e-300) - 1e-6)
        for i in range(first, end):
            size, skill = cells[at.CAPACITY, i], cells[at.SKILL, i]
            gain = margin(table, m, skill, cells[at.COST_FACTOR, i])
            turning, capacity = turning + size * (abs(gain) < skill * swing), capacity + size
            profit += size * (shares[i] * gain - table[m, FIXED] - table[m, CAPITAL])
            cost += size * (full_cost(table, m) + table[m, CREW_PAY])
        first = end
    return turning / capacity, profit / cost
