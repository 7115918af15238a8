"""Points A and B: the efforts at which one more unit of catch brings nothing."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

import numpy as np
from scipy.optimize import root

from bionomic.analysis.solve.equilibria.open_access import seeks_profit
from bionomic.analysis.solve.externality.indicator import Indicator
from bionomic.base.arrays import Floats
from bionomic.base.errors import NoSteadyState, SolverError
from bionomic.base.numerics import fischer_burmeister

_TOLERANCE = 1e-6
_LEVELS = (0.3, 0.1, 0.03, 1.0)


def find_point(indicator: Indicator, joint: bool) -> Floats:
    """Efforts where no fleet gains by more catch (A), or all together do not (B, `joint`).

    A fleet that loses from its first catch stays out. One with no cost or price keeps its effort.
    This complementarity problem, with one fishing mortality for each fleet, is solved by Powell's
    hybrid method from several starts. If none converges, this raises SolverError.
    """
    free = np.array([seeks_profit(one.economics.settings) for one in indicator.units])
    if not free.any():
        raise SolverError("no fleet has both a cost and a price")
    unit, untouched = indicator.unit_effort[free], indicator.settle(np.zeros(len(free)))
    accounts = [untouched.accounts(i) for i in np.flatnonzero(free).tolist()]
    scale = np.array([np.mean(one["revenue"] + one["cost"]) or 1.0 for one in accounts])

    def efforts_at(mortality: Floats) -> Floats:
        efforts = indicator.efforts.copy()
        efforts[free] = np.where(mortality > 10 * _TOLERANCE, mortality, 0) * unit
        return efforts

    def residual(mortality: Floats) -> Floats:
        # The indicator's numerator has the same zeros, and none of its poles.
        rent = indicator.margins(efforts_at(mortality)).rent
        loss = -(rent.sum(axis=1) if joint else rent.diagonal())[free] / scale
        gap = fischer_burmeister(mortality, loss)
        return gap * (np.abs(gap).max() > _TOLERANCE)  # an exact zero ends the search

    def all_catch(mortality: Floats) -> bool:
        efforts = efforts_at(mortality)
        catch = indicator.flows(efforts, indicator.settle(efforts).state)[0]
        return bool((catch > 0)[free & (efforts > 0)].all())

    options = {"eps": 1e-8, "factor": 1, "maxfev": 25 + 5 * len(unit), "xtol": 1e-9}
    starts = (start[free] for start in _starts(indicator, joint))
    for start in _promising_first(starts, all_catch):
        with suppress(NoSteadyState):
            found = root(residual, start, options=options).x if residual(start).any() else start
            if not residual(found).any() and all_catch(found):
                return efforts_at(found)
    raise SolverError("the search did not converge")


def _starts(indicator: Indicator, joint: bool) -> Iterator[Floats]:
    """Each fleet's fishing mortality. The point of the sea without its zones costs little."""
    if indicator.fishery.sea.zoned:
        with suppress(SolverError):
            yield find_point(indicator.without_zones, joint) / indicator.unit_effort
    if indicator.fishery.sea.balanced_with_fishing:
        yield indicator.efforts / indicator.unit_effort
    for level in _LEVELS:
        yield np.full(len(indicator.names), level)


def _promising_first(
    starts: Iterable[Floats], all_catch: Callable[[Floats], bool]
) -> Iterator[Floats]:
    """A search seldom finds its way back from a sea that a fleet has emptied."""
    emptied = []
    for start in starts:
        with suppress(NoSteadyState):
            if all_catch(start):
                yield start
            else:
                emptied.append(start)
    yield from emptied
