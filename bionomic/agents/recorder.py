"""Records a run year by year, and lays the record out as tidy columns."""

from collections import defaultdict
from typing import TYPE_CHECKING, Any

import numpy as np

from bionomic.agents import unit_kernels
from bionomic.agents.units import ACCOUNTS, Rows
from bionomic.agents.vessel_fleet import VesselFleet
from bionomic.base.arrays import Floats
from bionomic.base.errors import BionomicError

if TYPE_CHECKING:
    from bionomic.agents.fleet import Fleet
    from bionomic.agents.model import FisheryModel

Columns = dict[str, np.ndarray]


class Recorder:
    """Keeps raw numbers during the run, and leaves all arithmetic on them to `tables`."""

    def __init__(self, model: "FisheryModel") -> None:
        self._model = model
        setup, sea = model.setup, model.sea
        self._log: defaultdict[str, list[Any]] = defaultdict(list)
        self._parts: defaultdict[str, list[dict[str, Any]]] = defaultdict(list)
        self._vessels_from = self._first_year(setup.detailed_years("vessels", model.replicate))
        self._sizes_from = self._first_year(setup.detailed_years("sizes", model.replicate))
        if sea.mass is not None:
            self._per_fish = np.array([1 / sea.mass, np.log(sea.mass) / sea.mass])
            self._large = (sea.mass >= setup.record.large_fish).astype(float)

    def _first_year(self, years_kept: int) -> float:
        return self._model.setup.years - years_kept if years_kept else np.inf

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
        if sea.mass is not None:
            biomass = sea.biomass(sea.state)
            log["large"].append(sea.by_stock(biomass * self._large))
            if model.year >= self._sizes_from:
                log["sizes"].append(biomass.copy())

    def close_year(self) -> None:
        model, sea, log = self._model, self._model.sea, self._log
        log["catch"].append(sea.by_stock(self.catch))
        log["surplus"].append(self.surplus)
        if sea.mass is not None and model.year >= self._sizes_from:
            log["size_catch"].append(self.catch)
        for fleet in model.fleets:
            if isinstance(fleet, VesselFleet) and model.year >= self._vessels_from:
                self._note_vessels(fleet)
            fleet.close_books()
            log["fleets"].append(fleet.last_year)
            log["discards"].append(fleet.discards)
            log["sales"].append(fleet.sales)
            if sea.mass is not None:
                self._note_sizes(fleet)
            if not np.isfinite(fleet.last_year["profit"]):
                raise BionomicError(f"fleet {fleet.name!r} grew without bound in year {model.year}")
        for limit in model.quota.limits:
            book, seen = model.quota.books[limit.key], model.regulator.seen
            self._parts["quota"].append(
                {
                    "year": [model.year],
                    "stock": [" + ".join(limit.key.stocks)],
                    "fleets": [" + ".join(limit.key.fleets)],
                    "allocation": [limit.key.allocation],
                    "observed": [sum(seen.biomass[stock] for stock in limit.key.stocks)],
                    "limit": [float(limit.amount)],
                    "used": [book.used],
                    "lease_price": [book.mean_price],
                    "expected_price": [book.expected_price],
                    "auction_revenue": [book.paid * limit.auctioned],
                    "gini": [book.gini()],
                }
            )

    def _note_sizes(self, fleet: "Fleet") -> None:
        targets, effort = fleet.business.metiers.target, fleet.metier_effort
        self._log["fish"].append(self._per_fish @ fleet.caught)
        if not any(gear.aims for gear in fleet.business.gears):
            self._log["target"].append(np.nan)
            return
        aimed = targets == targets
        targets, effort = targets[aimed], effort[aimed]
        density = effort * np.exp(-targets)  # the paper weights targets by V / e^ξ
        total = density.sum()
        self._log["target"].append(density @ targets / total if total > 0 else np.nan)
        if self._model.year >= self._sizes_from:
            self._parts["targets"].append(
                {"year": self._model.year, "fleet": fleet.name, "target": targets, "effort": effort}
            )

    def _note_vessels(self, fleet: VesselFleet) -> None:
        self._note_rows(fleet, fleet.units.rows, left=False)
        for rows in fleet.departed:
            self._note_rows(fleet, rows, left=True)

    def _note_rows(self, fleet: VesselFleet, rows: Rows, left: bool) -> None:
        (number, metier), values = unit_kernels.year_of(rows)
        part: dict[str, Any] = {"year": self._model.year, "fleet": fleet.name, "vessel": number}
        part.update(zip(unit_kernels.YEAR_OF, values, strict=True))
        part["left"] = np.full(len(number), left)
        part["quota_share"] = self._model.quota.mean_share(fleet.name, part["vessel"])
        if self._model.sea.mass is not None:
            part["target"] = fleet.business.metiers.target.take(metier, mode="clip")
        if self._model.setup.registers:
            part["name"] = np.array([fleet.name_of(n) for n in part["vessel"]], dtype=object)
        self._parts["vessels"].append(part)

    def tables(self) -> dict[str, Columns]:
        """The years run so far. Tables that do not apply are left out."""
        if not self._log["catch"]:
            return {}
        tables = {"stocks": self._stock_table(), "fleets": self._fleet_table()}
        tables["prices"] = self._price_table(tables["stocks"])
        if self._log["size_catch"]:
            tables["sizes"] = self._size_table()
        return tables | {name: _join(parts) for name, parts in self._parts.items()}

    def _index(self, key: str, names: Any, years: int | None = None) -> Columns:
        run = len(self._log["catch"])
        span = np.arange(run - (years or run), run)
        return {
            "year": np.repeat(span, len(names)),
            key: np.tile(np.array(names, object), len(span)),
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
        if sea.mass is not None:
            table["large_biomass"] = np.ravel(log["large"])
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
        first = ("effort", "catch", "revenue", "cost", "rent", "tax", "profit")
        for name in dict.fromkeys((*first, "target", "mean_size", *ACCOUNTS, "damage")):
            if name not in ("target", "mean_size"):
                table[name] = np.array([year[name] for year in log["fleets"]], dtype=float)
            elif self._model.sea.mass is not None:
                numbers, sizes = np.reshape(log["fish"], (-1, 2)).T
                table[name] = (
                    np.array(log["target"]) if name == "target" else _ratio(sizes, numbers)
                )
        table["capacity"] = table.pop("capacity_years")
        table["season"] = _ratio(table["effort"], table["capacity"])
        return table

    def _size_table(self) -> Columns:
        sea, years = self._model.sea, len(self._log["size_catch"])
        assert sea.mass is not None
        table = self._index("stock", np.array(sea.stocks, object)[sea.stock_of], years)
        table.update(mass=np.tile(sea.mass, years), biomass=np.ravel(self._log["sizes"]))
        table["catch"] = np.ravel(self._log["size_catch"])
        return table


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.full(len(top), np.nan), where=bottom > 0)


def _join(parts: list[dict[str, Any]]) -> Columns:
    """Stack parts of a table. A single value stands for all of its part's rows."""
    sizes = [len(part[next(reversed(part))]) for part in parts]
    columns = {}
    for name, first in parts[0].items():
        values = [part[name] for part in parts]
        if isinstance(first, str | int):
            columns[name] = np.repeat(
                np.array(values, object if isinstance(first, str) else int), sizes
            )
        else:
            columns[name] = np.concatenate(values)
    return columns
