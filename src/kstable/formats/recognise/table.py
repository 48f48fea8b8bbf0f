"""Recognise one table, and put its doubts as questions."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from kstable.formats.cells.table import Table
from kstable.formats.description.answers import answer
from kstable.formats.description.notation import as_json
from kstable.formats.description.questions import Cell, Question
from kstable.formats.description.reading import LIMITS, LISTS, Reading
from kstable.formats.exporters.export import TITLE_ROWS
from kstable.formats.layouts.apply import apply
from kstable.formats.layouts.examples import example_of
from kstable.formats.layouts.sheet import Sheet, rows_left_out
from kstable.formats.recognise.allocation import recognise_matching, recognise_roster
from kstable.formats.recognise.draft import WHERE, Context, Doubt, Draft, Way
from kstable.formats.recognise.frame import framed_draft
from kstable.formats.recognise.grid import may_stand_in_columns
from kstable.formats.recognise.lists import recognise_lists
from kstable.formats.recognise.odd_rows import settle_odd_rows
from kstable.formats.recognise.own import with_own_reading
from kstable.formats.recognise.people import other_keys
from kstable.formats.recognise.seats import recognise_limits
from kstable.market.errors import InputError

_RECOGNISERS = {
    **dict.fromkeys(LISTS, recognise_lists),
    **dict.fromkeys(LIMITS, recognise_limits),
    "matching": recognise_matching,
    "roster": recognise_roster,
}
_EXAMPLE_ROWS, _SHOWN_ROWS, _SHOWN_COLUMNS = 100, 3, 5
_EXAMPLE_CELLS = 5_000
_WIDEST_WITH_EXAMPLE = 2_000  # Columns. Each example reads all the headings again.
_WITHOUT_EXAMPLE = {"skip", "leave_out", "ignore", "keep", "unfinished", "minimum", "seats_row", "assigned", "tables"}


class Recognised(NamedTuple):
    """`reading` follows the first answer to each question, and `given` is what the user stated.

    `facts` are the columns that rules name, and `keys` the other columns by which people may be known.
    """

    sheet: Sheet
    reading: Reading[int]
    given: Reading[int]
    facts: frozenset[int]
    keys: tuple[tuple[int, ...], ...]
    questions: tuple[Question, ...]


def recognise(table: Table, stated: Reading[str], context: Context) -> Recognised:
    stated = with_own_reading(table, stated) if context.file in LISTS else stated
    draft = _drafted(table, stated, context)
    doubts = sorted(draft.doubts, key=lambda doubt: doubt.step)
    questions = tuple(_question(draft, stated, doubt) for doubt in doubts)
    return Recognised(draft.sheet, draft.reading, draft.given, draft.facts, other_keys(draft), questions)


def _drafted(table: Table, stated: Reading[str], context: Context) -> Draft:
    draft = framed_draft(table, stated, context)
    if not draft.sheet.body.height and context.file != "matching":
        raise InputError(f"{table.name}: there is a header, but no row below it.")
    settle_odd_rows(draft)
    _RECOGNISERS[context.file](draft)
    if not may_stand_in_columns(draft):
        return draft
    turned = _drafted(table, replace(stated, transpose=True), context)
    ways = [Way("in columns", {"transpose": True}), Way("in rows", {"transpose": False})]
    turned.doubts.insert(0, Doubt(WHERE, f"{table.name}: do people stand in rows, or in columns?", ways))
    return turned


def _question(draft: Draft, stated: Reading[str], doubt: Doubt) -> Question:
    file = draft.context.file
    answers = []
    for way in doubt.ways:
        parts = as_json(draft.references.named(way.parts, is_brief=True))
        answers.append(answer(way.meaning, {file: parts}, _example(draft, stated, way, parts)))
    return Question(doubt.text, tuple(answers), tuple(_cells(draft, doubt)), file, doubt.step)


def _example(draft: Draft, stated: Reading[str], way: Way, parts: dict[str, Any]) -> str:
    """What this answer makes of one of the first rows."""
    if not _WITHOUT_EXAMPLE.isdisjoint(way.parts) or draft.table.width > _WIDEST_WITH_EXAMPLE:
        return ""
    file, reading = draft.context.file, draft.reading
    table = draft.table.rows(~rows_left_out(draft.table, reading))
    rows = min(_EXAMPLE_ROWS, TITLE_ROWS + _EXAMPLE_CELLS // table.width)
    top = table if reading.transpose or reading.tables or "transpose" in way.parts else table.rows(slice(rows))
    with suppress(InputError):
        tried = _drafted(top, replace(stated.overridden(Reading.of(parts, file)), skip=(), leave_out=()), draft.context)
        return example_of(apply(file, tried.sheet, tried.reading))
    return ""


def _cells(draft: Draft, doubt: Doubt) -> Iterator[Cell]:
    table, reading, sheet = (
        draft.table.transposed() if draft.sheet.body.turned else draft.table,
        draft.reading,
        draft.sheet,
    )
    if not (doubt.rows or doubt.columns):
        return
    table = table if doubt.rows and table.width == sheet.body.width else sheet.body
    rows = (
        np.flatnonzero(np.isin(table.row_numbers, doubt.rows))
        if doubt.rows
        else np.flatnonzero(table.cells[:_EXAMPLE_ROWS, list(doubt.columns)].any(axis=1))
    )
    columns = [*(reading.id or ()), *(doubt.columns or [*reading.preference_columns, *range(table.width)])]
    for row in rows[:_SHOWN_ROWS].tolist():
        for column in sorted(list(dict.fromkeys(columns))[:_SHOWN_COLUMNS]):
            yield Cell(table.row_name(row), table.column_name(column), sheet.heading[column], table.cell(row, column))
