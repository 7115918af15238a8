"""The wait for a whole command: the first time, when kernels compile, and from then on.

    python benchmarks/startup.py --against ../other-checkout "run baltic-recovery"

Two checkouts take turns, so that a change in the machine's speed falls on both.
"""

import argparse
import compileall
import os
import shlex
import shutil
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

COMMANDS = (
    "check baltic-recovery",
    "run baltic-recovery",
    "run baltic-recovery --jobs 2",
    "run north-sea --years 1",
    "run uncertainty",
    "sweep baltic --regime open-access --vary fleets.trawl.cost=350:550:5",
)


def install(checkout, folder):
    """A copy with its bytecode, as pip leaves it, and with no compiled kernels."""
    package = folder / "bionomic"
    shutil.copytree(checkout / "bionomic", package, ignore=shutil.ignore_patterns("__pycache__"))
    compileall.compile_dir(package, quiet=1)
    return folder


def wait_for(words, folder):
    """Seconds on the clock, and on the processor. Windows does not tell the latter."""
    command = [sys.executable, "-m", "bionomic", *shlex.split(words)]
    own = os.environ | {"PYTHONPATH": str(folder), "NUMBA_CACHE_DIR": str(folder / "kernels")}
    start, before = time.perf_counter(), os.times()
    done = subprocess.run(command, capture_output=True, text=True, cwd=folder, env=own)
    clock, after = time.perf_counter() - start, os.times()
    if done.returncode:
        sys.exit(f"bionomic {words} failed:\n{done.stderr}")
    user = after.children_user - before.children_user
    return clock, user + after.children_system - before.children_system


def least(words, folders, tries, empty_cache):
    """Each installation's least times, of tries that they take by turns."""
    times = np.empty((tries, len(folders), 2))
    for turn, place in np.ndindex(tries, len(folders)):
        if empty_cache:
            shutil.rmtree(folders[place] / "kernels", ignore_errors=True)
        times[turn, place] = wait_for(words, folders[place])
    return times.min(axis=0)


def report(when, times):
    parts = []
    for name, (own, *other) in zip(("clock", "processor"), times.T, strict=True):
        if own:
            against = f" against {other[0]:.2f} s, or {own / other[0]:.2f} of it" if other else ""
            parts.append(f"{name} {own:.2f} s{against}")
    print(f"  {when}: {'; '.join(parts)}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("commands", nargs="*", default=COMMANDS, help="each in quotes")
    parser.add_argument("--against", type=Path, metavar="PATH", help="another checkout")
    parser.add_argument("--first", type=int, default=1, help="tries with an empty cache")
    parser.add_argument("--later", type=int, default=3, help="tries with the kernels compiled")
    given = parser.parse_args()
    if given.against and not (given.against / "bionomic").is_dir():
        parser.error(f"{given.against} is not a checkout of bionomic")
    if min(given.first, given.later) < 1:
        parser.error("there must be at least one try")
    checkouts = filter(None, [Path(__file__).resolve().parents[1], given.against])
    with TemporaryDirectory() as scratch:
        folders = [install(one, Path(scratch, str(n))) for n, one in enumerate(checkouts)]
        for words in given.commands:
            print(f"bionomic {words}")
            report("at first", least(words, folders, given.first, empty_cache=True))
            report("later", least(words, folders, given.later, empty_cache=False))
