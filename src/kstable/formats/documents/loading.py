"""Open whatever the caller gave, and tell which kind of content it is."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from numbers import Number
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from kstable.formats.cells.table import Table
from kstable.formats.containers.ahead import later
from kstable.formats.containers.delimited import delimited_table
from kstable.formats.containers.frames import frame_table
from kstable.formats.containers.labelled import has_labels, with_labels_apart
from kstable.formats.containers.source import Source, is_file, open_source
from kstable.formats.containers.text import as_utf8
from kstable.formats.description.notation import Heading
from kstable.formats.description.questions import Question
from kstable.formats.description.reading import Reading
from kstable.formats.documents.algmatch import is_algmatch
from kstable.formats.documents.json_files import parse_json
from kstable.formats.documents.json_scanner import parse_market
from kstable.formats.documents.preflib import is_preflib
from kstable.formats.documents.sheets import chosen_sheet
from kstable.market.data import Origin
from kstable.market.errors import InputError, blaming

if TYPE_CHECKING:
    from kstable.formats.containers.workbook import Workbook

_LABELLED = ("preferences", "other_side", "capacities", "groups", "matching")  # A line may read `Ada: Bees, Maps`.
_LARGE_BYTES = 1_000_000  # From here on, files are hashed and scanned side by side.


class Json(NamedTuple):
    name: str
    value: Any
    from_file: bool = True
    is_ascii: bool = False


class Text(NamedTuple):
    """`kind` is "PrefLib" or "algmatch"."""

    name: str
    content: bytes
    kind: str


T = TypeVar("T")
Content: TypeAlias = Table | Json | Text


@dataclass(frozen=True)
class Opened:
    """The files of one run, by their part in it. `book` is the preferences' workbook, if they are in one."""

    contents: dict[str, Content]
    origins: tuple[Origin, ...]
    notes: tuple[str, ...]
    book: "Workbook | None" = None
    questions: tuple[Question, ...] = ()  # Which sheet is meant.


def open_files(
    given: Mapping[str, Any], stated: Mapping[str, Reading[str]], encoding: str | None, seats: Any = None
) -> Opened:
    """`seats` are the capacities, which show the shape of a matrix if they are a list."""
    if sum(isinstance(part, str) and part == "-" for part in given.values()) > 1:
        raise InputError("Only one file can come from standard input.")
    sources = {file: _blamed(file, open_source, part) for file, part in given.items() if is_file(part)}
    is_large = sum(len(source.content) for source in sources.values()) >= _LARGE_BYTES
    origins = later(partial(_origins, list(sources.values())), is_large)
    notes: list[str] = []
    for file in sources:
        sources[file], more = _blamed(file, _unpacked, sources[file])
        notes += more
    books = {source.name: (file, source) for file, source in sources.items() if source.is_workbook}
    workbooks = {name: _blamed(file, _workbook, source) for name, (file, source) in books.items()}
    book = workbooks.get(sources["preferences"].name) if "preferences" in sources else None
    contents: dict[str, Callable[[], Content]] = {}
    questions: list[Question] = []
    for file, part in given.items():
        statement, source = stated.get(file, Reading()), sources.pop(file, None)
        if source is None:
            contents[file] = partial(_from_python, part, file, statement, seats)
        elif source.name in workbooks:
            table, question = _blamed(file, chosen_sheet, workbooks[source.name], file, source.sheet or statement.sheet)
            questions += [question] if question else []
            is_labelled = (
                statement.delimiter == "colon" if statement.delimiter else file in _LABELLED and has_labels(table)
            )
            contents[file] = partial(with_labels_apart if is_labelled else replace, table)
            notes += table.notes
        elif source.sheet is not None or (statement.sheet is not None and not isinstance(statement.sheet, Heading)):
            with blaming(file):
                raise InputError(f"{source.name}: a sheet was named, but this is not a workbook.")
        else:
            content, more = _blamed(file, as_utf8, source, encoding)
            source = source._replace(content=content)
            is_large = len(content) >= _LARGE_BYTES
            contents[file] = later(partial(_from_text, source, file, statement.delimiter), is_large)
            notes += more
    found = {file: _blamed(file, content) for file, content in contents.items()}
    return Opened(found, origins(), tuple(notes), book, tuple(questions))


def _blamed(file: str, step: Callable[..., T], *arguments: Any) -> T:
    with blaming(file):
        return step(*arguments)


def _unpacked(source: Source) -> tuple[Source, tuple[str, ...]]:
    if not source.is_zip:
        return source, ()
    from kstable.formats.containers.archive import unpacked  # Its imports would slow every small run.

    return unpacked(source)


def _workbook(source: Source) -> "Workbook":
    from kstable.formats.containers.workbook import open_workbook  # Its imports would slow every small run.

    return open_workbook(source)


def _origins(sources: list[Source]) -> tuple[Origin, ...]:
    return tuple(dict.fromkeys(source.origin for source in sources))


def open_json(given: Any) -> tuple[Json, Origin]:
    source = open_source(given)
    return Json(source.name, parse_json(source.name, as_utf8(source, None)[0])), source.origin


def _from_python(given: Any, file: str, stated: Reading[str], capacities: Any) -> Content:
    name = f"the {file.replace('_', ' ')}"
    if isinstance(given, Mapping):
        return Json(name, given, from_file=False)
    if file == "rules" and isinstance(given, list | tuple):
        return Json(name, [list(row) if isinstance(row, tuple) else row for row in given], from_file=False)
    if (
        file == "roster"
        and isinstance(given, list | tuple | set)
        and not any(isinstance(row, list | tuple) for row in given)
    ):
        return replace(frame_table([[person] for person in given], name, False), header_row=0)
    if file in ("preferences", "other_side") and is_list_of_seats(capacities) and _is_matrix(given, len(capacities)):
        given = np.array(given, np.float64)
    is_vector = isinstance(given, np.ndarray) and given.ndim == 1
    number_rows = is_vector if file == "matching" else stated.id in (None, ("id",)) and stated.layout != "long"
    return frame_table(given, name, number_rows)


def is_list_of_seats(given: Any) -> bool:
    if isinstance(given, np.ndarray):
        return given.ndim == 1 and given.dtype.kind in "iuf"
    return isinstance(given, list | tuple | range) and len(given) > 0 and all(isinstance(n, Number) for n in given)


def _is_matrix(given: Any, objects: int) -> bool:
    """Rows of numbers with one for each object have no column left for names."""
    return isinstance(given, list | tuple) and all(
        isinstance(row, list | tuple)
        and len(row) == objects
        and all(cell is None or isinstance(cell, Number) for cell in row)
        for row in given
    )


def _from_text(source: Source, file: str, delimiter: str | None) -> Content:
    name, suffix, content = source.name, source.suffix, source.content
    if suffix == ".json" or (suffix not in (".csv", ".tsv") and re.match(rb'\s*(\{\s*["}]|\[\s*[\[\]])', content)):
        is_ascii = content.isascii() and (b"\\" not in content or b"\\u" not in content)
        parse = parse_market if file == "preferences" and is_ascii else parse_json
        return Json(name, parse(name, content), is_ascii=is_ascii)
    if re.match(rb"(?i)\s*(%PDF|<\?xml|<!doctype|<html)", content):
        raise InputError(f"{name}: this is a document, not a table. Save the table as CSV or .xlsx.")
    if file in ("preferences", "other_side") and is_preflib(suffix, content):
        return Text(name, content, "PrefLib")
    if file == "preferences" and is_algmatch(suffix, content):
        return Text(name, content, "algmatch")
    return delimited_table(name, content, delimiter, may_be_spaced=file in _LABELLED)
