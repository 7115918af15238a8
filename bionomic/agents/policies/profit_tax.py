"""A tax on profit."""

from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from bionomic.agents.policies.base import Policy
from bionomic.agents.rules import Observation, Rules

if TYPE_CHECKING:
    from bionomic.agents.setup import Setup


class ProfitTax(Policy):
    """A share of each owner's profit. It slows entry, and does not move the break-even point."""

    type: str = "profit-tax"
    rate: Annotated[float, Field(ge=0, lt=1)]
    """The share taken. Losses earn no refund."""

    def impose(self, rules: Rules, seen: Observation) -> None:
        for terms in self.terms(rules):
            terms.profit_tax = self.rate

    def conflict(self, other: Policy, setup: "Setup") -> str | None:
        return "both set the tax on a fleet's profit" if isinstance(other, ProfitTax) else None
