"""Run a study's regimes and replicates."""

from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any

from bionomic.base import memory
from bionomic.base.arrays import Columns
from bionomic.base.errors import BionomicError, InputError
from bionomic.scenarios.stock_status import status_columns
from bionomic.scenarios.study import Study
from bionomic.scenarios.time_step import YEARLY, Steps, with_steps
from bionomic.scenarios.workers import Progress, Workers

if TYPE_CHECKING:
    from bionomic.agents.fleets.vessel import Vessel
    from bionomic.agents.model import FisheryModel

RunTables = dict[str, Columns]


def load_mesa() -> None:
    """Call it before other libraries are loaded: Mesa's import searches all modules many times."""
    import_module("mesa")


def run_all(
    study: Study,
    workers: Workers,
    progress: Progress | None = None,
    vessel_class: "type[Vessel] | None" = None,
) -> list[tuple[str, int, RunTables]]:
    """Every regime and replicate, in order. `progress` is told of the model years that are done."""
    # A replicate's regimes follow each other, so that its draw is calibrated once.
    tasks = [(regime, n) for n in range(study.base.replicates) for regime in study.regimes]
    unreported = years = study.base.years

    def report(done: int) -> None:
        nonlocal unreported
        unreported -= done
        if progress and done:
            progress(done)

    runs, rows = {}, 0
    with workers.start((study, vessel_class)) as pool:
        with suppress(BionomicError):  # which the first run raises again, with its regime's name
            _ = study.steps  # forked workers inherit it, with the kernels that it has loaded
        for index, tables in pool.each(_run_task, tasks, partial(_run_task, progress=report)):
            runs[tasks[index]] = tables
            rows += sum(len(table["year"]) for table in tables.values())
            if excess := memory.too_many_rows(rows):  # fleets have grown beyond what was foreseen
                raise InputError(
                    f"{len(runs):,} of {len(tasks):,} runs have recorded {excess}; "
                    "run fewer, or keep less with [record]"
                )
            report(unreported)  # all its years, if it ran elsewhere or earlier
            unreported = years
    replicates = range(study.base.replicates)
    return [(regime, n, runs[regime, n]) for regime in study.regimes for n in replicates]


def _run_task(
    shared: tuple[Study, Any], task: tuple[str, int], progress: Progress | None = None
) -> RunTables:
    study, vessel_class = shared
    return run_once(study, *task, progress, vessel_class)


def run_once(
    study: Study,
    regime: str,
    replicate: int = 0,
    progress: Progress | None = None,
    vessel_class: "type[Vessel] | None" = None,
    least_steps: Steps = YEARLY,
) -> RunTables:
    """One regime and replicate, from year 0 to the end, in at least so many steps a year."""
    from bionomic.agents.fleets.vessel import Vessel
    from bionomic.agents.model import FisheryModel

    try:
        timeline = with_steps(study.timeline(regime, replicate), least_steps)
        model = FisheryModel(timeline, replicate, vessel_class or Vessel)
        for _ in range(model.setup.years):
            model.step()
            if progress:
                progress(1)
    except InputError:
        raise
    except BionomicError as error:
        raise type(error)(f"regime {regime!r}: {study.calendar.reworded(str(error))}") from None
    tables = tables_of(model)
    if vessel_class is None:  # a user's own vessels may be looked at afterwards
        model.__dict__.clear()  # agents point back at it, so it would linger until a collection
    return tables


def tables_of(model: "FisheryModel") -> RunTables:
    """A model's record so far, with each stock's reference points."""
    tables = model.recorder.tables()
    if tables:
        tables["stocks"] |= status_columns(model.timeline[0], tables["stocks"])
    return tables
