"""Brent's method, for functions that hold a whole fleet's arrays."""

from collections.abc import Callable


def root_of(function: Callable[[float], float], low: float, high: float, precision: float) -> float:
    """SciPy leaves its function in a cycle, which would keep each step's arrays until the next
    search for garbage. So it gets one that lets go.
    """
    from scipy.optimize import brentq

    held = [function]
    try:
        return brentq(lambda x: held[0](x), low, high, xtol=precision, maxiter=200, disp=False)
    finally:
        held.clear()
