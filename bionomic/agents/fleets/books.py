"""What every fleet does whatever it is made of: it fishes, and keeps its accounts."""

import math
from typing import ClassVar

import mesa
import numpy as np

from bionomic.agents.economics import earnings as money
from bionomic.agents.economics import units as at
from bionomic.agents.economics.earnings import Earnings, Trip
from bionomic.agents.economics.economy import Economy
from bionomic.agents.economics.fleet_settings import FleetSettings
from bionomic.agents.economics.units import ACCOUNTS, Rows, Units
from bionomic.agents.fleets import kernels
from bionomic.agents.fleets.host import Host
from bionomic.agents.fleets.tally import Tally
from bionomic.agents.fleets.turnover import Takings
from bionomic.agents.rationing.bids import Offer
from bionomic.agents.rules import Terms
from bionomic.base.arrays import Floats

TOTALS = (*ACCOUNTS, "profit")
ACTIVITY = ("damage", "active_vessels", "time_at_sea", "entries", "exits")


class Bookkeeper(mesa.Agent):
    model: Host
    whole: ClassVar[bool] = False
    """Whether it is made of whole vessels."""

    def __init__(self, model: Host, name: str, terms: Terms) -> None:
        super().__init__(model)
        self.name = name
        self.adopt(model.setup.economy(name, terms))
        self.units = Units()
        self._usual: tuple[Economy, Trip] | None = None
        self._ashore: list[Rows] = []
        self.totals, self.activity = np.zeros(len(TOTALS)), (0.0,) * len(ACTIVITY)
        """The `TOTALS` and the `ACTIVITY` of the last full year."""
        self.last_booking: money.Booking | None = None
        self._shape = len(model.sea.stock_of), len(model.sea.stocks)
        self._tally = Tally(self._shape)
        self.entries = self.exits = 0.0
        """Vessels that have come and gone this year."""
        self.open_books()

    def adopt(self, economy: Economy) -> None:
        """Take up new settings or terms."""
        self.economy, settings = economy, economy.settings
        self.invests, self.lays_up = settings.behavior.invests, settings.lays_up
        self.weighs_its_days = self.lays_up or economy.terms.expected_fine < np.inf
        """Whether it may lay up or poach, and so must know what a day at sea would pay."""
        self.renews = bool(self.invests or economy.terms.profit_tax or settings.resale < 1)
        """Whether `renew` has anything to do in a step without leases."""
        self._weighs_revenue = self.invests and settings.behavior.weighs_revenue
        self._wear, self._idles_for_free = settings.wear, economy.idles_for_free

    @property
    def settings(self) -> FleetSettings:
        return self.economy.settings

    @property
    def capacity(self) -> float:
        """The effort that the fleet would spend fishing full time (V)."""
        rows = self.units.rows
        if rows.count == 1:
            return rows.cells.item(at.CAPACITY, 0)
        return float(np.add.reduce(rows["capacity"]))

    @property
    def effort(self) -> float:
        """Capacity times the share of the time that it fished, in the latest step."""
        rows = self.units.rows
        return float(rows["capacity"] @ rows["share"])

    @property
    def ashore(self) -> Rows:
        """Accounts that belong to no unit, such as the lease income of owners who have left."""
        self._ashore = self._ashore or [Rows.blank(1)]
        return self._ashore[0]

    @property
    def last_year(self) -> dict[str, float]:
        """The totals of the last full year."""
        year = dict(zip(TOTALS + ACTIVITY, (*self.totals.tolist(), *self.activity), strict=True))
        return year | {"rent": year["revenue"] - year["cost"]}

    @property
    def caught(self) -> Floats:
        """This year's catch of each component."""
        return self._tally.caught()

    @property
    def last_caught(self) -> Floats:
        return self._last_tally.caught()

    @property
    def by_stock(self) -> Floats:
        """This year's rows of sales and discards."""
        return self._tally.by_stock()

    @property
    def sales(self) -> Floats:
        """This year's revenue from each stock."""
        return self.by_stock[money.SALES]

    @property
    def discards(self) -> Floats:
        return self.by_stock[money.DISCARDS]

    def wish(self) -> Trip:
        """How it fishes if nothing but the season stops it."""
        if self._usual and self._usual[0] is self.economy:
            return self._usual[1]
        rows = self.units.rows
        time = np.minimum(rows.cells[at.PLAN, : rows.count], self.economy.terms.season)
        if (grounds := self.economy.metiers.grounds) is not None:
            time *= grounds.afloat[rows.metier]
        trip = Trip(time, time, time)
        if not self.whole:  # only vessels change their plans
            self._usual = self.economy, trip
        return trip

    def offer(self, biomass: Floats) -> Offer:
        """Its units, and what they would catch from this biomass."""
        economy, terms = self.economy, self.economy.terms
        effort = self.capacity * terms.season if terms.damage_tax else 0.0
        return Offer(economy, self.units.rows, economy.yields(biomass), effort, self.lays_up)

    def pressure(self, shares: Floats) -> Floats:
        """The fishing mortality on each component, if units fish these shares."""
        return self.economy.mortality(self.units.rows, shares)

    def effort_of(self, shares: Floats) -> float:
        return float(self.units.rows.whole("capacity") @ shares)

    def earnings(self, trip: Trip, met: Floats, price_factor: Floats) -> Earnings:
        economy = self.economy
        effort = self.effort_of(trip.share) if economy.terms.damage_tax else 0.0
        return economy.earnings(economy.yields(met), price_factor, effort)

    def land(
        self, trip: Trip, earnings: Earnings, mortality: Floats, met: Floats, dt: float
    ) -> None:
        """Book a step's catch from the biomass that it `met`, and what it earns and pays."""
        economy = self.economy
        self.last_booking = booking = economy.book(self.units.rows, earnings, trip, dt)
        self._tally.add(booking, mortality, met, dt)
        if economy.settings.damage:
            self.damage += economy.damage(booking.effort) * dt

    def takings(self, trip: Trip, earnings: Earnings) -> Takings:
        """The step that it has just landed, as its decisions see it."""
        rows = self.units.rows
        income = revenue = rows.cells[at.INCOME, : rows.count]
        if self._weighs_revenue:
            revenue = earnings.revenue[rows.metier] * rows.whole("skill")
        return Takings(trip, earnings, income, rows.cells[at.OUTLAY, : rows.count], revenue)

    @property
    def metier_effort(self) -> Floats:
        """This year's effort on each métier."""
        return self._tally.effort(len(self.economy.metiers.target))

    def open_books(self) -> None:
        self._last_tally, self._tally = self._tally, Tally(self._shape)
        self.damage = 0.0

    def pay_profit_tax(self) -> None:
        """Tax each owner's profit of this year. Losses earn no refund."""
        rate, ledgers = self.economy.terms.profit_tax, self.ledgers()
        if self.whole:
            for rows in ledgers:
                rows["tax"] += rate * np.maximum(rows.profit(), 0)
        else:
            self.ashore["tax"] += rate * max(sum(rows.profit().sum() for rows in ledgers), 0)

    def close_books(self) -> None:
        """End the year: total the accounts, and let technology creep on."""
        economy, totals = self.economy, np.zeros(len(TOTALS))
        for rows in self.ledgers():
            kernels.close_books(rows.cells, rows.count, totals)
        capacity, effort = self._tally.activity()
        active = capacity / economy.size
        active = float(math.ceil(active * (1 - 1e-9))) if self.whole else active
        time_at_sea = active and effort / economy.size / active
        self.totals = totals
        self.activity = self.damage, active, time_at_sea, self.entries, self.exits
        self.entries = self.exits = 0.0
        if economy.settings.creep:
            self.economy = economy._replace(power=economy.power * (1 + economy.settings.creep))

    def ledgers(self) -> list[Rows]:
        """All accounts of this year."""
        return [self.units.rows, *self._ashore]
