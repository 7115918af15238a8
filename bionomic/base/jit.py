"""Compile kernels with numba at their first call, so that importing them costs nothing."""

import sys
import zlib
from collections import defaultdict
from collections.abc import Callable
from functools import wraps
from importlib import import_module
from pathlib import Path
from threading import RLock
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, which lets them vectorize. NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {
    "no_cfunc_wrapper": True,
    "fastmath": {"reassoc", "contract", "nsz"},
    "error_model": "numpy",
}
_waiting: defaultdict[str, list[Callable[..., Any]]] = defaultdict(list)
_sources: dict[str, set[str]] = {}
_lock = RLock()


def kernel(function: Function) -> Function:
    """Mark a module-level function for numba, cached on disk.

    It may call the kernels that its module defines, or imports by name. Returning an array costs
    three times as much as filling one that is passed in. The plain function is `__wrapped__`.

    Write loops over numbers, so that the first run is quick. Assigning an array to a slice takes
    two seconds to compile, and each array expression or NumPy function a tenth or more. A kernel
    is compiled again inside each that calls it, and again for each constant that it is passed.

    A loop that writes to one array should not also sum up another. It is vectorized only if the two
    lie far enough apart in memory, so the sum's last digit could differ from run to run.
    """
    _waiting[function.__module__].append(function)
    compiled = None

    @wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal compiled
        if compiled is None:
            with _lock:
                _hand_to_numba(function.__module__)
            compiled = function.__globals__[function.__name__]
        return compiled(*arguments)

    return cast(Function, call)


class Deferred:
    """Stands for a module of kernels that imports numba, until one of them is asked for."""

    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        with _lock:
            module = import_module(self._module)
            _hand_to_numba(self._module)
        setattr(self, name, getattr(module, name))
        return getattr(module, name)


def _hand_to_numba(module: str) -> set[str]:
    """Put numba's functions in place of a module's kernels. Gives the files that they draw on."""
    if module in _sources:
        return _sources[module]
    import numba

    from bionomic.base.jit_cache import keep_on_disk

    names = vars(sys.modules[module])
    sources = _sources[module] = {names["__file__"]}
    for name, value in list(names.items() if module in _waiting else ()):
        home = getattr(value, "__module__", None) or ""
        if home.startswith("bionomic.") and home != module:
            sources |= _hand_to_numba(home)
            if home in _waiting and hasattr(value, "__wrapped__"):
                names[name] = getattr(sys.modules[home], value.__name__)
    # numba checks its cache against the kernel's own file alone, but files it under its name.
    # Numbers imported from elsewhere are compiled in too.
    numbers = repr([value for value in names.values() if type(value) in (int, float)]).encode()
    stamp = zlib.crc32(numbers + b"".join(Path(file).read_bytes() for file in sorted(sources)))
    for function in _waiting.get(module, ()):
        function.__qualname__ += f"_{stamp:08x}"
        names[function.__name__] = numba.njit(**_OPTIONS)(function)
        keep_on_disk(names[function.__name__])
    return sources
