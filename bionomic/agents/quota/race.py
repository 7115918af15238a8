"""The race for fish: all fish at once, and each limit closes when it is reached."""

import numpy as np

from bionomic.base.arrays import Floats, Ints
from bionomic.base.jit import kernel


@kernel
def race(
    wish: Floats, use: Floats, margin: Floats, escape: Floats, allowance: Floats, groups: Ints
) -> tuple[Floats, Floats]:
    """Give each unit's share of the step, and the part of its catch that is over each limit.

    The arguments are as for `market.clear`, but units `groups[g]` up to `groups[g + 1]` race for
    their own `allowance[g]`. A derby is one group; individual quota is a group for each owner.
    """
    units, limits = use.shape
    stops, over = np.ones(units), np.zeros((units, limits))
    left, pace, closes = np.empty(limits), np.empty(limits), np.empty(limits)
    for g in range(len(allowance)):
        members = range(groups[g], groups[g + 1])
        left[:] = allowance[g]
        closes[:] = np.inf
        now = 0.0
        for _ in range(limits):
            pace[:] = 0
            for i in members:
                if stops[i] == 1:
                    for q in range(limits):
                        pace[q] += wish[i] * use[i, q]
            first, wait = -1, 1 - now
            for q in range(limits):
                if closes[q] == np.inf and pace[q] > 0 and left[q] < wait * pace[q]:
                    first, wait = q, max(left[q], 0.0) / pace[q]
            if first < 0:
                break
            now += wait
            closes[first] = now
            for q in range(limits):
                left[q] -= pace[q] * wait
            for i in members:
                if stops[i] == 1 and use[i, first] > 0:
                    gain = margin[i]
                    for q in range(limits):
                        if closes[q] <= now and use[i, q] > 0:
                            gain -= escape[i, q] * use[i, q]
                    if gain <= 0 or escape[i, first] == np.inf:
                        stops[i] = now
        for i in members:
            for q in range(limits):
                if closes[q] < stops[i] and use[i, q] > 0:
                    over[i, q] = 1 - closes[q] / stops[i]
    return wish * stops, over
