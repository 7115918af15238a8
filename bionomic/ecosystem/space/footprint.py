"""Footprints: the shares of a métier's days by zone, chosen by a logit model.

Arrays have a row for each métier and a column for each zone; `spread` has a number for each métier.
"""

import math

import numpy as np

from bionomic.base.arrays import Bools, Floats
from bionomic.base.jit import kernel


@kernel
def wanted(area: Floats, gross: Floats, net: Floats, is_open: Bools, spread: Floats) -> Floats:
    """Shares in proportion to area × exp(net / (spread × mean gross)), over the open zones.

    `gross` is revenue per unit of effort, and `net` what is left of it after charges and travel.
    A métier with no open zone has no days.
    """
    shares = np.empty(is_open.shape)
    for m in range(len(shares)):
        room, revenue, best, total = 0.0, 0.0, -1e300, 0.0
        for z in range(len(area)):
            if is_open[m, z]:
                room, revenue = room + area[z], revenue + area[z] * gross[m, z]
                best = max(best, net[m, z])
        scale = max(spread[m] * revenue / max(room, 1e-300), 1e-300)
        for z in range(len(area)):
            behind = min((best - net[m, z]) / scale, 200.0)
            shares[m, z] = area[z] * math.exp(-behind) if is_open[m, z] else 0.0
        for z in range(len(area)):
            total += shares[m, z]
        for z in range(len(area)):
            shares[m, z] /= max(total, 1e-300)
    return shares


@kernel
def adjustment(spread: Floats, catches: Bools, depletion: Floats) -> Floats:
    """How far each métier goes toward its goal, so that fleets do not swing from cell to cell.

    `depletion` is Δt × each stock's largest local fishing mortality. It counts for the métiers
    that `catches` has for that stock.
    """
    shares = np.empty(len(spread))
    for m in range(len(spread)):
        most = spread[m]
        for k in range(len(depletion)):
            most = max(most, catches[m, k] * depletion[k])
        shares[m] = spread[m] / most
    return shares


@kernel
def moved(footprint: Floats, goal: Floats, is_open: Bools, adjustment: Floats) -> Floats:
    """The days that were spent in zones now closed go at once where they are wanted. The footprint
    then goes its `adjustment` of the way to the goal.
    """
    shares = np.empty(is_open.shape)
    for m in range(len(shares)):
        kept = 0.0
        for z in range(is_open.shape[1]):
            kept += footprint[m, z] * is_open[m, z]
        freed, share = max(1 - kept, 0.0), adjustment[m]
        for z in range(is_open.shape[1]):
            now = footprint[m, z] * is_open[m, z] + freed * goal[m, z]
            shares[m, z] = now + share * (goal[m, z] - now)
    return shares
