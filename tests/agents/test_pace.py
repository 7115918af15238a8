"""The time step is chosen, and one that is stated and too coarse gets a warning."""

import pandas as pd
import pytest
from pytest import approx
from support import final, schaefer

import bionomic

FAST = {"ecosystem.species.fish.growth": 1.2}


def steps(scenario, regime=None, **options):
    return bionomic.Model(scenario, regime, **options).sea.steps_per_year


@pytest.mark.parametrize("name", ["baltic", "commons-game", "uncertainty"])
def test_the_papers_yearly_step_stays_where_it_is_accurate(name):
    assert steps(name) == 1


@pytest.mark.parametrize(
    "keys",
    [
        {"changes": FAST},
        {"behavior": "fixed", "effort": 850},
        {"changes": {"noise.cv": 0.5}},
        {"behavior": {"type": "investment", "entry": 0.2}},
        {"vessels": {"count": 50}, "fixed_share": 0.1},
    ],
    ids=["growth", "fishing", "noise", "entry", "lay-up"],
)
def test_a_finer_step_is_taken_where_it_is_needed(keys):
    scenario = schaefer(**keys)
    assert scenario._study.steps.euler >= 6
    assert steps(scenario) > 1


def test_a_fishing_mortality_of_one_leaves_its_steady_state():
    row = final(schaefer(behavior="fixed", effort=1000, changes=FAST))
    assert row.biomass_fish == approx(1000 * (1 - 1 / 1.2))


def test_a_stated_step_is_kept_with_a_warning():
    changes = FAST | {"ecosystem.steps_per_year": 1}
    results = schaefer(behavior="fixed", effort=1000, years=3, changes=changes).run()
    assert results.stocks.biomass[1] == 0
    assert "too coarse" in results.warnings[0] and "in one step" in results.warnings[1]


def test_fishing_that_was_not_foreseen_wipes_out_nothing():
    """A derby builds up capacity that would take the whole stock in the year after it ends."""
    derby = {"type": "quota", "limit": 105, "end": 199}
    results = schaefer(derby, fixed_share=0.15, years=202).run()
    assert results.fleets.effort[200] > 1000 and results.stocks.biomass[201] > 150


def test_the_step_is_one_for_all_regimes_whichever_are_run(tmp_path):
    regimes = {"usual": {}, "heavy": {"set": {"fleets.boats.effort": 900}}}
    scenario = schaefer(years=3, changes={"regimes": regimes})
    alone = scenario.run("usual")
    pd.testing.assert_frame_equal(alone.fleets, scenario.run().fleets[:3])
    assert alone.fleets.effort[0] > 105  # vessels enter within the year
    saved = bionomic.open_results(alone.save(tmp_path / "out")).scenario
    pd.testing.assert_frame_equal(saved.run().fleets, alone.fleets)


def test_each_draw_gets_a_step_that_is_safe_for_it():
    draws = pd.DataFrame({"ecosystem.species.fish.growth": [0.5, 2.0, 3.5]})
    changes = {"draws": draws, "replicates": 3, "noise.cv": 0.2}
    stocks = schaefer(behavior="fixed", years=100, changes=changes).run().stocks
    assert stocks.groupby("replicate").biomass.mean().tolist() == approx([800, 950, 971], rel=0.06)


def test_the_parts_of_a_step_share_the_speed_of_adaptation():
    def growth(parts):
        sea = {"ecosystem.species.fish.capacity": 1e9, "substeps": parts}
        fleet = {"effort": 1e-3, "cost": 5e6, "behavior": {"type": "adaptive", "speed": 0.01}}
        return schaefer(years=2, changes=sea, **fleet).run().fleets.vessels.pct_change()[1]

    assert [growth(1), growth(8)] == approx([0.01, (1 + 0.01 / 8) ** 8 - 1], rel=1e-3)


def test_a_fixed_fleet_that_lays_up_holds_the_stock_where_a_day_just_pays():
    results = schaefer(behavior="fixed", effort=500, fixed_share=0.2, lay_up=True, years=40).run()
    assert results.fleets.catch[30:].tolist() == approx([0.5 * 240 * 0.76] * 10, rel=1e-9)


@pytest.mark.parametrize("start", [0, 40], ids=["at once", "after open access"])
def test_a_tax_that_lays_up_the_fleet_costs_the_same_catch_at_any_step(start):
    tax = {"type": "effort-tax", "rate": 1.7, "start": start}
    sea = {"ecosystem.species.fish.depletion": 0.5 if start else 0.3}
    scenario = schaefer(tax, changes=sea, effort=350, lay_up=True, years=start + 2)
    finer = scenario.set({"substeps": 60})
    chosen, fine = (one.run().fleets.catch[start:] for one in (scenario, finer))
    assert chosen.tolist() == approx(fine.tolist(), rel=0.03)


def test_a_tax_that_finds_the_stock_large_keeps_the_yearly_step():
    assert steps(schaefer({"type": "effort-tax", "rate": 1.7}, lay_up=True)) == 1
