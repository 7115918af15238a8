"""Paying vessels to leave."""

from typing import Self

from pydantic import model_validator

from bionomic.agents.policies.base import Policy
from bionomic.agents.rules import BuyBack, Observation, Rules
from bionomic.base.settings import NonNegative, Positive, Share


class VesselBuyBack(Policy):
    """Retires the least profitable vessels in year `start`, and yearly up to `end` if given."""

    type: str = "buy-back"
    vessels: Positive | None = None
    """How many to retire from its fleets together."""
    share: Share | None = None
    """The share to retire, in place of `vessels`."""
    price: NonNegative = 0
    """What the state pays for each. It is reported as a subsidy."""

    @model_validator(mode="after")
    def _one_amount(self) -> Self:
        if (self.vessels is None) == (self.share is None):
            raise ValueError("give either `vessels` or `share`")
        return self

    def in_force(self, year: int) -> bool:
        return self.start <= year <= (self.start if self.end is None else self.end)

    def impose(self, rules: Rules, seen: Observation) -> None:
        fleets = self.bound(rules.terms)
        rules.buy_backs.append(BuyBack(fleets, self.vessels or 0, self.share or 0, self.price))
