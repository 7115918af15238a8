"""A fleet as a Mesa agent. This one is continuous: its capacity on each métier is any amount."""

import numpy as np

from bionomic.agents.economics import earnings as money
from bionomic.agents.economics.fleet_settings import FleetSettings
from bionomic.agents.economics.metiers import Metiers
from bionomic.agents.economics.steady import Deployment
from bionomic.agents.economics.units import Units
from bionomic.agents.fleets import kernels
from bionomic.agents.fleets.by_hand import ByHand
from bionomic.agents.fleets.host import Host
from bionomic.agents.fleets.turnover import Room, Takings, Turnover
from bionomic.agents.rules import Terms
from bionomic.base.arrays import Bools, Floats


class Fleet(ByHand):
    """Capacity that fishes, keeps accounts, and grows or shrinks as its behavior says."""

    def __init__(self, model: Host, name: str, terms: Terms) -> None:
        super().__init__(model, name, terms)
        self._given, self._terms, self._parts = terms, terms.fingerprint(), model.setup.parts
        self._launch()
        self.entries = 0.0
        self.mark()

    def _launch(self) -> None:
        capacity = self.economy.metiers.shared(self.model.setup.first_capacity(self.name))
        self._start = float(capacity.sum()) / len(capacity)
        self.units.add(np.arange(len(capacity)), capacity)

    @property
    def count(self) -> float:
        """The number of vessels. That of a continuous fleet is its capacity."""
        return self.capacity / self.economy.size

    def follow(self, settings: FleetSettings, terms: Terms) -> None:
        """Take up this year's settings and terms."""
        old = self.economy
        if settings is old.settings and terms is self._given:
            return
        before, self._given, self._terms = self._terms, terms, terms.fingerprint()
        if settings is old.settings and self._terms == before:
            return
        same_sizes = (terms.minimum_size == old.terms.minimum_size).all()
        if settings is old.settings and same_sizes and terms.closed is old.terms.closed:
            self.adopt(old.under(terms))
            return
        new = self.model.setup.economy(self.name, terms, settings, old.size)
        given = np.concatenate([gear.targets for gear in old.gears])
        metiers = new.metiers
        if not np.array_equal(old.metiers.target, given, equal_nan=True):  # Nash players' choice
            chosen = [old.metiers.target[old.metiers.gear == g] for g in range(len(old.gears))]
            metiers = Metiers.of(new.gears, chosen)
        self.adopt(new._replace(metiers=metiers, power=old.power))
        if settings.effort != old.settings.effort:
            self.deploy(metiers, metiers.shared(settings.effort or 0.0))

    def deployment(self) -> Deployment:
        """Its present capacity, less the part that stayed in port of its own accord last step."""
        rows, metiers = self.units.rows, len(self.economy.metiers.target)
        capacity, metier = rows["capacity"], rows["metier"]
        effective = np.bincount(metier, capacity * rows["skill"], metiers)
        skill = effective.sum() / capacity.sum() if effective.any() else 1.0
        if self.last_booking and len(self.last_booking.by_metier[0]) == metiers:
            present, out = self.last_booking.by_metier[[money.PRESENT, money.SET_OUT]]
            effective = effective * np.divide(out, present, out=np.ones(metiers), where=present > 0)
        return Deployment(self.economy, effective / skill, skill)

    def deploy(self, metiers: Metiers, capacity: Floats) -> None:
        """At the start of a year, put exactly this capacity on these métiers."""
        self.economy, before = self.economy._replace(metiers=metiers), self.count
        if len(capacity) != len(self.units.rows):
            self.units = Units()
            self.units.add(np.arange(len(capacity)), capacity)
        self.units.rows["capacity"] = capacity
        self.entries += max(self.count - before, 0)
        self.exits += max(before - self.count, 0)

    def mark(self) -> None:
        """Note the present capacity, so that `retire` can turn newcomers away first."""
        self.marked_count = self.count
        self._marked = self.units.rows["capacity"].copy()

    def retire(self, vessels: float, price: float = 0.0, reason: str = "retired") -> None:
        """Take out this many vessels, newcomers since `mark` first, and pay `price` for each."""
        capacity, size = self.units.rows["capacity"], self.economy.size
        vessels = min(vessels, self.count)
        self.ashore["subsidy"] += price * vessels
        if len(self._marked) == len(capacity):
            new = np.maximum(capacity - self._marked, 0)
            if (turned_away := min(vessels, new.sum() / size)) > 0:
                capacity -= new * (turned_away * size / new.sum())
                self.entries = max(self.entries - turned_away, 0)
                vessels -= turned_away
        if vessels > 0 and self.count > 0:
            kept = 1 - vessels / self.count
            capacity *= kept if kept > 1e-12 else 0.0  # what rounding left would grow back
            self.exits += vessels

    @property
    def is_passive(self) -> bool:
        """Whether it fishes on whatever it earns, and earns in proportion to what it meets."""
        return not (self.invests or self.weighs_its_days or self.economy.settings.unit_cost)

    def consult(self) -> None:
        """Let vessels with a `step` of their own decide."""

    def stated_shares(self) -> Floats | None:
        """The quota shares that a register gives, by unit number."""
        return None

    def turnover(
        self, takings: Takings, lease: Floats | None, room: Room | None, dt: float
    ) -> Turnover | None:
        """Each métier grows or shrinks by what it earned. None if the behavior does not invest."""
        if (growth := self._growth(takings, self._income(takings, lease), dt)) is None:
            return None
        capacity = self.units.rows["capacity"]
        settings, size = self.economy.settings, self.economy.size
        if self._idles_for_free:
            growth = np.where(self._crowded(takings), np.minimum(growth, 0), growth)
        if room:
            growth = np.minimum(growth, growth * room.admits(capacity * np.maximum(growth, 0)))
        staying, entering = np.empty(len(capacity)), np.empty(len(capacity))
        wear, floor = self._wear * dt, settings.behavior.floor * self._start
        if settings.vessels:  # it stands in for vessels, which can always come back
            floor = max(floor, 1e-6 * size)
        stay, enter, leave = kernels.grow(capacity, growth, wear, floor, staying, entering)
        return Turnover(entering, stay / size, enter / size, staying, leave / size)

    def expect(self, turnover: Turnover | None, out: Floats) -> None:
        """Fill in each unit's capacity in the next step. Newcomers stand with their prospect."""
        if turnover is None or turnover.staying is None:
            out[:] = self.units.rows.whole("capacity")
        else:
            np.add(turnover.staying, turnover.entering, out)

    def renew(self, takings: Takings, lease: Floats | None, turnover: Turnover | None) -> None:
        """Note what decisions saw, and let capacity come and go."""
        rows, settings = self.units.rows, self.economy.settings
        if lease is not None or self.economy.terms.profit_tax:
            rows.whole("income")[:] = self._income(takings, lease)
        if settings.resale < 1:
            due, losing = rows.whole("due"), rows.whole("income") < takings.outlay
            due[:] = (due + settings.depreciation * self.model.sea.dt * (1 - due)) * losing
        if turnover is not None:
            self._carry_out(turnover)

    def _carry_out(self, turnover: Turnover) -> None:
        self.entries += turnover.newcomers
        self.exits += turnover.leaving
        self.expect(turnover, self.units.rows["capacity"])

    def _income(self, takings: Takings, lease: Floats | None) -> Floats:
        income = takings.income if lease is None else takings.income - lease
        if tax := self.economy.terms.profit_tax:
            return income - tax * np.maximum(income - takings.outlay, 0)
        return income

    def _growth(self, takings: Takings, income: Floats, dt: float) -> Floats | None:
        """Each unit's g. A loser counts only the capital that it could sell, until it falls due
        for replacement.
        """
        economy, settings, revenue = self.economy, self.economy.settings, takings.revenue
        growth = self._respond(income, takings.outlay, revenue, dt)
        if growth is not None and settings.resale < 1:
            outlay = takings.outlay - (1 - settings.resale) * economy.capital
            patient = np.minimum(self._respond(income, outlay, revenue, dt), 0)  # type: ignore
            due = self.units.rows.whole("due")
            growth = np.where(growth < 0, due * growth + (1 - due) * patient, growth)
        return growth

    def _respond(self, income: Floats, outlay: Floats, revenue: Floats, dt: float) -> Floats | None:
        if (growth := self._ask(income, outlay, revenue, dt)) is None:
            return None
        if getattr(growth, "shape", None) != income.shape:
            growth = np.full(income.shape, growth)  # the kernels check no bounds
        in_parts = self._parts > 1 and self.economy.settings.behavior.per_step
        return growth / self._parts if in_parts else growth

    def _ask(self, income: Floats, outlay: Floats, revenue: Floats, dt: float) -> Floats | None:
        return self.economy.settings.behavior.respond(income, outlay, revenue, dt)

    def _crowded(self, takings: Takings) -> Bools:
        """The métiers that a race cuts short. If idle capacity is free, nothing else ends entry."""
        metiers = len(self.economy.metiers.target)
        wanted = np.minimum(self.units.rows.whole("plan")[:metiers], self.economy.terms.season)
        return takings.trip.season[:metiers] < wanted * (1 - 1e-9)
