"""Number millions of words without making a Python string for each."""

from typing import Any, NamedTuple

import numpy as np

from kstable.graph.arrays import Array
from kstable.graph.jit import Kernel, helper

_PACKED = 8
_AHEAD = 256


class _Words(NamedTuple):
    """A hash table of (key, number). Nearly every short word is its own key; any other has a negative hash."""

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
        found, keys = np.empty(len(begin), np.int32), np.empty(_AHEAD + 1, np.int64)
        if learn and len(begin):
            self._reserve(len(begin), int(end.sum() - begin.sum()))
        self.size = _look_up.compiled(self._words, self.size, learn, data, begin, end, keys, found)
        return found

    def spans(self, codes: Array) -> tuple[Array, Array, Array]:
        """Bytes, and where each of these words begins and ends in them."""
        letters = self._words.letters.view()
        letters.flags.writeable = False  # As a file's are, so that kernels compile once.
        return letters, self._words.start.take(codes), self._words.start[1:].take(codes) - 1

    def word(self, code: int) -> str:
        begin, end = self._words.start[code : code + 2].tolist()
        return self._words.letters[begin : end - 1].tobytes().decode()

    def joined(self, codes: Array) -> str:
        """These words, with a zero after each."""
        letters, begin, end = self.spans(codes)
        text = np.zeros(int((end - begin).sum()) + len(codes), np.uint8)
        _copy_words.compiled(letters, begin, end, text)
        return str(text.data, "utf-8")

    def has_letter(self, letter: int) -> bool:
        return letter in self._words.letters[: self._words.start[self.size]]

    def _reserve(self, words: int, letters: int) -> None:
        slots, text, start = self._words
        if 3 * (self.size + words) > 2 * len(slots):
            old, slots = slots, np.zeros((1 << (3 * (self.size + words) // 2).bit_length(), 2), np.int64)
            _move_slots.compiled(old, slots)
        text = _with_room(text, int(start[self.size]) + letters + words)
        self._words = _Words(slots, text, _with_room(start, self.size + words + 1))


def _with_room(array: Array, size: int) -> Array:
    if size <= len(array):
        return array
    larger = np.zeros(2 * size, array.dtype)
    larger[: len(array)] = array
    return larger


@Kernel
def _copy_words(letters: Array, begin: Array, end: Array, text: Array) -> None:
    written = 0
    for word in range(len(begin)):
        for position in range(begin[word], end[word]):
            text[written] = letters[position]
            written += 1
        written += 1


@helper
def _home(slots: Array, key: int) -> Any:
    """Slots are numbered without a sign, which spares every access a test for a negative index."""
    mixed = (key ^ (key >> 29)) * 0x5851F42D4C957F2D
    return np.uint64(((mixed >> 32) * len(slots) >> 32) & (len(slots) - 1))


@helper
def _next(slots: Array, slot: Any) -> Any:
    return (slot + np.uint64(1)) & np.uint64(len(slots) - 1)


@Kernel
def _move_slots(old: Array, slots: Array) -> None:
    for row in range(len(old)):
        if old[row, 1] > 0:
            slot = _home(slots, old[row, 0])
            while slots[slot, 1] > 0:
                slot = _next(slots, slot)
            slots[slot, 0], slots[slot, 1] = old[row, 0], old[row, 1]


@helper
def _quick_key(data: Array, begin: int, end: int) -> Any:
    """A short word's bytes as a number, or -1. It is small enough to be inlined, and its loop becomes one load."""
    if end - begin > _PACKED or begin + _PACKED > len(data):
        return -1
    key: Any = 0
    for shift in range(_PACKED):
        key |= np.int64(data[np.uint64(begin) + np.uint64(shift)]) << (8 * shift)
    half = 4 * (end - begin)
    return key & ~(-1 << half << half)


@helper
def _key(data: Array, begin: int, end: int) -> Any:
    key: Any = 0
    if end - begin <= _PACKED:
        for shift in range(end - begin):
            key |= np.int64(data[begin + shift]) << (8 * shift)
        if key >= 0:
            return key
    for position in range(begin, end):
        key = (key ^ data[np.uint64(position)]) * 0x100000001B3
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


@helper
def _look_ahead(slots: Array, data: Array, begin: Array, end: Array, keys: Array) -> None:
    """Find the next keys, and touch their slots in a loop without branches, so that the cache misses overlap."""
    touched = 0
    for cell in range(len(begin)):
        key = _quick_key(data, begin[cell], end[cell])
        keys[cell] = key if key >= 0 else _key(data, begin[cell], end[cell])
    for cell in range(len(begin)):
        touched ^= slots[_home(slots, keys[cell]), 1]
    keys[_AHEAD] = touched


@helper
def _slot_from(slots: Array, slot: Any, key: int) -> Any:
    """The first slot from this one on that holds the key or is free."""
    while slots[slot, 0] != key and slots[slot, 1] > 0:
        slot = _next(slots, slot)
    return slot


@helper
def _learn(words: _Words, number: int, data: Array, begin: int, end: int) -> None:
    first = words.start[number]
    for letter in range(end - begin):
        words.letters[np.uint64(first + letter)] = data[np.uint64(begin + letter)]
    words.start[number + 1] = first + end - begin + 1


@Kernel
def _look_up(
    words: _Words, size: int, learn: bool, data: Array, begins: Array, ends: Array, keys: Array, numbers: Array
) -> int:
    slots = words.slots
    for first in range(0, len(begins), _AHEAD):
        begin, end, found = begins[first : first + _AHEAD], ends[first:], numbers[first:]
        _look_ahead(slots, data, begin, end, keys)
        for cell in range(len(begin)):
            key = keys[cell]
            if key == 0:
                found[cell] = 0
                continue
            slot = _slot_from(slots, _home(slots, key), key)
            while key < 0 and slots[slot, 1] > 0 and not _is_word(words, slots[slot, 1], data, begin[cell], end[cell]):
                slot = _slot_from(slots, _next(slots, slot), key)
            if slots[slot, 1] == 0 and learn:
                _learn(words, size, data, begin[cell], end[cell])
                slots[slot, 0], slots[slot, 1] = key, size
                size += 1
            found[cell] = slots[slot, 1] if slots[slot, 1] > 0 else -1
    return size
