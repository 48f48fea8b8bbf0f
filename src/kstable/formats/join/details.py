"""The user's other columns, looked up only when lists are handed out."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from kstable.formats.cells.spelling import Known
from kstable.formats.detect import hints
from kstable.formats.detect.contest import Decision
from kstable.formats.detect.hints import Hint
from kstable.formats.join.facts import ABOUT_AGENTS, ABOUT_GROUPS, ABOUT_OBJECTS, facts_about
from kstable.formats.join.files import Understood
from kstable.formats.layouts.reading import Reading
from kstable.formats.layouts.sheet import cut, filled_down
from kstable.market.details import Columns, Responses

_FILES = {"agents": ABOUT_AGENTS, "objects": ABOUT_OBJECTS, "groups": ABOUT_GROUPS}
_MOST_CELLS = 2_000_000  # A larger table is not kept: no spreadsheet is handed round at that size.
_MOST_COLUMNS, _MOST_IN_A_CAPTION = 20, 3


class SheetDetails:
    def __init__(self, sheets: Mapping[str, Understood], names: Mapping[str, Known]) -> None:
        def unbound(reading: Reading) -> Reading:
            """A column of teachers who have no limits is one more detail."""
            return reading if len(names["groups"]) else replace(reading, group=None)

        self._sheets = {
            file: Understood(own.table, Decision(unbound(own.reading), own.verdict.heading))
            for file, own in sheets.items()
            if file != "matching"
        }
        self._names, self._found = names, dict[str, Columns]()

    @staticmethod
    def are_worth_keeping(sheets: Mapping[str, Understood]) -> bool:
        return 0 < sum(own.table.cells.size for own in sheets.values()) <= _MOST_CELLS

    def columns(self, side: str) -> Columns:
        if side not in self._found:
            found = facts_about(
                self._sheets, _FILES[side], self._names[side], lambda heading: not hints.is_time(heading)
            )
            self._found[side] = {
                one.heading: one.cells for one in [one for one in found if any(one.cells)][:_MOST_COLUMNS]
            }
        return self._found[side]

    def captions(self, side: str) -> list[str]:
        def is_caption(heading: str) -> bool:
            if side == "agents":
                return hints.names_people(heading) and not (hints.is_key(heading) or hints.says(heading, Hint.EMAIL))
            return hints.names_things(heading) or hints.says(heading, Hint.WHERE, Hint.PERSON, Hint.GROUP)

        columns = [
            [f"{heading} {cell}" if cell.isdecimal() else cell for cell in cells]  # A bare 12 would not say "Room".
            for heading, cells in self.columns(side).items()
            if is_caption(heading)
        ][:_MOST_IN_A_CAPTION]
        between = " " if side == "agents" else ", "  # A person's name may take two columns.
        return [between.join(filter(None, own)) for own in zip(*columns, strict=True)] or [""] * len(self._names[side])

    def responses(self) -> Responses | None:
        if (own := self._sheets.get("preferences")) is None:
            return None
        sheet, reading = cut(own.table, own.reading.frame), own.reading
        agent = np.arange(sheet.body.height)
        if reading.id:
            body, (name,) = sheet.body.joined([reading.id])
            words, word = body.distinct(filled_down(body.cells[:, name]) if reading.fill_down else body.cells[:, name])
            agent = np.append(self._names["agents"].find(words), -1)[word]
        rows = zip(*(sheet.body.text(column) for column in sheet.body.cells.T), strict=True)
        return Responses(sheet.heading, list(map(list, rows)), np.maximum(agent, -1).tolist())
