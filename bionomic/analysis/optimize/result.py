"""What a search gives back, and its figures."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from bionomic.scenarios import files, folder, tables
from bionomic.scenarios.keys import Document, changed

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(repr=False)
class Optimum:
    """The best `settings` or the best `plan`, with the `frontier` if one was asked for."""

    document: Document
    objective: str
    measures: dict[str, float]
    regime: str = ""
    settings: dict[str, float] = field(default_factory=dict)
    tried: pd.DataFrame | None = None
    """Every setting that the search tried."""
    plan: pd.DataFrame | None = None
    """A row a year, with each fleet's effort and each stock's biomass."""
    at_constant_effort: float | None = None
    """Beside a plan, the objective if the efforts of its start never changed."""
    against: str | None = None
    frontier: pd.DataFrame | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def value(self) -> float:
        return self.measures[self.objective]

    def to_dict(self) -> dict[str, Any]:
        """As `optimize --json` gives it."""
        names: tuple[str, ...] = (
            "objective",
            "value",
            "regime",
            "settings",
            "measures",
            "against",
            "notes",
        )
        names += ("at_constant_effort",) if self.plan is not None else ()
        frames = {"plan": self.plan, "frontier": self.frontier}
        return {name: getattr(self, name) for name in names} | {
            name: None if frame is None else frame.to_dict("records")
            for name, frame in frames.items()
        }

    def plot(self) -> "Figure":
        """The plan or the settings tried, and any frontier."""
        from bionomic.analysis.optimize.figures import draw

        return draw(self)

    def save(self, path: str | Path) -> Path:
        """Write the tables, the figure, and the scenario with the best settings in place."""
        facts = {"objective": self.objective, "value": self.value, "settings": self.settings}
        with folder.replacing(Path(path), "optimize", **facts) as scratch:
            files.write_scenario(changed(self.document, self.settings), scratch / "scenario.toml")
            for name in ("tried", "plan", "frontier"):
                if (frame := getattr(self, name)) is not None:
                    tables.write_csv(frame, scratch / f"{name}.csv")
            self.plot().savefig(scratch / "optimize.png", dpi=130)
        return Path(path)

    def __repr__(self) -> str:
        return f"<Optimum: {self.objective} {self.value:.6g} at {self.settings or 'its plan'}>"
