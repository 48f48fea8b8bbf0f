"""Split large delimited text into numbered cells. It reads what the `csv` module reads, or declines."""

import numpy as np

from kstable.formats.cells.vocabulary import Vocabulary
from kstable.graph.arrays import Array
from kstable.graph.jit import Kernel, helper

_QUOTE, _SPACE, _FEED, _RETURN = b'" \n\r'
_BATCH = 1 << 16
_DECLINED = -1


def scan(content: bytes, delimiter: str) -> tuple[Array, Array, list[str]] | None:
    """Each row's length, every cell's word number, and the words. None if a quote mark stands in an odd place."""
    data, vocabulary = np.frombuffer(content, np.uint8), Vocabulary()
    begin, end, closes_row = np.empty(_BATCH, np.int64), np.empty(_BATCH, np.int64), np.empty(_BATCH, np.bool_)
    codes, row_ends, position, cells = [], [np.array([-1])], 0, 0
    while position <= len(data):
        position, count = _split.compiled(data, position, ord(delimiter), begin, end, closes_row)
        if position == _DECLINED:
            return None
        codes.append(vocabulary.numbers(data, begin[:count], end[:count]))
        row_ends.append(np.flatnonzero(closes_row[:count]) + cells)
        cells += count
    words = vocabulary.joined().replace('""', '"').split("\0")
    return np.diff(np.concatenate(row_ends)), np.concatenate(codes), words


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
