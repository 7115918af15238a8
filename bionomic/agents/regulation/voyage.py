"""Sends the fleets out so that what they really catch is within every limit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from bionomic.agents.economics import discards
from bionomic.agents.economics.catching import exposure
from bionomic.agents.economics.earnings import Earnings, Trip
from bionomic.agents.economics.stocks import Stocks
from bionomic.agents.fleets.fleet import Fleet
from bionomic.agents.fleets.harvest import Haul, try_haul
from bionomic.agents.rationing.allotment import allot
from bionomic.agents.rationing.bids import Offer
from bionomic.agents.rationing.fish_prices import at_fetched_prices
from bionomic.agents.regulation.office import QuotaOffice
from bionomic.agents.regulation.outing import Outing
from bionomic.base.arrays import Floats
from bionomic.base.errors import SolverError
from bionomic.ecosystem.base import Ecosystem

_NOTHING = np.zeros(0)


@dataclass(slots=True)
class Voyage:
    """A step's fishing."""

    outings: list[Outing]
    """One for each fleet."""
    haul: Haul
    price_factor: Floats
    """The factor that demand put on each stock's prices."""
    met_share: Floats | None = None
    """The biomass that fishing met over that at the start, if limits need it."""

    @property
    def trips(self) -> list[Trip]:
        return [outing.trip for outing in self.outings]


def set_sail(
    fleets: Sequence[Fleet],
    sea: Ecosystem,
    stocks: Stocks,
    office: QuotaOffice,
    last: Voyage | None,
    stride: int = 1,
) -> Voyage:
    """In an implicit scheme the catch depends on the step itself. So the trips are tried on the
    sea and allotted again, until what the units meet is what they counted on.

    Where there is nothing to allot, the voyage may last a `stride` of several steps.
    """
    biomass, limits = sea.biomass(sea.state), office.limits
    if not (limits.count or _weigh_their_days(fleets)):
        trips = [fleet.wish() for fleet in fleets]
        haul = try_haul(sea, stocks, fleets, trips, biomass, stride)
        return _sold(fleets, trips, haul, sea, stocks, office)
    guess = last.price_factor if last and stocks.demands else stocks.usual_prices
    foreseen = biomass if last is None or last.met_share is None else biomass * last.met_share
    amounts = office.allotted
    for attempt in range(40):
        offers = offers_of(fleets, foreseen, office)
        if stocks.demands and fleets:
            at_prices = partial(allot, offers, limits, amounts)
            trips, earnings, binds = at_fetched_prices(at_prices, offers, stocks, guess)
        else:
            trips, earnings, binds = allot(offers, limits, amounts, guess)
        haul = try_haul(sea, stocks, fleets, trips, biomass)
        as_foreseen = haul.met is foreseen
        known = earnings if as_foreseen and not stocks.demands else None
        voyage = _sold(fleets, trips, haul, sea, stocks, office, known)
        if as_foreseen or not office.books:
            return voyage
        used = expected = np.zeros(limits.count)
        for offer, hoped, outing in zip(offers, earnings, voyage.outings, strict=True):
            used = used + outing.used
            expected = expected + limits.counted(offer.economy, offer.units, hoped, outing.trip)[1]
        close = not binds or attempt >= 4 or (np.abs(used - expected) <= 1e-4 * expected).all()
        if close and (used <= office.amounts).all():
            # Under a slack limit, lay-up must go by the same biomass as under none.
            if haul.met is not biomass and (binds or not _weigh_their_days(fleets)):
                share = np.divide(haul.met, biomass, out=np.ones(len(biomass)), where=biomass > 0)
                voyage.met_share = share.clip(0.5, 2)  # a collapse is no guide to the next step
            return voyage
        foreseen, guess = haul.met, voyage.price_factor
        amounts = office.amounts * np.where(limits.usable < 1, max(1 - 2e-5 * 2**attempt, 0), 1)
    raise SolverError("the catch could not be kept within its quota")


def _weigh_their_days(fleets: Sequence[Fleet]) -> bool:
    return True in [fleet.weighs_its_days for fleet in fleets]


def has_own_advance(sea: Ecosystem) -> bool:
    return type(sea).advance is not Ecosystem.advance


def bring_home(sea: Ecosystem, stocks: Stocks, voyage: Voyage) -> Voyage:
    """Move the sea on. One with an `advance` of its own may give other than its trial did."""
    haul = voyage.haul
    if not has_own_advance(sea):
        sea.state = haul.after
        return voyage
    biomass = sea.biomass(sea.state).copy()
    catch = sea.advance(haul.mortality)
    haul = replace(haul, catch=catch, met=exposure(catch, haul.mortality, biomass, sea.dt))
    fleets = [outing.fleet for outing in voyage.outings]
    price_factor = _price_factor(fleets, voyage.trips, haul, sea, stocks)
    outings = [
        replace(one, earnings=one.fleet.earnings(one.trip, haul.met, price_factor))
        for one in voyage.outings
    ]
    return Voyage(outings, haul, price_factor, voyage.met_share)


def offers_of(fleets: Sequence[Fleet], biomass: Floats, office: QuotaOffice) -> list[Offer]:
    offers = []
    for fleet in fleets:
        offers.append(offer := fleet.offer(biomass))
        if len(office.limits.owned):
            offer.held = office.held(fleet, offer.yields.landings)
    return offers


def _sold(
    fleets: Sequence[Fleet],
    trips: Sequence[Trip],
    haul: Haul,
    sea: Ecosystem,
    stocks: Stocks,
    office: QuotaOffice,
    known: Sequence[Earnings] | None = None,
) -> Voyage:
    """What the haul earns each fleet, and uses of its quota. `known` has the earnings where they
    are those that the fleets counted on, but for a tax on damage.
    """
    outings, price_factor = [], _price_factor(fleets, trips, haul, sea, stocks)
    for n, fleet in enumerate(fleets):
        trip, counted, used = trips[n], _NOTHING, _NOTHING
        if known and not fleet.economy.terms.damage_tax:
            earnings = known[n]
        else:
            earnings = fleet.earnings(trip, haul.met, price_factor)
        if office.books:
            counted, used = office.limits.counted(fleet.economy, fleet.units.rows, earnings, trip)
        outings.append(Outing(fleet, trip, earnings, haul.mortalities[n], counted, used))
    return Voyage(outings, haul, price_factor)


def _price_factor(
    fleets: Sequence[Fleet], trips: Sequence[Trip], haul: Haul, sea: Ecosystem, stocks: Stocks
) -> Floats:
    """What the haul's landings do to each stock's prices."""
    if not stocks.demands:
        return stocks.usual_prices
    landings = sea.by_stock(discards.landings(sea, haul.catch)) / sea.dt
    # A sea that learns of discards has counted those over quota too.
    for fleet, trip in () if sea.landed else zip(fleets, trips, strict=True):
        if trip.dumped is not None:
            rows, economy = fleet.units.rows, fleet.economy
            catch = economy.yields(haul.met).catch[rows.metier] * trip.dumped
            landings -= economy.power * rows.whole("capacity") * rows.whole("skill") @ catch
    return stocks.price_factors(landings)
