"""The hand-tiled sums against NumPy, at every size around a tile's edge."""

import importlib
import sys

import numpy as np
import pytest
from pytest import approx

from bionomic.base import sums

SIZES = [1, 7, 8, 9, 16, 47, 48, 49, 141]


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("count", [1, 2, 5])
def test_combine_and_weigh(count, size):
    rng = np.random.default_rng(size)
    rows, weights = rng.random((count, 3 * size)), rng.random(count)
    amounts, worth = rng.random((2, 3 * size))
    combined, weighed = np.empty(3 * size), np.empty((2, count, 3))
    sums.combine(weights, rows, combined)
    sums.weigh(rows, amounts, worth, np.arange(4) * size, weighed)
    assert combined == approx(weights @ rows, rel=1e-13)
    products = np.array([rows * amounts, rows * amounts * worth])
    assert weighed == approx(products.reshape(2, count, 3, size).sum(axis=3), rel=1e-13)


def test_the_cache_of_a_kernel_notices_an_edit_to_one_that_it_calls(tmp_path, monkeypatch):
    import bionomic
    from bionomic.base import jit

    head = "from bionomic.base.jit import kernel\n"
    outer = "from bionomic.inner import inner\n@kernel\ndef outer(): return inner()"
    (tmp_path / "outer.py").write_text(head + outer)
    monkeypatch.setattr(bionomic, "__path__", [*bionomic.__path__, str(tmp_path)])
    for answer in (1, 22):
        (tmp_path / "inner.py").write_text(f"{head}@kernel\ndef inner(): return {answer}")
        importlib.invalidate_caches()
        assert importlib.import_module("bionomic.outer").outer() == answer
        for name in ("inner", "outer"):
            del sys.modules[f"bionomic.{name}"], vars(bionomic)[name]
            del jit._sources[f"bionomic.{name}"], jit._waiting[f"bionomic.{name}"]
