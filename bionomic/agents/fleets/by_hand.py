"""The phases of a fleet's step one at a time, for programs that drive a fleet themselves."""

import numpy as np

from bionomic.agents.economics import earnings as money
from bionomic.agents.economics.catching import Yields
from bionomic.agents.economics.earnings import Trip
from bionomic.agents.economics.economy import Economy
from bionomic.agents.fleets.books import Bookkeeper
from bionomic.agents.rationing.bids import Bids, Offer
from bionomic.agents.rationing.limits import Limits
from bionomic.agents.rules import Rules
from bionomic.base.arrays import Floats


class ByHand(Bookkeeper):
    """The model calls none of these. They go by the shares that stand in the fleet's rows."""

    @property
    def business(self) -> Economy:
        return self.economy

    def choose(self) -> None:
        """Set each unit's share of this step, before any limit has its say."""
        self.consult()
        self.units.rows.whole("share")[:] = self.wish().share

    def mortality(self) -> Floats:
        return self.pressure(self.units.rows.whole("share"))

    def margin(self, yields: Yields, price_factor: Floats) -> Floats:
        """What fishing full time adds to each unit's profit, per unit of capacity and year."""
        rows, limits = self.units.rows, Limits(Rules.none(self.model.sea.stocks, [self.name]))
        offer = Offer(self.economy, rows, yields, self.effort)
        return Bids([offer], limits, np.asarray(price_factor, float)).margin[rows.first :]

    def as_fished(self, by_metier: Floats) -> Floats:
        """Spread yields over the units as they fished: per unit of capacity and year, by stock."""
        rows = self.units.rows
        catching = self.economy.power * rows["skill"] * rows["share"]
        return catching[:, None] * by_metier[rows["metier"]]

    def settle(self, exposure: Floats, price_factor: Floats, dt: float) -> None:
        """Book a step's catch, revenue, cost and taxes."""
        trip = self._trip()
        earnings = self.earnings(trip, exposure, np.asarray(price_factor, float))
        self.land(trip, earnings, self.mortality(), np.asarray(exposure, float), dt)

    def book(self, account: str, rates: Floats) -> None:
        """Add to each unit's account for one step, at `rates` per unit of capacity and year."""
        rows = self.units.rows
        rows[account] += rates * rows["capacity"] * self.model.sea.dt

    def fine(self, illegal: Floats) -> None:
        """Book illegal catch (by unit and stock, as `as_fished` gives it) and its expected fine."""
        caught = illegal @ (1 - self.economy.charges[money.HIDDEN])  # the rest is fined already
        self.book("illegal", caught)
        self.book("fines", caught * self.economy.terms.expected_fine)
        self.units.rows["income"] -= caught * self.economy.terms.expected_fine

    def invest(self, dt: float) -> None:
        """Grow or shrink by the income and outlay of the last step."""
        sea, trip = self.model.sea, self._trip()
        earnings = self.earnings(trip, sea.biomass(sea.state), self.model.price_factor)
        takings = self.takings(trip, earnings)
        self.renew(takings, None, self.turnover(takings, None, None, dt))

    def _trip(self) -> Trip:
        share = self.units.rows.whole("share").copy()
        return Trip(share, share, share)
