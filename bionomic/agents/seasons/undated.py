"""A year without a calendar: limits are spread evenly, and fleets invest after every step."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Protocol

from bionomic.agents.economics.stocks import Stocks
from bionomic.agents.fleets.fleet import Fleet
from bionomic.agents.fleets.inertia import Inertia
from bionomic.agents.rationing.clearing import QuotaDemand
from bionomic.agents.recording.recorder import Recorder
from bionomic.agents.regulation.fishing import StepResult, allocate_effort
from bionomic.agents.regulation.investment import InvestmentPhase
from bionomic.agents.regulation.lease import lease_prices
from bionomic.agents.regulation.office import QuotaOffice
from bionomic.agents.regulation.thinning import at_the_quota
from bionomic.agents.seasons.even_effort import EvenEffortAllowance
from bionomic.agents.seasons.midpoints import StepLength, allocate_at_midpoint
from bionomic.agents.seasons.within_year import misjudgments
from bionomic.agents.setup import Setup
from bionomic.base.arrays import Floats
from bionomic.ecosystem.base import Ecosystem


class SteppedModel(Protocol):
    setup: Setup
    sea: Ecosystem
    stocks: Stocks
    fleets: list[Fleet]
    quota: QuotaOffice
    recorder: Recorder
    last_step: StepResult | None

    @property
    def price_factor(self) -> Floats: ...
    @property
    def players_demand(self) -> QuotaDemand | None: ...


class UndatedYear:
    """How a model's steps follow each other within its years."""

    def __init__(self, model: SteppedModel) -> None:
        self._model = model
        self._inertia = Inertia() if model.setup.space and model.fleets else None
        self._length = StepLength(model.fleets)

    def open(self) -> None:
        """Once the fleets know this year's terms, and before they get shares and plan."""
        if self._inertia:
            self._choose_grounds(self._inertia, self._model.fleets)

    @property
    def stride(self) -> int:
        """The steps that are booked as one: all, if nothing answers the sea within the year."""
        model, sea = self._model, self._model.sea
        if sea.steps_per_year == 1 or model.quota.limits.count or model.stocks.demands:
            return 1
        plain = not (self._inertia or sea.has_own_advance)
        return sea.steps_per_year if plain and all(f.is_passive for f in model.fleets) else 1

    def steps(self) -> Iterator[tuple[int, StepResult]]:
        """Each step's number and fishing. It must be settled before the next is asked for."""
        model, sea, stride = self._model, self._model.sea, self.stride
        for step in range(sea.steps_per_year // stride):
            last, result = model.last_step, self.fish(step, stride)
            if sea.midpoint_rule and (parts := self._length.parts(result, last, sea.state)) > 1:
                yield from self._in_parts(step, parts)
            else:
                yield step, result

    def _in_parts(self, step: int, parts: int) -> Iterator[tuple[int, StepResult]]:
        model, sea = self._model, self._model.sea
        model.sea = finer = sea.refined(parts)
        for part in range(parts):  # vessels have been consulted on the first
            yield step, self.fish(step, 1) if part else self._allocate(step, 1)
        model.sea, sea.state, sea.present_conditions = sea, finer.state, finer.present_conditions

    def fish(self, step: int, stride: int) -> StepResult:
        """Fleets choose their zones, vessels with a `step` of their own decide, and limits cut."""
        model = self._model
        if self._inertia:
            self._choose_grounds(self._inertia, model.fleets, model.last_step)
        for fleet in model.fleets:
            fleet.consult()
        return self._allocate(step, stride)

    def _allocate(self, step: int, stride: int) -> StepResult:
        model = self._model
        fleets, sea, office, last = model.fleets, model.sea, model.quota, model.last_step
        if sea.midpoint_rule and stride == 1:
            return allocate_at_midpoint(fleets, sea, model.stocks, office, last, step == 0)
        if sea.has_ages and sea.steps_per_year > 1 and office.books:
            if step == 0:
                self._allowance = EvenEffortAllowance(office)
            self._allowance.allow(step, fleets, sea, model.stocks, last)
        start = at_the_quota(fleets, sea, office, last) if last and sea.has_ages else None
        return allocate_effort(fleets, sea, model.stocks, office, last, stride, start)

    def settle(self, step: int, result: StepResult) -> None:
        """Once the catch is sold: quota is counted, leases are paid, and capacity comes and goes.

        Lease prices depend on what the fleets will invest.
        """
        model, office, dt = self._model, self._model.quota, self._model.sea.dt
        office.count(result.fleet_steps, dt)
        model.recorder.note_step(result, model.sea, model.stocks)
        for text in misjudgments(result, yearly=dt == 1) if model.sea.has_ages else ():
            model.recorder.warn(text)
        traded = len(office.limits.traded) and model.fleets
        if traded or any(fleet.adjusts for fleet in model.fleets):
            investment, prices = InvestmentPhase.after(result, office, dt), None
            if traded:
                prices = self._lease_prices(investment, result)
                office.collect(result.fleet_steps, prices, dt)
                self._warn_of(prices, investment)
            investment.carry_out(prices)

    def _choose_grounds(
        self, inertia: Inertia, fleets: list[Fleet], last: StepResult | None = None
    ) -> None:
        """Fleets go by the last prices of fish and quota."""
        model = self._model
        leases = [model.quota.lease_by_stock(fleet.name) for fleet in fleets]
        mortality = last.harvest.mortality if last else None
        inertia.choose(fleets, model.sea, self._expected_prices(), leases, mortality)

    def _expected_prices(self) -> Floats:
        return self._model.price_factor

    def _lease_prices(self, investment: InvestmentPhase, result: StepResult) -> Floats:
        model, avoiding = self._model, None
        sea, limits = model.sea, model.quota.limits
        if self._inertia:
            covers = [limits.covers[fleet.name][:, limits.traded] for fleet in model.fleets]
            prices, mortality = result.price_factor, result.harvest.mortality
            avoiding = self._inertia.avoidance(model.fleets, sea, prices, mortality, covers)
        biomass, players = sea.exploitable(sea.state), model.players_demand
        if sea.has_ages:  # this step's limit suits the fish that it met, and not next year's
            biomass, result = result.harvest.exploitable, replace(result, exploitable_share=None)
        return lease_prices(investment, result, biomass, model.quota, players, avoiding)

    def _warn_of(self, prices: Floats, investment: InvestmentPhase) -> None:
        recorder = self._model.recorder
        if not self._model.quota.cleared.converged:
            recorder.warn("the search for lease prices did not converge, so they may be off")
        if investment.price_may_not_be_lowest(prices):
            recorder.warn(
                "vessels of unequal size compete for licenses, so several lease prices may clear "
                "the market, and the one found may not be the lowest; give each fleet its own "
                "license limit"
            )
