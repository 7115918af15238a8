"""All that the page shows of a play at one moment."""

import base64
from typing import NamedTuple

from bionomic.analysis.comparison import labelled, number, percent
from bionomic.analysis.dashboard import charts
from bionomic.analysis.dashboard.canvas import Panel, View, drawing
from bionomic.analysis.dashboard.levers import Lever
from bionomic.analysis.dashboard.play import Play
from bionomic.analysis.dashboard.seas import sea_panel
from bionomic.analysis.dashboard.side import Side
from bionomic.analysis.dashboard.vessels import Vessels


class Picture(NamedTuple):
    title: str
    uri: str


class Frame(NamedTuple):
    """Lists by side have the left one first."""

    year: int
    numbers: list[dict[str, str]]
    levers: list[list[Lever]]
    shared: list[Picture]
    own: list[list[Picture]]


class Board:
    """Keeps a play's panels from one frame to the next."""

    def __init__(self, play: Play) -> None:
        self._play = play
        with play.lock, drawing:
            kinds = (charts.Stocks, charts.Fleets, charts.Rent, charts.PhasePlane)
            self._shared: list[Panel] = [kind(play) for kind in kinds]
            self._own = [
                [sea_panel(play, n), *([Vessels(play, n)] if side.harbors else [])]
                for n, side in enumerate(play.sides)
            ]

    def frame(self, view: View) -> Frame:
        play = self._play
        with play.lock, drawing:
            return Frame(
                play.year,
                [_numbers(side, view) for side in play.sides],
                [side.levers() for side in play.sides],
                [_picture(panel, view) for panel in self._shared],
                [[_picture(panel, view) for panel in panels] for panels in self._own],
            )


def _picture(panel: Panel, view: View) -> Picture:
    data = base64.b64encode(panel.png(view)).decode()
    return Picture(panel.title, f"data:image/png;base64,{data}")


def _numbers(side: Side, view: View) -> dict[str, str]:
    """The state now, and the flows of the last year played."""
    setup = side.coming
    name = "biomass" if view.stock is None else setup.sea.stocks[view.stock]
    share = view.biomass(side.biomass[-1]) / (view.biomass(side.unfished) or float("nan"))
    whole = len(side.harbors) == len(setup.fleets)
    return {
        f"{name}, of unfished": percent(share),
        "vessels": f"{side.vessels[-1]:,.0f}" if whole else number(side.vessels[-1]),
        labelled("catch", setup.units.mass, True): _last(side.flows["catch"]),
        labelled("rent", setup.units.money, True): _last(side.flows["rent"]),
    }


def _last(series: list[float]) -> str:
    """With the digits of the largest so far, so that the number holds still as it nears zero."""
    return number(series[-1], max(map(abs, series))) if series else "–"
