"""Equilibria that depend on the way there. The stock is K(1 − F/r) = 1000 − 2·E."""

import pytest
from pytest import approx
from support import schaefer

import bionomic
from bionomic.analysis.solve.equilibria import fixed_or_free_entry


def stock(scenario, at):
    return scenario.equilibrium(at)["stocks"]["fish"]


def test_a_fleet_that_grows_slowly_still_meets_its_quota():
    slow = {"type": "investment", "rate": 0.02}
    scenario = schaefer({"type": "quota", "limit": 110}, behavior=slow, effort=10)
    assert stock(scenario, "open-access") == approx(500 + (500**2 - 110 * 2000) ** 0.5)


def test_a_quota_that_a_thin_stock_cannot_fill_is_noted():
    thin = {"ecosystem.species.fish.depletion": 0.3}
    found = schaefer({"type": "quota", "limit": 110}, effort=350, changes=thin).equilibrium(
        "open-access"
    )
    assert found["stocks"]["fish"] == approx(300) and "history" in found["notes"][0]


def test_a_fleet_of_vessels_comes_back_after_it_was_emptied():
    ban = {"type": "license-limit", "limit": 0, "start": 5, "end": 9}
    assert stock(schaefer(ban, vessels={"count": 100}), "open-access") == approx(300, rel=1e-3)


def test_a_fixed_fleet_stays_as_small_as_a_past_license_limit_left_it():
    cut = {"type": "license-limit", "limit": 30, "end": 9}
    assert stock(schaefer(cut, behavior="fixed"), "fixed") == approx(940)


def test_events_hold_as_in_the_last_year():
    dearer = {"events": [{"year": 20, "set": {"fleets.boats.cost": 5}}]}
    assert stock(schaefer(changes=dearer), "open-access") == approx(500)


def test_a_state_in_which_a_users_policy_would_close_the_fishery_is_no_equilibrium(registries):
    @bionomic.register
    class ClosedWhenLow(bionomic.Policy):
        type: str = "closed-when-low"

        def impose(self, rules, seen):
            for terms in self.terms(rules):
                terms.season = float(seen.biomass["fish"] > 500)

    with pytest.raises(bionomic.SolverError, match="no rest"):
        schaefer({"type": "closed-when-low"}, behavior="fixed", effort=400).equilibrium("fixed")


def test_a_fleet_that_fades_away_does_not_hide_the_quota():
    # The dear fleet leaves so slowly that it is still shrinking when the run ends.
    stock_at_quota = 500 + (500**2 - 110 * 2000) ** 0.5
    dear = {"effort": 10, "cost": 20, "price": 10, "catchability": 0.001, "fixed_share": 1}
    dear["behavior"] = {"type": "investment", "entry": 2e-4}
    quota = {"type": "quota", "limit": 110}
    found = schaefer(quota, changes={"fleets.dear": dear}).equilibrium("open-access")
    assert found["stocks"]["fish"] == approx(stock_at_quota, rel=1e-3)
    assert found["fleets"]["dear"]["effort"] < 0.01


def test_a_steady_state_that_the_run_does_not_reach_is_not_called_its_end(monkeypatch):
    monkeypatch.setattr(fixed_or_free_entry, "run_to_steady_state", lambda *_: None)
    notes = schaefer({"type": "quota", "limit": 110}).equilibrium("open-access")["notes"]
    assert len(notes) == 1 and "does not come to rest in it" in notes[0]


def test_open_access_under_inelastic_demand_is_not_left_at_its_saddle():
    """Profit ends where 0.01·B·(r·B·(1 − B/K) / 200)^−2 = 3, at a large and a small stock."""
    changes = {
        "ecosystem.species.fish": {"growth": 1.2, "capacity": 1000, "depletion": 0.65},
        "stocks.fish.demand": {"elasticity": 0.5, "landings": 200},
    }
    found = schaefer(behavior="investment", effort=160, changes=changes).equilibrium("open-access")
    biomass = found["stocks"]["fish"]
    assert 0.01 * biomass * (1.2 * biomass * (1 - biomass / 1000) / 200) ** -2 == approx(3, 1e-3)
    assert 500 < biomass < 700
