"""What each unit would catch and earn in this step, lined up against the catch limits."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from bionomic.agents.rules import CatchLimit
from bionomic.base.arrays import Floats

if TYPE_CHECKING:
    from bionomic.agents.fleet import Fleet


class Offer:
    """One fleet's units against all limits (the columns). Amounts are yearly, at full time."""

    def __init__(self, fleet: "Fleet", limits: Sequence[CatchLimit], stocks: Sequence[str]) -> None:
        self.fleet = fleet
        self.covers = np.array(
            [
                [stock in limit.key.stocks and fleet.name in limit.key.fleets for limit in limits]
                for stock in stocks
            ],
            dtype=float,
        )
        """By stock and limit: 1 where this fleet's catch counts against the limit."""
        self.bound = self.covers.sum(axis=0) > 0
        self.may_discard = np.array([limit.discard for limit in limits]) & self.bound

    def open(self) -> None:
        """Note what the units wish for, before any limit has cut it."""
        self.wish = self.fleet.units.rows["share"].copy()

    def appraise(self, exposure: Floats, price_factor: Floats) -> None:
        """Work out the units' use of quota, margins and ways out, if they meet this biomass."""
        fleet, business, rows = self.fleet, self.fleet.business, self.fleet.units.rows
        self._yields = yields = business.yields(exposure)
        metier = rows["metier"]
        catch = yields.catch @ self.covers
        self.use = (business.power * rows["skill"] * rows["capacity"])[:, None] * catch[metier]
        self.margin = fleet.margin(yields, price_factor) * rows["capacity"]
        lost = np.full(catch.shape, np.inf)
        if self.may_discard.any():
            worth = (
                yields.value * price_factor - yields.catch * business.landing_charge
            ) @ self.covers
            np.divide(np.maximum(worth, 0), catch, out=lost, where=self.may_discard & (catch > 0))
        self.discards = lost < business.terms.expected_fine
        """By métier and limit: whether discarding is cheaper than risking the fine."""
        self.escape = np.minimum(lost, business.terms.expected_fine)[metier]

    def start_over(self) -> None:
        self.share = self.wish.copy()
        self.over = np.zeros_like(self.use)

    def counted(self) -> Floats:
        """The quota that each unit uses, at its present share."""
        return self.share[:, None] * self.use * (1 - self.over)

    def _excess(self) -> tuple[Floats, Floats]:
        """The parts of each unit's catch of each stock that are thrown back, and hidden."""
        discards = self.discards[self.fleet.units.rows["metier"]]
        dumped, hidden = (self.over * way @ self.covers.T for way in (discards, ~discards))
        return np.minimum(dumped, 1), np.minimum(hidden, 1)

    def thrown_back(self) -> Floats:
        """The yearly rate of discards of each stock."""
        dumped = self._excess()[0] * self.fleet.as_fished(self._yields.catch)
        return self.fleet.units.rows["capacity"] @ dumped

    def book_excess(self, price_factor: Floats) -> None:
        """Correct the step's accounts for over-quota catch, which was thrown back or hidden."""
        if not self.over.any():
            return
        fleet, business, rows = self.fleet, self.fleet.business, self.fleet.units.rows
        dumped, hidden = self._excess()
        catch = fleet.as_fished(fleet.yields.catch)
        unsold = dumped * fleet.as_fished(fleet.yields.value) * price_factor
        uncharged = dumped * catch * business.landing_charge
        fleet.book("discards", (dumped * catch).sum(axis=1))
        fleet.book("revenue", -unsold.sum(axis=1))
        fleet.book("tax", -uncharged[:, ~business.evaded].sum(axis=1))
        fleet.book("fines", -uncharged[:, business.evaded].sum(axis=1))
        fleet.book("illegal", -(dumped * catch)[:, business.evaded].sum(axis=1))
        span = rows["capacity"] * fleet.model.sea.dt
        fleet.discards += span @ (dumped * catch)
        fleet.sales -= span @ unsold
        rows["income"] += (uncharged - unsold).sum(axis=1)
        rows["income"] += ((dumped + hidden) * catch) @ business.lease_price
        if hidden.any():
            fleet.fine(hidden * catch)
