"""The benefit indicator of Ravn-Jonsen, Andersen and Vestergaard (2015)."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from bionomic.agents.setup import Setup
from bionomic.agents.steady import Deployment
from bionomic.analysis.equilibria.long_run import complementary
from bionomic.base.arrays import Floats
from bionomic.base.errors import InputError, NoSteadyState

_NUDGE = 1e-5


class Indicator:
    """What one more unit of a fleet's catch brings to each fleet, in present value."""

    def __init__(self, setup: Setup, horizon: int = 50) -> None:
        if (
            not any(fleet.has_price for fleet in setup.fleets.values())
            or not setup.discount_rate > 0
            or not 0 < horizon <= 1000
        ):
            raise InputError(
                "the indicator needs a fleet with a `price`, a `discount_rate` "
                "above 0, and a horizon of 1 to 1000 years"
            )
        self.names, self.fishery = list(setup.fleets), setup.fishery()
        self.today = np.array([setup.first_capacity(name) for name in self.names])
        self._fleets = setup.deployments(efforts=dict.fromkeys(self.names, 1.0))
        self._usual = np.where(
            self.today > 0,
            self.today,
            [0.1 / max(one.mortality.max(), 1e-30) for one in self._fleets],
        )
        sea, rate = self.fishery.sea, setup.discount_rate
        # The last step's weight takes in all later time.
        self._weights = (
            -np.diff(np.exp(-rate * sea.dt * np.arange(horizon * sea.steps_per_year)), append=0)
            / rate
        )

    def deploy(self, efforts: Floats) -> list[Deployment]:
        return [
            one._replace(effort=one.effort * e)
            for one, e in zip(self._fleets, efforts, strict=True)
        ]

    def flows(self, efforts: Floats, state: Floats) -> Floats:
        """Each fleet's rent and catch (the middle axis) before each step from `state`."""
        fleets, rows = self.deploy(efforts), []
        for _ in self._weights:
            now = self.fishery.outcome(fleets, state)
            rows.append(
                [
                    (one.effort @ e.rent, (one.effort @ e.catch).sum())
                    for one, e in zip(fleets, now.earnings, strict=True)
                ]
            )
            state = self.fishery.sea.step(state, now.mortality)[0]
        return np.transpose(rows, (0, 2, 1))

    def _margins(self, efforts: Floats) -> tuple[Floats, Floats]:
        """Per unit of each acting fleet's effort: every fleet's rent, and its own catch."""
        state, changes = self.fishery.settle(self.deploy(efforts)).state, []
        for nudge in np.diag(_NUDGE * self._usual):
            more, less = efforts + nudge, np.maximum(efforts - nudge, 0)
            changes.append(
                np.tensordot(self._weights, self.flows(more, state) - self.flows(less, state), 1)
                / (more - less).sum()
            )
        rent, catch = np.transpose(changes, (1, 0, 2))
        return rent, np.diag(catch)

    def benefit(self, efforts: Floats) -> Floats:
        """By acting and affected fleet. NaN where more effort brings no more catch."""
        rent, catch = self._margins(efforts)
        return rent / np.where(catch > 0, catch, np.nan)[:, None]

    def point(self, jointly: bool) -> Floats | None:
        """The efforts at which no fleet gains by more catch (A), or all together do not (B)."""
        size = np.abs(self._margins(self._usual / 10)[0]).max() or 1.0

        def gaps(x: Floats) -> Floats:
            rent = self._margins(x * self._usual)[0]
            return -10 * (rent.sum(axis=1) if jointly else np.diag(rent)) / size

        starts = (
            complementary(gaps, np.full(len(self.names), level), 1e-4) for level in (0.4, 1.0)
        )
        return next((x * self._usual for x in starts if x is not None), None)

    def at(self, efforts: Floats) -> dict[str, Any]:
        benefit = self.benefit(efforts)
        return {
            "effort": self._named(efforts),
            "benefit": {
                name: self._named(row) for name, row in zip(self.names, benefit, strict=True)
            },
            "corrective_tax": self._named(np.diag(benefit) - benefit.sum(axis=1)),
        }

    def _named(self, values: Floats) -> dict[str, float]:
        return dict(zip(self.names, values.tolist(), strict=True))

    def map(self, pair: tuple[int, int], tops: Floats, points: int) -> pd.DataFrame:
        """The indicator over two fleets' efforts, the others' held: a row for each cell and
        acting fleet.
        """
        rows = []
        for cell in np.ndindex(points, points):
            efforts = self.today.copy()
            efforts[list(pair)] = tops * (np.array(cell) + 1) / points
            benefit = np.full((len(efforts),) * 2, np.nan)
            with suppress(NoSteadyState):
                benefit = self.benefit(efforts)
            where = {f"effort_{self.names[i]}": efforts[i] for i in pair}
            rows += [
                where
                | {"acting": self.names[i], "affected": self.names[j], "benefit": benefit[i, j]}
                for i in pair
                for j in pair
            ]
        return pd.DataFrame(rows)


def externality(setup: Setup, horizon: int = 50, points: bool = True) -> dict[str, Any]:
    """The indicator at the scenario's efforts, and at points A and B; None for a point not
    found.
    """
    indicator = Indicator(setup, horizon)
    found = indicator.at(indicator.today)
    for name, jointly in (("point_a", False), ("point_b", True)) if points else ():
        efforts = indicator.point(jointly)
        found[name] = None if efforts is None else indicator.at(efforts)
    return found
