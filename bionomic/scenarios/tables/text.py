"""The one place where a user's file becomes text."""

import codecs
import re
from pathlib import Path

from bionomic.base.errors import Fault, InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What other code pages look like when read as Windows-1252: words with no plain letter,
# signs inside a word, and capitals after small letters.
_GARBLED = re.compile(
    r"[¡-ÿ]{4}|\b[À-ÿ]{3}\b|[^\W\d][¡-¬¯³¶¸¹¼-¿‡ˆ‰ƒ][^\W\d]|[a-z][ŒŽŸ¹¿]|Ÿ|[ÂÃ][¡-¿]"
    r"|[\x80-\x9f\ufffd]|[‚ƒ„†‡ˆ‰‹][^\x00-\x7f]"
)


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
    """A file's text, with plain line ends. A byte-order mark overrules `encoding`."""
    data = read_bytes(Path(path), most_bytes)
    try:
        text = _decode(data, encoding)
    except LookupError:
        raise InputError([Fault(str(path), f"unknown encoding {encoding!r}")]) from None
    except UnicodeError as error:
        problem = f"is not text in the expected encoding ({error}); save it as UTF-8"
        raise InputError([Fault(str(path), problem)]) from None
    except ValueError as error:
        raise InputError([Fault(str(path), str(error))]) from None
    for line_end in ("\r\r\n", "\r\n", "\r"):
        text = text.replace(line_end, "\n")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _decode(data: bytes, encoding: str | None) -> str:
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(data)
    text = data.decode(known or "latin-1")
    if "\0" in text or re.search(r"[\x01-\x08]", text[:4096]):
        raise ValueError("is not a text file")
    try:
        return text if known else data.decode("utf-8")
    except UnicodeError:
        return _western(data)


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) <= max(len(data[:4096]) / 8, 10 * min(even, odd)):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _western(data: bytes) -> str:
    """A file does not name its code page, so we take Windows-1252 only if it gives words."""
    text = data.decode("cp1252", errors="replace")
    if found := _GARBLED.search(text):
        line = len(text[: found.end()].splitlines())
        shown = text.splitlines()[line - 1][:60]
        raise ValueError(
            f"is neither UTF-8 nor Western European: line {line} would read {shown!r}. Save it as "
            'UTF-8, or name a table\'s code page with the option encoding = "cp1250" or the like'
        )
    return text
