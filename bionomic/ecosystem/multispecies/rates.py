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
_BLOCK = 8
"""How many terms `slide` adds in one pass. Its inputs end in as many zeros."""


@kernel
def occupied(fish: Floats, least: Ints) -> Ints:
    """For each species, how many bins can hold fish after the step. The rest need no rates."""
    tops = least.copy()
    for i in range(len(fish)):
        for j in range(least[i], fish.shape[1]):
            if fish[i, j] > 0:
                tops[i] = j + 1
    return tops


@kernel
def first_filled(values: Floats) -> int:
    for k in range(len(values)):
        if values[k] != 0:
            return k
    return len(values)


@kernel
def slide(taps: Floats, signal: Floats, start: int, out: Floats) -> None:
    """out[k] = Σ taps[t]·signal[t + k], for a signal that is zero before `start`."""
    out[:] = 0
    for t in range(first_filled(taps), len(taps) - _BLOCK, _BLOCK):
        a, b, c, d = taps[t], taps[t + 1], taps[t + 2], taps[t + 3]
        e, f, g, h = taps[t + 4], taps[t + 5], taps[t + 6], taps[t + 7]
        # Whole blocks leave the vectorized loop no remainder.
        high = min(len(out), len(signal) - _BLOCK - t)
        low = max(0, high - (high - (start - t - _BLOCK) + _BLOCK - 1) // _BLOCK * _BLOCK)
        x, total = signal[t + low :], out[low:]
        for k in range(high - low):
            near = a * x[k] + b * x[k + 1] + c * x[k + 2] + d * x[k + 3]
            total[k] += near + e * x[k + 4] + f * x[k + 5] + g * x[k + 6] + h * x[k + 7]


@kernel
def mix(weights: Floats, rows: Floats) -> Floats:
    """weights @ rows, four rows to a pass. BLAS would cost SciPy's import, and start threads."""
    count, bins = rows.shape
    mixed, blocked = np.zeros((count, bins)), count - count % 4
    for i in range(count):
        for p in range(0, blocked, 4):
            a, b, c, d = weights[i, p], weights[i, p + 1], weights[i, p + 2], weights[i, p + 3]
            for j in range(bins):
                pair = a * rows[p, j] + b * rows[p + 1, j]
                mixed[i, j] += pair + c * rows[p + 2, j] + d * rows[p + 3, j]
        for p in range(blocked, count):
            a = weights[i, p]
            for j in range(bins):
                mixed[i, j] += a * rows[p, j]
    return mixed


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
    met, prey = np.zeros((species, bins)), mix(interaction, fish)
    phi, padded = np.zeros(full + _BLOCK), np.zeros(bins - 1 + full + _BLOCK)
    food, among_fish = padded[bins - 1 :], padded[bins - 1 + below :]
    grams = grid[MASS] * grid[WIDTH]
    fish_grams = grams[below:]
    for i in range(species):
        grazing = by_species[GRAZING, i]
        for k in range(full):
            food[k], phi[k] = grazing * resource[k] * grams[k], preference[i, k]
        for j in range(bins):
            among_fish[j] += prey[i, j] * fish_grams[j]
        slide(phi, padded, bins - 1, met[i, : min(bins, -(-tops[i] // _BLOCK) * _BLOCK)])
        for j in range(bins):
            met[i, j] *= by_size[SEARCH, i, j]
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
    on_fish, on_resource, pressure = np.empty((species, bins)), np.zeros(full), np.empty(full)
    phi, hunting = np.zeros(full + _BLOCK), np.zeros(bins + _BLOCK)
    width, among_fish = grid[WIDTH, below:], pressure[below:]
    for i in range(species):
        for j in range(bins):
            hunting[bins - 1 - j] = hungry[i, j] * by_size[SEARCH, i, j] * fish[i, j] * width[j]
        for k in range(full):
            phi[k] = preference[i, k]
        slide(hunting, phi, first_filled(phi), pressure)
        grazing = by_species[GRAZING, i]
        for k in range(full):
            on_resource[k] += grazing * pressure[k]
        for j in range(bins):
            on_fish[i, j] = among_fish[j]
    return mix(interaction.T, on_fish), on_resource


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
    tops = occupied(fish, last_bins)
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
    stays, growth, entering = np.empty(bins), np.empty(bins), np.empty(bins)
    for i in range(species):
        fished, new, caught = fishing[i * bins :], after[i * bins :], catch[i * bins :]
        for j in range(bins):
            growth[j] = spare[i, j] * (1 - by_size[INVESTMENT, i, j])
            deaths = eaten[i, j] + by_size[BACKGROUND, i, j] + fished[j]
            stays[j] = 1 / (1 + dt * deaths + growth[j] * courant[j])
        for j in range(bins):
            entering[j] = courant[j] * stays[j]
            stays[j] *= fish[i, j]
        # Only this loop waits for the bin below, so it does as little as it can.
        inflow = productivity[i] / (1 / laid[i] + 1 / (by_species[MOST_RECRUITS, i] * habitat[i]))
        for j in range(max(egg_bins[i], 0), tops[i]):
            density = stays[j] + inflow * entering[j]
            inflow = growth[j] * density
            new[j] = density if density > 1e-250 else 0.0  # subnormal numbers are slow
            caught[j] = fished[j] * dt * new[j]
    return after, catch
