"""The round that settles whether what was taken for a name is several names, or a name with a number."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

import numpy as np

from kstable.formats.cells.spelling import Known
from kstable.formats.detect import hints
from kstable.formats.detect.cell import SEPARATORS, holding
from kstable.formats.detect.clues import Clues, flat
from kstable.formats.detect.contest import Decision, Entry, Topic
from kstable.formats.detect.profile import number_in, rank_runs, spread
from kstable.formats.detect.signs import Sign
from kstable.formats.layouts.own_numbers import name_and_number
from kstable.formats.layouts.rankings import Rankings
from kstable.formats.layouts.reading import WHOLE, Reading
from kstable.market.errors import quoted

_SEARCHED_CELLS = 12_000
_SHOWN_ROWS = 20
_TELLING_MIXES = 3  # Fewer different cells with commas may each be one name, as `Maths, Physics` may.
_TELLING_NUMBERS = 1.5  # For each name. With fewer, the number is a part of the name.


def decide_compounds(clues: Clues, reading: Reading, verdict: Decision) -> Reading:
    if reading.layout not in ("choices", "cell") or reading.tied or clues.is_own_file:
        return reading
    if reading.layout == "choices" and clues.stated.separator is None and (ways := list(_several(clues, reading))):
        text = f"{clues.name}: some cells in {clues.span(reading.preference_columns)} could hold several names, or one."
        reading = verdict.decide(ways, Topic(lambda *_: text, shown=ways[0].rows)).reading
    if clues.stated.numbers is not None:
        return replace(reading, numbers=clues.stated.numbers)
    found = Entry(clues, reading).outcome
    if isinstance(found, Rankings) and (ways := list(_with_numbers(clues, reading, found))):
        doubt = f"{clues.name}: in {quoted(found.items[0])} the number could be a rank, a score, or a part of the name."
        reading = verdict.decide(ways, Topic(lambda *_: doubt)).reading
    return reading


def _several(clues: Clues, reading: Reading) -> Iterator[Entry]:
    """A cell may hold several names if each of them recurs, and some stand alone or are known to another file."""
    columns, items = reading.preference_columns, clues.context.items
    searched = clues.body.rows(spread(clues.body.height, _SEARCHED_CELLS // len(columns) + 1))
    words, word = clues.words_in(searched.cells[:, columns])
    mark = max(SEPARATORS, key=lambda mark: sum(mark in text for text in words) * (mark != ">"))
    pieces = {
        at: list(filter(None, map(str.strip, text.split(mark))))
        for at, text in enumerate(words)
        if mark in text and not items.share([text])
    }
    alone = items or Known([text for text in words if mark not in text] if pieces else [])
    uses = Counter(flat(pieces.values()))
    mixed = [
        at
        for at, own in pieces.items()
        if len(own) > 1 and alone.share(own) and all(uses[piece] > 1 or alone.share([piece]) for piece in own)
    ]
    if not mixed or len(columns) == 1:
        return
    rows = searched.rows(np.flatnonzero(np.isin(word, mixed).any(axis=1))[:_SHOWN_ROWS])
    is_likely = bool(items) or (not clues.stated.layout and (mark not in ",，" or len(mixed) >= _TELLING_MIXES))
    several = replace(reading, separator=mark, whole_names=holding(mark, items))
    option = "the names in one cell are equally good", {"layout": "choices", "separator": mark}
    yield Entry(clues, several, [(Sign.USUAL, is_likely)], rows, option)
    option = "each cell is one name", {"layout": "choices", "separator": WHOLE}
    yield Entry(clues, replace(reading, separator=WHOLE, whole_names=()), [(Sign.USUAL, not is_likely)], rows, option)


def names_with_numbers(found: Rankings) -> list[tuple[str, str]]:
    """Those of all items, or none. Sections such as `Art (1)` and `Art (2)` look alike, but a list may hold both."""
    pairs = list(filter(None, takewhile(bool, map(name_and_number, found.items))))
    if len(pairs) < len(found.items):
        return []
    listed = set(zip(found.lists.owners().tolist(), found.lists.item.tolist(), strict=True))
    return pairs if len({(owner, pairs[item][0]) for owner, item in listed}) == len(listed) else []


def _with_numbers(clues: Clues, reading: Reading, found: Rankings) -> Iterator[Entry]:
    pairs, items = names_with_numbers(found), clues.context.items
    names = list({name for name, _ in pairs})
    if not pairs or items.share(found.items) or not (len(pairs) >= _TELLING_NUMBERS * len(names) or items.share(names)):
        return
    value = np.array([number_in(number) for _, number in pairs], np.float64)[found.lists.item]
    if all(hints.is_choice_label(clues.heading[column]) for column in reading.preference_columns) and not items:
        likeliest = WHOLE
    else:
        likeliest = "ranks" if rank_runs(found.lists.owners(), value) >= 0.5 else "scores"
    has_zero = (value == 0).any() and not clues.stated.unacceptable
    zeros = {", and 0 is a value": ["none"], ", and 0 is a refusal": ["0"]} if has_zero else {"": []}
    for numbers, meaning in (("ranks", "less is better, so 1 is best"), ("scores", "higher is better")):
        for zero, marks in zeros.items():
            way = replace(reading, numbers=numbers, unacceptable=(*reading.unacceptable, *marks))
            states = {"numbers": numbers, **({"unacceptable": marks} if marks else {})}
            signs = [(Sign.USUAL, numbers == likeliest), (Sign.USUAL, -0.5 * (marks == ["0"]))]
            yield Entry(clues, way, signs, option=(meaning + zero, states))
    option = "it is a part of the name", {"numbers": WHOLE}
    yield Entry(clues, replace(reading, numbers=WHOLE), [(Sign.USUAL, likeliest == WHOLE)], option=option)
