"""The equations of `Movement`, for a bundle of sizes at a time. This module imports numba.

Cells are in the solver's own order. Their neighbors and flows are to the west, south, east and
north, and the first two come before the cell. One more cell stands for land, and holds 0.
"""

from bionomic.base.arrays import Floats, Ints
from bionomic.base.bundles import (
    WIDTH,
    Bundle,
    Bundles,
    empty,
    filled,
    not_negative,
    put,
    summed,
    take,
    where_above,
)
from bionomic.base.jit import kernel

_ACCURACY = 1e-6
"""Of a step's diffusion, relative to what the step changes. So a steady state is exact."""
_NO_FISH = 1e-280


@kernel
def move_and_fish(
    before: Floats,
    after: Floats,
    first: int,
    loss: Floats,
    again: bool,
    weight: Floats,
    catch: Floats,
    zone_of: Ints,
    area: Floats,
    habitat: Floats,
    mixing: float,
    neighbors: Ints,
    flows: Floats,
) -> None:
    cells, sizes = loss.shape
    shape, repeated = (-(-sizes // WIDTH), cells + 1), 1.0 if again else 0.0
    diagonal, mass, u, totals = empty(shape), empty(shape), empty(shape), empty((1, shape[0]))
    for b in range(len(u)):
        j, pool, total = b * WIDTH, filled(0.0), filled(0.0)
        for i in range(cells if mixing else 0):
            pool += area[i] * take(before, (zone_of[i], first + j), sizes - j)
        for i in range(cells):
            z, room = zone_of[i], area[i] * habitat[i]
            lost = take(loss, (z, j), sizes - j)
            there = area[i] * take(after, (z, first + j), sizes - j) * (1 + repeated * lost)
            diagonal[b, i] = room * (1 + mixing + lost)
            mass[b, i] = there + room * mixing * pool
            u[b, i] = take(before, (z, first + j), sizes - j) * (1 / habitat[i])
            total += there
        totals[0, b] = total
    _solve(diagonal, mass, neighbors, flows, u)
    if mixing:
        # Correct u for the change in the pool of fish that mix, so that the totals are kept.
        # This is Sherman and Morrison's formula, in a form that stays exact under fast mixing.
        per_pool = empty(shape)
        for b in range(len(u)):
            for i in range(cells):
                mass[b, i] = filled(area[i] * habitat[i] * mixing)
                per_pool[b, i] = mass[b, i] / diagonal[b, i]
        if len(flows):
            _solve(diagonal, mass, neighbors, flows, per_pool)
        for b in range(len(u)):
            missing, room_left = totals[0, b], filled(0.0)
            for i in range(cells):
                staying = diagonal[b, i] - area[i] * habitat[i] * mixing
                missing -= staying * u[b, i]
                room_left += staying * per_pool[b, i]
            missing /= room_left
            for i in range(cells):
                u[b, i] = not_negative(u[b, i] + missing * per_pool[b, i])
    for b in range(len(u)):
        j, count = b * WIDTH, sizes - b * WIDTH
        each = take(weight, (j,), count)
        for i in range(cells):
            z, fish = zone_of[i], habitat[i] * u[b, i]
            gained = fish - repeated * take(after, (z, first + j), count)
            more = take(loss, (z, j), count) * gained * area[i] * each
            put(catch, (z, j), count, not_negative(take(catch, (z, j), count) + more))
            put(after, (z, first + j), count, fish)


@kernel
def _solve(diagonal: Bundles, mass: Bundles, neighbors: Ints, flows: Floats, u: Bundles) -> None:
    """Solve diagonal·u + Σ flows·(u − u of the neighbor) = mass for each size, in place.

    The sizes are scaled alike and solved as one system, by conjugate gradients. The preconditioner
    is the modified incomplete Cholesky factors (Gustafsson 1978). They keep the matrix's row sums,
    so the number of iterations hardly grows with the grid. An iteration does all its work within
    their two sweeps. `mass` is used up.
    """
    bundles, cells, none = len(u), u.shape[1] - 1, filled(0.0)
    if not len(flows):
        for b in range(bundles):
            for i in range(cells):
                u[b, i] = mass[b, i] / diagonal[b, i]
        return
    inverse, hint, heading = empty(u.shape), empty(u.shape), empty(u.shape)
    residual, totals, error = mass, empty((1, bundles)), 0.0
    for b in range(bundles):
        u[b, cells] = inverse[b, cells] = hint[b, cells] = heading[b, cells] = total = own = none
        for i in range(cells):
            total += mass[b, i]
        totals[0, b] = where_above(total, _NO_FISH, total, none)
        scale = where_above(total, _NO_FISH, 1 / total, none)
        for i in range(cells):
            west, south, w, s = neighbors[i, 0], neighbors[i, 1], flows[i, 0], flows[i, 1]
            pivot = diagonal[b, i] + (w + s + flows[i, 2] + flows[i, 3])
            pivot -= w * (flows[west, 2] + flows[west, 3]) * inverse[b, west]
            pivot -= s * (flows[south, 2] + flows[south, 3]) * inverse[b, south]
            left = (mass[b, i] - _apply(diagonal, neighbors, flows, u, b, i)) * scale
            swept, over = left + w * hint[b, west] + s * hint[b, south], 1 / pivot
            inverse[b, i], residual[b, i], heading[b, i] = over, left, none
            hint[b, i] = solved = swept * over
            own += swept * solved
        error += summed(own)
    enough, kept = max(error * _ACCURACY**2, 1e-34), 0.0
    for _ in range(10 * cells):
        if not error > enough:
            break
        curvature, errors = none, none
        for b in range(bundles):
            for i in range(cells - 1, -1, -1):
                east, north, e, n = neighbors[i, 2], neighbors[i, 3], flows[i, 2], flows[i, 3]
                solved = hint[b, i] + (e * hint[b, east] + n * hint[b, north]) * inverse[b, i]
                here = solved + kept * heading[b, i]
                across, up = here - heading[b, east], here - heading[b, north]
                curvature += diagonal[b, i] * here * here + e * across * across + n * up * up
                hint[b, i], heading[b, i] = solved, here
        length = error / summed(curvature)
        for b in range(bundles):
            stride = length * totals[0, b]
            for i in range(cells):
                west, south, w, s = neighbors[i, 0], neighbors[i, 1], flows[i, 0], flows[i, 1]
                left = residual[b, i] - length * _apply(diagonal, neighbors, flows, heading, b, i)
                swept = left + w * hint[b, west] + s * hint[b, south]
                solved = swept * inverse[b, i]
                u[b, i], residual[b, i], hint[b, i] = u[b, i] + stride * heading[b, i], left, solved
                errors += swept * solved
        kept, error = summed(errors) / error, summed(errors)
    # What the solver left undone must neither make fish nor lose them.
    for b in range(bundles):
        found = none
        for i in range(cells):
            found += diagonal[b, i] * not_negative(u[b, i])
        scale = where_above(found, 0.0, totals[0, b] / found, none)
        for i in range(cells):
            u[b, i] = not_negative(u[b, i]) * scale


@kernel
def _apply(diagonal: Bundles, neighbors: Ints, flows: Floats, u: Bundles, b: int, i: int) -> Bundle:
    """A cell's row of the matrix, times u."""
    here = u[b, i]
    image = diagonal[b, i] * here
    for side in range(4):
        image += flows[i, side] * (here - u[b, neighbors[i, side]])
    return image
