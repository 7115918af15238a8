"""The most likely parameters of a group, and draws from their uncertainty."""

from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares

from bionomic.analysis.fitting.dynamics import IMPOSSIBLE, Group
from bionomic.base.arrays import Floats
from bionomic.base.errors import SolverError

DRAWS = 1000
_CHAINS = 200
_EXACT = 1e-14
"""Added to sums of squares, so that data with no error have a likelihood."""


def misfit(group: Group, points: Floats, spent: int = 0) -> Floats:
    """Minus the log likelihood at each species' best σ, with `spent` degrees of freedom less."""
    low, high = group.bounds
    residuals = group.residuals(np.clip(points, low, high))
    counts = np.isfinite(group.index).sum(axis=0) - spent
    allowed = ((points >= low) & (points <= high)).all(1) & (residuals.max(0) < IMPOSSIBLE).all(1)
    return np.where(allowed, np.log((residuals**2).sum(axis=0) + _EXACT) @ counts / 2, np.inf)


def best_point(group: Group, rng: np.random.Generator) -> Floats:
    """Least squares from the best of many scattered starts, since there may be several optima."""
    starts = _starts(group, rng)
    scores = misfit(group, starts)
    tries = min(24 if group.pairs else 5, np.isfinite(scores).sum())
    if not tries:
        raise SolverError("no model was found that could have given these catches")
    points = np.array([_descend(group, start) for start in starts[np.argsort(scores)[:tries]]])
    return points[misfit(group, points).argmin()]


def _starts(group: Group, rng: np.random.Generator) -> Floats:
    low, high = group.bounds
    starts = rng.uniform(low, high, (3000, len(low)))
    if group.pairs:
        # Weak links, between species that are each near their best fit alone.
        singles = (
            replace(group, catch=group.catch[:, [i]], index=group.index[:, [i]], pairs=[])
            for i in range(group.catch.shape[1])
        )
        alone = np.array([best_point(single, rng) for single in singles]).T.ravel()
        count = len(group.pairs)
        weak = [0.0] * count if group.web == "gause" else [3.0] * count + [-4.0] * count
        spread = rng.uniform(0, 1.5, (2000, 1)) * rng.normal(size=(2000, len(low)))
        starts[:2000] = np.clip(np.concatenate([alone, weak]) + spread, low, high)
    return starts


def _weighted(group: Group, points: Floats) -> Floats:
    """Residuals, by point, whose sum of squares is least where the likelihood is greatest."""
    residuals = group.residuals(points)
    counts = np.isfinite(group.index).sum(axis=0)
    variance = ((residuals**2).sum(axis=0) + _EXACT) / counts
    typical = np.exp(np.log(variance) @ counts / counts.sum())
    weighted = residuals * np.sqrt(typical[:, None] / variance)
    return weighted.transpose(1, 0, 2).reshape(len(points), -1)


def _slopes(group: Group, point: Floats) -> Floats:
    step = 1e-7
    moved = _weighted(group, point + step * np.eye(len(point) + 1, len(point), -1))
    differences = (moved[1:] - moved[0]).T
    return np.where(np.abs(differences) < 1, differences / step, 0)  # none across a collapse


def _descend(group: Group, start: Floats) -> Floats:
    return least_squares(
        lambda point: _weighted(group, point[None])[0],
        start,
        lambda point: _slopes(group, point),
        bounds=tuple(group.bounds),
        max_nfev=200,
    ).x


def draw_points(group: Group, best: Floats, rng: np.random.Generator) -> Floats:
    """The posterior under flat priors within the bounds, by ter Braak's (2006) Markov chains.

    A normal approximation would not do: growth and capacity trade off along a thin, curved ridge,
    and beside it lie stocks that could not have given the catches.
    """
    spent = int(not group.absolute)  # q is integrated out
    chains = _near(group, best, rng)
    scores = misfit(group, chains, spent)
    half, kept = _CHAINS // 2, []
    interval = 8 * min(len(best), 15)
    for step in range(1, 2 * interval * DRAWS // _CHAINS + 1):
        for own, others in ((slice(half), chains[half:]), (slice(half, None), chains[:half])):
            one, other = others[rng.integers(half, size=(2, half))]
            tried = chains[own] + (one - other) * 10 ** rng.uniform(-1.3, 0.2, (half, 1))
            new = misfit(group, tried, spent)
            taken = new < scores[own] + rng.exponential(size=half)
            chains[own][taken], scores[own][taken] = tried[taken], new[taken]
        if step % interval == 0:
            kept.append(chains.copy())
    return rng.permutation(np.concatenate(kept)[-DRAWS:])


def _near(group: Group, best: Floats, rng: np.random.Generator) -> Floats:
    """The normal approximation, with each draw pulled in until it fits the data."""
    slopes, variance = _slopes(group, best), np.mean(_weighted(group, best[None]) ** 2) + _EXACT
    precision, axes = np.linalg.eigh(slopes.T @ slopes / variance)
    offsets = (rng.normal(size=(_CHAINS, len(best))) / np.sqrt(np.maximum(precision, 1))) @ axes.T
    worst = misfit(group, best[None]) + 5 + len(best)
    for _ in range(30):
        offsets[misfit(group, np.clip(best + offsets, *group.bounds)) > worst] /= 2
    points = np.clip(best + offsets, *group.bounds)
    return np.where(np.isfinite(misfit(group, points))[:, None], points, best)
