"""The lease market: the fishing that earns most within all limits, and their shadow prices."""

import numpy as np

from bionomic.agents.rationing.responses import TIE, Bidders, best_mixture, blend, gains_at, respond
from bionomic.base.arrays import Bools, Floats
from bionomic.base.jit import kernel

_FEW = 4096  # bidders that are solved for all at once
_SAMPLED = 7  # of more, one in so many gives a first guess at the prices


def clear(bidders: Bidders, allowance: Floats) -> tuple[Floats, Floats, Floats]:
    """Solve the linear program of `best_mixture` for an `allowance` (limits,).

    Give how much each bidder fishes (bidders,), the part of that which is over each limit (limits,
    bidders), and the prices (limits,).
    """
    fished, over, prices = _solve(bidders, allowance)
    if over.any():
        _share_evasion(fished, over, bidders)
    return fished, over, prices


@kernel
def bid(
    desired: Floats, capacity: Floats, margin: Floats, offered: Floats, gain: Floats, use: Floats
) -> None:
    """Fill in the last three, as `Bidders` has them. `use` comes in per unit of capacity.

    Those who use no quota offer nothing. Losers bid a tiny positive amount, which keeps their
    order: the least loss per tonne first.
    """
    all_gains = all_use = 0.0
    for i in range(len(gain)):
        own_use = 0.0
        for q in range(len(use)):
            use[q, i] *= capacity[i]
            own_use += use[q, i]
        gain[i], offered[i] = margin[i] * capacity[i], own_use
        all_gains, all_use = all_gains + abs(gain[i]), all_use + own_use
    scale = all_gains / all_use or 1.0
    for i in range(len(gain)):
        own_use, offered[i] = offered[i], desired[i] * (offered[i] > 0)
        if gain[i] <= 0 and offered[i] > 0:
            gain[i] = 1e-7 * scale * own_use / (1 - gain[i] / own_use / scale)


def shadow_prices(bidders: Bidders, allowance: Floats) -> Floats:
    """The prices alone. Limits that even all desired fishing would not reach are left out."""
    prices, exceeded = np.zeros(len(allowance)), bidders.use.dot(bidders.desired) > allowance
    if (count := np.count_nonzero(exceeded)) < len(allowance):
        if count:
            use, cost = bidders.use[exceeded], bidders.over_quota_cost[exceeded]
            own = bidders._replace(use=use, over_quota_cost=cost)
            prices[exceeded] = shadow_prices(own, allowance[exceeded])
        return prices
    if len(bidders.desired) > _FEW:
        return _solve(bidders, allowance)[2]
    return best_mixture(bidders, allowance).prices


def _share_evasion(fished: Floats, over: Floats, bidders: Bidders) -> None:
    """Bidders with the same over-quota cost go over alike, or else rounding would pick some."""
    for q in np.flatnonzero(over.any(axis=1)):
        caught = fished * bidders.use[q]
        # Only those who pay the highest such cost can be indifferent between it and leasing.
        dearest = bidders.over_quota_cost[q, over[q] > 0].max()
        alike = (np.abs(bidders.over_quota_cost[q] - dearest) <= TIE * dearest) & (caught > 0)
        if alike.any():
            over[q, alike] = np.average(over[q, alike], weights=caught[alike])


def _solve(bidders: Bidders, allowance: Floats) -> tuple[Floats, Floats, Floats]:
    """In a large fleet a sample gives a guess at the prices. Only the bidders whose bids are near
    that guess are then solved for, and all others bid as one.
    """
    if len(bidders.desired) > _FEW:
        sample = Bidders(*(column[..., ::_SAMPLED].copy() for column in bidders))
        part = sample.use @ sample.desired / np.maximum(bidders.use @ bidders.desired, 1e-300)
        guess = np.where(allowance > 0, shadow_prices(sample, allowance * part), np.inf)
        gains, certainty = _certainty(guess, bidders)
        ranked = np.sort(certainty[:: _SAMPLED**2])
        for doubted in np.minimum(np.array([0.02, 0.06]) * len(allowance), 0.5):
            # Rounding must not part equal units, or only some of them would share the quota.
            near = certainty <= ranked[int(doubted * len(ranked))] + 1e3 * TIE
            if found := _solve_near(near, guess, gains > 0, bidders, allowance):
                return found
    return _solve_at_once(bidders, allowance)


def _solve_at_once(bidders: Bidders, allowance: Floats) -> tuple[Floats, Floats, Floats]:
    mixture = best_mixture(bidders, allowance)
    return *blend(mixture, bidders), mixture.prices


def _certainty(prices: Floats, bidders: Bidders) -> tuple[Floats, Floats]:
    """Each bidder's gain, and about the share by which prices must change to alter its choice."""
    gains = gains_at(prices, bidders)
    with np.errstate(divide="ignore", invalid="ignore"):
        certainty = np.abs(gains / bidders.margin)
        for price, over_quota_cost in zip(prices, bidders.over_quota_cost, strict=True):
            if over_quota_cost.min() < np.inf:
                certainty = np.fmin(certainty, np.abs(over_quota_cost / price - 1))
    return gains, np.where((bidders.desired > 0) & (bidders.margin > 0), certainty, np.inf)


def _solve_near(
    near: Bools, guess: Floats, fishing: Bools, bidders: Bidders, allowance: Floats
) -> tuple[Floats, Floats, Floats] | None:
    """Clear as if all other bidders kept their response to `guess`. None if one would not."""
    far, places = bidders._replace(desired=bidders.desired * ~near), np.flatnonzero(near)
    demand, gains = np.empty(len(guess)), np.empty(len(near))
    value = respond(guess, *far, gains, demand)
    must_stop = np.full((len(guess), 1), np.inf)
    as_one = Bidders(np.ones(1), np.array([value]), demand[:, None], must_stop)
    pairs = zip(bidders, as_one, strict=True)
    few = Bidders(*(np.concatenate((own.take(places, -1), one), -1) for own, one in pairs))
    own_fished, own_over, prices = _solve_at_once(few, allowance)

    found, fished = np.where(allowance > 0, prices, np.inf), far.desired * fishing
    if (fished != far.desired * (gains_at(found, far) > 0)).any():
        return None
    over = np.zeros(far.use.shape)
    if far.over_quota_cost.min() < np.inf:
        catching = (far.use > 0) & (fished > 0)
        over[:] = (guess[:, None] > far.over_quota_cost) & catching
        if (over != ((found[:, None] > far.over_quota_cost) & catching)).any():
            return None
    fished *= own_fished[-1] if value > 0 else 1
    fished[places], over[:, places] = own_fished[:-1], own_over[:, :-1]
    return fished, over, prices
