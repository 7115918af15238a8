"""How lay-up, seasons, caps and quotas cut fishing: the one place where limits act."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bionomic.agents.economics.earnings import SURCHARGE, Earnings, Trip
from bionomic.agents.rationing import market
from bionomic.agents.rationing.bids import Bids, Offer
from bionomic.agents.rationing.limits import Limits, WayOut
from bionomic.agents.rationing.race import EVERYONE, race
from bionomic.agents.rationing.responses import Bidders
from bionomic.base.arrays import Floats

_MOST_ROUNDS = 30


class Allotment(NamedTuple):
    """Each offer's trip, and the earnings that it counted on."""

    trips: list[Trip]
    earnings: list[Earnings]
    binds: bool
    """Whether any limit was reached."""


class Cut(NamedTuple):
    """What the limits leave each unit of `Bids`, in shares of the step, as in `Trip`."""

    share: Floats
    season: Floats
    allowed: Floats
    over: Floats
    """By limit and unit: at sea beyond the limit."""
    prices: Floats | None
    """The shadow prices of the tradable limits, if they bind."""
    binds: bool


def allot(
    offers: Sequence[Offer],
    limits: Limits,
    amounts: Floats,
    price_factor: Floats,
    races_only: bool = False,
) -> Allotment:
    """How each unit fishes. With `races_only`, quota that has holders cuts nobody."""
    bids = Bids(offers, limits, price_factor)
    share, season, allowed, over, _, binds = cut(bids, offers, limits, amounts, races_only)
    trips = []
    for n, offer in enumerate(offers):
        part, way = bids.parts[n], bids.ways[n]
        trip = Trip(share[part], season[part], allowed[part])
        if way and binds:
            trip = _beyond_quota(trip, over[:, part], offer, limits, way)
        if offer.economy.terms.expected_fine < np.inf:
            trip = _poach(trip, offer, bids.earnings[n], bids.margin[part])
        trips.append(trip)
    return Allotment(trips, bids.earnings, binds)


def cut(
    bids: Bids, offers: Sequence[Offer], limits: Limits, amounts: Floats, races_only: bool = False
) -> Cut:
    """Own shares and the market go first, so that a race which they leave slack cuts nobody.

    Nor does a market that a race leaves slack, though it might fill by lengthening that race.
    """
    traded = limits.traded
    found = _in_rounds(bids, offers, limits, amounts, races_only, not races_only)
    if len(traded) and len(limits.raced) and not races_only and (found.season < bids.season).any():
        raced = _in_rounds(bids, offers, limits, amounts, races_only, trade=False)
        if (bids.use[traded] @ (raced.share * bids.capacity) <= amounts[traded]).all():
            return raced
    return found


def _in_rounds(
    bids: Bids,
    offers: Sequence[Offer],
    limits: Limits,
    amounts: Floats,
    races_only: bool,
    trade: bool,
) -> Cut:
    """If a race closes, those whom it stops offer less, and the market shares out the rest."""
    wish, season, over, binds = bids.wish, bids.season, np.zeros(bids.use.shape), False
    if not limits.count:
        return Cut(wish, season, season, over, None, False)
    for _ in range(_MOST_ROUNDS):
        share, allowed, prices = wish, season, None
        if limits.share_caps or (len(limits.owned) and not races_only):
            own = _own_limits(bids, season, offers, limits, amounts, over, races_only)
            if (own < season).any() or over.any():
                share, allowed, binds = np.minimum(wish, own), own, True
        if len(limits.traded) and trade:
            share, prices = _trade(bids, share, limits, amounts, over)
            binds |= prices is not None
        if not len(limits.raced):
            break
        entries = share, bids.capacity, bids.margin, bids.use, bids.escape, limits.raced
        if (stops := race(*entries, amounts[None], EVERYONE, over)) is None:
            break
        binds = True
        if share is wish or stops.min() > 1 - 1e-10:
            return _stopped(share, season, allowed, over, prices, stops, limits)
        shorter = _shorter_season(bids, share, season, stops)
        last = _stopped(share, season, allowed, over.copy(), prices, stops, limits)
        season, wish = shorter, np.minimum(wish, shorter)
    else:
        return last
    return Cut(share, season, allowed, over, prices, binds)


def _stopped(
    share: Floats,
    season: Floats,
    allowed: Floats,
    over: Floats,
    prices: Floats | None,
    stops: Floats,
    limits: Limits,
) -> Cut:
    if len(limits.raced) < limits.count:
        over[limits.owned] *= stops
        over[limits.traded] *= stops
    left = season * stops
    return Cut(
        share * stops, left, left if allowed is season else allowed * stops, over, prices, True
    )


def _shorter_season(bids: Bids, share: Floats, season: Floats, stops: Floats) -> Floats:
    """The time at which each fleet's busiest units were stopped."""
    shorter = season * stops
    for part in bids.parts:
        stopped = stops[part] < 1
        busy = stopped & (share[part] * bids.capacity[part] > 0)
        if busy.any():
            shorter[part][stopped] *= (share[part][busy] / season[part][busy]).max()
    return shorter


def within_share_caps(
    bids: Bids, time: Floats, offers: Sequence[Offer], limits: Limits, amounts: Floats
) -> Floats:
    """The part of `time` in which no vessel uses more of a limit than it may."""
    for q, most in limits.share_caps:
        sizes = np.repeat([o.economy.size for o in offers], [o.units.count for o in offers])
        use = bids.use[q] * sizes
        time = np.divide(
            most * amounts[q], use, out=time.copy(), where=time * use > most * amounts[q]
        )
    return time


def _own_limits(
    bids: Bids,
    season: Floats,
    offers: Sequence[Offer],
    limits: Limits,
    amounts: Floats,
    over: Floats,
    races_only: bool,
) -> Floats:
    time = within_share_caps(bids, season, offers, limits, amounts)
    if races_only or not len(limits.owned):
        return time
    held = [offer.held for offer in offers if offer.held is not None]
    owners = [
        np.arange(part.start, part.start + len(own))
        for part, own in zip(bids.parts, held, strict=True)
    ]
    allowance = np.zeros((sum(map(len, held)), limits.count))
    allowance[:, limits.owned] = np.concatenate(held) * amounts[limits.owned]
    entries = np.minimum(time, bids.wish), bids.capacity, bids.margin, bids.use, bids.escape
    stops = race(*entries, limits.owned, allowance, np.concatenate(owners), over)
    return time if stops is None else time * stops


def _trade(
    bids: Bids, wish: Floats, limits: Limits, amounts: Floats, over: Floats
) -> tuple[Floats, Floats | None]:
    """The market only rations: those who fish at a loss go last, but go if there is room.

    A limit that all wishes leave slack has no part in it, so that not even rounding can tell of it.
    """
    over[limits.traded] = 0
    pressed = (bids.use.dot(wish * bids.capacity) > amounts)[limits.traded]
    if not len(columns := limits.traded[pressed]):
        return wish, None
    use, prices = bids.use[columns] * bids.capacity, np.zeros(len(pressed))
    gain, total = bids.margin * bids.capacity, np.add.reduce(use)
    offered = wish * (total > 0)
    if (losing := (gain <= 0) & (offered > 0)).any():
        scale = np.abs(gain).sum() / total.sum() or 1.0
        gain[losing] = 1e-7 * scale * total[losing] / (1 - gain[losing] / total[losing] / scale)
    bidders = Bidders(offered, gain, use, bids.escape[columns])
    share, beyond, prices[pressed] = market.clear(bidders, amounts[columns])
    share += wish - offered
    over[columns] = beyond * share
    return share, prices


def _beyond_quota(trip: Trip, over: Floats, offer: Offer, limits: Limits, way: WayOut) -> Trip:
    """A stock that is over several limits is still thrown back or hidden only once."""
    if not over.any():
        return trip
    covers, dumps = limits.covers[offer.economy.name], way.dumps[offer.units.metier]
    dumped, hidden = np.zeros((2, len(trip.share), len(covers)))
    for q in np.flatnonzero(over.any(axis=1)):
        dumped = np.maximum(dumped, np.outer(over[q] * dumps[:, q], covers[:, q]))
        hidden = np.maximum(hidden, np.outer(over[q] * ~dumps[:, q], covers[:, q]))
    return Trip(trip.share, trip.season, trip.allowed, dumped, hidden)


def _poach(trip: Trip, offer: Offer, earnings: Earnings, margin: Floats) -> Trip:
    """Units fish the rest of their plan illegally, where that pays the fine on all they catch."""
    units, risk = offer.units, earnings.landings @ offer.economy.charges[SURCHARGE]
    tempted = margin > units.whole("skill") * risk[units.metier]
    more = np.maximum(units.whole("plan") - trip.share, 0) * tempted
    if (grounds := offer.economy.metiers.grounds) is not None:
        more *= grounds.afloat[units.metier]
    if not more.any():
        return trip
    dumped, hidden = excess_of(trip, earnings.stocks)
    share = trip.share + more
    allowed = np.maximum(trip.allowed, share)
    return Trip(share, trip.season, allowed, dumped, hidden + more[:, None])


def excess_of(trip: Trip, stocks: int) -> tuple[Floats, Floats]:
    """Its `dumped` and `hidden`, as zeros if it has none."""
    if trip.dumped is None or trip.hidden is None:
        return np.zeros((len(trip.share), stocks)), np.zeros((len(trip.share), stocks))
    return trip.dumped, trip.hidden


def blend(first: Trip, second: Trip, weight: float, stocks: int) -> Trip:
    """The trip that goes this part of the way from the first to the second, or beyond."""
    plain = first.dumped is None and second.dumped is None
    ends = [
        (trip.share, trip.season, trip.allowed, *(() if plain else excess_of(trip, stocks)))
        for trip in (first, second)
    ]
    return Trip(*(np.clip(a + weight * (b - a), 0, 1) for a, b in zip(*ends, strict=True)))
