"""A fleet of whole vessels, which differ, choose their métier, and enter and leave one by one."""

import math
from typing import TYPE_CHECKING

import numpy as np
from mesa.agent import AgentSet

from bionomic.agents.fleet import Fleet
from bionomic.agents.metiers import Metiers
from bionomic.agents.uncertainty import lognormal
from bionomic.agents.units import Rows
from bionomic.agents.vessel import Vessel
from bionomic.base import limits
from bionomic.base.arrays import Floats, Ints
from bionomic.base.errors import BionomicError

if TYPE_CHECKING:
    from bionomic.agents.vessel_settings import VesselSettings


class VesselFleet(Fleet):
    """Each row is a vessel. `Vessel` agents are made only once something asks for them."""

    def _launch(self) -> None:
        count, self.size = self.model.setup.first_vessels(self.name)
        self.register = self.model.setup.registers.get(self.name)
        self.departed: list[Rows] = []
        """The rows of this year's leavers."""
        self.views: dict[int, Vessel] = {}
        self._entrants = self.model.stream(f"entrants to {self.name}")
        self._chance = self.model.stream(f"chance in {self.name}")
        self._waiting = self._worn = 0.0  # fractions of a vessel, carried over
        self._indexed = self._synced = -1
        # Spread over the whole range of métiers, also if there are more of them than vessels.
        metiers = len(self.business.metiers.target)
        first = self.enter(((np.arange(count) + 0.5) * metiers / max(count, 1)).astype(np.int64))
        if self.register and self.register.cost is not None:
            first["cost_factor"] = self.register.cost / self.register.cost.mean()
        if self.register and self.register.skill is not None:
            first["skill"] = self.register.skill

    @property
    def _traits(self) -> "VesselSettings":
        assert self.settings.vessels is not None
        return self.settings.vessels

    @property
    def count(self) -> float:
        return len(self.units.rows)

    @property
    def vessels(self) -> AgentSet:
        """The fleet's `Vessel` agents."""
        self.sync()
        return AgentSet(self.views.values(), random=self.model.random)

    def sync(self) -> None:
        """Bring the `Vessel` agents up to date with the rows."""
        if self._synced == self.units.version:
            return
        self._synced = self.units.version
        present = set(self.units.rows["number"].tolist())
        for number in sorted(self.views.keys() - present):
            self.views[number].remove()
        for number in sorted(present - self.views.keys()):
            self.views[number] = self.model.vessel_class(self, number)

    def row_of(self, number: int) -> int | None:
        if self._indexed != self.units.version:
            self._indexed = self.units.version
            self._index = {n: row for row, n in enumerate(self.units.rows["number"].tolist())}
        return self._index.get(number)

    def name_of(self, number: int) -> str:
        if self.register and number < len(self.register.names):
            return self.register.names[number]
        return f"{self.name} {number}"

    def stated_shares(self) -> Floats | None:
        shares = self.register.quota_share if self.register else None
        return shares if shares is not None and shares.any() else None

    def enter(self, metier: Ints) -> Rows:
        """Add a vessel on each of these métiers, with cost and skill drawn anew."""
        added = self.units.add(metier, self.size)
        draws = self._entrants.standard_normal((len(added), 2))
        added["cost_factor"] = lognormal(draws[:, 0], self._traits.cost_cv)
        added["skill"] = lognormal(draws[:, 1], self._traits.skill_cv)
        return added

    def leave(self, indices: Ints) -> None:
        self.departed.append(self.units.remove(indices))

    def _room_for(self, entrants: float) -> int:
        if not self.count + entrants <= limits.VESSELS:
            raise BionomicError(
                f"fleet {self.name!r} would pass the limit of {limits.VESSELS:,} vessels in year "
                f"{self.model.year}; raise fleets.{self.name}.vessels.size (now {self.size:.3g})"
            )
        return int(entrants)

    def _standing(self) -> Floats:
        """Each vessel's profit in the last step; before there is one, its skill for its cost."""
        rows = self.units.rows
        if rows["outlay"].any():
            return rows["income"] - rows["outlay"]
        return rows["skill"] / rows["cost_factor"]

    def choose(self) -> None:
        if self.model.vessel_class.step is not Vessel.step:
            self.vessels.do("step")
        super().choose()

    def invest(self, dt: float) -> None:
        """Let vessels enter or leave by what the least profitable one earned."""
        rows, behavior = self.units.rows, self.settings.behavior
        if not behavior.invests:
            return
        best = self._best_metier()
        income, outlay = rows["income"], rows["outlay"]
        standing = income - outlay
        if len(rows):
            last = slice(weakest := int(standing.argmin()), weakest + 1)
            growth = behavior.growth(income[last].copy(), outlay[last].copy(), dt)
        else:
            growth = behavior.growth(*self._prospect(best), dt)
        assert growth is not None
        # An empty fleet grows as if it had one vessel, so that a fishery can come back.
        self._waiting += max(float(growth[0]), -1.0) * max(len(rows), 1)
        if len(self.business.metiers.target) > 1:
            moving = self._chance.random(len(rows)) < self._traits.switching * dt
            rows["metier"][moving] = best
        whole = self._room_for(self._waiting)
        self._waiting -= whole
        if whole < 0:
            self.leave(_lowest(standing, -whole))
        if self.settings.depreciation:
            self._wear_out(dt)
        if whole > 0:
            self.enter(np.full(whole, best))
        if not self.count:
            self._waiting = max(self._waiting, 0.0)

    def _net_takings(self) -> Floats:
        business = self.business
        takings = business.takings(self.yields, self.model.price_factor)
        return business.power * (takings - self.yields.catch @ business.lease_price)

    def _best_metier(self) -> int:
        metiers, rows = len(self.business.metiers.target), self.units.rows
        if metiers == 1:
            return 0
        # A métier that nobody fishes is expected to be open as long as the others are.
        fished = np.bincount(rows["metier"], rows["share"], metiers)
        present = np.bincount(rows["metier"], minlength=metiers)
        usual = rows["share"].mean() if len(rows) else 1.0
        season = np.where(present > 0, fished / np.maximum(present, 1), usual)
        running = self.settings.cost * (1 - self.settings.fixed_share)
        margin = self._net_takings() - running
        return int(np.argmax(margin * np.where(margin > 0, np.maximum(season, 1e-9), 1)))

    def _prospect(self, metier: int) -> tuple[Floats, Floats]:
        """The income and outlay that an average first vessel could expect."""
        season = self.business.terms.season * (not self.model.quota.shuts_out(self))
        outlay = self.business.outlay(season, self.size)
        return season * self._net_takings()[[metier]], np.array([outlay])

    def _wear_out(self, dt: float) -> None:
        self._worn += self.settings.depreciation * dt * self.count
        whole = min(int(self._worn), int(self.count))
        self._worn -= whole
        if whole:
            self.leave(self._chance.choice(int(self.count), whole, replace=False))

    def deploy(self, metiers: Metiers, capacity: Floats) -> None:
        """Keep or add just enough vessels, best first, and have them fish exactly this much."""
        self.business.metiers = metiers
        self._room_for(capacity.sum() / self.size - self.count)
        order = np.argsort(-self._standing(), kind="stable")
        used = 0
        for metier in np.flatnonzero(capacity > 0):
            wanted = capacity[metier] / self.size * (1 - 1e-12)
            while (short := wanted - self.units.rows["skill"][order[used:]].sum()) > 0:
                self.enter(np.full(math.ceil(short), metier))
                order = np.append(order, np.arange(len(order), self.count, dtype=np.int64))
            rows = self.units.rows
            power = np.cumsum(rows["skill"][order[used:]])
            needed = min(int(np.searchsorted(power, wanted)) + 1, len(power))
            crew = order[used : used + needed]
            rows["metier"][crew], rows["plan"][crew] = metier, min(1.0, wanted / power[needed - 1])
            used += needed
        if used < len(order):
            self.leave(order[used:])

    def mark(self) -> None:
        self.marked_count = self.count
        self._first_newcomer = self.units.issued

    def retire(self, vessels: float, price: float = 0.0) -> None:
        whole = min(math.ceil(vessels - 1e-9), int(self.count))
        newcomers = np.flatnonzero(self.units.rows["number"] >= self._first_newcomer)[::-1][:whole]
        self.units.remove(newcomers)
        if whole > len(newcomers):
            weakest = _lowest(self._standing(), whole - len(newcomers))
            self.units.rows["subsidy"][weakest] += price
            self.leave(weakest)

    def _tax_gains(self, rate: float, gains: Floats, gain_ashore: Floats) -> None:
        self.units.rows["tax"] += rate * np.maximum(gains, 0)
        self.ashore["tax"] += rate * np.maximum(gain_ashore, 0)

    def _ledgers(self) -> list[Rows]:
        departed, self.departed = self.departed, []
        return [*super()._ledgers(), *departed]


def _lowest(standing: Floats, count: int) -> Ints:
    if count >= len(standing):
        return np.arange(len(standing))
    return standing.argpartition(count)[:count]
