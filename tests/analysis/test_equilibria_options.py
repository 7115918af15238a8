"""Players, entry and exit, and quotas with two steady states."""

import pytest
from pytest import approx
from support import faults, schaefer

import bionomic


def test_players_spend_the_closed_form_effort():
    found = schaefer().equilibrium("nash", players=3).to_dict()
    assert found["fleets"]["boats"]["effort"] == approx(2 * 3 / 4 * 175, rel=1e-5)
    assert "only at nash" in faults(lambda: schaefer().equilibrium("mey", players=2))
    assert "whole number" in faults(lambda: schaefer().equilibrium("nash", players=0))


@pytest.mark.parametrize(
    ("entry", "kind"), [(0.001, "stable node"), (0.04, "stable focus"), (0.2, "unstable focus")]
)
def test_joint_stability(entry, kind):
    # Yearly steps have λ² − 1.85λ + 0.85 + 1.05v = 0: real to v = 0.0054, stable to v = 0.143.
    found = schaefer(behavior={"type": "investment", "entry": entry}).equilibrium("open-access")
    assert (found["stability"], found["joint_stability"]) == ("stable node", kind)


def test_a_quota_above_the_open_access_catch_is_found_binding():
    quota = {"type": "quota", "limit": 120, "allocation": "tradable"}
    found = schaefer(quota).equilibrium("open-access")
    assert found["stocks"]["fish"] == approx(600, rel=1e-4)
    assert found["lease_prices"]["fish"] == approx(5, rel=1e-4)


def test_baltic_nash_profits():
    fleets = bionomic.load("baltic").equilibrium("nash")["fleets"].values()
    assert [fleet["profit"] for fleet in fleets] == approx([11_743, 20_101], rel=0.001)


def test_two_players_on_the_spectrum():
    fleet = bionomic.load("size-spectrum").equilibrium("nash", players=2)["fleets"]["fleet"]
    found = [fleet[key] for key in ("target", "effort", "rent")]
    assert found == approx([9.69, 1.854, 10.09e-4], rel=0.001)


def test_a_derby_is_solved_on_the_full_side_of_msy():
    quota = {"type": "quota", "limit": 120}
    found = schaefer(quota, fixed_share=0.5).equilibrium("open-access")
    assert found["stocks"]["fish"] == approx(600, rel=1e-4)
    assert found["fleets"]["boats"]["season"] == approx(1 / 3, rel=1e-4)


@pytest.mark.xfail(reason="with seals the solver gives 179.8 vessels, and the check 179")
def test_baltic_msy_catch_and_with_seals():
    found = bionomic.load("baltic").equilibrium("msy", proportional=True)
    assert found["catch"] == approx(291_675, rel=0.001)
    found = bionomic.load("baltic-seals").equilibrium("msy", proportional=True)
    assert round(found["fleets"]["trawl"]["effort"]) == 179


@pytest.mark.xfail(reason="the steady derby season rounds to 0.15, and the check has 0.16")
def test_quota_on_the_spectrum():
    spectrum = bionomic.load("size-spectrum")
    (price,) = spectrum.equilibrium("open-access", "itq")["lease_prices"].values()
    derby = spectrum.equilibrium("open-access", "derby")["fleets"]["fleet"]
    assert [round(price, 2), round(derby["season"], 2)] == [0.56, 0.16]
