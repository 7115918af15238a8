"""What every run records of each year, and its tables of stocks, fleets, prices and quota."""

from array import array
from collections.abc import Sequence

import numpy as np

from bionomic.agents.economics.capacity import ACCOUNTS
from bionomic.agents.economics.earnings import DISCARDS, SALES
from bionomic.agents.economics.fleet_settings import FleetSettings
from bionomic.agents.economics.welfare import rent
from bionomic.agents.fleets.books import ACTIVITY, TOTALS
from bionomic.agents.fleets.fleet import Fleet
from bionomic.agents.recording.catch_log import landed
from bionomic.agents.recording.size_log import SizeLog
from bionomic.agents.regulation.office import QuotaOffice
from bionomic.agents.rules import QuotaKey
from bionomic.base.arrays import Columns, Floats
from bionomic.ecosystem.base import Ecosystem

_FLEET = (*TOTALS, *ACTIVITY, "vessels", "size", "discount_rate")
_SETTINGS = ("usable_days", "todays_days", "crew", "vessel_price", "resale", "wear")
_QUOTA = (
    *("limit", "allowed", "used", "lease_price", "expected_price", "auction_revenue"),
    *("gini", "held_ashore"),
)
_FLEET_ORDER = (
    *("vessels", "effort", "catch", "revenue", "cost", "rent", "tax", "profit", "target"),
    *("mean_size", "discards", "illegal", "subsidy", "fines", "quota_cost", "damage", "capacity"),
    *("season", "active_vessels", "days", "jobs", "crew_pay", "fuel", "profit_per_vessel"),
    *("entries", "exits", "landings", "vessel_years", "full_time_jobs", "income_ashore"),
    *("fixed_cost", "depreciation", "interest", "gross_value_added", "break_even_revenue"),
    *("bought_back", "buy_back_cost", "hulls_resold", "hulls_written_off"),
)
"""The columns of the table of fleets. Any other of the `ACCOUNTS` follows them."""


class YearLog:
    """Keeps raw numbers during the run, and leaves all arithmetic on them to `tables`."""

    def __init__(self, sea: Ecosystem, fleets: Sequence[str], sizes: SizeLog | None) -> None:
        self._sea, self._names, self._sizes = sea, fleets, sizes
        self.stocks: list[tuple[Floats, Floats, Floats, Floats]] = []
        """Each year's `measures`, catch, non-market value and consumer surplus, by stock."""
        self._booked: list[Floats] = []
        self._fleets = array("d")
        self._settings: list[FleetSettings] = []
        self.quota_keys: list[QuotaKey] = []
        """What each row of the table of quota covers."""
        self._quota_years: list[int] = []
        self._observed, self._quota = array("d"), array("d")

    def __len__(self) -> int:
        return len(self.stocks)

    def note_fleet(self, fleet: Fleet, vessels: float) -> None:
        """Once its books are closed. It had these `vessels` at the start of the year."""
        self._settings.append(fleet.economics.settings)
        self._booked.append(fleet.by_stock)
        further = (*fleet.activity, vessels, fleet.economics.size, fleet.model.setup.discount_rate)
        self._fleets.fromlist([*fleet.totals.tolist(), *further])

    def note_quota(
        self, year: int, office: QuotaOffice, observed: list[float], ashore: list[float]
    ) -> None:
        """`ashore` has the part of each quota's shares whose holders had left as the year began."""
        for q, book in enumerate(office.books):
            limit, price = office.rules.catch_limits[q], book.mean_price
            revenue = book.paid * limit.auctioned
            self.quota_keys.append(limit.key)
            self._quota_years.append(year)
            self._observed.fromlist(observed)
            self._quota.fromlist([limit.amount, book.allowed, book.used, price, price, revenue])
            traded = ashore and limit.key.allocation == "tradable"
            held_ashore = ashore[q] * (1 - limit.auctioned) if traded else np.nan
            self._quota.fromlist([book.gini(), held_ashore])

    def tables(self) -> dict[str, Columns]:
        measures, catch, value, surplus = (np.ravel([y[n] for y in self.stocks]) for n in range(4))
        count = len(self._sea.stocks)
        biomass, spawning = measures.reshape(-1, 2, count).swapaxes(0, 1).reshape(2, len(catch))
        booked = np.reshape(self._booked, (len(self), len(self._names), 2, count)).sum(axis=1)
        sales, discards = booked[:, SALES].ravel(), booked[:, DISCARDS].ravel()
        index = self._index("stock", self._sea.stocks)
        stocks = index | {"biomass": biomass, "catch": catch}
        stocks |= {"discards": discards, "nonmarket_value": value}
        if self._sea.maturity is not None:
            stocks["spawning_biomass"] = spawning
        if self._sizes:
            stocks |= self._sizes.stock_columns()
        landings = landed(catch, discards)
        prices = index | {"landings": landings, "sales": sales}
        prices |= {"price": _ratio(sales, landings), "consumer_surplus": surplus}
        return {"stocks": stocks, "fleets": self._fleet_table(), "prices": prices}

    def _index(self, key: str, names: Sequence[str]) -> Columns:
        year, place = np.divmod(np.arange(len(self) * len(names)), len(names) or 1)
        return {"year": year, key: np.array(names, object)[place]}

    def fleet_columns(self) -> Columns:
        """All that is known of each year and fleet. The table of fleets has most of it."""
        known = self._index("fleet", self._names) | _columns(_FLEET, self._fleets)
        known |= _settings_columns(self._settings)
        known["rent"] = rent(known["revenue"], known["cost"])
        known["capacity"] = known.pop("capacity_years")
        known["season"] = _ratio(known["effort"], known["capacity"])
        known["days"] = known["usable_days"] * known["time_at_sea"]
        known["jobs"] = known["crew"] * known["active_vessels"]
        days_at_sea = known["effort"] * known["usable_days"]
        known["full_time_jobs"] = known["crew"] * days_at_sea / known["todays_days"]
        known["landings"] = landed(known["catch"], known["discards"])
        known["vessel_years"] = known["capacity"] / known["size"]
        known |= _owners_columns(known) | _cost_columns(known)
        if self._sizes:
            known["target"] = np.array(self._sizes.mean_target)
            known["mean_size"] = np.array(self._sizes.mean_size)
        return known

    def _fleet_table(self) -> Columns:
        known, order = self.fleet_columns(), ("year", "fleet", *_FLEET_ORDER, *ACCOUNTS)
        return {name: known[name] for name in order if name in known}

    def quota_table(self) -> Columns | None:
        if not (keys := self.quota_keys):
            return None
        places = {key: place for place, key in enumerate(dict.fromkeys(keys))}
        rows, stocks = np.array([places[key] for key in keys]), self._sea.stocks
        words = [(key.label, " + ".join(key.fleets), key.allocation) for key in places]
        covers = np.array([[stock in key.stocks for stock in stocks] for key in places])
        stock, fleets, kind = np.array(words, object)[rows].T
        years = np.array(self._quota_years)
        table = {"year": years, "stock": stock, "fleets": fleets, "allocation": kind}
        observed = np.array(self._observed).reshape(len(keys), -1) * covers[rows]
        table["observed"] = observed.sum(axis=1)
        return table | _columns(_QUOTA, self._quota)


def _settings_columns(rows: Sequence[FleetSettings]) -> Columns:
    distinct = {id(fleet): fleet for fleet in rows}
    values, places = [], {key: place for place, key in enumerate(distinct)}
    for fleet in distinct.values():
        usable = today = crew = np.nan
        if accounts := fleet.accounts:
            usable, today = accounts.usable_days, accounts.days or accounts.usable_days
            crew = np.nan if accounts.crew is None else accounts.crew
        values += [usable, today, crew, fleet.vessel_price, fleet.resale, fleet.depreciation]
    place = np.array([places[id(fleet)] for fleet in rows], int)
    return {name: column[place] for name, column in _columns(_SETTINGS, values).items()}


def _owners_columns(known: Columns) -> Columns:
    """What those in the fleet keep, and what becomes of the hulls that the state buys out."""
    ashore = known["income_ashore"]
    ashore = np.where(np.abs(ashore) > 1e-12 * known["revenue"], ashore, 0)  # not rounding
    hulls = known["bought_back"] * known["vessel_price"]
    return {
        "income_ashore": ashore,
        "profit_per_vessel": _ratio(known["profit"] - ashore, known["vessel_years"]),
        "hulls_resold": hulls * known["resale"],
        "hulls_written_off": hulls * (1 - known["resale"]),
    }


def _cost_columns(known: Columns) -> Columns:
    """The cost of capital, and the two indicators of the EU's Annual Economic Report."""
    capital = known["vessel_years"] * known["vessel_price"]
    depreciation, interest = capital * known["wear"], capital * known["discount_rate"]
    standing = known["fixed_cost"] + depreciation + interest
    over_variable_cost = np.where(known["revenue"] > 0, known["rent"] + standing, 0)
    return {
        "depreciation": depreciation,
        "interest": interest,
        "gross_value_added": known["rent"] + known["crew_pay"] + depreciation + interest,
        "break_even_revenue": _ratio(standing * known["revenue"], over_variable_cost),
    }


def _columns(names: Sequence[str], rows: Sequence[float]) -> Columns:
    """From rows that follow each other in one flat array."""
    return dict(zip(names, np.array(rows).reshape(-1, len(names)).T, strict=True))


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return top / np.where(bottom > 0, bottom, np.nan)
