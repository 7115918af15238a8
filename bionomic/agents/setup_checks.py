"""What is wrong or doubtful between the parts of a setup, each of which is valid alone."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from bionomic.agents.calendar_checks import calendar_faults, calendar_warnings
from bionomic.agents.setup import Setup
from bionomic.base import limits, memory
from bionomic.base.arrays import Floats
from bionomic.base.errors import Fault, InputError, listed
from bionomic.ecosystem.productivity import responds


def setup_faults(setup: Setup) -> Iterator[Fault]:
    """What is wrong between parts that are each valid."""
    try:
        sea = setup.sea.refined(setup.substeps) if setup.substeps else setup.sea
    except InputError as error:
        yield from error.faults
        return
    if short := memory.shortfall(_fleet_bytes(setup)):
        advice = "use fewer fleets or targets, or a sea with fewer bins or zones"
        yield Fault("fleets", f"on a sea of this size they need {short}; {advice}")
        return
    yield from _fleet_faults(setup)
    yield from calendar_faults(setup)
    if setup.midpoint_steps and not setup.allows_midpoint_rule:
        problem = "is for a Gause or Berryman web without zones or a calendar; give `substeps`"
        yield Fault("midpoint_steps", problem)
    for name, stock in setup.stocks.items():
        if stock.productivity != 1 and not responds(sea.unzoned, name):
            problem = f"does nothing to {name}, as with a pool of detritus or an older stanza"
            yield Fault(f"stocks.{name}.productivity", problem)
        if stock.spawning_limit and "limit" in stock.model_fields_set:
            yield Fault(f"stocks.{name}", "give `limit` or `spawning_limit`, not both")
        elif stock.spawning_limit and sea.maturity is None and not setup.baseline.forecast(name):
            problem = "this ecosystem does not know which fish are mature; give `limit`"
            yield Fault(f"stocks.{name}.spawning_limit", problem)
        where = f"stocks.{name}.halving_damage"
        if stock.halving_damage and not sea.has_capacity:
            yield Fault(where, "this ecosystem has no carrying capacity to shrink")
        elif stock.halving_damage and not any(fleet.damage for fleet in setup.fleets.values()):
            yield Fault(where, "no fleet has a `damage`")
    if setup.noise and setup.noise.resample:
        yield from _below("noise", setup.noise.faults(sea.unzoned.recruitment_residuals))
    for index, policy in enumerate(setup.policies):
        yield from _below(f"policies.{index}", policy.faults(setup))
    for (i, first), (j, second) in combinations(enumerate(setup.policies), 2):
        if first.meets(second, setup.fleets):
            reason = first.conflict(second, setup) or second.conflict(first, setup)
            if reason:
                problem = f"this {second.type} contradicts the {first.type} at policies.{i}"
                yield Fault(f"policies.{j}", f"{problem}: {reason}")


def _fleet_bytes(setup: Setup) -> int:
    """Each gear keeps about ten numbers for each component, and each métier two."""
    metiers = [len(one.targets) for f in setup.fleets.values() for one in f.techniques.values()]
    numbers = 10 * len(metiers) + 2 * sum(metiers) + 3 * max(metiers, default=0)
    return 8 * numbers * len(setup.sea.stock_of)


def _fleet_faults(setup: Setup) -> Iterator[Fault]:
    for name, fleet in setup.fleets.items():
        yield from _below(f"fleets.{name}", fleet.faults(setup.sea))
    try:
        counts = setup.vessel_counts()
    except InputError as error:
        yield from error.faults
        return
    for name, fleet in setup.fleets.items():
        yield from _below(f"fleets.{name}", setup.areas(name, fleet).faults(setup.sea))
    if sum(counts.values()) > limits.VESSELS:
        problem = f"makes more than the limit of {limits.VESSELS:,} vessels; raise `size`"
        yield Fault(f"fleets.{max(counts, key=counts.__getitem__)}.vessels", problem)


def setup_warnings(setup: Setup) -> Iterator[str]:
    """What was repaired or overruled."""
    yield from setup.ecosystem.warnings()
    yield from _gear_warnings(setup)
    if setup.sea.has_ages and setup.units.mass.lower() not in ("", "t", "tonne", "tonnes"):
        yield (
            f"an age-structured sea counts in tonnes, so units.mass = {setup.units.mass!r} "
            "mislabels its results and any `price_per_kg`"
        )
    yield from calendar_warnings(setup)
    yield from setup.space.warnings() if setup.space else ()
    for policy in setup.policies:
        yield from policy.warnings(setup)
    if setup.noise and setup.noise.resample:
        yield from setup.noise.warnings(setup.sea.stocks, setup.sea.unzoned.recruitment_residuals)
    gears = [one.gear for f in setup.fleets.values() for one in f.techniques.values()]
    if gears and not any(gears) and (given := setup.ecosystem.given_gears()):
        yield (
            f"no fleet names a `gear`, so the selectivity and catchability of {listed(given)} "
            "are not used"
        )
    for name, fleet in setup.fleets.items():
        capacity = setup.first_capacity(name)
        if fleet.effort is not None and abs(capacity - fleet.effort) > 0.01 * fleet.effort:
            yield (
                f"fleets.{name}: its whole vessels have a capacity of {capacity:.4g}, "
                f"which stands in place of effort = {fleet.effort:g}"
            )
        if fleet.wear:
            yield (
                f"fleets.{name}: capital is not priced, so its rent includes the profit that "
                "must replace worn vessels; give a `vessel_price` to count that as a cost"
            )
        idles_for_free = not (fleet.fixed_cost or fleet.vessel_price)
        if idles_for_free and fleet.behavior.profit_driven and _races(setup, name):
            yield (
                f"fleets.{name}: it has no fixed cost, so idle capacity is free and a race "
                "wastes no rent. Its entry is stopped once the limit is reached. Give it a "
                "`cost` with a `fixed_share`, or a `vessel_price`"
            )
        costs = setup.registers[name].cost if name in setup.registers else None
        if fleet.accounts or costs is None:
            continue
        if not np.isclose(costs.mean(), [1, fleet.cost], rtol=0.01).any():
            yield (
                f"fleets.{name}: the register's costs average {costs.mean():.4g}, "
                f"and are scaled to average cost = {fleet.cost:g}"
            )


def _gear_warnings(setup: Setup) -> Iterator[str]:
    """On a sea whose own gears make up today's fishing."""
    sea = setup.sea
    if not (sea.balanced_with_fishing or sea.has_ages):
        return
    selectivity: dict[str | None, Floats] = {None: sea.default_gear}
    selectivity.update(sea.gears.items())
    fleets = setup.fleets.items()
    used = {name: {one.gear for one in f.techniques.values()} for name, f in fleets}
    in_use = set().union(*used.values())
    idle = [repr(name) for name, gear in sea.gears.items() if name not in in_use and gear.any()]
    if idle and None not in in_use:
        result = "the sea will leave the balance of its base year"
        result = "the stocks are fished less than today" if sea.has_ages else result
        yield (
            f"no fleet uses the gear{'s' * (len(idle) > 1)} {', '.join(idle)}. Without that "
            f"fishing, {result}"
        )
    if sea.has_ages and None in in_use and len(in_use) > 1:
        yield (
            "a fleet without a `gear` fishes with all of them, so beside fleets that name one, "
            "part of today's fishing is counted twice"
        )
    for name, gears in used.items():
        if not any(selectivity[gear].any() for gear in gears):
            yield f"fleets.{name}: it catches nothing, as the model has no catch for its gear"


def _races(setup: Setup, name: str) -> bool:
    """Whether a fleet is ever under a derby or a cap on total effort."""
    for policy in setup.policies:
        rules = setup.rules(policy.start)
        derbies = [key.fleets for key, *_ in rules.catch_limits if key.allocation == "derby"]
        if any(name in bound for bound in derbies + [cap.fleets for cap in rules.effort_caps]):
            return True
    return False


def _below(key: str, faults: Iterator[Fault]) -> Iterator[Fault]:
    return (Fault(f"{key}.{where}" if where else key, problem) for where, problem in faults)
