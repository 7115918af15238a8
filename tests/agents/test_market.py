"""The lease market against a general solver of linear programs, and the race by hand."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from bionomic.agents.quota.market import clear
from bionomic.agents.quota.race import race


def best_value(wish, use, margin, escape, allowance):
    units, limits = use.shape
    possible = np.isfinite(escape).ravel()
    within_limit = np.hstack([use.T, -np.tile(np.eye(limits), units)])
    within_catch = np.hstack(
        [-np.repeat(np.eye(units), limits, axis=0) * use.reshape(-1, 1), np.eye(use.size)]
    )
    found = linprog(
        np.concatenate([-margin, np.where(possible, escape.ravel(), 0)]),
        np.vstack([within_limit, within_catch]),
        np.concatenate([allowance, np.zeros(use.size)]),
        bounds=[(0, w) for w in wish] + [(0, None if p else 0) for p in possible],
    )
    return -found.fun, -found.ineqlin.marginals[:limits]


@pytest.mark.parametrize("limits", [1, 2, 3, 8])
@pytest.mark.parametrize("way_out", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_market_finds_the_optimum_and_its_shadow_prices(limits, way_out, seed):
    rng = np.random.default_rng(seed)
    use = rng.lognormal(size=(60, limits)) * (rng.random((60, limits)) < 0.7)
    use[:, 0] += 0.01
    wish, margin = rng.uniform(0.5, 1, 60), use.sum(axis=1) * rng.normal(1, 0.7, 60)
    escape = rng.uniform(0.5, 2, use.shape) if way_out else np.full(use.shape, np.inf)
    allowance = rng.uniform(0.1, 0.9, limits) * (wish @ use)
    share, over, prices = clear(wish, use, margin, escape, allowance)
    value, shadow = best_value(wish, use, margin, escape, allowance)
    excess = share[:, None] * use * over
    assert share @ margin - (excess * np.where(over > 0, escape, 0)).sum() == approx(
        value, rel=1e-8
    )
    assert (share @ use - excess.sum(axis=0) <= allowance * (1 + 1e-9)).all()
    assert prices == approx(shadow, abs=1e-5)


@pytest.mark.parametrize("limits", [1, 3])
def test_equals_share_equally(limits):
    use = np.tile(np.arange(1.0, limits + 1), (10, 1))
    share, _, _ = clear(
        np.ones(10), use, np.ones(10), np.full(use.shape, np.inf), np.full(limits, 3.0)
    )
    assert share == approx(np.full(10, 0.3 / limits))


def test_a_limit_of_zero_stops_only_those_who_catch_that_stock():
    use = np.array([[1.0, 1.0], [0.0, 1.0]])
    share, _, _ = clear(
        np.ones(2), use, np.array([9.0, 1.0]), np.full((2, 2), np.inf), np.array([0, 0.5])
    )
    assert share == approx([0, 0.5])


def test_in_a_derby_the_others_fish_on():
    use = np.array([[4.0, 2.0], [0.0, 2.0]])
    never, everyone = np.full((2, 2), np.inf), np.array([0, 2])
    share, _ = race(np.ones(2), use, np.ones(2), never, np.array([[1.0, 2.0]]), everyone)
    # The first stock closes at 1/4, when half of the second is left for one vessel.
    assert share == approx([0.25, 0.75])
