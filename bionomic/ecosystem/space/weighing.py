"""Passes over the components of all zones, whose rows are too short for NumPy to be quick.

`states` have a row for each zone, with the fish from column `first` on. This module imports numba.
"""

from bionomic.base.arrays import Floats
from bionomic.base.bundles import WIDTH, filled, put, summed, take
from bionomic.base.jit import kernel


@kernel
def weigh(states: Floats, first: int, weight: Floats, area: Floats, out: Floats) -> None:
    """out[k, z, j] = the fish of stock k and size j in zone z × weight[k, j] × area[z]"""
    stocks, zones, sizes = out.shape
    for k in range(stocks):
        for j in range(0, sizes, WIDTH):
            column, count = first + k * sizes + j, sizes - j
            each = take(weight, (k, j), count)
            for z in range(zones):
                put(out, (k, z, j), count, take(states, (z, column), count) * (each * area[z]))


@kernel
def add_up(states: Floats, first: int, weights: Floats, out: Floats) -> None:
    """out[n, z, k] = Σ the fish of stock k and size j in zone z × weights[n, k, j]"""
    rows, stocks, sizes = weights.shape
    for n in range(rows):
        for k in range(stocks):
            for z in range(len(states)):
                total = filled(0.0)
                for j in range(0, sizes, WIDTH):
                    fish = take(states, (z, first + k * sizes + j), sizes - j)
                    total += fish * take(weights, (n, k, j), sizes - j)
                out[n, z, k] = summed(total)


@kernel
def crowd(catchability: Floats, footprint: Floats, area: Floats, out: Floats) -> None:
    """out[m, k, z, j] = catchability[m, k, j] × footprint[m, z] / area[z]"""
    metiers, stocks, zones, sizes = out.shape
    for m in range(metiers):
        for k in range(stocks):
            for z in range(zones):
                crowding = footprint[m, z] / area[z]
                for j in range(0, sizes, WIDTH):
                    own = take(catchability, (m, k, j), sizes - j)
                    put(out, (m, k, z, j), sizes - j, own * crowding)
