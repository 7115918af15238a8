"""A fleet as a Mesa agent. This one is continuous: its capacity on each métier is any amount."""

from typing import TYPE_CHECKING

import mesa
import numpy as np

from bionomic.agents import unit_kernels
from bionomic.agents.business import Business
from bionomic.agents.fleet_settings import FleetSettings
from bionomic.agents.metiers import Metiers, Yields
from bionomic.agents.rules import Terms
from bionomic.agents.units import ACCOUNTS, Rows, Units
from bionomic.base.arrays import Floats

if TYPE_CHECKING:
    from bionomic.agents.model import FisheryModel


class Fleet(mesa.Agent):
    """Capacity that fishes, keeps accounts, and grows or shrinks as its behavior says."""

    model: "FisheryModel"

    def __init__(self, model: "FisheryModel", name: str, terms: Terms) -> None:
        super().__init__(model)
        self.name = name
        self.business = Business(name, model.setup.fleets[name], model.sea, terms)
        self.units = Units()
        self.last_year = dict.fromkeys((*ACCOUNTS, "rent", "profit", "damage"), 0.0)
        """The totals of the last full year."""
        self.ashore = Rows.blank(1)
        """Accounts that belong to no unit, such as the lease income of owners who have left."""
        self._launch()
        self.open_books()

    def _launch(self) -> None:
        metiers = len(self.business.metiers.target)
        start = (self.settings.effort or 0) / metiers
        self.units.add(np.arange(metiers), start)
        self._start = start

    @property
    def settings(self) -> FleetSettings:
        return self.business.settings

    @property
    def capacity(self) -> float:
        """The effort that the fleet would spend fishing full time (V)."""
        return float(self.units.rows["capacity"].sum())

    @property
    def count(self) -> float:
        """The number of vessels. That of a continuous fleet is its capacity."""
        return self.capacity

    @property
    def effort(self) -> float:
        """Capacity times the share of the time that it fishes, in the latest step."""
        rows = self.units.rows
        return float(rows["capacity"] @ rows["share"])

    def follow(self, settings: FleetSettings, terms: Terms) -> None:
        """Take up this year's settings and terms."""
        old = self.business
        self.last_season = old.terms.season
        if settings is old.settings and terms is old.terms:
            return
        if settings is old.settings and (terms.minimum_size == old.terms.minimum_size).all():
            old.accept(terms)
            return
        self.business = Business(self.name, settings, self.model.sea, terms)
        self.business.power, self.business.lease_price = old.power, old.lease_price
        self._keep_targets(old)
        if settings.effort != old.settings.effort:
            metiers = self.business.metiers
            self.deploy(
                metiers, np.full(len(metiers.target), settings.effort) / len(metiers.target)
            )

    def _keep_targets(self, old: Business) -> None:
        """Nash players' targets are their own choice, which new settings do not undo."""
        given = np.concatenate([gear.targets for gear in old.gears])
        if not np.array_equal(old.metiers.target, given, equal_nan=True):
            chosen = [old.metiers.target[old.metiers.gear == g] for g in range(len(old.gears))]
            self.business.metiers = Metiers.of(self.business.gears, chosen)

    def deploy(self, metiers: Metiers, capacity: Floats) -> None:
        """At the start of a year, put exactly this capacity on these métiers."""
        self.business.metiers = metiers
        if len(capacity) != len(self.units.rows):
            self.units = Units()
            self.units.add(np.arange(len(capacity)), capacity)
        self.units.rows["capacity"] = capacity

    def mark(self) -> None:
        """Note the present capacity, so that `retire` can turn newcomers away first."""
        self.marked_count = self.count
        self._marked = self.units.rows["capacity"].copy()

    def retire(self, vessels: float, price: float = 0.0) -> None:
        """Take out this many vessels, newcomers since `mark` first, and pay `price` for each."""
        capacity = self.units.rows["capacity"]
        self.ashore["subsidy"] += price * min(vessels, self.count)
        if len(self._marked) == len(capacity):
            new = np.maximum(capacity - self._marked, 0)
            turned_away = min(vessels, new.sum())
            if turned_away > 0:
                capacity -= new * (turned_away / new.sum())
                vessels -= turned_away
        if vessels > 0 and self.capacity > 0:
            capacity *= max(0.0, 1 - vessels / self.capacity)

    def choose(self) -> None:
        """Decide how much of this step to fish, before any quota has its say."""
        rows = self.units.rows
        unit_kernels.set_out(rows.cells, rows.count, self.business.terms.season)

    def mortality(self) -> Floats:
        rows, business = self.units.rows, self.business
        selectivity = business.metiers.selectivity
        self._mortality = np.empty(selectivity.shape[1])
        unit_kernels.mortality(rows.cells, rows.count, selectivity, business.power, self._mortality)
        return self._mortality

    def margin(self, yields: Yields, price_factor: Floats) -> Floats:
        """What fishing full time adds to each unit's profit, per unit of capacity and year."""
        rows, business, settings = self.units.rows, self.business, self.settings
        takings = business.takings(yields, price_factor)[rows["metier"]]
        running = settings.cost * (1 - settings.fixed_share) * rows["cost_factor"]
        levy = business.effort_tax(self.effort) - business.terms.subsidy
        return business.power * rows["skill"] * takings - running - levy

    def as_fished(self, by_metier: Floats) -> Floats:
        """Spread yields over the units as they fished: per unit of capacity and year, by stock."""
        rows = self.units.rows
        return (self.business.power * rows["skill"] * rows["share"])[:, None] * by_metier[
            rows["metier"]
        ]

    def settle(self, exposure: Floats, price_factor: Floats, dt: float) -> None:
        """Book the step's catch, revenue, cost and taxes."""
        rows, business = self.units.rows, self.business
        settings, terms = business.settings, business.terms
        if terms.profit_tax:
            self._profit_before = rows.profit(), self.ashore.profit()
        effort_tax = terms.effort_tax
        if settings.damage:
            self.damage += business.damage(self.effort) * dt
            effort_tax = business.effort_tax(self.effort)
        self.yields = yields = business.yields(exposure)
        unit_kernels.tally(self.caught, self._mortality, exposure, dt)
        unit_kernels.settle(
            rows.cells,
            rows.count,
            yields.both,
            business.catch_cost(yields),
            price_factor,
            business.landing_charge,
            business.evaded,
            business.lease_price,
            business.power,
            float(settings.cost),
            float(settings.fixed_share),
            effort_tax,
            terms.subsidy,
            dt,
            self.metier_effort,
            self.sales,
        )

    def book(self, account: str, rates: Floats) -> None:
        """Add to each unit's account for one step, at `rates` per unit of capacity and year."""
        rows = self.units.rows
        rows[account] += rates * rows["capacity"] * self.model.sea.dt

    def fine(self, illegal: Floats) -> None:
        """Book illegal catch (by unit and stock, as `as_fished` gives it) and its expected fine."""
        business = self.business
        # Catch that is hidden from the landing tax has been fined already.
        caught = illegal[:, ~business.evaded].sum(axis=1)
        self.book("illegal", caught)
        self.book("fines", caught * business.terms.expected_fine)
        self.units.rows["income"] -= caught * business.terms.expected_fine

    def stated_shares(self) -> Floats | None:
        """The quota shares that a register gives, by unit number."""
        return None

    def pay_profit_tax(self) -> None:
        """Tax each owner's gain in this step. Losses earn no refund."""
        rate, rows = self.business.terms.profit_tax, self.units.rows
        before, before_ashore = self._profit_before
        self._tax_gains(rate, rows.profit() - before, self.ashore.profit() - before_ashore)
        rows["income"] -= rate * np.maximum(rows["income"] - rows["outlay"], 0)

    def _tax_gains(self, rate: float, gains: Floats, gain_ashore: Floats) -> None:
        self.ashore["tax"] += rate * np.maximum(gains.sum() + gain_ashore, 0)

    def invest(self, dt: float) -> None:
        """Grow or shrink each métier by what it earned."""
        rows, settings = self.units.rows, self.business.settings
        growth = settings.behavior.growth(rows["income"], rows["outlay"], dt)
        if growth is not None:
            if getattr(growth, "shape", None) != (rows.count,):  # the kernel checks no bounds
                growth = np.broadcast_to(growth, rows.count)
            floor = settings.behavior.floor * self._start
            unit_kernels.grow(rows["capacity"], growth, settings.depreciation * dt, floor)

    def open_books(self) -> None:
        sea = self.model.sea
        self.caught = np.zeros(len(sea.stock_of))
        """This year's catch of each component."""
        self.sales = np.zeros(len(sea.stocks))
        """This year's revenue from each stock."""
        self.discards = np.zeros(len(sea.stocks))
        self.metier_effort = np.zeros(len(self.business.metiers.target))
        self.damage = 0.0

    def close_books(self) -> None:
        """End the year: total the accounts in `last_year`, and let technology creep on."""
        totals = np.zeros(len(ACCOUNTS) + 1)
        for rows in self._ledgers():
            unit_kernels.close_books(rows.cells, rows.count, totals)
        year = dict(zip((*ACCOUNTS, "profit"), totals.tolist(), strict=True))
        year.update(rent=year["revenue"] - year["cost"], damage=self.damage)
        self.last_year = year
        self.business.power *= 1 + self.settings.creep

    def _ledgers(self) -> list[Rows]:
        return [self.units.rows, self.ashore]
