"""How unlike its neighbours a column is: from 0 if it belongs with them, to 1 if it is surely something else."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np

from kstable.formats.cells.values import label
from kstable.formats.detect import hints
from kstable.formats.detect.clues import Clues
from kstable.formats.detect.hints import Hint
from kstable.formats.detect.profile import MOSTLY, Column, row_runs, share
from kstable.formats.detect.signs import ramp
from kstable.formats.detect.titles import numbered_series
from kstable.graph.arrays import Array

SURELY, PROBABLY, POSSIBLY = 1.0, 0.65, 0.2
"""The second leaves a column out and the third keeps it in, each as an assumption."""
MOST_STRANGERS = 1.35
"""More count no more, so that they alone raise no alarm."""

_NEARLY_SURELY = 0.85
_MOST_DOUBTED = 3  # Odd columns that are each tried on their own.
_EDGE = 3  # Facts stand within so many columns of either end of a grid.
_FEWEST_ROWS, _TELLING_ROWS = 4, 10
_DWARFS = 20  # Times the usual column's largest number. With four digits too, no score is like that.
_OWN_SCALE = 3  # Times the usual column's largest number, or that part of it.

Oddness: TypeAlias = dict[int, float]


def _usual(values: Array) -> float:
    """The lower median."""
    return float(np.sort(values)[(len(values) - 1) // 2])


def without_odd(odd: Oddness) -> Iterator[list[int]]:
    """The sets that leave out the surely odd columns, and some or all of the doubtful ones."""
    for least in (SURELY, PROBABLY, POSSIBLY):
        yield [column for column in odd if odd[column] < least]
    doubted = [column for column in odd if POSSIBLY <= odd[column] < SURELY]
    for one in doubted if len(doubted) <= _MOST_DOUBTED else ():
        yield [column for column in odd if odd[column] < SURELY and column != one]


def is_said_apart(heading: str) -> bool:
    """Whether the heading says that the column is no choice."""
    is_other = hints.is_detail(heading) or hints.is_placed(heading) or hints.says(heading, Hint.AVOID)
    return is_other and not hints.is_choice_label(heading)


def holds_own_choice(clues: Clues, column: int, choices: Sequence[int], least: float = MOSTLY) -> bool:
    """Whether it mostly repeats one of the row's choices, as the place that was given does."""
    cells = clues.rows.cells[[cell in clues.keys for cell in clues.rows.text(clues.rows.cells[:, column])]]
    others = cells[:, [choice for choice in choices if choice != column]]
    return share((others == cells[:, [column]]).any(axis=1).ravel()) >= least


def likeness(clues: Clues, left_out: int, choices: Sequence[int]) -> float:
    """How much a column that is left out looks like these choices."""
    column, words = clues.columns[left_out], clues.vocabulary(choices)
    if left_out == clues.lead and column.uniqueness > MOSTLY:
        return 0
    series = numbered_series(clues, [*choices, left_out]) if column.is_numbered else []
    if any(len(run) > len(choices) for run in series) and column.numeric == clues.columns[choices[0]].numeric:
        return 1 - _by_words(clues, [*choices, left_out])[left_out]
    if column.overlap(words) < MOSTLY:
        return 0
    if is_said_apart(column.heading) or holds_own_choice(clues, left_out, choices):
        return 0
    if column.numeric and 2 * len(column.vocabulary) < min(len(words), len(column.words)):
        return 0  # Any small number is among the objects'.
    return 1 - among_choices(clues, sorted([*choices, left_out]))[left_out]


def among_choices(clues: Clues, columns: Sequence[int]) -> Oddness:
    """Columns of choices draw on the same names, under headings that are worded alike."""
    chosen, odd = clues.at(columns), _by_words(clues, columns)
    series = [column.index for column in chosen if column.is_numbered and column.index != clues.lead]
    words = clues.vocabulary(series) if len(series) > 1 else None
    for column in chosen:
        if is_said_apart(column.heading):
            odd[column.index] = SURELY
        elif clues.context.items.share(column.cells) > 0.5 or (
            words and column.index in series and column.variety < MOSTLY
        ):
            odd[column.index] = 0
        elif words and column.heading and column.words and column.index not in series and not column.overlap(words):
            odd[column.index] = SURELY
    if len(chosen) > 2 and not any(column.heading for column in chosen):
        if len(chosen[-1].words) >= _FEWEST_ROWS and holds_own_choice(clues, columns[-1], columns, 0.5):
            odd[columns[-1]] = max(odd[columns[-1]], POSSIBLY)
    elif len(chosen) > 2 and all(column.heading for column in chosen):
        for end, rest in ((chosen[0], chosen[1:]), (chosen[-1], chosen[:-1])):
            is_held = hints.says(end.heading, Hint.HELD) and not any(hints.says(c.heading, Hint.HELD) for c in rest)
            if is_held or (len(end.cells) >= _FEWEST_ROWS and holds_own_choice(clues, end.index, columns)):
                odd[end.index] = max(odd[end.index], _NEARLY_SURELY if is_held else PROBABLY)
            elif _is_worded_apart(end.heading, [column.heading for column in rest], is_last=end is chosen[-1]):
                odd[end.index] = max(odd[end.index], POSSIBLY)
    return odd


def _by_words(clues: Clues, columns: Sequence[int]) -> Oddness:
    """A column is odd if its words recur in the others less often than they recur in itself, or than is usual."""
    chosen = clues.at(columns)
    uses = Counter(word for column in chosen for word in column.vocabulary)
    overlap = {
        column: max(share(uses[word] > 1 for word in words) for words in (column.words, column.vocabulary))
        for column in chosen
        if column.words
    }
    is_numeric, usual = share(column.numeric for column in overlap) > 0.5, sorted(overlap.values())
    odd: Oddness = dict.fromkeys(columns, 0)
    for column, own in overlap.items() if len(overlap) > 1 else ():
        shortfall = max(1 - column.variety, usual[len(usual) // 2]) - own
        strange = ramp(shortfall, 0.45, 0.8) * ramp(len(column.words), _FEWEST_ROWS - 1, _TELLING_ROWS)
        # Where facts are as many as choices, what is usual tells nothing.
        is_beside_a_pool = len(column.words) >= _FEWEST_ROWS and usual[-2] >= MOSTLY
        odd[column.index] = max(strange, PROBABLY * (own == 0 and (column.numeric != is_numeric or is_beside_a_pool)))
    return odd


def _is_worded_apart(heading: str, others: Sequence[str], is_last: bool) -> bool:
    """A last column under words that we do not know may as well name what someone does not want."""
    if hints.says(heading, Hint.CHOICE) or label(heading):
        return False
    common = set.intersection(*(set(hints.words_of(other)) for other in others))
    return not common.issubset(hints.words_of(heading)) if common else is_last


def among_values(clues: Clues, columns: Sequence[int]) -> Oddness:
    """A student's number, a postcode, a year, a quota or another question may stand beside a grid."""
    chosen, items = clues.at(columns), clues.context.items
    counting = [column for column in chosen if hints.says(column.heading, Hint.HOW_MANY)]
    are_bids = len(counting) > max(len(chosen) / 2, 2)  # As in `How many points for Bees?`.
    odd = {column.index: 0 if are_bids and column in counting else _by_heading(clues, column) for column in chosen}
    rest = [column for column in columns if odd[column] < SURELY]
    if any(column.numeric for column in chosen):
        by_cells = dict(zip(rest, _by_numbers(clues.values(rest)).tolist(), strict=True))
    else:
        by_cells = {column: min(value, PROBABLY) for column, value in _by_words(clues, rest).items()}
    named = {column.index for column in chosen if items and items.share([column.heading])}
    stems = Counter(found[0] for column in chosen if (found := label(column.heading)))
    has_all_known = 2 * len(named) > len(chosen) and len(named) == len(items)
    is_series = max(stems.values(), default=0) >= max(_EDGE, MOSTLY * (len(chosen) - 1))
    for column in chosen:
        is_apart = has_all_known or (is_series and not label(column.heading))
        value = max(odd[column.index], by_cells.get(column.index, 0), PROBABLY * (is_apart and bool(column.cells)))
        odd[column.index] = 0 if column.index in named else value
    return odd


def _by_heading(clues: Clues, column: Column) -> float:
    heading = column.heading
    is_role = (
        any(hints.is_just(heading, hint) for hint in (Hint.THING, Hint.RANK, Hint.SCORE)) and not column.is_numbered
    )
    if hints.is_detail(heading) or hints.names_people(heading) or hints.is_placed(heading):
        return SURELY
    if hints.says(heading, Hint.HOW_MANY) and heading.endswith("?"):
        return PROBABLY
    if is_role and len(clues.free) <= _EDGE:  # As in long rows.
        return SURELY
    if clues.sheet.header_place and not heading:
        return POSSIBLY
    may_be_fact = hints.says(heading, Hint.SEATS, Hint.TOTAL, Hint.AVERAGE, Hint.MINIMUM, Hint.DETAIL)
    return POSSIBLY if may_be_fact and column.cells and not (hints.bracketed(heading) or label(heading)) else 0


def _by_numbers(values: Array) -> Array:
    odd, places = np.zeros(values.shape[1]), np.flatnonzero(~np.isnan(values).all(axis=0))
    if len(places) < 2 or row_runs(values) >= MOSTLY:
        return odd
    values = values[:, places]
    found = SURELY * (np.nanmin(values, axis=0) >= max(1000, _DWARFS * _usual(np.nanmax(values, axis=0))))
    if len(values) >= _FEWEST_ROWS:
        found, spoiling = np.maximum(found, _off_scale(values)), _spoiling_ranks(values)
        found[spoiling] = np.maximum(found[spoiling], PROBABLY)
    odd[places] = found
    return odd


def _off_scale(values: Array) -> Array:
    (rows, width), filled = values.shape, np.count_nonzero(~np.isnan(values), axis=0)
    low, mean, high = np.nanmin(values, axis=0), np.nanmean(values, axis=0), np.nanmax(values, axis=0)
    usual_low, usual_high = _usual(low), _usual(high)
    fractions = np.count_nonzero(values % 1 > 0, axis=0) / filled
    from_end = np.minimum(np.arange(width), np.arange(width)[::-1])
    could_be_fact = (from_end < _EDGE) & (filled == rows)
    is_telling = could_be_fact & (rows >= _TELLING_ROWS)
    probably = [
        abs(mean) > _OWN_SCALE * max(abs(usual_high), abs(usual_low)),
        (fractions > 0.5) & (_usual(fractions) == 0),
        could_be_fact & (fractions == 0) & (_usual(fractions) > 0.5),
        could_be_fact & (low > usual_high) & (high > 1.5 * usual_high),
        could_be_fact & (high > 0) & ((high < usual_low) | (_OWN_SCALE * high < usual_high)),
        is_telling & (low == high) & (high != 0) & (np.count_nonzero(low == high) <= min(_EDGE, width / 2)),
    ]
    possibly = [
        (high > low) & (2 * (high - low) <= _usual(high - low)),  # A narrow range.
        (low > usual_high) | (high > 1.5 * abs(usual_high)),
        np.full(width, _usual(filled) < MOSTLY * rows),  # It alone has no blanks.
    ]
    is_off = np.any(probably, axis=0) & (filled >= _FEWEST_ROWS)
    return np.where(is_off, PROBABLY, POSSIBLY * (is_telling & (from_end == 0) & np.any(possibly, axis=0)))


def _spoiling_ranks(values: Array) -> list[int]:
    """The fewest columns at the ends without which the rows would be ranks."""
    width = values.shape[1]
    is_full = np.isnan(values).mean(axis=0) < 1 - MOSTLY
    for left, right in sorted(((left, right) for left in range(_EDGE + 1) for right in range(_EDGE + 1)), key=sum)[1:]:
        ends, inner = [*range(left), *range(width - right, width)], values[:, left : width - right]
        is_enough = width - len(ends) >= max(2, width // 2) and np.any(inner > 1)
        if is_enough and (is_full[ends].all() or not np.isnan(inner).any()) and row_runs(inner) >= MOSTLY:
            return ends
    return []
