"""Figures of single vessels, and of body sizes. They show the first replicate."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from bionomic.analysis.comparison import labelled
from bionomic.analysis.figures.series import rows_of
from bionomic.analysis.figures.style import axes, label, pen, plain
from bionomic.scenarios.record import Record

MOST_DOTS = 2000


def first_run(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["replicate"] == rows["replicate"].min()]


def cost_and_profit(vessels: pd.DataFrame) -> tuple[Any, Any]:
    """Where each vessel's dot goes. Of a very large fleet, an even sample."""
    shown = vessels.iloc[:: max(1, len(vessels) // MOST_DOTS)]
    return shown["cost_factor"] / shown["skill"], shown["profit"]


def label_vessels(ax: Axes, title: str, money: str) -> Axes:
    ax.axhline(0, color="0.6", linewidth=0.6, zorder=0)
    return label(
        ax, title, "cost over skill (1 is the average entrant)", labelled("profit", money, True)
    )


def vessels(record: Record, ax: Axes | None = None, fleet: str | None = None) -> Axes:
    """Each vessel's profit in the last year, against its cost for its skill."""
    ax, rows = axes(ax), first_run(rows_of(record, "vessels", fleet=fleet))
    rows = rows[rows["year"] == rows["year"].max()]
    for index, regime in enumerate(record.regimes):
        dots = cost_and_profit(rows[rows["regime"] == regime])
        ax.scatter(
            *dots,
            s=9,
            alpha=0.7,
            linewidths=0,
            color=pen(index)["color"],
            marker="os^Dv"[index % 5],
            label=plain(regime),
        )
    ax.legend()
    return label_vessels(
        ax, f"Each vessel{f' of {fleet}' if fleet else ''} in the last year", record.unit("money")
    )


def abundance_by_size(record: Record, ax: Axes | None = None, regime: str | None = None) -> Axes:
    """Biomass at each body mass over time, against year 0, under one regime; by default the
    first.
    """
    ax, regime = axes(ax), regime or record.regimes[0]
    rows = first_run(rows_of(record, "sizes", regime=regime))
    biomass = rows.groupby(["mass", "year"])["biomass"].sum().unstack()
    change = np.log2(biomass.div(biomass.iloc[:, 0], axis=0).clip(1 / 8, 8))
    mesh = ax.pcolormesh(
        biomass.columns, biomass.index, change, cmap="BrBG", vmin=-2, vmax=2, rasterized=True
    )
    bar = ax.figure.colorbar(mesh, ax=ax, label="biomass over first year's", extend="both")
    bar.set_ticks([-2, -1, 0, 1, 2], labels=["¼", "½", "1", "2", "4"])
    return _by_size(ax, f"Abundance: {regime}", "body mass (g)")


def effort_by_size(record: Record, ax: Axes | None = None, regime: str | None = None) -> Axes:
    """Effort on each target over time under one regime; where no fleet aims, fishing mortality."""
    ax, regime = axes(ax), regime or record.regimes[0]
    sizes = first_run(rows_of(record, "sizes", regime=regime))
    targets = record.tables.get("targets")
    by_size = sizes.groupby(["mass", "year"])[["catch", "biomass"]].sum()
    if targets is not None and (targets["regime"] == regime).any():
        rows, masses = first_run(targets[targets["regime"] == regime]), np.unique(sizes["mass"])
        nearest = np.rint(np.interp(rows["target"], np.log(masses), np.arange(len(masses)))).astype(
            int
        )
        values = (
            rows.groupby([masses[nearest], "year"])["effort"]
            .sum()
            .reindex(by_size.index, fill_value=0)
        )
        name, y = "effort (vessels)", "target (g)"
    else:
        values, name, y = (
            by_size["catch"] / by_size["biomass"],
            "catch over biomass (a year)",
            "body mass (g)",
        )
    grid = values.unstack()
    top = float(np.nanquantile(grid.max(), 0.9)) or 1.0
    mesh = ax.pcolormesh(
        grid.columns, grid.index, grid, cmap="Blues", vmin=0, vmax=top, rasterized=True
    )
    ax.figure.colorbar(mesh, ax=ax, label=name, extend="max")
    return _by_size(ax, f"Fishing: {regime}", y)


def _by_size(ax: Axes, title: str, y: str) -> Axes:
    ax.set_yscale("log")
    ax.yaxis.set_major_formatter(lambda grams, _: f"{grams:,.0f}" if grams >= 1 else f"{grams:g}")
    ax.minorticks_off()
    return label(ax, title, "year", y)
