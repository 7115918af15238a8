"""What every behavior offers."""

from typing import TYPE_CHECKING, ClassVar

from bionomic.base.arrays import Floats
from bionomic.base.registry import Kind

if TYPE_CHECKING:
    from bionomic.agents.fleet import Fleet


class Behavior(Kind):
    """How a fleet decides its capacity. It sees money, never the ecosystem or the policies."""

    profit_driven: ClassVar[bool] = True
    """Whether the fleet needs a cost and a price."""
    floor: ClassVar[float] = 0.0
    """The share of its starting capacity that a métier always keeps."""

    def plan(self, fleet: "Fleet") -> None:
        """Act at the start of a year, once its rules are known."""

    def growth(self, income: Floats, outlay: Floats, dt: float) -> Floats | None:
        """The share by which capacity grows in a step of `dt` years, or None for no change.

        `income` and `outlay` are per unit of capacity and year: one entry for each métier of a
        continuous fleet, or a single one for the least profitable vessel.
        """
        return None

    @property
    def invests(self) -> bool:
        """Whether capacity follows profit step by step."""
        return type(self).growth is not Behavior.growth
