"""Proposals with choices across columns: each cell names an object."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise, takewhile

import numpy as np

from kstable.formats.detect import hints
from kstable.formats.detect.cell import SEPARATORS, holding, separators
from kstable.formats.detect.clues import Clues, flat, singly
from kstable.formats.detect.contest import Entry
from kstable.formats.detect.hints import Hint
from kstable.formats.detect.oddness import MOST_STRANGERS, among_choices, likeness, without_odd
from kstable.formats.detect.profile import Column, share
from kstable.formats.detect.refusals import without_placeholders
from kstable.formats.detect.scales import is_refusal, level, rating_share
from kstable.formats.detect.signs import Sign, Signs, ramp
from kstable.formats.detect.ticks import ranked_or_tied
from kstable.formats.detect.titles import by_question, numbered_series
from kstable.formats.layouts.reading import Columns, Reading

_MOST_COLUMNS = 200  # More are a grid, unless they are a series or have no headings.
_MOST_SINGLE = 12  # Columns that are each tried as all there is.
_TELLING_ROWS = 5
_DOUBTFUL = 0.75


def proposals(clues: Clues) -> Iterator[Entry]:
    if clues.stated.layout in (None, "choices", "ticks"):
        sets = _Sets(clues)
        for columns in [clues.listed] if clues.listed else sets.groups():
            branches = _within(sets.series, flat(columns))
            reading = Reading("choices", columns=columns, sections=len(branches) > 1 and clues.fill_apart(branches))
            stated = clues.stated.separator if clues.stated.layout == "choices" else None
            if mark := stated or sets.mark_within(flat(columns)):
                reading = replace(reading, separator=mark, whole_names=holding(mark, clues.context.items))
            reading = without_placeholders(clues, reading)
            if flat(columns) == sets.tiers and clues.stated.layout != "ticks":  # Any of them may be empty.
                yield Entry(clues, reading, [(Sign.RATED_CHOICES, 1)])
            else:
                signs = [*_signs(clues, reading, sets), *_blank_signs(clues, reading)]
                yield from ranked_or_tied(clues, reading, signs)


def _within(runs: list[list[int]], columns: Sequence[int]) -> list[list[int]]:
    return [run for run in runs if len(run) > 1 and set(run) <= set(columns)]


def _tiers(columns: list[Column]) -> list[int]:
    """Columns that are headed by ratings, as `Eager` and `Willing` are, and share names; best first."""
    rated = [c for c in columns if not (c.numeric or c.is_numbered or is_refusal(c.heading))]
    places = {column: 0 if hints.is_just(column.heading, Hint.BEST) else level(column.heading) for column in rated}
    levels = {column: place for column, place in places.items() if place is not None}
    uses = Counter(piece for column in levels for piece in column.pieces)
    shared = [column for column in levels if share(uses[piece] > 1 for piece in column.pieces) > 0.5]
    shared = [column for column in shared if rating_share(column.cells) < 0.5]
    are_tiers = len({levels[column] for column in shared}) == len(shared) > 1
    return [column.index for column in sorted(shared, key=levels.__getitem__)] if are_tiers else []


class _Sets:
    """The sets of columns that could hold the choices."""

    def __init__(self, clues: Clues) -> None:
        opened = [c.index for c in clues.at(clues.open) if not c.holds_remarks or self._is_vouched(clues, c)]
        self._clues, self._open = clues, flat(clues.listed) if clues.listed else opened
        self.series = numbered_series(clues, self._open)
        self._numbered = [run for run in self.series if hints.is_choice_label(clues.heading[run[0]])]
        self.tiers = _tiers(clues.at(self._open))

    @staticmethod
    def _is_vouched(clues: Clues, column: Column) -> bool:
        """Long titles look like remarks where few choose the same."""
        return (
            not column.heading or hints.is_choice_label(column.heading) or clues.context.items.share(column.cells) > 0.5
        )

    def mark_within(self, columns: list[int]) -> str | None:
        """What parts the names, where each of these columns is a tier of several. A later round doubts it."""
        clues = self._clues
        is_tiered = columns in (self.tiers, *self._numbered) and len(columns) > 1 and not clues.stated.layout
        if not is_tiered or not all(column.holds_lists for column in clues.at(columns) if column.cells):
            return None
        cells = [cell for column in clues.at(columns) for cell in column.cells if not clues.context.items.share([cell])]
        mark = separators(cells, clues.context.items)[0]
        is_parted = mark in SEPARATORS and mark != ">" and share(mark in cell for cell in cells) > 0.5
        return mark if is_parted and len(set(cells)) > len(set(flat(cell.split(mark) for cell in cells))) / 2 else None

    @cached_property
    def pools(self) -> list[list[int]]:
        columns = self._clues.at(self._open)
        return flat(self._clues.pools(c.index for c in columns if c.numeric == numeric) for numeric in (False, True))

    def groups(self) -> Iterator[tuple[Columns, ...]]:
        clues, seen = self._clues, {frozenset[int]()}
        for columns in self._runs():
            chosen = frozenset(columns)
            cuts_series = any(not chosen.isdisjoint(run) and not chosen.issuperset(run) for run in self._numbered)
            is_filled = any(column.cells for column in clues.at(columns)) or columns in (*self.series, self._open)
            if chosen not in seen and not cuts_series and (is_filled or clues.stated.layout):
                seen.add(chosen)
                yield singly(columns)
        for runs in (
            self.series,
            [] if self._numbered else sorted(self.pools),
        ):  # A choice may be a school and a programme.
            for one, other in pairwise(runs):
                if len(one) == len(other) and clues.vocabulary(one).isdisjoint(clues.vocabulary(other)):
                    yield tuple(zip(*sorted((one, other)), strict=True))

    def _runs(self) -> Iterator[list[int]]:
        clues, opened = self._clues, self._open
        for run in self.series:
            following = range(max(run) + 1, clues.body.width)  # Rows may be longer than the header.
            yield [*run, *takewhile(lambda column: column in opened and not clues.heading[column], following)]
            if run not in self._numbered:  # Programs number all columns, as `V1`, `V2`, the names' too.
                yield [column for column in run if clues.columns[column].is_shared and column != clues.lead]
        yield flat(sorted(self._numbered))
        yield self.tiers
        if len(opened) > _MOST_COLUMNS and clues.sheet.header_place:
            return
        known = [column for column in opened if clues.context.items.share(clues.columns[column].cells) > 0.5]
        asked = [column for column in opened if hints.says(clues.heading[column], Hint.CHOICE)]
        for columns in dict.fromkeys(map(tuple, (*self.pools, known, asked, opened, *by_question(clues, opened)))):
            yield from self._trimmed(self._with_sparse_neighbours(columns)) if columns else ()
        taken = set(flat((*self.pools, *self.series)))
        lone = [column.index for column in clues.at(opened) if column.index not in taken and column.variety < 1]
        yield from ([column] for column in lone[:_MOST_SINGLE])

    def _with_sparse_neighbours(self, columns: Sequence[int]) -> list[int]:
        """Few fill a last choice, so its words need not recur."""
        sparse = (
            column.index
            for column in self._clues.at(self._open)
            if len(column.words) < _TELLING_ROWS and (not column.heading or column.index < columns[-1])
        )
        return sorted({*columns, *(column for column in sparse if column > columns[0])})

    def _trimmed(self, columns: list[int]) -> Iterator[list[int]]:
        clues = self._clues
        if columns[0] == clues.lead:
            lead = clues.columns[columns[0]]
            may_be_choice = lead.is_shared and bool(lead.heading) and not clues.context.roommates
            yield from [columns] if lead.uniqueness < 1 or may_be_choice else []
            columns = columns[1:]
        yield columns
        yield from without_odd(among_choices(clues, columns))


def _signs(clues: Clues, reading: Reading, sets: _Sets) -> Signs:
    columns = flat(reading.columns)
    chosen, is_joined = clues.at(columns), len(columns) > len(reading.columns)
    titled = [column.heading for column in chosen if column.heading]

    def all_say(hint: Hint) -> bool:
        return bool(titled) and all(hints.says(heading, hint) for heading in titled)

    is_numbered = bool(titled) and all(map(hints.is_choice_label, titled))
    # `Option 1` may as well be an object's name, and `Veto choice 1` is no choice.
    is_doubtful = all(map(hints.may_be_title, titled)) or all_say(Hint.AVOID)
    cells = [cell for column in chosen for cell in column.cells]
    marked = [cell for cell in cells if ";" in cell or ">" in cell]
    parted = ramp(len(marked) * (1 - clues.context.items.share(marked)) / max(len(cells), 1), 0, 0.5)
    yield Sign.NUMBERED_CHOICES, is_numbered * (_DOUBTFUL if is_doubtful else 1) * (1 - parted * (len(columns) == 1))
    yield Sign.PARTED, -parted * (len(titled) < 2 or not is_numbered)
    yield Sign.ASKS_FOR_PREFERENCES, all_say(Hint.CHOICE) and not is_numbered
    yield Sign.OWN_HEADINGS, clues.is_own_file and is_numbered
    yield Sign.SPACED, clues.body.spaced
    yield Sign.JOINED, is_joined
    yield Sign.LOOKALIKE, max((likeness(clues, c, columns) for c in set(clues.open) - set(columns)), default=0)
    if not is_joined:
        # Among few rows, columns fall apart by chance.
        pools = [
            pool for pool in sets.pools if 3 * len(clues.vocabulary(pool)) < sum(len(c.words) for c in clues.at(pool))
        ]
        several = [_within(runs, columns) for runs in (sets.series, [] if is_numbered else pools)]
        yield Sign.SEVERAL_SETS, any(len(runs) > 1 and not clues.fill_apart(runs) for runs in several)
        # A further question may speak of a choice, as `If choice 1 is full` does.
        extra = [run[0] for run in sets.series if len(run) == 1 and run[0] in columns and _within(sets.series, columns)]
        words = clues.vocabulary(set(columns) - set(extra))
        yield Sign.NUMBER_TWICE, max((1 - column.overlap(words) / 2 for column in clues.at(extra)), default=0)
        yield Sign.STRANGER, 0 if is_numbered else min(sum(among_choices(clues, columns).values()), MOST_STRANGERS)


def _blank_signs(clues: Clues, reading: Reading) -> Signs:
    if reading.sections or len(flat(reading.columns)) > len(reading.columns):
        return
    words, word = clues.words_in(clues.rows.cells[:, flat(reading.columns)])
    filled = np.array([*(text in clues.keys and text not in reading.unacceptable for text in words), False])[word]
    filled = filled[filled.any(axis=1)][:, filled.any(axis=0)]
    gaps = share(np.ravel((filled[:, 1:] > filled[:, :-1]).any(axis=1)))
    yield Sign.GAPS, ramp(gaps, 0.1, 0.5) * ramp(len(filled), 0, _TELLING_ROWS)
    yield Sign.STAIRS, ramp(int((~filled.all(axis=1)).sum()), 1, _TELLING_ROWS + 1) * (1 - ramp(gaps, 0, 0.1))
