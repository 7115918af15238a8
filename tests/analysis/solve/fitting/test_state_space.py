"""The state-space fit against published assessments, a separate program, and closed forms."""

import numpy as np
import pandas as pd
import pytest
from support import faults, fit_case, outside

import bionomic
from bionomic.analysis.solve.fitting.state_space import kalman, sampler
from bionomic.analysis.solve.fitting.state_space.priors import priors_of
from bionomic.analysis.solve.fitting.state_space.retrospective import mohns_rho

BREAM = pd.read_csv(fit_case("last-year-no-catch"))


def assess(data, retrospective=0, **options):
    return bionomic.fit(data, method="state-space", retrospective=retrospective, **options)


def only(fit):
    (stock,) = fit.to_dict()["species"].values()
    return stock


def near(stock, rel=0.05, **values):
    assert {key: stock[key] for key in values} == pytest.approx(values, rel=rel)


def draws(fit, tmp_path):
    return pd.read_csv(fit.save(tmp_path / "fit").with_name("draws.csv"))


def albacore():
    return pd.read_csv(outside("data", "assessment", "albacore.csv"))


def series_of(catch, index):
    index = np.array(index, dtype=float)[:, None]
    return kalman.Series.of(np.array(catch, dtype=float), index, 0 * index, False)


def point_of(growth, capacity, depletion, sigma, rho, level, tau):
    return np.r_[
        np.log([growth, capacity, depletion, sigma]), np.arctanh(rho), np.log([level, tau])
    ]


def test_the_filter_on_albacore():
    series = series_of(*albacore()[["catch", "cpue"]].T.to_numpy())
    trace, errors = kalman.scratch(series)
    found = kalman.log_likelihood(point_of(0.3, 270, 1, 0.05, 0.3, 65, 0.11), series, trace, errors)
    assert found == pytest.approx(13.7291, abs=1e-4)
    assert trace[-1, [0, 2]] == pytest.approx([-1.1404, 0.00620], rel=1e-3)


def test_a_stock_with_no_growth_or_catch_is_a_gaussian_process():
    """Then ln B is a sum of AR(1) steps, so likelihood and paths have closed forms."""
    from scipy.stats import multivariate_normal

    sigma, rho, tau, index = 0.2, 0.6, 0.15, np.array([1.1, 0.8, np.nan, 0.7, 1.0, 1.3])
    years, seen = np.arange(len(index)), np.isfinite(index)
    sums = np.tri(len(index), k=-1)
    mean = -(sigma**2) / 2 * years
    prior = sigma**2 * (1 + sums @ rho ** np.abs(years[:, None] - years) @ sums.T)
    observed = prior[seen][:, seen] + tau**2 * np.eye(seen.sum())
    gain = prior[:, seen] @ np.linalg.inv(observed)
    point, series = point_of(1e-12, 1, 1, sigma, rho, 1, tau), series_of(0 * years, index)
    exact = multivariate_normal(mean[seen], observed).logpdf(np.log(index[seen]))
    assert kalman.log_likelihood(point, series, *kalman.scratch(series)) == pytest.approx(exact)
    paths = kalman.paths(np.tile(point, (20_000, 1)), series, np.random.default_rng(0))[0]
    assert paths.mean(0) == pytest.approx(mean + gain @ (np.log(index) - mean)[seen], abs=0.003)
    assert np.cov(paths.T) == pytest.approx(prior - gain @ prior[seen], abs=5e-4)


def test_with_worthless_data_the_sampler_gives_the_priors_back():
    given = {"growth": (0.2, 0.6), "capacity": (100, 400), "observation": (1e3, 1e3)}
    series = series_of([1] * 5, [1] * 5)
    found = sampler.sample(series, priors_of(given, 1, None), np.random.default_rng(0))
    low, high = np.quantile(found.points, [0.05, 0.95], axis=0)
    assert np.exp([low[:2], high[:2]]) == pytest.approx(
        np.array([[0.2, 100], [0.6, 400]]), rel=0.06
    )
    assert np.tanh([low[4], high[4]]) == pytest.approx([-0.4, 0.8], abs=0.07)


def test_mixing():
    chains = np.random.default_rng(0).normal(size=(4, 2000, 1))
    assert sampler.mixing(chains) == (pytest.approx(1, abs=0.002), pytest.approx(8000, rel=0.4))
    assert sampler.mixing(chains[:, :200].repeat(10, axis=1))[1] == pytest.approx(800, rel=0.4)
    chains[0] += 1  # two halves in eight: the means' variance is 3/14, and all is nearly normal
    assert sampler.mixing(chains)[0] == pytest.approx(np.sqrt(1 + 3 / 14), rel=0.01)


def test_chains_that_have_not_mixed_are_reported(monkeypatch):
    monkeypatch.setattr(sampler, "mixing", lambda chains: (1.2, 30))
    assert any("have not mixed (R-hat 1.20" in warning for warning in assess(BREAM).warnings)


def test_albacore_with_the_priors_of_meyer_and_millar(tmp_path):
    priors = {"growth": (0.109, 0.582), "capacity": (66, 362), "process": (0.037, 0.091)}
    priors |= {"observation": (0.045, 0.187), "depletion": 1, "autocorrelation": 0}
    table = pd.concat([albacore(), pd.DataFrame({"year": [1990]})], ignore_index=True)
    fit = assess(table, priors=priors)
    r, k, b = draws(fit, tmp_path).to_numpy().T[:3]
    means = np.mean([r, k, r * k / 4, b, b / k], axis=1)
    assert means == pytest.approx([0.306, 273, 19.7, 81.8, 0.297], rel=0.05)
    assert means == pytest.approx([0.293, 279.8, 19.26, 83.97, 0.297], rel=0.05)  # published
    assert only(fit)["f_year"] == 1989


def test_albacore_with_default_priors():
    stock = only(assess(albacore()))
    near(stock, growth=0.232, capacity=325, msy=18.9, b_over_bmsy=0.68, f_over_fmsy=2.0)
    assert stock["intervals"]["b_over_bmsy"] == pytest.approx([0.51, 0.91], rel=0.15)
    assert stock["intervals"]["f_over_fmsy"] == pytest.approx([1.2, 3.3], rel=0.15)
    assert stock["overfished"] > 0.95 < stock["overfishing"]


def test_swordfish_with_seven_indices_matches_jabba():
    table = pd.read_csv(outside("data", "assessment", "swordfish.csv"))
    priors = {"growth": (0.229, 0.772), "capacity": (50800, 787000), "depletion": (0.67, 1.5)}
    priors |= {"process": (0.036, 0.086), "observation": (0.03, 0.3), "autocorrelation": 0}
    stock = only(assess(table, columns={"index": list(table.columns[2::2])}, priors=priors))
    near(stock, msy=13_700, b_over_bmsy=0.76, f_over_fmsy=0.99, growth=0.338, capacity=161_000)
    near(stock, msy=13_978, b_over_bmsy=0.747, f_over_fmsy=0.985)  # published
    near(stock, process=0.057)


def test_two_indices_each_have_their_own_catchability():
    stock = only(assess(fit_case("two-indices"), columns={"index": ["trawl", "survey"]}))
    near(stock, b_over_bmsy=1.23)
    trawl, survey = (index["q"] for index in stock["indices"].values())
    assert survey / trawl == pytest.approx(40, rel=0.1)  # as the survey was made


def test_a_stock_that_began_depleted_is_refitted():
    fit = assess(fit_case("recovering-stock"))
    near(only(fit), first_depletion=0.23, growth=0.38, msy=122)
    assert "refitted with --depletion estimate" in fit.warnings[0]
    assert only(fit)["priors"]["depletion"] == [0.15, 1.1]


def test_a_fit_on_the_wall_says_so_and_keeps_only_possible_draws():
    fit = assess(fit_case("fit-on-the-wall"))
    said = " ".join(fit.warnings)
    for part in ("below the last catch", "last 6 years", "say little about growth", "understates"):
        assert part in said
    assert fit._document["draws"].numbers("ecosystem.species.fit-on-the-wall.initial").min() > 100


def test_a_prior_that_the_data_contradict_is_reported():
    fit = assess(BREAM, priors={"growth": (0.1, 0.2), "process": 0.01, "observation": 0.03})
    assert any("disagree on the growth" in warning for warning in fit.warnings)


def test_a_boom_that_only_luck_explains_is_reported():
    where = {"stockname": "cod_SDs24_32"}
    table = outside("data", "time-series", "baltic-stocks.csv")
    said = " ".join(assess(table, columns={"index": "ssb"}, where=where, distinct=True).warnings)
    assert "luck and not fishing" in said and "give --absolute" in said


def test_an_absolute_index_is_the_biomass():
    fit = assess(BREAM.assign(biomass=BREAM.biomass * 500), absolute=True)
    near(only(fit), biomass=1.38 * 500, q=1)
    assert only(fit)["priors"]["capacity"] == pytest.approx([512.5, 8200])


def test_a_value_with_a_huge_cv_counts_for_nothing():
    wild = BREAM.assign(biomass=BREAM.biomass.mask(BREAM.year == 2019, 9), cv=np.nan)
    wild.loc[wild.year == 2019, "cv"] = 1e9
    near(only(assess(wild)), rel=0.1, biomass=734)


def test_the_retrospective_refits_the_data_as_they_were():
    ticks = []
    stock = only(assess(BREAM[:-1], retrospective=2, progress=ticks.append))
    assert [peel["year"] for peel in stock["retrospective"]["peels"]] == [2018, 2017]
    then = only(assess(BREAM[:-3]))
    near(stock["retrospective"]["peels"][1], b_over_bmsy=then["b_over_bmsy"])
    assert sum(ticks) == 100
    whole, peels = {"b": np.array([9, 2, 4, 5])}, [{"b": [9, 9, 5]}, {"b": [9, 3]}]
    assert mohns_rho(whole, peels, "b") == pytest.approx((1 / 4 + 1 / 2) / 2)


def test_the_scenario_carries_the_draws_and_the_process_error():
    both = pd.concat([BREAM.assign(species="cod"), BREAM.assign(species="ling")])
    fit = assess(both, priors={"process": 0.06, "ling:process": 0.03})
    near(fit.to_dict()["species"]["cod"], rel=0.1, biomass=734)
    table = pd.DataFrame(fit._document["draws"].columns)
    for name, sigma in (("cod", 0.06), ("ling", 0.03)):
        growth = table[f"ecosystem.species.{name}.growth"]
        assert (table[f"noise.cv.{name}"] * growth).to_numpy() == pytest.approx(sigma)
    stocks = fit.scenario.run("todays-effort", years=2, replicates=3).stocks
    first = stocks.query("year == 0 and stock == 'cod'").biomass.tolist()
    assert first == pytest.approx(table["ecosystem.species.cod.initial"][:3].tolist())


def test_the_scenario_has_the_good_and_bad_years_that_were_fitted():
    """The surprises in a long run, against the fitted curve, have the deviation σ and memory ρ."""
    fit = assess(BREAM, priors={"process": 0.06, "autocorrelation": 0.5})
    growth, capacity = only(fit)["growth"], only(fit)["capacity"]
    stocks = fit.scenario.run("todays-effort", years=1500).stocks
    biomass, catch = stocks["biomass"].to_numpy(), stocks["catch"].to_numpy()
    expected = biomass + growth * biomass * (1 - biomass / capacity) - catch
    luck = np.log(biomass[1:] / expected[:-1])
    assert luck.std() == pytest.approx(0.06, rel=0.1)
    assert np.corrcoef(luck[1:], luck[:-1])[0, 1] == pytest.approx(0.5, abs=0.07)


def test_a_fast_stock_keeps_its_process_error_in_several_steps_a_year():
    """Fished at FMSY, a year's surprise is what the biomass of the year before does not explain."""
    fit = assess(BREAM, priors={"growth": 1, "process": 0.06, "autocorrelation": 0})
    assert fit.scenario._study.steps.by_midpoints
    (fleet,) = fit._document["fleets"]
    at_fmsy = {f"fleets.{fleet}.catch.{fleet}": only(fit)["biomass"] / 2}
    logs = np.log(fit.scenario.set(at_fmsy).run("todays-effort", years=600).stocks["biomass"])
    before, after = logs.to_numpy()[10:-1], logs.to_numpy()[11:]
    luck = after - np.polyval(np.polyfit(before, after, 1), before)
    assert luck.std() == pytest.approx(0.06, rel=0.08)


def test_a_last_year_with_no_catch():
    stock = only(assess(BREAM))
    near(stock, biomass=734)
    assert stock["f_year"] == 2019 and "f_over_fmsy" not in stock["status"][-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"links": [("a", "b")]}, "--link"),
        ({"web": "berryman"}, "--web"),
        ({"priors": {"process": 0}}, "default method"),
        ({"priors": {"grwoth": 1}}, "did you mean 'growth'"),
        ({"priors": {"cod:growth": 1}}, "unknown species"),
        ({"priors": {"growth": (0.9, 0.2)}}, "low end first"),
        ({"priors": {"growth": 3}}, "within 0.005..2"),
        ({"priors": {"capacity": (1, 5)}}, "largest catch"),
        ({"priors": {"autocorrelation": (0, 1)}}, "between"),
        ({"priors": {"growth": "fast"}}, "one number or two"),
        ({"priors": {"depletion": 1}, "depletion": 0.5}, "not both"),
        ({"retrospective": -1}, "0 to 50"),
    ],
)
def test_bad_options(options, message):
    assert message in faults(lambda: assess(BREAM, **options))


def test_priors_need_this_method():
    assert "--method state-space" in faults(lambda: bionomic.fit(BREAM, priors={"growth": 0.3}))
