"""Curves and maps of what sweeps and solvers find."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import CenteredNorm
from matplotlib.figure import Figure

from bionomic.analysis.figures.style import label, new_figure, pen, plain, share_legend


def curves(
    ax: Axes, x: Any, lines: Mapping[str, Any], title: str, x_label: str, y_label: str
) -> Axes:
    for index, (name, y) in enumerate(lines.items()):
        ax.plot(x, y, label=plain(name), **pen(index))
    if len(lines) > 1:
        ax.legend(frameon=False, fontsize=8)
    return label(ax, title, x_label, y_label)


def contours(ax: Axes, rows: pd.DataFrame, x: str, y: str, z: str, title: str) -> Axes:
    """A map of z on a grid, gray where it is undefined; or dots, where points are scattered."""
    grid = rows.groupby([y, x])[z].mean().unstack().astype(float)
    values = grid.to_numpy()
    if grid.size > 2 * len(rows) or min(grid.shape) < 2:
        ax.figure.colorbar(ax.scatter(rows[x], rows[y], c=rows[z].astype(float), s=18), ax=ax)
    elif np.isfinite(values).any():
        signed = np.nanmin(values) < 0 < np.nanmax(values)
        # Poles would wash out the rest.
        colors: Any = (
            {"cmap": "RdBu", "norm": CenteredNorm(halfrange=np.nanquantile(np.abs(values), 0.9))}
            if signed
            else {}
        )
        ax.figure.colorbar(
            ax.pcolormesh(grid.columns, grid.index, values, **colors),
            ax=ax,
            extend="both" if signed else "neither",
        )
        if np.nanmax(values) > np.nanmin(values):
            ax.contour(
                grid.columns,
                grid.index,
                values,
                levels=[0] if signed else 6,
                colors="k" if signed else "w",
                linewidths=0.7,
            )
        ax.set_facecolor("0.75")
    return label(ax, title, x, y)


def sweep_figure(table: pd.DataFrame, keys: Sequence[str]) -> Figure:
    """Maps over two numeric keys; else rent, catch and effort against each key."""
    measures, regimes = ["rent", "catch", "effort"], list(table["regime"].unique())
    if len(keys) == 2 and all(table[key].dtype.kind in "if" for key in keys):
        figure, grid = new_figure(3 * len(regimes), 3, (4, 3))
        for n, ax in enumerate(grid):
            regime, z = regimes[n // 3], measures[n % 3]
            contours(ax, table[table["regime"] == regime], keys[0], keys[1], z, f"{z} {regime}")
        return figure
    figure, grid = new_figure(3 * len(keys), 3, (4, 3))
    for n, ax in enumerate(grid):
        key, z = keys[n // 3], measures[n % 3]
        numeric = table[key].dtype.kind in "if"
        for index, regime in enumerate(regimes):
            rows = table[table["regime"] == regime]
            rows = rows.sort_values(key) if numeric else rows
            line = pen(index) | ({} if len(keys) == 1 and numeric else {"linestyle": ""})
            ax.plot(
                rows[key] if numeric else rows[key].map(plain),
                rows[z],
                marker=".",
                label=plain(regime),
                **line,
            )
        label(ax, z, key, z)
    share_legend(figure)
    return figure


def path_figure(found: Mapping[str, Any]) -> Figure:
    figure, (left, right) = new_figure(2)
    years = len(next(iter(found["effort"].values())))
    curves(left, range(years), found["effort"], "Best effort", "year", "effort")
    curves(right, range(years + 1), found["stocks"], "Stocks", "year", "biomass")
    return figure
