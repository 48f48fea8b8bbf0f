"""Proposals for which cells mean no choice, and the round that settles them and the scale."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import TypeAlias

import numpy as np

from kstable.formats.cells.values import NOTHING
from kstable.formats.detect.clues import Clues
from kstable.formats.detect.contest import Decision, Entry, Option, Topic, never_same
from kstable.formats.detect.profile import MOSTLY, number_in, rank_runs, spread
from kstable.formats.detect.scales import is_refusal, scales
from kstable.formats.detect.signs import Sign, Signs, points
from kstable.formats.detect.statement import scale_as_stated
from kstable.formats.layouts.grid import grid_cells
from kstable.formats.layouts.measures import BLANK, refused
from kstable.formats.layouts.reading import Reading
from kstable.graph.arrays import Array
from kstable.market.errors import quoted, some

MOST_SCALE_WORDS = 13  # As many as the grades from A+ to F.
_MOST_STRAY_WORDS = 3
_SEARCHED_CELLS = 12_000
_SHOWN_ROWS = 20
_FAR = 3  # Times the largest rank: a number beyond it may stand for no rank, as 99 does.
_OPEN = 0.1  # A lean too small for an assumption.

Ways: TypeAlias = Iterator[tuple[Reading, Signs]]
"""The likeliest first."""


def stray_words(words: Sequence[str], stated: tuple[str, ...]) -> list[str]:
    texts = [word for word in words if number_in(word) is None and not NOTHING.fullmatch(word)]
    return [word for word, is_refused in zip(texts, refused(texts, stated), strict=True) if not is_refused]


def are_words(words: Sequence[str], stated: tuple[str, ...]) -> bool:
    """Whether these values are words of a scale, as against numbers with a few stray words."""
    strays, numbers = stray_words(words, stated), sum(bool(number_in(word)) for word in words)
    are_labelled = any(word[0].isdigit() and " " in word for word in strays)  # As `1 (least)`, 2, 3, `4 (most)`.
    return bool(strays) and (not numbers or len(strays) > max(_MOST_STRAY_WORDS, numbers) or are_labelled)


def filler(owner: Array, value: Array) -> float:
    """The largest number, if the rest are ranks and it stands for all that is not ranked. Otherwise NaN."""
    numbers = sorted(set(value[value > 0].tolist()))
    if min(len(numbers), len(set(owner.tolist()))) < 3 or rank_runs(owner, value) >= 0.5:
        return np.nan
    is_it = value == numbers[-1]
    stands_out = numbers[-1] > _FAR * numbers[-2] or is_it.sum() > 1.5 * len(set(owner.tolist()))
    return float(numbers[-1]) if stands_out and rank_runs(owner, np.where(is_it, 0, value)) >= MOSTLY else np.nan


def number_refusals(clues: Clues, reading: Reading, words: Sequence[str], owner: Array, value: Array) -> Ways:
    """`value` holds the numbers of some whole lists. Each suspect leans from 1 if it is a refusal to -1 if not."""
    stated, leans, are_ranks = clues.stated.unacceptable or (), dict[str, float](), reading.order == "ranks"
    negative = [] if stated else [word for word in words if (number_in(word) or 0) < 0]
    if not stated and (value == 0).any():
        is_value = (are_ranks and rank_runs(owner, value + 1) >= MOSTLY) or bool(negative)
        is_blank = np.isin(value[~np.isnan(value)], (0, 1)).all() or (are_ranks and rank_runs(owner, value) > 0.5)
        leans["0"] = -1 if is_value else 1 if is_blank else _OPEN
    if len(negative) == 1:
        leans[negative[0]] = 1 if are_ranks else -1
    if not stated and are_ranks and not np.isnan(far := filler(owner, value)):
        leans[f"{far:g}"] = -1
    base = (*stated, *stray_words(words, stated))
    dropped = [marks for count in range(len(leans) + 1) for marks in combinations(leans, count)]
    for marks in sorted(dropped, key=lambda marks: -sum(map(leans.__getitem__, marks))):
        unacceptable = (*base, *marks) or ("none",) * bool(leans)
        yield replace(reading, unacceptable=unacceptable), [(Sign.USUAL, leans[mark]) for mark in marks]


def without_placeholders(clues: Clues, reading: Reading) -> Reading:
    return next(_placeholders(clues, reading, *clues.words_in(clues.rows.cells[:, reading.preference_columns])))[0]


def _placeholders(clues: Clues, reading: Reading, words: list[str], word: Array) -> Ways:
    """For choices: a cell that means no choice must not become an object."""
    stated, items = clues.stated.unacceptable or (), clues.context.items
    names = clues.columns[clues.lead].cells if clues.context.roommates and clues.lead is not None else ()
    padding, repeats = _padding(words, word) if reading.layout == "choices" else (None, False)
    found = {
        place: text
        for place, text in enumerate(words if "none" not in stated else ())
        if (place == padding or NOTHING.fullmatch(text))
        and not (refused([text], stated)[0] or items.share([text]) or text in names)
    }
    marks = tuple("None" if text == "none" else text for text in found.values())  # As a flag, `none` means no refusal.
    dropping = replace(reading, unacceptable=(*stated, *marks))
    if items or not (
        unsure := [place for place, text in found.items() if _may_be_name(text, word == place, word, repeats, clues)]
    ):
        yield dropping, ()
        return
    sure = [mark for place, mark in zip(found, marks, strict=True) if place not in unsure]
    ways = [dropping, replace(reading, unacceptable=(*stated, *sure, "none"))]
    if clues.is_own_file or any(_is_followed(word == place, word) for place in unsure):
        ways.reverse()
    yield from zip(ways, ([(Sign.USUAL, 1)], []), strict=True)


def _may_be_name(text: str, is_it: Array, word: Array, fills_up: bool, clues: Clues) -> bool:
    """`NA` may be one, and so may 0 unless it fills up lists."""
    if not NOTHING.fullmatch(text):
        return not (fills_up and number_in(text) in (0, -1))
    return text.casefold() == "na" or (text.isalpha() and (clues.is_own_file or _is_followed(is_it, word)))


def _is_followed(is_it: Array, word: Array) -> bool:
    return bool((is_it[:, :-1] & ~is_it[:, 1:] & (word[:, 1:] >= 0)).any())


def _padding(words: list[str], word: Array) -> tuple[int | None, bool]:
    """A word that fills up short lists: it ends rows, and no other word follows it. Also, whether rows repeat it."""
    last = word[word[:, -1] >= 0, -1]
    if word.shape[1] < 2 or not len(last):
        return None, False
    zeros = [place for place in set(last.tolist()) if number_in(words[place]) in (0, -1)]
    is_full = (word[(word >= 0).any(axis=1)] >= 0).all() and len(words) > word.shape[1]
    for place in (*zeros, int(np.bincount(last).argmax())):
        is_it = word == place
        repeats = int(np.count_nonzero(is_it.sum(axis=1) > 1))
        is_likely = (repeats or is_full) if place in zeros else repeats > 1 and len(words) > 2
        if is_likely and not _is_followed(is_it, word) and len(words) > 1:
            return place, repeats > 0
    return None, False


def decide_refusals(best: Entry, verdict: Decision) -> Reading:
    """Many more rows are searched than were sampled, since one cell is enough to raise the doubt."""
    clues, reading = best.clues, best.reading
    columns = [reading.value] if reading.value is not None else reading.preference_columns
    searched = clues.body.rows(spread(clues.body.height, max(_SEARCHED_CELLS // len(columns), clues.rows.height)))
    names = searched.text(searched.cells[:, reading.id[0]]) if reading.roommates and reading.id else []
    words, word = clues.words_in(grid_cells(searched, columns, names, reading))
    ways = sorted(_ways(best, searched.cells[:, reading.id[:1]], words, word), key=lambda way: -points(way[1]))
    doubted = {text for way, _ in ways for text in way.unacceptable} - {*(clues.stated.unacceptable or ()), "none"}
    found = np.argwhere(np.array([*refused(words, tuple(doubted)), False])[word]) if doubted else np.zeros((0, 2), int)
    shown = searched.rows(list(dict.fromkeys(found[:_SHOWN_ROWS, 0].tolist()))) if len(found) else None
    numbers = {*best.rows.row_numbers[:_SHOWN_ROWS].tolist(), *(shown.row_numbers.tolist() if shown else ())}
    rows = clues.body.rows(clues.body.rows_at(sorted(numbers)))

    def text(*_: Entry) -> str:
        if reading.order == "scale" and len(words) == 1:
            return f"{clues.name}: {quoted(words[0])} could mark what someone wants, or what they cannot take."
        if reading.order == "scale":
            return (
                f"{clues.name}: the cells hold the words {some(words, 13)}. Which is better than which, and is any a "
                "refusal? In --scale they stand best first, with > or = between them."
            )
        where, cell = searched.where(found[0, 0], columns[found[0, 1]]), words[word[tuple(found[0])]]
        if reading.order:
            return f"{where}: {cell} could be a refusal, or a value like any other."
        return f"{where}: {quoted(cell)} could be a name, or could mean no choice."

    topic = Topic(text, same=never_same, shown=shown if reading.order != "scale" else None)
    winner = verdict.decide((Entry(clues, way, signs, rows, _option(clues, way)) for way, signs in ways), topic)
    verdict.heed_alarms(winner, topic, is_stated=False)
    if len(ways) == 1 and doubted and reading.order != "scale":
        verdict.notes.append(f"{clues.name}: {some(sorted(doubted))} was read as no choice.")
    return winner.reading


def _ways(best: Entry, agents: Array, words: list[str], word: Array) -> Ways:
    clues, reading, stated = best.clues, best.reading, best.clues.stated.unacceptable or ()
    if reading.order == "scale":
        yield from scales(clues, reading, words)
    elif not reading.order:
        yield from _placeholders(clues, reading, words, word)
    else:
        value = np.array([*map(number_in, words), None], np.float64)[word].ravel()
        owner = agents.ravel() if reading.layout == "long" else np.repeat(np.arange(len(word)), word.shape[1])
        ways = list(number_refusals(clues, reading, words, owner, value))
        yield from ways
        (likeliest, signs), strays = ways[0], stray_words(words, stated)
        if not all(map(is_refusal, strays)):  # They may be slips, which only the user can mend.
            rest = tuple(text for text in likeliest.unacceptable if text not in strays)
            yield replace(reading, unacceptable=rest), [*signs, (Sign.OFFERED_FIRST, 1)]
            if len(words) <= MOST_SCALE_WORDS and reading.layout == "grid":
                yield from ((way, [*signs, (Sign.OFFERED_FIRST, -1)]) for way in _at_an_end(likeliest, words, strays))


def _at_an_end(reading: Reading, words: list[str], strays: list[str]) -> Iterator[Reading]:
    """A word among ranks or scores may be a rating of its own, above all the numbers or below them."""
    wanted = tuple(word for word in strays if not is_refusal(word))
    marks = tuple(mark for mark in reading.unacceptable if mark not in wanted)
    kept = (word for word, is_refused in zip(words, refused(words, marks), strict=True) if not is_refused)
    values = {word: value for word in kept if (value := number_in(word)) is not None}
    ordered = sorted(set(values.values()), reverse=reading.order == "scores")
    tiers = [tuple(word for word in values if values[word] == value) for value in ordered]
    for scale in ((wanted, *tiers), (*tiers, wanted)):
        yield replace(reading, order="scale", scale=scale, unacceptable=marks)


def _option(clues: Clues, reading: Reading) -> Option:
    marks = [text for text in reading.unacceptable if text not in (clues.stated.unacceptable or ())]
    dropped = [text for text in marks if text != "none"]
    if reading.order != "scale":
        kept = "it is a value" if reading.order else "it is a name"
        return f"{some(dropped)} means no choice, and is dropped" if dropped else kept, {"unacceptable": marks}
    order = [word for word, *_ in reading.scale]
    best = "an empty cell is wanted" if order == [BLANK] else f"{some(order[:1])} is best"
    if order and number_in(order[0]) is not None and number_in(order[-1]) is None:
        best = f"{some(order[-1:])} is wanted, but least"
    meaning = best + (f", and {some(marks)} is a refusal" if marks else "")
    return meaning, {"scale": scale_as_stated(reading.scale), **({"unacceptable": marks} if marks else {})}
