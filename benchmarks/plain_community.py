"""The community spectrum of Ravn-Jonsen (2009) in plain NumPy: the yardstick for speed.

It shares no code with bionomic, and is written as a careful modeler would: all that is constant
is computed once, and each step is two matrix products and a loop-free sweep.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

BINS, STEPS_PER_YEAR, COST = 141, 6, 0.0004
SIGMA, BETA, Q, N, KAPPA, HUNGER, GAMMA = 1.8, 100, 0.8, 0.75, 0.005, 0.5, 4000


def normal(distance: Floats, width: float) -> Floats:
    return np.exp(-((distance / width) ** 2) / 2) / (width * np.sqrt(2 * np.pi))


class PlainCommunity:
    def __init__(self) -> None:
        self.size = x = np.linspace(0, 14, BINS)
        m, dx, k = np.exp(x), x[1], 2 * N - Q - 2
        alpha1 = KAPPA**2 * GAMMA * BETA ** (Q - N) * np.exp((SIGMA * (Q - N)) ** 2 / 2)
        alpha2 = KAPPA**2 * GAMMA * BETA ** (N - 1) * np.exp((SIGMA * (1 - N)) ** 2 / 2)
        self.unfished = unfished = KAPPA * m ** -(2 + Q - N)
        self.efficiency = -alpha2 / (k * alpha1)
        self.max_intake = alpha1 / KAPPA * HUNGER / (1 - HUNGER) * m**N
        self.to_biomass, self.courant = m**2 * dx, 1 / (STEPS_PER_YEAR * m * dx)
        self.per_gram = 1 / m
        self.price = 1.0375 * np.exp(-3.0895268 * np.exp(-0.0001603 * m)) - 0.0375

        search = GAMMA * (m**Q)[:, None] * normal(x[:, None] - x - np.log(BETA), SIGMA)
        self.eats, self.eaten = search * self.to_biomass, search.T * m * dx
        food = HUNGER * alpha1 * m**k
        outside = food - HUNGER * (self.eats @ unfished) * unfished
        self.outside_food = (
            outside * (outside >= 1e-4 * food) * (np.arange(BINS) + 1 < 2 * BINS / 3)
        )
        death = HUNGER * alpha2 * m ** (k - 1) / unfished
        outside = death - self.eaten @ (HUNGER * unfished)
        upwind = self.efficiency * alpha1 * HUNGER / KAPPA * (k + np.expm1(-k * dx) / dx)
        self.background = outside * (outside >= 1e-4 * death) + upwind * m ** (N - 1)

    def step(self, density: Floats, fishing: Floats) -> Floats:
        encounter, outside = self.eats @ density, self.outside_food / density
        hunger = 1 / (1 + (encounter + outside / HUNGER) / self.max_intake)
        growth = self.efficiency * (hunger * encounter + outside)
        death = self.eaten @ (hunger * density) + self.background + fishing
        stays = 1 / (1 + self.courant * growth + death / STEPS_PER_YEAR)
        # The recurrence N′[j] = own[j] + carried[j] · N′[j − 1], by cumulative product and sum.
        own, carried = density * stays, np.ones(BINS)
        own[0], carried[1:] = self.unfished[0], self.courant[1:] * growth[:-1] * stays[1:]
        product = carried.cumprod()
        return product * (own / product).cumsum()

    def settle(self, target: float, effort: float, density: Floats) -> tuple[Floats, int]:
        """Step until each CV over 25 yearly samples is under 1e-5. Also gives the years taken."""
        fishing, samples = effort * normal(self.size - target, 1), np.empty((25, BINS))
        for years in range(25, 10_000, 25):
            for sample in samples:
                for _ in range(STEPS_PER_YEAR):
                    density = self.step(density, fishing)
                sample[:] = density
            if (samples.std(axis=0) / samples.mean(axis=0)).max() < 1e-5:
                return density, years
        raise RuntimeError(f"no steady state at target {target} and effort {effort}")

    def rent(self, target: float, effort: float, density: Floats) -> float:
        caught = normal(self.size - target, 1) * density * self.to_biomass
        return float(effort * (caught @ self.price - COST))

    def open_access(self, years: int, record: bool = False) -> tuple[Floats, Floats, list]:
        """Density and each of 141 targets' effort after this many years, and any yearly record."""
        reach = normal(self.size - self.size[:, None], 1)
        returns = reach * self.to_biomass * self.price / COST
        density, effort, log = self.unfished, np.full(BINS, 1e-5), []
        for _ in range(years):
            start, steps = density, []
            for _ in range(STEPS_PER_YEAR):
                fishing = effort @ reach
                density = self.step(density, fishing)
                if record:
                    steps.append((effort, fishing * density))
                gain = returns @ density - 1
                change = np.maximum(np.where(gain >= 0, 0.1 * gain, gain), -0.5)
                effort = np.maximum(effort * (1 + change), 1e-11)
            if record:
                log.append(self.year(start, *np.mean(steps, axis=0)))
        return density, effort, log

    def year(self, start: Floats, effort: Floats, fish: Floats) -> tuple:
        """Biomass, catch and effort by size; their totals; rent, mean size and mean target."""
        biomass, catch = start * self.to_biomass, fish * self.to_biomass
        totals = biomass.sum(), biomass[self.size >= np.log(1000)].sum(), catch.sum(), effort.sum()
        numbers, aims = catch * self.per_gram, effort * self.per_gram
        means = numbers @ self.size / numbers.sum(), aims @ self.size / aims.sum()
        return biomass, catch, effort, *totals, catch @ self.price - COST * totals[-1], *means
