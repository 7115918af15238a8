"""Fleets' shares, banking, borrowing and chokes. In year 0, 100 effort catches 100 fish."""

import pytest
from pytest import approx
from support import faults, schaefer

import bionomic

ALLOCATIONS = ["derby", "individual", "tradable"]
BOUNDLESS = {"ecosystem.species.fish.capacity": 1e12, "fleets.boats.catchability": 1e-12}


def fleet(effort, **more):
    return {"effort": effort, "cost": 1, "price": 10, "catchability": 0.001} | more


def two_fleets(changes=None, **quota):
    changes = {"fleets.small": fleet(50), "ecosystem.steps_per_year": 1} | (changes or {})
    policy = {"type": "quota", "limit": 60} | quota
    return schaefer(policy, changes=changes, years=1, behavior="fixed")


def limits_by_year(amounts, effort, **quota):
    policies = [
        {"type": "quota", "limit": amount, "start": year, "end": year} | quota
        for year, amount in enumerate(amounts)
        if amount is not None
    ]
    years = len(amounts)
    return schaefer(*policies, changes=BOUNDLESS, years=years, behavior="fixed", effort=effort)


@pytest.mark.parametrize("allocation", ALLOCATIONS)
def test_fleets_borrow_only_to_soften_a_fall(allocation):
    amounts = [11_000, 9000, 9000, 11_000, 11_000]
    quota = (
        limits_by_year(amounts, 20_000, borrowing=0.1, allocation=allocation).run().tables["quota"]
    )
    assert quota["limit"].tolist() == amounts
    assert quota["allowed"].tolist() == approx([11_000, 9900, 9000, 10_100, 11_000])
    assert quota["used"].tolist() == approx(quota["allowed"].tolist())


def test_a_first_limit_may_be_softened_from_the_unlimited_catch_before_it():
    quota = limits_by_year([None, 95, 95], 100, borrowing=0.1).run().tables["quota"]
    assert quota["allowed"].tolist() == approx([100, 99.5])


def test_unused_quota_is_banked_up_to_its_share_and_lapses_with_the_limit():
    quota = limits_by_year([200, 105, 50, 200, None, 50], 100, banking=0.1).run().tables["quota"]
    assert quota["allowed"].tolist() == approx([200, 125, 60.5, 200, 50])


@pytest.mark.parametrize("allocation", ["derby", "individual"])
@pytest.mark.parametrize(
    ("shares", "catches"),
    [("today", [40, 20]), ({"small": 0.75}, [15, 45]), ({"small": 0.9, "boats": 0.1}, [6, 50])],
)
def test_each_fleet_keeps_to_its_own_part(allocation, shares, catches):
    results = two_fleets(allocation=allocation, fleet_shares=shares).run()
    assert results.fleets["catch"].tolist() == approx(catches)
    assert results.tables["quota"]["limit"].sum() == approx(60)


@pytest.mark.parametrize("vessels", [{}, {"fleets.boats.vessels": {"count": 10}}])
def test_tradable_shares_are_holdings_in_one_market(vessels):
    """The small fleet's costs are lower, so it fishes in full: 50, of which it holds 15."""
    results = two_fleets(allocation="tradable", fleet_shares={"boats": 0.75}).set(vessels).run()
    price = results.tables["quota"]["lease_price"].item()
    assert price > 0
    assert results.fleets["catch"].tolist() == approx([10, 50])
    assert results.fleets["quota_cost"].tolist() == approx([-35 * price, 35 * price])


@pytest.mark.parametrize(
    ("quota", "problem"),
    [
        ({"fleet_shares": {"boats": 0.7, "small": 0.6}}, "more than the whole"),
        ({"fleet_shares": {"boats": 0.7}, "fleets": ["small"]}, "not among"),
        ({"fleet_shares": {"bots": 0.7}}, "boats"),
        ({"fleet_shares": "today", "allocation": "auction"}, "sells the whole"),
        ({"counts": "catch", "over_quota": "discard"}, "discards count too"),
    ],
)
def test_options_with_no_meaning_are_refused(quota, problem):
    assert problem in faults(lambda: two_fleets(**quota).run())


@pytest.mark.parametrize("allocation", ["derby", "individual"])
def test_each_fleet_has_its_own_choke_stock(allocation):
    """At full time the boats would catch 100 fish and 10 rays, and the small fleet 50 and 25."""
    changes = {
        "ecosystem.species.ray": {"growth": 0.5, "capacity": 100},
        "fleets.small.catchability": {"fish": 0.001, "ray": 0.005},
    }
    quota = {"limit": {"fish": 60, "ray": 10}, "fleet_shares": {"boats": 0.5}}
    table = two_fleets(changes, allocation=allocation, **quota).run().tables["fleet_quota"]
    assert table["wanted"].tolist() == approx([100, 10, 50, 25])
    assert table["allowed"].tolist() == approx([30, 5, 30, 5])
    assert table["used"].tolist() == approx([30, 3, 10, 5])
    chokes = table[table["choke"] == 1]
    assert dict(zip(chokes["fleet"], chokes["stock"], strict=True)) == {
        "boats": "fish",
        "small": "ray",
    }


def skerry(policy, **changes):
    """In the base year trawlers land 0.5 of adult cod and discard 0.02. No young cod is landed."""
    regimes = {"regimes": {"only": {"policies": [policy]}}, "years": 2}
    return bionomic.load("skerry-sound").set(regimes | changes)


@pytest.mark.parametrize("allocation", ALLOCATIONS)
@pytest.mark.parametrize("vessels", [{}, {"fleets.trawlers.vessels": {"count": 10}}])
@pytest.mark.parametrize(("counts", "catch"), [("landings", 0.26), ("catch", 0.25)])
def test_a_limit_on_catch_counts_discards(allocation, vessels, counts, catch):
    quota = {"type": "quota", "limit": {"adult cod": 0.25}, "counts": counts}
    results = skerry(quota | {"allocation": allocation}, **vessels).run()
    assert results.stocks.query("stock == 'adult cod'")["catch"].iloc[0] == approx(catch, rel=1e-3)
    assert results.tables["quota"]["used"].iloc[0] == approx(0.25, rel=1e-3)


def test_a_limit_that_can_never_bind_is_warned_of():
    def warned(policy):
        return " ".join(skerry(policy).run().warnings)

    young = {"type": "quota", "limit": {"young cod": 0}}
    assert 'give counts = "catch"' in warned(young)
    assert "limits nothing" not in warned(young | {"counts": "catch"})
    assert "has a gear that catches any" in warned({"type": "quota", "limit": {"gulls": 0}})
    assert "names no `stock`" in warned({"type": "harvest-control-rule", "target_f": 0.1})


def test_a_quota_on_a_sea_without_fleets_is_recorded_as_unused():
    species = {name: {"growth": 0.5, "capacity": 1000} for name in ("cod", "dab")}
    keys = {"years": 2, "ecosystem": {"type": "gause", "species": species}}
    results = bionomic.Scenario(keys | {"policies": [{"type": "quota", "limit": 1}]}).run()
    assert results.tables["quota"]["used"].tolist() == [0, 0]
