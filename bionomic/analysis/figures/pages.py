"""Figures of several panels."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bionomic.analysis.figures import details, series
from bionomic.analysis.figures.style import new_figure, share_legend
from bionomic.scenarios.record import Record

Panel = Callable[[Record, Axes], Axes]
_MOST_PANELS = 15


def compose(record: Record, panels: Sequence[Panel], columns: int = 2) -> Figure:
    figure, grid = new_figure(
        len(panels), columns, (9.2 / max(columns, 2), 3.1 if columns < 3 else 2.3)
    )
    for draw, ax in zip(panels, grid, strict=True):
        draw(record, ax)
    share_legend(figure)
    return figure


def overview(record: Record) -> Figure:
    return compose(record, [series.stocks, series.fleets, series.rent, series.phase_plane])


def chapters(record: Record) -> Iterator[tuple[str, str, Figure]]:
    """The report's figures, each with its heading and caption."""
    tables = record.tables
    yield (
        "At a glance",
        "Stocks, fleets and rent over time, and the path of stock and effort.",
        overview(record),
    )
    for name, draw, heading in (
        ("stock", series.stocks, "Stocks"),
        ("fleet", series.fleets, "Fleets"),
    ):
        names = list(tables[f"{name}s"][name].unique())
        if len(names) > 1:
            panels: list[Panel] = [partial(draw, **{name: one}) for one in names[:_MOST_PANELS]]
            caption = (
                f"Each {name} on its own."
                if len(names) <= _MOST_PANELS
                else f"The first {_MOST_PANELS} of {len(names)}."
            )
            yield heading, caption, compose(record, panels, 2 if len(names) in (2, 4) else 3)
    panels = [series.catch]
    if record.document["replicates"] > 1:
        panels.append(series.risk)
    if "vessels" in tables:
        panels.append(details.vessels)
    if "quota" in tables:
        traded = tables["quota"].query("allocation == 'tradable'")["stock"].unique()[:4]
        panels += [partial(series.lease_price, stock=stock) for stock in traded]
    yield "Catch and gains", "What is caught, and what it brings to whom.", compose(record, panels)
    if "sizes" in tables:
        for regime in tables["sizes"]["regime"].unique():
            pair = [
                partial(draw, regime=regime)
                for draw in (details.abundance_by_size, details.effort_by_size)
            ]
            yield (
                f"Sizes under {regime}",
                "Where fishing falls, and how the spectrum answers.",
                compose(record, pair),
            )
