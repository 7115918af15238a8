"""Two cores against one, time against replicates, and the memory of a long sweep.

Run `python benchmarks/scaling.py` on an idle Linux machine with two cores or more.
"""

import os
import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import bionomic
from bionomic.analysis.sweep.table import Sweeper
from bionomic.scenarios.workers import Workers

KEY = "fleets.trawl.cost"


def two_cores(points: int = 400) -> None:
    """The whole command, with its start-up, its checkpoints and its figure."""
    seconds, tables = [], []
    for jobs in (1, 2):
        with TemporaryDirectory() as out:
            words = f"sweep baltic --regime open-access --vary {KEY}=400:600:{points} --jobs {jobs}"
            command = [sys.executable, "-m", "bionomic", *words.split(), "--out", out]
            start = time.perf_counter()
            subprocess.run(command, check=True, capture_output=True)
            seconds.append(time.perf_counter() - start)
            tables.append(Path(out, "sweep.csv").read_bytes())
    one, two = seconds
    print(f"{points} runs: {one:.1f} s on one core, {two:.1f} s on two: {one / two:.2f}x")
    print(f"same table: {tables[0] == tables[1]}")


def replicates() -> None:
    scenario = bionomic.load("baltic", {"years": 10})
    scenario.run("open-access")
    for count in (100, 1000):
        start = time.process_time()
        scenario.run("open-access", replicates=count)
        each = (time.process_time() - start) / count
        print(f"{count} replicates of 10 years: {1000 * each:.2f} ms each")


def memory(runs: int = 10_000) -> None:
    done = 0

    def note(steps: int) -> None:
        nonlocal done
        done += steps
        if done in (runs // 10, runs // 2, runs):
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            print(f"peak memory after {done:,} runs: {peak:.1f} MB")

    study = bionomic.load("baltic", {"years": 5})._study
    Sweeper(study, {KEY: (400, 600, runs)}, ["open-access"]).run(Workers(), note)


if __name__ == "__main__":
    memory()  # first, while the peak is still its own
    replicates()
    two_cores()
