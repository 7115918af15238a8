"""Write a folder of results so that a failure loses nothing, and other people's files are safe."""

import json
import shutil
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import metadata
from pathlib import Path
from platform import python_version
from tempfile import mkdtemp
from typing import Any

from bionomic.base.errors import Fault, InputError
from bionomic.base.version import __version__

FORMAT = 1
MANIFEST = "manifest.json"
SCRATCH = ".bionomic-"
"""What the names of our unfinished work start with."""
_PACKAGES = ("mesa", "numpy", "numba", "scipy", "pandas", "networkx")


def read_manifest(folder: Path) -> dict[str, Any] | None:
    """The manifest, if bionomic wrote this folder."""
    with suppress(OSError, ValueError):
        manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
        if isinstance(manifest, dict) and manifest.get("made_by") == "bionomic":
            return manifest
    return None


def claim(folder: Path, kind: str = "") -> None:
    """Refuse a folder that is neither new, empty nor ours. Call it before the work starts."""
    if kind != "fit" and (read_manifest(folder) or {}).get("kind") == "fit":
        problem = "holds a fit, whose scenario would be lost; choose another folder"
        raise InputError([Fault(str(folder), problem)])
    with _explained(folder):
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not existing.is_dir():
            raise InputError([Fault(str(existing), "is a file, so results cannot go there")])
        others = existing == folder and any(
            not p.name.startswith(SCRATCH) for p in folder.iterdir()
        )
        if others and read_manifest(folder) is None:
            problem = "holds files that bionomic did not write; choose a new or empty folder"
            raise InputError([Fault(str(folder), problem)])
        Path(mkdtemp(prefix=SCRATCH, dir=existing)).rmdir()


@contextmanager
def replacing(folder: Path, kind: str, **facts: Any) -> Iterator[Path]:
    """Give a scratch folder to write in. Once that has worked, its files replace our old ones."""
    claim(folder, kind)
    with _explained(folder):
        folder.mkdir(parents=True, exist_ok=True)
        scratch = Path(mkdtemp(prefix=f"{SCRATCH}incoming-", dir=folder))
        try:
            yield scratch
            names = sorted(
                p.relative_to(scratch).as_posix() for p in scratch.rglob("*") if p.is_file()
            )
            versions = {"bionomic": __version__, "python": python_version()}
            versions |= {package: metadata.version(package) for package in _PACKAGES}
            manifest = {"made_by": "bionomic", "format": FORMAT, "kind": kind, **facts}
            manifest |= {"versions": versions, "files": names}
            (scratch / MANIFEST).write_text(json.dumps(manifest, indent=2) + "\n", encoding="utf-8")
            _move_in(scratch, folder, names)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


def _move_in(scratch: Path, folder: Path, names: list[str]) -> None:
    old = (read_manifest(folder) or {}).get("files", [])
    if taken := [name for name in names if name not in old and (folder / name).exists()]:
        raise InputError(
            [Fault(str(folder / taken[0]), "was not written by bionomic; move it away")]
        )
    with _uninterrupted():
        for name in [*names, MANIFEST]:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (scratch / name).replace(folder / name)
        for stale in (folder / name for name in old if name not in names):
            if stale.is_file() and folder.resolve() in stale.resolve().parents:
                stale.unlink()


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and a polite kill, so that old and new files are never left mixed."""
    caught: list[int] = []
    kinds = (
        (signal.SIGINT, signal.SIGTERM)
        if threading.current_thread() is threading.main_thread()
        else ()
    )
    before = {kind: signal.signal(kind, lambda number, _: caught.append(number)) for kind in kinds}
    try:
        yield
    finally:
        for kind, handler in before.items():
            signal.signal(kind, handler)
        for number in caught:
            signal.raise_signal(number)


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError([Fault(str(folder), f"cannot be written: {error.strerror}")]) from None
