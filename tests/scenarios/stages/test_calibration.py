"""Stage 3: fleets start at what the user gave, and every regime starts from one sea."""

import pandas as pd
import pytest
from fisheries import ACCOUNTS, GROWTH, TODAYS_DAYS, bass, first, skerry, warned
from pytest import approx
from support import faults

PARK = {"zones": {"grounds": 7, "park": 3}, "mixing": 0.5}
RESERVE = {"type": "reserve", "zones": ["park"]}
CATCHABILITY = "fleets.boats.catchability"
SMALL_ACCOUNTS = {"usable_days": 200, "fuel": 0.0004, "crew_share": 0.3, "fixed": 0.06}


def test_every_regime_starts_from_todays_steady_sea():
    regimes = {
        "reserve": {"policies": [RESERVE]},
        "own-waters": {"set": {"fleets.boats.zones": ["grounds"]}},
        "half": {"set": {"fleets.boats.effort": 87.5}},
        "slower": {"scale": {GROWTH: 0.9}},
        "poorer": {"set": {"stocks.bass.productivity": 0.9}},
    }
    results = bass(start="steady", space=PARK, regimes=regimes).run()
    assert first(results.stocks, "biomass") == approx([30000] * 5)  # K (1 − qE/r)
    assert first(results.stocks, "unfished") == approx([100000] * 5)
    assert results.summary.npv[0] == approx(results.summary.npv[1])
    assert not any("cannot be compared" in one for one in results.warnings)


def test_a_regime_with_a_sea_of_its_own_starts_it_under_todays_fishing():
    own = {"set": {GROWTH: 0.7, "fleets.boats.effort": 10}}
    results = bass(start="steady", regimes={"today": {}, "faster": own}).run()
    assert first(results.stocks, "biomass") == approx([30000, 50000])
    assert any("faster" in one and "cannot be compared" in one for one in results.warnings)


def test_a_steady_start_goes_by_todays_days_and_skill():
    register = pd.DataFrame({"name": ["Anna", "Berta"], "skill": [1.0, 2.0]})
    fleet = {"vessels": {"register": register}, "accounts": ACCOUNTS, "catchability": 0.11}
    biomass = bass(fleet, start="steady", policies=[TODAYS_DAYS]).run().stocks.biomass
    assert biomass.tolist() == approx([100000 * (1 - 0.11 * 3 * 180 / 220 / 0.5)] * 3)


def test_a_steady_start_has_the_files_own_reserve_of_year_0():
    biomass = bass(start="steady", space=PARK, policies=[RESERVE]).run().stocks.biomass
    assert biomass[0] > 40000 and biomass[2] == approx(biomass[0], rel=1e-6)
    later = bass(start="steady", space=PARK, policies=[RESERVE | {"start": 1}])
    assert later.run().stocks.biomass[0] == approx(30000)


def test_the_skill_of_a_register_counts_in_catch_and_cost():
    register = pd.DataFrame({"name": list("ABCD"), "skill": [2.0, 2.0, 1.0, 1.0]})
    fleet = {"effort": 4, "vessels": {"register": register}, "catch": 600, "price": 2}
    year = bass(fleet | {"cost_ratio": 0.9}, {"depletion": 0.4}).run().fleets.iloc[0]
    assert (year.catch, year.cost) == approx((600, 1080))


def test_a_first_year_that_misses_the_catch_warns_and_can_be_matched():
    def total(catchability):
        biomass, catch = 20000, 0
        for _ in range(6):
            taken = catchability * 100 * biomass / 6
            biomass += 0.3 * biomass * (1 - biomass / 100000) / 6 - taken
            catch += taken
        return catch

    scenario = bass({"effort": 100, "catch": 8000}, {"growth": 0.3, "initial": 20000}, substeps=6)
    assert scenario._study.derived[CATCHABILITY] == approx(0.004)
    assert warned(scenario, f"{total(0.004):,.0f}", "calibrate")
    scenario = scenario.set({"calibrate": "year"})
    assert total(scenario._study.derived[CATCHABILITY]) == approx(8000)
    assert scenario.run().fleets.catch[0] == approx(8000) and not warned(scenario, "calibrate")


def own_waters(catch, **settings):
    fleet = {"effort": 100, "catch": catch, "price": 2, "cost_ratio": 0.9, "zones": ["ours"]}
    space = {"zones": {"ours": 0.3, "theirs": 0.7}}
    return bass(fleet, {"depletion": 0.5}, space=space, years=1, **settings)


def test_a_fleet_in_its_own_waters_matches_the_years_catch_and_cost_ratio():
    assert warned(own_waters(12000), "9,344", "calibrate")
    scenario = own_waters(12000, calibrate="year")
    year = scenario.run().fleets.iloc[0]
    assert (year.catch, year.cost / year.revenue) == approx((12000, 0.9))
    assert scenario._study.derived[CATCHABILITY] == approx(0.003697, rel=1e-3)


def test_the_least_catchability_is_taken_and_a_catch_that_none_gives_is_refused():
    found = own_waters(15500, calibrate="year")._study.derived[CATCHABILITY]
    assert found == approx(0.0078, rel=0.01)  # 0.045 takes as much
    said = faults(lambda: own_waters(18000, calibrate="year"))
    assert "fleets.boats.catch" in said and "about 16,2" in said


def test_a_year_is_calibrated_at_the_same_step_whichever_regimes_run():
    regimes = {"today": {}, "hard": {"set": {"fleets.boats.effort": 600}}}
    fleet = {"effort": 100, "catch": 8000}
    scenario = bass(fleet, {"initial": 20000}, calibrate="year", regimes=regimes)
    assert scenario._study.steps.euler > 1
    alone, both = scenario.run("today").fleets, scenario.run().fleets
    assert alone.catch[0] == approx(8000)
    assert alone.catch.tolist() == approx(both.catch[:3].tolist())


@pytest.mark.parametrize(
    "trawlers",
    [
        {"vessels": {"count": 8}, "accounts": SMALL_ACCOUNTS},
        {"vessels": {"count": 8}},
        {"vessels": {"register": pd.DataFrame({"name": ["A", "B"], "skill": [1.0, 3.0]})}},
    ],
)
def test_vessels_that_are_only_counted_make_the_base_year_of_ecopath(trawlers):
    results = skerry(trawlers).run()
    assert first(results.fleets, "revenue", fleet="trawlers") == approx([2.1], rel=1e-3)
    cod = results.stocks[results.stocks.stock == "adult cod"]
    assert cod.biomass.tolist() == approx([1.2, 1.2], rel=1e-3)


def test_counted_vessels_that_share_a_gear_must_say_their_part():
    counted = skerry({"vessels": {"count": 8}})
    twins = {"fleets.twins": {"gear": "trawl", "effort": 0.5}}
    assert "shares its gear with 'twins'" in faults(lambda: counted.set(twins))


@pytest.mark.parametrize("sold", [{"landings": 0.1}, {"revenue": 0.25}])
@pytest.mark.parametrize("changes", [{}, {"fleets.trawlers.accounts.fuel": 0.0005}])
def test_accounts_give_landings_and_not_the_catch_with_discards(sold, changes):
    row = {"fleet": "trawlers", "vessels": 8, "days": 200, "fuel_per_day": 0.0004, "fixed": 0.06}
    scenario = skerry({"accounts": pd.DataFrame([row | sold]), "price": 2.5}).set(changes)
    assert first(scenario.run().fleets, "revenue", fleet="trawlers") == approx([2.0], rel=1e-3)


def test_a_catch_that_the_user_gives_includes_discards():
    fleets = skerry({"effort": 4, "catch": 0.96}).run().fleets
    assert first(fleets, "revenue", fleet="trawlers") == approx([2.1], rel=1e-3)


def test_a_sweep_says_what_it_calibrated_anew_and_scale_leaves_that_alone():
    fleet = {"effort": 100, "catch": 12000, "price": 2, "cost_ratio": 0.9, "behavior": "investment"}
    scenario = bass(fleet, {"depletion": 0.5})
    varied = scenario.sweep({"fleets.boats.price": [1, 2, 3]}, at="open-access")
    assert varied.table.biomass_bass.tolist() == approx([45000] * 3)
    (note,) = varied.notes
    assert "fleets.boats.cost" in note and "--scale" in note and "catchability" not in note
    scaled = scenario.sweep(scale={"fleets.boats.price": (0.5, 1.5, 3)}, at="open-access")
    assert scaled.table.biomass_bass.tolist() == approx([90000, 45000, 30000])  # c / pq
    assert not scaled.notes


@pytest.mark.parametrize("settings", [{}, {"calibrate": "year"}, {"substeps": 4}])
def test_with_ages_the_catch_is_that_of_the_whole_first_year(settings):
    cod = {"linf": 100, "k": 0.2, "w_inf": 10000, "natural_mortality": 0.2, "l50": 45}
    sea = {
        "type": "age-structured",
        "species": {"cod": cod | {"unfished": 100000, "recruitment": {"steepness": 0.8}}},
    }
    fleets = {
        "near": {"effort": 10, "catch": 15000, "price": 2, "cost_ratio": 0.8},
        "far": {"effort": 5, "catch": 10000},
    }
    year = bass(ecosystem=sea, fleets=fleets, years=1, **settings).run().fleets
    assert year.catch.tolist() == approx([15000, 10000])
    assert year.cost[0] == approx(0.8 * 30000)
