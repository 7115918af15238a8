"""The multispecies spectrum against mizer's own output, and the North Sea."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import faults, outside

import bionomic
from bionomic.ecosystem.multispecies import rates

FILES = {
    "north-sea": ("NS_species_params.csv", "NS_interaction.csv", "NS_gear_params.csv"),
    "four-species": ("species.csv", "interaction.csv", "gears.csv"),
}


def tables(folder):
    paths = [outside("data", folder, name) for name in FILES[folder]]
    return {
        "type": "multispecies-spectrum",
        **dict(zip(("species", "interaction", "gears"), paths, strict=True)),
    }


def expected(folder, name):
    return pd.read_csv(outside("data", folder, "expected", f"{name}.csv"), index_col=0)


def close(values):
    return approx(np.asarray(values, dtype=float), rel=1e-6, abs=1e-200)


@pytest.mark.parametrize("folder", FILES)
def test_completed_parameters_and_rates(folder):
    ecosystem = bionomic.Scenario({"ecosystem": tables(folder)})._study.base.ecosystem
    sea, theirs = ecosystem.sea, expected(folder, "species_params_completed")
    for name in (
        "w_max",
        "w_mat",
        "w_mat25",
        "w_min",
        "w_repro_max",
        "h",
        "ks",
        "gamma",
        "z0",
        "q",
        "R_max",
    ):
        assert ecosystem.completed[name] == close(theirs[name]), name
    (by_size, by_species, grid), diets = sea.biology[:3], sea.biology.diets()
    tops = np.full(len(diets.grazing), 100)
    fish = sea.state[: len(sea.mass)].reshape(-1, 100)
    met = rates.encounter(fish, sea.state[fish.size :], tops, by_size, grid, diets)
    hungry = rates.hunger(met, by_size)
    spare = rates.surplus(met, hungry, by_size, by_species)
    ours = {
        "initial_n": fish,
        "psi": by_size[rates.INVESTMENT],
        "rate_encounter": met,
        "rate_feeding_level": 1 - hungry,
        "rate_growth": spare * (1 - by_size[rates.INVESTMENT]),
        "rate_pred_mort": rates.predation(fish, hungry, tops, by_size, grid, diets)[0],
        "rate_f_mort_effort1": sum(sea.gears.values()).reshape(-1, 100),
    }
    for name, values in ours.items():
        assert np.transpose(values) == close(expected(folder, name)), name
    assert rates.eggs(fish, spare, by_size, by_species, grid) == close(
        expected(folder, "rate_reproduction").RDI
    )


@pytest.mark.parametrize(
    ("folder", "name", "efforts"),
    [
        ("north-sea", "effort0", {"Otter": 0}),
        ("north-sea", "uneven", {"Industrial": 0.25, "Pelagic": 1, "Beam": 0.5, "Otter": 0.75}),
        ("four-species", "effort1", {"Trawl": 1, "Net": 1}),
    ],
)
def test_every_year(folder, name, efforts):
    fleets = {gear: {"gear": gear, "effort": effort} for gear, effort in efforts.items()}
    scenario = bionomic.Scenario({"years": 101, "ecosystem": tables(folder), "fleets": fleets})
    results, sea = scenario.run(), scenario._study.base.sea
    assert results.stocks.biomass.to_numpy() == close(expected(folder, f"biomass_{name}").stack())
    assert results.stocks.spawning_biomass.to_numpy() == close(
        expected(folder, f"ssb_{name}").stack()
    )
    mortality = sum(effort * sea.gears[gear] for gear, effort in efforts.items())
    instantaneous = sea.by_stock(
        results.tables["sizes"].biomass.to_numpy().reshape(101, -1) * mortality
    )
    assert instantaneous == close(expected(folder, f"yield_{name}"))


def test_the_agreed_scenario_runs_unchanged_and_saves_its_tables(tmp_path):
    results = bionomic.load(outside("scenarios", "mizer-tables.toml")).run()
    assert results.stocks.biomass.to_numpy() == close(
        expected("north-sea", "biomass_effort1").stack()
    )
    again = bionomic.open_results(results.save(tmp_path)).scenario.run()
    pd.testing.assert_frame_equal(again.stocks, results.stocks, check_exact=True)


def test_effort_follows_a_table_of_years():
    history, biomass = (
        outside("data", "north-sea", "NS_f_history.csv"),
        expected("north-sea", "biomass_fhistory"),
    )
    fleets = {
        name: {"catchability": {name: 1}, "effort": {"series": history, "column": name}}
        for name in biomass
    }
    results = bionomic.Scenario(
        {"years": 44, "ecosystem": tables("north-sea"), "fleets": fleets}
    ).run()
    assert results.stocks.biomass.to_numpy() == close(biomass.stack())


@pytest.mark.parametrize(
    ("columns", "more", "words"),
    [
        ({"w_mat": [5, 9]}, {}, "no column 'w_inf' or 'w_max'"),
        ({"w_inf": [50, -9]}, {}, "row 2, column w_inf: must be above 0"),
        ({"w_inf": [50, 90], "species": ["a", "a"]}, {}, "row 2, column species: 'a' is repeated"),
        (
            {"w_inf": [50, 90]},
            {"interaction": pd.DataFrame(1.0, ["a", "c"], ["a", "b"])},
            "row 2, column 1: unknown species 'c'",
        ),
    ],
)
def test_a_faulty_table_names_its_cell(columns, more, words):
    ecosystem = {
        "type": "multispecies-spectrum",
        "species": pd.DataFrame({"species": ["a", "b"], **columns}),
        **more,
    }
    assert words in faults(lambda: bionomic.Scenario({"ecosystem": ecosystem}))


def test_north_sea_today_lands_its_calibrated_harvests_at_their_margin():
    fleets = bionomic.load("north-sea").equilibrium()["fleets"].values()
    assert [fleet["catch"] for fleet in fleets] == approx([995_152] * 2, rel=1e-4)
    assert [fleet["rent"] / fleet["revenue"] for fleet in fleets] == approx([0.1557] * 2, rel=1e-3)


def test_the_north_sea_tables_are_stable_as_their_runs_are():
    sea = bionomic.Scenario({"ecosystem": tables("north-sea")})._study.base.sea.copy()
    mortality = 0.5 * sea.default_gear
    assert sea.eigenvalues(sea.steady_state(mortality), mortality).real.max() < -0.1


def test_capitals_in_the_headers_change_nothing():
    table = pd.DataFrame({"species": ["a"], "w_inf": [900], "l_mat": [20], "a": [0.02], "b": [3]})
    ecosystem = {"type": "multispecies-spectrum", "species": table.rename(columns=str.upper)}
    completed = bionomic.Scenario({"ecosystem": ecosystem})._study.base.ecosystem.completed
    assert completed["w_mat"] == approx([0.02 * 20**3])


def test_power_law_kernel_and_repairs():
    shape = {"exp": -0.5, "l_l": 2, "u_l": 3, "l_r": 8, "u_r": 4}
    row = {
        "species": "a",
        "w_inf": 900,
        "w_mat": 100,
        "w_mat25": 120,
        "w_min": 150,
        "w_repro_max": 50,
    }
    row |= {"pred_kernel_type": "power_law"} | {f"kernel_{key}": v for key, v in shape.items()}
    ecosystem = {"type": "multispecies-spectrum", "species": pd.DataFrame([row])}
    species = bionomic.Scenario({"ecosystem": ecosystem})._study.base.ecosystem.completed
    repaired = [species[name][0] for name in ("w_mat25", "w_min", "w_repro_max")]
    assert repaired == approx([100 * 3**-0.1, 0.001, 400]) and len(species.warnings) == 3
    at_left_edge = np.exp(-1) / (2 * (1 + np.exp(-24)))
    assert species.preference(np.array([1, np.exp(2)]))[0] == approx([0, at_left_edge])
