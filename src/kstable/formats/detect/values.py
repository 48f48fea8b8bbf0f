"""Proposals for which way the values of a grid or of long rows run."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePath

import numpy as np

from kstable.formats.cells.values import NOTHING, distance, ordinal
from kstable.formats.detect import hints
from kstable.formats.detect.clues import Clues
from kstable.formats.detect.hints import Hint
from kstable.formats.detect.profile import MOSTLY, rank_runs, share
from kstable.formats.detect.refusals import are_words, filler, number_refusals, stray_words
from kstable.formats.detect.scales import goodness, is_refusal, rating_share, scales
from kstable.formats.detect.signs import Sign, Signs, ramp
from kstable.formats.layouts.measures import refused
from kstable.formats.layouts.reading import Reading
from kstable.graph.arrays import Array

_GLANCED_WORDS = 200
_LEGEND_WORDS = 5  # After a number, in which a heading says what it stands for.
_FAINTLY = 0.25  # Too little for an assumption, but enough to let a heading settle it.


@dataclass
class Measured:
    """The owner and the cell of each value in some whole lists, among so many `objects`, under this `heading`."""

    clues: Clues
    owner: Array
    code: Array
    objects: int
    heading: str
    corner: str = ""

    @cached_property
    def value(self) -> Array:
        return self.clues.numbers(self.code)

    @cached_property
    def as_ranks(self) -> Array:
        """Ranks may be counted from 0, and what is not ranked may hold a number of its own."""
        value = self.value
        if (value == 0).any() and rank_runs(self.owner, value + 1) >= MOSTLY:
            return value + 1
        return np.where(value == filler(self.owner, value), np.nan, value)

    @cached_property
    def runs(self) -> float:
        """How much the lists look like ranks."""
        strict = rank_runs(self.owner, self.as_ranks)
        return ramp(strict, 0.3, MOSTLY) or ramp(rank_runs(self.owner, self.as_ranks, with_ties=True), MOSTLY, 1) / 3


def ways_to_measure(reading: Reading, measured: Measured) -> Iterator[tuple[Reading, Signs]]:
    """Each under the likeliest refusals and scale, which a later round settles."""
    clues = measured.clues
    stated, (words, word) = clues.stated, clues.words_in(measured.code)
    if stated.scale or are_words(words, stated.unacceptable or ()):
        way, _ = next(scales(clues, reading, words))
        said = [text for text in words if not NOTHING.fullmatch(text)]
        on_scale = (*(text for tier in stated.scale or () for text in tier), *way.unacceptable)
        are_ratings = 2 * share(refused(said, on_scale)) if stated.scale else rating_share(said)
        yield way, [(Sign.WORDS_AS_VALUES, 0.5 if reading.layout == "long" else 1), (Sign.RATING_WORDS, are_ratings)]
        return
    heading = f"{measured.heading} {measured.corner}"
    said_lean = hints.says(heading, Hint.RANK, Hint.COST) - hints.says(heading, Hint.SCORE)
    cells_lean = _lean_of_cells(measured, is_long=reading.layout == "long")
    legend_lean = _lean_of_legend(f"{measured.heading} {clues.sheet.caption}", words, measured.value)
    has_legend = re.search(r"\d ?=", measured.heading)  # In words that we do not know, it may overrule the heading.
    leans = {
        Sign.AGAINST_CELLS: 0
        if has_legend and said_lean
        else cells_lean * (abs(cells_lean) > _FAINTLY or abs(said_lean)),
        Sign.AGAINST_HEADING: said_lean,
    }
    leans = {Sign.AGAINST_LEGEND: legend_lean} if legend_lean else leans
    strays = [words.index(text) for text in stray_words(words, stated.unacceptable or ()) if not is_refusal(text)]
    stray_signs = [(Sign.STRAY_WORDS, ramp(float(np.isin(word, strays).mean()), 0.1, 0.6))] if strays else []
    for order, against in (("ranks", -1), ("scores", 1)):
        if stated.layout in (None, "long", "ticks", order):
            way, _ = next(number_refusals(clues, replace(reading, order=order), words, measured.owner, measured.value))
            against_signs = [(sign, max(against * lean, 0)) for sign, lean in leans.items() if stated.layout != order]
            yield way, [*against_signs, *stray_signs]


def _lean_of_cells(measured: Measured, is_long: bool) -> float:
    """From 1 where they look like ranks, to -1 where they look like scores."""
    value, clues = measured.as_ranks, measured.clues
    is_said = ~np.isnan(value) & (value != 0)
    owner, value = measured.owner[is_said], value[is_said]
    strict, counts, has_fractions = rank_runs(owner, value), np.bincount(owner), bool((value % 1).any())
    are_mean_ranks = (np.bincount(owner, value) == counts * (counts + 1) / 2).all()  # Such as 1.5 for two firsts.
    if strict >= (MOSTLY if has_fractions else 0.5) or are_mean_ranks:
        return 1
    if rank_runs(owner, value, with_ties=True) >= 0.9:
        return 1 if strict >= 0.25 else _FAINTLY
    start_at_one = len(set(owner[value == 1].tolist())) >= len(set(owner.tolist())) / 2
    if not (has_fractions or (value < 0).any() or (value.max() > measured.objects and not start_at_one)):
        return -_FAINTLY
    # Distances look like scores. Long rows name their value, so there a name that we do not know is no evidence.
    if hints.says(f"{PurePath(clues.name).name} {clues.sheet.caption} {measured.heading}", Hint.COST):
        return _FAINTLY
    return -_FAINTLY if is_long and measured.heading and not hints.says(measured.heading, Hint.SCORE) else -1


def _lean_of_legend(heading: str, words: list[str], value: Array) -> float:
    """`1st` and `4 km` settle it, and so does a heading such as `5 = love it` or `from most (1) to least (5)`."""
    texts = [word for word in words[:_GLANCED_WORDS] if not word.isdecimal()]
    if any(ordinal(word) is not None or distance(word) is not None for word in texts):
        return 1
    if np.isnan(value).all() or not any(map(str.isdigit, heading)):
        return 0
    after = re.findall(r"(\d{1,4})\s*(?:[=:(]|[-–] |(?:is|being|means|as|for|ist|est|pour)\b)(\D*)", heading)
    before = [(number, text) for text, number in re.findall(r"((?:\w+ )?\w+) ?\((\d{1,4})\)", heading)]
    leans, middle = set(), (np.nanmin(value) + np.nanmax(value)) / 2
    for number, text in after or before:
        meaning = " ".join(hints.words_of(text)[:_LEGEND_WORDS])
        leans.add(goodness(meaning) * int(np.sign(middle - int(number))))
    return sum(leans) if len(leans - {0}) == 1 else 0
