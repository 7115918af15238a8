"""What effort that never changes would catch and earn, once the sea has settled under it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bionomic.agents.business import Business
from bionomic.agents.stocks import Stocks
from bionomic.base.arrays import Floats
from bionomic.ecosystem.base import Ecosystem


class Deployment(NamedTuple):
    """Effort of one fleet on some métiers. A fleet may have several deployments."""

    business: Business
    selectivity: Floats
    """One row for each métier."""
    effort: Floats
    """As fished, on each métier."""
    season: float = 1.0
    """The share of the year fished (s), so that capacity is effort / s."""
    skill: float = 1.0
    cost_factor: float = 1.0
    targets: Floats | None = None
    """Each métier's target, if they are not the fleet's own."""

    @property
    def mortality(self) -> Floats:
        return (self.business.power * self.skill * self.effort) @ self.selectivity


class Earnings(NamedTuple):
    """A deployment's yearly flows per unit of effort, by métier; also where effort is 0."""

    catch: Floats
    """By métier and stock."""
    revenue: Floats
    cost: Floats
    """With the fixed cost of the time in port."""
    levies: Floats
    """Taxes on landings, effort and damage, less subsidies."""
    lease: Floats
    """Quota at the expected lease price, and licenses at their worth."""

    @property
    def rent(self) -> Floats:
        return self.revenue - self.cost

    @property
    def profit(self) -> Floats:
        """As decisions see it. A profit tax would scale it, and change no decision."""
        return self.revenue - self.cost - self.levies - self.lease


class Outcome(NamedTuple):
    """A state of the sea, and each deployment's earnings in it."""

    state: Floats
    mortality: Floats
    biomass: Floats
    """By stock."""
    catch: Floats
    """By stock, a year."""
    earnings: list[Earnings]
    damage: dict[str, float]
    """By fleet."""
    price_factor: Floats


class SteadyFishery:
    """Answers "what if" on a copy of the sea with average productivity."""

    def __init__(self, sea: Ecosystem, stocks: Stocks) -> None:
        self.sea = sea.copy()
        self.sea.productivity[:] = 1
        self.stocks = stocks

    def press(self, deployments: Sequence[Deployment]) -> Floats:
        """Give the deployments' fishing mortality, and let their damage shrink the habitat."""
        if self.stocks.fragile:
            efforts = _fleet_efforts(deployments).items()
            self.sea.habitat = self.stocks.habitat(sum(fleet.damage(e) for fleet, e in efforts))
        return sum((one.mortality for one in deployments), np.zeros(len(self.sea.stock_of)))

    def settle(self, deployments: Sequence[Deployment], guess: Floats | None = None) -> Outcome:
        """The steady state under these deployments, or NoSteadyState."""
        return self.outcome(deployments, self.sea.steady_state(self.press(deployments), guess))

    def outcome(self, deployments: Sequence[Deployment], state: Floats) -> Outcome:
        """The flows at this moment, if the sea is in `state`."""
        mortality, biomass = self.press(deployments), self.sea.biomass(state)
        catch = self.sea.by_stock(mortality * biomass)
        price_factor = self.stocks.price_factors(catch)
        efforts = _fleet_efforts(deployments)
        earnings = [_earn(one, biomass, price_factor, efforts[one.business]) for one in deployments]
        damage = {fleet.name: fleet.damage(effort) for fleet, effort in efforts.items()}
        by_stock = self.sea.by_stock(biomass)
        return Outcome(state, mortality, by_stock, catch, earnings, damage, price_factor)


def _fleet_efforts(deployments: Sequence[Deployment]) -> dict[Business, float]:
    efforts: dict[Business, float] = {}
    for one in deployments:
        efforts[one.business] = efforts.get(one.business, 0.0) + float(one.effort.sum())
    return efforts


def _earn(one: Deployment, biomass: Floats, price_factor: Floats, fleet_effort: float) -> Earnings:
    business, settings = one.business, one.business.settings
    yields = business.yields(biomass, one.selectivity)
    power = business.power * one.skill
    catch = power * yields.catch
    in_port = settings.fixed_share * (1 / one.season - 1)
    return Earnings(
        catch,
        power * yields.value @ price_factor,
        settings.cost * one.cost_factor * (1 + in_port) + power * business.catch_cost(yields),
        catch @ business.landing_charge
        + business.effort_tax(fleet_effort)
        - business.terms.subsidy,
        catch @ business.lease_price + business.fee,
    )
