"""A part of the year with no fishing."""

from typing import Annotated, ClassVar

from pydantic import Field

from bionomic.agents.policies.base import Policy
from bionomic.agents.rules import Observation, Rules


class ClosedSeason(Policy):
    """Closes part of each year. The closure is spread evenly over the year's steps."""

    type: str = "closed-season"
    months: Annotated[float, Field(ge=0, le=12)]
    """Months closed."""

    exclusive: ClassVar[bool] = True
    breakable: ClassVar[bool] = True

    def impose(self, rules: Rules, seen: Observation) -> None:
        for terms in self.terms(rules):
            terms.season = min(terms.season, 1 - self.months / 12)
