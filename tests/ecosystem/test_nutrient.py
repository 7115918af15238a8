"""The nutrient cycle against Nguyen's Table 1, its budget, and its equations."""

import numpy as np
import pytest
from pytest import approx
from support import faults

import bionomic
from bionomic.base.errors import NoSteadyState
from bionomic.ecosystem.nutrient import NutrientCycleSettings

NO_FISHING = np.zeros(3)


def run(sea, mortality, years):
    return sum(sea.advance(mortality).sum() for _ in range(12 * years))


@pytest.mark.parametrize(
    ("pool", "levels"),
    [(0.1, [0, 0, 0]), (0.5, [0.3, 0, 0]), (1.2, [0.5, 0.27778, 0]), (3, [1.1, 0.5, 0.8])],
)
def test_the_chain_settles_at_nguyens_table(pool, levels):
    initial = dict.fromkeys(("plant", "herbivore", "carnivore"), pool / 4)
    sea = NutrientCycleSettings(pool=pool, initial=initial).build()
    assert sea.state == approx([pool / 4] * 4)
    assert sea.biomass(sea.steady_state(NO_FISHING)) == approx(levels, abs=1e-5)
    run(sea, NO_FISHING, 10)
    assert sea.biomass(sea.state) == approx(levels, abs=1e-5)


@pytest.mark.parametrize("mortality", [[0, 0.2, 0.5], [900, 900, 900]])
def test_the_budget_closes_and_nothing_turns_negative(mortality):
    sea = NutrientCycleSettings().build()
    caught = run(sea, np.array(mortality, float), 5)
    assert caught > 0.5 and sea.state.sum() + caught == approx(3, rel=1e-11)
    assert sea.state.min() >= 0


def test_a_steady_harvest_is_the_inflow_less_the_outflow():
    sea = NutrientCycleSettings(inflow=0.03, outflow=0.01).build()
    mortality = np.array([0, 0, 2.0])
    steady = sea.steady_state(mortality)
    run(sea, mortality, 20)
    assert sea.state == approx(steady, rel=1e-8)
    assert run(sea, mortality, 1) == approx(365 * (0.03 - 0.01 * steady.sum()), rel=1e-8)


def test_a_closed_pool_has_no_steady_harvest():
    with pytest.raises(NoSteadyState, match="inflow"):
        NutrientCycleSettings().build().steady_state(np.array([0, 0, 0.1]))


def test_eigenvalues_leave_out_the_fixed_pool():
    # Plants alone, at P = 0.3: −α_p·P, and the growth of a first herbivore and carnivore.
    sea = NutrientCycleSettings(pool=0.5).build()
    per_day = np.sort(sea.eigenvalues(sea.state, NO_FISHING).real) / 365
    assert per_day == approx([-0.5 * 0.3, -0.15, 0.4 * 0.3 - 0.2])


def test_a_stock_that_starts_at_zero_stays_there():
    sea = NutrientCycleSettings(initial={"carnivore": 0}).build()
    run(sea, NO_FISHING, 10)
    assert sea.biomass(sea.state) == approx([0.5, (0.5 * 2.5 - 0.1) / 0.9, 0])


@pytest.mark.parametrize(
    ("initial", "words"), [({"plant": 2}, "hold 3.3, more than"), ({"plants": 1}, "mean 'plant'")]
)
def test_a_faulty_start_is_refused(initial, words):
    ecosystem = {"type": "nutrient-cycle", "initial": initial}
    assert words in faults(lambda: bionomic.Scenario({"ecosystem": ecosystem}))
