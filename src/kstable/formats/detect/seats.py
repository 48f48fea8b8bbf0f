"""The capacities sheet and the groups sheet."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from kstable.formats.cells.spelling import without_float_marks
from kstable.formats.cells.table import Table
from kstable.formats.cells.values import could_be_thousands, number
from kstable.formats.containers.frames import cell_text
from kstable.formats.detect import headings
from kstable.formats.detect.rows import note_left_out
from kstable.formats.detect.sheet import Sheet, find_sheet
from kstable.formats.layouts.rankings import Rankings
from kstable.graph.arrays import Array, indices
from kstable.market.build import seat_count
from kstable.market.errors import InputError, counted, quoted, some
from kstable.market.lists import Lists


@dataclass(frozen=True)
class Limits:
    """Seats for objects, or limits for groups. `group` numbers into `groups`, with -1 for none.

    `groups` is None if the source has no place for them.
    """

    source: str
    names: list[str]
    seats: Array
    where: Callable[[int], str]
    groups: list[str] | None
    group: Array
    lists: Rankings | None = None  # A lecturers' file may also rank the students.


def mapped_limits(given: Mapping[Any, Any], source: str) -> Limits:
    seats = [seat_count(value, f"{source}: the capacity of {quoted(name)}") for name, value in given.items()]
    names = list(map(cell_text, given))
    return Limits(source, names, np.array(seats, np.int64), lambda _: source, None, np.full(len(names), -1))


def table_limits(table: Table, notes: list[str], of_groups: bool, with_groups: bool = False) -> Limits:
    """`with_groups` says that a groups sheet was given, so that a third column holds groups whatever its heading."""
    sheet = find_sheet(table, [], notes)
    if table.header_row is None and any(
        numeric and number(title) is not None for numeric, title in zip(sheet.numeric, sheet.heading, strict=True)
    ):
        sheet = find_sheet(table, [], notes, header_row=0)
    name, seats, rest = _columns(sheet, of_groups)
    group = [] if of_groups else _group_column(sheet, rest, with_groups)
    body = _one_row_each(sheet, name, [seats, *group], notes)
    names = without_float_marks(body.text(body.cells[:, name]))
    lists = None
    if of_groups and table.spaced and rest:
        items, item = body.distinct(body.cells[:, rest])
        ranked = Lists.ranked(np.count_nonzero(item >= 0, axis=1), item[item >= 0])
        lists = Rankings(table.name, "lecturers' lists", names, items, ranked, body.where, lambda _: table.name)
    else:
        note_left_out(sheet, [column for column in rest if column not in group], notes)
    groups, member = body.distinct(body.cells[:, group[0]] if group else indices(np.zeros(body.height)))
    return Limits(table.name, names, _counts(body, seats, notes), body.where, groups if group else None, member, lists)


def _columns(sheet: Sheet, of_groups: bool) -> tuple[int, int, list[int]]:
    heading = sheet.heading
    filled = [column for column, sample in enumerate(sheet.samples) if sample]
    is_name = headings.is_group if of_groups else headings.is_thing
    named = [c for c in filled if is_name(heading[c]) and not headings.is_seats(heading[c])]
    stated = [c for c in filled if headings.is_seats(heading[c]) and not headings.is_lower_quota(heading[c])]
    first = next(
        (
            column
            for column in filled
            if column not in stated and (heading[column] or not any(heading[1:]) or len(filled) == 2)
        ),
        None,
    )
    name = (
        first
        if first is not None and not (named and (sheet.numeric[first] or headings.is_group(heading[first])))
        else next(iter(named), None)
    )
    numeric = [column for column in filled if column != name and sheet.numeric[column]]
    options = (
        [column for column in stated if column in numeric]
        or stated
        or [c for c in numeric if not headings.is_group(heading[c])]
    )
    if name is not None and not options and len(filled) == 2:
        name, options = (filled[1], [name]) if sheet.numeric[name] else (name, filled[1:])
    what = "group and limit" if of_groups else "object and seats"
    if name is None or not options:
        raise InputError(f"{sheet.body.name}: it needs rows with two columns, {what}.")
    if len(options) > 1 and any(heading):
        raise InputError(
            f"{sheet.header_place}: any of {some([heading[column] for column in options])} could hold the seats. "
            "Head only the right one 'capacity'."
        )
    return name, options[0], [column for column in filled if column not in (name, options[0])]


def _group_column(sheet: Sheet, rest: list[int], with_groups: bool) -> list[int]:
    stated = [
        c for c, title in enumerate(sheet.heading) if headings.is_group(title) and (c in rest or not sheet.samples[c])
    ]
    return (stated or [column for column in rest if with_groups or not sheet.heading[column]])[:1]


def _one_row_each(sheet: Sheet, name: int, values: list[int], notes: list[str]) -> Table:
    body = sheet.body
    for row in np.flatnonzero(body.cells[:, name] == 0)[:1]:
        raise InputError(f"{body.where(row, name)}: the name is blank.")
    if np.bincount(body.cells[:, name]).max() == 1:
        return body
    _, first, same = np.unique(body.cells[:, name], return_index=True, return_inverse=True)
    for row in np.flatnonzero((body.cells[:, values] != body.cells[first[same]][:, values]).any(axis=1))[:1]:
        earlier = body.row_name(first[same[row]])
        raise InputError(f"{body.where(row)}: {quoted(body.cell(row, name))} is also in {earlier}, with other values.")
    notes.append(f"{body.name}: {counted(body.height - len(first), 'row')} repeated another, and counted once.")
    return body.rows(np.sort(first))


def _counts(body: Table, column: int, notes: list[str]) -> Array:
    words, word = body.distinct(body.cells[:, column])
    counts = []
    for position, text in enumerate(words):
        try:
            counts.append(seat_count(text if could_be_thousands(text) else number(text), ""))
        except InputError:
            place = body.where(int(np.argmax(word == position)), column)
            raise InputError(
                f"{place}: {quoted(text)} is not a number of seats. Write a whole number from 0 to a billion, "
                "in digits alone."
            ) from None
    if blank := int(np.count_nonzero(word < 0)):
        notes.append(f"{body.name}: {counted(blank, 'blank capacity', 'blank capacities')} counted as 1.")
    return np.array([*counts, 1], np.int64)[word]
