"""Nash players under limits, against closed forms."""

import pytest
from pytest import approx
from support import final, schaefer

import bionomic

ITQ = {"type": "quota", "limit": 105, "allocation": "tradable"}


def players(count):
    return {"type": "nash", "players": count}


@pytest.mark.parametrize("count", [1, 4])
def test_players_lease_at_the_price_at_which_their_equilibrium_takes_the_quota(count):
    # E = 150 is n/(n + 1) of the open-access effort at the price that the lease leaves.
    left = 3 / (1 - 150 * (count + 1) / count / 500)
    scenario = schaefer(ITQ, behavior=players(count), years=60)
    results, found = scenario.run(), scenario.equilibrium("nash")
    assert [results.summary.vessels[0], found["fleets"]["boats"]["vessels"]] == approx(
        [150, 150], rel=1e-4
    )
    prices = [results.tables["quota"].lease_price.iloc[-1], found["lease_prices"]["fish"]]
    assert prices == approx([10 - left] * 2, rel=1e-3)


@pytest.mark.parametrize(
    "rule", [ITQ | {"allocation": "individual"}, {"type": "license-limit", "limit": 150}]
)
def test_players_with_their_own_shares_do_not_race(rule):
    row = final(schaefer(rule, behavior=players(5), years=60))
    assert [row.vessels, row.season] == approx([150, 1], rel=1e-3)


def test_players_share_a_lease_market_with_free_entry():
    # Newcomers set the price at 10 − 3/0.7. A cheaper owner's margin is 3 − 2.5 − 0.0086·E.
    owner = {
        "fleets.owner": {
            "effort": 10,
            "cost": 2.5,
            "price": 10,
            "catchability": 0.001,
            "behavior": "nash",
        }
    }
    results = schaefer(
        ITQ, changes=owner | {"ecosystem.species.fish.depletion": 0.7}, years=90
    ).run()
    effort = 0.5 / (3 / 0.7 * 0.002)
    assert results.fleets.effort.iloc[-2:].tolist() == approx([150 - effort, effort], rel=0.02)


def test_a_sole_owner_knows_what_its_landings_do_to_the_price():
    # Revenue is 10·√(100·h) with h = E(1 − E/500), and the last unit of effort must bring 3.
    demand = {"stocks.fish.demand": {"elasticity": 2, "landings": 100}}
    effort = final(schaefer(behavior="nash", changes=demand, years=60)).effort
    catch = effort * (1 - effort / 500)
    assert 50 / catch**0.5 * (1 - effort / 250) == approx(3, rel=1e-4)


def test_a_player_keeps_out_of_a_derby_that_cannot_pay_its_fixed_cost():
    # The quota is worth 300, which is under 7 a boat. Without it, the owner's boats would pay.
    owner = {"effort": 10, "cost": 7, "fixed_share": 1, "price": 10, "catchability": 0.001}
    changes = {"fleets.owner": owner | {"behavior": "nash"}}
    derby = {"type": "quota", "limit": 30}
    fleets = schaefer(derby, changes=changes, effort=50, years=8).run().fleets
    boats, owner = (fleets[fleets.fleet == name] for name in ("boats", "owner"))
    assert boats.vessels.min() > 300 / 7
    assert owner.vessels.tolist() == approx([0] * 8, abs=1e-6)


def test_players_just_fill_a_quota_on_a_stock_that_they_would_else_fish_out():
    # Free players wipe out b for the sake of a, and there a small price on b moves nobody.
    species = {"a": {"growth": 0.6, "capacity": 5e4}, "b": {"growth": 0.4, "capacity": 2e4}}
    boats = {"effort": 60, "price": 1, "cost": 15, "catchability": {"a": 0.0005, "b": 0.002}}
    rule = {"type": "harvest-control-rule", "stock": "b", "target_f": 0.05, "allocation": "auction"}
    settings = {"years": 3, "ecosystem": {"type": "gause", "species": species}, "policies": [rule]}
    settings["fleets"] = {"boats": boats | {"behavior": players(2)}}
    fleets = bionomic.Scenario(settings).run().fleets
    assert fleets.capacity.tolist() == approx([0.05 / 0.002] * 3, rel=1e-4)
