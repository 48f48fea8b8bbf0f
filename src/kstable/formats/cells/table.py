"""A rectangle of text cells, whatever container it came from."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from kstable.formats.cells.packed import are_trimmed, words_at
from kstable.graph.arrays import Array, filled, gather, indices, occurring, offsets
from kstable.market.errors import InputError
from kstable.market.limits import MAX_CELLS, within


class Fault(NamedTuple):
    """A workbook's cell that has no value to read, by the row and column numbers that the user sees."""

    row: int
    column: int
    holds: str


@dataclass(frozen=True)
class Table:
    """`cells` holds numbers into `words`; 0 is a blank. The row and column numbers are those that the user sees."""

    name: str
    cells: Array
    words: Sequence[str]
    row_numbers: Array
    column_numbers: Array
    turned: bool = False
    notes: tuple[str, ...] = ()
    header_row: int | None = None  # Set where the container itself tells; 0 is no header.
    spaced: bool = False  # Cells were parted by spaces.
    sheet: str | None = None  # Set where a workbook has several.
    faults: tuple[Fault, ...] = ()  # Each stands in `cells` as a blank.

    @property
    def height(self) -> int:
        return len(self.row_numbers)

    @property
    def width(self) -> int:
        return len(self.column_numbers)

    def text(self, codes: Array) -> list[str]:
        return list(self.names(codes))

    def names(self, codes: Array) -> Sequence[str]:
        """As `text`, for words that may be many and are seldom read."""
        return words_at(self.words, codes)

    def row(self, row: int) -> list[str]:
        return self.text(self.cells[row])

    def cell(self, row: int, column: int) -> str:
        return self.words[int(self.cells[row, column])]

    def rows(self, chosen: Any) -> "Table":
        return replace(self, cells=self.cells[chosen], row_numbers=self.row_numbers[chosen])

    def rows_at(self, numbers: Iterable[int]) -> list[int]:
        """The rows with these numbers, or else the next ones."""
        return [bisect_left(self.row_numbers, number) for number in numbers]

    def transposed(self) -> "Table":
        rows, columns = self.column_numbers, self.row_numbers
        return Table(self.name, self.cells.T, self.words, rows, columns, not self.turned, faults=self.faults)

    def joined(self, groups: Sequence[Sequence[int]]) -> tuple["Table", list[int]]:
        """A column for each group of columns. A group of several gets a new one, of its cells joined by a space."""
        several = [list(group) for group in groups if len(group) > 1]
        if not several:
            return self, [group[0] for group in groups]
        number = defaultdict(count(len(self.words)).__next__, zip(self.words, count(), strict=False))
        added = []
        for group in several:
            parts, part = np.unique(self.cells[:, group], axis=0, return_inverse=True)
            texts = (" ".join(self.words[code] for code in row if code) for row in parts.tolist())
            added.append(indices([number[text] for text in texts])[part.ravel()])
        wider = replace(
            self,
            cells=np.column_stack([self.cells, *added]),
            words=[*self.words, *(word for word, code in number.items() if code >= len(self.words))],
            column_numbers=np.append(self.column_numbers, [self.column_numbers[group[0]] for group in several]),
        )
        fresh = count(self.width)
        return wider, [next(fresh) if len(group) > 1 else group[0] for group in groups]

    def distinct(self, codes: Array) -> tuple[Sequence[str], Array]:
        """The words among `codes`, and each code's place among them; -1 for a blank."""
        codes = indices(codes)
        used = occurring(codes, len(self.words))
        used[0] = False
        present, number = np.flatnonzero(used), filled(len(used), -1)
        number[present] = np.arange(len(present))
        return self.names(present), gather(number, codes)

    def in_row_order(self, codes: Array) -> tuple[Sequence[str], Array]:
        """As `distinct` for one column's cells, with the words in the order of their first row."""
        words, place = self.distinct(codes)
        first = filled(len(words) + 1, self.height)
        np.minimum.at(first, place, np.arange(self.height, dtype=np.int32))
        order = np.argsort(first[:-1])
        return words_at(words, order), gather(np.append(np.argsort(order), -1), place)

    def row_name(self, row: int) -> str:
        return _place(int(self.row_numbers[row]), is_row=not self.turned)

    def column_name(self, column: int) -> str:
        return _place(int(self.column_numbers[column]), is_row=self.turned)

    def where(self, row: int, column: int | None = None) -> str:
        return f"{self.name}, {self.row_name(row)}" + ("" if column is None else f", {self.column_name(column)}")


def _place(number: int, is_row: bool) -> str:
    if is_row:
        return f"row {number}"
    return f"column {column_letters(number)}"


def column_letters(number: int) -> str:
    letters = ""
    while number > 0:
        number, letter = divmod(number - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


def numbered_cells(rows: Iterable[Sequence[str]]) -> tuple[Array, Array, list[str]]:
    """Each row's length, every cell's word number, and the words."""
    number: defaultdict[str, int] = defaultdict(count(1).__next__, {"": 0})
    lengths, codes = [], []  # type: list[int], list[int]
    for row in rows:
        lengths.append(len(row))
        codes.extend(map(number.__getitem__, row))
    return np.array(lengths, np.int64), indices(codes), list(number)


def make_table(name: str, lengths: Array, codes: Array, words: Sequence[str]) -> Table:
    """Trim the cells, and leave out empty rows and columns."""
    if not are_trimmed(words):
        _, merged, words = numbered_cells([list(map(str.strip, words))])
        codes = merged[codes]
    if not codes.any():
        raise InputError(f"{name}: there is nothing in it.")
    rows, codes = _rows_with_text(lengths, codes)
    width = int(lengths[rows].max())
    within(len(rows) * width, MAX_CELLS, name, "cells, blank ones included,")
    if len(codes) == len(rows) * width:
        cells = codes.reshape(-1, width)
    else:
        cells = np.zeros((len(rows), width), np.int32)
        cells[np.arange(width) < lengths[rows, None]] = codes
    used = cells[:100].any(axis=0)
    columns = np.flatnonzero(used if used.all() else cells.any(axis=0))
    return Table(name, cells if len(columns) == width else cells[:, columns], words, rows + 1, columns + 1)


def _rows_with_text(lengths: Array, codes: Array) -> tuple[Array, Array]:
    """Those rows, and their cells."""
    if lengths[-1] == 1 and not codes[-1]:  # What follows the last line end.
        lengths, codes = lengths[:-1], codes[:-1]
    if codes.all() and lengths.all():
        return np.arange(len(lengths), dtype=np.int32), codes
    rows = indices(np.flatnonzero(lengths))
    has_text = np.logical_or.reduceat(codes != 0, offsets(lengths)[rows])
    return (rows, codes) if has_text.all() else (rows[has_text], codes[np.repeat(has_text, lengths[rows])])


def table_of_rows(name: str, rows: Iterable[Sequence[str]]) -> Table:
    return make_table(name, *numbered_cells(rows))
