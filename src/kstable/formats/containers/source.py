"""Where bytes come from: a path, standard input or an open file."""

import hashlib
import os
import sys
from pathlib import Path
from typing import Any, NamedTuple

from kstable.graph.jit import load_compiler_aside
from kstable.market.data import Origin
from kstable.market.errors import InputError
from kstable.market.limits import MAX_FILE_BYTES, within

_SLOWLY_READ_BYTES = 10_000_000
_STANDARD_INPUT = Path("/dev/stdin")


class Source(NamedTuple):
    name: str
    content: bytes
    path: Path | None = None
    sheet: str | None = None

    @property
    def suffix(self) -> str:
        return Path(self.name).suffix.lower()

    @property
    def is_zip(self) -> bool:
        """As .xlsx and .ods files are too."""
        return self.content.startswith((b"PK\x03\x04", b"PK\x05\x06"))

    @property
    def is_workbook(self) -> bool:
        return self.content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))

    @property
    def origin(self) -> Origin:
        return Origin(Path(self.name).name, hashlib.sha256(self.content).hexdigest(), self.path)


def is_file(given: Any) -> bool:
    return isinstance(given, str | os.PathLike) or callable(getattr(type(given), "read", None))


def _redirected_file() -> Path | None:
    """So that no output replaces the file that standard input comes from. Windows has no name for it."""
    return _STANDARD_INPUT if _STANDARD_INPUT.is_file() else None


def open_source(given: Any) -> Source:
    """`-` is standard input, `book.xlsx#Name` is one sheet of a workbook, and `files.zip#Name` one file of a zip."""
    if isinstance(given, str) and given == "-":
        return Source("standard input", sys.stdin.buffer.read(), _redirected_file())
    if not isinstance(given, str | os.PathLike):
        content = given.read()
        name = str(getattr(given, "name", "the input"))
        return Source(name, content.encode(errors="surrogatepass") if isinstance(content, str) else bytes(content))
    name, sheet = os.fsdecode(given), None
    try:
        for mark in (position for position, letter in enumerate(name) if letter == "#"):
            if Path(name[:mark]).is_file() and not Path(name).exists():
                name, sheet = name[:mark], name[mark + 1 :]
                break
        path = Path(name)
        within(size := path.stat().st_size, MAX_FILE_BYTES, name, "bytes")
        if size >= _SLOWLY_READ_BYTES:
            load_compiler_aside()
        return Source(name, path.read_bytes(), path.resolve(), sheet)
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror}.") from None
