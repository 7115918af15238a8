"""The rates and the step. Indices: i species, d diet, j fish bin, k bin of the full grid."""

import numpy as np

from bionomic.base.arrays import MARGIN, Floats, Ints
from bionomic.base.jit import kernel
from bionomic.base.sums import mix, slide
from bionomic.ecosystem.multispecies.biology import (
    ASSIMILATION,
    BACKGROUND,
    CAPACITY,
    EGGS_PER_GRAM,
    INTAKE,
    INVESTMENT,
    MASS,
    METABOLISM,
    MOST_RECRUITS,
    RENEWAL,
    SEARCH,
    WIDTH,
    Diets,
)


@kernel
def occupied(fish: Floats, last_bins: Ints, diets: Diets) -> Ints:
    """For each diet, how many bins can hold fish after the step. The rest need no rates."""
    tops = np.zeros(len(diets.grazing), np.int64)
    for i in range(len(fish)):
        top = fish.shape[1]
        while top > last_bins[i] and fish[i, top - 1] == 0:
            top -= 1
        tops[diets.diet_of[i]] = max(tops[diets.diet_of[i]], top)
    return tops


@kernel
def encounter(
    fish: Floats, resource: Floats, tops: Ints, by_size: Floats, grid: Floats, diets: Diets
) -> Floats:
    """E."""
    bins, full = fish.shape[1], len(resource)
    met, prey = np.empty(fish.shape), mix(diets.interaction, fish)
    padded, available = np.zeros(full + 2 * MARGIN), np.zeros(bins + MARGIN)
    grams = grid[MASS] * grid[WIDTH]
    food, among_fish = padded[MARGIN:], padded[MARGIN + full - bins :]
    fish_grams = grams[full - bins :]
    for d in range(len(prey)):
        grazing = diets.grazing[d]
        for k in range(full):
            food[k] = grazing * resource[k] * grams[k]
        for j in range(bins):
            among_fish[j] += prey[d, j] * fish_grams[j]
        felt, filled = (diets.support[d, 0], diets.support[d, 1]), (MARGIN, MARGIN + full)
        slide(diets.preference[d], felt, padded, filled, 1 - bins, available, tops[d])
        available[tops[d] :] = 0
        for i in range(len(fish)):
            if diets.diet_of[i] == d:
                for j in range(bins):
                    met[i, j] = by_size[SEARCH, i, j] * available[j]
    return met


@kernel
def hunger(met: Floats, by_size: Floats) -> Floats:
    """1 − f."""
    hungry = np.empty(met.shape)
    for i in range(len(met)):
        for j in range(met.shape[1]):
            hungry[i, j] = by_size[INTAKE, i, j] / (met[i, j] + by_size[INTAKE, i, j])
    return hungry


@kernel
def surplus(met: Floats, hungry: Floats, by_size: Floats, by_species: Floats) -> Floats:
    """u, the energy for growth and reproduction."""
    left = np.empty(met.shape)
    for i in range(len(met)):
        alpha = by_species[ASSIMILATION, i]
        for j in range(met.shape[1]):
            left[i, j] = max(0.0, alpha * hungry[i, j] * met[i, j] - by_size[METABOLISM, i, j])
    return left


@kernel
def predation(
    fish: Floats, hungry: Floats, tops: Ints, by_size: Floats, grid: Floats, diets: Diets
) -> tuple[Floats, Floats]:
    """μᵖ on fish, and μᴿ on the resource."""
    bins, full = fish.shape[1], grid.shape[1]
    on_fish, on_resource = np.empty((len(tops), bins)), np.zeros(full)
    hunting, pressure = np.empty(bins), np.zeros(full + MARGIN)
    falling = np.zeros(bins + MARGIN)
    width, among_fish = grid[WIDTH, full - bins :], pressure[full - bins :]
    for d in range(len(tops)):
        hunting[:] = 0
        for i in range(len(fish)):
            if diets.diet_of[i] == d:
                for j in range(bins):
                    hunting[j] += hungry[i, j] * by_size[SEARCH, i, j] * fish[i, j] * width[j]
        for j in range(bins):
            falling[j] = hunting[np.uint64(bins - 1 - j)]  # unsigned, so that it vectorizes
        felt = (diets.support[d, 0], diets.support[d, 1])
        slide(falling, (bins - tops[d], bins), diets.preference[d], felt, MARGIN, pressure, full)
        grazing = diets.grazing[d]
        for k in range(full):
            on_resource[k] += grazing * pressure[k]
        for j in range(bins):
            on_fish[d, j] = among_fish[j]
    return mix(diets.interaction.T.copy(), on_fish), on_resource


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
def renew(resource: Floats, grazed: Floats, grid: Floats, dt: float, after: Floats) -> None:
    """The resource relaxes exactly toward the level that its grazing allows."""
    for k in range(len(resource)):
        turnover = grid[RENEWAL, k] + grazed[k]
        level = grid[RENEWAL, k] * grid[CAPACITY, k] / turnover
        left = resource[k] - level
        if left != 0:
            left *= np.exp(-turnover * dt) if turnover * dt < 60 else 0.0
        after[k] = level + left


@kernel
def grow(
    fish: Floats,
    spare: Floats,
    eaten: Floats,
    fishing: Floats,
    recruits: Floats,
    by_size: Floats,
    courant: Floats,
    egg_bins: Ints,
    dt: float,
    after: Floats,
) -> None:
    """The implicit upwind sweep. `courant` is Δt/Δw."""
    species, bins = fish.shape
    carried, growth, stays = np.empty(fish.shape), np.zeros(bins + 1), np.empty(bins)
    for i in range(species):
        for j in range(bins):
            growth[j + 1] = spare[i, j] * (1 - by_size[INVESTMENT, i, j])
        for j in range(bins):
            deaths = eaten[i, j] + by_size[BACKGROUND, i, j] + fishing[i, j]
            stays[j] = 1 / (1 + dt * deaths + growth[j + 1] * courant[j])
        for j in range(bins):
            after[i, j], carried[i, j] = fish[i, j] * stays[j], growth[j] * courant[j] * stays[j]
        after[i, egg_bins[i]] += recruits[i] * courant[egg_bins[i]] * stays[egg_bins[i]]
    # Each bin waits for the one below, so species go in pairs to fill the wait.
    for i in range(0, species, 2):
        other = min(i + 1, species - 1)
        one = two = 0.0
        for j in range(bins):
            one, two = after[i, j] + carried[i, j] * one, after[other, j] + carried[other, j] * two
            after[i, j], after[other, j] = one, two


@kernel
def step(
    state: Floats,
    fishing: Floats,
    productivity: Floats,
    habitat: Floats,
    dt: float,
    by_size: Floats,
    by_species: Floats,
    grid: Floats,
    egg_bins: Ints,
    last_bins: Ints,
    to_biomass: Floats,
    diet_of: Ints,
    preference: Floats,
    support: Ints,
    interaction: Floats,
    grazing: Floats,
    after: Floats,
    catch: Floats,
) -> None:
    """Fill in the next state and the catch. All rates come from the start of the step."""
    diets = Diets(diet_of, preference, support, interaction, grazing)  # slow to pass as one
    shape = by_size.shape[1:]
    size = len(to_biomass)
    fish, resource = state[:size].reshape(shape), state[size:]
    tops = occupied(fish, last_bins, diets)
    met = encounter(fish, resource, tops, by_size, grid, diets)
    hungry = hunger(met, by_size)
    spare = surplus(met, hungry, by_size, by_species)
    eaten, grazed = predation(fish, hungry, tops, by_size, grid, diets)
    laid = eggs(fish, spare, by_size, by_species, grid)
    recruits = productivity / (1 / laid + 1 / (by_species[MOST_RECRUITS] * habitat))

    renew(resource, grazed, grid, dt, after[size:])
    courant, grown = dt / grid[WIDTH, len(resource) - shape[1] :], after[:size].reshape(shape)
    grow(
        fish, spare, eaten, fishing.reshape(shape), recruits, by_size, courant, egg_bins, dt, grown
    )
    for n in range(size):
        after[n] = 0.0 if after[n] < 1e-250 else after[n]  # subnormal numbers are slow
        catch[n] = fishing[n] * dt * after[n] * to_biomass[n]
