"""`Sweep`: what a sweep gives back."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from bionomic.analysis.solve.sweep.table import SweepTable
from bionomic.base.errors import SolverError
from bionomic.scenarios import files, folder, tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Sweep(SweepTable):
    """The table of a sweep, which can be drawn and saved."""

    def plot(self, measures: str | Sequence[str] | None = None) -> "Figure":
        """Curves for one key, maps for a grid of two, and else each measure against each key."""
        from bionomic.analysis.show.figures.sweep import draw

        wanted = self.measures([measures] if isinstance(measures, str) else measures)
        if not wanted:
            raise SolverError("every point failed, so there is nothing to draw")
        return draw(self, wanted)

    def save(self, path: str | Path, measures: Sequence[str] | None = None) -> Path:
        """Write sweep.csv, sweep.png and the scenario into a folder that is new or ours."""
        from bionomic.analysis.show.figures.style import png

        with folder.replacing(Path(path), "sweep", keys=self.keys) as scratch:
            files.write_scenario(self.document, scratch / "scenario.toml")
            tables.write_csv(self.table, scratch / "sweep.csv")
            if self.measures():
                (scratch / "sweep.png").write_bytes(png(self.plot(measures), dpi=130))
        return Path(path)
