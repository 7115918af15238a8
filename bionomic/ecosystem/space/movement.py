"""How one stock moves between zones, solved together with the fishing that it meets there."""

import numpy as np

from bionomic.base.arrays import Floats
from bionomic.base.jit import Deferred
from bionomic.ecosystem.space.zones import Zones

_kernels = Deferred("bionomic.ecosystem.space.movement_kernels")
_STRIP = 4
"""So many rows of the map are swept together."""


class Movement:
    """Mixing and diffusion (Q). Both even out density per unit of habitat, u = n/h."""

    def __init__(self, zones: Zones, habitat: Floats, mixing: float, diffusion: float) -> None:
        self._mixing, order = float(mixing), np.arange(len(zones))
        self._neighbors, self._flows = np.zeros((0, 4), np.uint32), np.zeros((0, 4))
        if diffusion and (grid := zones.grid):
            neighbors, openings = grid.borders()
            # A cell that is partly land has that much less border.
            water = zones.area / grid.areas
            narrowest = [np.minimum(of[:, None], of[neighbors]) for of in (water, habitat)]
            # In the solver, a cell waits for those to its west and south. Along the diagonals of
            # a few rows, it need not wait for the one just before.
            order = np.lexsort((grid.column + grid.row, grid.row // _STRIP))
            place = np.append(np.argsort(order), len(order))  # land is a cell after the last
            self._neighbors = place[neighbors[order]].astype(np.uint32)
            flows = diffusion * openings * narrowest[0] * narrowest[1]
            self._flows = np.vstack([flows[order], np.zeros(4)])
        self._cells = order, zones.area[order], habitat[order]
        self._over: dict[float, Floats] = {}
        """The flows by the length of a step."""
        self.moves = bool(mixing or diffusion)

    def move_and_fish(
        self,
        dt: float,
        before: Floats,
        after: Floats,
        first: int,
        loss: Floats,
        again: bool,
        weight: Floats,
        catch: Floats,
    ) -> None:
        """Solve (1 + loss − Δt·Q) n′ = n in `after`, and add loss·n′ to `catch`.

        `before` and `after` hold a zone's state in each row, with this stock from column `first`
        on. `loss` and `catch` are by zone and size. If the loss is one that n has had, and comes
        `again`, it is put back first. `weight` turns densities into biomass.
        """
        if dt not in self._over:
            self._over[dt] = dt * self._flows
        rates = dt * self._mixing, self._neighbors, self._over[dt]
        _kernels.move_and_fish(
            before, after, first, loss, again, weight, catch, *self._cells, *rates
        )
