"""Profile: what each column holds, judged once from a sample of the rows."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from enum import Enum
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from kstable.formats.cells.spelling import as_seen, folded
from kstable.formats.cells.table import Table
from kstable.formats.cells.values import NOTHING, is_time, is_value, label, value_of
from kstable.formats.detect import hints
from kstable.formats.detect.hints import Hint
from kstable.formats.layouts.sheet import Sheet
from kstable.graph.arrays import Array, occurring

_SAMPLED_CELLS, _FEWEST_ROWS, _MOST_ROWS = 3_000, 40, 100
_GLANCED_CELLS = 15  # Of one column, to tell its kind.
_SHARED = 0.3  # Of a column's cells, that must recur in another for the two to draw on the same words.
_LONGEST_NUMBER = 300  # Digits. More overflow a float.
MOSTLY = 0.8
PIECES = re.compile(r"[;>|,\s]+")

Kind = Enum("Kind", "NOTHING NUMBER TIME ADDRESS SENTENCE WORD")


@lru_cache(maxsize=20_000)
def kind_of(word: str) -> Kind:
    if word.isascii() and word.isdecimal():
        return Kind.NUMBER
    if NOTHING.fullmatch(word):
        return Kind.NOTHING
    if "@" in word and re.fullmatch(r"[^@\s]+@[^@\s]+", word):
        return Kind.ADDRESS
    if not word.isalpha() and is_time(word):
        return Kind.TIME
    if is_value(word):
        return Kind.NUMBER
    is_sentence = word.count(" ") >= 4 or "。" in word or (word.count(" ") >= 2 and word.endswith((".", "!", "?")))
    return Kind.SENTENCE if is_sentence else Kind.WORD


_value_of = lru_cache(maxsize=20_000)(value_of)


def number_in(word: str) -> float | None:
    return float(word) if word.isdecimal() and len(word) < _LONGEST_NUMBER else _value_of(word)


def spread(size: int, most: int) -> Array:
    """Up to `most` of the numbers below `size`, at uneven steps, so that no rhythm of the rows hides a kind of them."""
    if size <= most:
        return np.arange(size)
    return np.array(sorted(set((np.arange(most) * 0.6180339887 % 1 * size).astype(np.int64).tolist())))


def share(flags: Iterable[object]) -> float:
    counted = flags.astype(np.bool_).tolist() if isinstance(flags, np.ndarray) else list(map(bool, flags))
    return sum(counted) / len(counted) if counted else 0.0


class Column:
    """`cells` are the sample's filled ones, and `words` those without marks for nothing, in one spelling."""

    def __init__(self, profile: "Profile", index: int) -> None:
        self._profile, self.index, self.heading = profile, index, profile.heading[index]
        self.codes = profile.rows.cells[:, index]
        self.cells = profile.rows.text(self.codes[self.codes > 0])

    @cached_property
    def words(self) -> list[str]:
        key = self._profile.keys
        return [key[cell] for cell in self.cells if cell in key]

    @cached_property
    def vocabulary(self) -> set[str]:
        return set(self.words)

    @cached_property
    def kind(self) -> Kind:
        said = [cell for cell in self.cells if cell in self._profile.keys]
        kinds = Counter(map(kind_of, said[:: 1 + len(said) // _GLANCED_CELLS]))
        if 2 * kinds[Kind.NUMBER] >= kinds.total() > 0:
            return Kind.NUMBER
        return next(
            (kind for kind in kinds if kinds[kind] >= MOSTLY * kinds.total()), Kind.WORD if said else Kind.NOTHING
        )

    @property
    def numeric(self) -> bool:
        return self.kind is Kind.NUMBER

    @property
    def variety(self) -> float:
        return len(self.vocabulary) / max(len(self.words), 1)

    @cached_property
    def distinct(self) -> int:
        """How many different words the whole column holds."""
        body = self._profile.body
        return int(np.count_nonzero(occurring(body.cells[:, self.index], len(body.words))[1:]))

    @cached_property
    def uniqueness(self) -> float:
        """The share of all rows that this column tells apart. A sample of long rows seems to have no name twice."""
        in_sample = len(set(self.cells)) / max(len(self.codes), 1)
        return in_sample if in_sample <= 0.5 else self.distinct / self._profile.body.height

    @cached_property
    def counts_rows(self) -> bool:
        if not self.numeric or self.uniqueness < 1:
            return False
        values = self._profile.values([self.index]).ravel()
        return bool((np.diff(values) > 0).all() and values[-1] <= 2 * self._profile.body.height)

    @cached_property
    def is_shared(self) -> bool:
        """Whether it draws on the same words as some other column."""
        return share(self._profile.columns_with[word] > 1 for word in self.words) >= _SHARED

    @property
    def is_numbered(self) -> bool:
        """Whether its heading is short, and holds a number, as `Project 2` does."""
        return self.heading.count(" ") < 3 and label(self.heading) is not None

    @property
    def holds_times(self) -> bool:
        return hints.is_time(self.heading) or self.kind is Kind.TIME

    @cached_property
    def holds_remarks(self) -> bool:
        """Whole sentences that people wrote themselves, so that few are alike. A long title recurs."""
        if hints.says(self.heading, Hint.REMARK) and not (self.numeric or hints.bracketed(self.heading)):
            return True
        return self.kind is Kind.SENTENCE and self.variety > MOSTLY and not (self.is_shared or self.is_numbered)

    @cached_property
    def pieces(self) -> dict[str, set[int]]:
        """The words between marks or spaces in its cells, and the places in a cell at which each stands."""
        places = defaultdict(set)
        for cell in set(self.cells[:_FEWEST_ROWS]):
            for place, piece in enumerate(filter(None, PIECES.split(as_seen(cell).casefold()))):
                places[piece].add(place)
        return places

    @property
    def holds_lists(self) -> bool:
        """The words of a title stay at their places. The names in a list do not."""
        return share(len(places) > 1 for places in self.pieces.values()) > _SHARED

    def overlap(self, vocabulary: set[str]) -> float:
        return share(word in vocabulary for word in self.words)


class Profile:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.body, self.heading = sheet, sheet.body, sheet.heading

    @classmethod
    def of_rows(cls, rows: Table) -> Self:
        return cls(Sheet(rows, [""] * rows.width))

    @cached_property
    def rows(self) -> Table:
        """The sample. It has a cell of every column that has any."""
        cells = self.body.cells
        chosen = spread(len(cells), min(max(_SAMPLED_CELLS // self.body.width, _FEWEST_ROWS), _MOST_ROWS))
        if len(chosen) < len(cells) and (unseen := ~cells[chosen].any(axis=0)).any():
            more = np.argmax(cells[:, unseen] > 0, axis=0)[:_MOST_ROWS]
            chosen = np.array(sorted({*chosen.tolist(), *more.tolist()}))
        return self.body.rows(chosen)

    @cached_property
    def columns(self) -> list[Column]:
        return [Column(self, index) for index in range(self.body.width)]

    def at(self, columns: Iterable[int]) -> list[Column]:
        return [self.columns[index] for index in columns]

    @cached_property
    def keys(self) -> dict[str, str]:
        said = [
            cell for cell in {cell for column in self.columns for cell in column.cells} if not NOTHING.fullmatch(cell)
        ]
        return dict(zip(said, folded(said), strict=True))

    @cached_property
    def columns_with(self) -> Counter[str]:
        return Counter(word for column in self.columns for word in column.vocabulary)

    def vocabulary(self, columns: Iterable[int]) -> set[str]:
        return set[str]().union(*(column.vocabulary for column in self.at(columns)))

    def joined_cells(self, columns: Sequence[int]) -> list[str]:
        return [" ".join(filter(None, self.rows.text(row))) for row in self.rows.cells[:, list(columns)] if row.any()]

    def words_in(self, cells: Array) -> tuple[list[str], Array]:
        """As `Table.distinct`, without a pass over all the words of a large table."""
        codes, place = np.unique(cells, return_inverse=True)
        has_blank = bool(len(codes) and codes[0] == 0)
        return self.body.text(codes[int(has_blank) :]), place.reshape(cells.shape) - has_blank

    def numbers(self, cells: Array) -> Array:
        """NaN for any cell that is no number."""
        words, word = self.words_in(cells)
        return np.array([*map(number_in, words), None], np.float64)[word]

    def values(self, columns: Sequence[int]) -> Array:
        return self.numbers(self.rows.cells[:, list(columns)])

    def pools(self, columns: Iterable[int]) -> list[list[int]]:
        """The sets of two or more of these columns that draw on the same words; largest first."""
        chosen = self.at(columns)
        uses = Counter(word for column in chosen for word in column.vocabulary)
        pools: list[tuple[list[int], set[str]]] = []
        for column in chosen:
            if share(uses[word] > 1 for word in column.words) >= _SHARED:
                joined = [pool for pool in pools if not pool[1].isdisjoint(column.vocabulary)]
                pools = [pool for pool in pools if pool[1].isdisjoint(column.vocabulary)]
                members = sorted([column.index, *(index for indexes, _ in joined for index in indexes)])
                pools.append((members, column.vocabulary.union(*(words for _, words in joined))))
        return sorted(sorted(members for members, _ in pools if len(members) > 1), key=len, reverse=True)

    def fill_apart(self, sections: Sequence[Sequence[int]]) -> bool:
        """Whether each row fills at most one of these sets of columns, and each set is filled somewhere."""
        for cells in (self.rows.cells, self.body.cells):
            filled = np.column_stack([cells[:, list(section)].any(axis=1) for section in sections])
            if filled.sum(axis=1).max(initial=0) != 1:
                return False
        return bool(filled.any(axis=0).all())


def distinct_rows(*columns: Array) -> int:
    return len(set(zip(*(column.tolist() for column in columns), strict=True)))


def determines(first: Array, second: Array) -> bool:
    """Whether equal words in the first column always stand beside equal words in the second."""
    return distinct_rows(first, second) == distinct_rows(first)


def rank_runs(owner: Array, value: Array, with_ties: bool = False) -> float:
    """The share of the owners whose numbers are 1, 2, 3 and so on, in any order; or with ties 1, 1, 3 or 1, 1, 2."""
    kept = np.flatnonzero(value > 0)
    kept = kept[np.lexsort((value[kept], owner[kept]))]
    if not len(kept):
        return 0.0
    owner, value = owner[kept], value[kept]
    opens = np.append(True, owner[1:] != owner[:-1])
    starts = np.flatnonzero(opens)
    fits = value == np.arange(1, len(value) + 1) - starts[np.cumsum(opens) - 1]
    if with_ties:
        step = np.append(0, np.diff(value))
        fits |= ~opens & ((step == 0) | (step == 1))
    return float(np.logical_and.reduceat(fits, starts).mean())


def row_runs(values: Array) -> float:
    """`rank_runs` for the rows of a grid."""
    return rank_runs(np.repeat(np.arange(len(values)), values.shape[1]), values.ravel())


def repeating(cells: Array) -> float:
    """The share of the rows with two cells or more that hold a word twice."""
    ordered = np.sort(cells, axis=1)
    repeats = ((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] > 0)).any(axis=1)
    return int(repeats.sum()) / max(int((np.count_nonzero(cells, axis=1) > 1).sum()), 1)
