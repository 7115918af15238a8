"""How many steps a year a sea and its fleets need.

Only an explicit step, as of a food web or of entry, can be too long. The rates that limit it are
estimated from the settings alone, so that the choice costs no run, and no slack limit or seed can
move it.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import compress
from typing import NamedTuple

import numpy as np

from bionomic.agents.economics.capacity import CapacityRows
from bionomic.agents.economics.earnings import CAPITAL, FIXED, INCOME, Earnings, TimeAtSea
from bionomic.agents.economics.fleet_economics import FleetEconomics
from bionomic.agents.economics.stocks import Stocks
from bionomic.agents.setup import STEPS_WITH_SPACE, Setup
from bionomic.agents.uncertainty import lognormal
from bionomic.base.arrays import Floats
from bionomic.base.settings import by_stock

# The largest rate × dt of each kind at which Euler's step stays accurate.
_GROWTH = 1.0
_FISHING = 0.8
_ENTRY = 0.5
_ENTRY_ON_AGES = 0.55
_LOST_DAMPING = 0.4
"""The share of a cycle's damping that Euler's step may take away."""
LAY_UP_STEPS = 12
_LOWEST_TENTH = -1.28  # of a standard normal
_MOST_STEPS = 360
_DEPLETIONS = np.geomspace(1, 0.02, 200)


class Need(NamedTuple):
    least: float
    """Fewer steps a year than this are too few."""
    cause: str
    by_midpoints: float = 0
    """The steps a year in which the midpoint rule is as accurate as Euler's is in `steps`."""

    @classmethod
    def of_the_sea(cls, least: float, cause: str) -> "Need":
        """One that comes from how stocks change within a step, which the midpoint rule follows."""
        return cls(least, cause, 2 * least)

    @property
    def midpoint_steps(self) -> int:
        return min(max(math.ceil(self.by_midpoints), 2), self.steps)

    @property
    def steps(self) -> int:
        """Enough for accuracy, once the yearly step will not do."""
        wanted = min(3 * self.least, _MOST_STEPS) if self.least > 1 else 1
        return next((n for n in (1, 6, 12) if n >= wanted), 12 * math.ceil(wanted / 12))


def need_of(setups: Iterable[Setup]) -> Need:
    """The greatest need of these setups, which follow each other in a run."""
    needs = [Need(0, "")]
    seen: set[object] = set()
    thinnest: Floats | None = None
    for setup in setups:
        if thinnest is None and setup.sea.unzoned.growth_rates is not None:
            fullest = setup.sea.over_zones(setup.sea.biomass(setup.first_state))
            thinnest = fullest.copy()
        if setup.space:  # what crowding adds to fishing is solved implicitly
            setup = setup.model_copy(update={"space": None})
            if setup.sea.growth_rates is not None:
                needs.append(Need(STEPS_WITH_SPACE / 3, "the movement between zones"))
        if setup.sea.has_ages and not setup.calendar:
            needs += _of_entry_on_ages(setup)
        if thinnest is not None:
            sea = (id(setup.ecosystem), repr(setup.noise), setup.productivity.tobytes())
            # Under a calendar a step is at most a month and takes any fishing, and entry is yearly.
            needs += () if setup.calendar else _of_fleets(setup, sea, seen, thinnest)
            needs += _of_sea(setup) if sea not in seen else ()
            seen.add(sea)
            needs += _of_overshoot(setup, fullest)
            fullest = setup.sea.biomass(setup.sea.unfished)
    return max(needs)._replace(by_midpoints=max(need.by_midpoints for need in needs))


def _of_entry_on_ages(setup: Setup) -> Iterator[Need]:
    """Their step is exact, but fleets that answer last year's profit too strongly keep swinging."""
    for name, fleet in setup.fleets.items():
        if fleet.behavior.profit_driven and (cost := setup.full_cost(name)) > 0:
            outlay, incomes = np.array([cost]), cost * np.array([[0.9], [1.1]])
            rates = [fleet.behavior.respond(own, outlay, own, 1.0) for own in incomes]
            if all(rate is not None for rate in rates):
                response = 10 * math.sqrt(abs(float(np.prod(np.array(rates)))))
                yield Need(response / _ENTRY_ON_AGES, f"the entry and exit of {name!r}")


def _good_year(setup: Setup) -> Floats:
    """Productivity two standard deviations up."""
    if setup.noise is None:
        return setup.productivity
    return setup.productivity * lognormal(2.0, tuple(by_stock(setup.noise.cv, setup.sea.stocks)))


def _of_sea(setup: Setup) -> Iterator[Need]:
    sea = setup.sea
    assert sea.growth_rates is not None
    fastest = sea.growth_rates * np.maximum(_good_year(setup), 1)
    yield Need.of_the_sea(fastest.max() / _GROWTH, f"the growth of {sea.stocks[fastest.argmax()]}")
    if 1 < len(sea.state) <= 200:
        modes = sea.unfished_eigenvalues
        lost = modes.imag**2 / np.maximum(np.abs(modes.real), 0.05 * np.abs(modes.imag) + 1e-300)
        yield Need.of_the_sea(lost.max(initial=0) / 2 / _LOST_DAMPING, "the swings between species")


def _of_overshoot(setup: Setup, biomass: Floats) -> Iterator[Need]:
    """Damage or an event may leave this biomass far above its capacity. It then falls quickly."""
    sea, stocks = setup.sea, Stocks(setup.sea.stocks, setup.stocks)
    assert sea.growth_rates is not None
    capacity = sea.biomass(np.maximum(sea.unfished, sea.state))  # those of `growth_rates`
    if stocks.fragile:
        damage = sum(one.economics.damage(one.effort.sum()) for one in setup.deployments())
        capacity = capacity * stocks.habitat(damage)
    excess = np.divide(biomass, capacity, out=0 * capacity, where=capacity > 0) - 1
    falling = sea.growth_rates * np.maximum(excess, 0)
    least, cause = falling.max() / _GROWTH, f"the fall of {sea.stocks[falling.argmax()]}"
    yield Need(least, f"{cause} to its capacity", 10 * least)


def _of_fleets(setup: Setup, sea: object, seen: set[object], thinnest: Floats) -> Iterator[Need]:
    """Under each set of taxes and subsidies that the policies bring.

    `thinnest` is the least biomass that the run may have come to, which each set lowers in turn.
    """
    years = {0, *(policy.start for policy in setup.policies)}
    years |= {policy.end + 1 for policy in setup.policies if policy.end is not None}
    fleets = (sea, *map(id, setup.fleets.values()), repr(setup.stocks))
    for year in sorted(years):
        terms = setup.rules(year).terms
        for one in terms.values():  # limits never shorten the step needed
            one.season, one.expected_fine = 1.0, np.inf
        key = (fleets, thinnest.tobytes(), *(tuple(one.fingerprint()) for one in terms.values()))
        if key in seen:
            continue
        seen.add(key)
        fishing, laying_up, met = np.zeros(len(setup.sea.stock_of)), [], thinnest.copy()
        for name, fleet in setup.fleets.items():
            power = max((1 + fleet.creep) ** min(setup.years, 300), 1)
            economics = setup.economics(name, terms[name])
            start = setup.first_capacity(name) * (1 if fleet.behavior.profit_driven else power)
            fishing += start * economics.metiers.selectivity.mean(axis=0)
            if fleet.behavior.profit_driven:
                yield from _of_profit(setup, economics._replace(power=power), thinnest)
            if fleet.behavior.profit_driven and len(economics.metiers.target) > 1:
                yield Need(0, "", _MOST_STEPS)  # moves between métiers gain nothing by midpoints
            if fleet.lays_up:
                laying_up.append(economics)
        yield Need.of_the_sea(fishing.max(initial=0) / _FISHING, "the fleets' fishing mortality")
        fished_down = _fished_down(setup, fishing)
        np.minimum(thinnest, fished_down, out=thinnest)
        for economics in laying_up:
            safety = 1 if economics.settings.behavior.profit_driven else 0.8
            if _lays_up_at(setup, economics, np.minimum(met, safety * fished_down)):
                yield Need(LAY_UP_STEPS / 3, f"the lay-up of fleet {economics.name!r}")


def _fished_down(setup: Setup, fishing: Floats) -> Floats:
    """The biomass at which logistic stocks would rest under this fishing mortality."""
    sea = setup.sea
    assert sea.growth_rates is not None
    left = np.maximum(1 - fishing / np.maximum(sea.growth_rates, 1e-9), 0)
    return sea.biomass(sea.unfished) * left


def _lays_up_at(setup: Setup, economics: FleetEconomics, biomass: Floats) -> bool:
    """Whether a tenth of a fleet would wait in port for the stocks to recover from this biomass.

    A yearly step would keep it there all year, though a few months may do.
    """
    sea, vessels = setup.sea, economics.settings.vessels
    spread = math.hypot(vessels.cost_cv, vessels.skill_cv) if vessels else 0.0
    full, thin = (
        economics.earnings(economics.yields(own), np.ones(len(sea.stocks)), 0.0).margin
        for own in (sea.biomass(sea.unfished), biomass * lognormal(_LOWEST_TENTH, spread))
    )
    return bool(((full > 0) & (thin < 0)).any())


def _of_profit(setup: Setup, economics: FleetEconomics, thinnest: Floats) -> Iterator[Need]:
    """Each métier is judged at the depletion where it would break even on a logistic stock.
    `thinnest` is lowered to that.
    """
    sea, name, behavior = setup.sea, economics.name, economics.settings.behavior
    assert sea.growth_rates is not None
    biomass = np.maximum(sea.biomass(sea.unfished), sea.biomass(sea.state))
    earnings = economics.earnings(economics.yields(biomass), np.ones(len(sea.stocks)), 0.0)
    metiers, unfished = len(earnings.table), sea.by_stock(biomass)
    rows, full = CapacityRows.average(1.0, metiers), np.ones(metiers)
    economics.book(rows, earnings, TimeAtSea(full, full, full), 1.0)
    for m in np.flatnonzero((earnings.table[:, INCOME] > 0) & (earnings.revenue > 0)).tolist():
        income, outlay = rows["income"][m], max(rows["outlay"][m], 0.0)
        weight = earnings.sales[m] / earnings.revenue[m]
        growth, good = weight @ sea.growth_rates, weight @ (sea.growth_rates * _good_year(setup))
        depletion, elasticity = _break_even(setup, earnings, m, unfished, outlay / income)
        caught = economics.metiers.selectivity[m] > 0
        np.minimum(thinnest, depletion * biomass, out=thinnest, where=caught)
        fishing = max(good - growth * depletion, 0)
        selectivity = sea.by_stock(economics.metiers.selectivity[m])
        heaviest = fishing * selectivity.max() / (weight @ selectivity)
        yield Need.of_the_sea(heaviest / _FISHING, f"the fishing of {name!r}")
        # Growth a year at 10% less and more than break-even, and in the unfished sea.
        level = np.array([0.9 * outlay, 1.1 * outlay, max(outlay / depletion, income)])
        revenue = level * earnings.revenue[m] / income
        cases = zip(level[:, None], revenue[:, None], strict=True)
        rates = [behavior.respond(own, np.array([outlay]), gross, 1.0) for own, gross in cases]
        if all(rate is not None for rate in rates):
            falling, rising, at_first = (abs(float(np.ravel(rate)[0])) for rate in rates)  # type: ignore
            # A cycle spends half its time on either side of break-even.
            lost = 10 * math.sqrt(falling * rising) * fishing / max(growth * depletion, 1e-9)
            direct = 10 * max(falling, rising) / min(elasticity, 1) / _GROWTH - 1e-9
            cause, least = f"the entry and exit of {name!r}", max(direct, at_first / _ENTRY)
            # The midpoint rule loses half as much damping in a step of the same length.
            yield Need(lost / _LOST_DAMPING, cause, lost / _LOST_DAMPING)
            yield Need(least, cause, 3 * least)  # under either rule, fleets change between steps
        standing = earnings.table[m, FIXED] + earnings.table[m, CAPITAL]
        overshoots = standing < good * (1 - depletion / 2) * (outlay - standing)
        # A step in port must not lift the stock from the lay-up point past break-even.
        if economics.settings.lays_up and overshoots:
            yield Need(LAY_UP_STEPS / 3, f"the lay-up of fleet {name!r}")


def _break_even(
    setup: Setup, earnings: Earnings, m: int, unfished: Floats, cost_ratio: float
) -> tuple[float, float]:
    """The depletion at which profit first ends, and the least elasticity of demand."""
    weight = earnings.sales[m] / earnings.revenue[m]
    sold = (setup.stocks.get(name) for name in compress(setup.sea.stocks, weight > 0))
    demands = [stock.demand for stock in sold if stock and stock.demand]
    if not demands:
        return float(min(max(cost_ratio, _DEPLETIONS[-1]), 1)), np.inf
    stocks = Stocks(setup.sea.stocks, setup.stocks)
    for depletion in _DEPLETIONS:
        landings = setup.sea.growth_rates * unfished * depletion * (1 - depletion)
        if depletion * (weight @ stocks.price_factors(landings)) <= cost_ratio:
            break
    return float(depletion), min(demand.elasticity for demand in demands)
