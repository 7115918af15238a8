"""One replicate's way through the stages. What its regimes share is worked out once."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from bionomic.base.settings import parse
from bionomic.scenarios.checking import Checker
from bionomic.scenarios.keys import Document, changed, split
from bionomic.scenarios.outline import Outline, Regime
from bionomic.scenarios.stages import describe, what_if
from bionomic.scenarios.stages.calibrate import Today, calibrate
from bionomic.scenarios.time_step import Steps, common_steps, finest
from bionomic.scenarios.timeline import Timeline


@dataclass
class Replicate:
    """A row of `draws`, calibrated."""

    number: int
    today: Today
    outline: Outline
    checker: Checker

    @classmethod
    def of(
        cls,
        number: int,
        values: Mapping[str, float],
        document: Document,
        described: describe.Description,
        outline: Outline,
        checker: Checker,
        steps: Steps | None,
    ) -> "Replicate":
        """Only the parts that its `values` change are read and parsed anew.

        With `steps`, the first year's totals are matched, in at least so many steps.
        """
        parts = {split(key)[0] for key in values}
        if own := parts & Outline.model_fields.keys():
            drawn = describe.edited(document, values)
            read = parse(Outline, {key: drawn[key] for key in own})
            outline = outline.model_copy(update={key: getattr(read, key) for key in own})
        if own or ("fleets" in parts and described.filled):  # a price may change what accounts say
            plain = describe.describe(describe.edited(document, values)).document
        else:
            plain = changed(described.document, values)
        today = calibrate(plain, checker)
        if steps:
            today = calibrate(plain, checker, finest(steps, common_steps([{0: today.setup}])))
        return cls(number, today, outline, checker)

    def timeline(self, regime: str | None) -> Timeline:
        return what_if.course(self.today, self.outline, regime, self.checker).timeline

    def steps_under(self, regime: str, timeline: Timeline) -> Steps:
        """The steps a year that this draw needs. The scenario's own step has allowed for the
        policies, so regimes that differ in nothing else need not be judged one by one.
        """
        own = self.outline.regimes.get(regime, Regime())
        if own.scale or own.events or own.set.keys() - {"substeps", "midpoint_steps"}:
            return common_steps([timeline])
        return self._shared_steps

    @cached_property
    def _shared_steps(self) -> Steps:
        return common_steps([self.timeline(None)])
