"""The books of one quota: who holds it, who uses it, and what it leases for."""

from collections.abc import Mapping, Sequence

import numpy as np

from bionomic.agents.economics.capacity import CAPACITY
from bionomic.agents.fleets.fleet import Fleet
from bionomic.agents.regulation import individual
from bionomic.agents.rules import CatchLimit, FleetPart
from bionomic.base.arrays import Floats, Ints
from bionomic.base.jit import kernel

_LEAST = 1e-3
"""Under individual quota, no claim is less than this share of the catch that it plans. A vessel
that lay in port last year could otherwise never fish again, however large the limit."""
_NONE, _EMPTY = np.zeros(1), np.zeros(0)


def look_up(by_number: Floats, numbers: Ints) -> Floats:
    """The entries for these unit numbers. The last is a 0, which stands for later entrants."""
    return by_number.take(numbers, mode="clip")


def _by_number(fleet: Fleet, values: Floats) -> Floats:
    by_number = np.zeros(fleet.table.issued + 1)
    by_number[fleet.rows["number"]] = values
    return by_number


class QuotaBook:
    """Kept by vessel number, so that leavers keep their shares and entrants have none."""

    def __init__(self) -> None:
        self.fleet_shares: dict[str, float] = {}
        """Once handed out, they sum to 1."""
        self.shares: dict[str, Floats] = {}
        """By fleet of vessels and vessel number, as `look_up` needs them."""
        self.price = 0.0
        """The latest lease price."""
        self.carry = 0.0
        """What was banked for this year, or if negative what was borrowed from it."""
        self.last_used: float | None = None
        """None until last year's use is known."""
        self.allowed = 0.0
        """What may be used this year."""
        self.used = self.paid = self._price_over_time = 0.0
        self._used_by: dict[str, Floats] = {}
        """This year's use by fleet and vessel number; NaN for one that was not there."""

    def close_year(self, limit: CatchLimit) -> None:
        """What is left of the year's `limit` is banked as far as it may be; a debt is carried."""
        if self.carry or limit.banking or limit.borrowing:
            left = limit.amount + self.carry - self.used
            self.carry = min(left, limit.banking * limit.amount)
        self.last_used, self._used_by = self.used, {}
        self.used = self.paid = self._price_over_time = 0.0

    def open_year(self, limit: CatchLimit) -> None:
        """Fleets borrow only up to last year's use. Always borrowing would make catches swing."""
        own = limit.amount + self.carry
        softened = min(self.last_used or 0.0, own + limit.borrowing * limit.amount)
        self.allowed = max(own, softened, 0.0)

    def hand_out(
        self,
        past: Mapping[Fleet, Floats],
        planned: Mapping[Fleet, Floats],
        tradable: bool,
        holdings: Sequence[FleetPart] = (),
    ) -> None:
        """Share out by each unit's catch of last year, or its planned one, or as a register says.

        `planned` starts with what a single newcomer would catch. `holdings` overrule the totals of
        the fleets that they name.
        """
        history = any(catch.any() for catch in past.values())
        all_stated = all(fleet.stated_shares() is not None for fleet in planned)
        claims, totals = {}, {}
        for fleet, plans in planned.items():
            newcomer, claim = plans[0], past[fleet] if history else plans[1:]
            claim = plans[1:] if holdings and not claim.any() else claim
            claim = claim if tradable else np.maximum(claim, _LEAST * plans[1:])
            totals[fleet.name] = float(claim.sum()) or _LEAST * newcomer * (not tradable)
            if (stated := fleet.stated_shares()) is not None:
                totals[fleet.name] = float(stated.sum()) if all_stated else totals[fleet.name]
                claims[fleet.name] = np.append(stated, 0) * totals[fleet.name] / stated.sum()
            elif fleet.discrete:
                claims[fleet.name] = _by_number(fleet, claim)
        for fleets, share in holdings:
            claimed = sum(totals[name] for name in fleets)
            for name in fleets:
                totals[name] = share * totals[name] / claimed if claimed else share / len(fleets)
                if name in claims and claimed:
                    claims[name] = claims[name] * share / claimed
        if (total := sum(totals.values())) > 0:
            self.fleet_shares = {name: own / total for name, own in totals.items()}
            self.shares = {name: claim / total for name, claim in claims.items()}

    def held_by(self, fleet: Fleet) -> Floats:
        """The share of each of the fleet's present vessels."""
        return look_up(self.shares.get(fleet.name, _NONE), fleet.rows["number"])

    def reissue(self, fleet: Fleet, use: Floats, q: int) -> Floats:
        """Fit shares that cannot be traded to the vessels that now plan to catch the stock.

        One that is new to it gets as much for its plans as the rest have for theirs. Then all are
        scaled to the fleet's fixed total, which so takes back the shares of those who have gone.
        Column `q` of `use` has what each métier would use of this quota.
        """
        rows, name, stated = fleet.rows, fleet.name, fleet.stated_shares()
        numbers, shares = rows["number"], np.zeros(fleet.table.issued + 1)
        stated = _EMPTY if stated is None else stated
        total, before = float(self.fleet_shares.get(name, 0)), self.shares.get(name, _NONE)
        individual.reissue(rows.cells, rows.metier, numbers, use, q, stated, total, before, shares)
        self.shares[name] = shares
        return shares[numbers]

    def note_lease(self, used: float, price: float, dt: float) -> None:
        self.price = price
        self._price_over_time += price * dt
        self.paid += price * used

    @property
    def mean_price(self) -> float:
        """The year's lease price: what a tonne paid, or the mean over time if none was used."""
        return self.paid / self.used if self.used > 0 else self._price_over_time

    def note_use(self, fleet: Fleet, counted: Floats, q: int, dt: float) -> None:
        """What a fleet's vessels used in a step. Row `q` of `counted` has their yearly rates."""
        used, issued = self._used_by.get(fleet.name, _EMPTY), fleet.table.issued
        if len(used) < issued:
            before, used = used, np.empty(issued + issued // 8)
            used.fill(np.nan)
            used[: len(before)], self._used_by[fleet.name] = before, used
        rows = fleet.rows
        _add_use(rows.cells, rows["number"], counted, q, dt, used)

    def gini(self) -> float:
        """The concentration of this year's use among vessels; NaN where there are none."""
        if not self._used_by:
            return np.nan
        used = np.concatenate([*self._used_by.values()])
        fished = used[used > 0]  # many zeros would only slow the sort
        fished.sort()
        return _gini(fished, used)


@kernel
def _add_use(
    cells: Floats, numbers: Ints, counted: Floats, q: int, dt: float, used: Floats
) -> None:
    first = counted.shape[1] - len(numbers)
    for i, number in enumerate(numbers):
        before = 0.0 if np.isnan(used[number]) else used[number]
        used[number] = before + counted[q, first + i] * cells[CAPACITY, first + i] * dt


@kernel
def _gini(fished: Floats, used: Floats) -> float:
    """`fished` has the entries of `used` that are above 0, in rising order."""
    count, total, weighted = 0, 0.0, 0.0
    for amount in used:
        count += not np.isnan(amount)
    for place, amount in enumerate(fished):
        rank = count - len(fished) + place + 1
        total, weighted = total + amount, weighted + (2 * rank - count - 1) * amount
    return max(weighted / (count * total), 0.0) if total > 0 else np.nan
