"""Number millions of words without making a Python string for each."""

from typing import NamedTuple

import numpy as np

from kstable.graph.arrays import Array, filled
from kstable.graph.jit import Kernel, helper

_BATCH = 1 << 18
_PACKED = 8


class _Words(NamedTuple):
    """A hash table of (key, number). A short ASCII word is its own key; any other has a negative hash."""

    slots: Array
    letters: Array  # Each word, and a zero byte after it.
    start: Array


class Vocabulary:
    """Words in order of first sight. Word 0 is the empty one. No word may hold a zero byte."""

    def __init__(self) -> None:
        self.size = 1
        self._words = _Words(np.zeros((1, 2), np.int64), np.zeros(1, np.uint8), np.array([0, 1]))

    def numbers(self, data: Array, begin: Array, end: Array, learn: bool = True) -> Array:
        """The number of each `data[begin:end]`. Without `learn`, an unseen word gets -1."""
        found, keys = filled(len(begin), 0), np.empty(min(len(begin), _BATCH), np.int64)
        for low in range(0, len(begin), _BATCH):
            first, last = begin[low : low + _BATCH], end[low : low + _BATCH]
            if learn:
                self._reserve(len(first), int(last[-1] - first[0]))
            self.size = _look_up.compiled(self._words, self.size, learn, data, first, last, keys, found[low:])
        return found

    def numbers_of(self, words: list[str], learn: bool = True) -> Array:
        data = np.frombuffer("\0".join([*words, ""]).encode(errors="surrogatepass"), np.uint8)
        end = np.flatnonzero(data == 0)
        return self.numbers(data, np.append(0, end[:-1] + 1)[: len(end)], end, learn)

    def joined(self) -> str:
        """All words, with a zero between each two."""
        return self._words.letters[: self._words.start[self.size] - 1].tobytes().decode()

    def _reserve(self, words: int, letters: int) -> None:
        slots, text, start = self._words
        if 3 * (self.size + words) > 2 * len(slots):
            old, slots = slots, np.zeros((1 << (3 * (self.size + words)).bit_length(), 2), np.int64)
            _move_slots.compiled(old, slots)
        text = _with_room(text, int(start[self.size]) + letters + words)
        self._words = _Words(slots, text, _with_room(start, self.size + words + 1))


def _with_room(array: Array, size: int) -> Array:
    if size <= len(array):
        return array
    larger = np.zeros(2 * size, array.dtype)
    larger[: len(array)] = array
    return larger


@helper
def _home(slots: Array, key: int) -> int:
    mixed = (key ^ (key >> 29)) * 0x5851F42D4C957F2D
    return ((mixed >> 32) * len(slots) >> 32) & (len(slots) - 1)


@Kernel
def _move_slots(old: Array, slots: Array) -> None:
    for row in range(len(old)):
        if old[row, 1] > 0:
            slot = _home(slots, old[row, 0])
            while slots[slot, 1] > 0:
                slot = (slot + 1) & (len(slots) - 1)
            slots[slot, 0], slots[slot, 1] = old[row, 0], old[row, 1]


@helper
def _key(data: Array, begin: int, end: int) -> int:
    key = 0
    if end - begin <= _PACKED and (begin == end or data[begin] < 128):
        for position in range(begin, end):
            key = key << 8 | data[position]
        return key
    for position in range(begin, end):
        key = (key ^ data[position]) * 0x100000001B3
    return key | -(1 << 63)


@helper
def _is_word(words: _Words, number: int, data: Array, begin: int, end: int) -> bool:
    shift = words.start[number] - begin
    if words.start[number + 1] - 1 != end + shift:
        return False
    position = begin
    while position < end and words.letters[position + shift] == data[position]:
        position += 1
    return position == end


@Kernel
def _look_up(
    words: _Words, size: int, learn: bool, data: Array, begin: Array, end: Array, keys: Array, found: Array
) -> int:
    # Keys come first, so that the second loop is short and its cache misses overlap.
    for cell in range(len(begin)):
        keys[cell] = _key(data, begin[cell], end[cell])
    slots = words.slots
    for cell in range(len(begin)):
        key = keys[cell]
        if key == 0:
            continue
        slot = _home(slots, key)
        while slots[slot, 1] > 0 and not (
            slots[slot, 0] == key and (key > 0 or _is_word(words, slots[slot, 1], data, begin[cell], end[cell]))
        ):
            slot = (slot + 1) & (len(slots) - 1)
        if slots[slot, 1] == 0 and learn:
            shift = words.start[size] - begin[cell]
            for position in range(begin[cell], end[cell]):
                words.letters[position + shift] = data[position]
            slots[slot, 0], slots[slot, 1], words.start[size + 1] = key, size, end[cell] + shift + 1
            size += 1
        found[cell] = slots[slot, 1] if slots[slot, 1] > 0 else -1
    return size
