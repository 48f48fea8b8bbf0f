"""A table cut into its headings and its rows of data."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kstable.formats.cells.table import Table, column_letters
from kstable.formats.layouts.reading import Columns, Frame
from kstable.graph.arrays import Array
from kstable.market.errors import InputError, counted, quoted

TITLE_ROWS = 12
"""A header stands within this many filled rows of the top."""


@dataclass(frozen=True)
class Sheet:
    """`heading` is blank where a column has none."""

    body: Table
    heading: list[str]
    header_place: str = ""
    caption: str = ""  # The first row, where it is a title.
    seats: Table | None = None  # The frame's row of seats.

    @cached_property
    def labels(self) -> list[str]:
        """A name for each column that no other has: `Name`, `Choice (2)` or `column C`."""
        uses, seen, labels = Counter(self.heading), Counter[str](), []
        for column, heading in enumerate(self.heading):
            seen[heading] += 1
            label = heading if uses[heading] == 1 else f"{heading} ({seen[heading]})"
            is_clear = heading and (uses[heading] == 1 or label not in uses)
            labels.append(label if is_clear else self.body.column_name(column))
        return labels

    def title(self, *columns: int) -> str:
        return " + ".join(map(self._title, columns))

    def _title(self, column: int) -> str:
        heading, letter = self.heading[column], self.body.column_name(column)
        if not heading:
            return letter
        return quoted(heading) if list(self.heading).count(heading) == 1 else f"{quoted(heading)} ({letter})"


def cut(table: Table, frame: Frame) -> Sheet:
    table = framed(table, frame)
    top = table.rows_at(frame.header)
    data = np.ones(table.height, np.bool_)
    data[: top[-1] + 1 if top else 0] = False
    data[table.rows_at([row for row, _ in frame.skipped])] = False
    first, count = int(np.argmax(data)), int(np.count_nonzero(data))
    body = table.rows(slice(first, first + count) if data[first : first + count].all() else data)  # A slice is no copy.
    if not top:
        return Sheet(body, [""] * table.width)
    caption = " ".join(table.row(0)).strip() if top[0] else ""
    seats = None if frame.seats_row is None else table.rows(table.rows_at([frame.seats_row]))
    return Sheet(body, _headings([table.row(row) for row in top]), table.where(top[0]), caption, seats)


def framed(table: Table, frame: Frame) -> Table:
    """The tables that count, turned as the frame says."""
    if frame.tables:
        chosen = np.isin(table_numbers(table), frame.tables)
        if not chosen.any():
            raise InputError(f"{table.name}: the reading asks for table {frame.tables[0]}, and there is no such table.")
        table = table.rows(chosen)
    if frame.left_out:
        table = _without_rows(table, frame.left_out)
    if not frame.transpose:
        return table
    wide = np.flatnonzero(np.count_nonzero(table.cells[:TITLE_ROWS], axis=1) > 1)
    return table.rows(slice(wide[0] if len(wide) else 0, None)).transposed()


def _without_rows(table: Table, runs: tuple[tuple[int, int], ...]) -> Table:
    numbers, kept = table.row_numbers, np.ones(table.height, np.bool_)
    for first, last in runs:
        if first > numbers[-1]:
            raise InputError(f"{table.name}: --skip names row {first:,}, but the table ends with row {numbers[-1]:,}.")
        kept &= (numbers < first) | (numbers > last)
    if not kept.any():
        raise InputError(f"{table.name}: --skip leaves no row.")
    return table.rows(kept)


def table_numbers(table: Table) -> Array:
    """Each row's table, counted from 1. An empty row ends a table, unless only a title stood above it."""
    opens = np.append(0, np.flatnonzero(np.diff(table.row_numbers) > 1) + 1)
    has_columns = np.logical_or.reduceat(np.count_nonzero(table.cells, axis=1) > 1, opens)
    return np.repeat(1 + np.cumsum(has_columns) - has_columns, np.diff(np.append(opens, table.height)))


def _headings(rows: list[list[str]]) -> list[str]:
    if len(rows) != 2:
        return rows[len(rows) // 2]
    questions, parts = rows
    headings, question = [], ""
    for column, part in enumerate(parts):
        question = questions[column] or (question if part else "")
        goes_on = column + 1 < len(parts) and parts[column + 1] and questions[column + 1] in ("", question)
        has_parts = (
            question and part and (goes_on or questions[column] in ("", *questions[max(column - 1, 0) : column]))
        )
        headings.append(f"{question} [{part}]" if has_parts else question or part)
    return headings


def refuse_faults(table: Table, sheet: Sheet, header: tuple[int, ...], used: Columns) -> None:
    """A cell with no value to read is not a blank, so it may not stand in the header or in a column that is used."""
    if not table.faults:
        return
    body = sheet.body
    rows, columns = set(body.row_numbers.tolist()), set(body.column_numbers[list(used)].tolist())
    faults = []
    for fault in table.faults:
        row, column = (fault.column, fault.row) if body.turned else (fault.row, fault.column)
        if row in header or (row in rows and column in columns):
            faults.append(fault)
    if faults:
        row, column, holds = faults[0]
        more = f" {counted(len(faults) - 1, 'more cell has', 'more cells have')} no value." if faults[1:] else ""
        raise InputError(
            f"{table.name}, cell {column_letters(column)}{row}: it holds {holds}, which is not a blank.{more} "
            "Open the workbook, give each such cell its value or clear it, and save."
        )


def filled_down(codes: Array) -> Array:
    """Each blank replaced by the cell above it."""
    return codes[np.maximum.accumulate(np.where(codes > 0, np.arange(len(codes)), 0))]
