"""Effort that stays as given."""

from typing import ClassVar

from bionomic.agents.behaviors.base import Behavior


class Fixed(Behavior):
    """The fleet keeps its `effort`, whatever it earns."""

    type: str = "fixed"
    profit_driven: ClassVar[bool] = False
