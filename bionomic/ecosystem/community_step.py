"""The step of the community spectrum. This module imports numba."""

import numpy as np

from bionomic.base.arrays import MARGIN, Floats
from bionomic.base.jit import kernel
from bionomic.base.sums import slide


@kernel
def _felt(amounts: Floats, preference: Floats, bins: int) -> Floats:
    """felt[j] = Σ amounts[i]·preference[i + bins − 1 − j], margins apart."""
    falling, felt = np.empty(bins + MARGIN), np.empty(bins)
    slide(amounts, (0, bins), preference, (0, len(preference)), MARGIN, falling, bins)
    for j in range(bins):
        felt[j] = falling[np.uint64(bins - 1 - j)]  # unsigned, so that it vectorizes
    return felt


@kernel
def step(
    density: Floats,
    fishing: Floats,
    by_size: Floats,
    preference: Floats,
    productivity: Floats,
    efficiency: float,
    usual_hunger: float,
    inflow: float,
    dt: float,
    after: Floats,
    catch: Floats,
) -> None:
    """Fill in the next density and the catch, by the implicit upwind scheme."""
    width, mass, search = by_size[0], by_size[1], by_size[2]
    max_intake, outside_food, background = by_size[3], by_size[4], by_size[5]
    bins = len(density)
    amounts, growth, carried = np.zeros(bins + MARGIN), np.zeros(bins + 1), np.empty(bins)
    for j in range(bins):
        amounts[j] = density[j] * mass[j] * width[j]
    available = _felt(amounts, preference[0], bins)
    for j in range(bins):
        encounter = search[j] * available[j]
        outside = outside_food[j] / max(density[j], 1e-200)
        hunger = 1 / (1 + (encounter + outside / usual_hunger) / max_intake[j])
        growth[j + 1] = productivity[0] * efficiency * (hunger * encounter + outside)
        amounts[j] = hunger * search[j] * density[j] * width[j]
    predation = _felt(amounts, preference[1], bins)

    for j in range(bins):
        courant, deaths = dt / width[j], predation[j] + background[j] + fishing[j]
        stays = 1 / (1 + courant * growth[j + 1] + dt * deaths)
        after[j], carried[j] = density[j] * stays, courant * growth[j] * stays
    after[0] = below = inflow
    for j in range(1, bins):
        after[j] = below = after[j] + carried[j] * below
    for j in range(bins):
        catch[j] = fishing[j] * dt * after[j] * mass[j] * width[j]
