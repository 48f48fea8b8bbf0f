"""Rows among the data that may be something else: a title, a footer, a total, or a grid's seats."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kstable.formats.cells.spelling import folded
from kstable.formats.cells.table import Table
from kstable.formats.cells.values import is_unlimited
from kstable.formats.detect import hints
from kstable.formats.detect.clues import Context, is_own_header
from kstable.formats.detect.contest import Decision, Entry, Topic, never_same
from kstable.formats.detect.headers import Top, shape
from kstable.formats.detect.hints import Hint
from kstable.formats.detect.profile import Kind, Profile, kind_of, number_in, row_runs, share, spread
from kstable.formats.detect.signs import PLAUSIBLE, Sign, Signs, points
from kstable.formats.detect.statement import NO_OTHER_ROWS, Reference, Statement
from kstable.formats.layouts.reading import Frame
from kstable.formats.layouts.sheet import TITLE_ROWS
from kstable.market.errors import InputError, quoted, some

_EDGE = 4  # Such rows stand within so many of either end, unless they have one cell.
_MOST_LONE_ROWS = 20  # More are people who list nothing.
_SEARCHED_ROWS = 5_000
_TELLING_ROWS = 8
_ROUNDING = 0.051
_UNNAMED_TOTAL = 0.7  # Under a word that we do not know, it is only assumed.
_SEATS, _FIGURES, _FOOTER, _TITLE = "the seats", "a row of other figures", "a footer", "a title"


class LooseRow(NamedTuple):
    """It is left out if its `score` is above 0."""

    number: int
    text: str
    role: str
    score: float


def loose_rows(top: Top, frame: Frame, stated: Statement, context: Context) -> tuple[Frame, list[LooseRow]]:
    """The frame without copies of its header, and the rows that are plausibly no data."""
    table, header = top.table, top.table.rows_at(frame.header)
    start, loose = header[-1] + 1 if header else 0, dict[int, LooseRow]()
    copies = set(_copies(table, header)) if table.header_row is None else set()
    body, may_have_seats = table.rows(slice(start, None)), context.file == "preferences" and bool(header)
    if table.header_row is None and NO_OTHER_ROWS not in frame.left_out:
        loose = {start + row: found for row, found in _Body(body, context, bool(header)).loose()}
        is_named = start in loose and loose[start].score > 0
        if header and not is_named and (score := points(top.as_no_data(start))) > 0:
            loose[start] = LooseRow(int(table.row_numbers[start]), _caption(body, 0), "a second header", score)
    if header and is_own_header(table.row(header[0])):  # Only a footer can have been added to what kstable wrote.
        last = loose.get(table.height - 1)
        is_added = last and last.role == _FOOTER and (" " in last.text or np.count_nonzero(table.cells[-1]) > 1)
        loose = {table.height - 1: last} if last and is_added else {}
    if not may_have_seats or stated.seats is not None:
        loose = {row: found for row, found in loose.items() if found.role != _SEATS}
    if context.file == "preferences" and stated.seats not in (None, "none"):
        row = _stated_row(body, stated.seats)
        loose[start + row] = LooseRow(int(body.row_numbers[row]), _caption(body, row), _SEATS, np.inf)
    skipped = (*frame.skipped, *((int(table.row_numbers[row]), "a copy of the header") for row in sorted(copies)))
    return replace(frame, skipped=skipped), [loose[row] for row in sorted(loose.keys() - copies)]


def skipping(frame: Frame, rows: Sequence[LooseRow]) -> Frame:
    skipped = tuple(sorted([*frame.skipped, *((row.number, row.role) for row in rows)]))
    return replace(frame, skipped=skipped, seats_row=next((row.number for row in rows if row.role == _SEATS), None))


def decide_loose_rows(table: Table, frame: Frame, best: Entry, loose: list[LooseRow], verdict: Decision) -> None:
    """All doubtful rows are one doubt: as they lean, all kept, or all left out."""
    if best.clues.frame.seats_row and best.reading.layout != "grid":
        row = next(row for row in loose if row.role == _SEATS)
        raise InputError(f"{table.name}, row {row.number}: a row of seats needs a grid with a column for each object.")
    for row in (row for row in loose if row.score > 0):
        where, fate = table.where(table.rows_at([row.number])[0]), ", and left out" * (row.role != _SEATS)
        verdict.notes.append(f"{where}: {quoted(row.text)} was taken as {row.role}{fate}.")
    sure, doubtful = ([row for row in loose if (row.score >= PLAUSIBLE) == is_sure] for is_sure in (True, False))
    if not doubtful or frame.transpose:
        return
    entries, ways = [], [tuple(row for row in doubtful if row.score > 0), (), tuple(doubtful)]
    if best.reading.layout == "grid" and best.clues.frame.seats_row is None and best.clues.stated.seats is None:
        ways += [(row._replace(role=_SEATS),) for row in doubtful if row.role == _FIGURES]
    for dropped in dict.fromkeys(ways):
        kept = sorted({row.number for row in doubtful} - {row.number for row in dropped})
        rows = table.rows(table.rows_at([*kept, *best.rows.row_numbers[:TITLE_ROWS].tolist()]))
        rows = rows.rows(~np.isin(rows.row_numbers, [row.number for row in dropped]))
        states = {"skip": ",".join(["none", *(str(row.number) for row in (*sure, *dropped) if row.role != _SEATS)])}
        states |= [("seats", row.text) for row in (*sure, *dropped) if row.role == _SEATS][:1]
        meaning = f"{some([row.text for row in dropped], 3)} is {dropped[0].role}" if dropped else "it is data"
        option = meaning + ", and is left out" * any(row.role != _SEATS for row in dropped), states
        score = sum(row.score for row in dropped) / max(len(dropped), 1)
        entries.append(Entry(best.clues, best.reading, rows=rows, option=option, score=score))
    text = f"{table.name}, row {doubtful[0].number}: {quoted(doubtful[0].text)} could be data, or {doubtful[0].role}."
    shown = table.rows(table.rows_at(row.number for row in doubtful))
    verdict.decide(entries, Topic(lambda *_: text, same=never_same, forgives=True, shown=shown))


def _caption(table: Table, row: int) -> str:
    """The cell that says what the row is: one that speaks of seats or a total, or else the first."""
    cells = list(filter(None, table.row(row))) or [""]
    words = (cell for cell in (*cells[:_EDGE], *cells[-_EDGE:]) if not cell.isdecimal())
    return next((cell for cell in words if hints.says(cell, Hint.SEATS, Hint.MINIMUM, Hint.TOTAL)), cells[0])


def _copies(table: Table, header: list[int]) -> Iterator[int]:
    """Pasted exports repeat their header."""
    for cells in table.cells[header]:
        column, start = int(np.argmax(cells > 0)), header[-1] + 1
        alike = np.flatnonzero(table.cells[start:, column] == cells[column]) + start
        yield from alike[(table.cells[alike] == cells).all(axis=1)].tolist()


def _stated_row(body: Table, given: Reference) -> int:
    """By a cell of its own, or else by its number."""
    words, word = body.distinct(body.cells)
    is_named = np.append(np.array(folded(words), object) == folded([str(given)])[0], False)[word].any(axis=1)
    rows = np.flatnonzero(body.row_numbers == int(given) if str(given).isdecimal() else is_named)
    if len(rows):
        return int(rows[0])
    raise InputError(f"{body.name}: the reading takes the seats from the row {quoted(given)}, and there is none.")


class _Body:
    def __init__(self, body: Table, context: Context, has_header: bool) -> None:
        self._body, self._context, self._has_header = body, context, has_header

    def loose(self) -> Iterator[tuple[int, LooseRow]]:
        body, height = self._body, self._body.height
        rows = {*range(min(_EDGE, height)), *range(max(height - _EDGE, 0), height)}
        if (
            height <= _SEARCHED_ROWS
            and len(lone := np.flatnonzero((body.cells > 0).sum(axis=1) == 1)) <= _MOST_LONE_ROWS
        ):
            rows.update(lone.tolist())
        for row in sorted(rows) if height > 1 else ():
            first = _caption(body, row)
            rest = [cell for cell in body.row(row) if cell and cell != first]
            has_figures = rest or any(fault.row == body.row_numbers[row] for fault in body.faults)
            role, signs = self._figures(row, first, rest) if has_figures else self._lone_cell(row, first)
            if row == 0 and self._context.holds_lists and hints.says(first, Hint.SAMPLE):
                role, signs = "an example", [(Sign.SAYS_SAMPLE, not hints.says(_caption(body, 1), Hint.SAMPLE))]
            if points(signs) > 0:
                is_known = number_in(first) is None and any(names.share([first]) for names in self._context.known)
                if (score := points([*signs, (Sign.NOT_DATA, 1), (Sign.ROW_IS_KNOWN, is_known)])) > -PLAUSIBLE:
                    yield row, LooseRow(int(body.row_numbers[row]), first, role, score)

    @cached_property
    def _sample(self) -> Profile:
        return Profile.of_rows(self._body.rows(spread(self._body.height, _SEARCHED_ROWS // 10)))

    def _figures(self, row: int, first: str, rest: list[str]) -> tuple[str, list[tuple[Sign, float]]]:
        """A caption, if any, among numbers."""
        body = self._body
        words = [c for c in rest[:TITLE_ROWS] if kind_of(c) not in (Kind.NUMBER, Kind.NOTHING) and not is_unlimited(c)]
        words = [word for word in words if any(map(str.isalpha, word)) or not hints.says(first, Hint.TOTAL)]
        if 3 * len(words) > len(rest) or (words and not hints.is_heading(first)):
            return "", []
        is_last, is_plain = row >= body.height - _EDGE, not any(map(str.isdigit, first))
        if is_plain and hints.is_just(first, Hint.TOTAL, Hint.PERSON, Hint.NUMBER, Hint.SEATS, Hint.SCORE):
            return _FOOTER, [(Sign.SAYS_NO_PERSON, 1)]
        if is_last and (hints.is_just(first, Hint.AVERAGE) or not body.cells[row, 0]):
            is_said = hints.is_just(first, Hint.AVERAGE) and not hints.says(first, Hint.GIVEN_NAME)
            return _FOOTER, [(Sign.SAYS_NO_PERSON, 1) if is_said else (Sign.ADDS_UP, self._adds_up(row))]
        if row == body.height - 1 >= _EDGE and self._context.file == "capacities" and self._adds_up(row, means=False):
            return _FOOTER, [(Sign.ADDS_UP, _UNNAMED_TOTAL * (not self._context.owners.share([first])))]
        others = (Hint.SEATS, Hint.MINIMUM, Hint.PERSON, Hint.THING, Hint.NUMBER, Hint.GROUP)
        if len(rest) > 1 and is_plain and any(hints.is_just(first, hint, *others) for hint in others[:2]):
            role = "a row of minimums" if hints.says(first, Hint.MINIMUM) else _SEATS
            is_surely = not hints.is_just(first, Hint.GIVEN_NAME)
            return role, [
                (Sign.SAYS_NO_PERSON, is_surely),
                (Sign.UNLIKE_THE_LISTS, not is_surely and self._is_odd(row)),
            ]
        may_be_seats = self._has_header and self._context.file == "preferences" and row in (0, body.height - 1)
        is_odd = may_be_seats and len(rest) > 2 and self._is_odd(row)
        return _FIGURES, [(Sign.UNLIKE_THE_LISTS, is_odd and all(map(str.isdecimal, rest)))]

    def _is_odd(self, row: int) -> bool:
        """Whether its numbers stand in no other row, or it alone is no ranking."""
        body = self._body
        others = body.rows([other for other in spread(body.height, 3 * TITLE_ROWS).tolist() if other != row])
        if others.height < _TELLING_ROWS:
            return False
        columns = np.flatnonzero(body.cells[row])[1:]
        own, values = (
            self._sample.numbers(cells) for cells in (body.cells[[row]][:, columns], others.cells[:, columns])
        )
        seen = set(values[~np.isnan(values)].tolist())
        is_new = len(seen) <= _TELLING_ROWS and share(value not in seen for value in own.ravel().tolist()) > 0.5
        return is_new or (row_runs(values) == 1 and not row_runs(own) and bool((values > 2).any()))

    def _adds_up(self, row: int, means: bool = True) -> bool:
        """Sum and Mean are also names, so the figures must fit: the last two, where there are two."""
        has_name = bool(self._body.cells[row, 0])
        columns = np.flatnonzero(self._body.cells[row])[int(has_name) :][-2:]
        values = self._sample.numbers(self._body.cells[: row + 1, columns])
        counts, sums = np.count_nonzero(~np.isnan(values[:-1]), axis=0), np.nansum(values[:-1], axis=0)
        if not len(columns) or counts.min() < 2:
            return False
        divisors = (1, counts) if has_name and means else (1,)
        return any((abs(sums / divisor - values[-1]) < _ROUNDING).all() for divisor in divisors)

    def _lone_cell(self, row: int, cell: str) -> tuple[str, list[tuple[Sign, float]]]:
        """It may also be someone who lists nothing."""
        body, sample = self._body, self._sample.body
        number, column = body.row_numbers[row], int(np.argmax(body.cells[row] > 0))
        is_data = (sample.cells > 0).sum(axis=1) > 1 if body.width > 1 else sample.row_numbers != number
        names, data = list(filter(None, sample.text(sample.cells[is_data, column]))), sample.row_numbers[is_data]
        if not len(data):
            return "", []
        is_top = number < data[0] and not self._has_header
        is_amid = number < data[-1] and not is_top
        gaps = np.diff(body.row_numbers[row : row + 2] if is_top else body.row_numbers[max(row - 1, 0) : row + 1])
        is_apart = gaps.max(initial=1) > 1 and np.ptp(data) < 1.5 * body.height
        longest = max((len(name.split()) for name in names), default=0)
        more_words = len(cell.split()) - longest - (longest > 1 or not (is_top or is_apart))
        is_marked = cell.startswith(("#", "*", "//")) or cell.endswith(":") or not any(map(str.isalnum, cell))
        signs: Signs = [
            (Sign.LONGER_THAN_NAMES, max(more_words > 0, len(cell) > 3 * max(map(len, names), default=0) + 5)),
            (Sign.LONGER_THAN_NAMES, (more_words > 2) / 2),
            (Sign.MARKED_AS_REMARK, is_marked and not any(name[0] == cell[0] for name in names)),
            (Sign.SAYS_NO_PERSON, hints.is_just(cell, Hint.TOTAL)),
            (Sign.SAYS_SECTION, hints.says(cell, Hint.SECTION) > any(hints.says(name, Hint.SECTION) for name in names)),
            (Sign.SET_APART, is_apart),
            (Sign.AMID_THE_DATA, is_amid),
            (Sign.ABOVE_ALL_LISTS, is_top and is_data[sample.row_numbers > data[0]].all()),
            (Sign.COUNTS_THE_ROWS, is_top and cell == str(body.height - row - 1) and body.width > 1),
            (Sign.SHAPED_AS_NAMES, shape(cell) in map(shape, names)),
        ]
        return _TITLE if is_top or is_amid else _FOOTER, list(signs)
