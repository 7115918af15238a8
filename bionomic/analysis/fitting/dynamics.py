"""A food web under known catches, for many sets of parameters at once.

The step is `FoodWeb`'s, once a year, and an index measures the biomass at the start of its year.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bionomic.base.arrays import Floats

IMPOSSIBLE = 1e3
"""Every residual of a web that could not have given the catches."""


class Parameters(NamedTuple):
    """Arrays by set of parameters, then by species or link."""

    growth: Floats
    capacity: Floats
    depletion: Floats
    """Biomass in the first year, as a share of capacity."""
    links: dict[str, Floats]
    """`theta`, or `support` and `predation`."""


@dataclass(frozen=True)
class Group:
    """Linked species, or one alone. A point holds its parameters, on scales where they vary alike.

    In order: ln growth, ln capacity, ln depletion if that is free, and the links' strengths.
    """

    catch: Floats
    index: Floats
    web: str
    pairs: list[tuple[int, int]]
    """(on, by) in a Gause web, and (prey, predator) in a Berryman web."""
    depletion: float | None
    """None if it is estimated."""
    absolute: bool

    @property
    def bounds(self) -> Floats:
        """The lowest and highest point. Above a growth of 2, yearly steps never settle."""
        most = self.catch.max(axis=0)
        highest = 1000 * np.fmax(most, np.nanmax(self.index, axis=0) * self.absolute)
        spans = [(0.005, 2.0)] * len(most) + list(zip(most, highest, strict=True))
        spans += [(0.02, 3.0)] * len(most) * (self.depletion is None)
        links = [(-5.0, 5.0)] if self.web == "gause" else [(-7.0, 7.0)] * 2
        return np.array([*np.log(spans), *links * len(self.pairs)]).T

    @property
    def ends(self) -> Floats:
        """Two matrices, of link by species, that mark each link's first and second species."""
        size = self.catch.shape[1]
        return np.eye(size)[np.array(self.pairs, dtype=int).reshape(-1, 2).T]

    def parameters(self, points: Floats) -> Parameters:
        size = self.catch.shape[1]
        growth, capacity = np.exp(points[:, :size]), np.exp(points[:, size : 2 * size])
        if self.depletion is None:
            depletion, rest = np.exp(points[:, 2 * size : 3 * size]), points[:, 3 * size :]
        else:
            depletion, rest = np.full_like(growth, self.depletion), points[:, 2 * size :]
        first, second = (capacity @ end.T for end in self.ends)
        if self.web == "gause":
            return Parameters(growth, capacity, depletion, {"theta": rest / second})
        support, predation = np.split(np.exp(rest), 2, axis=1)
        links = {"support": support * second / first, "predation": predation * first / second}
        return Parameters(growth, capacity, depletion, links)

    def logistic(self, web: Parameters, biomass: Floats) -> tuple[Floats, Floats]:
        """Each species' growth rate and crowding, with all biomasses held where they are."""
        growth, crowding = web.growth, web.growth / web.capacity
        if not self.pairs:
            return growth, crowding
        first, second = self.ends
        if self.web == "gause":
            return growth - (web.links["theta"] * (biomass @ second.T)) @ first, crowding
        eaten = (web.links["predation"] * (biomass @ second.T)) @ first
        food = (web.links["support"] * (biomass @ first.T)) @ second
        return growth - eaten / biomass, crowding + np.where(second.any(axis=0), 1 / food, 0)

    def biomass(self, points: Floats) -> Floats:
        """By year, point and species. It is NaN throughout where the catches cannot be taken."""
        web = self.parameters(points)
        path = np.empty((len(self.catch) + 1, *web.growth.shape))
        path[0] = now = web.capacity * web.depletion
        with np.errstate(all="ignore"):
            for year, catch in enumerate(self.catch, 1):
                growth, crowding = self.logistic(web, now)
                path[year] = now = now * (1 + growth - crowding * now) - catch
        possible = (path[:-1] > self.catch[:, None]) & (path[1:] > 0) & (path[1:] < np.inf)
        path[:, ~np.all(possible, axis=(0, 2))] = np.nan
        return path[:-1]

    def residuals(self, points: Floats) -> Floats:
        """ln(index / (q × biomass)) at the best q, by year, point and species; 0 in a gap."""
        seen = np.isfinite(self.index)[:, None]
        errors = np.where(seen, np.log(self.index[:, None] / self.biomass(points)), 0)
        if not self.absolute:
            errors -= seen * (errors.sum(axis=0) / seen.sum(axis=0))
        return np.where(np.isnan(errors), IMPOSSIBLE, errors)
