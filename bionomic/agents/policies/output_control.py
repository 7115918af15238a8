"""What all policies that limit the catch share: how the limit is handed out."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from itertools import product
from typing import Annotated, ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import Field

from bionomic.agents.policies.base import Policy, PolicyContext
from bionomic.agents.policies.fleet_shares import (
    FleetShares,
    divided,
    parts_of,
    share_faults,
    share_warnings,
)
from bionomic.agents.rules import CatchLimit, Counts, Observation, QuotaKey, Rules
from bionomic.base.arrays import Bools
from bionomic.base.errors import Fault, listed
from bionomic.base.settings import Share


class Advice(NamedTuple):
    """A year's limit on one group of stocks."""

    amount: float
    below_trigger: bool = False
    """Then nobody may borrow."""


class OutputControl(Policy):
    """A policy that sets yearly catch limits."""

    allocation: Literal["derby", "individual", "tradable", "auction"] = "derby"
    """A race until the limit is reached; fixed shares; shares that can be leased; or all sold."""
    auctioned: Share = 0
    """The part of a tradable quota that the state sells each year. The rest is free."""
    max_share: Annotated[float, Field(gt=0, le=1)] = 1
    """The largest share of a limit that one vessel may use."""
    over_quota: Literal["stop", "discard"] = "stop"
    """`stop` is the landing obligation. With `discard`, vessels may fish on for other stocks."""
    counts: Counts = "landings"
    """With `catch`, what the gears discard counts against the limit too."""
    fleet_shares: FleetShares = None
    """Each fleet's fixed share of every limit: a table by fleet, or `"today"` for its share of
    the stock's catch in year 0. Fleets that a table does not name share the rest."""
    banking: Share = 0
    """The share of a year's limit that may be saved for the next year."""
    borrowing: Share = 0
    """The share of a year's limit that may be taken from the next year's, to soften a fall."""

    breakable: ClassVar[bool] = True
    follows_stocks: ClassVar[bool] = True
    """Whether `amount` depends on what the regulator sees, and so is asked anew each year."""

    @abstractmethod
    def groups(self, stocks: tuple[str, ...]) -> list[tuple[str, ...]]:
        """The stocks under each of its limits."""

    @abstractmethod
    def amount(self, key: QuotaKey, seen: Observation) -> float:
        """This year's limit on one group."""

    def advice(self, key: QuotaKey, seen: Observation) -> Advice:
        """The `amount`, and the state of the stock. A rule with a trigger overrides this."""
        return Advice(self.amount(key, seen))

    def keys(self, stocks: tuple[str, ...], fleets: Iterable[str]) -> list[QuotaKey]:
        """What each of its limits covers, among these stocks and fleets."""
        allocation = "tradable" if self.allocation == "auction" else self.allocation
        bound = self.bound(fleets)
        return [QuotaKey(group, bound, allocation, self.counts) for group in self.groups(stocks)]

    def impose(self, rules: Rules, seen: Observation) -> None:
        for key in self.keys(rules.stocks, rules.terms):
            rules.catch_limits += self.limits(key, seen)

    def limits(self, key: QuotaKey, seen: Observation) -> list[CatchLimit]:
        """This year's limit on one group, or the fleets' parts of it."""
        amount, below_trigger = self.advice(key, seen)
        auctioned = 1.0 if self.allocation == "auction" else self.auctioned
        discard, borrowing = self.over_quota == "discard", 0.0 if below_trigger else self.borrowing
        limit = CatchLimit(key, amount, discard, auctioned, self.max_share, self.banking, borrowing)
        if self.fleet_shares is None:
            return [limit]
        return divided(limit, parts_of(self.fleet_shares, key, seen))

    def faults(self, setup: PolicyContext) -> Iterator[Fault]:
        stocks, discard = setup.sea.stocks, self.over_quota == "discard"
        if self.auctioned and self.allocation != "tradable":
            yield Fault("auctioned", f'needs allocation = "tradable", not "{self.allocation}"')
        if discard and self.groups(stocks) == [stocks]:
            problem = "the limit covers every stock, so there is nothing to fish on for"
            yield Fault("over_quota", problem)
        if discard and self.counts == "catch":
            problem = 'with counts = "catch" discards count too, so they are no way past the limit'
            yield Fault("over_quota", problem)
        if self.fleet_shares is not None and (self.allocation == "auction" or self.auctioned == 1):
            yield Fault("fleet_shares", "the state sells the whole limit, so no fleet holds any")
        elif self.fleet_shares is not None:
            for quota in self.keys(stocks, setup.fleets):
                yield from share_faults(self.fleet_shares, quota, setup)
        for name in self.bound(setup.fleets):
            fleet = setup.fleets[name]
            if self.max_share < 1 and fleet.vessels is None:
                yield Fault("max_share", f"fleet {name!r} is continuous; give it `vessels`")
            if not fleet.has_price and (discard or self.allocation in ("tradable", "auction")):
                key = "over_quota" if discard else "allocation"
                yield Fault(key, f"fleet {name!r} has no `price`, so it cannot value its catch")

    def warnings(self, setup: PolicyContext) -> Iterator[str]:
        if not (bound := self.bound(setup.fleets)):
            return
        yield from share_warnings(self.fleet_shares, bound, self.type)
        landed, caught = self.fished(setup, "landings"), self.fished(setup, "catch")
        for group in self.groups(setup.sea.stocks):
            covered = np.isin(setup.sea.stocks, group)
            idle = f"the {self.type} on {listed(group, 5)} limits nothing"
            if not caught[covered].any():
                yield f"{idle}, since none of the fleets that it binds has a gear that catches any"
            elif self.counts == "landings" and not landed[covered].any():
                yield (
                    f"{idle}, since it counts landings and its fleets discard all that they catch; "
                    'give counts = "catch" to limit discards too'
                )

    def fished(self, setup: PolicyContext, counts: Counts) -> Bools:
        """For each stock, whether a fleet that this binds can land, or catch, any of it.

        It calls no kernel, so that `check` need not load numba.
        """
        terms, sea = setup.open_access().terms, setup.sea
        taken = np.zeros(len(sea.stock_of))
        for name in self.bound(setup.fleets):
            metiers = setup.economics(name, terms[name]).metiers
            counted = 1.0 if metiers.landed is None else metiers.landed
            if counts == "catch" and metiers.thrown_back is not None:
                counted = counted + metiers.thrown_back
            taken += (metiers.selectivity * counted).sum(axis=0)
        return sea.by_stock(taken) > 0

    def conflict(self, other: Policy, setup: PolicyContext) -> str | None:
        if not isinstance(other, OutputControl):
            return None
        same_fleets = self.bound(setup.fleets) == other.bound(setup.fleets)
        for mine, theirs in product(self.groups(setup.sea.stocks), other.groups(setup.sea.stocks)):
            shared = [stock for stock in mine if stock in theirs]
            if mine == theirs and same_fleets:
                return f"both set the quota of {', '.join(shared)} for the same fleets"
            if shared and "discard" in (self.over_quota, other.over_quota):
                return f"both limit {shared[0]}, so it is unclear which quota its discards escape"
        return None
