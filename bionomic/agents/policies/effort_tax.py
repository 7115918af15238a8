"""A tax on time spent fishing."""

from bionomic.agents.policies.base import Policy
from bionomic.agents.rules import Observation, Rules
from bionomic.base.settings import NonNegative


class EffortTax(Policy):
    """A tax on each unit of effort as fished."""

    type: str = "effort-tax"
    rate: NonNegative
    """Money per unit of effort and year."""

    def impose(self, rules: Rules, seen: Observation) -> None:
        for terms in self.terms(rules):
            terms.effort_tax += self.rate
