"""What is recorded only where fish have a size or an age: catch and effort by those."""

from typing import TYPE_CHECKING, Any, cast

import numpy as np

from bionomic.agents.fleets.fleet import Fleet
from bionomic.agents.setup import Setup
from bionomic.base.arrays import Columns, Floats
from bionomic.base.block import ColumnBuffer, Labels
from bionomic.base.jit import kernel
from bionomic.ecosystem.base import Ecosystem

if TYPE_CHECKING:
    from bionomic.ecosystem.ages.sea import AgeStructuredSea


class SizeLog:
    """Means are kept for every year, and the tables by size from year `first` on."""

    _table = "sizes"

    def __init__(self, setup: Setup, sea: Ecosystem, first: float) -> None:
        self._sea, self._first = sea, first
        mass = sea.unzoned.mass
        assert mass is not None
        self._mass = mass
        self._per_fish = np.nan_to_num([1 / mass, np.log(mass) / mass])  # NaN has no size
        self._is_large = (mass >= setup.record.large_fish).astype(float)
        self._large_biomass: list[Floats] = []
        self.mean_target: list[float] = []
        """In ln grams, by year and fleet."""
        self.mean_size: list[float] = []
        """Of the fish caught, likewise."""
        self._buffer = ColumnBuffer(2, int(max(setup.years - first, 0)) * len(mass))
        self._targeted: list[tuple[int, str, Floats, Floats]] = []

    def open_year(self, sea: Ecosystem) -> None:
        self._biomass = sea.over_zones(sea.biomass(sea.state)).copy()
        self._large_biomass.append(sea.unzoned.by_stock(self._biomass * self._is_large))

    def close_year(self, year: int, catch: Floats) -> None:
        if year >= self._first:
            self._buffer.append(self._biomass, catch)

    def note(self, year: int, fleet: Fleet) -> None:
        targets, effort = fleet.economics.metiers.target, fleet.metier_effort
        caught = self._sea.over_zones(fleet.caught)
        size, target, aims = _means(caught, self._per_fish, effort, targets)
        self.mean_size.append(size)
        self.mean_target.append(target)
        if aims and year >= self._first:
            if aims < len(targets):  # a fleet's other gears may have no target
                targets, effort = targets[aimed := ~np.isnan(targets)], effort[aimed]
            self._targeted.append((year, fleet.name, targets, effort))

    def stock_columns(self) -> Columns:
        """What it adds to the table of stocks."""
        return {"large_biomass": np.ravel(self._large_biomass)}

    def tables(self) -> dict[str, Columns]:
        tables = {self._table: self._sizes()} if self._buffer.rows else {}
        return tables | ({"targets": self._targets()} if self._targeted else {})

    def _sizes(self) -> dict[str, Any]:
        sea, (biomass, catch) = self._sea.unzoned, self._buffer.filled
        years = self._buffer.rows // len(sea.stock_of)
        return {
            "year": (int(self._first) + np.arange(years)).repeat(len(self._mass)),
            "stock": Labels(sea.stocks * years, np.diff(sea.bounds).tolist() * years),
            "mass": np.tile(self._mass, years),
            "biomass": biomass,
            "catch": catch,
        }

    def _targets(self) -> dict[str, Any]:
        years, fleets, targets, efforts = zip(*self._targeted, strict=True)
        sizes = [len(own) for own in targets]
        return {
            "year": np.repeat(years, sizes),
            "fleet": Labels(fleets, sizes),
            "target": np.concatenate(targets),
            "effort": np.concatenate(efforts),
        }


class AgeLog(SizeLog):
    """Also gives each year's true spawners and Fbar."""

    _table = "ages"

    def __init__(self, setup: Setup, sea: Ecosystem, first: float) -> None:
        super().__init__(setup, sea, first)
        self._numbers: list[Floats] = []
        self._mortality: list[Floats] = []
        self._spawners: list[Floats] = []
        self._fbar: list[Floats] = []

    def open_year(self, sea: Ecosystem) -> None:
        super().open_year(sea)
        self._local = cast("AgeStructuredSea", sea.unzoned)
        self._running, self._opening = sea, sea.state

    def close_year(self, year: int, catch: Floats) -> None:
        """Spawners are known only now, since they depend on the whole year's F."""
        super().close_year(year, catch)
        local, state = self._local, self._running.unzoned_state(self._running.state)
        mortality = local.year_mortality(state)
        self._spawners.append(local.past_spawners(state))
        self._fbar.append(local.by_stock(mortality * local.fbar_weights))
        if year >= self._first:
            self._numbers.append(local.numbers(self._running.unzoned_state(self._opening)))
            self._mortality.append(mortality)

    def stock_columns(self) -> Columns:
        own = {"spawning_biomass": np.ravel(self._spawners), "fbar": np.ravel(self._fbar)}
        return own | super().stock_columns()

    def _sizes(self) -> dict[str, Any]:
        """Stocks without ages are left out."""
        sea, years = self._local, len(self._numbers)
        assert sea.ages is not None
        by_size = super()._sizes()
        table = {
            "year": by_size["year"],
            "stock": np.tile(np.array(sea.stocks, object)[sea.stock_of], years),
            "age": np.tile(np.nan_to_num(sea.ages).astype(int), years),
            "sex": np.tile(sea.sexes, years),
            "mass": by_size["mass"],
            "numbers": np.concatenate(self._numbers),
            "biomass": by_size["biomass"],
            "catch": by_size["catch"],
            "fishing_mortality": np.concatenate(self._mortality),
        }
        aged = np.tile(~np.isnan(sea.ages), years)
        return {name: column[aged] for name, column in table.items()}


@kernel
def _means(
    caught: Floats, per_fish: Floats, effort: Floats, targets: Floats
) -> tuple[float, float, int]:
    """The mean size caught and the mean target, or NaN; and how many métiers have a target."""
    fish = sizes = density = aimed = 0.0
    for c in range(len(caught)):
        fish += per_fish[0, c] * caught[c]
        sizes += per_fish[1, c] * caught[c]
    aims = 0
    for m in range(len(targets)):
        if not np.isnan(targets[m]):
            aims, weight = aims + 1, effort[m] * np.exp(-targets[m])  # the paper's V / e^ξ
            density += weight
            aimed += weight * targets[m]
    return sizes / fish if fish > 0 else np.nan, aimed / density if density > 0 else np.nan, aims
