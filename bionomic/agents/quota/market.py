"""The lease market: the shares that earn most within all limits, and the limits' shadow prices."""

import numpy as np

from bionomic.base.arrays import Floats
from bionomic.base.errors import SolverError
from bionomic.base.jit import kernel

_GAP = 1e-11
_TIE = 1e-12


def clear(
    wish: Floats, use: Floats, margin: Floats, escape: Floats, allowance: Floats
) -> tuple[Floats, Floats, Floats]:
    """Give each unit's share, the part of its catch that is over each limit, and the lease prices.

    Unit i may fish up to `wish[i]` of the step. Full time it earns `margin[i]` and uses
    `use[i, q]` of limit q. In place of holding quota it may pay `escape[i, q]` a unit (the value
    of discards, or the expected fine), which is infinite where there is no such way out.
    """
    bound = use.any(axis=1)
    if use.shape[1] == 1 and np.isinf(escape).all():
        share, price = _merit_order(wish, use[:, 0], margin, float(allowance[0]))
        return np.where(bound, share, wish), np.zeros_like(use), np.array([price])
    share, over, prices, gap = _mix_responses(wish * bound, use, margin, escape, allowance)
    if not gap < 1e-6:
        raise SolverError(f"the quota market did not clear: {gap:.1e} of its value is unsettled")
    return np.where(bound, share, wish), over, prices


def _merit_order(
    wish: Floats, use: Floats, margin: Floats, allowance: float
) -> tuple[Floats, float]:
    """One limit goes to the highest bids first."""
    if allowance == 0:
        return np.zeros(len(wish)), 0.0
    bid = np.divide(margin, use, out=np.zeros(len(use)), where=use > 0)
    demand = np.where(bid > 0, wish * use, 0)
    if demand.sum() <= allowance:
        return wish * (bid > 0), 0.0
    order = np.argsort(-bid)
    last = np.searchsorted(np.cumsum(demand[order]), allowance)
    price = float(bid[order[min(last, np.count_nonzero(bid > 0) - 1)]])
    ahead = bid > price * (1 + _TIE)
    level = ~ahead & (bid >= price * (1 - _TIE))
    ration = (allowance - demand[ahead].sum()) / max(demand[level].sum(), 1e-300)
    return wish * (ahead + level * min(max(ration, 0), 1)), price


@kernel
def _gain(i: int, prices: Floats, use: Floats, margin: Floats, escape: Floats) -> float:
    """What unit i keeps at these lease prices, taking the cheaper of quota and the way out."""
    gain = margin[i]
    for q in range(len(prices)):
        if use[i, q] > 0:
            gain -= min(prices[q], escape[i, q]) * use[i, q]
    return gain


@kernel
def _respond(
    prices: Floats, wish: Floats, use: Floats, margin: Floats, escape: Floats, demand: Floats
) -> float:
    """Fill in the demand for each quota at these prices, and give the value that it creates."""
    value = 0.0
    demand[:] = 0
    for i in range(len(wish)):
        if wish[i] > 0 and _gain(i, prices, use, margin, escape) > 0:
            value += wish[i] * margin[i]
            for q in range(len(prices)):
                if prices[q] > escape[i, q]:
                    value -= wish[i] * use[i, q] * escape[i, q]
                else:
                    demand[q] += wish[i] * use[i, q]
    return value


@kernel
def _mix_responses(
    wish: Floats, use: Floats, margin: Floats, escape: Floats, allowance: Floats
) -> tuple[Floats, Floats, Floats, float]:
    """Dantzig and Wolfe's method: find the best mixture of the fleet's responses to prices.

    The simplex method runs on one row for each limit and one for the mixture's weights, however
    many vessels there are. Equal vessels respond alike, so they share equally, which a general
    solver's corner solution would not give.
    """
    limits = len(allowance)
    size = limits + 1
    # Rows are scaled by the allowance. A limit of 0 is priced out from the start.
    floor, scale = np.zeros(limits), np.zeros(limits)
    for q in range(limits):
        if allowance[q] > 0:
            scale[q] = 1 / allowance[q]
        else:
            floor[q] = np.inf
    # The basis starts with every limit slack and every unit in port.
    inverse, weight, worth = np.eye(size), np.ones(size), np.zeros(size)
    is_response, responded_to = np.zeros(size, np.bool_), np.zeros((size, limits))
    dual, column, direction = np.zeros(size), np.zeros(size), np.zeros(size)
    prices, demand = np.zeros(limits), np.zeros(limits)
    top = _respond(floor, wish, use, margin, escape, demand)
    gap = 0.0
    for _ in range(2000 * size):
        slack = 0
        for c in range(size):
            dual[c] = 0
            for r in range(size):
                dual[c] += worth[r] * inverse[r, c]
            if c < limits and dual[c] < dual[slack]:
                slack = c
        for q in range(limits):
            prices[q] = max(dual[q] * scale[q], floor[q])
        frees_slack = dual[slack] < -_GAP * top
        column[:] = 0
        if frees_slack:
            column[slack], value = 1.0, 0.0
        else:
            value = _respond(prices, wish, use, margin, escape, demand)
            column[limits] = 1
            gap = value - dual[limits]
            for q in range(limits):
                column[q] = demand[q] * scale[q]
                gap -= dual[q] * column[q]
            if gap <= _GAP * top:
                break
        leaving, step = -1, np.inf
        for r in range(size):
            direction[r] = 0
            for c in range(size):
                direction[r] += inverse[r, c] * column[c]
            if direction[r] > 1e-10 and weight[r] / direction[r] < step:
                leaving, step = r, weight[r] / direction[r]
        if leaving < 0:
            break
        for c in range(size):
            inverse[leaving, c] /= direction[leaving]
        for r in range(size):
            if r != leaving:
                weight[r] = max(weight[r] - step * direction[r], 0.0)
                for c in range(size):
                    inverse[r, c] -= direction[r] * inverse[leaving, c]
        weight[leaving], worth[leaving], is_response[leaving] = step, value, not frees_slack
        for q in range(limits):
            responded_to[leaving, q] = prices[q]

    share, over = np.zeros(len(wish)), np.zeros(use.shape)
    for i in range(len(wish)):
        fished = 0.0
        for r in range(size):
            if is_response[r] and _gain(i, responded_to[r], use, margin, escape) > 0:
                fished += weight[r]
                for q in range(limits):
                    if responded_to[r, q] > escape[i, q] and use[i, q] > 0:
                        over[i, q] += weight[r]
        share[i] = wish[i] * min(fished, 1.0)
        for q in range(limits):
            over[i, q] /= max(fished, 1e-300)
    for q in range(limits):
        if not (allowance[q] > 0 and dual[q] > _GAP * top):
            prices[q] = 0
    return share, over, prices, gap / top if top > 0 else 0.0
