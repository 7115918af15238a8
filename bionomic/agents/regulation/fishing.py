"""Allocates effort so that what they really catch is within every limit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from bionomic.agents.economics import discards
from bionomic.agents.economics.catching import exposure
from bionomic.agents.economics.earnings import Earnings, TimeAtSea
from bionomic.agents.economics.stocks import Stocks
from bionomic.agents.fleets.fleet import Fleet
from bionomic.agents.fleets.harvest import FleetStep, Harvest, try_harvest
from bionomic.agents.rationing.allotment import Allotment, Closings, allot
from bionomic.agents.rationing.bids import Offer
from bionomic.agents.rationing.fish_prices import at_fetched_prices
from bionomic.agents.rationing.pieces import Pieces, StepPrices, common_open_time
from bionomic.agents.regulation.break_even import Outlook, at_break_even
from bionomic.agents.regulation.office import QuotaOffice
from bionomic.base.arrays import Floats
from bionomic.base.errors import SolverError
from bionomic.base.jit import kernel
from bionomic.ecosystem.base import Ecosystem

_NOTHING = np.zeros(0)


@dataclass(slots=True)
class StepResult:
    """A step's fishing."""

    fleet_steps: list[FleetStep]
    """One for each fleet."""
    harvest: Harvest
    price_factor: Floats
    """The factor that demand put on each stock's prices."""
    exploitable_share: Floats | None = None
    """The exploitable biomass over that at the step's start, if limits need it."""
    intended: list[Floats] | None = None
    """What each fleet would have used of each limit, had the forecast of its catch been exact."""
    opening: Floats | None = None
    """The biomass at the step's start, if units weighed their days or met limits."""
    deterred: bool = False
    """As in `Allotment`."""
    cut_short: bool = False
    """Whether a limit was reached, or some unit was `deterred`."""
    breaks_even: bool = False
    """Whether some units fished just so much that a day still pays."""
    closings: Closings | None = None
    closed: bool = False
    """Whether closures kept all fleets in port throughout."""
    surplus: Floats | None = None
    """As in `StepPrices`."""

    @property
    def times(self) -> list[TimeAtSea]:
        return [step.time for step in self.fleet_steps]


class Guess(NamedTuple):
    """Where the search for a step's fishing starts, as in `StepResult`."""

    exploitable_share: Floats | None
    price_factor: Floats


def stay_in_port(
    fleets: Sequence[Fleet], sea: Ecosystem, stocks: Stocks, office: QuotaOffice
) -> StepResult:
    """A step that is closed to all."""
    times = [TimeAtSea(none, none, none) for none in (np.zeros(f.rows.count) for f in fleets)]
    harvest = try_harvest(sea, stocks, fleets, times, sea.exploitable(sea.state))
    result = _sold(fleets, times, harvest, sea, stocks, office)
    result.closed = True
    return result


def allocate_effort(
    fleets: Sequence[Fleet],
    sea: Ecosystem,
    stocks: Stocks,
    office: QuotaOffice,
    last: StepResult | None,
    stride: int = 1,
    start: Guess | None = None,
    values: Sequence[Floats] | None = None,
    midpoint: Floats | None = None,
) -> StepResult:
    """Give each fleet its time at sea, by fixed-point iteration on the exploitable biomass.

    That biomass depends on the step's own fishing. So time at sea is allotted on a forecast of it,
    tried on the sea, and allotted again until the catch is as forecast and within every limit.
    After 40 rounds this raises SolverError. Where there is nothing to allot, the result may cover
    a `stride` of several steps. The search goes from `start`, or else from the `last` step. With
    `values`, each fleet judges its days by those `Yields.value`. Under the midpoint rule, fishing
    meets the biomass of the `midpoint`.
    """
    opening, limits = sea.exploitable(sea.state), office.limits
    biomass = opening if midpoint is None else midpoint
    if not (limits.count or _weigh_their_days(fleets)):
        times = [fleet.desired_time() for fleet in fleets]
        harvest = try_harvest(sea, stocks, fleets, times, biomass, stride)
        return _sold(fleets, times, harvest, sea, stocks, office)
    guide = start or last
    guess = guide.price_factor if guide and stocks.demands else stocks.usual_prices
    share = guide.exploitable_share if guide else None
    foreseen = biomass if share is None else biomass * share
    allowances, held_back = office.allowances, 0.0
    amounts = allowances.allotted
    tried: tuple[Floats, Floats] | None = None

    def allotted(offers: Sequence[Offer]) -> Allotment:
        if stocks.demands and fleets:
            return at_fetched_prices(partial(allot, offers, limits, amounts), offers, stocks, guess)
        return allot(offers, limits, amounts, guess)

    def outlook_of(allotment: Allotment) -> Outlook:
        times = allotment.times
        trial = try_harvest(sea, stocks, fleets, times, biomass)
        left = np.maximum(foreseen + sea.exploitable(trial.after) - biomass, 0)
        return Outlook(left, _prices(fleets, times, trial, sea, stocks, allotment.closings).mean)

    for attempt in range(40):
        offers, even = offers_of(fleets, foreseen, office), None
        for offer, value in zip(offers, values, strict=True) if values else ():
            offer.yields.both[1] = value
        allotment = allotted(offers)
        harvest = try_harvest(sea, stocks, fleets, allotment.times, biomass)
        deterred = allotment.deterred or (last and last.deterred)
        if last and deterred and not values and _may_waver(last, harvest, sea):
            before_it = foreseen + (opening - biomass)
            even = at_break_even(allotted, outlook_of, offers, allotment, before_it)
        times, earnings, binds, deterred, closings = even or allotment
        if even:
            harvest = try_harvest(sea, stocks, fleets, times, biomass)
        as_foreseen = harvest.exploitable is foreseen
        exact = as_foreseen or (start and _agree(harvest.exploitable, foreseen))
        known = earnings if exact and not (stocks.demands or values) else None
        result = _sold(fleets, times, harvest, sea, stocks, office, known, closings)
        result.opening, result.deterred, result.breaks_even = opening, deterred, bool(even)
        result.cut_short = binds or deterred
        if as_foreseen or not office.books:
            return result
        used = reduce(np.add, [step.used for step in result.fleet_steps] or [0 * amounts])
        expected, close = used, True
        if binds and not exact:
            counted_on = [
                limits.counted(offer.economics, offer.rows, forecast, time)[1]
                for offer, forecast, time in zip(offers, earnings, times, strict=True)
            ]
            expected = reduce(np.add, counted_on)
            result.intended = [own / max(1 - held_back, 1e-9) for own in counted_on]
            precise = np.abs(used - expected) <= allowances.precision * expected
            close = attempt >= 4 or all(precise.tolist())
        if close and all((used <= allowances.most).tolist()):
            # Under a slack limit, lay-up must go by the same biomass as under none.
            if harvest.exploitable is not biomass and (binds or not _weigh_their_days(fleets)):
                result.exploitable_share = share = np.empty(len(biomass))
                _share_of(harvest.exploitable, biomass, share)
            return result
        before, tried = tried, (foreseen, harvest.exploitable)
        slow = before and attempt < 4 and (np.abs(used - expected) > 1e-3 * expected).any()
        foreseen = _extrapolated(before, tried) if before and slow else harvest.exploitable
        guess = result.price_factor
        held_back = min(2e-5 * 2**attempt, 1)
        amounts = allowances.amounts * np.where(limits.usable < 1, 1 - held_back, 1)
    raise SolverError("the catch could not be kept within its quota")


@kernel
def _agree(exploitable: Floats, foreseen: Floats) -> bool:
    """Whether they differ by no more than rounding."""
    agree = True
    for c in range(len(foreseen)):
        agree &= abs(exploitable[c] - foreseen[c]) <= 1e-13 * foreseen[c]
    return agree


@kernel
def _share_of(exploitable: Floats, biomass: Floats, share: Floats) -> None:
    """It is kept within 0.5 to 2, since a collapse is no guide to the next step."""
    for c in range(len(share)):
        share[c] = min(max(exploitable[c] / biomass[c], 0.5), 2.0) if biomass[c] > 0 else 1.0


def _extrapolated(before: tuple[Floats, Floats], latest: tuple[Floats, Floats]) -> Floats:
    """A better forecast from the last two, each with the biomass it led to (Anderson's rule)."""
    scale = np.maximum(latest[1], 1e-300)
    gap, last_gap = ((met - foreseen) / np.sqrt(scale) for foreseen, met in (latest, before))
    change = gap - last_gap
    weight = np.clip(gap @ change / (change @ change or 1.0), -2, 1)
    return np.maximum(latest[1] - weight * (latest[1] - before[1]), latest[1] / 2)


def _may_waver(last: StepResult, harvest: Harvest, sea: Ecosystem) -> bool:
    """Whether a stock that rose in the last step would fall in this one, or the reverse; or
    one recovers quickly while a whole fleet waits in port.
    """
    if last.breaks_even or last.opening is None:
        return last.breaks_even
    biomass = sea.exploitable(sea.state)
    before, coming = biomass - last.opening, sea.exploitable(harvest.after) - biomass
    if (coming > 1e-3 * biomass).any() and not all(own.any() for own in harvest.mortalities):
        return True
    return bool((before * coming < -1e-20 * biomass**2).any())


def _weigh_their_days(fleets: Sequence[Fleet]) -> bool:
    return any(fleet.weighs_its_days for fleet in fleets)


def advance_ecosystem(sea: Ecosystem, stocks: Stocks, result: StepResult) -> StepResult:
    """Move the sea on. One with an `advance` of its own may give other than its trial did."""
    harvest = result.harvest
    sea.present_conditions = harvest.conditions
    if not sea.has_own_advance:
        sea.state = harvest.after
        return result
    biomass = sea.exploitable(sea.state).copy()
    catch = sea.advance(harvest.mortality)
    exploitable = exposure(catch, harvest.mortality, biomass, sea.dt)
    harvest = replace(harvest, catch=catch, exploitable=exploitable)
    fleets = [step.fleet for step in result.fleet_steps]
    prices = _prices(fleets, result.times, harvest, sea, stocks, result.closings)
    fleet_steps = [
        replace(one, earnings=one.fleet.earnings_from(one.time, exploitable, own))
        for one, own in zip(result.fleet_steps, prices.by_fleet, strict=True)
    ]
    result = replace(result, price_factor=prices.mean, surplus=prices.surplus)
    return replace(result, fleet_steps=fleet_steps, harvest=harvest)


def offers_of(fleets: Sequence[Fleet], biomass: Floats, office: QuotaOffice) -> list[Offer]:
    offers, held, room = [], office.allowances.held, office.allowances.room
    for fleet in fleets:
        offers.append(offer := fleet.offer(biomass))
        if len(office.limits.owned):
            offer.held = held[fleet.name] if held else office.held(fleet, offer.yields)
        if room:
            offer.room = room[fleet.name]
    return offers


def _sold(
    fleets: Sequence[Fleet],
    times: Sequence[TimeAtSea],
    harvest: Harvest,
    sea: Ecosystem,
    stocks: Stocks,
    office: QuotaOffice,
    known: Sequence[Earnings] | None = None,
    closings: Closings | None = None,
) -> StepResult:
    """What the harvest earns each fleet, and uses of its quota. `known` has the earnings where they
    are those that the fleets counted on, but for a tax on damage.
    """
    fleet_steps, prices = [], _prices(fleets, times, harvest, sea, stocks, closings)
    for n, fleet in enumerate(fleets):
        time, counted, used = times[n], _NOTHING, _NOTHING
        if known and not fleet.economics.terms.damage_tax:
            earnings = known[n]
        else:
            earnings = fleet.earnings_from(time, harvest.exploitable, prices.by_fleet[n])
        if office.books:
            counted, used = office.limits.counted(fleet.economics, fleet.rows, earnings, time)
        fleet_steps.append(FleetStep(fleet, time, earnings, harvest.mortalities[n], counted, used))
    return StepResult(fleet_steps, harvest, prices.mean, closings=closings, surplus=prices.surplus)


def _prices(
    fleets: Sequence[Fleet],
    times: Sequence[TimeAtSea],
    harvest: Harvest,
    sea: Ecosystem,
    stocks: Stocks,
    closings: Closings | None,
) -> StepPrices:
    """What the harvest's landings do to each stock's prices."""
    if not stocks.demands:
        return StepPrices(stocks.usual_prices, [stocks.usual_prices] * len(fleets))
    if (length := common_open_time([f.economics for f in fleets], times, closings)) is None:
        offers = [fleet.offer(harvest.exploitable) for fleet in fleets]
        return Pieces(offers, times, closings).prices(stocks)
    landings = sea.by_stock(discards.landings(harvest.catch, harvest.conditions)) / sea.dt
    # Where gears have discards, the conditions already count those over quota.
    for fleet, time in () if sea.has_discards else zip(fleets, times, strict=True):
        if time.dumped is not None:
            rows, economics = fleet.rows, fleet.economics
            catch = economics.yields(harvest.exploitable).catch[rows.metier] * time.dumped
            effort = economics.power * rows.with_entrants("capacity") * rows.with_entrants("skill")
            landings -= effort @ catch
    factors = stocks.price_factors(rates := landings / length)
    surplus = stocks.consumer_surplus(rates, stocks.usual_prices) if length < 1 else None
    return StepPrices(factors, [factors] * len(fleets), surplus)
