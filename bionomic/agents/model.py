"""The Mesa model: one regime's fleets on one sea, a year at a step."""

from collections.abc import Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import mesa
import numpy as np
from mesa.agent import AgentSet

from bionomic.agents.behaviors.nash import Nash
from bionomic.agents.economics.earnings import TimeAtSea
from bionomic.agents.economics.stocks import Stocks
from bionomic.agents.fleets.fleet import Fleet
from bionomic.agents.fleets.harvest import fishing_mortality
from bionomic.agents.fleets.vessel import Vessel
from bionomic.agents.fleets.vessel_fleet import VesselFleet
from bionomic.agents.rationing.clearing import QuotaDemand
from bionomic.agents.rationing.long_run import LongRun
from bionomic.agents.recording.recorder import Recorder
from bionomic.agents.regulation import licenses
from bionomic.agents.regulation.fishing import (
    StepResult,
    advance_ecosystem,
)
from bionomic.agents.regulation.office import QuotaOffice
from bionomic.agents.regulation.regulator import Regulator
from bionomic.agents.rules import Rules
from bionomic.agents.seasons.dated import DatedYear
from bionomic.agents.seasons.undated import UndatedYear
from bionomic.agents.setup import Setup
from bionomic.agents.uncertainty import ProcessNoise, Survey, stream
from bionomic.base.arrays import Floats
from bionomic.ecosystem.conditions import Conditions

if TYPE_CHECKING:
    from bionomic.agents.nash.yearly_game import YearlyGame


class FisheryModel(mesa.Model):
    """One Mesa step is one year, which holds the ecosystem's own time steps."""

    def __init__(
        self,
        timeline: Mapping[int, Setup],
        replicate: int = 0,
        vessel_class: type[Vessel] | None = Vessel,
    ) -> None:
        """`timeline` gives the setup of year 0, and of each year in which events change it.

        With no `vessel_class`, fleets of vessels are continuous ones of average vessels.
        """
        self.fleets: list[Fleet] = []
        self.timeline = dict(timeline)
        self.setup = setup = timeline[0]
        self.replicate = replicate
        super().__init__(rng=int(self.stream("mesa").integers(2**32)))
        self.vessel_class = vessel_class
        self.year = 0
        self.sea = setup.running_sea(setup.first_state.copy())
        self.stocks = Stocks(self.sea.stocks, setup.stocks)
        self.regulator = Regulator(setup, Survey(partial(stream, setup.seed, replicate, "survey")))
        self.quota = QuotaOffice(self.regulator.rules)
        self.last_step: StepResult | None = None
        noise = partial(stream, setup.seed, replicate, "weather")  # the name fixes the draws
        residuals = self.sea.unzoned.recruitment_residuals
        self._noise = ProcessNoise(self.sea.stocks, noise, residuals)
        self._has_players = setup.has_players
        self._played: tuple[Setup, Any] | None = None
        for name, fleet in setup.fleets.items():
            kind = VesselFleet if fleet.vessels and vessel_class else Fleet
            self.fleets.append(kind(self, name, self.regulator.rules.terms[name]))
        self.recorder = Recorder(setup, replicate, self.sea, self.fleets)
        self._year = DatedYear(self) if setup.calendar else UndatedYear(self)

    def step(self) -> None:
        """Run one year."""
        self._follow_events()
        fleets, sea, stocks = self.fleets, self.sea, self.stocks
        measures = sea.measures(sea.state)
        rules = self.regulator.set_rules(self.setup, self.year, measures, sea.state, fleets)
        self._plan_year(rules)
        self.recorder.open_year(self.year, sea, stocks, measures, self.quota)
        for step, trial in self._year.steps():
            self.last_step = result = advance_ecosystem(self.sea, stocks, trial)
            self._book(result)
            self._year.settle(step, result)  # quota is counted and leased; capacity comes and goes
        for fleet in fleets:
            fleet.end_year()  # profit tax, the year's totals and creep
        self.recorder.close_year(self.regulator.estimate[0], self.quota)
        for fleet in fleets:
            fleet.carry_forward()  # profit goes to cash, and the accounts start from 0
        self.year += 1
        self.running = self.year < self.setup.years

    def _follow_events(self) -> None:
        """The year's settings come into force, and its process noise is drawn."""
        if (setup := self.timeline.get(self.year, self.setup)) is not self.setup:
            last = self.setup
            same_sea = setup.ecosystem is last.ecosystem and setup.space is last.space
            if not same_sea or setup.stocks != last.stocks:
                self.sea = setup.running_sea(self.sea.state)
            self.setup, self._has_players = setup, setup.has_players
            self.stocks = Stocks(self.sea.stocks, setup.stocks)
            self.sea.present_conditions = self.sea.average_conditions
        if setup.noise:
            last_year = self.sea.present_conditions
            drawn = self._noise.next_year(setup.noise) * self.sea.lasting_productivity
            self.sea.present_conditions = Conditions(drawn, *last_year[1:])

    def _plan_year(self, rules: Rules) -> None:
        """Fleets learn their terms and shares, and plan within their licenses."""
        fleets, settings = self.fleets, self.setup.fleets
        self.quota.open_year(rules)
        for fleet in fleets:
            fleet.open_books()
            if rules.licenses:
                fleet.mark()
            fleet.follow(settings[fleet.name], rules.terms[fleet.name])
        self._year.open()
        self.quota.hand_out(fleets, self.sea)
        if self._has_players:
            self._play(rules)
        for fleet in fleets:
            fleet.settings.behavior.plan(fleet)
        if rules.licenses or rules.buy_backs:
            licenses.enforce(fleets, rules)
            licenses.buy_back(fleets, rules)

    def _play(self, rules: Rules) -> None:
        """Nash fleets take the capacity that their players want."""
        changed = self._played is None or self._played[0] is not self.setup
        if changed or self._played is None:
            self._played = self.setup, self.setup.fishery()
        held = {fleet.name: self.quota.fleet_shares(fleet) for fleet in self.fleets}
        run = LongRun(self._played[1], rules, partial(self.setup.rules, self.year), held)
        self.contest.play(run, [fleet.deployment() for fleet in self.fleets], changed)
        if self.contest.warning:
            self.recorder.warn(self.contest.warning)
        for fleet in self.fleets:
            if isinstance(fleet.settings.behavior, Nash):
                self.contest.deploy(fleet)

    def _book(self, result: StepResult) -> None:
        """The catch is sold, and costs, taxes and fines are paid."""
        exploitable, dt = result.harvest.exploitable, result.harvest.dt
        for step in result.fleet_steps:
            step.fleet.book_step(step.time, step.earnings, step.mortality, exploitable, dt)

    def stream(self, purpose: str) -> np.random.Generator:
        """Random numbers that depend on the seed, the replicate and `purpose` alone."""
        return stream(self.setup.seed, self.replicate, purpose)

    def mortality(self) -> Floats:
        """The fishing mortality of the units' latest shares."""
        shares = [fleet.rows.with_entrants("share") for fleet in self.fleets]
        times = [TimeAtSea(share, share, share) for share in shares]
        total, _, conditions = fishing_mortality(self.sea, self.stocks, self.fleets, times)
        self.sea.present_conditions = conditions  # for a caller who then advances the sea
        return total

    @property
    def price_factor(self) -> Floats:
        """The factor that demand put on each stock's prices in the last step."""
        return self.last_step.price_factor if self.last_step else self.stocks.usual_prices

    voyage = property(lambda model: model.last_step, doc="An earlier name of `last_step`.")

    @cached_property
    def contest(self) -> "YearlyGame":
        """The game among the Nash fleets."""
        from bionomic.agents.nash.yearly_game import YearlyGame  # it imports SciPy

        return YearlyGame()

    @property
    def players_demand(self) -> QuotaDemand | None:
        """What any Nash fleets would lease."""
        return self.contest.quota_demand if self._has_players else None

    @property
    def biomass(self) -> dict[str, float]:
        """Each stock's biomass now."""
        biomass = self.sea.measures(self.sea.state)[0]
        return dict(zip(self.sea.stocks, biomass.tolist(), strict=True))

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
