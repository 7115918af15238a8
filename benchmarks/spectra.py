"""A step of the whole model with its recording, against the same step in plain NumPy."""

import numpy as np
import pandas as pd
from plain_community import PlainCommunity
from plain_multispecies import PlainMultispecies
from vessels import seconds

import bionomic
from bionomic.scenarios.running import run_once

MIZER = {(12, 100): 1534, (20, 200): 3152}  # µs a step, recorded for mizer 3.2.1 on like hardware


def invented_sea(species, bins):
    rng, names = np.random.default_rng(1), [f"s{i}" for i in range(species)]
    table = {
        "species": names,
        "w_inf": np.geomspace(30, 40_000, species),
        "R_max": np.geomspace(7e11, 8e9, species),
    }
    table |= {"beta": rng.lognormal(5.5, 1, species), "sigma": rng.uniform(1, 2, species)}
    interaction = pd.DataFrame(rng.uniform(0.1, 0.8, (species, species)), names, names)
    return {
        "type": "multispecies-spectrum",
        "species": pd.DataFrame(table),
        "interaction": interaction,
        "bins": bins,
    }


def multispecies(species, bins):
    study = bionomic.Scenario(
        {"ecosystem": invented_sea(species, bins), "fleets": {"all": {"effort": 1}}}
    )._study
    sea = study.base.sea
    plain = PlainMultispecies(sea)
    ours = seconds(lambda: run_once(study, "open-access")) * 1e3
    theirs = seconds(lambda: [plain.step(sea.state, sea.default_gear) for _ in range(200)]) * 5e3
    print(
        f"{species} × {bins}: {ours:.0f} µs; plain NumPy {theirs:.0f}; mizer {MIZER[species, bins]}"
    )


def community():
    study = bionomic.load("size-spectrum")._study
    ours = seconds(lambda: run_once(study, "open-access")) / 3600e-6
    theirs = seconds(lambda: PlainCommunity().open_access(600)) / 3600e-6
    print(f"community spectrum, 141 targets: {ours:.0f} µs; plain NumPy {theirs:.0f}")


if __name__ == "__main__":
    for shape in MIZER:
        multispecies(*shape)
    community()
