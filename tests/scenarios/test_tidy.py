import numpy as np
import pandas as pd

from bionomic.scenarios import tables


def test_a_table_is_written_as_pandas_writes_it(tmp_path):
    rows, chance = 20_004, np.random.default_rng(1)
    names = ["cod", 'the "big", old', "two\nlines", None, " padded ", "鱈"]
    frame = pd.DataFrame(
        {
            "name, in full": names,
            "kind": pd.Categorical(names),
            "mixed": [1, 1.0, True, None, "a,b", np.nan],
            "edge": [0.0, np.nan, np.inf, -np.inf, 1e16, 5e-324],
            "whole": [-1.0, 2.0] * 3,
            "left": [True, False] * 3,
            "count": pd.array([1, None] * 3, "Int64"),
        }
    ).iloc[np.arange(rows) % 6]
    frame["any"] = chance.normal(size=rows) * 10.0 ** chance.integers(-20, 20, rows)
    for part in (frame, frame[:0]):
        tables.write_csv(part, tmp_path / "out.csv")
        expected = part.to_csv(index=False, lineterminator="\n")
        assert (tmp_path / "out.csv").read_bytes() == expected.encode()
