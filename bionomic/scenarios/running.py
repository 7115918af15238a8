"""Run a study's regimes and replicates, and gather their tables."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

import numpy as np

from bionomic.agents.setup import Setup
from bionomic.agents.stocks import Stocks
from bionomic.base.errors import BionomicError, InputError
from bionomic.scenarios.study import Study

if TYPE_CHECKING:
    import pandas as pd

    from bionomic.agents.model import FisheryModel
    from bionomic.agents.recorder import Columns
    from bionomic.agents.vessel import Vessel

RunTables = dict[str, "Columns"]
Progress = Callable[[int], None]
"""Told how many more model years are done."""


def run_once(
    study: Study,
    regime: str,
    replicate: int = 0,
    progress: Progress | None = None,
    vessel_class: "type[Vessel] | None" = None,
) -> RunTables:
    """One regime and replicate, from year 0 to the end."""
    from bionomic.agents.model import FisheryModel
    from bionomic.agents.vessel import Vessel

    try:
        model = FisheryModel(study.timeline(regime, replicate), replicate, vessel_class or Vessel)
        for _ in range(model.setup.years):
            model.step()
            if progress:
                progress(1)
    except InputError:
        raise
    except BionomicError as error:
        raise type(error)(f"regime {regime!r}: {error}") from None
    return tables_of(model)


def tables_of(model: "FisheryModel") -> RunTables:
    """A model's record so far, with each stock's unfished biomass and risk limit."""
    tables = model.recorder.tables()
    if tables:
        unfished, limit = _references(model.timeline[0])
        tables["stocks"] |= {
            "unfished": np.tile(unfished, model.year),
            "limit": np.tile(limit, model.year),
        }
    return tables


def _references(setup: Setup) -> tuple[np.ndarray, np.ndarray]:
    unfished = setup.sea.measures(setup.sea.unfished)[0]
    shares = [stock.limit for stock in Stocks(setup.sea.stocks, setup.stocks).settings]
    return unfished, unfished * shares


def gather(runs: Iterable[tuple[str, int, RunTables]]) -> dict[str, "pd.DataFrame"]:
    """Stack the tables of (regime, replicate, tables) runs, in the order given."""
    import pandas as pd

    parts: dict[str, list[pd.DataFrame]] = {}
    for regime, replicate, tables in runs:
        for name, columns in tables.items():
            frame = pd.DataFrame({"regime": regime, "replicate": replicate, **columns})
            parts.setdefault(name, []).append(frame)
    return {name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()}
