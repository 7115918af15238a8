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
def _felt(support: Ints, d: int) -> tuple[int, int]:
    return support[d, 0], support[d, 1]


@kernel
def _add(total: Floats, factor: float, part: Floats) -> None:
    for n in range(len(total)):
        total[n] += factor * part[n]


@kernel
def encounter(
    fish: Floats, resource: Floats, tops: Ints, by_size: Floats, grid: Floats, diets: Diets
) -> Floats:
    """E."""
    bins, full = fish.shape[1], len(resource)
    met, prey = np.empty(fish.shape), mix(diets.interaction, fish)
    padded, available = np.zeros(full + 2 * MARGIN), np.zeros(bins + MARGIN)
    grams, of_kin = grid[MASS] * grid[WIDTH], np.empty((len(prey), bins + MARGIN))
    food, among_fish = padded[MARGIN:], padded[MARGIN + full - bins :]
    fish_grams = grams[full - bins :]
    for k in range(full - bins):
        food[k] = resource[k] * grams[k]
    for d in range(len(prey)):
        if diets.kin[d] == d:
            felt, filled = _felt(diets.support, d), (MARGIN, MARGIN + full - bins)
            slide(diets.preference[d], felt, padded, filled, 1 - bins, of_kin[d], bins)
    for d in range(len(prey)):
        grazing, kin = diets.grazing[d], diets.kin[d]
        first = full - bins if kin >= 0 else 0
        for k in range(full):
            food[k] = grazing * resource[k] * grams[k] * (k >= first)
        for j in range(bins):
            among_fish[j] += prey[d, j] * fish_grams[j]
        felt, filled = _felt(diets.support, d), (MARGIN + first, MARGIN + full)
        slide(diets.preference[d], felt, padded, filled, 1 - bins, available, tops[d])
        if kin >= 0:
            _add(available[:bins], grazing, of_kin[kin])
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
    falling, of_kin = np.zeros(bins + MARGIN), np.empty((len(tops), bins + MARGIN))
    width, among_fish = grid[WIDTH, full - bins :], pressure[full - bins :]
    for d in range(len(tops)):
        hunting[:] = 0
        for i in range(len(fish)):
            if diets.diet_of[i] == d:
                for j in range(bins):
                    hunting[j] += hungry[i, j] * by_size[SEARCH, i, j] * fish[i, j] * width[j]
        for j in range(bins):
            falling[j] = hunting[np.uint64(bins - 1 - j)]  # unsigned, so that it vectorizes
        grazing, kin = diets.grazing[d], diets.kin[d]
        first = full - bins if kin >= 0 else 0
        felt, phi, out = _felt(diets.support, d), diets.preference[d], pressure[first:]
        slide(falling, (bins - tops[d], bins), phi, felt, MARGIN + first, out, full - first)
        _add(on_resource[first:], grazing, out)
        for j in range(bins):
            on_fish[d, j] = among_fish[j]
        if kin == d:
            of_kin[d] = 0
        if kin >= 0:
            _add(of_kin[kin], grazing, falling)
    for d in range(len(tops)):
        if diets.kin[d] == d:
            felt = _felt(diets.support, d)
            slide(of_kin[d], (0, bins), diets.preference[d], felt, MARGIN, pressure, full - bins)
            _add(on_resource[: full - bins], 1.0, pressure)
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
def decay(x: Floats) -> Floats:
    """e^−x for x ≥ 0, to 2e-14 of itself, as (e^(−x/64))^64. The library's does not vectorize."""
    small, left = np.minimum(x, 60.0) / -64, np.ones(len(x))
    for n in range(18, 0, -2):
        for k in range(len(x)):
            left[k] = 1 + small[k] * (1 / (n - 1)) * (1 + small[k] * (1 / n) * left[k])
    for k in range(len(x)):
        left[k] = (left[k] ** 8) ** 8 * (x[k] < 60)
    return left


@kernel
def renew(resource: Floats, grazed: Floats, grid: Floats, dt: float, after: Floats) -> None:
    """The resource relaxes exactly toward the level that its grazing allows."""
    renewal, capacity = grid[RENEWAL], grid[CAPACITY]
    left = decay((renewal + grazed) * dt)
    for k in range(len(resource)):
        level = renewal[k] * capacity[k] / (renewal[k] + grazed[k])
        after[k] = level + (resource[k] - level) * left[k]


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
    carried, growth, stays = np.empty((4, bins)), np.zeros(bins + 1), np.empty(bins)
    # Each bin waits for the one below, so species go in fours to fill the wait.
    for first in range(0, species, 4):
        last = min(4, species - first) - 1
        for n in range(last + 1):
            i = first + n
            for j in range(bins):
                growth[j + 1] = spare[i, j] * (1 - by_size[INVESTMENT, i, j])
            for j in range(bins):
                deaths = eaten[i, j] + by_size[BACKGROUND, i, j] + fishing[i, j]
                stays[j] = 1 / (1 + dt * deaths + growth[j + 1] * courant[j])
            for j in range(bins):
                after[i, j] = fish[i, j] * stays[j]
                carried[n, j] = growth[j] * courant[j] * stays[j]
            after[i, egg_bins[i]] += recruits[i] * courant[egg_bins[i]] * stays[egg_bins[i]]
        n1, n2, n3 = min(1, last), min(2, last), last
        x0, x1, x2, x3 = after[first], after[first + n1], after[first + n2], after[first + n3]
        c0, c1, c2, c3 = carried[0], carried[n1], carried[n2], carried[n3]
        b0 = b1 = b2 = b3 = 0.0
        for j in range(bins):
            b0, b1 = x0[j] + c0[j] * b0, x1[j] + c1[j] * b1
            b2, b3 = x2[j] + c2[j] * b2, x3[j] + c3[j] * b3
            x0[j], x1[j], x2[j], x3[j] = b0, b1, b2, b3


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
    kin: Ints,
    after: Floats,
    catch: Floats,
) -> None:
    """Fill in the next state and the catch. All rates come from the start of the step."""
    diets = Diets(diet_of, preference, support, interaction, grazing, kin)  # slow to pass as one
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
