"""The comparison of regimes as people read it, in the terminal and in the report."""

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from bionomic.scenarios.summary import final_years

if TYPE_CHECKING:
    from bionomic.scenarios.record import Record


def number(value: float, scale: float | None = None) -> str:
    """About four digits of `scale`, by default of the value, so that a row lines up."""
    if not math.isfinite(value):
        return "–"
    scale = abs(scale or value)
    if scale and not 1e-6 <= scale < 1e10:
        return f"{value:.3e}"
    decimals = max(0, 3 - math.floor(math.log10(scale))) if scale else 0
    return f"{value:z,.{decimals}f}"


def percent(value: float, scale: float | None = None) -> str:
    return f"{value:z.0%}" if math.isfinite(value) else "–"


def labelled(label: str, unit: str, per_year: bool = False) -> str:
    unit = f"{unit} a year".strip() if per_year else unit
    return f"{label} ({unit})" if unit else label


def comparison(record: "Record") -> tuple[list[str], list[list[str]]]:
    """A header of regimes, and a row for each measure that applies."""
    summary = record.tables["summary"]
    rows = []
    for column, label, show, blank in _measures(record):
        if column not in summary or summary[column].isna().all():
            continue
        values = summary[column].to_numpy(float)
        if blank is not None and all(
            abs(v - b) <= 1e-9 * abs(b) for v, b in _pairs(values, summary, blank)
        ):
            continue
        scale = float(summary[column].abs().max())
        rows.append([label, *(show(value, scale) for value in values)])
        if (
            f"{column}_low" in summary
            and (summary[f"{column}_low"] != summary[f"{column}_high"]).any()
        ):
            ends = zip(summary[f"{column}_low"], summary[f"{column}_high"], strict=True)
            rows.append(
                ["  90% of runs", *(f"{show(a, scale)} to {show(b, scale)}" for a, b in ends)]
            )
    rows.append(["extinct", *(text or "none" for text in summary["extinct"])])
    return ["", *summary["regime"]], rows


def _pairs(values: Any, summary: Any, blank: float | str) -> Iterator[tuple[float, float]]:
    usual = summary[blank] if isinstance(blank, str) else [blank] * len(values)
    return ((value, other) for value, other in zip(values, usual, strict=True) if value == value)


def _measures(
    record: "Record",
) -> Iterator[tuple[str, str, Callable[..., str], float | str | None]]:
    """Column, label, format, and the value or column at which the row would say nothing."""
    mass, money = record.unit("mass"), record.unit("money")
    for stock in record.tables["stocks"]["stock"].unique():
        yield f"vs_unfished_{stock}", f"{stock}, of unfished", percent, None
    yield "large_fish", "large fish, of biomass", percent, None
    yield "catch", labelled("catch", mass, True), number, None
    yield "discards", labelled("  discarded", mass, True), number, 0
    yield "illegal", labelled("  illegal", mass, True), number, 0
    yield "vessels", "vessels", number, None
    yield "season", "share of the year fished", percent, 1
    yield "rent", labelled("rent", money, True), number, None
    yield "rent_share", "rent, of the maximum", percent, None
    yield "profit", labelled("owners' profit", money, True), number, "rent"
    yield "tax", labelled("tax revenue", money, True), number, None
    yield "public_revenue", labelled("net public revenue", money, True), number, "tax"
    yield "consumer_surplus", labelled("consumer surplus", money, True), number, 0
    yield "net_value", labelled("net value", money, True), number, "rent"
    yield "npv", labelled("net present value", money), number, None
    yield "gini", "Gini of quota used", lambda value, _: number(value, 10), None
    if record.document["replicates"] > 1:
        yield "catch_variability", "yearly change in catch", percent, None
    yield "risk", "years below a stock's limit", percent, 0


def span(record: "Record") -> str:
    """What the comparison's numbers are."""
    years, runs = record.document["years"], record.document["replicates"]
    medians = f", medians of {runs} runs" if runs > 1 else ""
    return f"means of the last {final_years(years)} of {years} years{medians}"
