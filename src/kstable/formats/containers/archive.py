"""A zip file that holds a table, as forms and surveys download their answers."""

import io
import re
import zipfile
from pathlib import PurePath, PureWindowsPath

from kstable.formats.cells.spelling import folded
from kstable.formats.containers.source import Source
from kstable.market.errors import InputError, quoted, some
from kstable.market.limits import MAX_WORKBOOK_BYTES, PastLimit

# Of one table in several formats, the first is read. A workbook leaves no encoding or separator to guess.
_SHEETS = (".xlsx", ".xlsm", ".xlsb", ".ods", ".xls", ".csv", ".tsv")
_READABLE = (*_SHEETS, ".txt", ".json", ".soc", ".soi", ".toc", ".toi", ".cat")
_ASIDE = re.compile(r"(?i)\.|~\$|(read.?me|licen[cs]e)\.")  # Hidden files, Excel's locks, and notes.
_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}
_BOUNDED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # Only these unpack in bounded steps.
_MOST_NAMED = 20
_UNPACK = "Unpack it, and give the table itself."


def unpacked(source: Source) -> tuple[Source, tuple[str, ...]]:
    """The table in a zip file, and a note if it is there in several formats. A workbook is returned as it is."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(source.content))
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        if source.suffix == ".zip":
            raise _damaged(source) from None
        return source, ()
    if _WORKBOOK_PARTS & set(archive.namelist()):
        return source, ()
    tables = _tables(archive)
    if not tables:
        files = some([name for name in archive.namelist() if not name.endswith("/")])
        holds = f"no table, only {files}" if files else "no file"
        raise InputError(f"{source.name} holds {holds}. Download or save the table as CSV or .xlsx.")
    name, sheet = _chosen(source, list(tables))
    notes = []
    if source.sheet is None and len(tables) > 1:
        notes.append(f"{source.name} holds {some(list(tables))}, which count as one table. {quoted(name)} was read.")
    return Source(f"{source.name}#{name}", _content(source, archive, tables[name]), source.path, sheet), tuple(notes)


def _tables(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    """By their names, with their folders only where two have one name."""
    paths = {PureWindowsPath(member.filename): member for member in archive.infolist() if not member.is_dir()}
    tables = [
        path
        for path in paths
        if path.suffix.lower() in _READABLE and "__MACOSX" not in path.parts and not _ASIDE.match(path.name)
    ]
    are_distinct = len({path.name for path in tables}) == len(tables)
    return {path.name if are_distinct else path.as_posix(): paths[path] for path in tables}


def _chosen(source: Source, names: list[str]) -> tuple[str, str | None]:
    """The file and the sheet that follow `#`. Where there is one table, its name may be left out."""
    asked = source.sheet or ""
    for name in names:
        if asked == name or asked.startswith(f"{name}#"):
            return name, asked[len(name) + 1 :] or None
    alike = [name for name in names if folded([asked])[0] in folded([name, PurePath(name).stem])]
    if only := _only_table(alike):
        return only, None
    if (only := _only_table(names)) and not (asked and only.lower().endswith((".csv", ".tsv", ".txt"))):
        return only, source.sheet
    fault = f"no table {quoted(asked)}, but" if asked else "several tables:"
    raise InputError(
        f"{source.name} holds {fault} {some(names, _MOST_NAMED)}. "
        f'Choose one as "{source.name}#{names[0]}", or unpack it.'
    )


def _only_table(names: list[str]) -> str | None:
    """The one file, or the best of those whose names differ only in their format."""
    by_suffix = {PurePath(name).suffix.lower(): name for name in names}
    if len(by_suffix) < len(names) or len({PurePath(name).stem for name in names}) != 1:
        return None
    if len(names) == 1:
        return names[0]
    return by_suffix[min(by_suffix, key=_SHEETS.index)] if by_suffix.keys() <= set(_SHEETS) else None


def _content(source: Source, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.file_size > MAX_WORKBOOK_BYTES:
        raise PastLimit(f"{source.name}: it unpacks past the limit of {MAX_WORKBOOK_BYTES >> 20} MB. {_UNPACK}")
    if member.flag_bits & 1:
        raise InputError(f"{source.name}: the zip file has a password. {_UNPACK}")
    if member.compress_type not in _BOUNDED_METHODS:
        raise InputError(f"{source.name}: the zip file is packed by an unusual method. {_UNPACK}")
    try:
        with archive.open(member) as stream:
            return stream.read(member.file_size + 1)  # Reading to its end checks the checksum.
    except Exception:  # zipfile and zlib have many errors for damage.
        raise _damaged(source) from None


def _damaged(source: Source) -> InputError:
    return InputError(f"{source.name}: the zip file is damaged or cut short. Download it again.")
