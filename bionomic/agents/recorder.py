"""Records a run year by year, and lays the record out as tidy columns."""

import math
from collections import defaultdict
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from bionomic.agents.size_log import SizeLog
from bionomic.agents.units import ACCOUNTS
from bionomic.agents.vessel_fleet import VesselFleet
from bionomic.agents.vessel_log import VesselLog
from bionomic.base.arrays import Columns, Floats
from bionomic.base.errors import BionomicError

if TYPE_CHECKING:
    from bionomic.agents.model import FisheryModel
    from bionomic.agents.rules import CatchLimit

_FIRST_ACCOUNTS = ("effort", "catch", "revenue", "cost", "rent", "tax", "profit")


class Recorder:
    """Keeps raw numbers during the run, and leaves all arithmetic on them to `tables`."""

    def __init__(self, model: "FisheryModel") -> None:
        self._model = model
        self._log: defaultdict[str, list[Any]] = defaultdict(list)
        self._vessels_from = self._first_year("vessels")
        vessels = sum(fleet.count for fleet in model.fleets if isinstance(fleet, VesselFleet))
        years = max(model.setup.years - self._vessels_from, 0)
        self._vessels = VesselLog(model, int(1.1 * vessels * years))
        self._sizes = None if model.sea.mass is None else SizeLog(model, self._first_year("sizes"))

    def _first_year(self, table: Literal["vessels", "sizes"]) -> float:
        kept = self._model.setup.detailed_years(table, self._model.replicate)
        return self._model.setup.years - kept if kept else math.inf

    def open_year(self, stocks: Floats) -> None:
        model, sea, log = self._model, self._model.sea, self._log
        self.catch = np.zeros(len(sea.stock_of))
        """What the sea has lost of each component this year."""
        self.surplus = np.zeros(len(sea.stocks))
        log["stocks"].append(stocks)
        log["value"].append(model.stocks.nonmarket_value(stocks[0]))
        for fleet in model.fleets:
            fleet.open_books()
            log["vessels"].append(fleet.count)
        if self._sizes:
            self._sizes.open_year()

    def close_year(self) -> None:
        model, log = self._model, self._log
        log["catch"].append(model.sea.by_stock(self.catch))
        log["surplus"].append(self.surplus)
        if self._sizes:
            self._sizes.close_year(self.catch)
        for fleet in model.fleets:
            if model.year >= self._vessels_from and isinstance(fleet, VesselFleet):
                self._vessels.note(fleet)
            fleet.close_books()
            log["fleets"].append(fleet.last_year)
            log["discards"].append(fleet.discards)
            log["sales"].append(fleet.sales)
            if self._sizes:
                self._sizes.note(fleet)
            if not math.isfinite(fleet.last_year["profit"]):
                raise BionomicError(f"fleet {fleet.name!r} grew without bound in year {model.year}")
        for limit in model.quota.limits:
            log["quota"].append(self._quota_row(limit))

    def _quota_row(self, limit: "CatchLimit") -> dict[str, Any]:
        book, seen = self._model.quota.books[limit.key], self._model.regulator.seen
        return {
            "year": self._model.year,
            "stock": " + ".join(limit.key.stocks),
            "fleets": " + ".join(limit.key.fleets),
            "allocation": limit.key.allocation,
            "observed": sum(seen.biomass[stock] for stock in limit.key.stocks),
            "limit": float(limit.amount),
            "used": book.used,
            "lease_price": book.mean_price,
            "expected_price": book.expected_price,
            "auction_revenue": book.paid * limit.auctioned,
            "gini": book.gini(),
        }

    def tables(self) -> dict[str, Columns]:
        """The years run so far. Tables that do not apply are left out."""
        if not self._log["catch"]:
            return {}
        tables = {"stocks": self._stock_table(), "fleets": self._fleet_table()}
        tables["prices"] = self._price_table(tables["stocks"])
        if self._sizes:
            tables |= self._sizes.tables()
        if self._vessels:
            tables["vessels"] = self._vessels.table()
        if rows := self._log["quota"]:
            tables["quota"] = {name: np.array([row[name] for row in rows]) for name in rows[0]}
        return tables

    def _index(self, key: str, names: Any) -> Columns:
        years = len(self._log["catch"])
        return {
            "year": np.arange(years).repeat(len(names)),
            key: np.tile(np.array(names, object), years),
        }

    def _over_fleets(self, entry: str) -> Floats:
        """A by-stock entry summed over the fleets, for each year and stock."""
        shape = (len(self._log["catch"]), len(self._model.fleets), len(self._model.sea.stocks))
        return np.reshape(self._log[entry], shape).sum(axis=1).ravel()

    def _stock_table(self) -> Columns:
        sea, log = self._model.sea, self._log
        measures = np.array(log["stocks"])
        table = self._index("stock", sea.stocks)
        table.update(biomass=measures[:, 0].ravel(), catch=np.ravel(log["catch"]))
        table.update(discards=self._over_fleets("discards"), nonmarket_value=np.ravel(log["value"]))
        if sea.maturity is not None:
            table["spawning_biomass"] = measures[:, 1].ravel()
        if self._sizes:
            table["large_biomass"] = np.ravel(self._sizes.large_biomass)
        return table

    def _price_table(self, stocks: Columns) -> Columns:
        table = self._index("stock", self._model.sea.stocks)
        table.update(
            landings=stocks["catch"] - stocks["discards"], sales=self._over_fleets("sales")
        )
        table["price"] = _ratio(table["sales"], table["landings"])
        table["consumer_surplus"] = np.ravel(self._log["surplus"])
        return table

    def _fleet_table(self) -> Columns:
        log = self._log
        table = self._index("fleet", [fleet.name for fleet in self._model.fleets])
        table["vessels"] = np.array(log["vessels"], dtype=float)
        for name in dict.fromkeys((*_FIRST_ACCOUNTS, *ACCOUNTS, "damage")):
            table[name] = np.array([year[name] for year in log["fleets"]], dtype=float)
            if name == _FIRST_ACCOUNTS[-1] and self._sizes:
                table["target"] = np.array(self._sizes.mean_target)
                table["mean_size"] = np.array(self._sizes.mean_size)
        table["capacity"] = table.pop("capacity_years")
        table["season"] = _ratio(table["effort"], table["capacity"])
        return table


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.full(len(top), np.nan), where=bottom > 0)
