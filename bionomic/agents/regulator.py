"""The regulator: observes the stocks, sets each year's rules, and enforces input controls."""

import math
from typing import TYPE_CHECKING

import numpy as np

from bionomic.agents.rules import Observation, Rules
from bionomic.agents.uncertainty import Survey
from bionomic.base.arrays import Floats

if TYPE_CHECKING:
    from bionomic.agents.fleet import Fleet
    from bionomic.agents.model import FisheryModel


class Regulator:
    """Its policies see the survey's estimates, never the sea itself."""

    def __init__(self, model: "FisheryModel") -> None:
        self._model = model
        self._survey = Survey(model.stream("survey"))
        self.rules = Rules.none(model.sea.stocks, model.setup.fleets)
        self.seen = Observation(0, {}, {}, {})
        self.limits_entry = self.limits_effort = False
        self._open_access = True
        self._poachers: dict[Fleet, Floats] = {}

    def set_rules(self, stocks: Floats) -> None:
        """Survey the stocks (a row of biomass, and one of spawning biomass), and set the rules."""
        setup, names = self._model.setup, self._model.sea.stocks
        biomass, spawning = self._survey.report(stocks, setup.observation).tolist()
        last_limits = {limit.key: limit.amount for limit in self.rules.catch_limits}
        self.seen = Observation(
            self._model.year,
            dict(zip(names, biomass, strict=True)),
            dict(zip(names, spawning, strict=True)),
            last_limits,
        )
        if not setup.policies and self._open_access:
            return
        self._open_access = not setup.policies
        self.rules = rules = setup.rules_from(self.seen)
        individual = any(limit.key.allocation == "individual" for limit in rules.catch_limits)
        self.limits_entry = bool(rules.licenses) or individual
        self._breakable = any(terms.expected_fine < math.inf for terms in rules.terms.values())
        self.limits_effort = bool(rules.effort_caps) or self._breakable

    def _bound(self, names: tuple[str, ...]) -> list["Fleet"]:
        return [fleet for fleet in self._model.fleets if fleet.name in names]

    def buy_back(self) -> None:
        for offer in self.rules.buy_backs:
            fleets = self._bound(offer.fleets)
            for fleet in fleets:
                fleet.mark()
            counts = [fleet.count for fleet in fleets]
            _retire(fleets, counts, offer.vessels + offer.share * sum(counts), offer.price)

    def enforce_licenses(self) -> None:
        """Turn away newcomers beyond a limit; if that is not enough, cut each fleet alike."""
        for cap in self.rules.licenses:
            fleets = self._bound(cap.fleets)
            for newcomers_only in (True, False):
                excess = sum(fleet.count for fleet in fleets) - cap.amount
                liable = [max(f.count - f.marked_count * newcomers_only, 0) for f in fleets]
                _retire(fleets, liable, excess)

    def admit(self) -> None:
        """After investment, keep out what has no license, or no individual quota to fish."""
        if self._model.quota.limits:
            for fleet in self._model.fleets:
                room = max(self._model.quota.room(fleet), fleet.marked_count)
                if fleet.count > room:
                    fleet.retire(fleet.count - room)
        self.enforce_licenses()

    def cap_effort(self) -> None:
        """Cut shares to the effort caps. Then units fish on illegally, where that pays."""
        for cap in self.rules.effort_caps:
            fleets = self._bound(cap.fleets)
            if (effort := sum(fleet.effort for fleet in fleets)) > cap.amount:
                for fleet in fleets:
                    fleet.units.rows["share"] *= cap.amount / effort
        if self._breakable:
            for fleet in self._model.fleets:
                self._tempt(fleet)

    def _tempt(self, fleet: "Fleet") -> None:
        rows, business, sea = fleet.units.rows, fleet.business, self._model.sea
        fine = business.terms.expected_fine
        if fine == math.inf or not (rows["share"] < rows["plan"]).any():
            return
        yields = business.yields(sea.biomass(sea.state))
        risk = yields.catch @ (fine * ~business.evaded + business.lease_price)
        gain = fleet.margin(yields, self._model.price_factor)
        tempted = gain > business.power * rows["skill"] * risk[rows["metier"]]
        self._poachers[fleet] = rows["share"].copy()
        rows["share"][tempted] = rows["plan"][tempted]

    def fine_poachers(self) -> None:
        """Fine the catch of time fished beyond what was allowed."""
        for fleet, allowed in self._poachers.items():
            share = fleet.units.rows["share"]
            beyond = 1 - np.divide(allowed, share, out=np.ones(len(share)), where=share > allowed)
            fleet.fine(beyond[:, None] * fleet.as_fished(fleet.yields.catch))
        self._poachers.clear()


def _retire(fleets: list["Fleet"], liable: list[float], vessels: float, price: float = 0) -> None:
    """Take vessels from the fleets in proportion to `liable`, and no more than that from any."""
    # Fleets of whole vessels go first, so that later ones make up for their rounding.
    order = sorted(range(len(fleets)), key=lambda i: fleets[i].settings.vessels is None)
    for position, i in enumerate(order):
        remaining = sum(liable[j] for j in order[position:])
        if vessels <= 0 or remaining <= 0:
            return
        part = min(vessels * liable[i] / remaining, liable[i])
        if fleets[i].settings.vessels and remaining > liable[i]:
            part = round(part)
        before = fleets[i].count
        fleets[i].retire(part, price)
        vessels -= before - fleets[i].count
