"""Sweeps, optimization and the benefit indicator."""

import numpy as np
import pytest
from pytest import approx
from support import faults, schaefer

import bionomic

TAX = {"type": "effort-tax", "rate": 0}


def test_a_sweep_records_a_failed_point_and_goes_on():
    table = schaefer().sweep({"fleets.boats.cost": [2, -1, 4]}, at="open-access")
    assert table.biomass_fish.tolist() == approx([200, np.nan, 400], nan_ok=True)
    assert "fleets.boats.cost" in table.error[1] and not table.error[2]
    assert "did you mean 'cost'" in faults(lambda: schaefer().sweep({"fleets.boats.cots": [1]}))


def test_a_hypercube_of_runs_fills_each_stratum():
    table = schaefer(behavior="fixed", years=100).sweep(
        {"fleets.boats.effort": (0, 300)}, samples=6
    )
    effort = table["fleets.boats.effort"]
    assert sorted(effort // 50) == list(range(6))
    assert table.rent.to_numpy() == approx((effort * (7 - 0.02 * effort)).to_numpy(), rel=1e-5)


def test_the_best_tax_its_floor_and_its_frontier():
    scenario, bounds = schaefer(TAX, years=400), {"policies.0.rate": (0, 6)}
    found = scenario.optimize(bounds, versus="catch")
    assert found["settings"]["policies.0.rate"] == approx(3.5, abs=0.1)
    assert found["frontier"][-1]["catch"] == approx(125, rel=0.002)
    assert scenario.optimize(bounds, floors={"fish": 0.75})["value"] == approx(562.5, rel=0.01)
    with pytest.raises(bionomic.SolverError, match="floors"):
        scenario.optimize(bounds, floors={"fish": 0.99})


def test_the_landing_tax_found_on_the_spectrum_recovers_the_rent():
    found = bionomic.load("size-spectrum", {"years": 300}).optimize(
        {"regimes.landing-tax.policies.0.rate": (0, 0.9)}
    )
    assert found["value"] >= 0.99 * 16.377e-4


@pytest.fixture
def at_mey():
    return bionomic.load(
        "baltic", {"fleets.passive.effort": 99.59, "fleets.trawl.effort": 88.46, "start": "steady"}
    )


def test_the_best_forty_year_plan_pulses(at_mey):
    found = at_mey.optimize_path(40, max_effort=400)
    assert found["value_at_given_effort"] == approx(725_423, rel=1e-4)
    assert found["value"] >= 1_005_000
    assert all(path[-1] >= 0.9999 * path[0] for path in found["stocks"].values())


def test_damage_smooths_the_plan(at_mey):
    damage = {
        "fleets.passive.damage": {"scale": 10, "exponent": 1.5},
        "fleets.trawl.damage": {"scale": 2, "exponent": 2},
    }
    found = at_mey.set(damage).optimize_path(40, objective="net-value", max_effort=400)
    assert found["value"] == approx(369_070, rel=1e-4)
    assert [path[20] for path in found["effort"].values()] == approx([60, 49], abs=2)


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
