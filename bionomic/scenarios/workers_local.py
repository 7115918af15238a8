"""Worker processes on this machine."""

import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from bionomic.base.errors import BionomicError

_shared: Any = None


class _Processes:
    def __init__(self, executor: ProcessPoolExecutor, size: int) -> None:
        self._executor, self.size = executor, size

    def submit(self, function: Callable[..., Any], task: Any) -> Future[Any]:
        with warnings.catch_warnings():
            # The other thread is the progress bar's, whose locks a worker never takes.
            warnings.filterwarnings("ignore", ".*multi-threaded.*fork", DeprecationWarning)
            return self._executor.submit(_call, function, task)

    def result(self, future: Future[Any]) -> Any:
        return future.result()


@contextmanager
def processes(jobs: int, shared: Any) -> Iterator[_Processes]:
    # A forked worker starts at once, with our imports and the user's registered kinds.
    method = "fork" if sys.platform == "linux" else "spawn"
    if method == "fork":
        for module in ("numba", "bionomic.agents.model"):
            import_module(module)
    executor = ProcessPoolExecutor(jobs, multiprocessing.get_context(method), _begin, (shared,))
    try:
        yield _Processes(executor, jobs)
    except BrokenProcessPool:
        raise BionomicError(
            "a worker process died, perhaps for lack of memory; try fewer jobs"
        ) from None
    except BaseException:
        # The executor would wait for the running tasks, and has no public way to end them.
        for process in list(executor._processes.values()):
            process.kill()
        # It would also wait for ever for the rest of a half-sent result, unless the pipe ends.
        executor._result_queue._writer.close()  # type: ignore[attr-defined]
        raise
    finally:
        executor.shutdown()


def _begin(shared: Any) -> None:
    global _shared
    _shared = shared
    follow_parent()


def follow_parent() -> None:
    """Make this worker process end when its parent does, and not before."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _call(function: Callable[..., Any], task: Any) -> Any:
    return function(_shared, task)
