"""The step of an age-structured sea.

A state has four blocks with an entry for each component: the numbers now; the numbers of
1 January; the fishing year's mean F so far; and the mean F so far that counts against spawning.
Until a year has any F, it has last year's. Then come each stock's spawners of past years, the
latest first, and last the share of the calendar year that has passed.
"""

import math
from itertools import count

import numpy as np

from bionomic.base.arrays import Floats
from bionomic.base.jit import kernel

# The rows of `biology`, which has a column for each component.
_row = count().__next__
NATURAL_MORTALITY, STOCK_WEIGHT, CATCH_WEIGHT = _row(), _row(), _row()
SPAWNING_WEIGHT, F_BEFORE_SPAWNING, RECRUIT_SHARE = _row(), _row(), _row()
FOLLOWS = _row()  # 1 where the component before is a year younger
KEEPS = _row()  # 1 for a plus group
YEAR_START = _row()  # the share of the calendar year at which the fishing year starts
SPAWNING_WINDOW = _row()  # the first share of the calendar year, whose F counts against spawning
BIOLOGY_ROWS = _row()
BLOCKS = 4

# The columns of `stocks`. A stock without ages has its growth in A, and its capacity in B.
KIND, A, B, FIRST, END, RECRUIT_AGE, PAST = range(7)
HOCKEY_STICK, BEVERTON_HOLT, RICKER, MEAN, LOGISTIC, CONSTANT = range(6)

YEAR_END = 1 - 1e-9
SHORT = 0.25
"""The greatest z of `mean_alive_if_short`. A month's is nearly always below it."""
_SERIES = tuple(1 / math.factorial(n) for n in range(12, 0, -1))
"""Taylor's coefficients of `mean_alive` in −z, the highest first. Up to `SHORT` they are exact."""


@kernel
def recruits(kind: float, a: float, b: float, parents: float) -> float:
    if kind == HOCKEY_STICK:
        return a * min(parents, b)
    if kind == BEVERTON_HOLT:
        return a * parents / (b + parents) if parents > 0 else 0.0
    return a * parents * math.exp(-b * parents) if kind == RICKER else a


@kernel
def mean_alive(z: float) -> float:
    """The mean of e^(−z·t) for t from 0 to 1."""
    return -math.expm1(-z) / z if abs(z) > SHORT else mean_alive_if_short(z)


@kernel
def mean_alive_if_short(z: float) -> float:
    """It is several times as fast, and also takes a bundle."""
    mean = 0.0 * z
    for coefficient in _SERIES:
        mean = coefficient - z * mean
    return mean


@kernel
def logistic(
    biomass: float, growth: float, crowding: float, mortality: float, span: float
) -> tuple[float, float]:
    """The biomass after `span` years, and its integral over them. Both are exact."""
    net = (growth - mortality) * span
    uncrowded = biomass * span * mean_alive(-net)
    crowded = crowding * uncrowded
    integral = math.log1p(crowded) / crowding if crowded > 0 else uncrowded
    return biomass * math.exp(net) / (1 + crowded), integral


@kernel
def spawners(state: Floats, biology: Floats, first: int, end: int) -> float:
    size, ages = np.uint32(biology.shape[1]), range(np.uint32(first), np.uint32(end))
    total = shares = 0.0
    for c in ages:
        total += state[size + c] * biology[SPAWNING_WEIGHT, c]
        shares += biology[F_BEFORE_SPAWNING, c]
    if shares:  # most stocks spawn before any fishing, and need no exponentials
        total = 0.0
        for c in ages:
            before = biology[F_BEFORE_SPAWNING, c] * state[size + size + size + c]
            total += state[size + c] * biology[SPAWNING_WEIGHT, c] * math.exp(-max(before, 0.0))
    return total


@kernel
def measure(state: Floats, biology: Floats, stocks: Floats, share: float, out: Floats) -> None:
    """Add this share of each stock's biomass and spawners to the two rows of `out`."""
    for k in range(len(stocks)):
        first, end, biomass = int(stocks[k, FIRST]), int(stocks[k, END]), 0.0
        for c in range(np.uint32(first), np.uint32(end)):
            biomass += state[c] * biology[STOCK_WEIGHT, c]
        out[0, k] += share * biomass
        out[1, k] += share * spawners(state, biology, first, end)


@kernel
def part_of_year(now: float, span: float, start: float) -> float:
    """What the `span` up to `now` counts for in the mean F of a year that began at `start`."""
    passed = now - start
    return min(span / (passed if passed > 1 - YEAR_END else passed + 1), 1.0)


@kernel
def part_of_window(now: float, span: float, window: float) -> float:
    """The same in the mean F before spawning."""
    counted = min(now, window)
    within = counted - (now - span)
    return min(within / counted, 1.0) if within > 1 - YEAR_END else 0.0


@kernel
def without_ages(
    biomass: float,
    f: float,
    span: float,
    kind: float,
    growth: float,
    capacity: float,
    factor: float,
) -> tuple[float, float]:
    """The biomass of such a stock after `span` years, and its catch. `factor` is productivity."""
    if kind == CONSTANT:
        return capacity, f * capacity * span
    after, met = logistic(biomass, growth * factor, growth / capacity, f, span)
    return after, f * met


@kernel
def survive(
    state: Floats,
    mortality: Floats,
    span: float,
    productivity: Floats,
    habitat: Floats,
    biology: Floats,
    stocks: Floats,
    catch: Floats,
) -> None:
    """Move `state` on by `span` years that do not pass New Year, and add to `catch`."""
    size, now = np.uint32(biology.shape[1]), state[-1] + span
    year_f, spawning_f = size + size, size + size + size
    state[-1], latest = now, part_of_year(now, span, biology[YEAR_START, 0])
    for k in range(len(stocks)):
        first, end, kind = np.uint32(stocks[k, FIRST]), np.uint32(stocks[k, END]), stocks[k, KIND]
        for c in range(first, end):
            f, part = mortality[c], part_of_window(now, span, biology[SPAWNING_WINDOW, c])
            state[year_f + c] = (1 - latest) * state[year_f + c] + latest * f
            state[spawning_f + c] = (1 - part) * state[spawning_f + c] + part * f
            if kind < LOGISTIC:
                z = (f + biology[NATURAL_MORTALITY, c]) * span
                alive = mean_alive(z)
                catch[c] += state[c] * alive * f * span * biology[CATCH_WEIGHT, c]
                state[c] *= 1 - z * alive if z < 0.7 else math.exp(-z)
            else:
                own = kind, stocks[k, A], stocks[k, B] * habitat[k], productivity[k]
                state[c], caught = without_ages(state[c], f, span, *own)
                catch[c] += caught


@kernel
def new_year(
    state: Floats, productivity: Floats, habitat: Floats, biology: Floats, stocks: Floats
) -> None:
    """Note the year's spawners, move the ages up, and add the recruits."""
    size = np.uint32(biology.shape[1])
    state[-1] = 0.0
    for k in range(len(stocks)):
        first, end, past = int(stocks[k, FIRST]), int(stocks[k, END]), int(stocks[k, PAST])
        age, ages = int(stocks[k, RECRUIT_AGE]), range(np.uint32(first), np.uint32(end))
        for back in range(age - 1, 0, -1):
            state[past + back] = state[past + back - 1]
        state[past], younger = spawners(state, biology, first, end), 0.0
        for c in ages:
            older = state[c] * biology[KEEPS, c] + younger * biology[FOLLOWS, c]
            younger, state[c], state[size + c] = state[c], older, older
        if stocks[k, KIND] < LOGISTIC:
            parents = state[past + age - 1] if age else spawners(state, biology, first, end)
            born = recruits(stocks[k, KIND], stocks[k, A], stocks[k, B], parents / habitat[k])
            born *= productivity[k] * habitat[k]
            for c in ages:
                state[c] = state[size + c] = state[c] + biology[RECRUIT_SHARE, c] * born


@kernel
def advance(
    state: Floats,
    mortality: Floats,
    years: float,
    productivity: Floats,
    habitat: Floats,
    biology: Floats,
    stocks: Floats,
    catch: Floats,
) -> None:
    """Move `state` on by any span of `years`, and add to `catch`."""
    while years > 1e-12:
        span = min(years, 1 - state[-1])
        survive(state, mortality, span, productivity, habitat, biology, stocks, catch)
        if state[-1] >= YEAR_END:
            new_year(state, productivity, habitat, biology, stocks)
        years -= span


@kernel
def expose(state: Floats, span: float, biology: Floats, out: Floats) -> None:
    """Fill in the weight that a trace of fishing would meet, on average over `span` years."""
    for c in range(len(out)):
        alive = mean_alive(biology[NATURAL_MORTALITY, c] * span)
        out[c] = state[c] * alive * biology[CATCH_WEIGHT, c]


@kernel
def project(state: Floats, pattern: Floats, f: float, biology: Floats, stocks: Floats) -> float:
    """Move a single stock on by an average year at `f` times `pattern`, and give its catch."""
    mortality, catch, usual = np.empty(len(pattern)), np.empty(len(pattern)), np.empty(1)
    usual[0], total = 1.0, 0.0
    for c in range(len(pattern)):
        mortality[c], catch[c] = f * pattern[c], 0.0
    advance(state, mortality, usual[0], usual, usual, biology, stocks, catch)
    for c in range(len(pattern)):
        total += catch[c]
    return total
