"""The books of one quota: who holds it, who uses it, and what it leases for."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from bionomic.base.arrays import Floats, Ints

if TYPE_CHECKING:
    from bionomic.agents.fleet import Fleet

LEARNING_RATE = 0.06
"""How fast the expected lease price moves toward the spot price, a year."""


def look_up(by_number: Floats, numbers: Ints) -> Floats:
    """The entries for these unit numbers. Later entrants get 0."""
    known = numbers < len(by_number)
    return np.where(known, by_number[numbers * known], 0) if len(by_number) else numbers * 0.0


class QuotaBook:
    """Kept by unit number, so that leavers keep their shares and entrants have none."""

    def __init__(self) -> None:
        self.shares: dict[str, Floats] = {}
        """By fleet and unit number. Once handed out, they sum to 1."""
        self.expected_price: float | None = None
        self.open_year()

    def open_year(self) -> None:
        self.used = self.paid = self.mean_price = 0.0
        self._used_by: dict[str, list[tuple[Ints, Floats]]] = {}

    def hand_out(self, catches: Mapping["Fleet", Floats]) -> None:
        """Share out in proportion to catch, or as a register of vessels says."""
        stated = {fleet: fleet.stated_shares() for fleet in catches}
        all_stated = all(shares is not None for shares in stated.values())
        claims: dict[str, Floats] = {}
        for fleet, catch in catches.items():
            shares = stated[fleet]
            if shares is None:
                shares = np.bincount(fleet.units.rows["number"], catch, fleet.units.issued)
            elif not all_stated:
                shares = shares * catch.sum() / shares.sum()
            claims[fleet.name] = shares
        total = sum(shares.sum() for shares in claims.values())
        if total > 0:
            self.shares = {name: shares / total for name, shares in claims.items()}

    def held_by(self, fleet: "Fleet") -> Floats:
        """The share of each of the fleet's present units."""
        return look_up(self.shares.get(fleet.name, np.zeros(0)), fleet.units.rows["number"])

    def fleet_share(self, fleet: "Fleet") -> float:
        return float(self.shares[fleet.name].sum()) if fleet.name in self.shares else 0.0

    def reissue(self, fleet: "Fleet") -> Floats:
        """Fit shares that cannot be traded to the present vessels, and give them.

        An entrant gets the fleet's mean share, and all are scaled to the fleet's fixed total.
        """
        if not fleet.count or fleet.name not in self.shares:
            return np.zeros(len(fleet.units.rows))
        numbers, total = fleet.units.rows["number"], self.fleet_share(fleet)
        held = np.where(
            numbers < len(self.shares[fleet.name]), self.held_by(fleet), total / fleet.count
        )
        held = held * total / held.sum() if held.any() else held + total / fleet.count
        self.shares[fleet.name] = np.bincount(numbers, held, fleet.units.issued)
        return held

    def learn(self, spot_price: float, dt: float) -> float:
        """Move the expected price toward the spot price, and give it."""
        self.mean_price += spot_price * dt
        expected = spot_price if self.expected_price is None else self.expected_price
        self.expected_price = expected + LEARNING_RATE * dt * (spot_price - expected)
        return self.expected_price

    def note_use(self, fleet: "Fleet", amounts: Floats) -> None:
        self.used += float(amounts.sum())
        if fleet.settings.vessels:
            steps = self._used_by.setdefault(fleet.name, [])
            steps.append((fleet.units.rows["number"].copy(), amounts))

    def gini(self) -> float:
        """The concentration of this year's use among vessels; NaN where there are none."""
        parts = []
        for steps in self._used_by.values():
            numbers, amounts = map(np.concatenate, zip(*steps, strict=True))
            parts.append(np.bincount(numbers, amounts)[np.bincount(numbers) > 0])
        used = np.sort(np.concatenate(parts)) if parts else np.zeros(0)
        if not used.sum() > 0:
            return np.nan
        rank = np.arange(1, len(used) + 1)
        return max(0.0, float((2 * rank - len(used) - 1) @ used / (len(used) * used.sum())))
