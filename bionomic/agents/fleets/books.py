"""What every fleet does whatever it is made of: it fishes, and keeps its accounts."""

import math
from typing import ClassVar

import mesa
import numpy as np

from bionomic.agents.economics import earnings as money
from bionomic.agents.economics import welfare
from bionomic.agents.economics.capacity import ACCOUNTS, CapacityRows, CapacityTable
from bionomic.agents.economics.earnings import Earnings, TimeAtSea
from bionomic.agents.economics.fleet_economics import FleetEconomics
from bionomic.agents.economics.fleet_settings import FleetSettings
from bionomic.agents.fleets import kernels
from bionomic.agents.fleets.entry_exit import DecisionInputs
from bionomic.agents.fleets.host import FleetModel
from bionomic.agents.fleets.step_totals import StepTotals
from bionomic.agents.rationing.bids import Offer
from bionomic.agents.rules import Terms
from bionomic.base.arrays import Floats
from bionomic.base.errors import BionomicError

TOTALS = (*ACCOUNTS, "profit")
ACTIVITY = (
    *("damage", "active_vessels", "time_at_sea", "entries", "exits"),
    *("fixed_cost", "income_ashore", "bought_back", "buy_back_cost"),
)


class FleetAccounting(mesa.Agent):
    model: FleetModel
    discrete: ClassVar[bool] = False
    """Whether it is made of whole vessels."""

    def __init__(self, model: FleetModel, name: str, terms: Terms) -> None:
        super().__init__(model)
        self.name = name
        self.set_economics(model.setup.economics(name, terms))
        self.start_table()
        self._ashore: list[CapacityRows] = []
        self.totals, self.activity = np.zeros(len(TOTALS)), (0.0,) * len(ACTIVITY)
        """The `TOTALS` and the `ACTIVITY` of the last full year."""
        self.last_booking: money.Booking | None = None
        self._shape = len(model.sea.stock_of), len(model.sea.stocks)
        self._steps = StepTotals(self._shape)
        self.entries = self.exits = 0.0
        """Vessels that have come and gone this year."""
        self.bought_back = self.buy_back_cost = 0.0
        """This year's vessels, and what the state paid for them."""
        self.income_ashore = 0.0
        """This year's income of owners who have left. For vessels it is known at the year's end."""
        self._last_profit_tax = 0.0
        self.open_books()

    def set_economics(self, economics: FleetEconomics) -> None:
        """Take up new settings or terms."""
        self.economics, settings = economics, economics.settings
        self.invests, self.lays_up = settings.behavior.invests, settings.lays_up
        self.weighs_its_days = self.lays_up or economics.terms.expected_fine < np.inf
        """Whether it may lay up or poach, and so must know what a day at sea would pay."""
        self.adjusts = bool(self.invests or economics.terms.profit_tax)
        """Whether `adjust_capacity` has anything to do in a step without leases."""
        self._weighs_revenue = self.invests and settings.behavior.weighs_revenue
        self.wear, self._idles_for_free = settings.wear, economics.idles_for_free

    def start_table(self) -> None:
        """With no units."""
        self.table = CapacityTable()
        self.rows = self.table.rows

    @property
    def settings(self) -> FleetSettings:
        return self.economics.settings

    @property
    def capacity(self) -> float:
        """The effort that the fleet would spend fishing full time (V)."""
        capacity = self.rows["capacity"]
        return capacity.item() if len(capacity) == 1 else float(np.add.reduce(capacity))

    @property
    def effort(self) -> float:
        """Capacity times the share of the time that it fished, in the latest step."""
        rows = self.rows
        return float(rows["capacity"] @ rows["share"])

    @property
    def ashore(self) -> CapacityRows:
        """Accounts that belong to no unit, such as the lease income of owners who have left."""
        self._ashore = self._ashore or [CapacityRows.blank(1)]
        return self._ashore[0]

    @property
    def last_year(self) -> dict[str, float]:
        """The totals of the last full year."""
        year = dict(zip(TOTALS + ACTIVITY, (*self.totals.tolist(), *self.activity), strict=True))
        return year | {"rent": welfare.rent(year["revenue"], year["cost"])}

    @property
    def caught(self) -> Floats:
        """This year's catch of each component."""
        return self._steps.caught

    @property
    def last_caught(self) -> Floats:
        return self._last_steps.caught

    @property
    def by_stock(self) -> Floats:
        """This year's rows of sales and discards."""
        return self._steps.by_stock

    @property
    def sales(self) -> Floats:
        """This year's revenue from each stock."""
        return self.by_stock[money.SALES]

    @property
    def discards(self) -> Floats:
        return self.by_stock[money.DISCARDS]

    def desired_time(self) -> TimeAtSea:
        """How it fishes if nothing but the season stops it."""
        share = self.economics.time_in_season(self.rows)
        return TimeAtSea(share, share, share)

    def offer(self, biomass: Floats) -> Offer:
        """Its units, and what they would catch from this biomass."""
        economics, terms = self.economics, self.economics.terms
        effort = self.capacity * terms.season if terms.damage_tax else 0.0
        return Offer(economics, self.rows, economics.yields(biomass), effort, self.lays_up)

    def fishing_mortality(self, shares: Floats) -> Floats:
        """The fishing mortality on each component, if units fish these shares."""
        return self.economics.mortality(self.rows, shares)

    def effort_of(self, shares: Floats) -> float:
        return float(self.rows.with_entrants("capacity") @ shares)

    def effort_by_metier(self, shares: Floats) -> Floats:
        rows, metiers = self.rows, len(self.economics.metiers.target)
        return np.bincount(rows.metier, rows.with_entrants("capacity") * shares, metiers)

    def earnings_from(self, time: TimeAtSea, exploitable: Floats, price_factor: Floats) -> Earnings:
        economics = self.economics
        effort = self.effort_of(time.share) if economics.terms.damage_tax else 0.0
        return economics.earnings(economics.yields(exploitable), price_factor, effort)

    def book_step(
        self, time: TimeAtSea, earnings: Earnings, mortality: Floats, exploitable: Floats, dt: float
    ) -> None:
        """Book a step's catch from the `exploitable` biomass, and what it earns and pays."""
        economics = self.economics
        self.last_booking = booking = economics.book(self.rows, earnings, time, dt)
        self._steps.add(booking, mortality, exploitable, dt)
        if economics.settings.damage:
            self.damage += economics.damage(booking.effort) * dt

    def decision_inputs(self, time: TimeAtSea, earnings: Earnings) -> DecisionInputs:
        """The step that it has just landed, as its decisions see it."""
        rows = self.rows
        income = revenue = rows.with_entrants("income")
        if self._weighs_revenue:
            revenue = self._revenue(time, earnings)
        return DecisionInputs(time, earnings, income, rows.with_entrants("outlay"), revenue)

    def _revenue(self, time: TimeAtSea, earnings: Earnings) -> Floats:
        """What `Behavior.respond` gets. On an empty métier it is that of the potential entrant."""
        rows = self.rows
        if not self.economics.settings.behavior.revenue_as_fished:
            return earnings.revenue.take(rows.metier) * rows.with_entrants("skill")
        unsold, revenue = None, np.empty(rows.count)
        if time.dumped is not None:
            unsold = (time.dumped * earnings.sales[rows.metier]).sum(axis=1)
        kernels.mean_revenue(rows.cells, rows.metier, earnings.table, time.share, unsold, revenue)
        return revenue

    def yearly_profit(self) -> Floats:
        """Each unit's per vessel, as decisions saw it last year.

        A unit that has yet to fish gets that of the present rates, before any quota.
        """
        rows, size = self.rows, self.economics.size
        profit = rows["last_gain"] - welfare.profit_tax(self._last_profit_tax, rows["last_gain"])
        if (new := (rows["income"] == 0) & (rows["outlay"] == 0)).any():
            profit = np.where(new, self._present_profit(), profit)
        return profit * size

    def _present_profit(self) -> Floats:
        sea, rows, time = self.model.sea, self.rows, self.desired_time()
        earnings = self.earnings_from(time, sea.biomass(sea.state), self.model.price_factor)

        def profit_at(share: Floats) -> Floats:
            trial = CapacityRows(rows.cells.copy(), rows.count, rows.first)
            self.economics.book(trial, earnings, TimeAtSea(share, share, share), 1.0)
            return trial["income"] - trial["outlay"]

        profit = profit_at(time.share)
        if self.lays_up:
            profit = np.maximum(profit, profit_at(0 * time.share))
        return profit - welfare.profit_tax(self.economics.terms.profit_tax, profit)

    @property
    def metier_effort(self) -> Floats:
        """This year's effort on each métier."""
        return (
            self._steps.effort
            if len(self._steps.effort)
            else np.zeros(len(self.economics.metiers.target))
        )

    def open_books(self) -> None:
        self._last_steps, self._steps = self._steps, StepTotals(self._shape)
        self.damage = 0.0

    def pay_profit_tax(self) -> None:
        """Tax each owner's profit of this year. A continuous fleet is one owner."""
        rate, ledgers = self.economics.terms.profit_tax, self.ledgers()
        if self.discrete:
            for rows in ledgers:
                rows["tax"] += welfare.profit_tax(rate, rows.profit())
        else:
            tax = welfare.profit_tax(rate, sum(rows.profit().sum() for rows in ledgers))
            self.ashore["tax"] += tax
            self.income_ashore -= min(tax, rate * self.income_ashore)

    def end_year(self) -> None:
        """Pay the profit tax, total the accounts, and let technology creep on."""
        if self.economics.terms.profit_tax:
            self.pay_profit_tax()
        self._total_year()
        if not math.isfinite(self.totals.item(-1)):
            raise BionomicError(f"fleet {self.name!r} grew without bound in year {self.model.year}")

    def carry_forward(self) -> None:
        """Move each unit's profit to its cash, and clear its accounts for the next year."""
        for rows in self.ledgers():
            kernels.carry_forward(rows.cells, rows.count)

    def _total_year(self) -> None:
        economics, totals = self.economics, np.zeros(len(TOTALS))
        costed = 0.0
        for rows in self.ledgers():
            costed += kernels.total_accounts(rows.cells, rows.count, totals)
        capacity, effort = self._steps.activity()
        active = capacity / economics.size
        active = float(math.ceil(active * (1 - 1e-9))) if self.discrete else active
        time_at_sea = active and effort / economics.size / active
        self.totals = totals
        self.activity = (
            *(self.damage, active, time_at_sea, self.entries, self.exits),
            *(costed * economics.rates.fixed, self.income_ashore),
            *(self.bought_back, self.buy_back_cost),
        )
        self.entries = self.exits = self.income_ashore = self.bought_back = self.buy_back_cost = 0.0
        self._last_profit_tax = economics.terms.profit_tax
        if creep := economics.settings.creep:
            self.economics = economics._replace(power=economics.power * (1 + creep))

    def ledgers(self) -> list[CapacityRows]:
        """All accounts of this year."""
        return [self.rows, *self._ashore]
