"""A GIF of the fleet and the sea, year by year."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.animation import FuncAnimation, PillowWriter

from bionomic.analysis.figures import details, pages, series
from bionomic.scenarios.record import Record

_MOST_FRAMES = 50


def animate(record: Record, path: Path) -> None:
    """Draw the whole run once, then show more of each regime's line in every frame."""
    yearly = "vessels" in record.tables and record.tables["vessels"]["year"].nunique() > 1
    figure = pages.compose(
        record,
        [series.stocks, series.fleets, series.rent, details.vessels if yearly else series.catch],
    )
    years = record.document["years"]
    lines: list[Any] = [
        (line, *map(np.array, line.get_data())) for ax in figure.axes for line in ax.lines
    ]
    lines = [entry for entry in lines if np.array_equal(entry[1], np.arange(years))]
    clock, harbor = figure.supxlabel(" "), figure.axes[-1]
    if yearly:
        vessels = details.first_run(record.tables["vessels"])
        harbor.set_title("Each vessel", loc="left", fontsize=10)
        harbor.update_datalim(np.column_stack(details.cost_and_profit(vessels)))
        harbor.autoscale_view()
    figure.draw_without_rendering()
    figure.set_layout_engine("none")

    def show(year: int) -> list:
        clock.set_text(f"year {year}")
        for line, x, y in lines:
            line.set_data(x[: year + 1], y[: year + 1])
        for regime, dots in zip(record.regimes, harbor.collections, strict=False) if yearly else ():
            now = vessels[(vessels["regime"] == regime) & (vessels["year"] == year)]
            dots.set_offsets(np.column_stack(details.cost_and_profit(now)))
        return []

    frames = np.unique(np.linspace(0, years - 1, _MOST_FRAMES).astype(int))
    FuncAnimation(figure, show, frames.tolist()).save(path, PillowWriter(fps=6), dpi=80)
