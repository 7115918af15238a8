"""The Mesa model: one regime's fleets on one sea, a year at a step."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import mesa
import numpy as np
from mesa.agent import AgentSet

from bionomic.agents.fleet import Fleet
from bionomic.agents.metiers import exposure
from bionomic.agents.quota.office import QuotaOffice
from bionomic.agents.recorder import Recorder
from bionomic.agents.regulator import Regulator
from bionomic.agents.setup import Setup
from bionomic.agents.stocks import Stocks
from bionomic.agents.uncertainty import Weather, stream
from bionomic.agents.vessel import Vessel
from bionomic.agents.vessel_fleet import VesselFleet
from bionomic.base.arrays import Floats

if TYPE_CHECKING:
    from bionomic.agents.contest import Contest


class FisheryModel(mesa.Model):
    """One Mesa step is one year, which holds the ecosystem's own time steps."""

    def __init__(
        self,
        timeline: Mapping[int, Setup],
        replicate: int = 0,
        vessel_class: type[Vessel] = Vessel,
    ) -> None:
        """`timeline` gives the setup of year 0, and of each year in which events change it."""
        self.fleets: list[Fleet] = []
        self.timeline = dict(timeline)
        self.setup = setup = timeline[0]
        self.replicate = replicate
        super().__init__(rng=int(self.stream("mesa").integers(2**32)))
        self.vessel_class = vessel_class
        self.year = 0
        self.sea = setup.sea.copy()
        self.sea.state = setup.first_state.copy()
        self.stocks = Stocks(self.sea.stocks, setup.stocks)
        self.price_factor = np.ones(len(self.sea.stocks))
        """The factor that demand put on each stock's prices in the last step."""
        self.regulator = Regulator(self)
        self.quota = QuotaOffice(self)
        self._weather = Weather(self.sea.stocks, self.stream("weather"))
        for name, fleet in setup.fleets.items():
            kind = VesselFleet if fleet.vessels else Fleet
            self.fleets.append(kind(self, name, self.regulator.rules.terms[name]))
        self.recorder = Recorder(self)

    def stream(self, purpose: str) -> np.random.Generator:
        """Random numbers that depend on the seed, the replicate and `purpose` alone."""
        return stream(self.setup.seed, self.replicate, purpose)

    def step(self) -> None:
        """Run one year."""
        self._open_year()
        for _ in range(self.sea.steps_per_year):
            self._choose()
            if self.quota.limits:
                self.quota.ration()
            self._settle(*self._harvest())
            self._invest()
        self.recorder.close_year()
        self.year += 1
        self.running = self.year < self.setup.years

    def _open_year(self) -> None:
        """Events happen, the regulator observes and sets rules, and fleets make plans."""
        if self.timeline.get(self.year, self.setup) is not self.setup:
            self._change_to(self.timeline[self.year])
        if self.setup.noise:
            self.sea.productivity = self._weather.next_year(self.setup.noise)
        stocks = self.sea.measures(self.sea.state)
        regulator = self.regulator
        regulator.set_rules(stocks)
        for fleet in self.fleets:
            fleet.follow(self.setup.fleets[fleet.name], regulator.rules.terms[fleet.name])
        self.quota.open_year(regulator.rules.catch_limits)
        for fleet in self.fleets:
            if regulator.limits_entry:
                fleet.mark()
            fleet.settings.behavior.plan(fleet)
        regulator.enforce_licenses()
        regulator.buy_back()
        self.recorder.open_year(stocks)

    def _change_to(self, setup: Setup) -> None:
        if setup.ecosystem is not self.setup.ecosystem:
            state, self.sea = self.sea.state, setup.sea.copy()
            self.sea.state = state
        self.setup = setup
        self.stocks = Stocks(self.sea.stocks, setup.stocks)
        self.sea.productivity[:] = self.sea.habitat[:] = self.price_factor[:] = 1

    def _choose(self) -> None:
        """Vessels say how much they would fish, within the season and the effort caps."""
        for fleet in self.fleets:
            fleet.choose()
        if self.regulator.limits_effort:
            self.regulator.cap_effort()

    def mortality(self) -> Floats:
        """The fishing mortality of the present shares. Their damage shrinks the habitat."""
        if self.stocks.fragile:
            damage = sum(fleet.business.damage(fleet.effort) for fleet in self.fleets)
            self.sea.habitat = self.stocks.habitat(damage)
        if not self.fleets:
            return np.zeros(len(self.sea.stock_of))
        total = self.fleets[0].mortality()
        for fleet in self.fleets[1:]:
            total = total + fleet.mortality()
        return total

    def _harvest(self) -> tuple[Floats, Floats]:
        """The sea is fished and grows. Gives the catch, and the biomass that fishing met."""
        sea, mortality = self.sea, self.mortality()
        biomass = sea.biomass(sea.state)
        catch = sea.advance(mortality)
        self.recorder.catch += catch
        return catch, exposure(catch, mortality, biomass, sea.dt)

    def _settle(self, catch: Floats, met: Floats) -> None:
        """The catch is sold, and costs, taxes, fines and leases are paid."""
        if self.stocks.demands:
            landings = self.sea.by_stock(catch) / self.sea.dt - self.quota.discards()
            self.price_factor = self.stocks.price_factors(landings)
            sales_before = sum(fleet.sales for fleet in self.fleets)
        for fleet in self.fleets:
            fleet.settle(met, self.price_factor, self.sea.dt)
        if self.quota.limits:
            self.quota.settle(self.price_factor)
        if self.regulator.limits_effort:
            self.regulator.fine_poachers()
        for fleet in self.fleets:
            if fleet.business.terms.profit_tax:
                fleet.pay_profit_tax()
        if self.stocks.demands and self.fleets:
            sales = np.asarray(sum(fleet.sales for fleet in self.fleets) - sales_before)
            self.recorder.surplus += self.stocks.consumer_surplus(landings, sales)

    def _invest(self) -> None:
        """Fleets adapt and invest, as far as licenses and quota let them."""
        limited = self.regulator.limits_entry
        for fleet in self.fleets:
            if limited:
                fleet.mark()
            fleet.invest(self.sea.dt)
        if limited:
            self.regulator.admit()

    @cached_property
    def contest(self) -> "Contest":
        """The game among the Nash fleets."""
        from bionomic.agents.contest import Contest  # it needs SciPy's optimizers

        return Contest(self)

    @property
    def biomass(self) -> dict[str, float]:
        """Each stock's biomass now."""
        return dict(
            zip(self.sea.stocks, self.sea.measures(self.sea.state)[0].tolist(), strict=True)
        )

    @property
    def agents(self) -> AgentSet:
        """The fleets and their vessels."""
        self._sync_vessels()
        return super().agents

    @property
    def agents_by_type(self) -> dict[type, AgentSet]:
        self._sync_vessels()
        return super().agents_by_type

    @property
    def agent_types(self) -> list[type]:
        self._sync_vessels()
        return super().agent_types

    def _sync_vessels(self) -> None:
        for fleet in self.fleets:
            if isinstance(fleet, VesselFleet):
                fleet.sync()

    def register_agent(self, agent: Any) -> None:
        super().register_agent(agent)
        # Mesa 3.3 counts agents in a class-wide dict, which would keep every model alive.
        if (counters := getattr(mesa.Agent, "_ids", None)) and self in counters:
            del counters[self]
            self._agents_made = agent.unique_id = getattr(self, "_agents_made", 0) + 1
