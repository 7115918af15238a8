"""The lease price: the lowest at which the next step's fleet would just use the quota."""

from collections.abc import Callable, Sequence

import numpy as np

from bionomic.agents.behaviors.nash import Nash
from bionomic.agents.fleets.fleet import Fleet
from bionomic.agents.rationing import market
from bionomic.agents.rationing.allotment import cut, within_share_caps
from bionomic.agents.rationing.bids import Bids
from bionomic.agents.rationing.clearing import Market, QuotaDemand, clearing_prices
from bionomic.agents.rationing.race import EVERYONE, race
from bionomic.agents.rationing.responses import Bidders, respond
from bionomic.agents.regulation.fishing import StepResult, offers_of
from bionomic.agents.regulation.investment import InvestmentPhase
from bionomic.agents.regulation.office import QuotaOffice
from bionomic.base.arrays import Floats, Ints
from bionomic.base.jit import kernel


def lease_prices(
    investment: InvestmentPhase,
    result: StepResult,
    biomass: Floats,
    office: QuotaOffice,
    players: QuotaDemand | None,
    avoidance: Callable[[Floats], list[Floats]] | None = None,
) -> Floats:
    """A price for each tradable limit, which is 0 unless it would be used up.

    This builds next step's demand for quota, after the entry and exit that the prices would cause,
    for `clearing_prices`. `office.cleared` keeps the answer, and whether the search converged.

    `biomass` is what the step left. `players` gives the Nash fleets' catch at any prices.
    `avoidance` is that of `LocationChoice`, where prices also move fleets to other grounds.
    """
    fleets, limits = [step.fleet for step in result.fleet_steps], office.limits
    foreseen = biomass if result.exploitable_share is None else biomass * result.exploitable_share
    offers = offers_of(fleets, foreseen, office)
    bids, traded = Bids(offers, limits, result.price_factor), limits.traded
    time = within_share_caps(bids, bids.season, offers, limits, office.amounts)
    margin, use, over_quota_cost = bids.margin, bids.use[traded], bids.over_quota_cost[traded]
    if players and not ((present := _without_players(fleets, bids)) * use).any():
        office.cleared = office.cleared._replace(converged=players.converged)
        return players.price
    races, gains = _races(fleets, bids, office), np.empty(len(time))
    over = np.empty(bids.use.shape if races else (0, 0))

    def demand(prices: Floats) -> Floats:
        capacity, desired, leased = investment.capacities(prices), time, np.empty(len(traded))
        if races:  # those whom the prices leave fishing may be stopped by other limits
            respond(prices, time, margin, use, over_quota_cost, gains, leased)
            desired = time * (gains > 0)
        for entries in races:
            stops = race(desired, capacity, gains, bids.use, bids.over_quota_cost, *entries, over)
            desired = desired if stops is None else desired * stops
        capacity *= desired * present if players else desired
        respond(prices, capacity, margin, use, over_quota_cost, gains, leased)
        if avoidance:
            pairs = zip(avoidance(prices), offers, strict=True)
            using = use * np.hstack([shift.T[:, one.rows.metier] for shift, one in pairs])
            leased = (using * (prices[:, None] <= over_quota_cost)) @ (capacity * (gains > 0))
        return leased + players.at(prices) if players else leased

    def next_shadow_prices(prices: Floats) -> Floats | None:
        bidders = Bidders(investment.capacities(prices) * time, margin, use, over_quota_cost)
        if races:
            fished, ones = market.clear(bidders, leases.allowed)[0], np.ones(len(time))
            racers = fished, ones, margin, bids.use, bids.over_quota_cost
            if any(race(*racers, *entries, over) is not None for entries in races):
                return None
        # Solved afresh, so that a race that never closes cannot change even the prices' rounding.
        return market.shadow_prices(bidders, leases.allowed)

    def shadow_prices() -> Floats:
        found = cut(bids, offers, limits, office.amounts).prices
        return np.zeros(len(traded)) if found is None else found

    amounts, ceilings = office.amounts[traded], np.empty(len(traded))
    _fill_ceilings(margin, use, over_quota_cost, ceilings)
    if players:  # they go by their steady state, which may pay more than today's sea does
        ceilings = np.maximum(ceilings, players.price * (1 + 1e-6))
    # A limit of 0 has no shadow price, though it has a lease price if anyone would pay.
    closed = np.count_nonzero(ceilings[amounts == 0])
    shadow = None if players or avoidance or closed else next_shadow_prices
    leases = Market(demand, amounts, ceilings, _increment(fleets, bids, use))
    office.cleared = clearing_prices(leases, office.cleared, shadow_prices, shadow)
    return office.cleared.prices


def _without_players(fleets: Sequence[Fleet], bids: Bids) -> Floats:
    """1 for each bidder, and 0 for those of Nash fleets."""
    present = [not isinstance(fleet.settings.behavior, Nash) for fleet in fleets]
    return np.repeat(present, [part.stop - part.start for part in bids.slices]).astype(float)


def _races(
    fleets: Sequence[Fleet], bids: Bids, office: QuotaOffice
) -> list[tuple[Ints, Floats, Ints]]:
    """The columns, allowances and groups of the other limits. Each fleet pools its own quota."""
    limits, races = office.limits, []
    if len(limits.owned):
        held = np.zeros((len(fleets), limits.count))
        held[:, limits.owned] = [office.fleet_shares(fleet) for fleet in fleets]
        groups = np.array([part.start for part in bids.slices])
        races.append((limits.owned, held * office.amounts, groups))
    if len(limits.raced):
        races.append((limits.raced, office.amounts[None], EVERYONE))
    return races


def _increment(fleets: Sequence[Fleet], bids: Bids, use: Floats) -> Floats:
    """The most that one newcomer would use of each limit; 0 without whole vessels."""
    increment = [0.0] * len(use)
    for fleet, part in zip(fleets, bids.slices, strict=True):
        if fleet.discrete:
            entrants = use[:, part.start : part.start + fleet.rows.first].tolist()
            for q, own in enumerate(entrants):
                increment[q] = max(increment[q], max(own) * fleet.economics.size)
    return np.array(increment)


@kernel
def _fill_ceilings(margin: Floats, use: Floats, over_quota_cost: Floats, ceilings: Floats) -> None:
    """With a price just above all that anyone would pay for each limit."""
    for q in range(len(use)):
        most = 0.0
        for i in range(len(margin)):
            if use[q, i] > 0:
                most = max(most, min(margin[i] / use[q, i], over_quota_cost[q, i]))
        ceilings[q] = most * (1 + 1e-10)
