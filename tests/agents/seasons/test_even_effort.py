"""Limits on stocks with ages and no calendar, whose catch rates fall through the year."""

import pytest
from aged_stocks import fishery
from pytest import approx

RECRUITS = {"recruitment": {"type": "beverton-holt", "steepness": 0.8}}


def run(limit, allocation, steps, years=3, **boats):
    changes = {f"fleets.boats.{key}": value for key, value in boats.items()} | {"substeps": steps}
    changes["policies"] = [{"type": "quota", "limit": limit, "allocation": allocation}]
    return fishery(changes=changes, years=years, **RECRUITS).run()


@pytest.mark.parametrize("allocation", ["derby", "individual", "tradable"])
@pytest.mark.parametrize("share", [0.9, 1.1])
def test_twelve_steps_land_the_limit_or_what_the_fleet_can(share, allocation):
    free = run(1e15, "derby", 1, years=1).tables["quota"].used.item()
    used = run(share * free, allocation, 12, years=1).tables["quota"].used.item()
    assert used == approx(min(share, 1) * free, rel=1e-3)


def test_a_fleet_that_may_lay_up_catches_its_quota_at_the_same_price_in_any_step():
    boats = {"cost": 2e7, "behavior": {"type": "investment", "rate": 0.3}, "lay_up": True}
    yearly, monthly = (
        run(15_000, "tradable", steps, 30, **boats).tables["quota"].iloc[-1] for steps in (1, 12)
    )
    assert [yearly.used, monthly.used] == approx([15_000] * 2, rel=2e-3)
    assert yearly.lease_price == approx(monthly.lease_price, rel=0.01)


def test_a_yearly_step_prices_the_year_in_which_quota_is_short():
    """The stock recovers from heavier fishing, so the fleet first reaches this limit later."""
    free = run(1e15, "derby", 1).tables["quota"].used
    quota = run((free[0] + free[1]) / 2, "tradable", 1).tables["quota"]
    assert (quota.lease_price > 0).tolist() == [False, True, True]


def boats(years=5, **keys):
    changes = {f"fleets.boats.{key}": value for key, value in keys.items()}
    return fishery(changes=changes, years=years, **RECRUITS)


def test_quick_entry_takes_the_steps_that_it_needs_to_come_to_rest():
    catch = boats(50, cost=1.5e7, behavior={"type": "investment", "rate": 1}).run().fleets.catch
    assert catch.tail(10).min() == approx(catch.tail(10).max(), rel=0.02)
    assert boats(cost=1.5e7, behavior="investment")._study.steps.euler == 1


@pytest.mark.parametrize(("steps", "words"), [(1, "fishes at a loss"), (12, "lays up late")])
def test_lay_up_that_misjudges_the_year_is_warned_of(steps, words):
    marginal = boats(8, effort=1.3, cost=2.6e7, fixed_share=0.1, lay_up=True)
    marginal = marginal.set(
        {"substeps": steps, "ecosystem.species.fish.recruitment.steepness": 0.9}
    )
    assert any(words in text for text in marginal.run().warnings)
    for changes in ({"calendar": {}}, {"fleets.boats.cost": 1e6}):
        assert not any(words in text for text in marginal.set(changes).run().warnings)
