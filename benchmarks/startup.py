"""The wait for a whole command: the first time, when kernels compile, and from then on."""

import os
import subprocess
import sys
import time
from tempfile import TemporaryDirectory


def wait_for(words, folder):
    command = [sys.executable, "-m", "bionomic", *words.split()]
    cache = os.environ | {"NUMBA_CACHE_DIR": folder}
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True, cwd=folder, env=cache)
    return time.perf_counter() - start


if __name__ == "__main__":
    for words in ("check baltic-recovery", "run baltic-recovery", "run north-sea --years 1"):
        with TemporaryDirectory() as folder:
            first, *later = (wait_for(words, folder) for _ in range(4))
        print(f"bionomic {words}: {first:.1f} s at first, then {min(later):.2f} s")
