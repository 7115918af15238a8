"""Each rule against a calculation by hand. In year 0 the stock is 1000, so 100 effort catches
100.
"""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from support import faults, final, schaefer

import bionomic

TWO_STOCKS = {
    "ecosystem.species.bycatch": {"growth": 0.5, "capacity": 100},
    "fleets.boats.price": {"fish": 10, "bycatch": 4},
}


def first_year(*policies, **fleet):
    return schaefer(*policies, years=1, behavior="fixed", **fleet).run().fleets.iloc[0]


@pytest.mark.parametrize(
    ("policy", "expected"),
    [
        ({"type": "landing-tax", "rate": {"fish": 2}}, {"tax": 200, "rent": 700, "profit": 500}),
        ({"type": "effort-tax", "rate": 1}, {"tax": 100, "profit": 600}),
        ({"type": "subsidy", "rate": 1}, {"subsidy": 100, "rent": 700, "profit": 800}),
        ({"type": "profit-tax", "rate": 0.5}, {"tax": 350, "profit": 350}),
        ({"type": "closed-season", "months": 3}, {"catch": 75, "cost": 262.5, "season": 0.75}),
        ({"type": "effort-cap", "days": 73}, {"effort": 20, "cost": 180}),
        ({"type": "effort-cap", "limit": 40}, {"effort": 40, "catch": 40}),
        ({"type": "quota", "limit": 30}, {"catch": 30, "cost": 195}),
        ({"type": "quota", "limit": 0, "allocation": "tradable"}, {"catch": 0, "cost": 150}),
        ({"type": "quota", "limit": 30, "allocation": "individual"}, {"catch": 30}),
        (
            {"type": "quota", "limit": 30, "allocation": "tradable"},
            {"profit": 105, "quota_cost": 0},
        ),
        # The price is that at which a day just pays on the 970 that are left.
        (
            {"type": "quota", "limit": 30, "allocation": "auction"},
            {"quota_cost": 30 * (10 - 1.5 / 0.97)},
        ),
        ({"type": "harvest-control-rule", "target_f": 0.05}, {"catch": 50}),
        (
            {
                "type": "harvest-control-rule",
                "target_f": 0.08,
                "trigger_biomass": 2500,
                "limit_biomass": 500,
            },
            {"catch": 20},
        ),
        ({"type": "harvest-control-rule", "target_f": 0.08, "limit_biomass": 1500}, {"catch": 0}),
    ],
)
@pytest.mark.parametrize("vessels", [None, {"count": 4}])
def test_first_year(policy, expected, vessels):
    assert first_year(policy, vessels=vessels)[list(expected)].to_dict() == approx(
        expected, abs=1e-6
    )


@pytest.mark.parametrize(
    ("rule", "fine", "expected"),
    [
        ({"type": "quota", "limit": 30}, 8, {"catch": 100, "illegal": 70, "fines": 560}),
        ({"type": "quota", "limit": 30}, 9, {"catch": 30, "illegal": 0}),
        (
            {"type": "quota", "limit": 30, "allocation": "auction"},
            8,
            {"illegal": 70, "quota_cost": 240},
        ),
        ({"type": "closed-season", "months": 6}, 8, {"catch": 100, "illegal": 50, "fines": 400}),
        ({"type": "closed-season", "months": 6}, 9, {"catch": 50, "fines": 0}),
        ({"type": "landing-tax", "rate": 2}, 1, {"tax": 0, "fines": 100, "illegal": 100}),
        ({"type": "landing-tax", "rate": 2}, 3, {"tax": 200, "fines": 0}),
    ],
)
def test_vessels_break_a_rule_where_the_gain_beats_the_expected_fine(rule, fine, expected):
    # A unit of catch gains 10 less a running cost of 1.5.
    row = first_year(rule, {"type": "enforcement", "detection": 0.25, "fine": 4 * fine})
    assert row[list(expected)].to_dict() == approx(expected, abs=1e-6)


@pytest.mark.parametrize("allocation", ["derby", "individual", "tradable"])
def test_discards_die_and_earn_nothing(allocation):
    quota = {"type": "quota", "limit": {"bycatch": 4}, "allocation": allocation}
    assert first_year(quota, changes=TWO_STOCKS).catch == approx(44)
    results = schaefer(quota | {"over_quota": "discard"}, changes=TWO_STOCKS, years=2).run()
    assert results.fleets.loc[0, ["catch", "discards", "revenue"]].tolist() == approx(
        [110, 6, 1016]
    )
    assert results.stocks.biomass[3] == approx(90)


def test_no_vessel_uses_more_than_the_share_cap():
    quota = {"type": "quota", "limit": 50, "allocation": "tradable"}
    fleet = {"vessels": {"count": 10, "cost_cv": 0.2}, "years": 1}
    free, capped = (schaefer(quota | cap, **fleet).run() for cap in ({}, {"max_share": 0.1}))
    assert capped.tables["vessels"].catch.tolist() == approx([5] * 10)
    assert [free.summary.gini[0], capped.summary.gini[0]] == approx([0.5, 0], abs=1e-6)


def test_a_share_cap_leaves_the_vessels_below_it_alone():
    # Five boats take 10 each, and the cap is 25.
    quota = {"type": "quota", "limit": 50, "allocation": "tradable", "max_share": 0.5}
    catch = (
        schaefer(quota, vessels={"count": 10, "cost_cv": 0.2}, years=1)
        .run()
        .tables["vessels"]
        .catch
    )
    assert sorted(catch) == approx([0] * 5 + [10] * 5, abs=1e-6)


def test_individual_quota_stops_the_race():
    row = final(schaefer({"type": "quota", "limit": 105, "allocation": "individual"}))
    assert row.catch == approx(105)
    assert row.rent == approx(1050 - 3 * 150, rel=0.01)


def test_a_policy_holds_from_its_first_year_through_its_last():
    tax = {"type": "effort-tax", "rate": 1, "start": 2, "end": 3}
    assert schaefer(tax, behavior="fixed", years=5).run().fleets.tax.tolist() == [0, 0, 100, 100, 0]


def test_the_control_rule_sees_late_estimates_and_moves_slowly():
    rule = {"type": "harvest-control-rule", "target_f": 0.3, "max_change": 0.05}
    results = schaefer(
        rule, behavior="fixed", effort=900, years=9, changes={"observation.lag": 2}
    ).run()
    quota = results.tables["quota"]
    assert quota.observed[2:].tolist() == approx(results.stocks.biomass[:-2].tolist())
    assert quota.limit[:5].tolist() == approx([300, 300, 300, 285, 270.75])


def test_noise_has_the_stated_spread_and_memory_and_is_the_same_in_every_regime():
    changes = {
        "noise": {"cv": 0.1, "autocorrelation": 0.6},
        "regimes.a": {},
        "regimes.b.set": {"fleets.boats.effort": 50},
    }
    stocks = schaefer(behavior="fixed", years=3000, changes=changes).run().stocks

    def productivity(rows):
        x, catch = rows.biomass.to_numpy(), rows.catch.to_numpy()
        return ((np.diff(x) + catch[:-1]) / x[:-1] + 0.5 * x[:-1] / 1000) / 0.5

    a, b = (productivity(rows) for _, rows in stocks.groupby("regime"))
    assert a == approx(b)
    assert [a.mean(), a.std()] == approx([1, 0.1], abs=0.01)
    assert np.corrcoef(a[1:], a[:-1])[0, 1] == approx(0.6, abs=0.05)


@pytest.mark.parametrize("elasticity", [0.5, 1, 2])
def test_prices_fall_with_landings(elasticity):
    demand = {"stocks.fish.demand": {"elasticity": elasticity, "landings": 25}}
    prices = schaefer(years=1, changes=demand).run().tables["prices"].iloc[0]
    assert prices.price == approx(10 * 4 ** (-1 / elasticity))
    area = quad(
        lambda h: 10 * min(5, (h / 25) ** (-1 / elasticity)), 0, 100, points=[25 * 5**-elasticity]
    )[0]
    assert prices.consumer_surplus == approx(area - 100 * prices.price)


@pytest.mark.parametrize("vessels", [None, {"count": 1000}])
def test_depreciation_needs_profit_to_replace_it(vessels):
    row = final(schaefer(depreciation=0.04, vessels=vessels))  # v·(pqx − c) = δ
    assert row.biomass_fish == approx(400, rel=0.003)


def test_events_change_costs_and_biology():
    events = [
        {"year": 200, "set": {"fleets.boats.cost": 5}},
        {"year": 400, "set": {"ecosystem.species.fish.capacity": 2000}},
    ]
    results = schaefer(changes={"events": events}, years=700).run()
    assert results.stocks.biomass[[199, 399, 699]].tolist() == approx([300, 500, 500], rel=0.002)
    assert results.fleets.effort[699] == approx(500 * (1 - 500 / 2000), rel=0.002)


def test_damage_shrinks_capacity_and_counts_against_net_value():
    stock = {"stocks.fish": {"halving_damage": 200, "value": {"scale": 3, "exponent": 0.5}}}
    damage = {"scale": 0.02, "exponent": 2}
    row = final(schaefer({"type": "damage-tax"}, behavior="fixed", damage=damage, changes=stock))
    assert [row.biomass_fish, row.rent, row.tax] == approx([400, 100, 200])
    assert row.net_value == approx(100 - 200 + 3 * 20)


def test_unit_cost_rises_as_the_stock_thins():
    row = first_year(unit_cost={"scale": 2, "exponent": 0.5, "reference": 4})
    assert row.cost == approx(300 + 100 * 2 * (1 / 4) ** -0.5)


def test_entry_ends_where_the_catch_pays_its_unit_cost_too():
    # With y = qB, 10·y − 4·√y = 3.
    row = final(schaefer(unit_cost={"scale": 2, "exponent": 0.5, "reference": 4}))
    assert row.biomass_fish == approx(1000 * ((4 + 136**0.5) / 20) ** 2, rel=1e-4)


def test_minimum_size_spares_small_fish():
    rule = {"policies": [{"type": "minimum-size", "size": 5000}]}
    sizes = bionomic.load("size-spectrum", rule).run("maximum-rent", years=2).tables["sizes"]
    assert ((sizes.catch > 0) == (sizes.mass >= 5000)).all()


@pytest.mark.parametrize("vessels", [None, {"count": 30, "skill_cv": 0.1}])
def test_nash_players_answer_taxes_and_other_fleets(vessels):
    rival = {"fleets.rival": {"effort": 50, "catchability": 0.001}}
    tax = {"type": "effort-tax", "rate": 1, "start": 50, "fleets": ["boats"]}
    nash = {"type": "nash", "players": 3}
    stock = (
        schaefer(tax, behavior=nash, vessels=vessels, changes=rival, years=150).run().stocks.biomass
    )
    # Three players spend 3/4 of the effort that open access would add to the rival's 50.
    assert stock[[49, 149]].tolist() == approx([900 - 0.75 * 600, 900 - 0.75 * 500], rel=1e-4)


@pytest.mark.parametrize("players", [1, 2, 5])
def test_nash_players_under_a_derby_race_each_other_for_the_quota(players):
    nash = {"type": "nash", "players": players}
    row = final(schaefer({"type": "quota", "limit": 105}, behavior=nash, years=100))
    # E = 150 takes it, for a prize of P = 1050 − 1.5·E. Each unit of capacity costs f = 1.5.
    capacity = max(150, (players - 1) / players * 825 / 1.5)
    assert [row.catch, row.vessels, row.rent] == approx(
        [105, capacity, 825 - 1.5 * capacity], rel=1e-4
    )


@pytest.mark.parametrize(
    ("policies", "words"),
    [
        ([{"type": "minimum-size", "size": 5}], ["policies.0", "no body sizes"]),
        ([{"type": "damage-tax"}], ["`damage`"]),
        ([{"type": "subsidy", "rate": 3}], ["without bound"]),
        ([{"type": "quota", "limit": 5, "max_share": 0.1}], ["max_share", "continuous"]),
        ([{"type": "quota", "limit": 5, "auctioned": 0.1}], ["auctioned", "tradable"]),
        ([{"type": "quota", "limit": 5, "over_quota": "discard"}], ["every stock"]),
        ([{"type": "enforcement", "detection": 0.1, "fine": 1}], ["to enforce"]),
        ([{"type": "effort-tax", "rate": 1, "start": 5, "end": 4}], ["before it starts"]),
        (
            [{"type": "quota", "limit": 5}, {"type": "harvest-control-rule", "target_f": 0.1}],
            ["policies.1: this harvest-control-rule contradicts the quota at policies.0"],
        ),
    ],
)
def test_what_has_no_meaning_is_refused_with_a_reason(policies, words):
    message = faults(lambda: schaefer(*policies))
    assert all(word in message for word in words), message


@pytest.mark.parametrize("limit", [11.001, 11.1, 15])
def test_a_market_that_a_derby_leaves_slack_picks_no_winners(limit):
    # The fleets take 5 and 15 of the bycatch a year, so its derby closes at 0.05 of the year.
    fleet = {"effort": 100, "price": 10, "behavior": "fixed"}
    changes = {
        "ecosystem.species.bycatch": {"growth": 0.5, "capacity": 100},
        "fleets.boats": fleet | {"cost": 1, "catchability": {"fish": 5e-4, "bycatch": 5e-4}},
        "fleets.dirty": fleet | {"cost": 3, "catchability": {"fish": 5e-4, "bycatch": 15e-4}},
    }
    derby = {"type": "quota", "limit": {"bycatch": 1}}
    market = {"type": "quota", "limit": limit, "allocation": "tradable"}
    fleets = schaefer(derby, market, changes=changes, years=1).run().fleets
    assert fleets.catch.tolist() == approx([2.75, 3.25])


def test_a_fleet_that_is_bought_out_whole_leaves_no_trace_to_grow_from():
    effort = next(x for x in np.linspace(90, 110, 999).tolist() if x * x / x < x)
    bought_out = schaefer({"type": "buy-back", "share": 1}, years=2, effort=effort)
    assert bought_out.run().fleets.vessels.tolist() == [0, 0]


def test_a_stock_that_is_all_thrown_back_has_no_price():
    none_landed = {"type": "quota", "limit": {"bycatch": 0}, "over_quota": "discard"}
    prices = schaefer(none_landed, changes=TWO_STOCKS, years=30).run().tables["prices"]
    bycatch = prices.query("stock == 'bycatch'")
    assert (bycatch.landings == 0).all() and bycatch.price.isna().all()
