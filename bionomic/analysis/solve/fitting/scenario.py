"""A fit as a scenario that starts in the last fitted year, with regimes to compare."""

from contextlib import suppress
from typing import Any

import numpy as np

from bionomic.analysis.solve.fitting import official
from bionomic.analysis.solve.fitting.background import history_table
from bionomic.analysis.solve.fitting.data import History
from bionomic.analysis.solve.fitting.economics import FittedEconomics
from bionomic.analysis.solve.fitting.estimates import Estimate, WebFit
from bionomic.base.errors import BionomicError
from bionomic.base.table import Table
from bionomic.scenarios.background import table_of
from bionomic.scenarios.keys import Document, join
from bionomic.scenarios.study import Study
from bionomic.scenarios.time_step import YEARLY, Steps

_MOST_REMARKS = 15


def scenario_of(name: str, history: History, fit: WebFit, money: FittedEconomics) -> Document:
    draws: dict[str, Any] = {}
    year = history.years[-1]
    first = official.disagreements(history, fit)
    remarks = [f"Fitted to catches and an index of abundance up to {year}."]
    remarks += _some("Assumed for", [*fit.assumptions, *money.assumptions])
    remarks += _some("Warning:", [*first, *money.warnings, *fit.warnings, *history.warnings])

    def best(estimates: dict[str, Estimate], *path: str | int) -> dict[str, float]:
        draws.update({join("ecosystem", *path, k): e.draws.tolist() for k, e in estimates.items()})
        return {key: estimate.best for key, estimate in estimates.items()}

    ecosystem: dict[str, Any] = {"type": fit.web, "species": {}}
    for species, stock in fit.stocks.items():
        growth, capacity = stock.estimates["growth"], stock.estimates["capacity"]
        crowding = Estimate(growth.best / capacity.best, growth.draws / capacity.draws)
        limit = {"capacity": capacity} if fit.web == "gause" else {"crowding": crowding}
        values = {"growth": growth, **limit, "initial": stock.estimates["biomass"]}
        ecosystem["species"][species] = best(values, "species", species)
    key = "interactions" if fit.web == "gause" else "links"
    for k, (pair, strengths) in enumerate(fit.links.items()):
        ends = dict(zip(fit.link_ends, pair, strict=True))
        ecosystem.setdefault(key, []).append(ends | best(strengths, key, k))
    for (species, stock), catch in zip(fit.stocks.items(), history.catch[-1], strict=True):
        lone_fleet = "cost_ratio" in money.fleets.get(species, {})
        if np.isnan(catch) and stock.last_mortality.best and lone_fleet:
            own = stock.last_mortality.draws * stock.estimates["biomass"].draws
            draws[join("fleets", species, "catch", species)] = own.tolist()
    document = {
        "name": name,
        "description": " ".join(remarks),
        "years": 50,
        "first_year": year,
        **({"units": history.units} if history.units else {}),
        "ecosystem": ecosystem,
        "fleets": money.fleets,
        **(money.comparison or {"regimes": _regimes(fit, money.fleets)}),
    }
    if any("process" in stock.estimates for stock in fit.stocks.values()):
        steps = YEARLY
        with suppress(BionomicError):  # which the run will report
            steps = Study(document | {"noise": _noise(fit, {}, YEARLY)}).steps
        document["noise"] = _noise(fit, draws, steps)
    document["history"] = history_table(history, fit)
    if money.given_accounts:
        document["given_accounts"] = table_of("given-accounts.csv", money.given_accounts)
    if draws := {key: values for key, values in draws.items() if values}:
        document["draws"] = Table("draws.csv", draws, range(2, len(next(iter(draws.values()))) + 2))
    return document


def _some(lead: str, texts: list[str]) -> list[str]:
    if (more := len(texts) - _MOST_REMARKS) > 1:
        rest = f"the fit: {more:,} more, at the top of the scenario file that it wrote"
        texts = [*texts[:_MOST_REMARKS], rest]
    return [f"{lead} {text}." for text in texts]


def _noise(fit: WebFit, draws: dict[str, Any], steps: Steps) -> dict[str, Any]:
    """The process error as `[noise]`, whose columns are added to `draws`.

    Noise multiplies the growth rate r, so in one step a CV of σ / r moves ln biomass by σ a year.
    In several, a stock at half its capacity recovers from noise at the rate r / 2 meanwhile.
    """
    stocks, cvs = {name: stock.estimates for name, stock in fit.stocks.items()}, {}
    for name, own in stocks.items():
        recovery, count = own["growth"].draws / 2, steps.in_a_run
        left = 1 - recovery / count + steps.by_midpoints * (recovery / count) ** 2 / 2
        moved_by_a_cv_of_1 = 2 * (1 - left**count)
        cvs[name] = own["process"].draws / moved_by_a_cv_of_1
    autocorrelation = np.mean([own["autocorrelation"].draws for own in stocks.values()], axis=0)
    draws |= {join("noise", "cv", name): cv.tolist() for name, cv in cvs.items()}
    draws["noise.autocorrelation"] = autocorrelation.tolist()
    return {
        "cv": {name: float(np.median(cv)) for name, cv in cvs.items()},
        "autocorrelation": float(np.median(autocorrelation)),
    }


def _regimes(fit: WebFit, fleets: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """Schaefer's reference points for each stock, with the others held as they are today."""
    tax, quota, rules = {}, {}, []
    for name, stock in fit.stocks.items():
        if stock.explains_nothing:
            continue
        (growth, capacity), biomass = stock.today, stock.estimates["biomass"].best
        # The tax moves the biomass at which fishing breaks even to that of the greatest rent.
        break_even = min(fleets[name]["cost_ratio"] * biomass, capacity)
        price = fleets[name]["price"]
        tax[name] = _round(price * (capacity - break_even) / (capacity + break_even))
        quota[name] = _round(stock.cautious_catch)
        rule = {"type": "harvest-control-rule", "stock": name, "target_f": _round(growth / 2)}
        rule |= {"trigger_biomass": _round(0.4 * capacity), "limit_biomass": _round(0.1 * capacity)}
        rules.append(rule)
    frozen = {
        join("fleets", name, "behavior", speed): 0
        for name, fleet in fleets.items()
        for speed in fleet["behavior"]
        if speed != "type"
    }
    unmanaged: dict[str, Any] = {"todays-effort": {"set": frozen}, "open-access": {}}
    if not rules:
        return unmanaged
    total = {"type": "quota", "limit": quota}
    return unmanaged | {
        "tax": {"policies": [{"type": "landing-tax", "rate": tax}]},
        "quota": {"policies": [total]},
        "tradable-quota": {"policies": [total | {"allocation": "tradable"}]},
        "control-rule": {"policies": rules},
    }


def _round(value: float) -> float:
    return float(f"{value:.3g}")
