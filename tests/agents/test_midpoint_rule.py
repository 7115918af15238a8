"""A web that needs several steps a year takes them by the midpoint rule."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from support import faults, schaefer

import bionomic

R, K = 0.5, 1000
THIN = {"ecosystem.species.fish.depletion": 0.2}


def logistic(biomass, years, f=0.0):
    rate, rest = R - f, K * (1 - f / R)
    return rest / (1 + (rest / biomass - 1) * math.exp(-rate * years))


def test_halving_the_step_quarters_the_error_at_a_given_effort():
    def errors(steps):
        changes = THIN | {"midpoint_steps": steps}
        stocks = schaefer(behavior="fixed", years=6, changes=changes).run().stocks
        end = logistic(200, 5, f=0.1)
        catch = 0.1 * K / R * (0.4 * 5 - math.log(end / 200))  # F times the integral of biomass
        return np.array([stocks.biomass[5] - end, stocks.catch[:5].sum() - catch])

    assert (errors(4) / errors(8)).min() > 3.9
    assert np.abs(errors(4)).max() < 0.2


def test_a_quota_is_filled_exactly_and_the_stock_follows_its_equation():
    quota, changes = {"type": "quota", "limit": 60}, THIN | {"midpoint_steps": 3}
    results = schaefer(quota, behavior="fixed", effort=400, years=9, changes=changes).run()
    exact = solve_ivp(
        lambda _, x: R * x * (1 - x / K) - 60, (0, 8), [200], t_eval=range(9), rtol=1e-9
    )
    assert results.stocks.catch.tolist() == approx([60] * 9, rel=1e-10)
    assert results.stocks.biomass.tolist() == approx(exact.y[0].tolist(), rel=2e-3)


def test_substeps_keep_eulers_rule():
    stocks = schaefer(behavior="fixed", years=2, changes=THIN | {"substeps": 2}).run().stocks
    half = 200 + (R * 200 * 0.8 - 20) / 2
    assert stocks.biomass[1] == approx(half + (R * half * (1 - half / K) - 0.1 * half) / 2)


def test_a_slack_quota_changes_nothing():
    def catch(*policies):
        changes = THIN | {"midpoint_steps": 2, "noise.cv": 0.3}
        scenario = schaefer(*policies, behavior="fixed", creep=0.1, years=6, changes=changes)
        return scenario.run().stocks.catch.tolist()

    assert catch({"type": "quota", "limit": 1e6}) == approx(catch(), rel=1e-12)


@pytest.mark.parametrize("start", [0.21, 0.225, 0.24, 0.255, 0.27])
def test_a_fleet_in_port_sets_out_within_a_month_of_when_a_day_pays(start):
    """That is at a biomass of 300. It then holds the stock there."""
    changes = {"ecosystem.species.fish.depletion": start, "midpoint_steps": 2}
    fleet = {"behavior": "fixed", "effort": 500, "fixed_share": 0, "lay_up": True}
    catch = schaefer(years=2, changes=changes, **fleet).run().stocks.catch
    waited, surplus = math.log((1 / start - 1) / (1 / 0.3 - 1)) / R, R * 300 * 0.7
    assert catch.tolist() == approx([(1 - waited) * surplus, surplus], abs=surplus / 12)


def test_the_advice_rule_foresees_the_catch_of_its_fishing_mortality():
    rule, changes = {"type": "advice-rule", "stock": "fish", "target_f": 0.1}, {"midpoint_steps": 2}
    advised, fished = (
        schaefer(*rules, behavior="fixed", effort=effort, years=1, changes=THIN | changes).run()
        for rules, effort in (([rule], 300), ([], 100))
    )
    assert advised.stocks.catch[0] == approx(fished.stocks.catch[0], rel=1e-10)


@pytest.mark.parametrize(
    "other",
    [
        {"fleets.boats.effort": 2000},
        {"substeps": 8},
        {"midpoint_steps": 1},
        {"midpoint_steps": 8},
        {"ecosystem.steps_per_year": 12},
    ],
    ids=str,
)
@pytest.mark.parametrize("calibrate", ["start", "year"])
def test_a_regime_keeps_its_steps_when_it_is_run_alone(other, calibrate, tmp_path):
    changes = {"noise.cv": 0.5, "regimes": {"usual": {}, "other": {"set": other}}}
    scenario = schaefer(years=3, changes=changes | {"calibrate": calibrate})
    alone, both = scenario.run("usual"), scenario.run().fleets
    pd.testing.assert_frame_equal(alone.fleets, both[:3])
    assert scenario.run("other").fleets.catch.tolist() == both.catch[3:].tolist()
    saved = bionomic.open_results(alone.save(tmp_path / "out")).scenario
    pd.testing.assert_frame_equal(saved.run().fleets, alone.fleets)


@pytest.mark.parametrize(
    "changes", [{"calendar": {}}, {"ecosystem": {"type": "community-spectrum"}}], ids=str
)
def test_it_is_refused_where_it_could_not_act(changes):
    said = faults(lambda: schaefer(changes=changes | {"midpoint_steps": 3}))
    assert "Gause or Berryman web without zones or a calendar" in said


def test_todays_shares_are_the_same_when_a_regime_is_run_alone():
    species = {name: {"growth": R, "capacity": K} for name in ("cod", "dab")}
    fleets = {
        "x": {"effort": 1, "catchability": {"cod": 0.4}},
        "y": {"effort": 1, "catchability": {"cod": 0.05, "dab": 0.1}},
    }
    quota = {"type": "quota", "limit": {"cod": 100}, "fleet_shares": "today"}
    regimes = {"quota": {"policies": [quota]}, "heavy": {"set": {"fleets.x.effort": 5}}}
    sea = {"type": "gause", "species": species}
    both = bionomic.Scenario({"years": 1, "ecosystem": sea, "fleets": fleets, "regimes": regimes})
    assert both.run("quota").fleets.catch.tolist() == both.run().fleets.catch[:2].tolist()


def test_a_regime_that_was_run_alone_can_be_run_again_in_more_steps():
    regimes = {"usual": {}, "heavy": {"set": {"fleets.boats.effort": 900}}}
    alone = schaefer(years=2, changes={"regimes": regimes}).run("usual").scenario
    assert bionomic.Model(alone.set({"substeps": 24})).sea.steps_per_year == 24


@pytest.mark.parametrize(
    ("changes", "year"),
    [
        ({"events": [{"year": 1, "set": {"ecosystem.species.fish.capacity": 100}}]}, 2),
        ({"stocks.fish.halving_damage": 1 / 9, "fleets.boats.damage": {"scale": 1}}, 1),
    ],
    ids=["event", "damage"],
)
def test_a_stock_far_above_its_capacity_falls_as_its_equation_says(changes, year):
    fleet = {"behavior": "fixed", "effort": 1, "catchability": 1e-9}
    stocks = schaefer(years=3, changes=changes, **fleet).run().stocks
    assert stocks.biomass[year] == approx(100 / (1 - 0.9 * math.exp(-R)), rel=0.03)


def test_a_fleet_in_a_closed_fishery_shrinks_and_pays_as_its_equation_says():
    closure, changes = {"type": "quota", "limit": 0, "start": 1}, {"midpoint_steps": 2}
    changes["ecosystem.species.fish.depletion"] = 0.3
    scenario = schaefer(closure, behavior="investment", effort=350, years=4, changes=changes)
    capacity_years = 350 * (1 - math.exp(-0.25 * 3)) / 0.25
    assert scenario.run().fleets.capacity[1:].sum() == approx(capacity_years, rel=0.01)


@pytest.mark.parametrize("catch", [340, 360, 400])
def test_a_heavy_catch_is_matched_over_the_first_year(catch):
    sea = {"type": "gause", "species": {"fish": {"growth": R, "capacity": K, "depletion": 0.4}}}
    fleets = {"boats": {"effort": 100, "catch": catch}}
    keys = {"years": 1, "calibrate": "year", "ecosystem": sea, "fleets": fleets}
    assert bionomic.Scenario(keys).run().stocks.catch[0] == approx(catch)


@pytest.mark.parametrize("step", [{}, {"substeps": 12}], ids=["chosen", "monthly"])
def test_idle_individual_quota_lets_as_many_in_at_any_step(step):
    def vessels(changes):
        quota = {"type": "quota", "limit": 80, "allocation": "individual"}
        spread = {"count": 300, "cost_cv": 0.25, "skill_cv": 0.25}
        fleet = {"effort": 200, "fixed_share": 0.2, "behavior": "investment", "vessels": spread}
        changes = changes | {"ecosystem.species.fish.depletion": 0.3}
        return schaefer(quota, years=12, changes=changes, **fleet).run().fleets.vessels.iloc[-1]

    fine = vessels({"substeps": 72})
    assert fine > 350 and vessels(step) == approx(fine, rel=0.03)
