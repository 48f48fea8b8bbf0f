"""The user's other columns, looked up only when lists are handed out.

What people answered is private. Unasked, only their names are given, and the objects' own columns.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from kstable.formats.cells import hints
from kstable.formats.cells.hints import Hint
from kstable.formats.cells.spelling import Known
from kstable.formats.cells.values import number
from kstable.formats.description.details import Columns, Responses
from kstable.formats.join.facts import ABOUT_AGENTS, ABOUT_GROUPS, ABOUT_OBJECTS, fact, facts_about
from kstable.formats.join.files import Understood
from kstable.formats.layouts.sheet import filled_down
from kstable.graph.arrays import Array
from kstable.market.arguments import Column
from kstable.market.data import MarketData

_FILES = {"objects": ABOUT_OBJECTS, "groups": ABOUT_GROUPS}
_MOST_CELLS = 2_000_000  # A larger table is not kept: no spreadsheet is handed round at that size.
_MOST_IN_A_CAPTION = 3
_ABOUT_A_PLACE = Hint.WHERE, Hint.PERSON, Hint.GROUP
_NAME_WORDS = "name names firstname lastname fullname surname forename"
_OWN_WORDS = "first last given family middle preferred and"
_PEOPLE_WORDS = "student pupil child participant applicant candidate person member"


class SheetDetails:
    def __init__(self, sheets: Mapping[str, Understood], names: Mapping[str, Known], first_sitting: Array) -> None:
        def unbound(own: Understood) -> Understood:
            """A column of teachers who have no limits is one more detail."""
            reading = own.reading if len(names["groups"]) else replace(own.reading, group=None)
            return Understood(own.table, own.found._replace(reading=reading))

        self._sheets = {file: unbound(own) for file, own in sheets.items() if file != "matching"}
        self.names, self._first_sitting, self._found = names, first_sitting, dict[str, Columns]()
        self.has_responses = "preferences" in sheets

    @staticmethod
    def are_worth_keeping(sheets: Mapping[str, Understood]) -> bool:
        return 0 < sum(own.table.cells.size for own in sheets.values()) <= _MOST_CELLS

    def columns(self, side: str) -> Columns:
        if side not in self._found:
            self._found[side] = {heading: cells for heading, cells in self._columns(side).items() if any(cells)}
        return self._found[side]

    def _columns(self, side: str) -> Columns:
        if side == "agents":
            if stated := [
                own.sheet.labels[column] for file, own in self._sheets.items() for column in own.reading.name
            ]:
                return self.shown(stated)
            found = facts_about(self._sheets, ABOUT_AGENTS, self.names[side], _is_own_name)
            return {one.heading: one.cells for one in found if _may_be_names(one.heading, one.cells)}
        if side == "sittings":
            return self._of_sittings()
        (file,) = _FILES[side]
        found = facts_about(self._sheets, [file], self.names[side], self._public_headings(file).__contains__)
        return {one.heading: one.cells for one in found}

    def _public_headings(self, file: str) -> set[str]:
        """A sheet that also holds its owners' answers gives only what tells who or where they are."""
        if (own := self._sheets.get(file)) is None:
            return set()
        sheet, agents = own.sheet, self.names["agents"]
        answers = {
            heading
            for column, heading in enumerate(sheet.heading)
            if column not in (*(own.reading.id or ()), own.reading.group)
            and _names_people(heading, sheet.body.text(sheet.body.cells[:, column]), agents)
        }
        lists = [self._sheets[other].table.name for other in ("preferences", "other_side") if other in self._sheets]
        is_form = bool(answers) or own.table.name in lists or "timestamp" in map(str.casefold, sheet.heading)
        return {heading for heading in sheet.heading if not is_form or _is_label(heading)} - answers

    def _of_sittings(self) -> Columns:
        """The columns that differ between the sittings of an object."""
        if (own := self._sheets.get("capacities")) is None or not own.reading.times:
            return {}
        sheet, public = own.sheet, self._public_headings("capacities")
        body, (name,) = sheet.body.joined([own.reading.id or ()])
        place = self.names["objects"].find(body.text(body.cells[:, name]))
        order, row_of = np.argsort(place, kind="stable"), np.full(self._first_sitting[-1], -1)
        place = place[order]
        row_of[self._first_sitting[place] + np.arange(len(place)) - np.searchsorted(place, place)] = order
        return {
            heading: body.text(np.append(body.cells[:, column], 0)[row_of])
            for column, heading in enumerate(sheet.heading)
            if heading
            and heading in public
            and heading not in self.columns("objects")
            and column not in own.reading.used
        }

    def private_headings(self) -> list[str]:
        sheets = [self._sheets[file] for file in ABOUT_AGENTS if file in self._sheets]
        headings = (
            label
            for own in sheets
            for column, label in enumerate(own.sheet.labels)
            if own.sheet.heading[column] and column not in own.reading.used
        )
        return [heading for heading in dict.fromkeys(headings) if heading not in self.columns("agents")]

    def shown(self, columns: Sequence[Column]) -> Columns:
        found = (fact(self._sheets, ABOUT_AGENTS, column, self.names["agents"], "show") for column in columns)
        return {one.heading: one.cells for one in found}

    def captions(self, side: str) -> list[str]:
        def is_caption(heading: str) -> bool:
            return side == "agents" or hints.names_things(heading) or hints.says(heading, *_ABOUT_A_PLACE)

        columns = [
            [f"{heading} {cell}" if cell.isdecimal() else cell for cell in cells]  # A bare 12 would not say "Room".
            for heading, cells in self.columns(side).items()
            if is_caption(heading)
        ][:_MOST_IN_A_CAPTION]
        between = " " if side == "agents" else ", "  # A person's name may take two columns.
        size = int(self._first_sitting[-1]) if side == "sittings" else len(self.names[side])
        return [between.join(filter(None, own)) for own in zip(*columns, strict=True)] or [""] * size

    def responses(self) -> Responses:
        own = self._sheets["preferences"]
        sheet, reading = own.sheet, own.reading
        agent = np.arange(sheet.body.height)
        if reading.id:
            body, (name,) = sheet.body.joined([reading.id])
            words, word = body.distinct(filled_down(body.cells[:, name]) if reading.fill_down else body.cells[:, name])
            agent = np.append(self.names["agents"].find(words), -1)[word]
        rows = zip(*(sheet.body.text(column) for column in sheet.body.cells.T), strict=True)
        return Responses(sheet.heading, list(map(list, rows)), np.maximum(agent, -1).tolist())


def names_in(data: MarketData) -> tuple[Known, Known]:
    """The agents and the objects, with their other names if the market was read from sheets."""
    if isinstance(data.details, SheetDetails):
        return data.details.names["agents"], data.details.names["objects"]
    return Known(data.agents.texts), Known(data.objects.texts)


def _is_own_name(heading: str) -> bool:
    """`Your full name` is, and `Doctor's name` and `Mother's first name` are not."""
    words = {word for word in hints.words_of(heading) if not hints.says(word, Hint.FILLER)}
    if words and all(hints.says(word, Hint.FOREIGN_PERSON, Hint.FOREIGN_HALF_NAME) for word in words):
        return True
    return bool(words - {*_OWN_WORDS.split()}) and words <= {*f"{_NAME_WORDS} {_OWN_WORDS} {_PEOPLE_WORDS}".split()}


def _may_be_names(heading: str, cells: list[str]) -> bool:
    """Under a heading such as `Member`, a few words that recur are answers."""
    filled = list(filter(None, cells))
    says_name = hints.says(heading, Hint.FOREIGN_HALF_NAME) or set(_NAME_WORDS.split()) & {*hints.words_of(heading)}
    return bool(says_name) or ("?" not in heading and 4 * len(set(filled)) > 3 * len(filled))


def _is_label(heading: str) -> bool:
    return hints.names_things(heading) or any(hints.is_just(heading, hint) for hint in _ABOUT_A_PLACE)


def _names_people(heading: str, cells: list[str], agents: Known) -> bool:
    """Whether a column ranks, rates or picks the agents. Numbers do only under a heading that says so."""
    in_heading = (hints.bracketed(heading) or ("", heading))[1]
    words = [word for cell in cells for word in (cell, *re.split(r"[;,>|\n]", cell)) if word.strip()]
    words = [word.strip() for word in words if number(word) is None or hints.says(heading, Hint.CHOICE)]
    return bool(agents.share([in_heading])) or (bool(words) and agents.share(words) > 1 / 3)
