"""Who gains: each party's present value against the first regime's, run by run."""

from functools import cached_property

import numpy as np
import pandas as pd

from bionomic.analysis.show.comparison import ROUNDING
from bionomic.analysis.show.indicators import ByRegime, has, summed
from bionomic.base.arrays import Floats
from bionomic.scenarios.differences import Difference
from bionomic.scenarios.record import Record
from bionomic.scenarios.summary import discount_factors

PARTIES = {
    "owners": "owners",
    "owners_in_fleet": "owners in the fleet",
    "owners_who_left": "owners who have left",
    "state": "the state",
    "rent": "owners and the state together",
    "crews": "crews",
    "buyers": "buyers",
    "damage": "those whom fishing harms",
    "nonmarket_value": "those who value the stocks",
}
"""Those before `rent` share it. Those after it stand apart."""
_NEGLIGIBLE = 0.001
"""A gain is not worth a sentence below this share of the fishery's revenue or cost."""
_SAME_START = 1e-6
_SPREAD = ("mean", "low", "high", "share_higher", "share_lower", "standard_error")


class Gains:
    """The yearly income of each party that has any, and its present value."""

    def __init__(self, record: Record) -> None:
        self.record, self.first = record, record.regimes[0]
        self._discount = discount_factors(record.document["discount_rate"], record.calendar.years)
        fleets = record.tables["fleets"]
        turnover = [self.present(summed(record, fleets, name)) for name in ("revenue", "cost")]
        self._turnover = max(float(runs.mean()) for one in turnover for runs in one.values())
        self.negligible = _NEGLIGIBLE * self._turnover
        self.yearly = {
            party: income
            for party, income in _incomes(record).items()
            if party in ("owners", "state", "rent") or any(map(np.any, income.values()))
        }
        if "owners_who_left" not in self.yearly:
            self.yearly.pop("owners_in_fleet", None)
        self._by_fleet: dict[tuple[str, str], ByRegime] = {}

    def present(self, yearly: ByRegime) -> dict[str, Floats]:
        """Each run's present value. Each is summed alone, so that equal runs stay equal."""
        return {regime: (runs * self._discount).sum(axis=1) for regime, runs in yearly.items()}

    def of(self, party: str, regime: str) -> Difference:
        return self._gain(self.yearly[party], regime)

    def of_fleet(self, fleet: str, column: str, regime: str) -> Difference:
        """`column` is `profit` for its owners, or `crew_pay`."""
        if (fleet, column) not in self._by_fleet:
            fleets = self.record.tables["fleets"]
            rows = fleets.loc[fleets["fleet"] == fleet, ["regime", "replicate", "year", column]]
            self._by_fleet[fleet, column] = summed(self.record, rows, column)
        return self._gain(self._by_fleet[fleet, column], regime)

    def _gain(self, yearly: ByRegime, regime: str) -> Difference:
        present = self.present(yearly)
        own, usual = present[regime], present[self.first]
        return Difference.of(np.where(self.is_rounding(own - usual), usual, own), usual)

    def is_rounding(self, amounts: Floats) -> np.ndarray:
        return np.abs(amounts) <= ROUNDING * self._turnover

    @cached_property
    def comparable(self) -> list[str]:
        """The first regime, and those that start from the same sea as it does."""
        start = self.record.tables["stocks"].query("year == 0")
        biomass = {r: start.loc[start["regime"] == r, "biomass"] for r in self.record.regimes}
        usual = biomass[self.first]
        return [
            regime
            for regime, own in biomass.items()
            if len(own) == len(usual) and np.allclose(own, usual, rtol=_SAME_START, atol=0)
        ]

    def frame(self) -> pd.DataFrame:
        """A row for each later regime and party; for owners and crews also by fleet."""
        names = self.record.tables["fleets"]["fleet"].unique()
        by_fleet = {"owners": "profit"} | ({"crews": "crew_pay"} if "crews" in self.yearly else {})
        found = []
        for regime in self.comparable[1:]:
            found += [(regime, party, "", self.of(party, regime)) for party in self.yearly]
            found += [
                (regime, party, fleet, self.of_fleet(fleet, column, regime))
                for party, column in by_fleet.items()
                for fleet in (names if len(names) > 1 else ())
            ]
        rows = [(*who, *(getattr(gain, name) for name in _SPREAD)) for *who, gain in found]
        return pd.DataFrame(rows, columns=["regime", "party", "fleet", *_SPREAD])


def _incomes(record: Record) -> dict[str, ByRegime]:
    fleets = record.tables["fleets"]
    # Folders of earlier releases lack some columns.
    ashore, pay = (fleets.get(name, 0.0) for name in ("income_ashore", "crew_pay"))

    def total(values: pd.Series | float) -> ByRegime:
        return summed(record, fleets.assign(total=values), "total")

    return {
        "owners": total(fleets["profit"]),
        "owners_in_fleet": total(fleets["profit"] - ashore),
        "owners_who_left": total(ashore),
        "state": public_revenue(record),
        "rent": total(fleets["rent"]),
        "crews": total(pay),
        "buyers": summed(record, record.tables["prices"], "consumer_surplus"),
        "damage": total(-fleets["damage"]),
        "nonmarket_value": summed(record, record.tables["stocks"], "nonmarket_value"),
    }


def public_revenue(record: Record) -> ByRegime:
    """Taxes, fines and auctions, less subsidies and buy-backs."""
    fleets = record.tables["fleets"]
    net = fleets.assign(net=fleets["tax"] + fleets["fines"] - fleets["subsidy"])
    levies = summed(record, net, "net")
    if "quota" not in record.tables:
        return levies
    auctions = summed(record, record.tables["quota"], "auction_revenue")
    return {regime: runs + auctions[regime] for regime, runs in levies.items()}


def run_totals(record: Record, column: str) -> dict[str, Floats]:
    """Each run's sum of a column of `fleets` over all years, not discounted; 0 if it is absent."""
    fleets = record.tables["fleets"]
    rows = fleets if has(fleets, column) else fleets.assign(**{column: 0.0})
    return {regime: runs.sum(axis=1) for regime, runs in summed(record, rows, column).items()}
