"""Proposals for the header: any of the first rows, two or three of them, or none."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from itertools import pairwise

import numpy as np

from kstable.formats.cells.spelling import Known, as_seen, folded
from kstable.formats.cells.table import Table
from kstable.formats.cells.values import is_unlimited, label, number
from kstable.formats.detect import hints
from kstable.formats.detect.profile import PIECES, Column, Kind, Profile, kind_of, share, spread
from kstable.formats.detect.signs import PLAUSIBLE, Sign, Signs, points, ramp
from kstable.formats.layouts.sheet import TITLE_ROWS
from kstable.market.errors import some

_JUDGED_COLUMNS = 30
_ROWS_BELOW = 3 * TITLE_ROWS  # In a taller table, all the first rows are held against the same rows below.
_TYPED = (Kind.NUMBER, Kind.TIME, Kind.ADDRESS)
_LONG_COUNT = 6  # So many bare numbers seldom count up by chance.
_TELLING_ROWS = 12
_NEW_WORD = 0.8  # A word that only is new tells less than a cell of another kind.


class _Below(Profile):
    """The rows that a row is held against."""

    @cached_property
    def uses(self) -> Counter[str]:
        return Counter(word for column in self.columns for word in column.words)

    def vote(self, cell: str, column: Column, known: Sequence[Known]) -> float:
        """From 1 if the cell is unlike its column, to -1 if it is like it."""
        kind, recurs = kind_of(cell), (key := folded([cell])[0]) in self.uses
        if kind is Kind.NUMBER and number(cell) is None and not recurs:
            kind = Kind.WORD if hints.is_choice_label(cell) else kind
        if column.numeric and is_unlimited(cell):
            return -1
        if kind is Kind.NOTHING:
            return 0
        holds = [names.share(column.cells[:TITLE_ROWS]) for names in known]
        is_known = any(names.share([cell]) for names in known)
        if is_known and len(column.words) > 1 and not any(holds) and not recurs:
            return 1  # An object's name above its values.
        if column.numeric and len(column.words) > 1 and _is_far(cell, column) and column.index > 0:
            return _NEW_WORD
        if column.kind in _TYPED and kind is not column.kind and not (column.numeric and _is_made_of(cell, column)):
            return -1 if any(c.kind is column.kind and key in c.vocabulary for c in self.columns) else 1
        if (is_known or recurs) and (any(holds) or kind is column.kind or not hints.is_heading(cell)):
            return -1
        if not column.words:
            return -(kind in _TYPED)
        if _is_made_of(cell, column):
            return -1
        if kind in _TYPED or column.kind in _TYPED:
            return -1 if kind is column.kind else 1
        if shape(cell) != cell and shape(cell) in map(shape, column.cells):
            return -1
        recurring = share(self.uses[word] > 1 for word in column.words)
        return _NEW_WORD * (1 if max(holds, default=0) >= 0.5 and column.words[1:] else ramp(recurring, 0.5, 1))


def _is_made_of(cell: str, column: Column) -> bool:
    """Whether it is a ranking of the names in the rankings below."""
    return (
        not hints.is_heading(cell)
        and (column.holds_lists or any(mark in cell for mark in ";>|"))
        and set(filter(None, PIECES.split(as_seen(cell).casefold()))) <= column.pieces.keys()
    )


def _is_far(cell: str, column: Column) -> bool:
    """Whether it is a number with many more digits than any below."""
    return cell.isdecimal() and len(cell) > 1 + max(len(below.split(".")[0]) for below in column.cells)


def shape(word: str) -> str:
    """`s17` and `s3` have one shape."""
    return re.sub(r"[0-9]+", "#", word)


class Top:
    """The first rows of a table. Each row that is no data counts with its signs, as the header or beside it."""

    def __init__(self, table: Table, known: Sequence[Known]) -> None:
        self.table, self._known = table, known
        self._fill = np.count_nonzero(table.cells[: 2 * TITLE_ROWS], axis=1)
        self._below = cache(self._rows_from)
        self.signs = cache(lambda row: list(self._signs(row)))
        # A row of one cell is a title, unless all are such.
        self.wide: list[int] = np.flatnonzero(self._fill[:TITLE_ROWS] > 1).tolist() or [0]

    def headers(self) -> Iterator[tuple[range, Signs]]:
        yield range(0), ()
        above = list[tuple[Sign, float]]()
        for row in self.wide:
            own, is_short = self.signs(row), self._is_short(row)
            under = self.as_no_data(row + 1) if points(own) > 0 else []
            if self.has_import_ids(row + 2):
                yield range(row, row + 3), [*above, *own, (Sign.IMPORT_IDS, 1)]
            if under and (parts := self._parts(row)):
                yield range(row, row + 2), [*above, *own, *under, (Sign.HEADER_IN_PARTS, parts)]
            beside = under if points(under) > 0 else []
            beside.append((Sign.HEADINGS_MISSING, self._missing(row) if beside or points(above) > 0 else 0))
            yield range(row, row + 1), [*above, *own, *beside, (Sign.LOWER_HEADER, points(above) > 0)]
            above += [*(() if is_short and points(own) < 0 else own), (Sign.NOT_DATA, 1), (Sign.SHORT_TITLE, is_short)]
            if points(above) < -2 * PLAUSIBLE or (points(own) < 0 and not is_short and row > self.wide[0]):
                return

    def notes(self, header: range) -> list[str]:
        """A header that shows only by being new words may be a row of data."""
        strength = dict(self.signs(header.start)) if len(header) == 1 else {}
        if not strength or strength[Sign.UNLIKE_DATA] > _NEW_WORD + 1e-9 or strength[Sign.HEADING_WORDS] == 1:
            return []
        cells = list(filter(None, self.table.row(header.start)))
        return [f"{self.table.where(header.start)}: {some(cells, 3)} was taken as the header."]

    def as_no_data(self, row: int) -> list[tuple[Sign, float]]:
        """The signs that the row below a header is no data either."""
        is_wide = row + 1 < len(self._fill) and self._fill[row] > 1
        evidence = ramp(self.table.height - row, 2, _TELLING_ROWS)  # Among few rows, every row has new words.
        signs = dict(self.signs(row)) if is_wide else {}
        if signs and signs[Sign.UNLIKE_DATA] <= _NEW_WORD + 1e-9:
            signs[Sign.UNLIKE_DATA] *= evidence
        return [*signs.items(), (Sign.NOT_DATA, 1)] if is_wide else []

    def has_import_ids(self, row: int) -> bool:
        """Qualtrics writes a code, the question and an import id above each column."""
        cells = self.table.cells[row : row + 1, :TITLE_ROWS].ravel()
        return any(cell.startswith('{"ImportId"') for cell in self.table.text(cells))

    def _rows_from(self, first: int) -> _Below:
        """A sample, without the copies of the header that pasted exports hold."""
        rows = self.table.rows(first + spread(self.table.height - first, _ROWS_BELOW))
        is_copy = (rows.cells == self.table.cells[self.wide[0]]).all(axis=1)
        return _Below.of_rows(rows.rows(~is_copy) if is_copy.sum() < len(is_copy) / 2 else rows)

    def _is_short(self, row: int) -> bool:
        fullest = self._fill[row + 1 : row + TITLE_ROWS].max(initial=0)
        return bool(self._fill[row] <= max(2, fullest // 2) and self._fill[row] < fullest)

    def _missing(self, row: int) -> float:
        """The share of the filled columns that get no heading of their own."""
        cells = self.table.cells[row][self.table.cells[row + 1 : row + TITLE_ROWS].any(axis=0)][1:]
        return 1 - len(set(cells.tolist()) - {0}) / max(len(cells), 1)

    def _parts(self, row: int) -> float:
        """SurveyMonkey writes a question once, and its parts in a second row that is blank under the first heading."""
        upper, lower = self.table.cells[row], self.table.cells[row + 1]
        first = int(np.argmax(upper > 0))
        goes_on = (((upper == 0) | (upper == np.roll(upper, 1))) & (lower > 0))[first + 1 :]
        is_blank = lower[first] in (0, upper[first]) or kind_of(self.table.cell(row + 1, first)) is Kind.NOTHING
        return is_blank * min(int(goes_on.sum()), 2) if not lower[:first].any() else 0

    def _signs(self, row: int) -> Signs:
        below = self._below(TITLE_ROWS + 1 if self.table.height > _ROWS_BELOW else row + 1)
        pairs = [(cell, c) for cell, c in zip(self.table.row(row), below.columns, strict=True) if cell or c.cells]
        (corner, first), filled = pairs[0], [(cell, column) for cell, column in pairs if cell]
        numbers = self._counting(row, corner, [cell for cell, _ in pairs[1 : 3 * _JUDGED_COLUMNS]])
        votes = {
            cell: below.vote(cell, column, self._known)
            if not numbers or column is first or number(cell) is None
            else bool(column.cells) and folded([cell])[0] not in below.uses
            for cell, column in map(filled.__getitem__, spread(len(filled), _JUDGED_COLUMNS).tolist())
        }
        telling = [vote for vote in votes.values() if vote]
        is_one_new_word = len(telling) == 1 and telling[0] < 1 < len(votes)
        yield Sign.UNLIKE_DATA, sum(vote for vote in telling if vote > 0) / (max(len(telling), 1) + is_one_new_word)
        yield Sign.LIKE_DATA, sum(-vote for vote in telling if vote < 0) / max(len(telling), 1)
        novel = [cell for cell, vote in votes.items() if vote >= 0]
        named = [cell for cell in novel if hints.is_heading(cell)]
        stands_out = any(
            votes.get(cell) == 1 and kind_of(cell) is Kind.WORD and not any(map(str.isdigit, cell)) and column.words[2:]
            for cell, column in filled[:_JUDGED_COLUMNS]
            if column is first or column.kind in (Kind.ADDRESS, Kind.TIME)
        )
        is_sure = (stands_out and row == self.wide[0]) or corner in named or any(map(hints.is_choice_label, named))
        yield Sign.HEADING_WORDS, 1 if is_sure else min(2 * len(named) / len(votes), 1)
        labels = {found for cell in novel if number(cell) is None and (found := label(cell))}
        yield Sign.COUNTS_UP, numbers >= _LONG_COUNT or any((stem, 2) in labels for stem, at in labels if at == 1)
        yield Sign.BLANK_CORNER, not corner and len(first.cells) == below.rows.height and self._fill[row] > 1
        is_known = any(names.exact.find([corner])[0] >= 0 for names in self._known)
        yield Sign.ROW_IS_KNOWN, is_known and votes.get(corner, 0) < 0 and not named

    def _counting(self, row: int, corner: str, cells: list[str]) -> int:
        """How many numbers the row has, if they count up. Ranks do so too, so below a header that is no sign."""
        if corner and not all(self._is_short(above) for above in self.wide if above < row):
            return 0
        numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < TITLE_ROWS]
        return len(numbers) * (len(numbers) > 1 and all(second == first + 1 for first, second in pairwise(numbers)))
