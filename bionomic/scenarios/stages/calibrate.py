"""Stage 3: catchability and cost from what people know of today's fishery."""

from collections.abc import Callable, Collection
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from bionomic.agents.economics.baseline import first_year
from bionomic.agents.economics.in_season import MonthlyFactors
from bionomic.agents.setup import Catchability, Setup
from bionomic.base.arrays import Bools, Floats
from bionomic.base.errors import Fault, InputError, listed
from bionomic.scenarios import series, time_step
from bionomic.scenarios.checking import Checker
from bionomic.scenarios.keys import Document, changed, join, value_at
from bionomic.scenarios.stages import todays_fishing
from bionomic.scenarios.stages.start import Start

Changes = dict[str, Any]

_TOLERANCE = 1e-10
_MOST_ROUNDS = 1000
_MOST_CATCHABILITY = 1000
"""As a multiple of that which gives the catch at the very start."""


class Today(NamedTuple):
    """One draw's fishery, calibrated."""

    document: Document
    """With `catchability` and `cost` in place of what they were derived from."""
    start: Start
    derived: Changes
    catches: dict[str, Catchability]
    """Each `catch` that was matched."""

    @property
    def setup(self) -> Setup:
        """That of year 0, under no regime."""
        return self.start.setup


def calibrate(document: Document, checker: Checker, steps: time_step.Steps | None = None) -> Today:
    """Match the rates at the start of year 0; or with `steps` a year, that year's totals."""
    sizes = _unit_sizes(document)
    document = changed(document, sizes)
    first = changed(document, series.changes_by_year(document).get(0, {}))
    setup, derived = checker.setup(first), Changes()
    catches = {name: f.catch for name, f in setup.fleets.items() if f.catch is not None}
    rules: list[Callable[[Setup], Changes]] = [
        partial(_base_year_catchabilities, unit_sizes=sizes),
        partial(_catchabilities, over_year=steps is not None),
        partial(_costs, over_year=steps is not None),
    ]
    for rule in rules:
        if changes := rule(time_step.with_steps({0: setup}, steps)[0] if steps else setup):
            has_series, document = first is not document, changed(document, changes)
            first = changed(first, changes) if has_series else document
            derived |= {key: value for key, value in changes.items() if value is not None}
            setup = checker.setup(first)
    return Today(document, Start(setup), derived, catches)


def amount(value: float) -> str:
    """A catch in a sentence."""
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def _unit_sizes(document: Document) -> Changes:
    """On Ecopath a bare count of vessels is enough, since the base year says what they catch."""
    fleets = document.get("fleets")
    if value_at(document, "ecosystem.type") != "ecopath" or not isinstance(fleets, dict):
        return {}
    changes: Changes = {}
    for name, fleet in fleets.items():
        vessels = fleet.get("vessels") if isinstance(fleet, dict) else None
        counted = isinstance(vessels, dict) and "count" in vessels and "size" not in vessels
        if counted and not fleet.keys() & {"accounts", "effort", "catchability"}:
            changes[join("fleets", name, "vessels", "size")] = 1
    return changes


def _base_year_catchabilities(setup: Setup, unit_sizes: Collection[str]) -> Changes:
    """Where effort 1 is a base year, vessels that are only counted make that year between them."""
    changes: Changes = {}
    for name, fleet in setup.fleets.items() if setup.sea.balanced_with_fishing else ():
        if not fleet.vessels or fleet.model_fields_set & {"effort", "catch", "catchability"}:
            continue
        if fleet.vessels.size and join("fleets", name, "vessels", "size") not in unit_sizes:
            continue
        season = fleet.accounts.season if fleet.accounts else 1
        effort = setup.first_capacity(name) * season * setup.first_skill(name)
        for metier, technique in fleet.techniques.items():
            if technique.catchability is None:
                _refuse_shared_gear(setup, name, technique.gear)
                alike = sum(one.gear == technique.gear for one in fleet.techniques.values())
                key = join("fleets", name, *["metiers", metier] * bool(metier), "catchability")
                changes[key] = len(fleet.techniques) / alike / effort
    return changes


def _refuse_shared_gear(setup: Setup, name: str, gear: str | None) -> None:
    """A fleet that names no gear uses them all."""
    others = [
        repr(other)
        for other, fleet in setup.fleets.items()
        if other != name
        and any(None in (gear, one.gear) or gear == one.gear for one in fleet.techniques.values())
    ]
    if others:
        problem = (
            f"shares its gear with {listed(others)}, so its part of the base year is not known; "
            "give its `catch` or `catchability`, or without `accounts` its `effort`"
        )
        raise InputError([Fault(join("fleets", name), problem)])


class _Catches:
    """The fleets' `catch` entries in one list: a stock's, or under "" the sum of all."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        given = {name: f.catch for name, f in setup.fleets.items() if f.catch is not None}
        entries = {
            (name, stock): amount
            for name, catch in given.items()
            for stock, amount in (catch.items() if isinstance(catch, dict) else [("", catch)])
        }
        self.entries, self.wanted = list(entries), np.array(list(entries.values()))

    def by_fleet(self, catchabilities: Floats) -> dict[str, Catchability]:
        tables: dict[str, dict[str, float]] = {}
        for (name, stock), value in zip(self.entries, catchabilities.tolist(), strict=True):
            tables.setdefault(name, {})[stock] = value
        return {name: table.get("", table) for name, table in tables.items()}

    def taken(self, catchabilities: Floats, measure: Callable[..., list[Floats]]) -> Floats:
        setup, stocks = self._setup, self._setup.sea.stocks
        fleets = setup.todays_deployments(self.by_fleet(catchabilities))
        catch = dict(zip(setup.fleets, measure(setup, fleets, setup.first_state), strict=True))
        return np.array(
            [
                catch[name][stocks.index(stock)] if stock else catch[name].sum()
                for name, stock in self.entries
            ]
        )

    def refusal(self, which: Bools, problem: Callable[[int], str]) -> InputError:
        """With a fault for each of these entries, by its place in the list."""
        places = np.flatnonzero(which).tolist()
        keys = (join("fleets", self.entries[n][0], "catch") for n in places)
        return InputError(map(Fault, keys, map(problem, places)))


def _catchabilities(setup: Setup, over_year: bool) -> Changes:
    """Changes that replace each `catch` by the catchability that gives it."""
    if all(fleet.catch is None for fleet in setup.fleets.values()):
        return {}
    if setup.start is not None:
        problem = "cannot stand beside a fleet's `catch`, which is today's at a known stock"
        raise InputError([Fault("start", problem)])
    catches, at_start = _Catches(Start(setup).setup), todays_fishing.catch_rates_at_start
    per_unit = catches.taken(np.ones(len(catches.wanted)), at_start)
    if not per_unit.all():
        problem = "needs `effort` above 0, and fish within reach in year 0"
        raise catches.refusal(per_unit == 0, lambda _: problem)
    found = catches.wanted / per_unit
    if over_year or setup.sea.has_ages:  # with ages, only a whole year has a rate of catch
        found = _matched(catches, todays_fishing.first_catches, found, 0.01)
    elif setup.space:  # a stock that is easier to catch draws the fleet to its zones
        found = _matched(catches, at_start, found, 1.0)
    changes: Changes = {}
    for name, catchability in catches.by_fleet(found).items():
        changes[join("fleets", name, "catch")] = None
        changes[join("fleets", name, "catchability")] = catchability
    return changes


def _matched(
    catches: _Catches, measure: Callable[..., list[Floats]], guess: Floats, first_share: float
) -> Floats:
    """The catchabilities that give the wanted catches, starting from a share of `guess`.

    Each round multiplies them by wanted over taken. Catch per unit of catchability falls as
    that rises, so rounds from below climb to the least answer and never pass it. Where fleets
    change their grounds and the rounds swing, they take shorter steps.
    """
    found, wanted = guess * first_share, catches.wanted
    stride, last, most = 1.0, np.zeros(len(wanted)), np.zeros(len(wanted))
    for _ in range(_MOST_ROUNDS):
        taken = catches.taken(found, measure)
        most = np.fmax(most, taken)
        gap = np.log(np.where(wanted > 0, wanted / np.fmax(taken, 1e-6 * wanted + 1e-300), 1))
        if np.abs(gap).max() < _TOLERANCE:
            return found
        if gap @ last < -0.5 * (last @ last):
            stride /= 2
        found, last = found * np.exp(stride * gap), gap
        if (found > _MOST_CATCHABILITY * guess).any():
            break

    def problem(n: int) -> str:
        if most[n] >= wanted[n]:
            return "cannot be matched beside the other catches of today; give `catchability`"
        stock = catches.entries[n][1]
        return (
            f"no catchability takes {amount(wanted[n])}{f' of {stock}' * bool(stock)} in the first "
            f"year; the most is about {amount(most[n])}"
        )

    raise catches.refusal(np.abs(gap) >= 0.5 * np.abs(gap).max(), problem)


def _costs(setup: Setup, over_year: bool) -> Changes:
    """Changes that give `cost` from `cost_ratio`, or else from the register's mean."""
    changes: Changes = {}
    for name, register in setup.registers.items():
        given = setup.fleets[name].model_fields_set
        if register.cost is not None and not given & {"cost", "accounts"}:
            changes[join("fleets", name, "cost")] = float(register.cost.mean())
    if not any(fleet.cost_ratio for fleet in setup.fleets.values()):
        return changes
    fleets, state = setup.todays_deployments(), Start(setup).setup.first_state
    if over_year or setup.sea.has_ages:
        steps = list(first_year(setup, fleets, state))
    else:
        steps = [setup.fishery().outcome(fleets, state)]
    for index, (name, fleet) in enumerate(setup.fleets.items()):
        if not fleet.cost_ratio:
            continue
        shares, books = (
            fleets[index].economics.metiers.shared(1),
            (s.accounts(index) for s in steps),
        )
        left = [shares @ (fleet.cost_ratio * rows["revenue"] - rows["cost"]) for rows in books]
        months = MonthlyFactors.of(fleet, setup.sea.stocks)
        # The share of `cost` that is due in a year with this weather and these running costs.
        due = 1 - (1 - fleet.fixed_share) * (1 - float(np.mean(months.cost * months.weather)))
        if (cost := float(np.mean(left)) / (due or 1.0)) <= 0:
            problem = (
                "gives no cost: the fleet earns nothing in year 0, or `unit_cost` takes it all"
            )
            raise InputError([Fault(join("fleets", name, "cost_ratio"), problem)])
        changes |= {join("fleets", name, "cost_ratio"): None, join("fleets", name, "cost"): cost}
    return changes
