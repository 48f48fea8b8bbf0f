"""A row for each object and its seats, or for each group and its limit."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from typing import Any, TypeVar

import numpy as np

from kstable.formats.cells.spelling import without_float_marks
from kstable.formats.cells.table import Table
from kstable.formats.cells.values import NOTHING, could_be_thousands, is_unlimited, number
from kstable.formats.description.reading import Reading
from kstable.formats.description.terms import predates_leftovers
from kstable.formats.layouts.rankings import NOT_GIVEN, Limits, Rankings
from kstable.formats.layouts.rows import in_one_spelling
from kstable.formats.layouts.sheet import Sheet
from kstable.graph.arrays import Array, filled
from kstable.graph.flow import UNLIMITED
from kstable.market.build import seat_count
from kstable.market.errors import InputError, counted, quoted
from kstable.market.lists import Lists
from kstable.market.periods import time_key
from kstable.market.timetable import Sitting

T = TypeVar("T")

_MAY_BE_SITTINGS = " If each row is a sitting, name the column of times with --times."
_ONE_FOR_ALL_SITTINGS = " All its sittings are in one group, so give each of its rows the same."


def read(sheet: Sheet, reading: Reading[int]) -> Limits:
    """The reading's `columns` hold a lecturer's ranking of the students."""
    table, (name,) = sheet.body.joined([reading.id or ()])
    table, notes = in_one_spelling(table, name) if reading.times else (table, [])
    own = [reading.group, *[reading.minimum, reading.seats] * (not reading.times)]
    body = _one_row_each(sheet, table, name, [column for column in own if column is not None], bool(reading.times))
    names, sittings = without_float_marks(body.names(body.cells[:, name])), None
    if reading.seats is None:  # Groups may have only least loads.
        seats = np.full(body.height, UNLIMITED, np.int64)
    else:
        seats = _counts(body, reading.seats, blank=NOT_GIVEN, may_be_unlimited=True)
    if reading.times and reading.seats is not None:
        sittings = _by_name(table, name, _sittings(table, reading))
        seats = np.array([min(sum(sitting.seats for sitting in own), UNLIMITED) for own in sittings], np.int64)
    elif body.height < table.height:
        notes.append(f"{body.name}: {counted(table.height - body.height, 'row')} repeated another, and counted once.")
    groups, member = (
        (None, filled(body.height, -1)) if reading.group is None else body.distinct(body.cells[:, reading.group])
    )
    minimums: list[Any] | None = None
    if reading.minimum is not None:
        minimums = _counts(table if sittings else body, reading.minimum, blank=0).tolist()
        minimums = _by_name(table, name, minimums) if sittings else minimums
    lists = None
    if reading.columns:
        items, item = body.distinct(body.cells[:, [column for column, *_ in reading.columns]])
        ranked = Lists.ranked(np.count_nonzero(item >= 0, axis=1), item[item >= 0])
        lists = Rankings(body.name, "lecturers' lists", names, items, ranked, body.where, lambda _: body.name)
    return Limits(
        source=body.name,
        names=names,
        seats=seats,
        sittings=sittings,
        where=body.where,
        groups=groups,
        group=member,
        lists=lists,
        aliases=[body.names(body.cells[:, column]) for column in reading.aliases],
        notes=tuple(notes),
        minimums=minimums,
    )


def times_in(cell: str) -> list[str]:
    parts = without_float_marks(list(map(str.strip, re.split(r"[;\n]", cell))))
    return [time for time in parts if time and not NOTHING.fullmatch(time)]


def times_of_rows(body: Table, columns: Sequence[int]) -> list[str]:
    """As one cell each. Days in one column and periods in another give each period of each day."""
    distinct, of_row = np.unique(body.cells[:, list(columns)], axis=0, return_inverse=True)
    rows = ([times for cell in body.text(row) if (times := times_in(cell))] for row in distinct)
    cells = [";".join(map(" ".join, product(*row))) for row in rows]
    return list(map(cells.__getitem__, of_row.ravel().tolist()))


def _sittings(body: Table, reading: Reading[int]) -> list[Sitting]:
    """One for each row. Two spellings of a time are one time."""
    seats, times = reading.seats or 0, reading.times
    for row in np.flatnonzero(body.cells[:, seats] == 0)[: not predates_leftovers(reading.saved_version)]:
        raise InputError(f"{body.where(row, seats)}: this sitting has no number of seats. Write one.")
    spelling, found = dict[str, str](), []
    counts = _counts(body, seats, blank=1, may_be_unlimited=True).tolist()
    for count, cell in zip(counts, times_of_rows(body, times), strict=True):
        own = (spelling.setdefault(time_key(time), time) for time in times_in(cell))
        found.append(Sitting(count, tuple(dict.fromkeys(own))))
    return found


def _by_name(body: Table, name: int, of_rows: Sequence[T]) -> list[list[T]]:
    """For each name, in the order of its first row."""
    found = defaultdict[int, list[T]](list)
    for code, value in zip(body.cells[:, name].tolist(), of_rows, strict=True):
        found[code].append(value)
    return list(found.values())


def read_row(row: Table, columns: list[int], titles: Sequence[str]) -> Limits:
    """The seats that one row of a grid gives its columns."""
    turned = row.transposed().rows(columns)
    seats = _counts(turned, 0, blank=NOT_GIVEN, may_be_unlimited=True)
    return Limits(row.name, titles, seats, turned.where, None, filled(len(titles), -1))


def _one_row_each(sheet: Sheet, body: Table, name: int, values: list[int], are_sittings: bool) -> Table:
    for row in np.flatnonzero(body.cells[:, name] == 0)[:1]:
        raise InputError(f"{body.where(row, name)}: the name is blank.")
    if np.bincount(body.cells[:, name]).max() == 1:
        return body
    _, first, same = np.unique(body.cells[:, name], return_index=True, return_inverse=True)
    for row, place in np.argwhere(body.cells[:, values] != body.cells[first[same]][:, values])[:1].tolist():
        earlier = body.row_name(first[same[row]])
        raise InputError(
            f"{body.where(row)}: {quoted(body.cell(row, name))} is also in {earlier}, with other values in "
            f"{sheet.title(values[place])}.{_ONE_FOR_ALL_SITTINGS if are_sittings else _MAY_BE_SITTINGS}"
        )
    return body.rows(np.sort(first))


def _counts(body: Table, column: int, blank: int, may_be_unlimited: bool = False) -> Array:
    words, word = body.distinct(body.cells[:, column])
    counts = []
    for position, text in enumerate(words):
        try:
            is_open = may_be_unlimited and number(text) is None and is_unlimited(text)
            counts.append(UNLIMITED if is_open else seat_count(text if could_be_thousands(text) else number(text), ""))
        except InputError:
            place = body.where(int(np.argmax(word == position)), column)
            raise InputError(
                f"{place}: {quoted(text)} is not a number of seats. Write a whole number from 0 to a billion, "
                f"in digits alone{', or unlimited' * may_be_unlimited}."
            ) from None
    return np.array([*counts, blank], np.int64)[word]
