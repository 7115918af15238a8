"""Two regimes played year by year, with no user interface.

Every change is written into the scenario, so that the scenario as played is simply this one.
"""

import io
import math
import tempfile
import threading
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from bionomic.agents.setup import Setup
from bionomic.analysis.show.dashboard.economic_sliders import economic_sliders, effort_sliders
from bionomic.analysis.show.dashboard.regime_run import RegimeRun, first_replicate
from bionomic.analysis.show.dashboard.sliders import NEVER, Slider, SliderBasis, sliders
from bionomic.analysis.show.dashboard.words import counts_vessels, size_unit, stock_labels
from bionomic.analysis.show.figures.style import color
from bionomic.base.errors import BionomicError, InputError
from bionomic.base.table import Table
from bionomic.ecosystem.ecopath.database import Database
from bionomic.scenarios.calendar import Calendar
from bionomic.scenarios.files import write_scenario
from bionomic.scenarios.keys import Document
from bionomic.scenarios.study import Study
from bionomic.scenarios.timeline import in_force


class RegimePair:
    """A run for each side of the page, both with the random numbers of the first replicate."""

    def __init__(self, study: Study, regimes: Sequence[str] | None = None) -> None:
        """`regimes` may name one twice. Default: the first two, or the only one on both sides."""
        names = list(study.regimes)
        left, right = regimes or (names * 2)[:2]
        twin = right
        while left == right and twin in names:
            twin += "-2"
        places = names.index(left), names.index(right) if twin == right else len(names)
        self.colors = [color(place) for place in places]
        """Each side's, which its regime has in the report too."""
        study = first_replicate(study).only(list(dict.fromkeys([left, right])))
        given = study.document["regimes"]
        both = {left: given[left], twin: given[right]}
        self.study = self.unchanged = study.changed({"regimes": both, "dashboard": None})
        self.sides = [RegimeRun(name, self.study.timeline(name)) for name in both]
        self.fleets = tuple(dict.fromkeys(name for side in self.sides for name in side.fleets))
        """Those of either side."""
        self.stocks = tuple(stock_labels(study.base).values())
        """As the page calls them."""
        self.in_vessels = all(counts_vessels(side.coming) for side in self.sides)
        """Whether the size of every fleet is a number of vessels."""
        units = dict.fromkeys(size_unit(side.coming) for side in self.sides)
        self.size_unit = " or ".join(units)
        self.year, self.years = 0, study.base.years
        self.calendar = Calendar.of(study.document)
        self._basis = [
            SliderBasis(side.coming, side.first_catch, side.first_price) for side in self.sides
        ]
        with_days = any(fleet.accounts for fleet in study.base.fleets.values())
        self.full_time = "usable days" if with_days else "the year"
        """What a vessel's time at sea is a share of."""
        self.replayed = False
        """Whether a change has made it play its past again."""
        self.failure = ""
        """Why the run cannot go on."""
        self.moves: list[tuple[int, int]] = []
        """The side and year of each change."""
        self.lock = threading.RLock()
        """Hold it to read the sides while another thread may be playing."""
        self._closed = False
        self._warned: tuple[Study | None, list[str]] = None, []

    @property
    def running(self) -> bool:
        return self.year < self.years and not self.failure and not self._closed

    def sliders(self, index: int) -> list[Slider]:
        """One side's: those of its policies and efforts, then prices and costs."""
        return self._sliders(index, self.sides[index].coming)

    def _sliders(self, index: int, setup: Setup) -> list[Slider]:
        side, basis = self.sides[index], self._basis[index]
        basis = basis._replace(catch=max([basis.catch, *side.history.flows["catch"]]))
        planned = in_force(self.unchanged.timeline(side.name), self.year)
        return [
            *sliders(setup, self.year, basis, self.calendar),
            *effort_sliders(setup, planned),
            *economic_sliders(setup, planned),
        ]

    def warnings(self) -> list[str]:
        """Those of the scenario as played, and of its runs."""
        if self._warned[0] is not self.study:
            # A lifted limit is one that starts too late to act.
            found = [one for one in self.study.warnings() if self.calendar.name(NEVER) not in one]
            self._warned = self.study, found
        warned = ((text, side) for side in self.sides for text in side.model.recorder.warnings)
        runs = (f"{text} (under {side.name})" for text, side in warned)
        return [*self._warned[1], *runs]

    def close(self) -> None:
        self._closed = True

    def step(self) -> None:
        """Play one year on both sides."""
        with self.lock:
            if not self.running:
                return
            for side in self.sides:
                try:
                    side.step()
                except BionomicError as error:
                    why = f"{side.name} stopped in year {self.year}: {error}"
                    self.failure = self.calendar.reworded(why)
                    return
            self.year += 1

    def move(self, index: int, slider: Slider, value: float | None) -> None:
        """Change a slider of one side from the coming year on. An InputError changes nothing."""
        with self.lock:
            if value == slider.value:
                return
            changes = slider.changes(value, self.year)
            if slider.adds:
                self.add(index, {"type": slider.adds, slider.key: value})
            else:
                self._change(index, changes)

    def add(self, index: int, policy: Document) -> None:
        """Bring a policy in on one side from the coming year on."""
        with self.lock:
            # The event is needed too: a model takes up a new setup only in the year of one.
            place = f"policies.{len(self.sides[index].coming.policies)}"
            numbers = {f"{place}.{key}": policy[key] for key in ("rate", "limit") if key in policy}
            changes = {f"{place}.start": self.year, **numbers}
            self._change(index, changes, [policy | {"start": self.year}])

    def drawn_reserves(self, index: int) -> list[int]:
        """The places of those in force that the scenario itself does not have."""
        policies, own = self.sides[index].coming.policies, len(self._basis[index].first.policies)
        drawn = (n for n in range(own, len(policies)) if policies[n].type == "reserve")
        return [n for n in drawn if policies[n].start != NEVER]

    def lift_reserves(self, index: int) -> None:
        with self.lock:
            if drawn := self.drawn_reserves(index):
                self._change(index, {f"policies.{n}.start": NEVER for n in drawn})

    def _change(self, index: int, changes: Document, policies: Sequence[Document] = ()) -> None:
        if not self.running:
            raise InputError("the run is over; reset it to try another rule")
        name = self.sides[index].name
        study = self._with_event(name, changes, policies)
        if study.outline.scale or study.regimes[name].scale:
            study = self._with_event(name, self._unscaled(index, study, changes), policies)
        timeline = study.timeline(name)
        old, new = self.sides[index].coming, in_force(timeline, self.year)
        if (new.policies, new.fleets) == (old.policies, old.fleets):
            raise InputError("this scenario's own `set` or events overrule that change")
        if new.run_substeps != old.run_substeps or not self.year:
            self.sides = [self._replay(study, side.name) for side in self.sides]
            self.replayed |= self.year > 0
        else:
            self.sides[index].follow(timeline)
        self.study = study
        self.moves.append((index, self.year))

    def _unscaled(self, index: int, tried: Study, changes: Document) -> Document:
        """`scale` multiplies what an event sets, but a slider stands for the value in force."""
        held: dict[str, float] = {}
        setup = in_force(tried.timeline(self.sides[index].name), self.year)
        for slider in self._sliders(index, setup):
            held.update(slider.held or {slider.key: slider.value or 0.0})
        return changes | {
            key: changes[key] ** 2 / got
            for key, got in held.items()
            if key in changes and got and not math.isclose(got, changes[key])
        }

    def _replay(self, study: Study, name: str) -> RegimeRun:
        """A side from its start, since a run has one time step throughout."""
        side = RegimeRun(name, study.timeline(name))
        for _ in range(self.year):
            side.step()
        return side

    def _with_event(self, name: str, changes: Document, policies: Sequence[Document]) -> Study:
        """With further policies in a side's regime, and these changes as an event of this year."""
        regime = self.study.document["regimes"][name]
        if policies:
            regime = regime | {"policies": [*regime.get("policies", []), *policies]}
        events, own = list(regime.get("events", [])), len(self.unchanged.regimes[name].events)
        if len(events) > own and events[-1]["year"] == self.year:
            changes = events.pop()["set"] | changes
        regime = regime | {"events": [*events, {"year": self.year, "set": changes}]}
        return self.study.changed({"regimes": self.study.document["regimes"] | {name: regime}})

    @property
    def suffix(self) -> str:
        """That of the file which `download` gives."""
        return ".zip" if _has_tables(self.study.document) else ".toml"

    def download(self) -> bytes:
        """The scenario as played so far: its TOML, or where it has tables a zip of its folder."""
        with self.lock:
            document = self.study.document | {"years": self.year or self.years}
        with tempfile.TemporaryDirectory() as scratch:
            files = write_scenario(document, Path(scratch) / "scenario.toml")
            if len(files) == 1:
                return files[0].read_bytes()
            data = io.BytesIO()
            with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
                for file in files:
                    archive.write(file, file.relative_to(scratch))
            return data.getvalue()


def _has_tables(node: Any) -> bool:
    if isinstance(node, dict | list):
        return any(map(_has_tables, node.values() if isinstance(node, dict) else node))
    return isinstance(node, Table | Database)
