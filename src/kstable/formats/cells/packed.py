"""Many words that stay bytes until they are read. Making a string of each would take a fifth of a large audit."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, overload

import numpy as np

from kstable.formats.cells.vocabulary import Vocabulary
from kstable.graph.arrays import Array, indices

MANY_WORDS = 30_000
"""Fewer are quicker as plain strings."""

_READ_AT_ONCE = 4096


class PackedWords(Sequence[str]):
    """The words of a vocabulary that have these codes. It compares and pickles as the list that it stands for."""

    def __init__(self, vocabulary: Vocabulary, codes: Array) -> None:
        self.vocabulary, self.codes = vocabulary, indices(codes)

    def __len__(self) -> int:
        return len(self.codes)

    @overload
    def __getitem__(self, place: int) -> str: ...
    @overload
    def __getitem__(self, place: slice) -> list[str]: ...
    def __getitem__(self, place: int | slice) -> str | list[str]:
        if isinstance(place, slice):
            return self.vocabulary.joined(self.codes[place]).split("\0")[:-1]
        return self.vocabulary.word(self.codes[place])

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(self[first : first + _READ_AT_ONCE] for first in range(0, len(self), _READ_AT_ONCE))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, list | PackedWords) and len(self) == len(other) and list(self) == list(other)

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)


def words_at(words: Sequence[str], places: Array) -> Sequence[str]:
    if not isinstance(words, PackedWords):
        return list(map(words.__getitem__, places.tolist()))
    chosen = PackedWords(words.vocabulary, words.codes.take(places))
    return chosen if len(chosen) >= MANY_WORDS else chosen[:]


def joined(words: Sequence[str]) -> str:
    """The words, with a zero after each."""
    return words.vocabulary.joined(words.codes) if isinstance(words, PackedWords) else "\0".join([*words, ""])


def numbers_in(vocabulary: Vocabulary, words: Sequence[str], learn: bool = True) -> Array:
    """There are too many if a word holds a zero."""
    if isinstance(words, PackedWords):
        return vocabulary.numbers(*words.vocabulary.spans(words.codes), learn)
    data = np.frombuffer(joined(words).encode(errors="surrogatepass"), np.uint8)
    end = np.flatnonzero(data == 0)
    begin = np.zeros_like(end)
    np.add(end[:-1], 1, out=begin[1:])
    return vocabulary.numbers(data, begin, end, learn)


def are_trimmed(words: Sequence[str]) -> bool:
    """Whether no word begins or ends with white space."""
    if isinstance(words, PackedWords):
        letters, begin, end = words.vocabulary.spans(words.codes)
        first, last = letters.take(begin), letters.take(end - 1)
        may_be_space = (np.minimum(first, last) <= ord(" ")) | (np.maximum(first, last) > ord("~"))
        words = words_at(words, np.flatnonzero(may_be_space))
    texts = list(words)
    return list(map(str.strip, texts)) == texts
