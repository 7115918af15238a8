"""A limit on the number of vessels."""

from typing import ClassVar

from bionomic.agents.policies.base import Policy
from bionomic.agents.rules import Cap, Observation, Rules
from bionomic.base.settings import NonNegative


class LicenseLimit(Policy):
    """A limit on the vessels of its fleets together. If there are more, the least profitable go."""

    type: str = "license-limit"
    limit: NonNegative
    """Vessels. A continuous fleet counts its capacity."""

    exclusive: ClassVar[bool] = True

    def impose(self, rules: Rules, seen: Observation) -> None:
        rules.licenses.append(Cap(self.bound(rules.terms), self.limit))
