"""Compile kernels with numba at their first call, so that importing them costs nothing."""

from collections import defaultdict
from collections.abc import Callable
from functools import wraps
from threading import Lock
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, which lets them vectorize. NaN and infinity keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz"}
_waiting: defaultdict[str, list[Callable[..., Any]]] = defaultdict(list)
_lock = Lock()


def kernel(function: Function) -> Function:
    """Mark a module-level function for numba, cached on disk.

    A kernel may call the kernels of its own module only: numba's cache does not notice changes
    in other files. The plain Python function stays available as `__wrapped__`.
    """
    _waiting[function.__module__].append(function)
    compiled = None

    @wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal compiled
        if compiled is None:
            _hand_to_numba(function.__module__)
            compiled = function.__globals__[function.__name__]
        return compiled(*arguments)

    return cast(Function, call)


def _hand_to_numba(module: str) -> None:
    import numba

    options: dict[str, Any] = {"fastmath": _FAST_MATH, "error_model": "numpy"}
    with _lock:
        for function in _waiting.pop(module, []):
            try:
                compiled = numba.njit(cache=True, **options)(function)
            except RuntimeError:  # neither the package's folder nor the user's cache is writable
                compiled = numba.njit(**options)(function)
            function.__globals__[function.__name__] = compiled
