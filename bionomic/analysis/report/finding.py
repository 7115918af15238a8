"""What a run found, in plain words."""

from collections.abc import Iterator

import pandas as pd

from bionomic.analysis.comparison import number, percent
from bionomic.scenarios.record import Record
from bionomic.scenarios.summary import final_years

_TIE = 0.005


def finding(record: Record) -> list[str]:
    summary = record.tables["summary"].set_index("regime")
    sentences = [*_rent(record, summary), *_stocks(summary), *_losers(record, summary)]
    return sentences + [
        f"Under {regime}, extinct: {lost}." for regime, lost in summary["extinct"].items() if lost
    ]


def _listed(names: pd.Index) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _best(values: pd.Series) -> pd.Index:
    """The regimes at the top, with those too close to tell from it."""
    return values.index[values >= values.max() - _TIE * values.abs().max()]


def _rent(record: Record, summary: pd.DataFrame) -> Iterator[str]:
    if not summary["revenue"].any() and not summary["rent"].any():
        return
    rent, best = summary["rent"], _best(summary["rent"])

    def money(value: float) -> str:
        return f"{number(value, rent.abs().max())} {record.unit('money')}".strip() + " a year"

    share = summary.get("rent_share", rent * float("nan"))[rent.idxmax()]
    of_most = f", {percent(share)} of the maximum" if share == share else ""
    if len(best) == len(rent):
        yield (
            f"{_listed(best)} gave {'about the same' if len(best) > 1 else 'a'} "
            f"rent: {money(rent.max())}{of_most}."
        )
        return
    yield (
        f"{_listed(best)} gave the most rent: {money(rent.max())}{of_most}. "
        f"{rent.idxmin()} gave the least: {money(rent.min())}."
    )
    if summary["npv"].idxmax() not in best:
        yield (
            f"Counting the way there too, {summary['npv'].idxmax()} "
            "had the highest net present value."
        )


def _stocks(summary: pd.DataFrame) -> Iterator[str]:
    level, risk = summary["vs_unfished"].dropna(), summary["risk"]
    if len(level):
        best = _best(level)
        highest = " highest," if len(best) < len(level) else ""
        yield (
            f"{_listed(best)} kept the stocks{highest} at {percent(level.max())} "
            "of their unfished biomass."
        )
    if not risk.any():
        yield "No stock ever fell below its limit."
    elif len(safest := _best(-risk)) == len(risk):
        yield f"A stock was below its limit in {percent(risk.max())} of years."
    else:
        yield (
            f"{_listed(safest)} had the least risk: a stock was below its limit in "
            f"{percent(risk.min())} of years, against {percent(risk.max())} under {risk.idxmax()}."
        )


def _losers(record: Record, summary: pd.DataFrame) -> Iterator[str]:
    """Who is worse off under the best regime than under the first."""
    first, best = summary.index[0], summary["rent"].idxmax()
    if first == best:
        return
    fleets, years = record.tables["fleets"], record.document["years"]
    late = fleets[fleets["year"] >= years - final_years(years)]
    means = late.groupby(["fleet", "regime"], sort=False)[["profit", "vessels", "revenue"]].mean()
    losses = []
    for fleet in late["fleet"].unique():
        if (fleet, first) not in means.index or (fleet, best) not in means.index:
            continue
        before, after = means.loc[fleet, first], means.loc[fleet, best]
        if after["vessels"] < 0.99 * before["vessels"]:
            losses.append(
                f"{fleet} was {percent(1 - after['vessels'] / before['vessels'])} smaller"
            )
        if after["profit"] < before["profit"] - 0.01 * before["revenue"]:
            lost = f"{number(before['profit'] - after['profit'])} {record.unit('money')}".strip()
            losses.append(f"the owners in {fleet} earned {lost} a year less")
    yield f"Who lost under {best}, against {first}: {'; '.join(losses) or 'no fleet'}."
