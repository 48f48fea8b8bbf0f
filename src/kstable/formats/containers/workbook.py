"""Workbooks: .xlsx, .xls and .ods."""

import io
import json
import os
import re
import subprocess
import sys
import zipfile
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from kstable.formats.cells.spelling import folded
from kstable.formats.cells.table import Table
from kstable.formats.containers.bounded import run_bounded
from kstable.formats.containers.source import Source
from kstable.formats.containers.workbook_marks import Marks
from kstable.formats.containers.workbook_sheet import marked_table
from kstable.market.errors import InputError, quoted, some
from kstable.market.limits import MAX_WORKBOOK_BYTES, MAX_WORKBOOK_CELLS, MAX_WORKBOOK_MEMORY, PastLimit, within

_SECONDS = 300
_REMEMBERED_BYTES = 2_000_000
_REMEMBERED_WORKBOOKS = 8  # One for each file of a run.
_ENCRYPTED_PACKAGE = "EncryptedPackage".encode("utf-16-le")  # The stream in which Excel wraps a locked .xlsx.
_ASIDES = "read.?me|^notes?$|instruction|^about|^cover|^help"


class Workbook:
    def __init__(self, source: Source) -> None:
        self.name = source.name
        self._sheets: dict[str, list[bytes]] = {}
        self._marks: dict[str, Marks] = {}
        self._visible: list[str] = []
        if source.content.startswith(b"PK"):
            _unpack_once(source)
        elif _ENCRYPTED_PACKAGE in source.content:
            raise _has_password(source)
        rows: list[bytes] = []
        for line in _parsed(source).splitlines():
            if not line.startswith(b"{"):
                rows.append(line)
                continue
            about = json.loads(line)
            self._marks[about["name"]] = Marks(**about["marks"])
            self._visible += [about["name"]] if about["visible"] else []
            self._sheets |= {about["name"]: rows} if rows else {}
            rows = []

    def __contains__(self, sheet: str) -> bool:
        return sheet in self._sheets

    def table(self, sheet: str | int) -> Table:
        """The sheet of this name or number."""
        chosen = self._named(str(sheet))
        name = self.name if len(self._sheets) == 1 else f"{self.name}#{chosen}"
        table = marked_table(name, map(json.loads, self._sheets[chosen]), self._marks[chosen])
        return replace(table, sheet=None if len(self._sheets) == 1 else chosen)

    def _named(self, sheet: str) -> str:
        names = list(self._sheets)
        tabs = [*self._visible, *(name for name in self._marks if name not in self._visible)]
        by_key = {str(number): name for number, name in enumerate(tabs, 1)} | dict(
            zip(folded(names), names, strict=True)
        )
        found = sheet if sheet in names else by_key.get(folded([sheet])[0])
        if found not in self._sheets:
            raise InputError(f"{self.name}: no sheet {quoted(sheet)} holds anything. It has {some(names, 20)}.")
        return found

    def sheets(self, usual_names: str) -> tuple[list[str], list[str]]:
        """The sheets that may hold a table, and those of them that have a usual name or stand alone."""
        names = [name for name in self._visible if name in self._sheets] or list(self._sheets)
        names = [name for name in names if not re.search(_ASIDES, name, re.IGNORECASE)] or names
        if not names:
            raise InputError(f"{self.name}: the workbook is empty.")
        return names, [name for name in names if len(names) == 1 or re.search(usual_names, name, re.IGNORECASE)]


_remembered = lru_cache(_REMEMBERED_WORKBOOKS)(Workbook)


def open_workbook(source: Source) -> Workbook:
    """The latest small ones are remembered by their bytes, because the page reads them again after every correction."""
    return _remembered(source) if len(source.content) <= _REMEMBERED_BYTES else Workbook(source)


def _unpack_once(source: Source) -> None:
    """This shows that the stated sizes are true."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(source.content))
        within(sum(part.file_size for part in archive.infolist()), MAX_WORKBOOK_BYTES, source.name, "unpacked bytes")
        if any(part.flag_bits & 1 for part in archive.infolist()):
            raise _has_password(source)
        for part in archive.infolist():
            with archive.open(part) as stream:
                while stream.read(1 << 22):
                    pass
    except InputError:
        raise
    except Exception:  # Each decompressor has errors of its own.
        raise InputError(f"{source.name}: the workbook is damaged. Open it, and save it again.") from None


def _parsed(source: Source) -> bytes:
    script = Path(__file__).with_name("workbook_process.py")
    limits = (MAX_WORKBOOK_MEMORY, MAX_WORKBOOK_CELLS, MAX_WORKBOOK_BYTES // 2)
    variables = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "RUST_BACKTRACE": "0"}
    try:
        command = [sys.executable, "-P", str(script), *map(str, limits)]
        done = run_bounded(command, source.content, variables, _SECONDS, MAX_WORKBOOK_MEMORY)
    except subprocess.TimeoutExpired:
        raise InputError(f"{source.name}: the workbook could not be read in {_SECONDS} s. Save it as CSV.") from None
    if done.returncode == 0:
        return done.stdout
    if b"ModuleNotFoundError" in done.stderr:
        raise ImportError("python-calamine is not installed")
    if re.search(rb"(?i)memory|capacity overflow|exceed", done.stderr):
        raise PastLimit(
            f"{source.name}: the workbook is past the limit of {MAX_WORKBOOK_CELLS:,} cells or "
            f"{MAX_WORKBOOK_MEMORY >> 20:,} MB of memory. Look for a stray cell far from the data, or save it as CSV."
        )
    if b"assword" in done.stderr:
        raise _has_password(source)
    raise InputError(
        f"{source.name}: the workbook is damaged, or is not .xlsx, .xls or .ods. Open it, and save a plain copy."
    )


def _has_password(source: Source) -> InputError:
    return InputError(f"{source.name}: the workbook has a password. Open it, and save a copy with no password.")
