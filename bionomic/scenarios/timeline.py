"""A regime's setups through the years, and what may not change among them."""

import re
from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from bionomic.agents.behaviors.nash import Nash
from bionomic.agents.setup import Setup
from bionomic.base.arrays import Floats
from bionomic.base.errors import Fault
from bionomic.ecosystem.base import Ecosystem
from bionomic.scenarios.keys import join, split
from bionomic.scenarios.outline import Outline

Timeline = dict[int, Setup]
"""The setup of year 0, and of each later year in which it changes."""

FOR_ALL_REGIMES = {
    "name",
    "years",
    "seed",
    "replicates",
    "units",
    "discount_rate",
    *Outline.model_fields,
}
_ONLY_AT_THE_START = re.compile(
    r"(start|calendar|record|substeps|midpoint_steps)\b|ecosystem\..*\b(initial|depletion)\b|fleets\..*\.vessels\.(count|size|register)\b"
    r"|space\.(zones|ports)\b|fleets\.[^.]*\.port\b"
)


def in_force(setups: Timeline, year: int) -> Setup:
    """The setup that holds in a year."""
    return setups[max(start for start in setups if start <= year)]


def fixed_keys(keys: Iterable[str], year: int) -> Iterator[Fault]:
    """Those that no event or series may change in this year."""
    for key in keys:
        if split(key)[:1] == ["regimes"]:
            own = join(*split(key)[2:]) or "its key"
            yield Fault(key, f"cannot be set from here; set {own} in that regime's own `events`")
        elif set(split(key)[:1]) & FOR_ALL_REGIMES or (year and _ONLY_AT_THE_START.match(key)):
            yield Fault(key, "cannot change during a run")


def refitted(before: Setup, after: Setup) -> Setup:
    """Fleets fit their gears to the sea when their own settings change. So where the sea's gears
    or weights have changed, they are given new copies of those settings.
    """
    if before.ecosystem is after.ecosystem:
        return after
    old, new = (_fitted_to(one.ecosystem.sea) for one in (before, after))
    if len(old) == len(new) and all(map(partial(np.array_equal, equal_nan=True), old, new)):
        return after
    fleets = {name: fleet.model_copy() for name, fleet in after.fleets.items()}
    return after.model_copy(update={"fleets": fleets})


def _fitted_to(sea: Ecosystem) -> list[Floats]:
    arrays = (sea.default_gear, sea.mass, *sea.gears.values(), *sea.landed.values())
    return [array for array in arrays if array is not None]


def restructured(before: Setup, after: Setup, begun: bool) -> Iterator[Fault]:
    """A run can take new values, but not a new shape."""
    if before is after:
        return
    old_map, new_map = before.space, after.space
    if old_map is not new_map and not (old_map and new_map and old_map.same_map(new_map)):
        yield Fault("space", "its zones and ports cannot change during a run")
        return
    old, new = before.sea.unzoned, after.sea.unzoned
    same_sizes = old.mass is None or new.mass is None or old.mass.tolist() == new.mass.tolist()
    same_sizes |= new.has_ages  # weights at age may change
    if (type(old), old.stocks, old.state.shape, old.dt) != (
        type(new),
        new.stocks,
        new.state.shape,
        new.dt,
    ) or not same_sizes:
        yield Fault(
            "ecosystem", "its type, stocks, size grid and time step cannot change during a run"
        )
    if list(before.fleets) != list(after.fleets):
        yield Fault("fleets", "cannot come or go during a run")
        return
    for name, fleet in after.fleets.items():
        was = before.fleets[name]
        if fleet is was:
            continue
        shapes = [[len(one.targets) for one in f.techniques.values()] for f in (was, fleet)]
        if shapes[0] != shapes[1] or (fleet.vessels is None) != (was.vessels is None):
            yield Fault(
                f"fleets.{name}", "its métiers and kind of vessels cannot change during a run"
            )
        chooses = fleet.behavior.invests or isinstance(fleet.behavior, Nash)
        if begun and chooses and fleet.effort != was.effort:
            problem = f"is chosen by the {fleet.behavior.type!r} behavior once the run has begun"
            yield Fault(f"fleets.{name}.effort", problem)
