"""How lay-up, seasons, caps and quotas cut fishing: the one place where limits act."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bionomic.agents.dates import Opening
from bionomic.agents.economics.earnings import SURCHARGE, Earnings, TimeAtSea
from bionomic.agents.rationing import market
from bionomic.agents.rationing.bids import Bids, Offer
from bionomic.agents.rationing.closures import closing_times, part_beyond, stopping_times
from bionomic.agents.rationing.limits import Limits, OverQuota
from bionomic.agents.rationing.race import EVERYONE, race
from bionomic.agents.rationing.responses import Bidders
from bionomic.base.arrays import Floats


class Closings(NamedTuple):
    """When derbies close within a step that has a date, in shares of that step."""

    limits: Limits
    closes: Floats
    """By limit; 1 for one that stays open."""
    stops: list[Floats]
    """When each offer's units stop."""

    def by_stock(self, fleet: str) -> Floats:
        """When the fleet may land each stock no longer."""
        return np.where(self.limits.covers[fleet] > 0, self.closes, 1.0).min(axis=1)


class Allotment(NamedTuple):
    """Each offer's time at sea, and the earnings that it counted on."""

    times: list[TimeAtSea]
    earnings: list[Earnings]
    binds: bool
    """Whether any limit was reached."""
    deterred: bool = False
    """Whether what a day pays may have kept some unit from fishing: in port, or within a rule."""
    closings: Closings | None = None

    def toward(self, other: "Allotment", weight: float) -> "Allotment":
        """A mixture with this weight on the other, whose earnings it has."""
        pairs = zip(self.times, other.times, strict=True)
        times = [blend(a, b, weight, other.earnings[0].stocks) for a, b in pairs]
        closings = other.closings if weight > 0.5 else self.closings
        if not (self.closings and other.closings):  # some of the limit is left
            closings = closings if weight in (0, 1) else None
        binds, deterred = self.binds or other.binds, self.deterred or other.deterred
        return Allotment(times, other.earnings, binds, deterred, closings)


class Cut(NamedTuple):
    """What the limits leave each unit of `Bids`, in shares of the step, as in `TimeAtSea`."""

    share: Floats
    season: Floats
    allowed: Floats
    over: Floats
    """By limit and unit: at sea beyond the limit."""
    prices: Floats | None
    """The shadow prices of the tradable limits, if they bind."""
    binds: bool
    closes: Floats | None = None
    """The time within a step that has a date at which each derby closes, if any does."""


def allot(
    offers: Sequence[Offer],
    limits: Limits,
    amounts: Floats,
    price_factor: Floats,
    races_only: bool = False,
    sailing: Floats | None = None,
) -> Allotment:
    """How each unit fishes. With `races_only`, quota that has holders cuts nobody.

    `sailing` is the share of each unit that leaves port, if that has been decided already.
    """
    bids = Bids(offers, limits, price_factor)
    if sailing is not None:
        bids.desired[:], bids.laid_up = bids.season * sailing, True
    share, season, allowed, over, _, binds, closes = cut(bids, offers, limits, amounts, races_only)
    times, deterred = [], bids.laid_up
    for n, offer in enumerate(offers):
        part, beyond = bids.slices[n], bids.over_quota[n]
        time = TimeAtSea(share[part], season[part], allowed[part])
        if beyond and binds:
            time = _beyond_quota(time, over[:, part], offer, limits, beyond)
            deterred = True
        if offer.economics.terms.expected_fine < np.inf:
            time = _poach(time, offer, bids.earnings[n], bids.margin[part])
            deterred |= binds or offer.economics.terms.season < 1
        times.append(time)
    if closes is None:
        return Allotment(times, bids.earnings, binds, deterred)
    stops = stopping_times(bids, limits.raced, closes[limits.raced])
    closings = Closings(limits, closes, [stops[part] for part in bids.slices])
    return Allotment(times, bids.earnings, binds, deterred, closings)


def cut(
    bids: Bids, offers: Sequence[Offer], limits: Limits, amounts: Floats, races_only: bool = False
) -> Cut:
    """Individual shares and the lease market cut first, and then derbies and effort caps.

    So a derby that the other limits leave slack cuts nobody. The reverse must hold too: where the
    derbies alone keep the catch within every tradable limit, the market is left out.
    """
    traded = limits.traded
    found = _cut_together(bids, offers, limits, amounts, races_only, not races_only)
    if len(traded) and len(limits.raced) and not races_only and (found.season < bids.season).any():
        raced = _cut_together(bids, offers, limits, amounts, races_only, trade=False)
        if (bids.use[traded] @ (raced.share * bids.capacity) <= amounts[traded]).all():
            return raced
    return found


def _cut_together(
    bids: Bids,
    offers: Sequence[Offer],
    limits: Limits,
    amounts: Floats,
    races_only: bool,
    trade: bool,
) -> Cut:
    """Where a derby closes early, holders of quota fish what they can before it does."""
    if not limits.count:
        return Cut(bids.desired, bids.season, bids.season, np.zeros(bids.use.shape), None, False)

    def by_holders(season: Floats) -> Cut:
        share = bids.desired if season is bids.season else _within(bids, season)
        allowed, prices, over, binds = season, None, np.zeros(bids.use.shape), False
        if limits.share_caps or (len(limits.owned) and not races_only):
            own = _own_limits(bids, season, offers, limits, amounts, over, races_only)
            if (own < season).any() or over.any():
                share, allowed, binds = np.minimum(share, own), own, True
        if len(limits.traded) and trade:
            share, prices = _trade(bids, share, limits, amounts, over)
        return Cut(share, season, allowed, over, prices, binds or prices is not None)

    free, raced = by_holders(bids.season), limits.raced
    if not len(raced):
        return free
    entries = free.share, bids.capacity, bids.margin, bids.use, bids.over_quota_cost
    closes = np.empty(len(raced))
    if (stops := race(*entries, raced, amounts[None], EVERYONE, free.over, closes)) is None:
        return free
    openings = {opening for opening in bids.openings if opening and opening.parts}
    if free.binds or len(openings) > 1:
        closes = closing_times(bids, raced, amounts, lambda season: by_holders(season).share)
        ends = stopping_times(bids, raced, closes)
        found = by_holders(bids.season * bids.season_by(ends))
        beyond = [part_beyond(bids, ends, time) for time in closes]
        found.over[raced] = found.share * beyond * (bids.use[raced] > 0)
        # Closures are found to rounding at best, and no limit may be passed.
        used = (bids.use[raced] * (found.share - found.over[raced])) @ bids.capacity
        over = used - amounts[raced] > 1e-14 * (bids.use[raced] @ (found.share * bids.capacity))
        fits = np.divide(amounts[raced], used, out=np.ones(len(used)), where=over)
        stops = np.where(bids.use[raced] > 0, fits[:, None], 1).min(axis=0)
        found.over[raced] *= stops
    else:
        found = free
        for opening in openings:
            closes = np.array([*map(opening.time_at, closes.tolist())])
    found = _stopped(found, stops, limits)
    if not openings:
        return found
    return found._replace(
        closes=_dated(closes, Opening.any_of(openings), bids, free, limits, amounts)
    )


def _within(bids: Bids, season: Floats) -> Floats:
    """The time that units desire of a shorter season."""
    return season * np.divide(bids.desired, bids.season, out=0 * season, where=bids.season > 0)


def _dated(
    closes: Floats, opening: Opening, bids: Bids, free: Cut, limits: Limits, amounts: Floats
) -> Floats | None:
    """The derbies' closing times by limit. An effort cap closes nothing, since it is spread evenly.
    It slows the fishing instead, so that a derby under it lasts longer.
    """
    times, quotas = np.ones(limits.count), len(limits.quotas)
    times[limits.raced] = closes
    times[quotas:] = 1
    for cap in range(quotas, limits.count):
        effort = bids.use[cap] * free.share * bids.capacity
        if effort.sum() > amounts[cap] > 0:
            for q, time in zip(limits.raced.tolist(), closes.tolist(), strict=True):
                if q < quotas and time < 1 and bids.use[q] @ effort > 0:
                    slowed = opening.share_by(time) * effort.sum() / amounts[cap]
                    times[q] = opening.time_at(min(slowed, 1 - 1e-12))
    return times if times.min() < 1 else None


def _stopped(found: Cut, stops: Floats, limits: Limits) -> Cut:
    share, season, allowed, over, prices, *_ = found
    if len(limits.raced) < limits.count:
        over[limits.owned] *= stops
        over[limits.traded] *= stops
    left = season * stops
    allowed = left if allowed is season else allowed * stops
    return Cut(share * stops, left, allowed, over, prices, True)


def within_share_caps(
    bids: Bids, time: Floats, offers: Sequence[Offer], limits: Limits, amounts: Floats
) -> Floats:
    """The part of `time` in which no vessel uses more of a limit than it may."""
    rooms = [offer.room for offer in offers if offer.room is not None] if limits.share_caps else []
    for n, (q, most) in enumerate(limits.share_caps):
        sizes = np.repeat([o.economics.size for o in offers], [o.rows.count for o in offers])
        cap = np.concatenate([room[n] for room in rooms]) if rooms else most * amounts[q]
        use = bids.use[q] * sizes
        time = np.divide(cap, use, out=time.copy(), where=time * use > cap)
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
    shares = np.concatenate(held)
    owners = np.arange(len(shares))
    if len(shares) < len(time):  # a continuous fleet is one owner, however many métiers it has
        pairs = zip(bids.slices, held, strict=True)
        owners = np.concatenate([part.start + np.arange(len(own)) for part, own in pairs])
    allowance = np.zeros((len(shares), limits.count))
    for j, q in enumerate(limits.owned.tolist()):
        allowance[:, q] = shares[:, j] * amounts[q]
    desired = np.minimum(time, bids.desired)
    entries = desired, bids.capacity, bids.margin, bids.use, bids.over_quota_cost
    stops = race(*entries, limits.owned, allowance, owners, over)
    return time if stops is None else time * stops


def _trade(
    bids: Bids, desired: Floats, limits: Limits, amounts: Floats, over: Floats
) -> tuple[Floats, Floats | None]:
    """The market only rations: those who fish at a loss go last, but go if there is room.

    A limit that the desired effort leaves slack is left out, so that it cannot change a last digit.
    """
    over[limits.traded] = 0
    binding = (bids.use.dot(desired * bids.capacity) > amounts)[limits.traded]
    if not len(columns := limits.traded[binding]):
        return desired, None
    prices, size = np.zeros(len(binding)), len(desired)
    bidders = Bidders(
        np.empty(size), np.empty(size), bids.use[columns], bids.over_quota_cost[columns]
    )
    market.bid(desired, bids.capacity, bids.margin, *bidders[:3])
    share, beyond, prices[binding] = market.clear(bidders, amounts[columns])
    share += desired - bidders.desired
    over[columns] = beyond * share
    return share, prices


def _beyond_quota(
    time: TimeAtSea, over: Floats, offer: Offer, limits: Limits, beyond: OverQuota
) -> TimeAtSea:
    """A stock that is over several limits is still thrown back or hidden only once."""
    if not over.any():
        return time
    covers, dumps = limits.covers[offer.economics.name], beyond.dumps[offer.rows.metier]
    dumped, hidden = np.zeros((2, len(time.share), len(covers)))
    for q in np.flatnonzero(over.any(axis=1)):
        dumped = np.maximum(dumped, np.outer(over[q] * dumps[:, q], covers[:, q]))
        hidden = np.maximum(hidden, np.outer(over[q] * ~dumps[:, q], covers[:, q]))
    return TimeAtSea(time.share, time.season, time.allowed, dumped, hidden)


def _poach(time: TimeAtSea, offer: Offer, earnings: Earnings, margin: Floats) -> TimeAtSea:
    """Units fish the rest of their plan illegally, where that pays the fine on all they catch."""
    rows, risk = offer.rows, earnings.landings @ offer.economics.charges[SURCHARGE]
    tempted = margin > rows.with_entrants("skill") * risk[rows.metier]
    planned = np.minimum(rows.with_entrants("plan"), offer.economics.terms.weather)
    more = np.maximum(planned - time.share, 0) * tempted
    if offer.economics.metiers.distribution is not None:
        more *= offer.economics.distribution.afloat[rows.metier]
    if not more.any():
        return time
    dumped, hidden = excess_of(time, earnings.stocks)
    share = time.share + more
    allowed = np.maximum(time.allowed, share)
    return TimeAtSea(share, time.season, allowed, dumped, hidden + more[:, None])


def excess_of(time: TimeAtSea, stocks: int) -> tuple[Floats, Floats]:
    """Its `dumped` and `hidden`, as zeros if it has none."""
    if time.dumped is None or time.hidden is None:
        return np.zeros((len(time.share), stocks)), np.zeros((len(time.share), stocks))
    return time.dumped, time.hidden


def blend(first: TimeAtSea, second: TimeAtSea, weight: float, stocks: int) -> TimeAtSea:
    """first + weight × (second − first), kept within a step."""
    plain = first.dumped is None and second.dumped is None
    ends = [
        (time.share, time.season, time.allowed, *(() if plain else excess_of(time, stocks)))
        for time in (first, second)
    ]
    return TimeAtSea(*(np.clip(a + weight * (b - a), 0, 1) for a, b in zip(*ends, strict=True)))
