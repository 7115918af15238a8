"""The benefit indicator against closed forms."""

import numpy as np
import pytest
from pytest import approx
from support import faults, schaefer

import bionomic
from bionomic.base.errors import NoSteadyState

RATE = 0.035


def extra_catch(mine, everyone):
    """Discounted, per unit of effort, on the Schaefer stock of `support`."""
    stock = 1000 * (1 - 0.001 * everyone / 0.5)
    decline = 0.001 * stock / (RATE + 0.5 * stock / 1000)
    return 0.001 * (stock - mine * decline), 0.001 * decline


def shared(**efforts):
    fleet = {"cost": 3, "price": 10, "catchability": 0.001}
    return schaefer().set({"fleets": {n: fleet | {"effort": e} for n, e in efforts.items()}})


@pytest.mark.parametrize("steps", [1, 4])
@pytest.mark.parametrize("effort", [0, 100, 300])
def test_the_closed_form_holds_at_any_step(steps, effort):
    found = schaefer(effort=effort, changes={"ecosystem.steps_per_year": steps}).externality()
    expected = 10 - 3 / extra_catch(effort, effort)[0]
    assert found["benefit"]["boats"]["boats"] == approx(expected, rel=1e-4)


def test_without_discounting_point_b_is_the_maximum_rent():
    found = schaefer(changes={"discount_rate": 0}).externality()
    assert found["points"]["B"]["effort"]["boats"] == approx(175, rel=1e-4)


def test_three_fleets_on_one_stock():
    found = shared(a=20, b=50, c=80).externality()
    catch, loss = extra_catch(20, 150)
    expected = {"a": 10 - 3 / catch, "b": -500 * loss / catch, "c": -800 * loss / catch}
    assert found["benefit"]["a"] == approx(expected, rel=1e-5)
    assert found["tax"]["a"] == approx(1300 * loss / catch, rel=1e-5)
    effort = found["points"]["A"]["effort"]["a"]
    assert 10 * extra_catch(effort, 3 * effort)[0] == approx(3, rel=1e-3)


def test_a_fleet_that_cannot_pay_stays_out():
    found = shared(a=50, b=50).set({"fleets.b.cost": 20}).externality()
    assert [point["effort"]["b"] for point in found["points"].values()] == [0, 0]


def test_the_map_follows_the_closed_form_and_marks_a_lost_stock():
    found = shared(a=100, b=300).externality(map_over=["a", "b"])["map"]
    a, b = found["effort"]["a"][1], found["effort"]["b"][0]
    catch, loss = extra_catch(a, a + b)
    assert found["benefit"]["a"]["b"][1][0] == approx(-10 * b * loss / catch, rel=1e-4)
    assert np.isnan(found["benefit"]["a"]["b"][-1][-1])


def test_a_sea_that_does_not_settle_has_no_indicator():
    changes = {"ecosystem.sigma": 1.2, "fleets.fleet.target": 7, "fleets.fleet.effort": 1}
    with pytest.raises(NoSteadyState):
        bionomic.load("size-spectrum", changes).externality()


@pytest.mark.parametrize(("pair", "says"), [(["a", "a"], "two different"), (["a", "z"], "'z'")])
def test_a_map_needs_two_known_fleets(pair, says):
    assert says in faults(lambda: shared(a=1, b=1).externality(map_over=pair))
