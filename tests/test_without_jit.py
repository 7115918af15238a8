"""With NUMBA_DISABLE_JIT=1 the kernels run as plain Python, for a debugger or a coverage tool."""

import json
import os
import subprocess
import sys

import numpy as np
import pandas as pd
from pytest import approx

import bionomic


def first_year():
    """A total from each kind of kernel: a web with vessels and quota, the two spectra, and
    ages on a map.
    """
    model = bionomic.Model("baltic-recovery", "itq")
    model.step()
    totals = [sum(model.biomass.values())]
    for settings in (
        {"type": "trait-spectrum", "bins_per_decade": 2},
        {"type": "community-spectrum"},
    ):
        sea = bionomic.Scenario({"ecosystem": settings})._study.base.sea
        totals.append(sea.step(sea.state, np.ones(len(sea.mass)))[1].sum())
    growth = {"linf": 100, "k": 0.2, "w_inf": 10_000, "l50": 50, "natural_mortality": 0.5}
    cod = growth | {"unfished": 1000, "recruitment": {"steepness": 0.75}}
    cells = pd.DataFrame({"x": [0, 10, 0], "y": [0, 0, 10], "habitat": [1, 2, 3]})
    document = {
        "years": 1,
        "ecosystem": {"type": "age-structured", "species": {"cod": cod}},
        "space": {"zones": cells, "diffusion": 200, "mixing": 1},
        "fleets": {"boats": {"effort": 3, "price": 1}},
    }
    totals += bionomic.Scenario(document).run().tables["zones"]["catch"].tolist()
    return [float(total) for total in totals]


def test_results_are_those_of_the_compiled_kernels():
    program = f"import runpy; print(runpy.run_path({__file__!r})['first_year']())"
    plain = subprocess.run(
        [sys.executable, "-c", program],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        stdout=subprocess.PIPE,
        check=True,
    )
    assert json.loads(plain.stdout) == approx(first_year(), rel=1e-9)
