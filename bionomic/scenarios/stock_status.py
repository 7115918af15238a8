"""Each stock against its reference points, and ICES's three measures of risk."""

from collections.abc import Iterator, Sequence

import numpy as np

from bionomic.agents.economics.stocks import Stocks
from bionomic.agents.setup import Setup
from bionomic.base.arrays import Columns, Floats, Ints

_ENOUGH_REPLICATES = 1000


def status_columns(setup: Setup, stocks: Columns) -> Columns:
    """What a run's table of stocks gains from its setup of year 0."""
    names = setup.sea.stocks
    settings = Stocks(names, setup.stocks).settings
    stock = np.arange(len(stocks["year"])) % len(names)
    unfished = setup.unfished_biomass[stock]
    limit = np.array([np.nan if one.spawning_limit else one.limit for one in settings])[stock]
    columns = {"unfished": unfished, "limit": unfished * limit}
    if any(one.spawning_limit or one.risk_start for one in settings):
        least = np.array([one.spawning_limit or np.nan for one in settings])[stock]
        below = (stocks["biomass"] < columns["limit"]) | (_spawners(stocks) < least)
        counts = stocks["year"] >= np.array([one.risk_start for one in settings])[stock]
        columns |= {"spawning_limit": least, "at_risk": np.where(counts, below, np.nan)}
    return columns | _against_msy(setup, stocks, stock)


def _spawners(stocks: Columns) -> Floats:
    """All of a stock without ages spawns."""
    spawners = stocks.get("spawning_biomass", stocks["biomass"])
    return np.where(np.isnan(spawners), stocks["biomass"], spawners)


def _against_msy(setup: Setup, stocks: Columns, stock: Ints) -> Columns:
    """`stock` is each row's. Without ages, F is the catch over the first biomass, as in a fit."""
    forecasts = [setup.baseline.forecast(name) for name in setup.sea.stocks]
    if not any(forecasts):
        return {}
    points = np.array([one.msy if one else (0.0, 0.0) for one in forecasts])
    fmsy, bmsy = np.where(points > 0, points, np.nan)[stock].T
    has_ages = np.array([bool(one and one.has_ages) for one in forecasts])[stock]
    harvest_rate = stocks["catch"] / np.where(stocks["biomass"] > 0, stocks["biomass"], np.nan)
    f = np.where(has_ages, stocks.get("fbar", np.nan), harvest_rate)
    biomass = np.where(has_ages, _spawners(stocks), stocks["biomass"])
    return {"b_over_bmsy": biomass / bmsy, "f_over_fmsy": f / fmsy}


def _at_risk(stocks: Columns) -> dict[str, Floats]:
    """By the ending of a measure's name: 1 in each year that is at risk, and 0 in the others.

    Years that do not count are left out. The ending "" stands for any stock.
    """
    years = int(stocks["year"][-1]) + 1
    below = stocks["at_risk"] if "at_risk" in stocks else stocks["biomass"] < stocks["limit"]
    below = np.asarray(below, float).reshape(years, -1)
    series = {"": np.fmax.reduce(below, axis=1)}
    for k in range(below.shape[1]):
        series[f"_{stocks['stock'][k]}"] = below[:, k] if stocks["unfished"][k] else below[:0, k]
    return {ending: own[~np.isnan(own)] for ending, own in series.items()}


def risks(stocks: Columns) -> dict[str, float]:
    """One run's `risk` and `risk_once`, in all and by stock.

    Their means over replicates are ICES's Prob1 and Prob2.
    """
    row = {}
    for ending, below in _at_risk(stocks).items():
        count = float(np.add.reduce(below))
        row[f"risk{ending}"] = count / len(below) if len(below) else np.nan
        row[f"risk_once{ending}"] = float(count > 0) if len(below) else np.nan
    return row


def worst_year_risks(replicates: Sequence[Columns]) -> dict[str, float]:
    """The highest share of a regime's replicates at risk in one year (Prob3), also by stock."""
    runs, row = [_at_risk(stocks) for stocks in replicates], {}
    for ending in runs[0]:
        counted = [run[ending] for run in runs if len(run[ending])]
        worst = float(np.mean(counted, axis=0).max()) if counted else np.nan
        row[f"risk_worst_year{ending}"] = worst
    return row


def risk_warnings(setup: Setup) -> Iterator[str]:
    """Where a stock has a Blim, its risk will be read as ICES reads it."""
    for name, stock in setup.stocks.items():
        if stock.risk_start >= setup.years:
            yield f"stocks.{name}: `risk_start` is after the last year, so its risk is unknown"
    if not (limited := [name for name, stock in setup.stocks.items() if stock.spawning_limit]):
        return
    if 1 < setup.replicates < _ENOUGH_REPLICATES:
        yield (
            f"risk_worst_year is the highest of many yearly shares, so with {setup.replicates} "
            f"replicates it runs high by chance; take {_ENOUGH_REPLICATES:,} before holding it "
            "against the 5% that ICES calls precautionary"
        )
    forecasts = [setup.baseline.forecast(name) for name in limited]
    if any(one and one.has_ages for one in forecasts):
        yield (
            "the risks take the recruitment curve as known, and so are too low; try other curves, "
            "or draws of the curve's parameters"
        )
