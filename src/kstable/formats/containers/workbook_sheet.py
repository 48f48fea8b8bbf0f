"""One sheet of a workbook as a table of what its user sees."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from kstable.formats.cells.spelling import Padded
from kstable.formats.cells.table import Fault, Table, table_of_rows
from kstable.formats.cells.values import number
from kstable.formats.containers.workbook_marks import Marks
from kstable.market.errors import counted
from kstable.market.limits import MAX_WORKBOOK_CELLS, within

_FAULT = "\0"  # No cell can hold it, and it keeps a row or a column of faults in the table.


def marked_table(name: str, given: Iterable[list[str]], marks: Marks) -> Table:
    if marks == Marks():
        return table_of_rows(name, given)
    rows, padded = list(given), set()
    for row, column, digits in marks.padded:
        if (text := _cell(rows, row, column)).isdecimal():
            rows[row][column] = text.zfill(digits)
            padded.add(rows[row][column])
    for row, column, _ in marks.faults:
        within((row + 1) * (column + 1), MAX_WORKBOOK_CELLS, name, "cells")
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = _FAULT
    _fill_merged(rows, marks.merged)
    table = table_of_rows(name, rows)
    return replace(
        table,
        cells=np.where(table.cells == table.words.index(_FAULT), 0, table.cells) if marks.faults else table.cells,
        words=[Padded(word) if word in padded else word for word in table.words],
        faults=tuple(Fault(row + 1, column + 1, holds) for row, column, holds in marks.faults),
        notes=_hidden_note(table, marks.hidden_rows),
    )


def _cell(rows: list[list[str]], row: int, column: int) -> str:
    return rows[row][column] if row < len(rows) and column < len(rows[row]) else ""


def _fill_merged(rows: list[list[str]], merged: list[tuple[int, int, int, int]]) -> None:
    """A merged cell stands in each of its rows that holds anything else.

    Across, only a number stands in each column, as one rank for two objects. A text there is a title or a wide name.
    """
    in_use = {column for row in rows for column, cell in enumerate(row) if cell} if merged else set()
    has_text = [any(row) for row in rows]
    for top, left, bottom, right in merged:
        text = _cell(rows, top, left)
        is_tie = number(text) is not None and any(rows[top][:left])
        for row in range(top, min(bottom + 1, len(rows))):
            for column in range(left, min((right if is_tie else left) + 1, len(rows[row]))):
                if has_text[row] and column in in_use:
                    rows[row][column] = text


def _hidden_note(table: Table, hidden_rows: list[int]) -> tuple[str, ...]:
    hidden = np.flatnonzero(np.isin(table.row_numbers - 1, hidden_rows))
    if not len(hidden):
        return ()
    return (
        f"{table.name}: {counted(len(hidden), 'hidden row')}, such as {table.row_name(hidden[0])}, counted like any "
        "other. Delete a row to leave it out.",
    )
