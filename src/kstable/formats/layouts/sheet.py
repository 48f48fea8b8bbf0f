"""A table cut into its headings and its rows of data."""

import hashlib
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from kstable.formats.cells import hints
from kstable.formats.cells.spelling import Known, folded
from kstable.formats.cells.table import Table, column_letters
from kstable.formats.cells.values import is_time, number
from kstable.formats.description.notation import NONE
from kstable.formats.description.reading import Reading
from kstable.formats.exporters.export import TITLE_ROWS, Export
from kstable.formats.exporters.table import export_in
from kstable.graph.arrays import Array
from kstable.market.errors import InputError, counted, quoted

NOBODY = Known([])
_LONGEST_TITLE = 60


@dataclass(frozen=True)
class Sheet:
    """`heading` is blank where a column has none. `other_rows` says what each row is that holds no data.

    `names` are the objects as another file gives them, and `is_square` says that the rows rank each other.
    """

    body: Table
    heading: list[str]
    header_place: str = ""
    caption: str = ""  # The first row, where it is a title.
    seats: Table | None = None  # A grid's row of seats.
    other_rows: Mapping[int, str] = field(default_factory=dict)
    export: Export | None = None
    unfinished: frozenset[int] = frozenset()  # By their numbers.
    names: Known = NOBODY
    is_square: bool = False

    @cached_property
    def _uses(self) -> Counter[str]:
        return Counter(self.heading)

    @cached_property
    def labels(self) -> list[str]:
        """A name for each column that no other has: `Name`, `Choice (2)` or `column C`."""
        uses, seen, labels = self._uses, Counter[str](), []
        for column, heading in enumerate(self.heading):
            seen[heading] += 1
            label = heading if uses[heading] == 1 else f"{heading} ({seen[heading]})"
            is_clear = heading and (uses[heading] == 1 or label not in uses)
            labels.append(label if is_clear else self.body.column_name(column))
        return labels

    def title(self, *columns: int) -> str:
        return " + ".join(map(self._title, columns))

    def _title(self, column: int) -> str:
        heading, letter = " ".join(self.heading[column].split()), self.body.column_name(column)
        is_own = self._uses[self.heading[column]] == 1
        if len(heading) > _LONGEST_TITLE:  # Its end often tells it from the others.
            heading = f"{heading[: _LONGEST_TITLE // 2]} ... {heading[-_LONGEST_TITLE // 2 :]}"
        if not heading:
            return letter
        return quoted(heading) if is_own else f"{quoted(heading)} ({letter})"


def cut(table: Table, reading: Reading[Any]) -> Sheet:
    table = framed(table, reading)
    export, top = export_in(table, reading.exporter), table.rows_at(reading.header or ())
    if top and top[-1] >= table.height:
        raise InputError(
            f"{table.name}: the header cannot be row {max(reading.header or ()):,}, since the table ends above it."
        )
    others = dict.fromkeys(range(top[-1] if top else 0), "a title") | dict.fromkeys(top, "the header")
    if export is not None:
        others = dict.fromkeys(export.header, "a row of headings") | others
        others = {
            row: why for why, marked in export.left_out.items() for row in np.flatnonzero(marked).tolist()
        } | others
    if (seats := _seats_row(table, reading.seats_row)) is not None:
        others[seats] = "the seats"
    is_data = np.ones(table.height, np.bool_)
    is_data[list(others)] = False
    first, count = int(np.argmax(is_data)), int(np.count_nonzero(is_data))
    is_one_run = is_data[first : first + count].all()
    body = table.rows(slice(first, first + count) if is_one_run else is_data)  # A slice is no copy.
    if export is not None and export.blanks:
        is_blank = np.array([word.casefold() in export.blanks for word in body.words])
        body = replace(body, cells=np.where(is_blank[body.cells], 0, body.cells))
    unfinished = [] if export is None or export.unfinished is None else table.row_numbers[export.unfinished].tolist()
    return Sheet(
        body,
        _aligned(_headings([table.row(row) for row in top], export is not None), body) if top else [""] * table.width,
        header_place=table.where(top[0]) if top else "",
        caption=" ".join(table.row(0)).strip() if top and top[0] else "",
        seats=None if seats is None else table.rows([seats]),
        other_rows={int(table.row_numbers[row]): why for row, why in sorted(others.items())},
        export=export,
        unfinished=frozenset(unfinished),
    )


def _seats_row(table: Table, given: str | None) -> int | None:
    """By its name, or else by its number."""
    if given in (None, NONE):
        return None
    is_given = np.asarray(folded(table.words)) == folded([str(given)])[0]
    if not str(given).isdecimal() and len(rows := np.flatnonzero(is_given[table.cells].any(axis=1))):
        return int(rows[-1])
    if str(given).isdecimal() and int(str(given)) in table.row_numbers:
        return table.rows_at([int(str(given))])[0]
    raise InputError(f"{table.name}: no one row is {quoted(given)}, which is to give the seats.")


def framed(table: Table, reading: Reading[Any]) -> Table:
    """The rows that count, turned as the reading says."""
    if reading.tables:
        chosen = np.isin(table_numbers(table), reading.tables)
        if not chosen.any():
            raise InputError(f"{table.name}: the reading asks for table {reading.tables[0]}, and there is none such.")
        table = table.rows(chosen)
    table = _without(table, rows_left_out(table, reading))
    if not reading.transpose:
        return table
    wide = np.flatnonzero(np.count_nonzero(table.cells[:TITLE_ROWS], axis=1) > 1)
    table = table.rows(slice(wide[0] if len(wide) else 0, None)).transposed()
    table = _without(table, np.count_nonzero(table.cells, axis=1) == 0)
    return _without(table, rows_left_out(table, replace(reading, skip=())))


def _without(table: Table, is_left_out: Array) -> Table:
    if is_left_out.all():
        raise InputError(f"{table.name}: every row is left out. Leave out fewer.")
    return table.rows(~is_left_out) if is_left_out.any() else table


def rows_left_out(table: Table, reading: Reading[Any]) -> Array:
    numbers, is_left_out = table.row_numbers, np.zeros(table.height, np.bool_)
    for first, last in reading.skip:
        if first > numbers[-1]:
            raise InputError(
                f"{table.name}: row {first:,} is to be left out, but the table ends with row {numbers[-1]:,}."
            )
        is_left_out |= (numbers >= first) & (numbers <= last)
    wanted = Counter(reading.leave_out)
    for row in range(table.height if wanted else 0)[::-1]:
        cells = table.row(row)
        if wanted[content := row_content(cells)] > 0:  # Of two equal rows, the other may count.
            wanted[content] -= 1
            is_left_out[row] = True
        heads_columns = reading.transpose and not table.turned and not cells[0]  # Its first word names a column.
        is_left_out[row] |= next(filter(None, cells)) in wanted and not heads_columns
    return is_left_out


def row_content(cells: list[str]) -> str:
    """What a saved reading knows a row by: the first cell of a row of totals, or else a digest of all it holds."""
    said = [cell for cell in cells if cell and not is_time(cell)] or list(filter(None, cells))
    if hints.is_summary(said[0]):
        return said[0]
    digest = hashlib.sha256("\0".join(folded(said)).encode(errors="replace")).hexdigest()
    return f"{said[0][:40]} #{digest[:8]}"


def table_numbers(table: Table) -> Array:
    """Each row's table, counted from 1. An empty row ends a table, unless only a title stood above it."""
    opens = np.append(0, np.flatnonzero(np.diff(table.row_numbers) > 1) + 1)
    has_columns = np.logical_or.reduceat(np.count_nonzero(table.cells, axis=1) > 1, opens)
    return np.repeat(1 + np.cumsum(has_columns) - has_columns, np.diff(np.append(opens, table.height)))


def _stacked_headings(rows: list[list[str]]) -> list[str]:
    """As a month above its days, above their hours. A merged cell speaks for the blanks to its right."""
    headings, above = [], [""] * len(rows)
    for cells in zip(*rows, strict=True):
        first = next((level for level, cell in enumerate(cells) if cell), None)
        above = [""] * len(rows) if first is None else [*above[:first], *cells[first:]]
        headings.append(" ".join(dict.fromkeys(filter(None, above))))
    return headings


def _headings(rows: list[list[str]], is_export: bool) -> list[str]:
    if len(rows) != 2:
        return rows[len(rows) // 2] if is_export else _stacked_headings(rows)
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


def refuse_faults(table: Table, sheet: Sheet, header: tuple[int, ...], used: tuple[int, ...]) -> None:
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


def _aligned(headings: list[str], body: Table) -> list[str]:
    """Above a matrix, R and others write no heading for the rows' names, so the rest stand one column early."""
    is_short = (
        all(headings[:-1]) and not headings[-1] and body.height > 0 and body.cells[:, -1].all() and len(headings) > 2
    )
    if (
        not is_short
        or hints.is_heading(headings[0])
        or [number(cell) is None for cell in body.row(0)] != [True] + [False] * (body.width - 1)
    ):
        return headings
    return ["", *headings[:-1]]
