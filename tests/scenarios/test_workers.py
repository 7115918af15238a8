"""Cores, clusters and resuming: wherever and whenever tasks run, the tables are the same."""

import faulthandler
import gc
import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from support import faults, schaefer

import bionomic
from bionomic.agents.model import FisheryModel
from bionomic.analysis.reproduce import PAPERS, reproduce
from bionomic.analysis.solve.sweep.table import Sweeper
from bionomic.base.block import Labels
from bionomic.base.build import this_build
from bionomic.scenarios import workers_cluster, workers_local
from bionomic.scenarios.checkpoint import FILE, Checkpoint, _next_result
from bionomic.scenarios.workers import Workers

COSTS = {"fleets.boats.cost": (1, 5, 40)}


def same(first, second):
    assert_frame_equal(first, second, check_exact=True)


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@contextmanager
def running(*words, **options):
    process = subprocess.Popen([sys.executable, "-m", *map(str, words)], **options)
    try:
        yield process
    finally:
        process.kill()
        process.communicate()


def test_two_cores_give_the_same_tables_and_count_every_year():
    scenario, options, years = bionomic.load("uncertainty"), {"years": 8, "replicates": 3}, []
    one, two = scenario.run(**options), scenario.run(**options, jobs=2, progress=years.append)
    for name, table in one.tables.items():
        same(table, two.tables[name])
    assert sum(years) == 8 * 3 * len(scenario.regimes)


def test_two_cores_find_the_same_plan():
    one, two = (schaefer().optimize(plan=True, years=6, starts=3, jobs=n) for n in (1, 2))
    same(one.plan, two.plan)


@pytest.mark.parametrize(
    ("code", "kills", "cause"),
    [
        (3, 0, "stopped with exit code 3"),
        (-signal.SIGKILL, 0, "ended from outside"),
        (-signal.SIGTERM, 0, "ended from outside"),
        (-signal.SIGBUS, 1, "crashed"),
        (-signal.SIGKILL, 1, "lack of memory"),
    ],
)
def test_a_worker_that_dies_is_blamed_on_memory_only_if_that_ran_out(
    code, kills, cause, monkeypatch
):
    monkeypatch.setattr(workers_local, "_kills_for_memory", iter([0, kills]).__next__)
    with pytest.raises(bionomic.BionomicError, match=cause) as caught:
        Workers(2).map(_die, range(3), code)
    assert ("memory" in str(caught.value)) == ("memory" in cause)


def _die(code, task):
    faulthandler.disable()
    if code < 0:
        signal.raise_signal(-code)
    os._exit(code)


def test_workers_need_no_fork(monkeypatch):
    monkeypatch.setattr(workers_local, "_start_method", lambda: "spawn")
    scenario = schaefer(years=3)
    same(scenario.run(jobs=2).stocks, scenario.run().stocks)


def test_a_sweep_keeps_no_model_alive():
    def models():
        gc.collect()
        return sum(type(one) is FisheryModel for one in gc.get_objects())

    before = models()
    schaefer(years=2).sweep(COSTS)
    assert models() <= before


def _results_in(checkpoint):
    with checkpoint.open("rb") as file:
        file.readline()
        return sum(1 for _ in iter(lambda: file.readline() and _next_result(file), b""))


@pytest.mark.parametrize("spoil", [lambda text: text[:-9], lambda text: text[:-9] + bytes(9)])
def test_a_checkpoint_answers_for_its_whole_results_only(spoil, tmp_path):
    def square(done, n):
        done.append(n)
        return {"x": np.array([n * n, np.nan]), "names": np.array(["a\tb"], object)}

    Workers(checkpoint=Checkpoint(tmp_path, "job")).map(square, range(4), [])
    (tmp_path / FILE).write_bytes(spoil((tmp_path / FILE).read_bytes()))
    for expected in ([3, 4], []):
        done = []
        rows = Workers(checkpoint=Checkpoint(tmp_path, "job", True)).map(square, range(5), done)
        assert done == expected and [row["x"][0] for row in rows] == [0, 1, 4, 9, 16]
    assert "cannot be resumed" in faults(lambda: Checkpoint(tmp_path, "other", True))


@pytest.mark.parametrize(
    ("words", "table", "stop"),
    [
        ("run baltic --replicates 40", "stocks.csv", signal.SIGINT),
        ("sweep baltic --vary fleets.trawl.cost=400:600:40", "sweep.csv", signal.SIGKILL),
    ],
)
def test_a_stopped_command_resumes(words, table, stop, tmp_path):
    def command(*more):
        common = ["--regime", "open-access", "--years", "200", "--out", str(tmp_path)]
        return ["bionomic", *words.split(), *common, *more]

    def finish(*more):
        return subprocess.run(
            [sys.executable, "-m", *command(*more)], capture_output=True, text=True
        )

    assert finish().returncode == 0
    whole, saved = (tmp_path / table).read_bytes(), tmp_path / FILE
    options = {"stderr": subprocess.PIPE, "text": True, "preexec_fn": _heed_ctrl_c}
    with running(*command("--jobs", "2"), **options) as process:
        wait_for(lambda: saved.exists() and _results_in(saved) > 2)
        process.send_signal(stop)
        remarks = process.communicate(timeout=60)[1]  # ends only once its workers have too
    assert "Traceback" not in remarks and ("--resume" in remarks) == (stop == signal.SIGINT)
    assert (tmp_path / table).read_bytes() == whole
    other = finish("--resume", "--seed", "5")
    assert other.returncode == 2 and "cannot be resumed" in other.stderr
    kept = _results_in(saved)
    (tmp_path / table).unlink()
    assert f"Resuming: {kept} finished" in finish("--resume").stderr
    assert (tmp_path / table).read_bytes() == whole and not saved.exists()


@pytest.fixture(autouse=True)
def _one_quick_part(monkeypatch):
    paper = PAPERS["nguyen-2009"]
    monkeypatch.setitem(PAPERS, "nguyen-2009", paper._replace(parts=paper.parts[:1]))


@pytest.mark.parametrize("rows", [3, 200_000])
def test_a_checkpoint_gives_back_short_and_long_tables(rows, tmp_path):
    table = {"year": np.arange(rows), "stock": Labels(["cod", "sprat"], [1, 2])}
    Checkpoint(tmp_path, "job").add("task", {"sizes": table})
    kept = Checkpoint(tmp_path, "job", True)["task"]["sizes"]
    assert np.array_equal(kept["year"], table["year"])
    assert kept["stock"].tolist() == ["cod", "sprat", "sprat"]


def test_a_reproduction_resumes_with_its_figures(tmp_path):
    def start(resume):
        return Workers(checkpoint=Checkpoint(tmp_path, "job", resume))

    whole = reproduce(["nguyen-2009"], start(False))
    workers = start(True)
    assert workers.checkpoint.count == 1 and whole["nguyen-2009"].files
    assert reproduce(["nguyen-2009"], workers) == whole and workers.checkpoint.count == 1


def _heed_ctrl_c():
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a shell's background jobs ignore it


@pytest.fixture
def cluster(tmp_path):
    """The address of a scheduler, and its two workers, which work in a folder of their own."""
    distributed = pytest.importorskip("distributed")
    home = tmp_path / "cluster"
    home.mkdir()
    file, quiet = home / "scheduler.json", {"cwd": home, "stderr": subprocess.DEVNULL}
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    local += ["--scheduler-file", file]
    with ExitStack() as stack:
        stack.enter_context(running("dask", "scheduler", "--port", 0, *local, **quiet))
        words = ["dask", "worker", "--no-nanny", "--nthreads", 2, "--local-directory", home]
        workers = [stack.enter_context(running(*words, *local, **quiet)) for _ in range(2)]
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, workers


def test_a_cluster_survives_a_lost_worker_and_checks_versions(cluster, tmp_path, monkeypatch):
    address, workers = cluster
    species = tmp_path / "species.csv"
    species.write_text("species,growth,capacity\nfish,0.5,1000\n")
    scenario = schaefer(years=60, changes={"ecosystem.species": str(species)})
    species.unlink()
    done = []

    def end_a_worker(steps):
        done.append(steps)
        if len(done) == 10:
            workers[0].kill()

    there = Sweeper(scenario._study, COSTS).run(Workers(scheduler=address), end_a_worker)
    same(there.table, scenario.sweep(COSTS).table)
    assert workers[0].wait() == -signal.SIGKILL and there.failures.empty
    same(scenario.run(scheduler=address).stocks, scenario.run().stocks)
    paper = ["nguyen-2009"]
    assert reproduce(paper, Workers(scheduler=address)) == reproduce(paper, Workers())
    monkeypatch.setattr(workers_cluster, "this_build", lambda: f"{bionomic.__version__}+0")
    message = faults(lambda: scenario.run(scheduler=address))
    assert f"has bionomic {this_build()}; install version {bionomic.__version__}+0" in message


def test_an_unreachable_scheduler_is_reported(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers_cluster, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert "cannot be reached" in faults(lambda: schaefer().run(scheduler=address))


def test_a_missing_extra_gives_the_command_and_jobs_need_none(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        message = faults(lambda: schaefer().run(scheduler=address))
    assert '-m pip install "dask[distributed]>=' in message
    assert len(schaefer(years=3).run(jobs=2).stocks) == 3
    assert "jobs" in faults(lambda: schaefer().run(jobs=0))
