"""Fixed points of an ecosystem's own step, for ecosystems with no better way to find them."""

from collections.abc import Callable

import numpy as np

from bionomic.base.arrays import Floats
from bionomic.base.errors import NoSteadyState

Step = Callable[[Floats, Floats], tuple[Floats, Floats]]

_TOLERANCE = 1e-13
_EMPTY = 1e-250
_NUDGE = 1e-7


class FixedPointSolver:
    """Newton's method on the logarithm of the state.

    Analyses ask for thousands of neighboring steady states. SciPy's solvers would build and
    factor a Jacobian for each; this one keeps its inverse, with Broyden's updates, between calls.
    """

    def __init__(self) -> None:
        self._inverse: Floats | None = None
        self._last: Floats | None = None

    def solve(self, step: Step, mortality: Floats, guess: Floats | None, start: Floats) -> Floats:
        """Try from `guess` or the last answer, then from ever later in a run from `start`."""
        near = guess if guess is not None else self._last
        if near is not None and ((near <= _EMPTY) & (start > _EMPTY)).any():
            near = None  # what heavier fishing wiped out would stay gone under any
        with np.errstate(all="ignore"):
            found = self._newton(step, mortality, start if near is None else near)
            for steps in (30, 100, 300, 1000, 3000, 10000):
                if found is not None:
                    break
                for _ in range(steps):
                    start = step(start, mortality)[0]
                self._inverse = None
                found = self._newton(step, mortality, start)
        if found is None:
            raise NoSteadyState(
                "the sea has no steady state that could be found under this fishing"
            )
        self._last = found
        return found

    @staticmethod
    def jacobian(step: Step, state: Floats, mortality: Floats) -> Floats:
        filled = np.flatnonzero(state > _EMPTY)
        after = np.empty((len(filled), len(state)))
        for row, entry in enumerate(filled):
            nudged = state.copy()
            nudged[entry] *= 1 + _NUDGE
            after[row] = step(nudged, mortality)[0]
        return (after[:, filled] / step(state, mortality)[0][filled] - 1).T / _NUDGE

    def _newton(self, step: Step, mortality: Floats, state: Floats) -> Floats | None:
        filled = state > _EMPTY
        size = int(filled.sum())

        def drift(of: Floats) -> Floats:
            return np.log(step(of, mortality)[0][filled] / of[filled])

        kept = self._inverse
        inverse = _Broyden(kept) if kept is not None and len(kept) == size else None
        residual, fresh, refreshes = drift(state), False, 0
        error = np.abs(residual).max(initial=0)
        for _ in range(200):
            if error < _TOLERANCE:
                self._inverse = inverse.whole() if inverse else None
                return state if (step(state, mortality)[0][~filled] <= _EMPTY).all() else None
            if inverse is None:
                refreshes += 1
                slopes = self.jacobian(step, state, mortality) - np.eye(size)
                if refreshes > 15 or not np.isfinite(slopes).all():
                    return None
                try:
                    inverse, fresh = _Broyden(np.linalg.inv(slopes)), True
                except np.linalg.LinAlgError:
                    return None
            move = inverse.times(-residual)
            move /= max(1.0, np.abs(move).max() / 2)
            trial = state.copy()
            trial[filled] *= np.exp(move)
            after = drift(trial)
            left = np.abs(after).max()
            if not fresh and not left < 2 * error:
                inverse = None
                continue
            inverse.learn(move, after - residual)
            state, residual, error, fresh = trial, after, left, False
        return None


class _Broyden:
    """An inverse Jacobian and its updates, which are kept apart: each would rewrite all of it."""

    def __init__(self, inverse: Floats) -> None:
        self._first = inverse
        self._columns = self._rows = np.empty((0, len(inverse)))

    def times(self, vector: Floats) -> Floats:
        return self._first @ vector + (self._rows @ vector) @ self._columns

    def learn(self, move: Floats, change: Floats) -> None:
        """From now on, `times(change)` is `move`."""
        predicted = self.times(change)
        row = move @ self._first + (self._columns @ move) @ self._rows
        self._columns = np.concatenate([self._columns, [(move - predicted) / (move @ predicted)]])
        self._rows = np.concatenate([self._rows, [row]])

    def whole(self) -> Floats:
        return self._first + self._columns.T @ self._rows if len(self._rows) else self._first


def growth_rates(step_jacobian: Floats, dt: float) -> np.ndarray:
    """The rates (a year) at which small departures grow, from what one step does to them."""
    multipliers = np.linalg.eigvals(step_jacobian).astype(complex)
    return np.log(multipliers[np.abs(multipliers) > 1e-12]) / dt
