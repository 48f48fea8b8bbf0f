"""Split large delimited text into numbered cells. It reads what the `csv` module reads, or declines."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np

from kstable.formats.cells.packed import PackedWords, joined
from kstable.formats.cells.vocabulary import Vocabulary
from kstable.formats.containers.ahead import ahead
from kstable.graph.arrays import Array, indices
from kstable.graph.jit import Kernel, helper

_QUOTE, _SPACE, _FEED, _RETURN = b'" \n\r'
_BATCH = 1 << 17
_DECLINED = -1


def scan(content: bytes, delimiter: str) -> tuple[Array, Array, Sequence[str]] | None:
    """Each row's length, every cell's word number, and the words. None if a quote mark stands in an odd place."""
    data, vocabulary, position = np.frombuffer(content, np.uint8), Vocabulary(), 0
    # One is filled while the other is in use.
    buffers = cycle([[np.empty(_BATCH, kind) for kind in (np.int64, np.int64, np.bool_)] for _ in range(2)])

    def batch() -> tuple[Array, Array, Array] | None:
        nonlocal position
        if not 0 <= position <= len(data):
            return None
        begin, end, closes_row = next(buffers)
        position, count = _split.compiled(data, position, ord(delimiter), begin, end, closes_row)
        return begin[:count], end[:count], np.flatnonzero(closes_row[:count])

    # No cell lacks its mark, so this holds them all. Its pages cost nothing until they are written.
    codes, lengths, cells, row_end = np.empty(len(data) + 1, np.int32), [], 0, -1
    for begin, end, last_cells in ahead(batch):
        codes[cells : cells + len(begin)] = vocabulary.numbers(data, begin, end)
        row_ends = np.append(row_end, last_cells + cells)
        lengths.append(indices(np.diff(row_ends)))
        row_end = row_ends[-1]
        cells += len(begin)
    if position == _DECLINED:
        return None
    codes.resize(cells, refcheck=False)
    words: Sequence[str] = PackedWords(vocabulary, np.arange(vocabulary.size, dtype=np.int32))
    if vocabulary.has_letter(_QUOTE):
        words = joined(words).replace('""', '"').split("\0")[:-1]
    return np.concatenate(lengths), codes, words


@Kernel
def _split(data: Array, position: int, delimiter: int, begin: Array, end: Array, closes_row: Array) -> tuple[int, int]:
    size, count = len(data), 0
    while position <= size and count < len(begin):
        while position < size and data[position] == _SPACE:
            position += 1
        if position < size and data[position] == _QUOTE:
            begin[count] = position + 1
            position = _closing_quote(data, position + 1)
            end[count] = position
            position += 1
        else:
            begin[count] = position
            while position < size and not (_ends_cell(data[position], delimiter) or data[position] == _QUOTE):
                position += 1
            end[count] = position
        if position > size or (position < size and not _ends_cell(data[position], delimiter)):
            return _DECLINED, count
        closes_row[count] = position == size or data[position] != delimiter
        if position + 1 < size and data[position] == _RETURN and data[position + 1] == _FEED:
            position += 1
        position += 1
        count += 1
    return position, count


@helper
def _ends_cell(letter: int, delimiter: int) -> bool:
    return (letter == delimiter) | (letter == _FEED) | (letter == _RETURN)


@helper
def _closing_quote(data: Array, position: int) -> int:
    while position < len(data):
        if data[position] == _QUOTE:
            if position + 1 == len(data) or data[position + 1] != _QUOTE:
                break
            position += 1
        position += 1
    return position
