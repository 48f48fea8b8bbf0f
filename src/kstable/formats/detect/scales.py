"""Proposals for the order of the words that people rate with."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import permutations

from kstable.formats.cells.spelling import folded
from kstable.formats.cells.values import NOTHING, label
from kstable.formats.detect import hints
from kstable.formats.detect.clues import Clues
from kstable.formats.detect.hints import Hint
from kstable.formats.detect.profile import share
from kstable.formats.detect.signs import Sign, Signs
from kstable.formats.layouts.measures import BLANK, refused
from kstable.formats.layouts.reading import Reading

_LIKED, _NEUTRAL, _REFUSED = 1, 2, 4
# The first hint that a word gives decides, so that `not keen` is not keen.
_LEVELS = {
    Hint.CLASH: 5,
    Hint.HEDGED: _NEUTRAL,
    Hint.DISLIKED: 3,
    Hint.REFUSED: _REFUSED,
    Hint.NEUTRAL: _NEUTRAL,
    Hint.CROSS: _REFUSED,
    Hint.LOVED: 0,
    Hint.LIKED: _LIKED,
    Hint.TICK: _LIKED,
}
_VERY, _RATHER = 0.5, 0.25  # How far these words move a level from the middle, and towards it.
_LONGEST = 6  # Words of one rating.
_MOST_PERMUTED = 3


@lru_cache(maxsize=4096)
def level(text: str) -> float | None:
    """0 is best. None for what is no rating."""
    words = hints.words_of(text)
    if text.startswith("(") and text.endswith(")") and level(text[1:-1]) == _LIKED:  # A poll's `(OK)`.
        return _NEUTRAL
    if not 0 < len(words) <= _LONGEST:
        return None
    answer = words[len(words) > 1 and hints.says(words[0], Hint.VERY, Hint.RATHER)]  # As in `Probably yes`.
    force = _VERY * hints.says(text, Hint.VERY) - _RATHER * hints.says(text, Hint.RATHER)
    for hint, place in _LEVELS.items():
        is_answer = hint in (Hint.TICK, Hint.CROSS)  # Yes or no stands first, and as a single letter it stands alone.
        if hints.says(answer if is_answer else text, hint) and not (is_answer and len(answer) == 1 < len(words)):
            return place + force * (1 if place > _NEUTRAL else -1)
    return None


def rating_share(words: Sequence[str]) -> float:
    """A single letter is more often an object's name, unless it is the only one, or is yes beside no."""
    letters = {word.casefold() for word in words if len(word) == 1 and word.isascii()}
    are_ticks = len(set(map(str.casefold, words))) == 1 or letters == {"y", "n"}
    return share(level(word) is not None and (are_ticks or word.casefold() not in letters) for word in words)


def goodness(text: str) -> int:
    """1 for words of praise, -1 for the opposite, and otherwise 0."""
    if hints.says(text, Hint.WORST) or (level(text) or 0) > _NEUTRAL:
        return -1
    return int(hints.says(text, Hint.BEST) or (level(text) is not None and (level(text) or 0) < _NEUTRAL))


def is_refusal(text: str) -> bool:
    return (level(text) or 0) >= _REFUSED


def scales(clues: Clues, reading: Reading, words: Sequence[str]) -> Iterator[tuple[Reading, Signs]]:
    """The likeliest first."""
    stated, reading = clues.stated.unacceptable or (), replace(reading, order="scale")
    if clues.stated.scale:
        yield replace(reading, scale=clues.stated.scale, unacceptable=stated), ()
        return
    words = [word for word, is_refused in zip(words, refused(words, stated), strict=True) if not is_refused]
    blanks = [] if _are_signs(words) else [word for word in words if NOTHING.fullmatch(word)]
    said = list({key: word for key, word in zip(folded(words), words, strict=True) if word not in blanks}.values())
    orders, is_evident = _orders(said)
    if len(said) == 1 and reading.layout == "grid" and not stated:
        asked = all(hints.asks_for_refusals(clues.heading[column]) for column in reading.preference_columns)
        is_no = hints.is_just(said[0], Hint.ABSENT) or is_refusal(said[0])
        if asked or is_no:
            yield replace(reading, scale=((BLANK,),), unacceptable=(*said, *blanks)), [(Sign.MARKS_REFUSALS, 1)]
    for place, order in enumerate(orders):
        usual = sum(map(is_refusal, order[1:])) * (not stated)
        is_yes_or_no = len(order) == 2 and level(order[0]) == _LIKED and usual
        for count in dict.fromkeys(
            [usual, *range(0 if is_yes_or_no or stated else min(len(order), 2 + (len(orders) < 3)))]
        ):
            scale, refusals = order[: len(order) - count], order[len(order) - count :]
            is_first = place == 0 and count == usual
            signs = [(Sign.USUAL if is_evident else Sign.OFFERED_FIRST, is_first), (Sign.OFFERED_FIRST, -place / 10)]
            signs.append((Sign.ONLY_REFUSALS, bool(order) and all(map(is_refusal, order))))
            yield (
                replace(reading, scale=tuple((word,) for word in scale), unacceptable=(*stated, *refusals, *blanks)),
                signs,
            )


def _are_signs(words: Sequence[str]) -> bool:
    """`++`, `+`, `o` and `-`. Beside `+` alone, `-` is a refusal."""
    return len(words) > 2 and all(re.fullmatch(r"\++|-+|[oO0~]", word) for word in words)


def _orders(words: list[str]) -> tuple[list[list[str]], bool]:
    """Of many words with no sign of an order, only one order is given. Also, whether the first is evident."""
    if all(re.fullmatch(r"[A-Fa-f][*+-]?", word) for word in words):
        grades = sorted(words, key=lambda grade: (grade[0].upper(), "*+ -".index(grade[1:] or " ")))
        return [grades, grades[::-1]], False
    if _are_signs(words):
        return [sorted(words, key=lambda word: word.count("-") - word.count("+"))], True
    if len(set("".join(words))) == 1:  # Stars.
        return [sorted(words, key=len, reverse=True)], True
    levels = {word: place for word in words if (place := level(word)) is not None}
    numbers = {word: found[1] for word in words if (found := label(word))}
    if len(set(numbers.values())) >= max(len(words) - 1, 2):
        rising, rest = sorted(numbers, key=numbers.__getitem__), [word for word in words if word not in numbers]
        known = [levels[word] for word in rising if word in levels]
        falls = len(known) > 1 and known[0] > known[-1]
        return [way + rest for way in ((rising[::-1], rising) if falls else (rising, rising[::-1]))], len(
            set(known)
        ) > 1
    likeliest = sorted(words, key=lambda word: (levels.get(word, _NEUTRAL + 0.5), word))
    is_evident = len(set(levels.values())) == len(words)
    return [likeliest] if is_evident or len(words) > _MOST_PERMUTED else list(
        map(list, permutations(likeliest))
    ), is_evident
