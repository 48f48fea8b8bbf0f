"""From what the user calls a column to the column, and back."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from kstable.formats.cells.spelling import folded
from kstable.formats.description.notation import NONE, Heading, Spelled
from kstable.formats.description.options import COLUMN, GROUPS, options_of
from kstable.formats.description.reading import Reading
from kstable.formats.layouts.sheet import Sheet
from kstable.market.errors import InputError, quoted, some, suggestion

Columns = tuple[int, ...]
Reference = str | int
_LONGEST_IN_A_FLAG = 30


class References:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet, body = sheet, sheet.body
        places = [body.column_name(column) for column in range(body.width)]
        self._letters = [place.split()[1] for place in places]
        self._by_label = _unique(places) | _unique(sheet.labels)
        self._by_folded_label = _unique(folded(sheet.labels))
        self._by_place = _unique(map(str, body.column_numbers.tolist())) | _unique(self._letters)

    def located(self, reading: Reading[str]) -> Reading[int]:
        """A column that is left out may be gone, as from next year's file."""
        gone = [name for name in reading.ignore if isinstance(name, Heading) and self.find(name) is None]
        reading = replace(reading, ignore=tuple(name for name in reading.ignore if name not in gone))
        if reading.id == (NONE,) and NONE not in self._sheet.heading:
            reading = replace(reading, id=())
        found: dict[str, Any] = {}
        for part, given in reading.parts.items():
            if (holds := options_of(Reading)[part].holds) == GROUPS:
                found[part] = self.listed(given[0][0] if isinstance(given[0][0], Spelled) else given, part)
            elif holds:
                found[part] = self.one(given, part) if holds == COLUMN else self.group(given, part)
        return Reading(**reading.parts | found, saved_version=reading.saved_version)

    def named(self, parts: Mapping[str, Any], is_brief: bool) -> dict[str, Any]:
        """Located parts with their columns by heading, or if it `is_brief` as a flag would name them."""
        name, found = self.name if is_brief else self._sheet.labels.__getitem__, dict(parts)
        for part, given in parts.items():
            if (holds := options_of(Reading)[part].holds) == GROUPS:
                found[part] = self.spelled(given) if is_brief else tuple(tuple(map(name, group)) for group in given)
            elif holds:
                found[part] = name(given) if holds == COLUMN else tuple(map(name, given))
        return found

    def find(self, given: Reference) -> int | None:
        """The column with this heading, or else this letter or number."""
        text = str(given)
        found = self._by_label.get(text, self._by_folded_label.get(folded([text])[0]))
        if found is not None or (found := self._by_place.get(text)) is None:
            return found
        has_own_heading = self._sheet.labels[found] == self._sheet.heading[found]
        return None if isinstance(given, Heading) and has_own_heading else found

    def one(self, given: Reference, part: str) -> int:
        if (found := self.find(given)) is not None:
            return found
        sheet, headings = self._sheet, list(filter(None, self._sheet.heading))
        hint = suggestion(str(given), sheet.labels) or (f" It has {some(headings, 12)}." if headings else "")
        if isinstance(given, Heading):
            raise InputError(
                f"{sheet.body.name}: the column {quoted(given)} is missing; the reading names it as {part}.{hint}"
            )
        raise InputError(
            f"{sheet.body.name}: --{part} names {quoted(given)}, but no one column has that heading.{hint}"
        )

    def group(self, given: Sequence[Reference], part: str) -> Columns:
        return tuple(self.one(reference, part) for reference in given)

    def listed(self, given: str | Sequence[Sequence[Reference]], part: str = "columns") -> tuple[Columns, ...]:
        """The columns of `B:F,H,I+J`. A heading may itself hold a comma, a colon or a plus."""
        if not isinstance(given, str):
            return tuple(self.group(group, part) for group in given)
        pieces, found = given.split(","), list[Columns]()
        most = 1 + max(heading.count(",") for heading in self._sheet.heading)
        while pieces:
            whole = (
                n for n in range(min(most, len(pieces)), 1, -1) if self.find(",".join(pieces[:n]).strip()) is not None
            )
            count = next(whole, 1)
            found += self._piece(",".join(pieces[:count]).strip(), part)
            pieces = pieces[count:]
        if len(set(found)) < len(found):
            raise InputError(f"{self._sheet.body.name}: --{part} {quoted(given)} names a column twice.")
        return tuple(found)

    def _piece(self, text: str, part: str = "columns") -> list[Columns]:
        if self.find(text) is None and "+" in text:
            return [self.group([piece.strip() for piece in text.split("+")], part)]
        if self.find(text) is not None or text.count(":") != 1:
            return [(self.one(text, part),)]
        ends = [end.strip() for end in text.split(":")]
        first, last = (self._range_end(end, ends, part) for end in ends)
        step = 1 if first <= last else -1
        return [(column,) for column in range(first, last + step, step)]

    def _range_end(self, end: str, ends: list[str], part: str) -> int:
        """Letters may reach past the last column, or name an empty one, which the table leaves out."""
        if self._sheet.body.turned or not all(re.fullmatch("[A-Z]{1,3}", text) for text in ends):
            return self.one(end, part)
        if all(text in self._by_label for text in ends):
            return self._by_label[end]
        low, high = sorted((len(text), text) for text in ends)
        inside = [column for column, letters in enumerate(self._letters) if low <= (len(letters), letters) <= high]
        if not inside:
            raise InputError(f"{self._sheet.body.name}: --{part} names {':'.join(ends)}, and those columns are empty.")
        return inside[0] if end == low[1] else inside[-1]

    def name(self, column: int) -> str:
        """What to call a column in a flag or a reading: its heading, if that is short and plain.

        Otherwise `column D`, since a reading takes a bare `D` for a heading.
        """
        heading = self._sheet.heading[column]
        is_plain = len(heading) <= _LONGEST_IN_A_FLAG and re.fullmatch(r"\w[\w ]*", heading) and heading != "none"
        is_own = is_plain and self._sheet.labels[column] == heading
        return heading if is_own else self._sheet.body.column_name(column)

    def _short_name(self, column: int) -> str:
        letters = self._letters[column]
        return letters if self.find(letters) == column else self._sheet.body.column_name(column)

    def spelled(self, columns: Sequence[Columns]) -> str:
        """The shortest `--columns` for these."""
        pieces = []
        for _, same in groupby(enumerate(columns), lambda at: at[1][0] - at[0] if len(at[1]) == 1 else at[1]):
            run = [group for _, group in same]
            if len(run) > 2:
                ends = [self._short_name(run[0][0]), self._short_name(run[-1][0])]
                if self._piece(":".join(ends)) == run:
                    pieces.append(":".join(ends))
                    continue
            pieces += ["+".join(map(self._short_name, group)) for group in run]
        return ",".join(pieces)


def _unique(keys: Iterable[str]) -> dict[str, int]:
    places: dict[str, int] = {}
    for place, key in enumerate(keys):
        places[key] = -1 if key in places else place
    return {key: place for key, place in places.items() if place >= 0}
