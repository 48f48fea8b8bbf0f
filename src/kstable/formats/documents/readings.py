"""Reading files: all that the user states about the files of one run, as JSON that a person can edit."""

import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from kstable.formats.cells.spelling import folded
from kstable.formats.cells.table import Table
from kstable.formats.containers.source import is_file
from kstable.formats.description.notation import EVERY_ROW, as_json
from kstable.formats.description.options import options_of, parsed
from kstable.formats.description.reading import FILES, LISTS, Reading
from kstable.formats.description.terms import Terms, is_count
from kstable.formats.documents.json_files import parse_json, require_format
from kstable.formats.documents.loading import open_json
from kstable.formats.layouts.references import References
from kstable.formats.layouts.rows import LARGEST_FORM
from kstable.formats.layouts.sheet import row_content, rows_left_out
from kstable.formats.recognise.table import Recognised
from kstable.market.data import Origin
from kstable.market.errors import InputError, quoted, suggestion

FORMAT = "kstable-reading"


@dataclass(frozen=True)
class Instructions:
    files: Mapping[str, Reading[str]] = field(default_factory=dict)
    terms: Terms = field(default_factory=Terms)
    origins: tuple[Origin, ...] = ()

    def about(self, file: str) -> Reading[str]:
        return self.files.get(file, Reading())

    def overridden(self, later: "Instructions") -> "Instructions":
        files = {file: self.about(file).overridden(later.about(file)) for file in {*self.files, *later.files}}
        terms = self.terms if later.about("capacities").minimum is None else replace(self.terms, minimum=None)
        return Instructions(files, terms.overridden(later.terms), (*self.origins, *later.origins))


def instructions_of(given: Mapping[str, Any], by_heading: bool = False) -> Instructions:
    """Only a saved reading names its format and version."""
    files, terms, version = {}, {}, given.get("version", 1) if "format" in given else None
    for key, value in given.items():
        if key in FILES and isinstance(value, Mapping):
            files[key] = replace(Reading.of(value, key, by_heading), saved_version=version)
        elif value is None or key in ("format", "version", "comment") or str(key).startswith(("_", "$")):
            continue
        elif key in FILES and not stands_for_file(key, value):
            raise InputError(f"{quoted(key)} must be an object that says how to read that file.")
        elif key in options_of(Terms):
            terms[key] = value
        else:
            raise InputError(f"{quoted(key)} is not a key of a reading.{suggestion(key, (*FILES, *options_of(Terms)))}")
    return Instructions(files, Terms(**parsed(Terms, terms, "key"), saved_version=version))


def stands_for_file(file: str, given: Any) -> bool:
    """Whether this is a word or a number that may be given in place of that file."""
    words = {"capacities": ("assigned", "unlimited"), "roster": ("assigned",)}.get(file, ())
    return (isinstance(given, str) and given in words) or (file == "capacities" and is_count(given))


def read_instructions(given: Any) -> Instructions:
    """From a file, its JSON text or its contents; or from several, of which the later override the earlier."""
    if given is None or isinstance(given, list | tuple):
        found = Instructions()
        for part in given or ():
            found = found.overridden(read_instructions(part))
        return found
    name, value, origins = "The reading", getattr(given, "reading", given), []
    if isinstance(given, str) and given.lstrip().startswith("{"):
        value = parse_json(name, given.encode(errors="surrogatepass"))
    elif is_file(given):
        (name, value, *_), origin = open_json(given)
        origins.append(origin)
    require_format(value, FORMAT, name)
    try:
        return replace(instructions_of(value, by_heading=True), origins=tuple(origins))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def written(file: str, table: Table, found: Recognised) -> dict[str, Any]:
    """A reading as its part of the file. Columns go by their headings, and rows by what they hold."""
    reading, sheet = found.reading, found.sheet
    last = reading.preference_columns[-1:]
    # Where rows may be longer than the header, next year's may be longer still.
    is_open = bool(reading.columns) and not sheet.heading[last[0]] and not found.given.columns and not reading.order
    taken = {*reading.used, *reading.name, *found.facts, reading.timestamp, reading.round}
    unused = [column for column in range(sheet.body.width) if column not in taken]
    skipped = np.flatnonzero(rows_left_out(table, replace(reading, leave_out=())))
    reading = replace(
        reading,
        sheet=table.sheet,
        skip=(EVERY_ROW,) * (EVERY_ROW in reading.skip),
        leave_out=(*reading.leave_out, *(row_content(table.row(row)) for row in skipped.tolist())),
        repeated=_repeated(found) if file in LISTS else None,
        columns=() if is_open else reading.columns,
        ignore=tuple(column for column in unused if sheet.heading[column] or sheet.body.cells[:, column].any()),
    )
    return as_json(References(sheet).named(reading.parts, is_brief=False))


def _repeated(found: Recognised) -> tuple[str, ...] | None:
    """The names that have several rows. Next year, another may belong to two people."""
    reading = found.reading
    if not reading.id or reading.object or found.sheet.body.height > LARGEST_FORM:
        return None
    body, (name,) = found.sheet.body.joined([reading.id])
    names = body.text(body.cells[:, name])
    uses = Counter(folded(names))
    repeated = tuple(dict.fromkeys(own for own, key in zip(names, folded(names), strict=True) if own and uses[key] > 1))
    return repeated if repeated or reading.keep else None


def reading_bytes(reading: Mapping[str, Any]) -> bytes:
    """One line for each part of each file's reading."""

    def lines(parts: Mapping[str, Any], indent: str) -> str:
        inner = indent + "  "
        texts = (
            lines(value, inner) if isinstance(value, Mapping) else json.dumps(value, ensure_ascii=False)
            for value in parts.values()
        )
        return (
            "{\n"
            + ",\n".join(
                f"{inner}{json.dumps(key, ensure_ascii=False)}: {text}" for key, text in zip(parts, texts, strict=True)
            )
            + f"\n{indent}}}"
        )

    return (lines(reading, "") + "\n").encode()
