"""A fishery from what people know, and from their tables."""

import pandas as pd
import pytest

import bionomic

SEA = {"type": "gause", "species": {"cod": {"growth": 0.5, "capacity": 1000, "depletion": 0.4}}}


def scenario(fleet=None, **settings):
    boats = {"catch": 80, "effort": 10, "price": 2, "cost_ratio": 0.75} | (fleet or {})
    return bionomic.Scenario({"years": 3, "ecosystem": SEA, "fleets": {"boats": boats}} | settings)


def test_catchability_and_cost_follow_from_today():
    assert scenario()._study.derived == pytest.approx(
        {"fleets.boats.catchability": 80 / (10 * 400), "fleets.boats.cost": 0.75 * 160 / 10}
    )


def test_a_series_holds_until_its_next_value():
    effort = pd.DataFrame({"year": [2020, 2022], "effort": [10, 5]})
    assert scenario({"effort": {"series": effort}}).run().fleets["effort"].tolist() == [10, 10, 5]


def test_each_replicate_takes_its_row_of_draws():
    draws = pd.DataFrame({"fleets.boats.catch": [40, 60]})
    catches = scenario(draws=draws).run(years=1, replicates=2).stocks["catch"]
    assert catches.tolist() == pytest.approx([40, 60])
    with pytest.raises(bionomic.InputError, match="2 rows"):
        scenario(draws=draws, replicates=3)


def test_tables_are_kept_with_the_results(tmp_path):
    species = pd.DataFrame({"species": ["cod", "=sprat"], "growth": 0.5, "capacity": [1e3, 2e3]})
    links = pd.DataFrame({"on": ["=sprat"], "by": "cod", "theta": 1.234e-4})
    register = pd.DataFrame({"name": ["Åse", "@sea"], "skill": [1.125, 0.875]})
    sea = {"type": "gause", "species": species, "interactions": links}
    results = scenario({"vessels": {"register": register}}, ecosystem=sea).run()
    assert results.fleets["catch"].iloc[0] == pytest.approx(80)
    again = bionomic.open_results(results.save(tmp_path / "out")).scenario.run()
    pd.testing.assert_frame_equal(again.stocks, results.stocks)


def test_a_bad_cell_is_named():
    species = pd.DataFrame({"species": ["cod", "ling"], "growth": [0.5, -1], "capacity": 1000})
    with pytest.raises(bionomic.InputError, match="row 2, column growth"):
        scenario(ecosystem={"type": "gause", "species": species})
    register = pd.DataFrame({"name": ["Åse", "Åse"]})
    with pytest.raises(bionomic.InputError, match=r"row 2.*repeated"):
        scenario({"vessels": {"register": register}})


@pytest.mark.parametrize("key", ["years", "replicates", "fleets.boats.vessels.count"])
def test_sizes_beyond_the_limits_are_refused(key):
    with pytest.raises(bionomic.InputError, match=key):
        scenario().set({key: 10**9})
