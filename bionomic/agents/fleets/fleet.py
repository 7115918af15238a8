"""A fleet as a Mesa agent. This one is continuous: its capacity on each métier is any amount."""

import numpy as np

from bionomic.agents.behaviors.checked import checked_growth, is_built_in
from bionomic.agents.economics import earnings as money
from bionomic.agents.economics import welfare
from bionomic.agents.economics.fleet_settings import FleetSettings
from bionomic.agents.economics.metiers import Metiers
from bionomic.agents.economics.steady import Deployment
from bionomic.agents.fleets import kernels
from bionomic.agents.fleets.entry_exit import DecisionInputs, EntryExit, UnusedQuota
from bionomic.agents.fleets.host import FleetModel, Shareholding
from bionomic.agents.fleets.legacy import LegacyMethods
from bionomic.agents.rules import Terms
from bionomic.base.arrays import Bools, Floats

_PORT_SEED = 0.01
"""A port draws newcomers as if it had at least this share of the mean port's first capacity."""


class Fleet(LegacyMethods):
    """Capacity that fishes, keeps accounts, and grows or shrinks as its behavior says."""

    def __init__(self, model: FleetModel, name: str, terms: Terms) -> None:
        super().__init__(model, name, terms)
        self._given, self._terms = terms, terms.fingerprint()
        self._stated_steps = model.setup.sea.steps_per_year
        self._holders_present: dict[Shareholding, float] = {}
        self._start_fleet()
        self.entries = self.net_entry = 0.0
        """The latter is the last step's entry less its exit, in vessels a year."""
        self.mark()

    def _start_fleet(self) -> None:
        capacity = self.economics.metiers.shared(self.model.setup.first_capacity(self.name))
        self._start = float(capacity.sum()) / len(capacity)
        self.table.add(np.arange(len(capacity)), capacity)

    @property
    def count(self) -> float:
        """The number of vessels. That of a continuous fleet is its capacity."""
        return self.capacity / self.economics.size

    @property
    def waiting(self) -> float:
        """The fraction of a newcomer that is carried over from earlier steps."""
        return 0.0

    def follow(self, settings: FleetSettings, terms: Terms) -> None:
        """Take up this year's settings and terms."""
        old = self.economics
        if settings is old.settings and terms is self._given:
            return
        before, self._given, self._terms = self._terms, terms, terms.fingerprint()
        if settings is old.settings and self._terms == before:
            return
        same_sizes = (terms.minimum_size == old.terms.minimum_size).all()
        if settings is old.settings and same_sizes and terms.closed is old.terms.closed:
            self.set_economics(old.under(terms))
            return
        new = self.model.setup.economics(self.name, terms, settings, old.size)
        given = np.concatenate([gear.targets for gear in old.gears])
        metiers = new.metiers
        if not np.array_equal(old.metiers.target, given, equal_nan=True):  # Nash players' choice
            chosen = [old.metiers.target[old.metiers.gear == g] for g in range(len(old.gears))]
            metiers = Metiers.of(new.gears, chosen)
        self.set_economics(new._replace(metiers=metiers, power=old.power))
        if settings.effort != old.settings.effort:
            self.deploy(metiers, metiers.shared(settings.effort or 0.0))

    def deployment(self) -> Deployment:
        """Its present capacity, less the part that stayed in port of its own accord last step."""
        rows, metiers = self.rows, len(self.economics.metiers.target)
        capacity, metier = rows["capacity"], rows["metier"]
        effective = np.bincount(metier, capacity * rows["skill"], metiers)
        skill = effective.sum() / capacity.sum() if effective.any() else 1.0
        if self.last_booking and len(self.last_booking.by_metier[0]) == metiers:
            present, out = self.last_booking.by_metier[[money.PRESENT, money.SET_OUT]]
            effective = effective * np.divide(out, present, out=np.ones(metiers), where=present > 0)
        return Deployment(self.economics, effective / skill, skill)

    def deploy(self, metiers: Metiers, capacity: Floats) -> None:
        """At the start of a year, put exactly this capacity on these métiers."""
        self.economics, before = self.economics._replace(metiers=metiers), self.count
        if len(capacity) != len(self.rows):
            self.start_table()
            self.table.add(np.arange(len(capacity)), capacity)
        self.rows["capacity"] = capacity
        self.entries += max(self.count - before, 0)
        self._note_exits(max(before - self.count, 0), before)

    def _note_exits(self, vessels: float, before: float) -> None:
        """Of the vessels that there were `before`, these leave with their part of each quota."""
        self.exits += vessels
        for book in self.model.quota.books if vessels > 0 else ():
            if book.fleet_shares:
                present = self._holders_present.get(book, 1.0)
                self._holders_present[book] = present * max(1 - vessels / before, 0.0)

    def share_ashore(self, book: Shareholding) -> float:
        """The part of a continuous fleet's shares of a quota whose holders have left."""
        return 1 - self._holders_present.get(book, 1.0)

    def mark(self) -> None:
        """Note the present capacity, so that `retire` can turn newcomers away first."""
        self.marked_count = self.count
        self._marked = self.rows["capacity"].copy()

    def retire(self, vessels: float, price: float = 0.0, reason: str = "retired") -> None:
        """Take out this many vessels, newcomers since `mark` first, and pay `price` for each."""
        capacity, size = self.rows["capacity"], self.economics.size
        vessels = min(vessels, self.count)
        self.ashore["subsidy"] += price * vessels
        self.income_ashore += price * vessels
        if len(self._marked) == len(capacity):
            new = np.maximum(capacity - self._marked, 0)
            if (turned_away := min(vessels, new.sum() / size)) > 0:
                capacity -= new * (turned_away * size / new.sum())
                self.entries = max(self.entries - turned_away, 0)
                vessels -= turned_away
        if vessels > 0 and self.count > 0:
            self._note_exits(vessels, self.count)
            kept = 1 - vessels / self.count
            capacity *= kept if kept > 1e-12 else 0.0  # what rounding left would grow back

    def profit_ranks(self) -> tuple[Floats, Floats]:
        """Yearly profits per vessel, and how many vessels make each. Here all make the mean."""
        capacity = self.rows["capacity"]
        mean = capacity @ self.yearly_profit() / (capacity.sum() or 1.0)
        return np.array([mean]), np.array([self.count])

    def sell(self, vessels: Floats, prices: Floats) -> None:
        """The state buys this many vessels of each of `profit_ranks`, at these prices."""
        self.bought_back += float(vessels.sum())
        self.buy_back_cost += float(vessels @ prices)
        self._hand_over(vessels, prices)

    def _hand_over(self, vessels: Floats, prices: Floats) -> None:
        self.mark()
        self.retire(vessels.item(), prices.item(), "buy-back")

    @property
    def is_passive(self) -> bool:
        """Whether it fishes on whatever it earns, and earns in proportion to what it meets."""
        return not (self.invests or self.weighs_its_days or self.economics.settings.unit_cost)

    def consult(self) -> None:
        """Let vessels with a `step` of their own decide."""

    def stated_shares(self) -> Floats | None:
        """The quota shares that a register gives, by unit number."""
        return None

    def entry_exit(
        self, inputs: DecisionInputs, lease: Floats | None, unused: UnusedQuota | None, dt: float
    ) -> EntryExit | None:
        """Each métier grows or shrinks by what it earned. None if the behavior does not invest."""
        if (growth := self._growth(inputs, self._income(inputs, lease), dt)) is None:
            return None
        capacity = self.rows["capacity"]
        settings, size = self.economics.settings, self.economics.size
        if self._idles_for_free:
            growth = np.where(self._cut_short(inputs), np.minimum(growth, 0), growth)
        wear, floor = self.wear * dt, settings.behavior.floor * self._start
        grounds, settlers = self.economics.metiers.distribution, None
        if grounds is not None and len(grounds.ports) > 1:
            # Growth in proportion to capacity would never fill a port that is empty.
            lacking = np.maximum(_PORT_SEED * self._start - capacity, 0)
            settlers = lacking * np.maximum(growth - wear, 0)
        if unused:
            arriving = capacity * np.maximum(growth, 0)
            admitted = unused.admits(arriving if settlers is None else arriving + settlers)
            growth = np.minimum(growth, growth * admitted)
            settlers = None if settlers is None else settlers * admitted
        staying, entering = np.empty(len(capacity)), np.empty(len(capacity))
        if settings.vessels:  # it stands in for vessels, which can always come back
            floor = max(floor, 1e-6 * size)
        stay, enter, leave = kernels.grow(capacity, growth, wear, floor, staying, entering)
        if settlers is not None:
            entering += settlers
            enter += float(settlers.sum())
        return EntryExit(entering, stay / size, enter / size, staying, leave / size)

    def next_capacity(self, entry_exit: EntryExit | None, out: Floats) -> None:
        """Fill in each unit's capacity in the next step. Potential entrants get newcomers'."""
        if entry_exit is None or entry_exit.staying is None:
            out[:] = self.rows.with_entrants("capacity")
        else:
            np.add(entry_exit.staying, entry_exit.entering, out)

    def adjust_capacity(
        self,
        inputs: DecisionInputs,
        lease: Floats | None,
        entry_exit: EntryExit | None,
        dt: float | None = None,
    ) -> None:
        """Note what decisions saw in `dt` years, or a step, and let capacity come and go."""
        rows, settings, dt = self.rows, self.economics.settings, dt or self.model.sea.dt
        if lease is not None or self.economics.terms.profit_tax:
            rows.with_entrants("income")[:] = self._income(inputs, lease)
        if lease is not None:
            rows.with_entrants("gain")[:] -= lease * rows.with_entrants("capacity") * dt
        if settings.resale < 1:
            due, losing = rows.with_entrants("due"), rows.with_entrants("income") < inputs.outlay
            due[:] = (due + settings.depreciation * dt * (1 - due)) * losing
        if entry_exit is not None:
            self.net_entry = self._carry_out(entry_exit) / dt

    def _carry_out(self, entry_exit: EntryExit) -> float:
        """Gives the vessels that the step adds, with any fraction that is carried over."""
        self.entries += entry_exit.newcomers
        if (leaving := entry_exit.leaving) > 0:
            self._note_exits(leaving, entry_exit.remaining + leaving)
        self.next_capacity(entry_exit, self.rows["capacity"])
        return entry_exit.newcomers - leaving

    def _income(self, inputs: DecisionInputs, lease: Floats | None) -> Floats:
        """After leases and the profit tax."""
        income = inputs.income if lease is None else inputs.income - lease
        if rate := self.economics.terms.profit_tax:
            return income - welfare.profit_tax(rate, income - inputs.outlay)
        return income

    def _growth(self, inputs: DecisionInputs, income: Floats, dt: float) -> Floats | None:
        """Each unit's g. A loser counts only the capital that it could sell, until it falls due
        for replacement.
        """
        economics, settings, revenue = self.economics, self.economics.settings, inputs.revenue
        growth = self._respond(income, inputs.outlay, revenue, dt)
        if growth is not None and settings.resale < 1:
            outlay = inputs.outlay - (1 - settings.resale) * economics.capital
            patient = np.minimum(self._respond(income, outlay, revenue, dt), 0)  # type: ignore
            due = self.rows.with_entrants("due")
            growth = np.where(growth < 0, due * growth + (1 - due) * patient, growth)
        return growth

    def _respond(self, income: Floats, outlay: Floats, revenue: Floats, dt: float) -> Floats | None:
        behavior = self.economics.settings.behavior
        if is_built_in(behavior):
            growth = behavior.respond(income, outlay, revenue, dt)
        else:
            where = f"fleet {self.name!r} in year {self.model.year}"
            growth = checked_growth(behavior, income, outlay, revenue, dt, where)
        if growth is None or not behavior.per_step:
            return growth
        sea = self.model.sea
        steps = max(round(dt / sea.dt), 1) * self._stated_steps / sea.steps_per_year
        if steps > 1:  # a whole year, decided once
            return np.maximum(growth * steps, np.minimum(growth, -0.5))
        return growth * steps if steps < 1 else growth

    def _cut_short(self, inputs: DecisionInputs) -> Bools:
        """The métiers that a derby or closure stops. If idling is free, this ends entry."""
        economics, metiers = self.economics, len(self.economics.metiers.target)
        wanted = economics.time_in_season(self.rows)[:metiers]
        no_zone = economics.metiers.distribution is not None and economics.distribution.afloat == 0
        return (inputs.time.season[:metiers] < wanted * (1 - 1e-9)) | no_zone
