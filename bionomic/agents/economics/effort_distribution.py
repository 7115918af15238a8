"""Where each métier may fish on a sea with zones, and where it does."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bionomic.base.arrays import Bools, Floats, Ints
from bionomic.base.jit import Deferred
from bionomic.ecosystem.space.sea import ZonedSea

_weighing = Deferred("bionomic.ecosystem.space.weighing")


class FishingGround(NamedTuple):
    """The zones that one gear can fish from one port."""

    port: str
    """Empty for a fleet that has none."""
    share: float
    """The port's part of the fleet at the start."""
    is_open: Bools
    distance: Floats
    """The km from the port to each zone that is open."""
    area: Floats
    """Each zone's share of the sea."""
    shape: tuple[int, int, int]
    """The sea's stocks, zones and sizes."""

    @classmethod
    def of(
        cls, sea: ZonedSea, port: str, share: float, distance: Floats | None, barred: Bools
    ) -> "FishingGround":
        distance = np.zeros(len(barred)) if distance is None else distance
        is_open = ~barred & np.isfinite(distance)
        return cls(port, share, is_open, np.where(is_open, distance, 0), sea.zones.area, sea.shape)


class EffortDistribution(NamedTuple):
    """A fleet's métiers in space, one to a row. Those of one port follow each other."""

    ports: tuple[str, ...]
    port: Ints
    start: Floats
    """Each métier's share of the fleet at the start."""
    catchability: Floats
    """Its fishing mortality per unit of effort if that is spread evenly, by stock and size."""
    area: Floats
    is_open: Bools
    distance: Floats
    afloat: Floats
    """1, or 0 if no zone is open to it, so that it stays in port."""
    footprint: Floats
    """The shares of its days by zone."""
    chosen: bool = False
    """Until its location choice is made, the footprint lies evenly over the open zones."""

    @classmethod
    def of(cls, grounds: Sequence[FishingGround], selectivity: Floats) -> "EffortDistribution":
        """From each métier's ground, and its selectivity when it fishes all zones alike."""
        names, shares, *arrays = zip(*(ground[:4] for ground in grounds), strict=True)
        is_open, distance = map(np.array, arrays)
        ports, (*_, area, shape) = tuple(dict.fromkeys(names)), grounds[0]
        port = np.array([ports.index(name) for name in names])
        room = is_open * area
        return cls(
            ports,
            port,
            np.array(shares) / np.bincount(port)[port],
            selectivity.reshape(-1, *shape)[:, :, 0].copy(),
            area,
            is_open,
            distance,
            is_open.any(axis=1).astype(float),
            room / np.maximum(room.sum(axis=1, keepdims=True), 1e-300),
        )

    def selectivity(self) -> Floats:
        """The local fishing mortality per unit of effort, on each component of the sea."""
        metiers, stocks, sizes = self.catchability.shape
        local = np.empty((metiers, stocks, len(self.area), sizes))
        _weighing.crowd(self.catchability, self.footprint, self.area, local)
        return local.reshape(metiers, -1)

    def mean_distance(self) -> Floats:
        return np.einsum("mz,mz->m", self.footprint, self.distance)
