"""A food web under known catches, for many sets of parameters at once.

The step is `FoodWeb`'s own, once a year. An index measures the biomass at the start of its year.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bionomic.base.arrays import Bools, Floats, Ints
from bionomic.base.jit import kernel
from bionomic.ecosystem.web_step import replay

IMPOSSIBLE = 1e300
"""The deviance of a web that could not have given the catches."""
_EXACT = 1e-16
"""Added to variances, so that data with no error have a likelihood."""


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

    @cached_property
    def bounds(self) -> Floats:
        """The lowest and highest point. Above a growth of 2, yearly steps never settle."""
        most = self.catch.max(axis=0)
        highest = 1000 * np.fmax(most, np.nanmax(self.index, axis=0) * self.absolute)
        spans = [(0.005, 2.0)] * len(most) + list(zip(most, highest, strict=True))
        spans += [(0.02, 3.0)] * len(most) * (self.depletion is None)
        links = [(-5.0, 5.0)] if self.web == "gause" else [(-7.0, 7.0)] * 2
        return np.array([*np.log(spans), *links * len(self.pairs)]).T

    @cached_property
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
        # Strengths are scaled by the first biomass, which data show far better than capacity.
        first, second = ((capacity * depletion) @ end.T for end in self.ends)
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
        """By point, species and year. It is NaN throughout where the catches cannot be taken."""
        web, size = self.parameters(points), self.catch.shape[1]
        if size == 1:
            path = np.empty((len(self.catch), len(points)))
            start, catch = web.capacity * web.depletion, self.catch.flatten()
            _replay_alone(
                start.flatten(), catch, web.growth.flatten(), web.capacity.flatten(), path
            )
            return np.ascontiguousarray(path.T)[:, None]
        links = np.zeros((len(points), 3, size, size))
        competition, support, predation = links.swapaxes(0, 1)
        competition[:, range(size), range(size)] = web.growth / web.capacity
        first, second = np.array(self.pairs, dtype=int).reshape(-1, 2).T
        if self.web == "gause":
            competition[:, first, second] = web.links["theta"]
        else:
            support[:, second, first] = web.links["support"]
            predation[:, first, second] = web.links["predation"]
        inputs = web.capacity * web.depletion, self.catch.T, web.growth
        start, catches, growth = map(np.ascontiguousarray, inputs)
        path = replay(start, catches, growth, links)
        path[~(path[:, :, -1] > 0).all(axis=1)] = np.nan
        return path[:, :, :-1]

    @cached_property
    def seen(self) -> Bools:
        """The years with an index, by species."""
        return np.isfinite(self.index.T)

    @cached_property
    def counts(self) -> Ints:
        return self.seen.sum(axis=1)

    @cached_property
    def logs(self) -> Floats:
        """ln index by species and year; 0 in a gap."""
        return np.nan_to_num(np.log(self.index.T))

    def residuals(self, points: Floats, logs: Floats) -> Floats:
        """ln(index / (q × biomass)) at the best q, by point, species and year; 0 in a gap."""
        errors = (logs - np.log(self.biomass(points))) * self.seen
        if not self.absolute:
            errors -= (errors.sum(axis=-1) / self.counts)[..., None] * self.seen
        return errors

    def variance(self, residuals: Floats) -> Floats:
        """Each species' best σ²."""
        return (residuals**2).sum(axis=-1) / self.counts + _EXACT

    def deviance(self, residuals: Floats) -> Floats:
        """−2 ln likelihood, up to a constant."""
        return np.nan_to_num(np.log(self.variance(residuals)) @ self.counts, nan=IMPOSSIBLE)

    def deviance_at(self, points: Floats) -> Floats:
        return self.deviance(self.residuals(points, self.logs))


@kernel
def _replay_alone(
    biomass: Floats, catches: Floats, growth: Floats, capacity: Floats, path: Floats
) -> None:
    """`replay` for lone stocks, into `path` by year and stock. It changes `biomass`.

    No stock's step waits for another's, so with the years outermost it is many times as fast.
    """
    for year in range(len(catches)):
        for i in range(len(biomass)):
            path[year, i] = now = biomass[i]
            grown = now + growth[i] * now * (1 - now / capacity[i])
            biomass[i] = grown - catches[year] if catches[year] < min(now, grown) else np.nan
    for i in range(len(biomass)):
        if not biomass[i] > 0:
            path[:, i] = np.nan
