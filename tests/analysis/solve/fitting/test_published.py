"""Catches as they are published: long tables, several files, and an assessment's summary."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import faults

import bionomic
from bionomic.analysis.solve.fitting.data import read_history
from bionomic.analysis.solve.fitting.dynamics import Group
from bionomic.analysis.solve.fitting.state_space.mixing import mixing
from bionomic.ecosystem.web_step import replay
from bionomic.scenarios.tables import from_frame


def stock():
    """With a growth of 0.4 and a capacity of 100,000; F/FMSY ends at 1.5."""
    rng, biomass, rows = np.random.default_rng(1), 1e5, []
    for year, f in enumerate(np.linspace(0.05, 0.3, 25), 2000):
        rows.append((year, f * biomass, biomass, f))
        biomass *= (1 + 0.4 * (1 - biomass / 1e5) - f) * rng.lognormal(0, 0.04)
    return pd.DataFrame(rows, columns=["year", "catch", "survey", "f"])


WIDE = stock().drop(columns="f")
ICES = stock().set_axis(["Year", "Catches", "StockSize", "FishingPressure"], axis=1)
ICES = ICES.assign(StockSizeUnits="tonnes", FMSY=0.2, MSYBtrigger=6e4, Blim=2e4)


def history(*frames, columns=None, several=True):
    tables = [from_frame(frame, f"table {i}") for i, frame in enumerate(frames)]
    options = {"where": {}, "distinct": False, "name": None, "fallback": "cod"}
    return read_history(tables, columns=columns or {}, with_cvs=several, **options)


def test_a_long_table_gives_the_history_of_the_wide_one():
    long = WIDE.melt("year").assign(unit=lambda t: t.variable.map({"catch": "t", "survey": "kg/h"}))
    renamed = long.rename(columns={"variable": "Größe", "value": "Wert"})
    named = {"quantity": "Größe", "value": "Wert", "index": "survey"}
    for found in (history(long), history(renamed, columns=named)):
        assert found.catch[:, 0] == approx(WIDE.catch.values)
        assert found.abundance[:, 0, 0] == approx(WIDE.survey.values)
        assert found.units == {"mass": "t"} and not found.warnings
    two = pd.concat([long.assign(area="a"), long.assign(area="b", value=1)], ignore_index=True)
    assert "select rows, as by area=a" in faults(lambda: history(two))


def test_a_second_file_adds_its_index_to_the_first():
    acoustic = pd.DataFrame({"year": range(2018, 2025), "acoustic": 400})
    assert history(WIDE, acoustic).indices == ["survey", "acoustic"]
    (said,) = history(WIDE, acoustic, several=False).warnings
    assert "--column index=acoustic --column index=survey" in said


def test_an_assessed_biomass_is_absolute_and_its_f_gives_the_growth():
    fit = bionomic.fit(ICES, method="state-space", retrospective=0, name="cod")
    found = fit.to_dict()["species"]["cod"]
    assert found["priors"]["growth"] == approx([0.4 / 1.2, 0.4 * 1.2])
    assert found["biomass"] == approx(ICES.StockSize.iloc[-1], rel=0.05)
    assert found["f_over_fmsy"] == approx(1.5, rel=0.1)
    assert found["official"]["f_over_fmsy"] == approx(1.5) and found["official"]["blim"] == 2e4
    assert "taken as absolute" in " ".join(fit.assumptions)
    assert not any("not used" in text or "official" in text for text in fit.warnings)


def test_spawners_that_weigh_less_than_the_catch_are_fitted_as_an_index():
    small = ICES.assign(StockSize=ICES.StockSize / 8)
    fit = bionomic.fit(small, method="state-space", retrospective=0)
    assert "fitted as a mere index" in " ".join(fit.warnings)


@pytest.mark.usefixtures("few_draws")
def test_a_fit_that_contradicts_the_assessment_says_so_first():
    fit = bionomic.fit(ICES.assign(FMSY=0.6, other=1), name="cod")
    assert "has cod fished below FMSY in 2024 (F/FMSY 0.50)" in fit.warnings[0]
    assert fit._document["description"].split("Warning: ")[1].startswith("the official")


@pytest.mark.parametrize(
    ("changes", "factor"),
    [
        ({}, 1),
        ({"StockSizeUnits": None}, 1),
        ({"StockSize": ICES.StockSize / 1000, "StockSizeUnits": "kt", "units": "t"}, 1000),
        ({"StockSize": ICES.StockSize / 5e4, "StockSizeUnits": None}, None),
        ({"StockSizeDescription": "Abundance index"}, None),
    ],
)
def test_only_a_stock_size_by_weight_is_absolute(changes, factor):
    assert history(ICES.assign(**changes)).official.index_factor == factor


def test_an_assessment_that_cannot_be_read_does_not_stop_the_fit():
    found = history(ICES.assign(FMSY="0.2-0.3"))
    assert found.official is None and "FMSY is left out" in found.warnings[0]


def test_a_fit_that_is_stuck_on_a_bound_has_no_interval_and_no_draws(tmp_path):
    """Only at the fastest growth that is searched does a stock swing as this one does."""
    biomass, rows = 400.0, []
    for year in range(2000, 2020):
        rows.append((year, 10, biomass))
        biomass += 2.2 * biomass * (1 - biomass / 1000) - 10
    table = pd.DataFrame(rows, columns=["year", "catch", "index"])
    fit = bionomic.fit(table, depletion=0.4)
    assert fit.estimates.low.isna().all() and "there is no interval" in " ".join(fit.warnings)
    assert np.isnan(fit.to_dict()["species"]["stock"]["intervals"]["growth"]).all()
    bionomic.fit(WIDE).save(tmp_path / "fit.toml")
    assert bionomic.load(fit.save(tmp_path / "fit.toml"))._study.outline.draws is None
    assert not (tmp_path / "fit-draws.csv").exists()


def test_a_lone_stock_is_replayed_as_a_web_would_be():
    catch = WIDE[["catch"]].to_numpy()
    growth, capacity = np.random.default_rng(0).uniform([0.1, 3e4], [2, 2e5], (200, 2)).T
    links = np.zeros((200, 3, 1, 1))
    links[:, 0, 0, 0] = growth / capacity
    web = replay(capacity[:, None].copy(), catch.T.copy(), growth[:, None].copy(), links)
    alive = web[:, 0, -1] > 0
    alone = Group(catch, catch, "gause", [], 1.0, False).biomass(np.log([growth, capacity]).T)
    assert alone[alive] == approx(web[alive, :, :-1])
    assert np.isnan(alone[~alive]).all() and not alive.all()


def test_the_effective_size_of_an_autoregression():
    """With a correlation of 0.8, it is (1 − 0.8) / (1 + 0.8) of the draws."""
    chains = np.random.default_rng(0).standard_normal((4, 9000, 1))
    for step in range(1, 9000):
        chains[:, step] += 0.8 * chains[:, step - 1]
    r_hat, size = mixing(np.exp(3 * chains))
    assert r_hat < 1.01 and size == approx(4000, rel=0.15)


def test_r_hat_sees_what_the_older_one_missed():
    """The cases of Vehtari and others (2021): a narrow chain, and a shifted one with long tails."""
    rng = np.random.default_rng(0)
    narrow, shifted = rng.standard_normal((4, 1000, 1)), rng.standard_cauchy((4, 1000, 1))
    narrow[0] /= 3**0.5
    shifted[0] += 2
    assert mixing(narrow)[0] > 1.01 and mixing(shifted)[0] > 1.01
