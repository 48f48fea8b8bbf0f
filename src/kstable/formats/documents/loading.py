"""Open whatever the caller gave, and tell which kind of content it is."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from kstable.formats.cells.table import Table
from kstable.formats.containers.delimited import delimited_table
from kstable.formats.containers.frames import frame_table
from kstable.formats.containers.source import Source, is_file, open_source
from kstable.formats.containers.text import as_utf8
from kstable.formats.containers.workbook import Workbook, is_workbook
from kstable.formats.documents.algmatch import is_algmatch
from kstable.formats.documents.json_files import parse_json
from kstable.formats.documents.preflib import is_preflib
from kstable.market.data import Origin
from kstable.market.errors import InputError

USUAL_SHEETS = {
    "preferences": "preference|choice|ranking|response|^students$",
    "other side": "other.side|priorit",
    "capacities": "capacit|seats|places|^projects$|^schools$",
    "groups": "group|supervisor|lecturer",
    "matching": "matching|allocation|assignment|result",
}


class Json(NamedTuple):
    name: str
    value: Any
    from_file: bool = True


class Text(NamedTuple):
    """`kind` is "PrefLib" or "algmatch"."""

    name: str
    content: bytes
    kind: str


Content: TypeAlias = Table | Json | Text


@dataclass
class Loader:
    encoding: str | None = None
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)
    origins: list[Origin] = field(default_factory=list)
    books: dict[str, Workbook] = field(default_factory=dict)
    _used_standard_input: bool = False

    def load(self, given: Any, role: str, sheet: str | int | None = None, number_rows: bool = True) -> Content:
        if isinstance(given, Mapping):
            return Json(f"the {role}", given, from_file=False)
        if not is_file(given):
            return frame_table(given, f"the {role}", number_rows)
        source = self._open(given)
        if is_workbook(source):
            if source.name not in self.books:
                self.books[source.name] = Workbook(source, self.notes)
            return self.books[source.name].table(source.sheet or sheet, USUAL_SHEETS[role])
        if source.sheet is not None or sheet is not None:
            raise InputError(f"{source.name}: a sheet was named, but this is not a workbook.")
        content = as_utf8(source, self.encoding, self.notes)
        if source.suffix == ".json" or (
            source.suffix not in (".csv", ".tsv") and re.match(rb'\s*(\{\s*["}]|\[\s*[\[\]])', content)
        ):
            return Json(source.name, parse_json(source.name, content))
        if re.match(rb"(?i)\s*(%PDF|<\?xml|<!doctype|<html)", content):
            raise InputError(f"{source.name}: this is a document, not a table. Save the table as CSV or .xlsx.")
        if role in ("preferences", "other side") and is_preflib(source.suffix, content):
            return Text(source.name, content, "PrefLib")
        if role == "preferences" and is_algmatch(source.suffix, content):
            return Text(source.name, content, "algmatch")
        return delimited_table(source.name, content, self.delimiter if role == "preferences" else None)

    def json(self, given: Any) -> Json:
        source = self._open(given)
        return Json(source.name, parse_json(source.name, as_utf8(source, self.encoding, self.notes)))

    def _open(self, given: Any) -> Source:
        if isinstance(given, str) and given == "-":
            if self._used_standard_input:
                raise InputError("Only one file can come from standard input.")
            self._used_standard_input = True
        source = open_source(given)
        if (origin := source.origin) not in self.origins:
            self.origins.append(origin)
        return source
