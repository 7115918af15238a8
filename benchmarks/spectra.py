"""A step of the whole model with its recording, against the same step in plain NumPy.

Scenario files on a multispecies spectrum that are given as arguments are timed too.
"""

import sys

from timing import seconds

# isort: split
import numpy as np
import pandas as pd
from plain_community import PlainCommunity
from plain_multispecies import PlainMultispecies

import bionomic
from bionomic.agents.model import FisheryModel
from bionomic.ecosystem.multispecies import rates
from bionomic.ecosystem.multispecies.spectrum import MultispeciesSpectrum
from bionomic.scenarios.running import run_once

MIZER = {(12, 100): 1534, (20, 200): 3152}  # µs a step, recorded for mizer 3.2.1 on like hardware
CASES = [
    ((12, 100), "nothing"),
    ((20, 200), "kernel and interaction"),
    ((20, 200), "kernel"),
    ((20, 200), "nothing"),
]


def invented_sea(species, bins, shared):
    """Species have feeding kernels and rows of interaction of their own, unless `shared`."""
    rng, names = np.random.default_rng(1), [f"s{i}" for i in range(species)]
    table = {
        "species": names,
        "w_inf": np.geomspace(30, 40_000, species),
        "R_max": np.geomspace(7e11, 8e9, species),
    }
    kernels = {"beta": rng.lognormal(5.5, 1, species), "sigma": rng.uniform(1, 2, species)}
    interaction = pd.DataFrame(rng.uniform(0.1, 0.8, (species, species)), names, names)
    table |= {} if "kernel" in shared else kernels
    sea = {"type": "multispecies-spectrum", "species": pd.DataFrame(table), "bins": bins}
    return sea if "interaction" in shared else sea | {"interaction": interaction}


def multispecies(label, study):
    regime = next(iter(study.regimes))
    sea, plain = study.setup(regime).sea, PlainMultispecies(study.setup(regime).sea)
    ours, theirs = seconds(
        lambda: run_once(study, regime),
        lambda: [plain.step(sea.state, sea.default_gear) for _ in range(100)],
        repeats=30,
    )
    ours, theirs = ours * 1e6 / (study.base.years * sea.steps_per_year), theirs * 1e4
    shape = len(sea.stocks), int(sea.bounds[1])
    line = f"{label}, {shape[0]} × {shape[1]}: {ours:.0f} µs; plain NumPy {theirs:.0f}"
    print(line + (f"; mizer {MIZER[shape]} ({MIZER[shape] / ours:.0f}×)" if shape in MIZER else ""))


def community():
    study = bionomic.load("size-spectrum")._study
    years, plain = study.base.years, PlainCommunity()
    ours, recorded, bare = np.divide(
        seconds(
            lambda: run_once(study, "open-access"),
            lambda: plain.open_access(years, record=True),
            lambda: plain.open_access(years),
            repeats=30,
        ),
        years * 6e-6,
    )
    print(f"community spectrum, 141 targets: {ours:.1f} µs")
    print(f"  plain NumPy with the same record {recorded:.1f} ({recorded / ours:.1f}×)")
    print(f"  plain NumPy with no accounts or record {bare:.1f} ({bare / ours:.1f}×)")
    profile(study, calls=2000)


def profile(study, calls):
    """Each phase alone, in µs a step."""
    model = FisheryModel(study.timeline("open-access"))
    model.run_model()
    (tables,) = seconds(model.recorder.tables)
    sea, (fleet,) = model.sea, model.fleets
    mortality, (catch, met) = model.mortality(), model._harvest()
    phases = {
        "the sea": lambda: sea.step(sea.state, mortality),
        "mortality from effort": model.mortality,
        "yields and accounts": lambda: model._settle(catch, met),
        "adaptation": lambda: fleet.invest(0.0),
        "a year's rules and record": lambda: (model._open_year(), model.recorder.close_year()),
    }
    if isinstance(sea, MultispeciesSpectrum):
        phases["of the sea, encounter and predation"] = feeding(sea)
    for name, phase in phases.items():
        (time,) = seconds(lambda phase=phase: [phase() for _ in range(calls)])
        print(f"    {name}: {time * 1e6 / calls * (sea.dt if 'year' in name else 1):.1f}")
    print(f"    the final tables: {tables * 1e6 * sea.dt / study.base.years:.1f}")


def feeding(sea):
    biology, diets, size = sea.biology, sea.biology.diets(), len(sea.mass)
    fish, resource = sea.state[:size].reshape(len(sea.stocks), -1), sea.state[size:]
    fixed = rates.occupied(fish, biology.last_bins(), diets), biology.by_size, biology.grid, diets
    return lambda: rates.predation(fish, rates.encounter(fish, resource, *fixed), *fixed)


if __name__ == "__main__":
    for shape, shared in CASES:
        settings = {"ecosystem": invented_sea(*shape, shared), "fleets": {"all": {"effort": 1}}}
        multispecies(f"sharing {shared}", study := bionomic.Scenario(settings)._study)
    profile(study, calls=100)
    for path in sys.argv[1:]:
        multispecies(path, bionomic.load(path)._study)
    community()
