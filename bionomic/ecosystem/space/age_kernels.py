"""The kernels of `ages.kernels` in many zones, mostly for a bundle of ages at a time.

`states` have a row for each zone, in which all stocks are as wide. This module imports numba.
"""

import numpy as np

from bionomic.base.arrays import Floats
from bionomic.base.bundles import WIDTH, Bundle, exceeds, filled, put, take, where_above
from bionomic.base.jit import kernel
from bionomic.ecosystem.ages.kernels import (
    BLOCKS,
    CATCH_WEIGHT,
    KIND,
    LOGISTIC,
    NATURAL_MORTALITY,
    SHORT,
    SPAWNING_WINDOW,
    YEAR_START,
    A,
    B,
    mean_alive_if_short,
    measure,
    new_year,
    part_of_window,
    part_of_year,
    without_ages,
)


@kernel
def _survival(z: Bundle) -> tuple[Bundle, Bundle]:
    """The mean share alive over a span with this Z·h, and the share left at its end."""
    if exceeds(z * z, SHORT**2):
        return _long_survival(z)
    alive = mean_alive_if_short(z)
    return alive, 1 - z * alive


@kernel
def _long_survival(z: Bundle) -> tuple[Bundle, Bundle]:
    """A span is two of its halves."""
    halvings, rounds = filled(0.0), 0
    while exceeds(z * z, SHORT**2) and rounds < 1100:  # only infinity needs more
        halvings = where_above(z * z, SHORT**2, halvings + 1, halvings)
        z, rounds = where_above(z * z, SHORT**2, 0.5 * z, z), rounds + 1
    alive = mean_alive_if_short(z)
    left = 1 - z * alive
    for done in range(rounds):
        alive = where_above(halvings, done, 0.5 * alive * (1 + left), alive)
        left = where_above(halvings, done, left * left, left)
    return alive, left


@kernel
def survive_each(
    states: Floats,
    fishing: Floats,
    span: float,
    biology: Floats,
    area: Floats,
    after: Floats,
    catch: Floats,
    loss: Floats,
) -> None:
    """`survive` into `after`, as if all stocks had ages. Also fill in the `loss` of fish that
    arrive in the course of the step, which meet about half its fishing. It is by stock, zone and
    age, as are `fishing` and `catch`.
    """
    size, width, now = biology.shape[1], fishing.shape[2], states[0, -1] + span
    latest, parts = part_of_year(now, span, biology[YEAR_START, 0]), np.empty(size)
    for c in range(size):
        parts[c] = part_of_window(now, span, biology[SPAWNING_WINDOW, c])
    for z in range(len(states)):
        for k in range(len(fishing)):
            for j in range(0, width, WIDTH):
                c, count = k * width + j, width - j
                fish, f = take(states, (z, c), count), take(fishing, (k, z, j), count)
                natural = take(biology, (NATURAL_MORTALITY, c), count)
                alive, left = _survival((f + natural) * span)
                weight, x = take(biology, (CATCH_WEIGHT, c), count), f * span
                put(catch, (k, z, j), count, area[z] * (fish * alive * x * weight))
                put(loss, (k, z, j), count, x * (x + 3) / (x + 6))  # about x / (1 − e^−x) − 1
                put(after, (z, c), count, fish * left)
                put(after, (z, size + c), count, take(states, (z, size + c), count))
                at, part = (z, 2 * size + c), take(parts, (c,), count)
                put(after, at, count, (1 - latest) * take(states, at, count) + latest * f)
                at = z, 3 * size + c
                put(after, at, count, (1 - part) * take(states, at, count) + part * f)
        for c in range(BLOCKS * size, states.shape[1], WIDTH):
            count = states.shape[1] - c
            put(after, (z, c), count, take(states, (z, c), count))
        after[z, -1] = states[z, -1] + span


@kernel
def grow_each(
    states: Floats,
    fishing: Floats,
    span: float,
    productivity: Floats,
    habitat: Floats,
    stocks: Floats,
    area: Floats,
    after: Floats,
    catch: Floats,
) -> None:
    """Correct `after` and `catch` for the stocks without ages."""
    for k in range(len(stocks)):
        first = k * fishing.shape[2]
        for z in range(len(states) if stocks[k, KIND] >= LOGISTIC else 0):
            own = stocks[k, KIND], stocks[k, A], stocks[k, B] * habitat[z, k], productivity[k]
            biomass, caught = without_ages(states[z, first], fishing[k, z, 0], span, *own)
            after[z, first], catch[k, z, 0] = biomass, area[z] * caught


@kernel
def average_mortality(states: Floats, biology: Floats, area: Floats, whole: Floats) -> None:
    """Put in `whole` the means of the zones' F, by the numbers that they hold over a year. Where
    there are none, it keeps its own.
    """
    size = biology.shape[1]
    for c in range(0, size, WIDTH):
        count, natural = size - c, take(biology, (NATURAL_MORTALITY, c), size - c)
        year, early = 2 * size + c, 3 * size + c
        fish = dying = early_fish = dying_early = filled(0.0)
        for z in range(len(states)):
            numbers = area[z] * take(states, (z, c), count)
            f, early_f = take(states, (z, year), count), take(states, (z, early), count)
            met = numbers * _survival(f + natural)[0]
            fish, dying = fish + met, dying + met * f
            if exceeds((f - early_f) * (f - early_f), 0.0):  # only under a calendar
                met = numbers * _survival(early_f + natural)[0]
            early_fish, dying_early = early_fish + met, dying_early + met * early_f
        for at, weight, total in ((year, fish, dying), (early, early_fish, dying_early)):
            own = take(whole, (at,), count)
            put(whole, (at,), count, where_above(weight, 0.0, total / weight, own))


@kernel
def new_year_in_each(
    states: Floats, productivity: Floats, habitat: Floats, biology: Floats, stocks: Floats
) -> None:
    for z in range(len(states)):
        new_year(states[z], productivity, habitat[z], biology, stocks)


@kernel
def measure_each(
    states: Floats, biology: Floats, stocks: Floats, area: Floats, measures: Floats
) -> None:
    for z in range(len(states)):
        measure(states[z], biology, stocks, area[z], measures)
