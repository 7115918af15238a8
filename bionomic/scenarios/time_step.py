"""The time step of a scenario, which is chosen once for all its regimes."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from bionomic.agents.setup import Setup
from bionomic.agents.time_step import Need, need_of
from bionomic.scenarios.timeline import Timeline


class Steps(NamedTuple):
    """The least steps a year."""

    euler: int
    """By the sea's own rule, which for a web is Euler's."""
    midpoint: int | None
    """By the midpoint rule; None if some regime cannot take it, since all must step alike."""

    @property
    def by_midpoints(self) -> bool:
        """The papers' yearly step stays where it will do."""
        return self.midpoint is not None and self.euler > 1

    @property
    def in_a_run(self) -> int:
        return self.midpoint if self.midpoint and self.by_midpoints else self.euler


YEARLY = Steps(1, 1)


def finest(*all_steps: Steps) -> Steps:
    """Enough for each of these."""
    euler, midpoint = zip(YEARLY, *all_steps, strict=True)
    return Steps(max(euler), None if None in midpoint else max(midpoint))


def is_stated(timeline: Timeline) -> bool:
    return "steps_per_year" in timeline[0].ecosystem.model_fields_set


def steps_of(setup: Setup) -> int:
    """Those that a run takes in a year."""
    return setup.sea.steps_per_year * setup.run_substeps


def common_steps(timelines: Iterable[Timeline]) -> Steps:
    """For those of these regimes that state no `steps_per_year`."""
    return finest(*map(_steps_for, timelines))


def _steps_for(timeline: Timeline) -> Steps:
    if is_stated(timeline):
        return Steps(1, None)
    need, setup = need_of(timeline.values()), timeline[0]
    free = setup.allows_midpoint_rule and (setup.midpoint_steps or not setup.substeps)
    return Steps(need.steps, need.midpoint_steps if free else None)


def with_steps(timeline: Timeline, steps: Steps) -> Timeline:
    """The same with at least these steps, unless it states its own."""
    setup, update = timeline[0], {}
    if is_stated(timeline) or not setup.ecosystem.sea.refinable:
        return timeline
    if (parts := math.ceil(steps.euler / setup.sea.steps_per_year)) > setup.substep_count:
        update["substeps"] = parts
    stated = setup.midpoint_steps or 0
    if (steps.by_midpoints or stated) and steps.in_a_run > stated:
        update["midpoint_steps"] = steps.in_a_run
    if not update:
        return timeline
    return {year: setup.model_copy(update=update) for year, setup in timeline.items()}


def too_coarse(timeline: Timeline) -> Iterator[str]:
    """A warning if the step that a regime states will not do."""
    steps = steps_of(timeline[0])
    need = need_of(timeline.values()) if is_stated(timeline) else Need(0, "")
    if need.least > steps:
        yield (
            f"ecosystem.steps_per_year = {timeline[0].sea.steps_per_year} is too coarse for "
            f"{need.cause}, so swings and extinctions may come from the step alone; "
            f"remove it, or give {max(need.steps, math.ceil(need.least))}"
        )
