"""Chance: noise in the sea's productivity, and what the regulator gets to see."""

import math
import zlib
from collections import deque
from typing import Annotated

import numpy as np
from pydantic import Field

from bionomic.base import limits
from bionomic.base.arrays import Floats
from bionomic.base.settings import PerStock, Settings, Share, by_stock


def stream(seed: int, replicate: int, purpose: str) -> np.random.Generator:
    """Random numbers for one purpose, so that every regime meets the same years and vessels."""
    key = (replicate, zlib.crc32(purpose.encode()))
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


def lognormal(normal: Floats | float, cv: float | Floats) -> Floats:
    """Turn standard normal draws into factors with mean 1 and this coefficient of variation."""
    variance = np.log1p(np.square(cv))
    return np.exp(np.sqrt(variance) * normal - variance / 2)


class NoiseSettings(Settings):
    """The `[noise]` table: a lognormal factor with mean 1 on productivity, drawn each year."""

    cv: PerStock
    """Its coefficient of variation, for all stocks or by stock."""
    autocorrelation: Annotated[float, Field(gt=-1, lt=1)] = 0
    """The correlation between one year and the next."""
    correlation: Share = 0
    """The correlation between stocks."""


class ObservationSettings(Settings):
    """The `[observation]` table: how well the regulator knows the stocks."""

    cv: Annotated[float, Field(ge=0, le=10)] = 0
    """Coefficient of variation of the lognormal error in each year's estimate."""
    lag: Annotated[int, Field(ge=0, le=limits.YEARS)] = 0
    """Years until an estimate is ready. Until the first is, year 0's stands."""


class Weather:
    """Each year's productivity: an AR(1) process in its logarithm, stationary from the start."""

    def __init__(self, stocks: tuple[str, ...], rng: np.random.Generator) -> None:
        self._stocks, self._rng = stocks, rng
        self._anomaly: Floats | None = None

    def next_year(self, noise: NoiseSettings) -> Floats:
        draws = self._rng.standard_normal(len(self._stocks) + 1)
        shock = (
            math.sqrt(noise.correlation) * draws[0] + math.sqrt(1 - noise.correlation) * draws[1:]
        )
        if self._anomaly is not None:
            memory = noise.autocorrelation
            shock = memory * self._anomaly + math.sqrt(1 - memory**2) * shock
        self._anomaly = shock
        return lognormal(shock, np.array(by_stock(noise.cv, self._stocks)))


class Survey:
    """Turns the true stocks into the regulator's late and noisy estimates."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng
        self._pending: deque[Floats] = deque()

    def report(self, truth: Floats, settings: ObservationSettings) -> Floats:
        """Take this year's measures of each stock (last axis), and give the estimate now ready."""
        draws = self._rng.standard_normal(truth.shape[-1])  # always, as an event may set a cv
        self._pending.append(truth * lognormal(draws, settings.cv) if settings.cv else truth)
        while len(self._pending) > settings.lag + 1:
            self._pending.popleft()
        return self._pending[0]
