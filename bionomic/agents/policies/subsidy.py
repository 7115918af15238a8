"""A payment for time spent fishing."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from bionomic.agents.policies.base import Policy
from bionomic.agents.rules import Observation, Rules
from bionomic.base.errors import Fault
from bionomic.base.settings import NonNegative

if TYPE_CHECKING:
    from bionomic.agents.setup import Setup


class Subsidy(Policy):
    """A payment for each unit of effort as fished, such as cheap fuel."""

    type: str = "subsidy"
    rate: NonNegative
    """Money per unit of effort and year (s)."""

    def impose(self, rules: Rules, seen: Observation) -> None:
        for terms in self.terms(rules):
            terms.subsidy += self.rate

    def faults(self, setup: "Setup") -> Iterator[Fault]:
        rules = setup.rules(self.start)
        for name in self.bound(setup.fleets):
            fleet, terms = setup.fleets[name], rules.terms[name]
            capped = any(name in cap.fleets for cap in rules.licenses)
            paid = terms.subsidy - terms.effort_tax
            if fleet.behavior.profit_driven and paid > 0 and paid >= fleet.cost and not capped:
                yield Fault(
                    "rate",
                    f"covers the whole cost of fleet {name!r} ({fleet.cost:g}), "
                    "which would grow without bound even in an empty sea",
                )
