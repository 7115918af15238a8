"""The benefit indicator."""

import numpy as np
from pytest import approx
from support import schaefer

import bionomic


def test_the_indicator_on_a_schaefer_stock():
    found = schaefer(changes={"ecosystem.steps_per_year": 20, "discount_rate": 0.05}).externality()
    # More effort lowers the stock toward its new level at the rate r·x/K = 0.4.
    stock_effect = -0.001 * 800 / (0.05 + 0.4)
    catch = 0.001 * (800 + 100 * stock_effect)
    assert found["benefit"]["boats"]["boats"] == approx(10 - 3 / catch, rel=1e-3)
    a, b = 0.3 + 1 - 0.05 / 0.5, 8 * 0.3 * 0.05 / 0.5  # Clark's discounted optimum
    best_stock = 250 * (a + np.sqrt(a**2 + b))
    assert found["points"]["B"]["effort"]["boats"] == approx(
        500 * (1 - best_stock / 1000), rel=1e-3
    )
    assert found["points"]["B"]["benefit"]["boats"]["boats"] == approx(0, abs=1e-3)


def test_the_indicator_is_undefined_where_more_effort_catches_no_more():
    effort = 500 * (0.5 + 0.035) / (2 * 0.5)  # the peak of discounted catch
    assert np.isnan(schaefer(effort=effort).externality()["benefit"]["boats"]["boats"])


def test_the_indicator_in_the_north_sea():
    found = bionomic.load("north-sea").externality()
    assert found["benefit"]["forage"] == approx({"forage": 4.58, "large": -71.4}, rel=0.01)
    assert found["benefit"]["large"] == approx({"forage": -2.97, "large": -1110}, rel=0.01)
    assert list(found["points"]["A"]["effort"].values()) == approx([1.696, 0.269], rel=0.01)
    assert list(found["points"]["A"]["tax"].values()) == approx([133.7, 20.1], rel=0.01)
    assert list(found["points"]["B"]["effort"].values()) == approx([0.479, 0.285], rel=0.01)
