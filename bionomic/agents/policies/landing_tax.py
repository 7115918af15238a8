"""A tax on what is landed."""

from typing import ClassVar

from bionomic.agents.policies.base import Policy
from bionomic.agents.rules import Observation, Rules
from bionomic.base.settings import PerStock, by_stock


class LandingTax(Policy):
    """A tax on each unit of catch landed."""

    type: str = "landing-tax"
    rate: PerStock
    """Money per unit of mass, for all stocks or by stock."""

    breakable: ClassVar[bool] = True

    def impose(self, rules: Rules, seen: Observation) -> None:
        for terms in self.terms(rules):
            terms.landing_tax += by_stock(self.rate, rules.stocks)
