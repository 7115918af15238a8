"""The rates and the step. Indices: i species, j fish bin, k bin of the full grid."""

import numpy as np

from bionomic.base.arrays import Floats, Ints
from bionomic.base.jit import kernel

SEARCH, INTAKE, METABOLISM, BACKGROUND, INVESTMENT = range(5)
"""The layers of `by_size`: V, H, M, μᵇ and ψ."""
ASSIMILATION, EGGS_PER_GRAM, MOST_RECRUITS, GRAZING = range(4)
"""The rows of `by_species`: α; ε/(2w), or infinite for constant recruitment; R_max; θᴿ."""
MASS, WIDTH, RENEWAL, CAPACITY = range(4)
"""The rows of `grid`: x, Δx, and the resource's r and c."""


@kernel
def occupied(fish: Floats) -> Ints:
    """For each species, how many bins can hold fish after the step. The rest need no rates."""
    tops = np.zeros(len(fish), np.int64)
    for i in range(len(fish)):
        for j in range(fish.shape[1]):
            if fish[i, j] > 0:
                tops[i] = j + 1
    return tops


@kernel
def encounter(
    fish: Floats,
    resource: Floats,
    tops: Ints,
    by_size: Floats,
    by_species: Floats,
    grid: Floats,
    preference: Floats,
    interaction: Floats,
) -> Floats:
    """E. A row of `preference` is φ by falling offset, so that it slides along the prey."""
    species, bins = fish.shape
    full = len(resource)
    below = full - bins
    met, food = np.zeros((species, bins)), np.empty(full)
    for i in range(species):
        for k in range(full):
            food[k] = by_species[GRAZING, i] * resource[k]
        among_fish = food[below:]
        for p in range(species):
            strength, prey = interaction[i, p], fish[p]
            for j in range(bins):
                among_fish[j] += strength * prey[j]
        for k in range(full):
            food[k] *= grid[MASS, k] * grid[WIDTH, k]
        for j in range(tops[i]):
            window, total = preference[i, bins - 1 - j :], 0.0
            for k in range(len(window)):
                total += window[k] * food[k]
            met[i, j] = by_size[SEARCH, i, j] * total
    return met


@kernel
def hunger(met: Floats, by_size: Floats) -> Floats:
    """1 − f."""
    return by_size[INTAKE] / (met + by_size[INTAKE])


@kernel
def surplus(met: Floats, hungry: Floats, by_size: Floats, by_species: Floats) -> Floats:
    """u, the energy for growth and reproduction."""
    left = np.empty(met.shape)
    for i in range(len(met)):
        for j in range(met.shape[1]):
            left[i, j] = max(
                0.0,
                by_species[ASSIMILATION, i] * hungry[i, j] * met[i, j] - by_size[METABOLISM, i, j],
            )
    return left


@kernel
def predation(
    fish: Floats,
    hungry: Floats,
    by_size: Floats,
    by_species: Floats,
    grid: Floats,
    preference: Floats,
    interaction: Floats,
) -> tuple[Floats, Floats]:
    """μᵖ on fish, and μᴿ on the resource."""
    species, bins = fish.shape
    full = grid.shape[1]
    below = full - bins
    on_fish, on_resource, pressure = np.zeros((species, bins)), np.zeros(full), np.empty(full)
    for i in range(species):
        pressure[:] = 0
        for j in range(bins):
            hunting = hungry[i, j] * by_size[SEARCH, i, j] * fish[i, j] * grid[WIDTH, below + j]
            if hunting > 0:
                window = preference[i, bins - 1 - j :]
                for k in range(len(window)):
                    pressure[k] += hunting * window[k]
        for k in range(full):
            on_resource[k] += by_species[GRAZING, i] * pressure[k]
        among_fish = pressure[below:]
        for p in range(species):
            strength, prey = interaction[i, p], on_fish[p]
            for j in range(bins):
                prey[j] += strength * among_fish[j]
    return on_fish, on_resource


@kernel
def eggs(fish: Floats, spare: Floats, by_size: Floats, by_species: Floats, grid: Floats) -> Floats:
    """RDI."""
    laid, width = np.zeros(len(fish)), grid[WIDTH, grid.shape[1] - fish.shape[1] :]
    for i in range(len(fish)):
        total = 0.0
        for j in range(fish.shape[1]):
            total += by_size[INVESTMENT, i, j] * spare[i, j] * fish[i, j] * width[j]
        constant = by_species[EGGS_PER_GRAM, i] == np.inf
        laid[i] = np.inf if constant else total * by_species[EGGS_PER_GRAM, i]
    return laid


@kernel
def step(
    state: Floats,
    fishing: Floats,
    by_size: Floats,
    by_species: Floats,
    grid: Floats,
    preference: Floats,
    interaction: Floats,
    egg_bins: Ints,
    last_bins: Ints,
    productivity: Floats,
    habitat: Floats,
    dt: float,
) -> tuple[Floats, Floats]:
    """All rates come from the start of the step. The catch is of number density."""
    species, bins = by_size.shape[1:]
    size, below = species * bins, grid.shape[1] - bins
    fish, resource = state[:size].reshape(species, bins), state[size:]
    tops = np.maximum(occupied(fish), last_bins)
    met = encounter(fish, resource, tops, by_size, by_species, grid, preference, interaction)
    hungry = hunger(met, by_size)
    spare = surplus(met, hungry, by_size, by_species)
    eaten, grazed = predation(fish, hungry, by_size, by_species, grid, preference, interaction)
    laid = eggs(fish, spare, by_size, by_species, grid)

    after, catch = state.copy(), np.zeros(size)
    for k in range(len(resource)):
        if grid[CAPACITY, k] > 0 or resource[k] > 0:
            turnover = grid[RENEWAL, k] + grazed[k]
            level = grid[RENEWAL, k] * grid[CAPACITY, k] / turnover
            after[size + k] = level + (resource[k] - level) * np.exp(-turnover * dt)
    courant = dt / grid[WIDTH, below:]
    for i in range(species):
        inflow = productivity[i] / (1 / laid[i] + 1 / (by_species[MOST_RECRUITS, i] * habitat[i]))
        for j in range(egg_bins[i], tops[i]):
            c, growth = i * bins + j, spare[i, j] * (1 - by_size[INVESTMENT, i, j])
            stays = 1 / (
                1
                + dt * (eaten[i, j] + by_size[BACKGROUND, i, j] + fishing[c])
                + growth * courant[j]
            )
            density = (fish[i, j] + inflow * courant[j]) * stays
            after[c] = density if density > 1e-250 else 0.0  # subnormal numbers are slow
            catch[c], inflow = fishing[c] * dt * after[c], growth * density
    return after, catch
