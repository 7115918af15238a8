"""The community size spectrum of Ravn-Jonsen (2009): all fish as one stock, by body mass."""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from bionomic.base import limits
from bionomic.base.arrays import MARGIN, Floats
from bionomic.base.jit import Deferred
from bionomic.base.settings import Positive
from bionomic.ecosystem.base import Ecosystem, EcosystemSettings
from bionomic.ecosystem.conditions import Conditions, StateAndCatch

_STOCK = "community"
_kernels = Deferred("bionomic.ecosystem.community_step")


class CommunitySpectrumSettings(EcosystemSettings):
    """Number density over body mass, per m³ of sea, as one stock named `community`."""

    type: str = "community-spectrum"
    sigma: Annotated[float, Field(ge=0.1, le=10)] = 1.8
    """Width of the feeding kernel in ln mass (σ)."""
    beta: Annotated[float, Field(gt=1)] = 100
    """Preferred ratio of predator mass to prey mass (β)."""
    q: Annotated[float, Field(gt=0, lt=2)] = 0.8
    """Exponent of search volume."""
    n: Annotated[float, Field(gt=0, lt=1)] = 0.75
    """Exponent of maximum intake."""
    kappa: Positive = 0.005
    """Level of the unfished spectrum (κ)."""
    hunger: Annotated[float, Field(gt=0, lt=1)] = 0.5
    """Unused share of maximum intake in the unfished sea (f*)."""
    gamma: Positive | None = None
    """Search volume of a 1 g fish (γ). Default: 2000 / `hunger`."""
    bins: Annotated[int, Field(ge=11, le=limits.BINS)] = 141
    """Points on the size grid (J)."""
    largest: Annotated[float, Field(ge=1, le=25)] = 14
    """Top of the grid, in ln grams. The grid starts at 1 g."""
    steps_per_year: Annotated[int, Field(ge=1, le=limits.STEPS_PER_YEAR)] = 6
    """Time steps in a year (1/Δt)."""

    @model_validator(mode="after")
    def _prey_can_feed_growth(self) -> Self:
        if not 0 < self.efficiency < 1:
            raise ValueError(
                f"sigma, beta, q and n imply that food becomes growth with efficiency "
                f"{self.efficiency:.3g}; it must be below 1"
            )
        return self

    @property
    def efficiency(self) -> float:
        """The share of food that becomes growth (ε = −α₂ / kα₁)."""
        spread = self.sigma**2 * ((1 - self.n) ** 2 - (self.q - self.n) ** 2) / 2
        return self.beta ** (2 * self.n - self.q - 1) * math.exp(spread) / (2 + self.q - 2 * self.n)

    @classmethod
    def stock_names(cls, table: Mapping[str, Any]) -> Sequence[str]:
        return [_STOCK]

    def build(self) -> "CommunitySpectrum":
        return CommunitySpectrum(self)


class CommunitySpectrum(Ecosystem):
    """The state is the number density N. Productivity scales growth."""

    fished_evenly = True

    def __init__(self, given: CommunitySpectrumSettings) -> None:
        sigma, beta, q, n, kappa = given.sigma, given.beta, given.q, given.n, given.kappa
        hunger, bins = given.hunger, given.bins
        gamma = given.gamma or 2000 / hunger
        dx = given.largest / (bins - 1)
        mass = np.exp(np.arange(bins) * dx)
        k = 2 * n - q - 2
        pristine = kappa * mass ** -(2 + q - n)
        super().__init__([_STOCK], pristine, given.steps_per_year, mass)

        alpha1 = kappa**2 * gamma * beta ** (q - n) * math.exp((sigma * (q - n)) ** 2 / 2)
        alpha2 = kappa**2 * gamma * beta ** (n - 1) * math.exp((sigma * (1 - n)) ** 2 / 2)
        self.intake_coefficient = alpha1 / kappa * hunger / (1 - hunger)
        """h, the maximum intake of a 1 g fish."""
        self._efficiency, self._hunger = given.efficiency, hunger
        self._to_biomass = mass**2 * dx
        search = gamma * mass**q

        # Preference depends on the distance between bins alone, so one row of φ serves all.
        distance = np.arange(1 - bins, bins) * dx - math.log(beta)
        preference = np.exp(-((distance / sigma) ** 2) / 2) / (sigma * math.sqrt(2 * math.pi))
        encounter = search * np.convolve(pristine * self._to_biomass, preference, "valid")
        hunting = hunger * search * pristine * mass * dx
        predation = np.convolve(hunting, preference[::-1], "valid")

        outside_food = _shortfall(hunger * alpha1 * mass**k, hunger * encounter * pristine)
        outside_food[np.arange(1, bins + 1) >= 2 * bins / 3] = 0
        outside_predators = _shortfall(hunger * alpha2 * mass ** (k - 1) / pristine, predation)
        upwind = given.efficiency * alpha1 * hunger / kappa * (k + math.expm1(-k * dx) / dx)
        background = outside_predators + upwind * mass ** (n - 1)

        self._preference = np.pad([preference[::-1], preference], [(0, 0), (MARGIN, MARGIN)])
        self._by_size = np.array(
            [mass * dx, mass, search, self.intake_coefficient * mass**n, outside_food, background]
        )
        self._inflow = float(pristine[0])

    def biomass(self, state: Floats) -> Floats:
        return state * self._to_biomass

    def step(self, state: Floats, mortality: Floats, conditions: Conditions) -> StateAndCatch:
        if not len(state) == len(mortality) == len(self.state):  # the kernel checks no bounds
            raise ValueError(f"a state and a mortality have {len(self.state)} numbers here")
        after, catch = np.empty(len(state)), np.empty(len(state))
        _kernels.step(state, mortality, *self._biology(conditions), after, catch)
        return after, catch

    def step_each(
        self,
        states: Floats,
        mortality: Floats,
        habitat: Floats,
        discarding: Floats,
        conditions: Conditions,
    ) -> StateAndCatch:
        if self.has_users_step:
            return super().step_each(states, mortality, habitat, discarding, conditions)
        after, catch = np.empty(states.shape), np.empty(states.shape)
        biology = self._biology(conditions)
        for state, fishing, *out in zip(states, mortality, after, catch, strict=True):
            _kernels.step(state, fishing, *biology, *out)
        return after, catch

    def _biology(self, conditions: Conditions) -> tuple:
        rates = self._efficiency, self._hunger, self._inflow, self.dt
        return self._by_size, self._preference, conditions.productivity, *rates


def _shortfall(whole_sea: Floats, on_grid: Floats) -> Floats:
    """What the sea beyond the grid adds."""
    beyond = whole_sea - on_grid
    return np.where(beyond < 1e-4 * whole_sea, 0.0, beyond)
