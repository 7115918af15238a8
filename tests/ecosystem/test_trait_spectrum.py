"""The North Sea's derived constants and harvests, as a separate prototype gave them."""

import numpy as np
from pytest import approx

from bionomic.ecosystem.multispecies import rates
from bionomic.ecosystem.trait_spectrum import TraitSpectrumSettings


def test_search_volume_and_recruitment_follow_from_the_settings():
    sea = TraitSpectrumSettings().build()
    gamma = sea.biology.by_size[rates.SEARCH].ravel() / sea.mass**0.8
    assert gamma == approx(1459.488, rel=1e-6)
    recruits = 0.145523 * (2.0 ** np.arange(3, 17)) ** -0.639369
    assert sea.biology.by_species[rates.MOST_RECRUITS] == approx(recruits, rel=1e-5)


def test_todays_fishing_lands_equal_harvests():
    sea = TraitSpectrumSettings().build()
    forage, large = 1.13939 * sea.gears["forage"], 0.75 * sea.gears["large"]
    biomass = sea.biomass(sea.steady_state(forage + large))
    assert [forage @ biomass, large @ biomass] == approx([995_152] * 2, rel=2e-5)


def test_steps_in_one_call_are_those_taken_one_by_one():
    sea = TraitSpectrumSettings().build()
    start, fishing = sea.state.copy(), 0.7 * sea.default_gear
    after, catch = sea.step_repeatedly(sea.state, fishing, 3)
    assert (sea.state == start).all()
    assert catch == approx(sum(sea.advance(fishing) for _ in range(3)), rel=1e-13, abs=0)
    assert (after == sea.state).all()
