"""What all figures share: colors, plain text, and a way to make them."""

import io
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

# Okabe and Ito's palette for color-blind readers, then three of Tol's muted one.
COLORS = (
    "#D55E00",
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#000000",
    "#882255",
    "#999933",
    "#332288",
)
_DASHES = ("-", "--", "-.", ":")
_STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "text.usetex": False,
}


def plain(text: object) -> str:
    """A user's text, safe from matplotlib's math markup and its hiding of `_names` in legends."""
    text = str(text).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def pen(index: int) -> dict[str, Any]:
    """The line of the nth regime or series. Dashes keep overlapping lines apart, also in print."""
    return {
        "color": COLORS[index % len(COLORS)],
        "linestyle": _DASHES[index // 3 % len(_DASHES)],
        "linewidth": 1.5,
    }


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """Notebooks show it without pyplot."""
        data = io.BytesIO()
        self.savefig(data, format="png")
        return data.getvalue()


def new_figure(
    panels: int = 1, columns: int = 2, size: tuple[float, float] = (4.6, 3.1)
) -> tuple[Figure, list[Axes]]:
    """A figure with this many panels, each of `size` inches."""
    columns = min(columns, panels)
    rows = -(-panels // columns)
    with mpl.rc_context(_STYLE):
        figure = _Figure((size[0] * columns, size[1] * rows), layout="constrained")
        return figure, [figure.add_subplot(rows, columns, n + 1) for n in range(panels)]


def axes(ax: Axes | None) -> Axes:
    return ax or new_figure(size=(6.4, 4))[1][0]


def label(ax: Axes, title: str, x: str, y: str) -> Axes:
    """Name the axes, and write their numbers out with no offset."""
    ax.set_title(plain(title), loc="left", fontsize=10, parse_math=True)
    ax.set_xlabel(plain(x), parse_math=True)
    ax.set_ylabel(plain(y), parse_math=True)
    for axis in (ax.xaxis, ax.yaxis):
        if isinstance(axis.get_major_formatter(), mpl.ticker.ScalarFormatter):
            axis.set_major_formatter(FuncFormatter(_tick))
    return ax


def _tick(value: float, _position: int) -> str:
    for size, suffix in ((1e12, "T"), (1e9, "G"), (1e6, "M")):
        if size <= abs(value) < 1000 * size:
            return f"{value / size:g}{suffix}"
    return f"{round(value, 15):z,g}"


def share_legend(figure: Figure) -> None:
    """One legend above the figure, in place of those of its panels."""
    entries: Any = {}
    for ax in figure.axes:
        handles, names = ax.get_legend_handles_labels()
        entries |= dict(zip(names, handles, strict=True))
        if legend := ax.get_legend():
            legend.remove()
    if entries:
        columns = max(1, min(5, int(figure.get_figwidth() * 13 / (max(map(len, entries)) + 7))))
        figure.legend(
            entries.values(),
            entries,
            loc="outside upper center",
            ncols=columns,
            frameon=False,
            fontsize=9,
        )
