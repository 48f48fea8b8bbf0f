"""What the cells of each column hold, judged from a sample of the rows."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache, cached_property

import numpy as np

from kstable.formats.cells.spelling import folded
from kstable.formats.cells.table import Table
from kstable.formats.cells.values import NOTHING, is_time, is_value, value_of
from kstable.formats.detect import headings
from kstable.formats.layouts.sheet import Sheet
from kstable.graph.arrays import Array, components, indices, occurring

_SAMPLED_CELLS = 6_000
_FEWEST_SAMPLED_ROWS = 50
_TESTED_CELLS = 15  # Of one column, for a test that a few cells settle.
_GLANCED_CELLS = 40  # Of one column. If they are all of one kind, the rest is not looked at.
_MOSTLY = 0.8
_SHARED = 0.3  # Of a column's cells, that must recur in another for the two to draw on the same words.


def spread(size: int, most: int) -> Array:
    """Up to `most` of the numbers below `size`, at uneven steps, so that no rhythm of the rows hides a kind of them."""
    if size <= most:
        return np.arange(size)
    return np.array(sorted(set((np.arange(most) * 0.6180339887 % 1 * size).astype(np.int64).tolist())))


class Survey:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.body, self.heading = sheet, sheet.body, sheet.heading
        self._tested: dict[tuple[int, object], bool] = {}
        self._distinct: dict[int, int] = {}

    @classmethod
    def of_rows(cls, rows: Table) -> "Survey":
        return cls(Sheet(rows, [""] * rows.width))

    @cached_property
    def rows(self) -> Table:
        """The sample."""
        return self.body.rows(spread(self.body.height, max(_FEWEST_SAMPLED_ROWS, _SAMPLED_CELLS // self.body.width)))

    @cached_property
    def samples(self) -> list[list[str]]:
        """Each column's filled cells. One that is blank throughout the sample is looked at whole."""
        cells, samples = self.rows.cells, []
        for column, codes in enumerate(cells.T):
            codes = codes if codes.any() else self.body.cells[:, column]
            samples.append(self.body.text(codes[codes > 0][: len(cells)]))
        return samples

    @cached_property
    def numeric(self) -> list[bool]:
        """Which columns hold mostly numbers or ordinals."""
        vote = cache(lambda word: 0 if NOTHING.fullmatch(word) else 1 if is_value(word) else -1)

        def is_numeric(sample: list[str]) -> bool:
            glance = set(map(vote, sample[:: max(1, len(sample) // _GLANCED_CELLS)]))
            votes = list(glance if glance in ({1}, {-1}) else map(vote, sample))
            return sum(votes) >= 0 and 1 in votes

        return list(map(is_numeric, self.samples))

    @cached_property
    def words(self) -> list[list[str]]:
        """The samples, without differences of spelling and without marks for nothing."""
        said = [word for word in {word for sample in self.samples for word in sample} if not NOTHING.fullmatch(word)]
        key = dict(zip(said, folded(said), strict=True))
        return [[key[word] for word in sample if word in key] for sample in self.samples]

    def values(self, columns: Sequence[int]) -> Array:
        """The sample's numbers, with NaN for any other cell."""
        words, word = self.rows.distinct(self.rows.cells[:, list(columns)])
        return np.array([*map(value_of, words), None], np.float64)[word]

    def mostly(self, column: int, test: Callable[[str], object]) -> bool:
        if (column, test) not in self._tested:
            sample = self.samples[column]
            passed = [bool(test(sample[place])) for place in spread(len(sample), _TESTED_CELLS).tolist()]
            self._tested[column, test] = sum(passed) >= _MOSTLY * len(passed) > 0
        return self._tested[column, test]

    def holds_times(self, column: int) -> bool:
        return headings.is_time(self.heading[column]) or self.mostly(column, is_time)

    def holds_addresses(self, column: int) -> bool:
        return self.mostly(column, _is_address)

    def holds_remarks(self, column: int) -> bool:
        """Whole sentences that people wrote themselves, so that few are alike. A long title recurs."""
        if headings.is_remark(self.heading[column]):
            return True
        words = self.words[column]
        return self.mostly(column, _is_sentence) and len(set(words)) > _MOSTLY * len(words) and not self.shares(column)

    def distinct(self, column: int) -> int:
        """How many different words the whole column holds."""
        if column not in self._distinct:
            seen = occurring(self.body.cells[:, column], len(self.body.words))
            self._distinct[column] = int(np.count_nonzero(seen[1:]))
        return self._distinct[column]

    def is_unique(self, column: int) -> bool:
        """Whether every row has a word of its own here."""
        sample = self.samples[column]
        return len(set(sample)) == self.rows.height and self.distinct(column) == self.body.height

    def counts_rows(self, column: int) -> bool:
        """Whether the column merely numbers the rows."""
        if not (self.numeric[column] and self.is_unique(column)):
            return False
        values = self.values([column]).ravel()
        return bool((np.diff(values) > 0).all() and values[-1] <= 2 * self.body.height)

    @cached_property
    def _columns_with(self) -> Counter[str]:
        return Counter(word for words in self.words for word in set(words))

    def shares(self, column: int) -> bool:
        """Whether this column draws on the same words as some other."""
        words = self.words[column]
        return sum(self._columns_with[word] > 1 for word in words) >= _SHARED * len(words) > 0

    def pools(self, columns: Sequence[int]) -> list[list[int]]:
        """The sets of two or more of these columns that draw on the same words, other than numbers; largest first."""
        columns = [column for column in columns if not self.numeric[column]]
        uses = Counter(word for column in columns for word in set(self.words[column]))
        first: dict[str, int] = {}
        links = [
            (column, first.setdefault(word, column))
            for column in columns
            if sum(uses[word] > 1 for word in self.words[column]) >= _SHARED * len(self.words[column])
            for word in set(self.words[column])
        ]
        tail, head = indices(sorted(set(links))).reshape(-1, 2).T
        leader, pools = components(self.body.width, tail, head), dict[int, list[int]]()
        for column in columns:
            pools.setdefault(int(leader[column]), []).append(column)
        return sorted((pool for pool in pools.values() if len(pool) > 1), key=len, reverse=True)

    def fill_apart(self, sections: Sequence[Sequence[int]]) -> bool:
        """Whether each row fills at most one of these sets of columns, and each set is filled somewhere."""
        filled = np.column_stack([self.body.cells[:, list(section)].any(axis=1) for section in sections])
        return bool(filled.any(axis=0).all() and filled.sum(axis=1).max() == 1)


def repeating(cells: Array) -> tuple[float, float]:
    """The share of the rows with two cells or more that hold a word twice, and the share of all cells that repeat."""
    ordered = np.sort(cells, axis=1)
    repeats = np.count_nonzero((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] > 0), axis=1)
    filled = np.count_nonzero(cells, axis=1)
    return int((repeats > 0).sum()) / max(int((filled > 1).sum()), 1), repeats.sum() / max(filled.sum(), 1)


def gaps(cells: Array) -> Array:
    """Which rows have a blank before a filled cell."""
    return np.asarray(((cells[:, 1:] > 0) & (cells[:, :-1] == 0)).any(axis=1))


def rank_runs(values: Array) -> float:
    """The share of the rows with numbers whose numbers are 1, 2, 3 and so on, in any order. A 0 counts as blank."""
    ordered = np.sort(np.where(values == 0, np.nan, values), axis=1)
    runs = ((ordered == np.arange(1, values.shape[1] + 1)) | np.isnan(ordered)).all(axis=1)
    listing = ~np.isnan(ordered[:, 0])
    return float(runs[listing].mean()) if listing.any() else 0.0


def determines(first: Array, second: Array) -> bool:
    """Whether equal words in the first column always stand beside equal words in the second."""
    return distinct_rows(first, second) == distinct_rows(first)


def distinct_rows(*columns: Array) -> int:
    key = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        key = np.unique(key, return_inverse=True)[1] << 32 | column
    return len(np.unique(key))


def _is_address(word: str) -> bool:
    return re.fullmatch(r"[^@\s]+@[^@\s]+", word) is not None


def _is_sentence(word: str) -> bool:
    return word.count(" ") >= 4 or "。" in word or (word.count(" ") >= 2 and word.endswith((".", "!", "?")))
