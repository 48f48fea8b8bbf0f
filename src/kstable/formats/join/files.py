"""Recognise and apply the reading of each file of one run."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from kstable.formats.cells.spelling import Known, look_alikes
from kstable.formats.cells.table import Table
from kstable.formats.containers.frames import cell_text
from kstable.formats.description.questions import Question
from kstable.formats.description.reading import LIMITS, LISTS, Reading
from kstable.formats.documents.json_matchings import json_pairs, mapped_limits
from kstable.formats.documents.loading import Content, Json
from kstable.formats.documents.readings import Instructions
from kstable.formats.join.sides import document_side
from kstable.formats.layouts.apply import Part, apply
from kstable.formats.layouts.rankings import Limits, Pairs, Rankings, Roster
from kstable.formats.layouts.sheet import NOBODY, Sheet, cut, refuse_faults, rows_left_out
from kstable.formats.recognise.draft import Context
from kstable.formats.recognise.table import Recognised, recognise
from kstable.market.data import MarketData
from kstable.market.errors import InputError, blaming, counted, some

_MENTIONING_CELLS = 20_000
_PARTS = re.compile(r"[;,>|\n\[\]()]| - ")  # Of a ranking in one cell, or of a form's heading.

P = TypeVar("P", bound=Part)


class Understood(NamedTuple):
    """A table's reading under the first answers, and what it gave."""

    table: Table
    found: Recognised
    part: Part | None = None

    @property
    def reading(self) -> Reading[int]:
        return self.found.reading

    @property
    def sheet(self) -> Sheet:
        return self.found.sheet

    @property
    def unused(self) -> list[int]:
        taken = {*self.reading.used, *self.reading.name, *self.found.facts}
        return [column for column in range(self.sheet.body.width) if column not in taken]

    @property
    def rows_left_out(self) -> dict[str, str]:
        """What each row is that holds no data."""
        table, sheet = self.table, self.sheet
        skipped = dict.fromkeys(table.row_numbers[rows_left_out(table, self.reading)].tolist(), "left out")
        others = dict.fromkeys(sheet.unfinished, "an unfinished answer") | dict(sheet.other_rows)
        if sheet.body.turned:
            return {f"row {row}": why for row, why in skipped.items()} | {
                f"column {row}": why for row, why in others.items()
            }
        return {f"row {row}": why for row, why in sorted((skipped | others).items())}


class Files:
    """Each method reads one file, under the first answer to any question, so that all can be asked at once."""

    def __init__(
        self,
        contents: Mapping[str, Content],
        instructions: Instructions,
        facts: Iterable[tuple[tuple[str, ...], str]] = (),
    ) -> None:
        self.contents, self.instructions = contents, instructions
        self._facts = list(facts)
        self.understood: dict[str, Understood] = {}
        self.questions: list[Question] = []

    def preferences(self, seated: Known | None, roommates: bool) -> Rankings:
        naming = next((file for file in ("matching", "other_side", "roster") if file in self.contents), "")
        return self._lists(Context("preferences", _mentioned(self.contents.get(naming)), seated or NOBODY, roommates))

    def other_side(self, market: Rankings, rankers: Known, agents: Known, lent: Reading[str]) -> Rankings:
        """`lent` is what the flags say of the market's file. It holds here too."""
        side = self._lists(Context("other_side", rankers, agents, market=market, lent=lent))
        is_in_order = side.anonymous and market.declared and len(side.owners) == len(market.items)
        return replace(side, owners=market.items) if is_in_order and rankers.share(side.owners) < 1 else side

    def limits(self, file: str, groups: Limits | None = None) -> Limits:
        """The capacities or the groups."""
        content, terms = self.contents[file], self.instructions.terms
        if isinstance(content, Table):
            mentioning = self.contents.get("capacities" if file == "groups" else "preferences")
            mentioned = NOBODY if content.width <= 2 and content.height > _MENTIONING_CELLS else _mentioned(mentioning)
            has_minimum = (terms.group_minimum if file == "groups" else terms.minimum) is not None
            return self._read(
                content, Context(file, mentioned, groups.known if groups else NOBODY, has_minimum=has_minimum), Limits
            )
        with blaming(file):
            if not isinstance(content, Json) or not isinstance(content.value, Mapping):
                raise InputError(f"{content.name}: it must map each name to a number of seats.")
            return mapped_limits(content.value, content.name)

    def matching(self, agents: Known, objects: Known, roommates: bool, data: MarketData | None = None) -> Pairs:
        content = self.contents["matching"]
        if isinstance(content, Table):
            context = Context("matching", agents, objects, roommates)
            if data is not None:
                times = Known(list(data.times.labels)) if data.times else NOBODY
                context = replace(context, has_several_places=data.has_several_places, times=times)
            return self._read(content, context, Pairs)
        with blaming("matching"):
            return json_pairs(content.value if isinstance(content, Json) else None, content.name)

    def roster(self, agents: Known) -> Roster:
        content = self.contents["roster"]
        if isinstance(content, Table):
            return self._read(content, Context("roster", agents), Roster)
        with blaming("roster"):
            if not isinstance(content, Json) or not isinstance(content.value, list | Mapping):
                raise InputError(f"{content.name}: a roster is a list of names.")
            return Roster(content.name, list(dict.fromkeys(map(cell_text, content.value))))

    def _lists(self, context: Context) -> Rankings:
        content = self.contents[context.file]
        if isinstance(content, Table):
            side = self._read(content, context, Rankings)
        else:
            with blaming(context.file):
                side = document_side(
                    content, self.instructions.about(context.file).unacceptable or context.lent.unacceptable
                )
        return replace(side, notes=(*side.notes, *look_alikes(side.owners, side.source)))

    def _read(self, table: Table, context: Context, kind: type[P]) -> P:
        file, stated = context.file, self.instructions.about(context.file)
        context = replace(context, facts=tuple(name for files, name in self._facts if file in files))
        with blaming(file):
            try:
                found = recognise(table, stated, context)
            except InputError:
                refuse_faults(table, cut(table, Reading()), (), tuple(range(table.width)))  # They may be the cause.
                raise
            self.understood[file] = Understood(table, found)
            refuse_faults(table, found.sheet, found.reading.header or (), tuple(found.reading.used))
            self.questions += found.questions
            part = apply(file, found.sheet, found.reading)
        assert isinstance(part, kind)
        self.understood[file] = Understood(table, found, part)
        return replace(part, notes=(*part.notes, *_left_out(file, self.understood[file])))


def _left_out(file: str, understood: Understood) -> Iterable[str]:
    sheet, name = understood.sheet, understood.table.name
    if (columns := understood.unused) and file in (*LISTS, *LIMITS):
        labels = [sheet.labels[column] for column in columns]
        yield f"{name}: {counted(len(labels), 'column')} not used: {some(labels, 8)}."
    rows: dict[str, list[str]] = {}
    for row, why in understood.rows_left_out.items():
        rows.setdefault(why, []).append(row)
    for why, own in rows.items():
        if why not in ("the header", "a row of headings"):
            more = f" and {len(own) - 5:,} more" * (len(own) > 5)
            yield f"{name}: {why}: {', '.join(own[:5])}{more}."


def _mentioned(content: Content | None) -> Known:
    """Some words of another file, which show what it calls the rows of this one."""
    if content is None:
        return NOBODY
    if not isinstance(content, Table):
        with suppress(InputError):
            return Known(document_side(content, ()).items)
        with suppress(InputError):
            return Known(json_pairs(content.value if isinstance(content, Json) else None, content.name).agents)
        return NOBODY
    most = 4 + _MENTIONING_CELLS // content.width
    rows = np.union1d(
        np.arange(min(content.height, most // 2)), np.linspace(0, content.height - 1, most // 2).astype(int)
    )
    words = content.distinct(content.cells[rows])[0]
    parts = (part.strip() for word in words for part in _PARTS.split(word))
    return Known(list(dict.fromkeys([*words, *filter(None, parts)])))
