"""Follows a run through its years and steps, and keeps each log that applies."""

import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from bionomic.agents.economics.earnings import DISCARDS, SALES
from bionomic.agents.economics.stocks import Stocks
from bionomic.agents.fleets.fleet import Fleet
from bionomic.agents.fleets.vessel_fleet import VesselFleet
from bionomic.agents.recording.catch_log import CatchLog
from bionomic.agents.recording.season_log import SeasonLog
from bionomic.agents.recording.size_log import AgeLog, SizeLog
from bionomic.agents.recording.vessel_log import VesselLog
from bionomic.agents.recording.vessel_sample import VesselSample
from bionomic.agents.recording.year_log import YearLog
from bionomic.agents.recording.zone_log import ZoneLog
from bionomic.agents.regulation.chokes import UseByFleet, fleet_quota_table
from bionomic.agents.regulation.fishing import StepResult
from bionomic.agents.regulation.office import QuotaOffice
from bionomic.agents.setup import AUTO_ROWS, Setup
from bionomic.base import memory
from bionomic.base.arrays import Columns, Floats
from bionomic.base.errors import BionomicError, Fault, InputError
from bionomic.ecosystem.base import TOO_HEAVY, Ecosystem

_THINNED = 0.1


class Recorder:
    def __init__(
        self, setup: Setup, replicate: int, sea: Ecosystem, fleets: Sequence[Fleet]
    ) -> None:
        self._sea, self._fleets, self._year = sea, fleets, 0
        self.warnings: dict[str, int] = {}
        """Each text, with the year in which it first arose."""
        self.vessel_sample: VesselSample | None = None
        self.fleet_catches: list[Floats] | None = None
        """Each year's, indexed by fleet, then catch or discards, then stock."""

        def first_year(table: Literal["vessels", "sizes", "zones"]) -> float:
            kept = setup.detailed_years(table, replicate)
            return setup.years - kept if kept else math.inf

        self._setup, self._vessels_from = setup, first_year("vessels")
        self._vessel_fleets = [fleet for fleet in fleets if isinstance(fleet, VesselFleet)]
        vessels = sum(fleet.count for fleet in self._vessel_fleets)
        rows = int(1.1 * vessels * max(setup.years - self._vessels_from, 0))
        self._vessels = VesselLog(rows, sea.mass is not None, bool(setup.registers))
        self._sizes: SizeLog | None = None
        if sea.mass is not None:
            self._sizes = (AgeLog if sea.has_ages else SizeLog)(setup, sea, first_year("sizes"))
        self.zones = ZoneLog(sea.zoned, fleets, first_year("zones")) if sea.zoned else None
        names = [fleet.name for fleet in fleets]
        self.years = YearLog(sea.unzoned, names, self._sizes)
        self._catches = CatchLog(sea, names) if names and len(sea.stocks) > 1 else None
        self._fleet_quota: list[tuple[int, UseByFleet]] = []
        self._nothing = np.zeros(len(sea.stocks))
        self._users_sea = sea.unzoned.has_users_step
        self._fragile = sea.growth_rates is not None and not (sea.guarded or setup.calendar)
        self.seasons = SeasonLog(sea, setup.calendar.first_month) if setup.calendar else None

    def keep_details(self, most_vessels: int, quota: QuotaOffice) -> None:
        """Before the first year: keep `fleet_catches`, and `vessel_sample` in place of the table
        of vessels, for a reader who follows the run as it goes.
        """
        self.fleet_catches, self._vessels_from = [], math.inf
        if self._vessel_fleets:
            self.vessel_sample = VesselSample(most_vessels)
            self.vessel_sample.note(-1, self._fleets, quota)

    def warn(self, text: str, year: int | None = None) -> None:
        """Add a warning to the run's results. One that recurs keeps its first year."""
        self.warnings.setdefault(text, self._year if year is None else year)

    def open_year(
        self, year: int, sea: Ecosystem, stocks: Stocks, measures: Floats, quota: QuotaOffice
    ) -> None:
        self._year, self._measures = year, measures
        self._value = stocks.nonmarket_value(measures[0]) if stocks.valued else self._nothing
        self._catch: Any = None
        self._surplus = self._nothing
        self._counts = [fleet.count for fleet in self._fleets]
        self._ashore = _shares_ashore(self._fleets, quota)
        if self._sizes:
            self._sizes.open_year(sea)
        if self.zones:
            self.zones.open_year(year, sea)
        if self.seasons:
            self.seasons.open_year()

    def note_step(self, result: StepResult, sea: Ecosystem, stocks: Stocks) -> None:
        """After the fleets have landed."""
        catch = result.harvest.catch
        self._catch = catch if self._catch is None else self._catch + catch
        if self._users_sea:
            self._watch_users_sea(sea, catch)
        if self.zones:
            self.zones.note_step(sea.dt)
        if stocks.demands and self._fleets:
            booked = sum(f.last_booking.by_stock for f in self._fleets if f.last_booking)
            landings = (sea.by_stock(catch) - booked[DISCARDS]) / sea.dt  # type: ignore
            if result.surplus is None:
                surplus = stocks.consumer_surplus(landings, booked[SALES])  # type: ignore
            else:
                surplus = result.surplus * booked[SALES]  # type: ignore
            self._surplus = self._surplus + surplus
        if self._fragile and max(result.harvest.mortality.tolist()) * sea.dt >= TOO_HEAVY:
            self.warn(
                f"fishing took over {TOO_HEAVY:.0%} of a stock in one step, so its collapse may "
                "come from the step alone; remove ecosystem.steps_per_year, or raise it"
            )

    def note_date(self, date: float, result: StepResult, quota: QuotaOffice) -> None:
        """After `note_step`, for a step that started at this time of the year."""
        assert self.seasons is not None
        self.seasons.note_step(date, result, quota)
        sea, harvest = self._sea, result.harvest
        if not sea.unzoned.thins_within_step:
            taken = sea.by_stock(harvest.catch) > _THINNED * sea.by_stock(harvest.exploitable)
            for k in np.flatnonzero(taken).tolist():
                self.warn(
                    f"one step took over {_THINNED:.0%} of {sea.stocks[k]}, so the length of its "
                    "season may rest on the step; check with more `substeps`"
                )

    def _watch_users_sea(self, sea: Ecosystem, catch: Floats) -> None:
        source = f"{type(sea.unzoned).__name__}.step"
        for what, values in (("biomass", sea.biomass(sea.state)), ("catch", catch)):
            if len(bad := np.flatnonzero(~np.isfinite(values))):
                found = f"{sea.stocks[sea.stock_of[bad[0]]]} a {what} of {values[bad[0]]}"
                raise BionomicError(f"{source} gave {found} in year {self._year}")
            if values.min() < -1e-9 * values.max(initial=0):
                stock = sea.stocks[sea.stock_of[values.argmin()]]
                self.warn(f"{source} gave {stock} a negative {what}, so the results are not sound")

    def close_year(self, observed: list[float], quota: QuotaOffice) -> None:
        """Keep what the fleets' books say of the year, beside the `observed` biomass."""
        year, fleets, catch = self._year, self._fleets, self._sea.over_zones(self._catch)
        by_stock = self._sea.unzoned.by_stock(catch)
        self.years.stocks.append((self._measures, by_stock, self._value, self._surplus))
        if self._sizes:
            self._sizes.close_year(year, catch)
        if self.zones:
            self.zones.close_year(self._catch)
        if self._vessel_fleets and year >= self._vessels_from:
            self._watch_vessel_rows()
        for vessels in self._vessel_fleets if year >= self._vessels_from else ():
            self._vessels.note(year, vessels, quota)
        if self.vessel_sample:
            self.vessel_sample.note(year, fleets, quota)
        if self.fleet_catches is not None:
            catches = [(self._sea.by_stock(fleet.caught), fleet.discards) for fleet in fleets]
            self.fleet_catches.append(np.array(catches))
        for n, fleet in enumerate(fleets):
            self.years.note_fleet(fleet, self._counts[n])
            if self._catches:
                self._catches.note(fleet)
            if self._sizes:
                self._sizes.note(year, fleet)
        self.years.note_quota(year, quota, observed, self._ashore)
        if quota.by_fleet:
            quota.by_fleet.close()
            self._fleet_quota.append((year, quota.by_fleet))

    def _watch_vessel_rows(self) -> None:
        """A fleet that grows takes its record beyond what was foreseen."""
        setup = self._setup
        rows = self._vessels.rows + sum(int(fleet.count) for fleet in self._vessel_fleets)
        may_shorten = setup.record.vessels == "auto" and self._vessels_from < setup.years - 1
        if may_shorten and rows * setup.replicates > 2 * AUTO_ROWS:
            self._vessels = VesselLog(0, self._sea.mass is not None, bool(setup.registers))
            self._vessels_from = setup.years - 1
            self.warn(
                "the fleet grew so large that the table of vessels keeps only the last year; "
                'set record.vessels = "yearly" to keep all'
            )
        elif excess := memory.too_many_rows(rows):
            problem = (
                f"by year {self._year} the table of vessels has {excess}; set it to "
                '"last", or raise vessels.size so that fewer vessels make up the fleet'
            )
            raise InputError([Fault("record.vessels", problem)])

    def tables(self) -> dict[str, Columns]:
        """The years run so far. Tables that do not apply are left out."""
        if not len(self.years):
            return {}
        tables = self.years.tables()
        if self._catches:
            tables |= self._catches.tables()
        if self._sizes:
            tables |= self._sizes.tables()
        if self.zones:
            tables["fleets"]["closed_area"] = np.array(self.zones.closed_area, float)
            tables |= self.zones.tables()
        if self._vessels.parts:
            tables["vessels"] = self._vessels.table()
        if quota := self.years.quota_table():
            tables["quota"] = quota | (self.seasons.quota_columns() if self.seasons else {})
        if self.seasons:
            tables |= self.seasons.tables()
        if self._fleet_quota:
            tables["fleet_quota"] = fleet_quota_table(self._fleet_quota)
        if warnings := self.warnings:
            years, texts = np.array([*warnings.values()]), np.array([*warnings], object)
            tables["warnings"] = {"year": years, "text": texts}
        return tables


def _shares_ashore(fleets: Sequence[Fleet], quota: QuotaOffice) -> list[float]:
    """For each quota, if any is traded, the part of its owners' shares whose holders have left."""
    parts = []
    for book in quota.books if len(quota.limits.traded) else ():
        part = 0.0
        for fleet in fleets:
            if share := book.fleet_shares.get(fleet.name):
                if fleet.discrete:
                    part += share - np.add.reduce(book.held_by(fleet))
                else:
                    part += share * fleet.share_ashore(book)
        parts.append(part if part > 1e-12 else 0.0)  # not rounding
    return parts
