"""The loops of a food web's step. `links` has the matrices A, c and d of `web`'s equation."""

import math

import numpy as np

from bionomic.base.arrays import Bools, Floats
from bionomic.base.jit import kernel

COMPETITION, SUPPORT, PREDATION = range(3)
UNBOUNDED = 1e100


@kernel
def natural_change(
    x: Floats, growth: Floats, links: Floats, habitat: Floats, consumer: Bools, change: Floats
) -> None:
    for i in range(len(x)):
        if x[i] == 0:
            change[i] = 0
            continue
        crowding = links[COMPETITION, i, i] * x[i] * (1 / habitat[i] - 1)
        food = eaten = 0.0
        for j in range(len(x)):
            crowding += links[COMPETITION, i, j] * x[j]
            food += links[SUPPORT, i, j] * x[j]
            eaten += links[PREDATION, i, j] * x[j]
        change[i] = x[i] * (growth[i] - crowding) - eaten
        if consumer[i]:
            change[i] -= x[i] * x[i] / food if food > 0 else np.inf


@kernel
def euler(
    x: Floats,
    at: Floats,
    fishing: Floats,
    growth: Floats,
    links: Floats,
    habitat: Floats,
    consumer: Bools,
    dt: float,
    steps: int,
    least: float,
    catch: Floats,
) -> None:
    """Move `x` on by the rates `at` itself or at a midpoint, and fill in the last step's catch.

    A step leaves at `least` this share of each species.
    """
    change = catch  # it makes no array, so that it compiles fast
    for _ in range(steps):
        natural_change(at, growth, links, habitat, consumer, change)
        for i in range(len(x)):
            grown = x[i] + dt * change[i]
            there = max(0.0, min(x[i], grown))
            wanted = fishing[i] * dt * at[i]
            catch[i] = min(wanted, there)
            x[i] = max(min(grown - wanted, UNBOUNDED) if wanted < there else 0.0, least * x[i])


@kernel
def euler_each(
    states: Floats,
    fishing: Floats,
    growth: Floats,
    links: Floats,
    habitat: Floats,
    consumer: Bools,
    dt: float,
    catch: Floats,
) -> None:
    for n in range(len(states)):
        x = states[n]
        euler(x, x, fishing[n], growth, links, habitat[n], consumer, dt, 1, 0.0, catch[n])


@kernel
def exponential_each(
    states: Floats,
    fishing: Floats,
    growth: Floats,
    links: Floats,
    habitat: Floats,
    consumer: Bools,
    dt: float,
    catch: Floats,
) -> None:
    """Each species keeps its growth per head through the step, and fishing meets its mean."""
    change = np.empty(len(growth))
    for n in range(len(states)):
        x = states[n]
        natural_change(x, growth, links, habitat[n], consumer, change)
        for i in range(len(x)):
            if x[i] > 0:
                exponent = min((change[i] / x[i] - fishing[n, i]) * dt, 50.0)
                met = x[i] * math.expm1(exponent) / exponent if exponent != 0 else x[i]
                catch[n, i] = fishing[n, i] * dt * met
                x[i] = min(x[i] * math.exp(exponent), UNBOUNDED)


@kernel
def replay(starts: Floats, catches: Floats, growth: Floats, links: Floats) -> Floats:
    """Biomass by web, species and year under known yearly catches, with one more year at the end.

    `starts`, `growth` and `links` (A, c and d) have a row for each of many webs, as fitting needs.
    """
    size, years = catches.shape
    biomass = np.zeros((len(starts), size, years + 1))
    habitat, fishing, catch = np.ones(size), np.zeros(size), np.zeros(size)
    for web in range(len(starts)):
        x, own_growth, own_links = starts[web].copy(), growth[web], links[web]
        consumer = own_links[SUPPORT].sum(axis=1) > 0
        for year in range(years + 1):
            for i in range(size):
                biomass[web, i, year] = x[i]
                fishing[i] = catches[i, year] / x[i] if x[i] > 0 and year < years else 0.0
            euler(x, x, fishing, own_growth, own_links, habitat, consumer, 1.0, 1, 0.0, catch)
    return biomass
