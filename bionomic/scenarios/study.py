"""A checked scenario, taken through the four stages to the setups of all its regimes."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from bionomic.agents.policies.control_rule import ControlRule
from bionomic.agents.setup import Setup
from bionomic.agents.setup_checks import setup_warnings
from bionomic.base import limits, memory
from bionomic.base.errors import Fault, InputError, listed, unknown
from bionomic.base.settings import parse
from bionomic.scenarios import attached, files, series, time_step
from bionomic.scenarios.accounts.today import absurdities
from bionomic.scenarios.calendar import Calendar
from bionomic.scenarios.checking import Checker
from bionomic.scenarios.keys import Document, changed, join, split, value_at
from bionomic.scenarios.outline import Outline, Regime
from bionomic.scenarios.stages import describe, draws, warnings, what_if
from bionomic.scenarios.stages.calibrate import calibrate
from bionomic.scenarios.stages.replicate import Replicate
from bionomic.scenarios.stages.scale import Values
from bionomic.scenarios.stock_status import risk_warnings
from bionomic.scenarios.timeline import Timeline


class Edits(NamedTuple):
    """What was done to the file, which its document no longer shows."""

    keys: tuple[str, ...] = ()
    """Those that were set."""
    undrawn: tuple[str, ...] = ()
    """Those that have left the draws."""


class Study:
    """Making one checks the whole document, and raises an InputError with every fault."""

    def __init__(
        self, document: Document, checker: Checker | None = None, edits: Edits | None = None
    ) -> None:
        self.document = document
        self.calendar = Calendar.of(document)
        self._checker, self._edits = checker or Checker(), edits or Edits()
        self._stepped: dict[str | None, Timeline] = {}
        self._courses: dict[str | None, what_if.Course] = {}
        self._last_draw: Replicate | None = None
        faults = self._read_outline()
        self.regimes = self.outline.regimes or {"open-access": Regime()}
        self._described = describe.Description(describe.without_outline(document), {}, [])
        try:
            self._described = describe.describe(document)
            self._calibrate()
        except InputError as error:
            faults += error.faults
        if faults:
            raise InputError([*faults, *self._faults_of_regimes(faults)])
        self._courses = self._regime_courses()
        if self.outline.calibrate == "year":  # at the step that the default takes
            self._calibrate(self.steps)
            self._courses = self._regime_courses()
        if faults := [*self._idle_factors(), *self._size_faults(), *attached.overruled(document)]:
            raise InputError(faults)
        self._check_draws()

    def _calibrate(self, steps: time_step.Steps | None = None) -> None:
        """Stage 3 with no draw, and stage 4 under no regime."""
        self._today = calibrate(self._described.document, self._checker, steps)
        self.base = self._today.setup
        """Today's setup of year 0, which stage 4 has not touched."""
        self._refuse_too_many_changes()
        course = what_if.course(self._today, self.outline, None, self._checker)
        self._courses = {None: course}

    @classmethod
    def load(
        cls,
        scenario: str | Path,
        changes: Mapping[str, Any] | None = None,
        factors: Mapping[str, float] | None = None,
    ) -> "Study":
        """From a bundled name or a path. Table files among `changes` are relative to here."""
        document = files.read_scenario(files.locate(scenario))
        document, edits = _edited(document, Edits(), changes or {})
        return cls(_scaled(document, factors or {}), edits=edits)

    def changed(
        self, changes: Mapping[str, Any], factors: Mapping[str, float] | None = None
    ) -> "Study":
        """The same with these dotted keys set in stage 1, and these factors in stage 4."""
        document, edits = _edited(self.document, self._edits, changes)
        return Study(_scaled(document, factors or {}), self._checker.fork(), edits)

    def scaled(self, factors: Mapping[str, float]) -> "Study":
        """The same with these factors under every regime, beside any that it has."""
        return self.changed({}, factors)

    def scalable(self, key: str) -> list[str]:
        """The keys that a factor on this one would multiply; none if it would be refused."""
        with suppress(InputError):
            courses = self.scaled({key: 1})._courses.values()
            own = join(*split(key))
            return list(dict.fromkeys(inner for one in courses for inner in one.scaled[own]))
        return []

    def without_draws_of(self, keys: Collection[str]) -> "Study":
        """The same, made ready for these keys to be set again and again, as a sweep does."""
        if set(keys) <= set(self._edits.keys) and not draws.among(self.document, keys):
            return self
        undrawn = draws.among(self.document, keys)
        edits = Edits((*self._edits.keys, *keys), (*self._edits.undrawn, *undrawn))
        return Study(draws.without(self.document, keys), self._checker.fork(), edits)

    def only(self, regimes: Sequence[str]) -> "Study":
        """The same with just these regimes, in this order, and with the same results."""
        if faults := [
            Fault("", unknown("regime", n, self.regimes)) for n in regimes if n not in self.regimes
        ]:
            raise InputError(faults)
        given = self.document.get("regimes", {})
        kept = {name: given.get(name, {}) for name in regimes}
        gone = [join("regimes", name) for name in given if name not in kept]
        document = draws.without(self.document, gone) | {"regimes": kept}
        if gone:  # those left out still set the step
            document = self._with_step_stated(document)
        if self.outline.scale:
            courses = [self._courses[name] for name in (None, *regimes)]
            factors = self.outline.scale.items()
            document["scale"] = {k: v for k, v in factors if any(c.scaled[k] for c in courses)}
        return Study(document, self._checker.fork(), self._edits)

    def _with_step_stated(self, document: Document) -> Document:
        """Where the document's own regimes would choose a longer one."""
        over_year = self.outline.calibrate == "year"
        alone = time_step.common_steps(self.timelines[name] for name in document["regimes"])
        if self.steps.euler == 1 if over_year else alone == self.steps:
            return document
        key = "midpoint_steps" if self.steps.by_midpoints else "substeps"
        today = self._at_step(self.base) if over_year else self.base
        shared, regimes = getattr(today, key), dict(document["regimes"])
        for name, regime in regimes.items():
            own, parts = getattr(self.timelines[name][0], key), getattr(self.history(name)[0], key)
            if parts is None or parts != own or parts != shared:
                regimes[name] = regime | {"set": regime.get("set", {}) | {key: parts or 1}}
        return changed(document, {key: shared, "regimes": regimes})

    def narrowed(self, regimes: Sequence[str] | None, changes: Mapping[str, Any]) -> "Study":
        """With just these regimes, if any are named, and with these keys set."""
        regimes = None if list(regimes or ()) == list(self.regimes) else regimes
        # The years come first, since the step may depend on them.
        years = {key: value for key, value in changes.items() if key == "years" and regimes}
        creeps = any(f.creep for one in self.timelines.values() for f in one[0].fleets.values())
        study = self.changed(years) if years and creeps else self
        study = study.only(regimes) if regimes else study
        return study.changed(changes) if changes else study

    @property
    def derived(self) -> dict[str, Any]:
        """What tables of accounts gave and what calibration found, by key."""
        return self._described.filled | self.calibrated

    @property
    def calibrated(self) -> dict[str, Any]:
        """Catchabilities and costs that were worked out from today's fishery, by key."""
        return self._today.derived

    @property
    def timelines(self) -> dict[str, Timeline]:
        """Each regime's setups, before the step is chosen."""
        return {name: self._courses[name].timeline for name in self.regimes}

    @cached_property
    def steps(self) -> time_step.Steps:
        """The least steps a year of all regimes that state none."""
        steps = time_step.common_steps(self.timelines.values())
        # Matching a year's catch may need heavier fishing than the midpoint rule's steps can take.
        return steps._replace(midpoint=None) if self.outline.calibrate == "year" else steps

    def _at_step(self, setup: Setup) -> Setup:
        return time_step.with_steps({0: setup}, self.steps)[0]

    def history(self, regime: str | None = None) -> Timeline:
        """A regime's setups through the years, or those under none, at the chosen step."""
        if regime is not None and regime not in self.regimes:
            raise InputError(unknown("regime", regime, self.regimes))
        if regime not in self._stepped:
            own, steps = self._courses[regime].timeline, self.steps
            if not any(own is other for other in self.timelines.values()):
                steps = time_step.finest(steps, time_step.common_steps([own]))
            self._stepped[regime] = time_step.with_steps(own, steps)
        return self._stepped[regime]

    def setup(self, regime: str | None = None) -> Setup:
        """The setup of year 0 under a regime, or under none."""
        return self.history(regime)[0] if regime is None else self.timeline(regime)[0]

    def timeline(self, regime: str, replicate: int = 0) -> Timeline:
        """What one run needs. Among several replicates, each takes its own row of `draws`.

        A draw is calibrated once for all regimes that are asked for in a row.
        """
        table, usual = self.outline.draws, self.history(regime)
        if table is None or self.base.replicates == 1:
            return usual
        if replicate >= len(table):
            raise InputError(f"replicate {replicate} has no row in {table.source}")
        draw, drawn = self._drawn_timeline(regime, replicate)
        needed = draw.steps_under(regime, drawn)
        return time_step.with_steps(drawn, time_step.finest(needed, self.steps))

    def _drawn_timeline(self, regime: str, replicate: int) -> tuple[Replicate, Timeline]:
        assert self.outline.draws is not None
        where = f"{self.outline.draws.source}, row {self.outline.draws.rows[replicate]}"
        try:
            draw = self._last_draw
            if draw is None or draw.number != replicate:
                self._last_draw = draw = self._draw(replicate)
        except InputError as error:
            raise InputError(Fault(where, str(fault)) for fault in error.faults) from None
        try:
            return draw, draw.timeline(regime)
        except InputError as error:
            faults = (self._in_regime(regime, fault) for fault in error.faults)
            raise InputError(Fault(where, str(fault)) for fault in faults) from None

    def _draw(self, number: int) -> Replicate:
        values, over_year = self.drawn(number), self.outline.calibrate == "year"
        steps = self.steps if over_year else None
        return Replicate.of(
            number,
            values,
            self.document,
            self._described,
            self.outline,
            self._checker.fork(),
            steps,
        )

    @cached_property
    def drawn_columns(self) -> dict[str, Any]:
        """The values of each key that `draws` replace."""
        return draws.columns(self.document)

    def drawn(self, replicate: int) -> dict[str, float]:
        """The values in a replicate's row of `draws`, by key."""
        return {key: values.item(replicate) for key, values in self.drawn_columns.items()}

    def _check_draws(self) -> None:
        """Even if a single replicate needs none of them, since they are saved with the results."""
        table = self.outline.draws
        if table is None or table is self._checker.draws:
            return
        for regime in self.regimes if self.drawn_columns and len(table) else ():
            self._drawn_timeline(regime, 0)
        self._checker.draws = table

    def __reduce__(self) -> tuple[Any, ...]:
        """It travels as its document, which holds its tables."""
        return Study, (self.document, None, self._edits)

    def other_starts(self) -> list[str]:
        """The regimes that start from another biomass than the rest."""
        own = {name: one[0] for name, one in self.timelines.items()}
        if len({id(setup.today) for setup in own.values()}) == 1:
            return []
        stepped = {name: self.history(name)[0] for name in own}
        return warnings.other_starts(stepped, self._at_step(self.base))

    def warnings(self) -> list[str]:
        """What was repaired or overruled, and what falls outside the years of the run."""
        return list(self._warnings)

    def _uncapped_starts(self) -> list[str]:
        """Today's catch is known from a fleet's `catch`, an assessment or Ecopath, and is implied
        by a `first_year`. An invented fishery has none that a rule could leap from.
        """
        from_data = self.base.sea.has_ages or self.base.ecosystem.type == "ecopath"
        knows_today = bool(from_data or self._today.catches or self.outline.first_year)
        return [
            warning
            for setups in self.timelines.values()
            for policy in setups[0].policies
            if isinstance(policy, ControlRule)
            for warning in policy.uncapped_start(setups[0], knows_today)
        ]

    @cached_property
    def _warnings(self) -> list[str]:
        document, outline, calendar = self.document, self.outline, self.calendar
        found = [*warnings.no_longer_drawn(self._edits.undrawn, document)]
        found += warnings.overruled(self._edits.keys, outline, calendar)
        found += warnings.of_changes(document, outline, self.base)
        timelines = self.timelines
        found += [warning for setups in timelines.values() for warning in setup_warnings(setups[0])]
        for name, setups in timelines.items():
            policies = [policy for setup in setups.values() for policy in setup.policies]
            events = outline.events + self.regimes[name].events
            found += calendar.warnings(policies, [event.year for event in events])
            found += time_step.too_coarse(setups)
            found += warnings.held_shares(setups, calendar)
            for event in events:
                found += setups[max(calendar.counted(event.year), 0)].ecosystem.warnings()
        found += self._uncapped_starts()
        found += warnings.unheld_days([setups[0] for setups in timelines.values()])
        found += [warning for setups in timelines.values() for warning in risk_warnings(setups[0])]
        found += warnings.idle_fleet_keys(timelines)
        found += warnings.unsold_stocks(self.base, timelines, calendar)
        found += [*self._described.warnings, *absurdities(self.base, self._today.catches)]
        today = self._at_step(self.base) if self._today.catches else self.base
        over_year = outline.calibrate == "year"
        found += warnings.of_calibration(self._described.document, self._today, today, over_year)
        if others := self.other_starts():
            found.append(
                f"{listed(others)} start{'s' * (len(others) == 1)} from another biomass than "
                "today's, so present values cannot be compared between the regimes; to keep the "
                "start, use `scale` or an event"
            )
        return list(dict.fromkeys([*found, *attached.unused_columns(document)]))

    def _read_outline(self) -> list[Fault]:
        values = {key: value for key, value in self.document.items() if key in Outline.model_fields}
        try:
            self.outline = parse(Outline, values)
        except InputError as error:
            # Keep what is sound of each regime, so that its policies' faults are listed too.
            regimes = values.get("regimes")
            sound = {
                name: Regime(policies=regime["policies"])
                for name, regime in (regimes.items() if isinstance(regimes, dict) else ())
                if isinstance(regime, dict) and isinstance(regime.get("policies"), list)
            }
            self.outline = Outline(regimes=sound)
            return error.faults
        return []

    def _regime_courses(self) -> dict[str | None, what_if.Course]:
        """Stage 4 under each regime, or an InputError with the faults of all."""
        courses, faults = dict(self._courses), []
        for name, regime in self.regimes.items():
            if not (regime.set or regime.scale or regime.policies or regime.events):
                courses[name] = courses[None]
                continue
            try:
                courses[name] = what_if.course(self._today, self.outline, name, self._checker)
            except InputError as error:
                faults += [self._in_regime(name, fault) for fault in error.faults]
        if faults:
            raise InputError(faults)
        return courses

    def _faults_of_regimes(self, shared: Collection[Fault]) -> Iterator[Fault]:
        """Those that can be told although the part that all regimes share has faults."""
        for name, regime in self.regimes.items():
            try:
                document = what_if.under(self._described.document, regime)
                first = series.changes_by_year(document).get(0, {})
                self._checker.setup(changed(document, first))
            except InputError as error:
                own = (f for f in error.faults if f not in shared and not self._is_unread_table(f))
                yield from (self._in_regime(name, fault) for fault in own)

    def _idle_factors(self) -> Iterator[Fault]:
        """Those of the whole scenario that match nothing under any regime."""
        for key in self.outline.scale:
            if not any(one.scaled[key] for one in self._courses.values()):
                setups = [one.timeline[0] for one in self._courses.values()]
                fullest = max(setups, key=lambda setup: len(setup.policies))
                of_regime = split(key)[0] == "regimes"
                why = "matches no regime's policy" if of_regime else Values(fullest).why_none(key)
                yield Fault(key, why)

    def _is_unread_table(self, fault: Fault) -> bool:
        """Whether it is of a fleet whose tables a fault kept from being turned into keys."""
        path = split(fault.where) if fault.where.startswith("fleets.") else []
        fleet = value_at(self._described.document, join(*path[:2])) if path else None
        if not isinstance(fleet, dict):
            return False
        return any(attached.tables_in([fleet.get("accounts"), fleet.get("by_month")]))

    def _in_regime(self, name: str, fault: Fault) -> Fault:
        """Name a fault by the key at which the user wrote it."""
        common = self._described.document.get("policies")
        first = len(common) if isinstance(common, list) else 0

        def renumber(match: re.Match[str]) -> str:
            index = int(match[1])
            return match[0] if index < first else f"regimes.{name}.policies.{index - first}"

        where, problem = (re.sub(r"\bpolicies\.(\d+)", renumber, text) for text in fault)
        return Fault(where if where.startswith("regimes.") else f"regimes.{name}: {where}", problem)

    def _refuse_too_many_changes(self) -> None:
        """Each such year has a setup of its own, which takes about a kilobyte for each part."""
        years = len(series.changes_by_year(self._described.document))
        parts = len(self.base.sea.stocks) + len(self.base.fleets) + 10
        if (years + len(self.outline.events)) * len(self.regimes) * parts > limits.YEARLY_VALUES:
            raise InputError(
                f"series and events change the scenario in {years + len(self.outline.events):,} "
                f"years, which is too many for its size (the limit is {limits.YEARLY_VALUES:,} "
                "years × regimes × (stocks + fleets + 10)); give values for fewer years, since "
                "each holds until the next, or keep fewer regimes in one file"
            )

    def _size_faults(self) -> Iterator[Fault]:
        base, draws = self.base, self.outline.draws
        rows = sum(setups[0].recorded_rows() for setups in self.timelines.values())
        of_fleets = base.years * base.replicates * len(self.regimes) * len(base.fleets)
        if excess := memory.too_many_rows(rows, of_fleets):
            yield Fault(
                "years",
                f"{base.years:,} years of {base.replicates:,} replicates would record {excess}; "
                "run fewer, or keep less with [record]",
            )
        if draws is not None and base.replicates > max(len(draws), 1):
            yield Fault("replicates", f"is more than the {len(draws)} rows of {draws.source}")


def _edited(document: Document, edits: Edits, changes: Mapping[str, Any]) -> tuple[Document, Edits]:
    """A key that is set leaves the draws."""
    document = describe.edited(document, changes)
    keys = list(changes)
    if "draws" in changes:  # a table that is set beside new draws is there to be drawn in
        keys = [key for key in keys if not isinstance(changes[key], Mapping | list)]
    undrawn = draws.among(document, keys)
    edits = Edits((*edits.keys, *changes), (*edits.undrawn, *undrawn))
    return draws.without(document, keys), edits


def _scaled(document: Document, factors: Mapping[str, float]) -> Document:
    if not factors:
        return document
    tables = (document.get("scale", {}), files.attach(factors, Path()))
    before, new = (parse(Outline, {"scale": table}).scale for table in tables)
    return document | {"scale": before | {key: before.get(key, 1) * new[key] for key in new}}
