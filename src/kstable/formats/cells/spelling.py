"""When two spellings are one name."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kstable.formats.cells.packed import MANY_WORDS, PackedWords, joined, numbers_in, words_at
from kstable.formats.cells.vocabulary import Vocabulary
from kstable.graph.arrays import Array, filled, indices
from kstable.market.errors import counted, first_of, quoted, suggestion

_CHECKED_FOR_LOOK_ALIKES = 90_000
_MOST_COMPARISONS = 200_000  # Of unknown names with known ones, to offer the nearest.
_MISSPELT = 0.85  # How alike a word must be to a name, to be taken for a slip.
UNKNOWN, AMBIGUOUS = -1, -2

_INVISIBLE = "\u00ad\u200b\u200e\u200f\u2060\ufeff"
_UNSEEN = str.maketrans("", "", _INVISIBLE)
_TYPOGRAPHY = str.maketrans("‘’“”‐–—", "''\"\"---", _INVISIBLE)
_WHOLE_FLOAT = re.compile(r"(?<=\0)(-?(?:0|[1-9][0-9]*))[.,]0{1,2}(?=\0)")


def folded(words: Sequence[str]) -> Sequence[str]:
    """Without differences of case, spacing or Unicode form, and with `1.0` as `1`."""
    text = "\0" + joined(words)  # One long string, because a million short calls are slow.
    if text.count("\0") != len(words) + 1:
        return folded([word.replace("\0", "\ufffd") for word in words])
    before = text
    if not text.isascii():
        text = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", text).casefold()).translate(_TYPOGRAPHY)
    text = text.lower()
    if len(pieces := text.split()) > 1:
        text = re.sub(r" (?:(?<![0-9] )|(?![0-9]))", "", " ".join(pieces))  # A space between digits stays.
    if ".0" in text or ",0" in text:
        text = _WHOLE_FLOAT.sub(r"\1", text)
    if "\0'" in text:
        text = re.sub(r"\0'+(?=[=+\-@])", "\0", text)
    return words if text == before else text.split("\0")[1:-1]


def without_float_marks(names: Sequence[str]) -> Sequence[str]:
    """A column of whole numbers that a program saved as 1.0, 2.0 and so on is named 1, 2 and so on."""
    if all(_WHOLE_FLOAT.match(f"\0{name}\0", 1) for name in names) and len(set(short := folded(names))) == len(names):
        return short
    return names


class _Exact:
    """Finds words among names, in compiled code when there are many. A name held twice is `AMBIGUOUS`."""

    def __init__(self, names: Sequence[str]) -> None:
        self._vocabulary: Vocabulary | None = None
        self._names = names
        if len(names) >= MANY_WORDS:
            vocabulary = names.vocabulary if isinstance(names, PackedWords) else Vocabulary()
            codes = names.codes if isinstance(names, PackedWords) else numbers_in(vocabulary, names)
            if len(codes) == len(names):
                self._vocabulary, self._place = vocabulary, filled(vocabulary.size + 1, UNKNOWN)
                self._place[codes] = np.arange(len(names))
                self._place[np.flatnonzero(np.bincount(codes) > 1)] = AMBIGUOUS

    @cached_property
    def _index(self) -> dict[str, int]:
        index: dict[str, int] = {}
        for number, name in enumerate(self._names):
            index[name] = AMBIGUOUS if name in index else number
        return index

    def find(self, words: Sequence[str]) -> Array:
        if self._vocabulary and len(codes := numbers_in(self._vocabulary, words, learn=False)) == len(words):
            return indices(self._place[codes])
        return indices([self._index.get(word, UNKNOWN) for word in words])


class Padded(str):
    """A number that a workbook stores as 7 and shows as 007. Other files may spell it either way."""


class Lookup(NamedTuple):
    """Each word's number, `UNKNOWN` or `AMBIGUOUS`; and a note if some were spelt loosely."""

    numbers: Array
    notes: tuple[str, ...] = ()


class Known:
    """The names that one file defines, which other files may spell loosely, or give by an alias such as a code."""

    def __init__(self, names: Sequence[str], aliases: Sequence[Sequence[str]] = ()) -> None:
        self.names = names
        self.aliases = [Known(column) for column in aliases]

    def __len__(self) -> int:
        return len(self.names)

    @property
    def every_name(self) -> list[str]:
        return [*self.names, *(name for column in self.aliases for name in column.names if name)]

    @cached_property
    def exact(self) -> _Exact:
        return _Exact(self.names)

    @cached_property
    def _loose(self) -> _Exact:
        return self.exact if (keys := folded(self.names)) is self.names else _Exact(keys)

    @cached_property
    def _unpadded(self) -> _Exact:
        return _Exact(folded(list(map(_stored, self.names))))

    @cached_property
    def _has_padded(self) -> bool:
        return _any_padded(self.names)

    def find(self, words: Sequence[str]) -> Array:
        return self.match(words).numbers

    def match(self, words: Sequence[str]) -> Lookup:
        found = self.exact.find(words)
        missed = np.flatnonzero(found < 0)
        if not len(missed):
            return Lookup(found)
        found[missed] = self._find_loosely(words_at(words, missed))
        loose = missed[found[missed] >= 0]
        notes = [_respelled(len(loose), words[loose[0]], self.names[found[loose[0]]])] if len(loose) else []
        for aliases in self.aliases:
            unknown = np.flatnonzero(found == UNKNOWN)
            found[unknown] = aliases.find(words_at(words, unknown))
            for first in unknown[found[unknown] >= 0][:1]:
                notes.append(f"{quoted(words[first])} was read as {quoted(self.names[found[first]])}, in the same row.")
        return Lookup(found, tuple(notes))

    def _find_loosely(self, words: Sequence[str]) -> Array:
        found = self._loose.find(folded(words))
        if self._has_padded or _any_padded(words):
            return np.where(found == UNKNOWN, self._unpadded.find(folded(list(map(_stored, words)))), found)
        return found

    def share(self, words: Sequence[str]) -> float:
        return float(np.mean(self.find(words) != UNKNOWN)) if words and self.names else 0.0

    def require(
        self, words: Sequence[str], where: Callable[[int], str], what: str, tip: str = "", matched: Lookup | None = None
    ) -> Lookup:
        found, notes = matched or self.match(words)

        def complaint(position: int) -> str:
            word = words[position]
            if found[position] == AMBIGUOUS:
                return f"{where(position)}: {quoted(word)} fits more than one name {what}. Spell it exactly."
            is_quick = position == missed[0] or len(missed) * len(self.names) <= _MOST_COMPARISONS
            return f"{where(position)}: {quoted(word)} is not {what}.{suggestion(word, self.names) if is_quick else ''}"

        if missed := np.flatnonzero(found < 0).tolist():
            raise first_of(missed, complaint, tip=tip * bool(found[missed[0]] == UNKNOWN))
        return Lookup(found, notes)


def _any_padded(words: Sequence[str]) -> bool:
    return not isinstance(words, PackedWords) and Padded in set(map(type, words))


def _stored(word: str) -> str:
    return str(int(word)) if isinstance(word, Padded) else word


def merged_spellings(words: Sequence[str], uses: Array) -> tuple[Sequence[str], Lookup]:
    """Where no file defines the names: each name in its commonest spelling, and each word's name."""
    keys = folded(words)
    if len(words) < MANY_WORDS and ".\0" in joined(keys):  # Someone ended an answer with a full stop.
        keys = [key.removesuffix(".") or key for key in keys]
    if keys is words or len(set(keys)) == len(words):
        return without_float_marks(words), Lookup(np.arange(len(words), dtype=np.int32))
    commonest: dict[str, str] = {}
    for position in np.argsort(-uses, kind="stable").tolist():
        commonest.setdefault(keys[position], words[position])
    number = {key: place for place, key in enumerate(dict.fromkeys(keys))}
    word, key = next((word, key) for word, key in zip(words, keys, strict=True) if commonest[key] != word)
    found = Lookup(
        indices([number[key] for key in keys]), (_respelled(len(words) - len(number), word, commonest[key]),)
    )
    return without_float_marks([commonest[key] for key in number]), found


def look_alikes(names: Sequence[str], source: str) -> list[str]:
    """A note if the file that defines these names holds two spellings of one."""
    if len(names) > _CHECKED_FOR_LOOK_ALIKES or len(set(keys := folded(names))) == len(names):
        return []
    first: dict[str, str] = {}
    one, other = next(
        (first[key], name) for key, name in zip(keys, names, strict=True) if first.setdefault(key, name) != name
    )
    unseen = " They differ only in their Unicode form or their kind of space." if as_seen(one) == as_seen(other) else ""
    return [f"{source} holds both {quoted(one)} and {quoted(other)}, so they count as two.{unseen}"]


def as_seen(name: str) -> str:
    """The same for two spellings that nobody can tell apart on a screen."""
    return " ".join(unicodedata.normalize("NFC", name).translate(_UNSEEN).split())


def _respelled(count: int, word: str, name: str) -> str:
    return (
        f"{counted(count, 'spelling')} differed from a name only in case, spacing or form, and counted as that name: "
        f"{quoted(word)} is {quoted(name)}."
    )


def near_miss(word: str, names: Iterable[str]) -> str | None:
    """The name of which this word may be a misspelling. One with another number or letter, as `Topic B`, is not."""
    from difflib import get_close_matches

    def marks(name: str) -> list[str]:
        return re.findall(r"\d+|(?<= )[^\W\d]$", name.casefold())

    own = marks(word)
    alike = {name.casefold(): name for name in names if marks(name) == own}
    return next((alike[near] for near in get_close_matches(word.casefold(), alike, 1, _MISSPELT)), None)
