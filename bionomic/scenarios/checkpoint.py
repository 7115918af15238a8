"""Finished tasks, kept in the results folder until the whole job is done.

The file is a line that identifies the job, and then for each task a line of JSON, the size of its
result, and that result. A kill can spoil only the last, and unlike a pickle the file cannot run
code.
"""

import hashlib
import io
import json
import math
import os
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from bionomic.base.block import Labels
from bionomic.base.build import this_build
from bionomic.base.errors import Fault, InputError, writing
from bionomic.base.table import Table
from bionomic.ecosystem.ecopath.database import Database
from bionomic.scenarios import folder

FILE = f"{folder.SCRATCH}checkpoint"
_ARRAY, _OBJECTS, _LABELS, _BYTES = "\0array", "\0objects", "\0labels", "\0bytes"
_SIZE_BYTES = 8
_NOT_KEPT = "cannot keep finished runs"
_MOST_COMPRESSED = 10_000_000
"""Bytes of a result. Compressing a longer one could take as long as the run that made it."""


class Checkpoint:
    """Results by task. `job` is all that they depend on: the scenario and the command's options."""

    def __init__(self, out: Path, job: Any, resume: bool = False) -> None:
        self._out, self._path = out, out / FILE
        text = json.dumps([this_build(), job], default=_content)
        self._job = hashlib.sha256(text.encode()).hexdigest()
        self._offsets: dict[bytes, int] = {}
        self._end = 0
        self.count = 0
        """How many results the file holds."""
        if resume:
            with writing(self._out, _NOT_KEPT):
                self._read()

    def __contains__(self, task: Any) -> bool:
        return _line(task) in self._offsets

    def __getitem__(self, task: Any) -> Any:
        with writing(self._out, _NOT_KEPT), self._path.open("rb") as file:
            file.seek(self._offsets[_line(task)])
            return _unpacked(_next_result(file))

    def add(self, task: Any, result: Any) -> None:
        with writing(self._out, _NOT_KEPT):
            if not self._end:
                self._out.mkdir(parents=True, exist_ok=True)
                self._path.unlink(missing_ok=True)
                self._end = self._path.write_bytes(self._job.encode() + b"\n")
            with self._path.open("r+b") as file:
                file.seek(self._end)
                file.write(_line(task) + b"\n" + bytes(_SIZE_BYTES))
                start = file.tell()
                file.writelines(_packed(result))
                end = file.truncate()
                file.seek(start - _SIZE_BYTES)
                file.write((end - start).to_bytes(_SIZE_BYTES, "little"))
            self._end = end
        self.count += 1

    def finish(self) -> None:
        """Once the results are written, their manifest says what job it was, and the file goes."""
        with writing(self._out, _NOT_KEPT):
            if manifest := folder.read_manifest(self._out):
                draft = self._out / f"{folder.SCRATCH}manifest"
                text = json.dumps(manifest | {"job": self._job}, indent=2)
                draft.write_text(text + "\n", encoding="utf-8")
                draft.replace(self._out / folder.MANIFEST)
            if self._end:
                self._path.unlink(missing_ok=True)

    def _read(self) -> None:
        if not self._path.exists() or not self._path.stat().st_size:
            if manifest := folder.read_manifest(self._out):
                self._require(manifest.get("job"))
            return
        with self._path.open("rb") as file:
            first = file.readline()
            self._require(first.decode(errors="replace").strip())
            self._end = len(first)
            while (task := file.readline()) and _is_whole(_next_result(file)):
                self._offsets[task.rstrip()] = self._end + len(task)
                self._end = file.tell()
        self.count = len(self._offsets)

    def _require(self, job: str | None) -> None:
        if job != self._job:
            problem = (
                "cannot be resumed: its scenario, options or version of bionomic differ; "
                "repeat the first command, or leave out --resume to start afresh"
            )
            raise InputError([Fault(str(self._out), problem)])


def _content(value: Any) -> Any:
    """What counts of a value that is not JSON. Where a table was read from does not."""
    if isinstance(value, Table):
        return dict(value.columns)
    if isinstance(value, Database):
        return value.tables
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _line(task: Any) -> bytes:
    return json.dumps(task, default=_content, separators=(",", ":")).encode()


def _packed(result: Any) -> Iterator[bytes]:
    """A line of JSON, and then the numbers of its arrays, compressed as one. They pass an array at
    a time, since a whole record would take three times its own memory.
    """
    parts: list[bytes | np.ndarray] = []

    def described(value: Any) -> Any:
        if isinstance(value, bytes):
            parts.append(value)
            return {_BYTES: len(value)}
        if isinstance(value, Labels):
            return {_LABELS: [list(value.names), list(value.counts)]}
        if not isinstance(value, np.ndarray):
            return _content(value)
        if value.dtype == object:
            return {_OBJECTS: value.tolist()}
        parts.append(value)
        return {_ARRAY: [value.dtype.str, value.shape]}

    outline = json.dumps(result, default=described, separators=(",", ":"))
    size = sum(len(part) if isinstance(part, bytes) else part.nbytes for part in parts)
    compressor = zlib.compressobj(level=int(size <= _MOST_COMPRESSED))
    yield compressor.compress(outline.encode() + b"\n")
    for part in parts:
        yield compressor.compress(part if isinstance(part, bytes) else part.tobytes())
    yield compressor.flush()


def _unpacked(packed: bytes) -> Any:
    data = io.BytesIO(zlib.decompress(packed))

    def restored(node: dict[str, Any]) -> Any:
        if _BYTES in node:
            return data.read(node[_BYTES])
        if _LABELS in node:
            return np.asarray(Labels(*node[_LABELS]))
        if _OBJECTS in node:
            return np.array(node[_OBJECTS], object)
        if _ARRAY not in node:
            return node
        kind, shape = node[_ARRAY]
        numbers = data.read(np.dtype(kind).itemsize * math.prod(shape))
        return np.frombuffer(numbers, kind).reshape(shape).copy()

    return json.loads(data.readline(), object_hook=restored)


def _next_result(file: BinaryIO) -> bytes:
    """As it was packed. Empty if its writing did not end."""
    size = int.from_bytes(file.read(_SIZE_BYTES), "little")
    return file.read(size) if file.tell() + size <= os.fstat(file.fileno()).st_size else b""


def _is_whole(packed: bytes) -> bool:
    try:
        zlib.decompress(packed)
    except zlib.error:
        return False
    return True
