"""What the policies that may close on dates share."""

from collections.abc import Iterator
from typing import Self

from pydantic import Field, model_validator

from bionomic.agents.dates import Day, Span, spans_of
from bionomic.agents.policies.base import Policy, PolicyContext
from bionomic.base.errors import Fault


class DatedPolicy(Policy):
    """A closure that may hold for the same days of each year."""

    first_day: Day | None = Field(None, alias="from")
    """The first closed day of each year, as "MM-DD". It needs `to`, and a `[calendar]`."""
    last_day: Day | None = Field(None, alias="to")
    """The last closed day. If it comes before `from`, the closure passes New Year."""

    @model_validator(mode="after")
    def _both_days(self) -> Self:
        if (self.first_day is None) != (self.last_day is None):
            raise ValueError("needs both `from` and `to`, the first and the last closed day")
        return self

    @property
    def closed_times(self) -> tuple[Span, ...]:
        """Empty if it has no dates."""
        return spans_of(self.first_day, self.last_day) if self.first_day and self.last_day else ()

    def faults(self, setup: PolicyContext) -> Iterator[Fault]:
        if self.first_day and setup.calendar is None:
            yield Fault("from", "needs a `[calendar]` table, which may be empty")
