"""Write a fit's scenario, draws and figure, to a folder or beside a named scenario file."""

from pathlib import Path
from tempfile import TemporaryDirectory

from matplotlib.figure import Figure

from bionomic.base.errors import Fault, InputError
from bionomic.scenarios import files, folder, tables
from bionomic.scenarios.keys import Document

_MARK = "# Written by `bionomic fit`, which replaces this file if run again with the same --out.\n"


def destinations(out: Path) -> list[Path]:
    """Where the scenario, draws and figure go. It refuses to replace what is not ours."""
    if out.suffix.lower() != ".toml":
        folder.claim(out)
        return [out / name for name in ("scenario.toml", "draws.csv", "fit.png")]
    paths = [out, *(out.with_name(f"{out.stem}-{name}") for name in ("draws.csv", "fit.png"))]
    text = out.read_text(encoding="utf-8", errors="replace") if out.is_file() else ""
    ours = text.startswith(_MARK) and paths[1].name in text
    if not ours and (taken := [path for path in paths if path.exists()]):
        raise InputError([Fault(str(taken[0]), "was not written by bionomic fit; move it away")])
    return paths


def save_fit(out: Path, document: Document, figure: Figure, remarks: list[str]) -> list[Path]:
    paths = destinations(out)

    def write(scratch: Path) -> None:
        scenario, draws, picture = (scratch / path.name for path in paths)
        tables.write_table(document["draws"], draws)
        files.write_scenario({**document, "draws": draws.name}, scenario)
        lines = ("".join(c if c.isprintable() else " " for c in remark) for remark in remarks)
        head = _MARK + "".join(f"# {line}\n" for line in lines)
        scenario.write_text(f"{head}\n{scenario.read_text(encoding='utf-8')}", encoding="utf-8")
        figure.savefig(picture, dpi=130)

    if paths[0] != out:
        with folder.replacing(out, "fit") as scratch:
            write(scratch)
        return paths
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=folder.SCRATCH, dir=out.parent) as beside:
            write(Path(beside))
            for path in paths:
                (Path(beside) / path.name).replace(path)
    except OSError as error:
        raise InputError([Fault(str(out), f"cannot be written: {error.strerror}")]) from None
    return paths
