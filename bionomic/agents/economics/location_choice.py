"""Location choice: what each zone would pay a métier, and how its footprint follows."""

from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from operator import is_

import numpy as np

from bionomic.agents.economics.catching import Yields
from bionomic.agents.economics.fleet_economics import FleetEconomics
from bionomic.base.arrays import Floats
from bionomic.ecosystem.space import footprint
from bionomic.ecosystem.space.sea import ZonedSea


class LocationChoice:
    """The métiers of some fleets in one list. Footprints have a row for each."""

    def __init__(self, sea: ZonedSea, all_economics: Sequence[FleetEconomics]) -> None:
        self._sea, self._economics = sea, all_economics
        each = [economics.distribution for economics in all_economics]
        counts = [len(one.port) for one in each]
        self._parts = [slice(*ends) for ends in pairwise(accumulate(counts, initial=0))]
        self._catchability = np.concatenate([one.catchability for one in each])
        self._catches = np.asarray(self._catchability.any(axis=2))
        self._is_open = np.concatenate([one.is_open for one in each])
        self._spread = np.repeat([float(one.settings.spread) for one in all_economics], counts)
        self._priced = np.repeat([one.settings.has_price for one in all_economics], counts)[:, None]
        self._returns = [_ZoneReturns(economics, sea) for economics in all_economics]
        self._fixed = _fixed_parts(sea, all_economics)

    def follow(self, sea: ZonedSea, all_economics: Sequence[FleetEconomics]) -> bool:
        """Take on those of a later step, if all that it has worked out still holds for them."""
        now = _fixed_parts(sea, all_economics)
        if holds := len(now) == len(self._fixed) and all(map(is_, now, self._fixed)):
            self._economics = all_economics
        return holds

    @property
    def footprints(self) -> Floats:
        """As they stand."""
        return np.concatenate([one.distribution.footprint for one in self._economics])

    def wanted(self, state: Floats, price_factor: Floats) -> Floats:
        """The footprints that would be chosen without inertia."""
        gross, net, _ = self._prospects(state, price_factor)
        return self._logit(gross, net)

    def _logit(self, gross: Floats, net: Floats) -> Floats:
        return footprint.wanted(self._sea.zones.area, gross, net, self._is_open, self._spread)

    def _prospects(
        self, state: Floats, price_factor: Floats
    ) -> tuple[Floats, Floats, Sequence[Floats]]:
        """Revenue and income per unit of effort in each zone, and each fleet's landings there."""
        pairs = zip(self._returns, self._economics, strict=True)
        each = [returns.at(economics, state, price_factor) for returns, economics in pairs]
        gross, net, landings = zip(*each, strict=True)
        return np.concatenate(gross), np.concatenate(net), landings

    def avoidance(
        self, state: Floats, price_factor: Floats, mortality: Floats, covers: Sequence[Floats]
    ) -> Callable[[Floats], list[Floats]]:
        """From further prices on limits to what each métier would then land of each in the next
        step, relative to what it would in its present zones: for each fleet, by métier and limit.

        `covers` has each fleet's 1 or 0 by stock and limit.
        """
        now, (gross, net, landings) = self.footprints, self._prospects(state, price_factor)
        pairs = zip(landings, covers, strict=True)
        use = np.concatenate([landed @ counted for landed, counted in pairs]).swapaxes(1, 2).copy()
        usual = np.einsum("mqz,mz->mq", use, now)

        def at(prices: Floats) -> list[Floats]:
            wanted = self._logit(gross, net - self._priced * (prices @ use))
            moved = np.einsum("mqz,mz->mq", use, self.next(now, wanted, mortality))
            ratio = np.divide(moved, usual, out=np.ones(usual.shape), where=usual > 0)
            return [ratio[part] for part in self._parts]

        return at

    def reopened(self, last: Floats, wanted: Floats) -> Floats:
        """The last footprints, with the days of zones that have closed moved to those wanted."""
        return footprint.moved(last, wanted, self._is_open, np.zeros(len(last)))

    def next(self, last: Floats, wanted: Floats, mortality: Floats) -> Floats:
        """The footprints a step on. A métier moves more slowly where its stocks are fished hard."""
        heaviest = mortality.reshape(len(self._sea.stocks), -1).max(axis=1)
        adjustment = footprint.adjustment(self._spread, self._catches, self._sea.dt * heaviest)
        return footprint.moved(last, wanted, self._is_open, adjustment)

    def mortality(self, footprints: Floats, effort: Floats) -> Floats:
        """That of each métier's effort at average skill, on each component."""
        crowding = footprints * effort[:, None] / self._sea.zones.area
        return np.matmul(crowding.T, self._catchability.swapaxes(0, 1)).ravel()

    def fishing(self, footprints: Floats) -> list[FleetEconomics]:
        """Each fleet with these footprints."""
        pairs = zip(self._economics, self._parts, strict=True)
        return [one._replace(metiers=one.metiers.over(footprints[part])) for one, part in pairs]


def _fixed_parts(sea: ZonedSea, all_economics: Sequence[FleetEconomics]) -> list[object]:
    """All that a `LocationChoice` works out anything from when it is made."""
    parts: list[object] = [sea]
    for one in all_economics:
        grounds = one.distribution
        parts += one.settings, one.price, one.metiers.landed, grounds.catchability, grounds.is_open
    return parts


class _ZoneReturns:
    """What a unit of one fleet's effort would bring in each zone."""

    def __init__(self, economics: FleetEconomics, sea: ZonedSea) -> None:
        self._sea, self._has_price = sea, economics.settings.has_price
        caught = kept = economics.distribution.catchability
        if (landed := economics.metiers.landed) is not None:
            kept = caught * landed.reshape(len(caught), *sea.shape)[:, :, 0]
        parts = [kept, kept * economics.price.reshape(sea.shape)[:, 0]]
        parts = parts if landed is None else [*parts, caught - kept]
        self._per_density = np.array(parts) * sea.catch_weight
        """`Yields.both` for a unit of density, by métier, stock and size."""
        self._copies = 1
        if (ports := len(economics.distribution.ports)) > 1 and len(caught) % ports == 0:
            # Ports that fish alike differ only in travel, so one of them can stand for all.
            by_port = self._per_density.reshape(len(self._per_density), ports, -1, *kept.shape[1:])
            if (by_port == by_port[:, :1]).all():
                self._per_density, self._copies = by_port[:, 0].copy(), ports

    def at(
        self, economics: FleetEconomics, state: Floats, price_factor: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """Gross revenue and the owner's income less travel, by métier and zone; and landings, by
        stock too. A fleet that has no prices goes by catch.
        """
        found = self._before_travel(economics, state, price_factor)
        if self._copies > 1:
            found = [np.concatenate([part] * self._copies) for part in found]
        gross, income, landings = found
        if self._has_price and (cost := economics.settings.travel_cost):
            income = income - cost * economics.distribution.distance
        return gross, income, landings

    def _before_travel(
        self, economics: FleetEconomics, state: Floats, price_factor: Floats
    ) -> list[Floats]:
        parts, metiers, stocks, sizes = self._per_density.shape
        by_zone = self._sea.sum_densities(state, self._per_density.reshape(-1, stocks, sizes))
        yields = Yields(by_zone.reshape(parts, -1, stocks))
        if not self._has_price:
            catch = economics.power * yields.catch.reshape(metiers, -1, stocks)
            return [catch.sum(axis=2), catch.sum(axis=2), catch]
        earnings = economics.earnings_on_the_spot(yields, price_factor)
        income = earnings.catch_income
        if np.count_nonzero(economics.lease):
            income -= earnings.landings @ np.broadcast_to(economics.lease, stocks)
        landings = earnings.landings.reshape(metiers, -1, stocks)
        return [earnings.revenue.reshape(metiers, -1), income.reshape(metiers, -1), landings]
