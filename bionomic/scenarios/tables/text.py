"""The one place where a user's file becomes text."""

import codecs
from pathlib import Path

from bionomic.base.errors import Fault, InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_bytes(path: Path, most_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > most_bytes
            data = b"" if too_large else file.read(most_bytes + 1)
    except OSError as error:
        raise InputError([Fault(str(path), f"cannot be read: {error.strerror}")]) from None
    if too_large or len(data) > most_bytes:
        raise InputError([Fault(str(path), f"is over the limit of {most_bytes / 1e6:g} MB")])
    return data


def read_text(path: Path, *, most_bytes: int, encoding: str | None = None) -> str:
    """A file's text, with plain line ends. Without a mark, what is not UTF-8 is Windows-1252."""
    data = read_bytes(path, most_bytes)
    try:
        text = data.decode(encoding or _encoding_of(data))
    except LookupError:
        raise InputError([Fault(str(path), f"unknown encoding {encoding!r}")]) from None
    except UnicodeError as error:
        problem = f"is not text in a known encoding ({error}); save it as UTF-8"
        raise InputError([Fault(str(path), problem)]) from None
    if "\0" in text:
        raise InputError([Fault(str(path), "is not a text file")])
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeError:
        return "cp1252"
    return "utf-8"
