"""A fleet's gears, prices, costs and terms: all that running it and solving for it both need."""

import math

import numpy as np

from bionomic.agents.fleet_settings import FleetSettings
from bionomic.agents.metiers import Gear, Metiers, Yields
from bionomic.agents.prices import price_vector
from bionomic.agents.rules import Terms
from bionomic.base.arrays import Floats
from bionomic.base.jit import Deferred
from bionomic.ecosystem.base import Ecosystem

_sums = Deferred("bionomic.base.sums")


class Business:
    """One fleet's economics under one set of terms."""

    def __init__(self, name: str, settings: FleetSettings, sea: Ecosystem, terms: Terms) -> None:
        self.name = name
        self.settings = settings
        self.gears = [Gear(one, sea, terms.minimum_size) for one in settings.techniques.values()]
        self.metiers = Metiers.of(self.gears)
        self.price = price_vector(settings.price, sea)
        self.power = 1.0
        """Catching power relative to year 0, which creep raises."""
        self.lease_price = np.zeros(len(sea.stocks))
        """What the fleet expects to pay for quota, per unit of each stock."""
        self.fee = 0.0
        """What a scarce license is worth per unit of effort, in a steady-state game."""
        self._bounds = sea.bounds
        self.accept(terms)

    def accept(self, terms: Terms) -> None:
        """Take new terms with the same minimum sizes."""
        self.terms = terms
        self.landing_charge = np.minimum(terms.landing_tax, terms.expected_fine)
        """Per unit landed: the tax, or the expected fine where hiding the catch is cheaper."""
        self.evaded = terms.landing_tax > terms.expected_fine

    def yields(self, biomass: Floats, selectivity: Floats | None = None) -> Yields:
        """What a unit of effort of average skill would catch, before `power`."""
        reach = self.metiers.selectivity if selectivity is None else selectivity
        both = np.empty((2, len(reach), len(self._bounds) - 1))
        reach, biomass = np.ascontiguousarray(reach), np.ascontiguousarray(biomass, float)
        _sums.weigh(reach, biomass, self.price, self._bounds, both)
        return Yields(both)

    def catch_cost(self, yields: Yields) -> Floats:
        """Each métier's stock-dependent cost per unit of effort, before `power`."""
        unit = self.settings.unit_cost
        if unit is None:
            return np.zeros(yields.both.shape[1])
        relative = yields.catch.sum(axis=1) / unit.reference
        return (
            unit.scale * unit.reference * np.where(relative > 0, relative ** (1 - unit.exponent), 0)
        )

    def takings(self, yields: Yields, price_factor: Floats) -> Floats:
        """Each métier's revenue less all that it pays by the catch, quota apart; before `power`."""
        return (
            yields.value @ price_factor
            - yields.catch @ self.landing_charge
            - self.catch_cost(yields)
        )

    def damage(self, effort: float) -> float:
        """The yearly damage of the whole fleet at this effort."""
        damage = self.settings.damage
        return damage.scale * math.pow(effort, damage.exponent) if damage else 0.0

    def effort_tax(self, effort: float) -> float:
        """The tax per unit of effort, with each unit's part of the tax on the fleet's damage."""
        damage, terms = self.settings.damage, self.terms
        if not (damage and terms.damage_tax):
            return terms.effort_tax
        return terms.effort_tax + terms.damage_tax * damage.scale * effort ** (damage.exponent - 1)

    def outlay(self, season: float, effort: float) -> float:
        """An average unit's yearly cost and levies, per unit of capacity; `unit_cost` apart."""
        settings = self.settings
        cost = settings.cost * (settings.fixed_share + (1 - settings.fixed_share) * season)
        return cost + season * (self.effort_tax(effort) - self.terms.subsidy)
