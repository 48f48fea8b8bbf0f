"""Whether the objects that someone names are in order, or equally good as the boxes of a form are."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from kstable.formats.detect import hints
from kstable.formats.detect.clues import Clues
from kstable.formats.detect.contest import Entry
from kstable.formats.detect.hints import Hint
from kstable.formats.detect.signs import Sign, ramp
from kstable.formats.layouts.cell import NUMBERED
from kstable.formats.layouts.rankings import Rankings
from kstable.formats.layouts.reading import Reading

_TELLING_PAIRS = 10  # Of objects in one list, that must recur in the same order before that is no chance.
_TELLING_LISTS = 30
_POSSIBLY = 0.6  # Fewer leave the ranking in the lead.
_COMPARED_LISTS, _COMPARED_PLACES = 60, 8


def ranked_or_tied(clues: Clues, reading: Reading, signs: list[tuple[Sign, float]]) -> Iterator[Entry]:
    layout, tied = clues.stated.layout, replace(reading, tied=True)
    yield (ranked := Entry(clues, tied if layout == "ticks" else reading, signs))
    headings = [clues.heading[column] for column in reading.preference_columns[:_COMPARED_PLACES]]
    # The other side often ranks by one common list.
    is_ranked = (
        reading.separator in (">", " ", NUMBERED) or any(map(hints.is_choice_label, headings)) or clues.context.market
    )
    if layout is None and not is_ranked and isinstance(ranked.outcome, Rankings):
        heading = " ".join(headings)
        is_asked = hints.says(heading, Hint.CHOICE) and not hints.says(heading, Hint.TICK_ALL)
        own = [(Sign.ONE_ORDER, _one_order(ranked.outcome)), (Sign.ASKS_FOR_TICKS, hints.says(heading, Hint.TICK_ALL))]
        if any(strength for _, strength in own):
            own += [(Sign.AGAINST_HEADING, 1 if hints.says(heading, Hint.RANK) else 0.7 * is_asked), (Sign.TIED, 1)]
            yield Entry(clues, tied, [*signs, *own, (Sign.TIED_ACROSS, reading.layout == "choices")])


def _one_order(found: Rankings) -> float:
    """Whether objects that stand together in several lists always do so in one order, though the lists differ."""
    start, item = found.lists.start[: _COMPARED_LISTS + 1].tolist(), found.lists.item
    every = [tuple(item[low:high][:_COMPARED_PLACES].tolist()) for low, high in pairwise(start)]
    lists = set(every)
    pairs = [(first, second) for own in lists for place, first in enumerate(own) for second in own[place + 1 :]]
    distinct = set(pairs)
    if any((second, first) in distinct for first, second in distinct):
        return 0
    recurring = len(pairs) - len(distinct)
    # Few objects have few pairs, but among many rows someone would prefer them the other way.
    are_many = len(lists) > 2 and sum(len(own) > 1 for own in every) >= _TELLING_LISTS
    return 1 if recurring >= _TELLING_PAIRS or are_many else _POSSIBLY * ramp(recurring, 0, _TELLING_PAIRS)
