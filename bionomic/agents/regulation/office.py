"""Keeps the books of all quotas: hands out shares, counts what is used, and collects leases."""

from collections.abc import Sequence

import numpy as np

from bionomic.agents.economics.capacity import QUOTA_COST
from bionomic.agents.economics.catching import Yields
from bionomic.agents.fleets.entry_exit import UnusedQuota
from bionomic.agents.fleets.fleet import Fleet
from bionomic.agents.fleets.harvest import FleetStep
from bionomic.agents.rationing.clearing import Cleared
from bionomic.agents.rationing.limits import Limits, amounts_of, shape_of
from bionomic.agents.regulation import individual
from bionomic.agents.regulation.allowances import Allowances
from bionomic.agents.regulation.book import QuotaBook, look_up
from bionomic.agents.regulation.chokes import UseByFleet
from bionomic.agents.rules import Rules
from bionomic.base.arrays import Floats, Ints
from bionomic.ecosystem.base import Ecosystem


class QuotaOffice:
    """A year opens with each limit spread evenly. A calendar sets each step's `allowances`."""

    def __init__(self, rules: Rules) -> None:
        self.limits, self.rules, self.amounts = Limits(rules), rules, amounts_of(rules)
        """`amounts` are what may be used this year: the limits, after banking and borrowing."""
        self._spread_evenly()
        self.cleared = Cleared(np.zeros(0))
        """The last lease prices of the tradable limits."""
        self.books: list[QuotaBook] = []
        """Those of this year's catch limits."""
        self.by_fleet: UseByFleet | None = None
        """Kept where there are several stocks, one of which may choke a fleet."""
        self._fleet_shares: dict[str, Floats] = {}

    def open_year(self, rules: Rules) -> None:
        last, self.rules = self.rules, rules
        for q, book in enumerate(self.books):
            book.close_year(last.catch_limits[q])
        if not rules.amends(last) and shape_of(rules) != self.limits.shape:
            self._rearrange()
        if self.books or rules is not last:
            self._allow()
        mixed = self.books and rules.terms and len(rules.stocks) > 1
        self.by_fleet = UseByFleet(self.limits, self.books) if mixed else None

    def _allow(self) -> None:
        allowed = []
        for q, book in enumerate(self.books):
            book.open_year(self.rules.catch_limits[q])
            allowed.append(book.allowed)
        self.amounts = np.array(allowed + [cap.amount for cap in self.rules.effort_caps], float)
        self._spread_evenly()

    def _spread_evenly(self) -> None:
        self.allowances = Allowances(self.amounts, self.amounts * self.limits.usable, self.amounts)

    def _rearrange(self) -> None:
        """A quota that has lapsed is shared out afresh if it comes back, and its carry is lost."""
        kept = dict(zip(self.limits.quotas, self.books, strict=True))
        self.limits = Limits(self.rules)
        self.cleared, self._fleet_shares = Cleared(np.zeros(len(self.limits.traded))), {}
        self.books = [kept.get(key) or QuotaBook() for key in self.limits.quotas]
        for key, book in zip(self.limits.quotas, self.books, strict=True):
            for old, before in () if key in kept else kept.items():
                if (old.stocks, old.fleets) == (key.stocks, key.fleets):
                    book.carry = before.carry
                    book.last_used = before.last_used if old.counts == key.counts else None

    def hand_out(self, fleets: Sequence[Fleet], sea: Ecosystem) -> None:
        """Share out the quotas that have no holders yet. Fleets' books must be open."""
        for q, book in enumerate(self.books):
            limit = self.rules.catch_limits[q]
            unheld = not book.fleet_shares and limit.key.allocation != "derby"
            first_loan = limit.borrowing and book.last_used is None
            if not (unheld or first_loan):
                continue
            past, planned = {}, {}
            for fleet in (fleet for fleet in fleets if fleet.name in limit.key.fleets):
                past[fleet], planned[fleet] = self._claims(q, fleet, sea)
            if unheld:
                book.hand_out(past, planned, limit.key.allocation == "tradable", limit.holdings)
                self._fleet_shares = {}
            if first_loan:
                book.last_used = float(sum(own.sum() for own in past.values()))
                self._allow()

    def _claims(self, q: int, fleet: Fleet, sea: Ecosystem) -> tuple[Floats, Floats]:
        """Each unit's use of a limit last year; and a newcomer's and each unit's planned use."""
        rows, covers = fleet.rows, self.limits.covers[fleet.name][:, q]
        yields, power = fleet.economics.yields(sea.exploitable(sea.state)), fleet.economics.power
        catch = power * yields.catch
        counted = catch if self.limits.quotas[q].counts == "catch" else power * yields.landings
        use, time = counted @ covers, fleet.desired_time().share[rows.first :]
        plans = use[rows["metier"]] * rows["skill"] * rows["capacity"] * time
        # The fleet's record is by stock, and each vessel's is of all stocks together.
        part = np.divide(use, catch.sum(axis=1), out=use * 0, where=use > 0)
        own = rows["last_catch"] * part[rows["metier"]]
        own = own if own.any() else plans
        mix = np.bincount(rows["metier"], rows["capacity"], len(catch)) + 1e-100
        kept = np.divide(mix @ counted, mix @ catch, out=np.ones_like(covers), where=catch.any(0))
        record = sea.by_stock(fleet.last_caught) * kept @ covers
        past = own * record / (own.sum() or 1.0)
        return past, np.append(use.max() * fleet.economics.size, plans)

    def lease_by_stock(self, fleet: str) -> Floats:
        """What a fleet last paid to lease a unit of each stock."""
        prices = [book.price for book in self.books]
        return self.limits.covers[fleet][:, : len(prices)] @ np.array(prices, float)

    def fleet_shares(self, fleet: Fleet) -> Floats:
        """Its share of each individual quota."""
        if (name := fleet.name) not in self._fleet_shares:
            shares = [self.books[q].fleet_shares.get(name, 0.0) for q in self.limits.owned.tolist()]
            self._fleet_shares[name] = np.array(shares)
        return self._fleet_shares[name]

    def held(self, fleet: Fleet, yields: Yields) -> Floats:
        """Each owner's shares of the individual quotas, given what each métier would catch.

        A potential entrant counts on the fleet's, since it would get its part of them.
        """
        rows, own = fleet.rows, self.fleet_shares(fleet)
        if not fleet.discrete:
            return own[None]
        held = np.empty((rows.count, len(own)))
        held[: rows.first] = own
        use = self.limits.use(fleet.name, yields.landings, yields.discards)
        for j, q in enumerate(self.limits.owned.tolist()):
            held[rows.first :, j] = self.books[q].reissue(fleet, use, q)
        return held

    def unused_quota(self, step: FleetStep, dt: float) -> UnusedQuota | None:
        """The individual quota that the fleet leaves unused, or will after this step's wear."""
        fleet, columns, rows = step.fleet, self.limits.owned, step.fleet.rows
        use = self.limits.use(fleet.name, step.earnings.landings, step.earnings.discards)
        metiers, limits = len(use), len(columns)
        room = UnusedQuota(np.empty((metiers, limits)), np.empty(limits), np.zeros(metiers, bool))
        catches = individual.find_room(
            rows.cells,
            rows.metier,
            step.time.season,
            step.time.share,
            use,
            columns,
            self.fleet_shares(fleet) * self.amounts[columns],
            step.used,
            1 - fleet.wear * dt,
            float(fleet.economics.size if fleet.discrete else 0),
            fleet.waiting,
            dt,
            *room,
        )
        return room if catches else None

    def count(self, fleet_steps: Sequence[FleetStep], dt: float) -> None:
        """Note the step's use of each quota."""
        if self.by_fleet:
            self.by_fleet.note_step(fleet_steps, dt)
        for q, book in enumerate(self.books):
            bound, used = self.limits.quotas[q].fleets, 0.0
            for step in fleet_steps:
                used += step.used.item(q) * dt
                if step.fleet.discrete and step.fleet.name in bound:
                    book.note_use(step.fleet, step.counted, q, dt)
            book.used += used

    def collect(self, fleet_steps: Sequence[FleetStep], prices: Floats, dt: float) -> None:
        """Leases at these prices of the tradable limits go to the holders and the state."""
        for q, price in zip(self.limits.traded.tolist(), prices.tolist(), strict=True):
            book, limit = self.books[q], self.rules.catch_limits[q]
            used = sum([step.used.item(q) * dt for step in fleet_steps])
            book.note_lease(used, price, dt)
            dividend = price * used * (1 - limit.auctioned)
            for step in fleet_steps if price > 0 else ():
                if step.fleet.name in limit.key.fleets:
                    _pay(step.fleet, price * _use_by_unit(step, q, dt), dividend, book)

    def shares_of(self, fleet: str, numbers: Ints) -> dict[str, Floats]:
        """These vessels' shares of each quota in force that has holders, by its stocks."""
        return {
            limit.key.label: (1 - limit.auctioned) * look_up(book.shares[fleet], numbers)
            for limit, book in zip(self.rules.catch_limits, self.books, strict=True)
            if fleet in book.shares
        }


def _use_by_unit(step: FleetStep, q: int, dt: float) -> Floats:
    rows = step.fleet.rows
    return step.counted[q, rows.first :] * rows["capacity"] * dt


def _pay(fleet: Fleet, leases: Floats, dividend: float, book: QuotaBook) -> None:
    """Its units pay their `leases`, and its owners get their shares of the `dividend`."""
    accounts, ashore = fleet.rows["quota_cost"], book.fleet_shares.get(fleet.name, 0.0)
    accounts += leases
    if fleet.discrete:
        held = book.held_by(fleet)
        accounts -= dividend * held
        ashore -= np.add.reduce(held)
    else:
        fleet.income_ashore += dividend * ashore * fleet.share_ashore(book)
    fleet.ashore.cells[QUOTA_COST, 0] -= dividend * ashore
