"""Loops over the holders of individual quota, which run for each fleet in every step.

`cells` and `metier` are a `CapacityRows`', and `use` is that of a unit of capacity at full time,
by métier and limit.
"""

import numpy as np

from bionomic.agents.economics import capacity as at
from bionomic.base.arrays import Bools, Floats, Ints
from bionomic.base.jit import kernel

_FULL = 2e-4
"""A limit with less than this share left is full. On a size spectrum it gets no fuller."""
_OFFERS = 12
"""How many times a year the quota of vessels in port is offered to newcomers."""


@kernel
def reissue(
    cells: Floats,
    metier: Ints,
    numbers: Ints,
    use: Floats,
    q: int,
    stated: Floats,
    total: float,
    before: Floats,
    shares: Floats,
) -> None:
    """Fill in the `shares` of limit `q` by vessel number, as `QuotaBook.reissue` describes.

    `stated` has those of a register, which may give a vessel none.
    """
    first, held, planned = len(metier) - len(numbers), 0.0, 0.0
    for i, number in enumerate(numbers):
        plan = use[metier[first + i], q] * cells[at.SKILL, first + i]
        if plan > 0 and number < len(before) and before[number] > 0:
            shares[number] = before[number]
            held, planned = held + before[number], planned + plan
    per_plan, issued = held / planned if held > 0 else 1.0, held
    for i, number in enumerate(numbers):
        plan = use[metier[first + i], q] * cells[at.SKILL, first + i]
        left_out = held > 0 and number < len(stated) and not stated[number] > 0
        if plan > 0 and shares[number] == 0 and not left_out:
            shares[number] = plan * per_plan
            issued += shares[number]
    for number in numbers:
        shares[number] *= total / (issued or 1.0)


@kernel
def find_room(
    cells: Floats,
    metier: Ints,
    season: Floats,
    at_sea: Floats,
    use: Floats,
    columns: Ints,
    held: Floats,
    used: Floats,
    unworn: float,
    vessel_size: float,
    waiting: float,
    dt: float,
    in_season: Floats,
    unused: Floats,
    closed: Bools,
) -> bool:
    """Fill in the fields of `UnusedQuota`, for the limits in `columns`, of which the fleet has
    `held` so much. Gives whether it catches any of them. A continuous fleet has no `vessel_size`.
    Of a fleet of vessels, a fraction of a newcomer may be `waiting` from earlier steps.

    Newcomers never use up the quota that lies idle, since the vessels in port keep their shares.
    So it lets them in at a rate, or else their number would depend on the length of a step.
    """
    catches = False
    for j, q in enumerate(columns):
        planned = in_port = most = 0.0
        for i in range(len(metier)):
            plan = cells[at.CAPACITY, i] * season[i] * cells[at.SKILL, i] * use[metier[i], q]
            planned, in_port = planned + plan, in_port + plan * (at_sea[i] == 0)
        left = held[j] - used[q] if held[j] - used[q] >= _FULL * held[j] else 0.0
        idle = min(left, in_port)
        unused[j] = max(held[j] * (1 - 1e-9) - planned * unworn, left - idle)
        for m in range(len(use)):
            in_season[m, j] = use[m, q] * season[m]
            most, catches = max(most, in_season[m, j]), catches or use[m, q] != 0
        if vessel_size:  # the last to come in may find less than it could catch
            one = max(most * vessel_size, 1e-100)
            unused[j] = np.ceil(unused[j] / one) * one
        if idle > 0:
            unused[j] += idle * _OFFERS * dt + waiting * most * vessel_size
        for m in range(len(use)):
            closed[m] |= in_season[m, j] > 0 and unused[j] <= 0
    return catches
