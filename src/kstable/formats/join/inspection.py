"""The result of `inspect`: each file's columns with their roles, some lists as understood, and the questions."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from kstable.formats.cells.table import Table
from kstable.formats.description.notation import as_json
from kstable.formats.description.options import several
from kstable.formats.description.questions import Question
from kstable.formats.description.reading import FILES, LIMITS
from kstable.formats.documents.readings import FORMAT, Instructions, written
from kstable.formats.join.describe import list_in_words
from kstable.formats.join.files import Understood
from kstable.formats.join.offers import ColumnOffer
from kstable.formats.join.run import Outcome
from kstable.formats.layouts.rankings import NOT_GIVEN, Limits, Pairs, Rankings
from kstable.formats.layouts.titles import titles_of
from kstable.graph.flow import UNLIMITED
from kstable.market.data import Origin
from kstable.market.errors import counted, quoted
from kstable.market.limits import PastLimit
from kstable.market.market import Market
from kstable.market.rules.rule import RowRule
from kstable.market.rules.table import sentence
from kstable.version import stamp

_SHOWN = 3
_SHOWN_ROWS = 6
_LAYOUTS = {
    "pairs": "a row for each agent",
    "members": "each object's members",
    "across": "each agent's places",
    "ticks": "a grid of ticks",
}
_ROLES = {"timestamp": "time of the answer", "name": "shown name", "id": "name", "object": "object", "seats": "seats"}
_ROLES |= {"minimum": "minimum", "times": "times", "group": "group", "aliases": "other name", "assigned": "allocation"}
_COLUMN_ROLES = {"cell": "ranking", "ticks": "ticks", "across": "places", "members": "members"}
_MEANING = {"ranks": "less is better", "scores": "more is better", "scale": "words of the scale"}


@dataclass(frozen=True)
class ColumnRole:
    """`cells` are those of the first rows. A reading calls the column `label`, and names it under `part`."""

    column: str
    heading: str
    role: str
    reason: str
    stated: bool
    part: str
    cells: tuple[str, ...]
    label: str


@dataclass(frozen=True)
class FileReading:
    """A file whose format fixes its meaning has no columns. `rows` gives each row that is not data its role."""

    name: str
    layout: str
    columns: tuple[ColumnRole, ...] = ()
    rows: Mapping[str, str] = field(default_factory=dict, hash=False)
    examples: tuple[str, ...] = ()


@dataclass(frozen=True)
class Inspection:
    """`readings` is by file, such as "preferences". `reading` is what `read` takes, and what a reading file holds.

    Both, and `market`, follow the first answer to each question. A fault that no flag mends is a question without
    answers, and then `market` is None.
    """

    certain: bool
    questions: tuple[Question, ...]
    readings: Mapping[str, FileReading] = field(repr=False, hash=False)
    reading: Mapping[str, Any] = field(repr=False, hash=False)
    market: Market | None = field(repr=False, compare=False)
    notes: tuple[str, ...] = field(repr=False)
    origins: tuple[Origin, ...] = field(repr=False)
    assumptions: tuple[Question, ...] = ()
    offers: tuple[ColumnOffer, ...] = field(default=(), repr=False)  # The notes hold them in words.

    @property
    def chosen(self) -> dict[str, int]:
        """How many list each object."""
        if self.market is None:
            return {}
        data = self.market.data
        return dict(
            zip(
                data.objects.texts,
                np.bincount(data.preferences.item, minlength=len(data.objects)).tolist(),
                strict=True,
            )
        )

    @property
    def people(self) -> int | None:
        return None if self.market is None else len(self.market.data.agents)

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {
            "certain": self.certain,
            "questions": [question.to_dict() for question in self.questions],
            "assumptions": [assumption.to_dict() for assumption in self.assumptions],
            "readings": {file: asdict(reading) for file, reading in self.readings.items()},
            "reading": self.reading,
            "people": self.people,
            "chosen": self.chosen,
            "notes": list(self.notes),
        }


def inspection_of(outcome: Outcome, instructions: Instructions) -> Inspection:
    questions, market = outcome.questions, outcome.market
    if isinstance(outcome.error, PastLimit):
        raise outcome.error
    if outcome.error is not None and not questions:
        fault = Question(outcome.error.in_full(), (), file=outcome.error.file or "preferences")
        questions = outcome.error.questions or (fault,)
    reading = stamp(FORMAT)
    reading |= {key: value for key, value in instructions.terms.parts.items() if key not in outcome.opened.contents}
    readings = {}
    for file in filter(outcome.opened.contents.__contains__, FILES):
        content, stated = outcome.opened.contents[file], instructions.about(file)
        if (understood := outcome.understood.get(file)) is not None:
            readings[file] = _file_reading(file, understood)
            reading[file] = written(file, understood.table, understood.found)
        else:
            is_unread = isinstance(content, Table) and market is None
            readings[file] = (
                _unread(content)
                if isinstance(content, Table) and is_unread
                else FileReading(content.name, "its own format", examples=_lists(market, file))
            )
            if kept := {part: given for part, given in stated.parts.items() if part in ("delimiter", "unacceptable")}:
                reading[file] = as_json(kept)
    for first in (question.answers[0] for question in (*questions, *outcome.assumptions) if question.answers):
        for key, value in first.reading.items():
            if key not in FILES or not isinstance(value, Mapping):
                reading[key] = reading.get(key, {}) | value if isinstance(value, dict) else value
    notes = (
        market.notes + (market.assigned.notes if market.assigned is not None else ())
        if market
        else outcome.opened.notes
    )
    origins = (*outcome.opened.origins, *instructions.origins)
    return Inspection(
        not questions, questions, readings, reading, market, notes, origins, outcome.assumptions, outcome.offers
    )


def _lists(market: Market | None, file: str) -> tuple[str, ...]:
    if market is not None and file == "rules":
        return tuple(sentence(rule.words(market.data)) for rule in market.data.rules_of(RowRule)[:_SHOWN])
    if market is None or file != "preferences":
        return ()
    data = market.data
    shown = range(min(len(data.agents), _SHOWN))
    return tuple(list_in_words(data.preferences, agent, data.agents, data.objects) for agent in shown)


def _unread(table: Table) -> FileReading:
    top = table.rows(slice(_SHOWN_ROWS))
    columns = (
        ColumnRole(
            table.column_name(c), "", "open", "", False, "", tuple(top.text(top.cells[:, c])), table.column_name(c)
        )
        for c in range(table.width)
    )
    return FileReading(table.name, "not understood yet", tuple(columns))


def _file_reading(file: str, understood: Understood) -> FileReading:
    sheet, reading, part = understood.sheet, understood.reading, understood.part
    roles, top = _roles(understood), sheet.body.rows(slice(_SHOWN_ROWS))
    columns = tuple(
        ColumnRole(
            sheet.body.column_name(column),
            heading,
            *roles[column],
            tuple(top.text(top.cells[:, column])),
            sheet.labels[column],
        )
        for column, heading in enumerate(sheet.heading)
    )
    plain = (
        "a row for each, with its seats"
        if file in LIMITS
        else "a list of names"
        if file == "roster"
        else "not understood yet"
    )
    layout = part.layout if isinstance(part, Rankings) else _LAYOUTS.get(reading.layout or "", plain)
    return FileReading(understood.table.name, layout, columns, understood.rows_left_out, _examples(part))


def _roles(understood: Understood) -> dict[int, tuple[str, str, bool, str]]:
    """Each column's role, the reason, whether it was stated, and its part in a reading."""
    sheet, reading, given = understood.sheet, understood.reading, understood.found.given
    asked = {
        part for question in understood.found.questions for own in question.answers[0].reading.values() for part in own
    }
    roles = dict.fromkeys(range(sheet.body.width), ("not used", "", False, "ignore"))

    def give(part: str, role: str, columns: Any = None) -> None:
        columns = several(getattr(reading, part) or ()) if columns is None else columns
        is_stated = part in given.parts
        why = "stated" if is_stated else "suggested" if part in asked else "evident"
        roles.update({column: (role, why, is_stated, part) for column in columns if column is not None})

    give("ignore", "not used")
    roles |= dict.fromkeys(understood.found.facts, ("used by a rule", "stated", True, "fact"))
    for part, role in _ROLES.items():
        give(part, role, several(getattr(reading, part)))
    give("value", f"value, {_MEANING.get(reading.order or '')}", [reading.value])
    give("avoid", "not wanted", reading.avoided)
    titles = titles_of(sheet, [group[0] for group in reading.columns]) if reading.order and reading.columns else ()
    for place, group in enumerate(reading.columns):
        role = _COLUMN_ROLES.get(reading.layout or "", f"choice {place + 1}")
        give("columns", f"rates {quoted(titles[place])}" if titles else role, group)
    return roles


def _examples(part: object) -> tuple[str, ...]:
    if isinstance(part, Rankings):
        return tuple(
            list_in_words(part.lists, owner, part.owners, part.items) for owner in range(min(part.lists.size, _SHOWN))
        )
    if isinstance(part, Limits):
        return tuple(
            f"{quoted(name)} has {'unlimited seats' if seats == UNLIMITED else counted(int(seats), 'seat')}."
            for name, seats in zip(part.names[:_SHOWN], part.seats, strict=False)
            if seats != NOT_GIVEN
        )
    if isinstance(part, Pairs):
        pairs = zip(part.agent[:_SHOWN].tolist(), part.partner.tolist()[:_SHOWN], strict=True)
        return tuple(
            f"{quoted(part.agents[agent])} has {quoted(part.partners[partner]) if partner >= 0 else 'no place'}."
            for agent, partner in pairs
        )
    return ()
