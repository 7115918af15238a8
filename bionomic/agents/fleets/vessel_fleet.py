"""A fleet of whole vessels, which differ, choose their métier, and enter and leave one by one."""

import math
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np
from mesa.agent import AgentSet

from bionomic.agents.economics.capacity import CapacityRows, profit_of
from bionomic.agents.economics.metiers import Metiers
from bionomic.agents.economics.vessel_settings import VesselSettings
from bionomic.agents.fleets import choices
from bionomic.agents.fleets.entry_exit import DecisionInputs, EntryExit, UnusedQuota
from bionomic.agents.fleets.fleet import Fleet
from bionomic.agents.fleets.vessel import Vessel
from bionomic.agents.uncertainty import lognormal
from bionomic.base import limits
from bionomic.base.arrays import Floats, Ints
from bionomic.base.errors import BionomicError


class Departure(NamedTuple):
    rows: CapacityRows
    reason: str
    """"loss", "wear", "license", "buy-back", "not needed" or "retired"."""


class VesselFleet(Fleet):
    """Each row is a vessel. `Vessel` agents are made only once something asks for them."""

    discrete: ClassVar[bool] = True

    def _start_fleet(self) -> None:
        count, self.size = self.model.setup.first_vessels(self.name)
        self.register = self.model.setup.registers.get(self.name)
        self.departed: list[Departure] = []
        """This year's leavers."""
        self._paid_leavers = False
        self.views: dict[int, Vessel] = {}
        self._entrants = self.model.stream(f"entrants to {self.name}")
        self._carried = choices.Fractions()
        self._indexed = self._synced = -1
        self.table.keep_entrants(len(self.economics.metiers.target))
        first = self.enter(self._first_metiers(count))
        if self.settings.accounts and count:  # today's accounts are those of the mean vessel
            for trait in ("cost_factor", "skill"):
                first[trait] /= first[trait].mean()
        if self.register and self.register.cost is not None:
            first["cost_factor"] = self.register.cost / self.register.cost.mean()
        if self.register and self.register.skill is not None:
            first["skill"] = self.register.skill

    def _first_metiers(self, count: int) -> Ints:
        """Spread over the whole range of métiers, also if there are more of them than vessels."""
        metiers, grounds = len(self.economics.metiers.target), self.economics.metiers.distribution
        if grounds is None:
            return ((np.arange(count) + 0.5) * metiers / max(count, 1)).astype(np.int64)
        if self.register and self.register.port:
            port = np.array([grounds.ports.index(name) for name in self.register.port])
        else:
            port = choices.apportion(np.bincount(grounds.port, grounds.start) * count, count)
        each, metier = metiers // len(grounds.ports), np.empty(count, np.int64)
        for home, vessels in enumerate(np.bincount(port)):
            metier[port == home] = each * (home + (np.arange(vessels) + 0.5) / vessels)
        return metier

    @cached_property
    def _rng(self) -> np.random.Generator:
        return self.model.stream(f"chance in {self.name}")

    @property
    def _traits(self) -> VesselSettings:
        traits = self.economics.settings.vessels
        assert traits is not None
        return traits

    @property
    def count(self) -> float:
        return self.rows.count - self.rows.first

    @property
    def waiting(self) -> float:
        return self._carried.entering

    @property
    def vessels(self) -> AgentSet:
        """The fleet's `Vessel` agents."""
        self.sync()
        return AgentSet(self.views.values(), random=self.model.random)

    def sync(self) -> None:
        """Bring the `Vessel` agents up to date with the rows."""
        if self._synced == self.table.version:
            return
        self._synced = self.table.version
        present = set(self.rows["number"].tolist())
        for number in sorted(self.views.keys() - present):
            self.views[number].remove()
        for number in sorted(present - self.views.keys()):
            self.views[number] = self.model.vessel_class(self, number)

    def row_of(self, number: int) -> int | None:
        if self._indexed != self.table.version:
            self._indexed = self.table.version
            self._index = {n: row for row, n in enumerate(self.rows["number"].tolist())}
        return self._index.get(number)

    def name_of(self, number: int) -> str:
        if self.register and number < len(self.register.names):
            return self.register.names[number]
        return f"{self.name} {number}"

    def stated_shares(self) -> Floats | None:
        shares = self.register.quota_share if self.register else None
        return shares if shares is not None and shares.any() else None

    @property
    def is_passive(self) -> bool:
        return super().is_passive and self.model.vessel_class.step is Vessel.step

    def consult(self) -> None:
        if self.model.vessel_class.step is not Vessel.step:
            self.vessels.do("step")
            if len(rows := self.rows):  # a newcomer would plan as the others do
                rows.with_entrants("plan")[: rows.first] = rows["plan"].mean()

    def enter(self, metier: Ints) -> CapacityRows:
        """Add a vessel on each of these métiers, with cost and skill drawn anew."""
        added = self.table.add(metier, self.size)
        draws, traits = self._entrants.standard_normal((added.count, 2)), self._traits
        added["cost_factor"], added["skill"] = lognormal(draws, (traits.cost_cv, traits.skill_cv)).T
        self.entries += added.count
        return added

    def leave(self, indices: Ints, reason: str = "retired") -> None:
        self.departed.append(Departure(self.table.remove(indices), reason))
        self.exits += len(indices)

    def _check_size(self, entrants: float) -> None:
        if not self.count + entrants <= limits.VESSELS:
            raise BionomicError(
                f"fleet {self.name!r} would pass the limit of {limits.VESSELS:,} vessels in year "
                f"{self.model.year}; raise fleets.{self.name}.vessels.size (now {self.size:.3g})"
            )

    def _last_profit(self) -> Floats:
        """Each vessel's profit in the last step, or that which its skill and cost lead to."""
        rows = self.rows
        income, outlay = rows["income"], rows["outlay"]
        if not (known := outlay != 0).any():
            return rows["skill"] / rows["cost_factor"]
        likely = income[known].mean() * rows["skill"] - outlay[known].mean() * rows["cost_factor"]
        return np.where(known | (income != 0), income - outlay, likely)

    def entry_exit(
        self, inputs: DecisionInputs, lease: Floats | None, unused: UnusedQuota | None, dt: float
    ) -> EntryExit | None:
        income = self._income(inputs, lease)
        if (growth := self._growth(inputs, income, dt)) is None:
            return None
        cut_short = self._cut_short(inputs) if self._idles_for_free else None
        if self.economics.terms.profit_tax:  # they compare métiers before it
            income = inputs.income if lease is None else inputs.income - lease
        profit = income - inputs.outlay
        grounds = self.economics.metiers.distribution
        ports = 1 if grounds is None else len(grounds.ports)
        options = choices.ChoiceSet(
            self.rows, inputs.earnings, profit, growth, unused, cut_short, ports
        )
        switching = self._traits.switching * dt
        return choices.decide(options, self._carried, self.size, self.wear * dt, switching)

    def next_capacity(self, entry_exit: EntryExit | None, out: Floats) -> None:
        if entry_exit is None:
            super().next_capacity(entry_exit, out)
        else:
            choices.next_capacity(self.rows, entry_exit, self.size, out)

    def _carry_out(self, entry_exit: EntryExit) -> float:
        self._check_size(entry_exit.newcomers)
        leaving, worn = int(entry_exit.leaving), int(entry_exit.worn)
        entering = sum(entry_exit.entering.tolist()) - entry_exit.newcomers
        before = self.count + self._carried.net
        self._carried = choices.Fractions(
            entering, entry_exit.leaving - leaving, entry_exit.worn - worn
        )
        if entry_exit.moving is not None and entry_exit.destination is not None:
            movers = np.flatnonzero(self._rng.random(len(entry_exit.moving)) < entry_exit.moving)
            metier, shares = self.rows["metier"], np.cumsum(entry_exit.destination, axis=1)
            shares = shares[choices.home_of(metier[movers], entry_exit.destination)]
            draws = self._rng.random((len(movers), 1)) * shares[:, -1:]
            metier[movers] = (shares <= draws).sum(axis=1)
        if leaving and entry_exit.profit is not None:
            self.leave(choices.lowest(entry_exit.profit, leaving), "loss")
        if worn := min(worn, int(self.count)):
            self.leave(self._rng.choice(int(self.count), worn, replace=False), "wear")
        if entry_exit.newcomers:
            self.enter(choices.apportion(entry_exit.entering, int(entry_exit.newcomers)))
        return self.count + self._carried.net - before

    def deploy(self, metiers: Metiers, capacity: Floats) -> None:
        """Keep or add just enough vessels, best first, and have them fish exactly this much."""
        self.economics = self.economics._replace(metiers=metiers)
        self.table.keep_entrants(len(capacity))
        self._check_size(capacity.sum() / self.size - self.count)
        order = np.argsort(-self._last_profit(), kind="stable")
        used = 0
        for metier in np.flatnonzero(capacity > 0):
            wanted = capacity[metier] / self.size * (1 - 1e-12)
            while (short := wanted - self.rows["skill"][order[used:]].sum()) > 0:
                self.enter(np.full(math.ceil(short), metier))
                order = np.append(order, np.arange(len(order), self.count, dtype=np.int64))
            rows = self.rows
            power = np.cumsum(rows["skill"][order[used:]])
            needed = min(int(np.searchsorted(power, wanted)) + 1, len(power))
            crew = order[used : used + needed]
            rows["metier"][crew], rows["plan"][crew] = metier, min(1.0, wanted / power[needed - 1])
            used += needed
        if used < len(order):
            self.leave(order[used:], "not needed")

    def mark(self) -> None:
        self.marked_count = self.count
        self._first_newcomer = self.table.issued

    def retire(self, vessels: float, price: float = 0.0, reason: str = "retired") -> None:
        whole = min(math.ceil(vessels - 1e-9), int(self.count))
        newcomers = np.flatnonzero(self.rows["number"] >= self._first_newcomer)[::-1][:whole]
        self.table.remove(newcomers)
        self.entries = max(self.entries - len(newcomers), 0)
        if whole > len(newcomers):
            weakest = choices.lowest(self._last_profit(), whole - len(newcomers))
            self.rows["subsidy"][weakest] += price
            self._paid_leavers = True
            self.leave(weakest, reason)

    def profit_ranks(self) -> tuple[Floats, Floats]:
        return self.yearly_profit(), np.ones(len(self.rows))

    def _hand_over(self, vessels: Floats, prices: Floats) -> None:
        sold = np.flatnonzero(vessels)
        self.rows["subsidy"][sold] += prices[sold]
        self._paid_leavers = True
        self.leave(sold, "buy-back")

    def _total_year(self) -> None:
        ashore = self._ashore[0].cells if self._ashore else None
        self.income_ashore = 0.0 if ashore is None else profit_of(ashore, 0)
        for rows, _ in self.departed if self._paid_leavers else ():
            self.income_ashore += float(rows.profit() @ (rows["capacity_years"] == 0))
        self._paid_leavers = False
        super()._total_year()

    def ledgers(self) -> list[CapacityRows]:
        return [*super().ledgers(), *(departure.rows for departure in self.departed)]

    def carry_forward(self) -> None:
        super().carry_forward()
        self.departed = []
