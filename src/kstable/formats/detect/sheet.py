"""Find where a table's data begins and ends, and the header above it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

import numpy as np

from kstable.formats.cells.spelling import Known, folded
from kstable.formats.cells.table import Table
from kstable.formats.cells.values import NOTHING, is_value, label, number
from kstable.formats.detect import headings
from kstable.market.errors import InputError, quoted, some, suggestion

_SAMPLED_CELLS = 6_000
_TITLE_ROWS = 12


@dataclass(frozen=True)
class Sheet:
    """The rows of data, and each column's heading; blank where there is none."""

    body: Table
    heading: list[str]
    header_place: str = ""

    @cached_property
    def samples(self) -> list[list[str]]:
        """Each column's filled cells, from rows spread over the whole sheet."""
        cells = self.body.cells[:: 1 + self.body.height // max(50, _SAMPLED_CELLS // self.body.width)]
        return [self.body.text(column[column > 0]) for column in cells.T]

    @cached_property
    def numeric(self) -> list[bool]:
        """Which columns hold mostly numbers or ordinals."""
        words = {word for sample in self.samples for word in sample}
        vote = {word: 0 if NOTHING.fullmatch(word) else 1 if is_value(word) else -1 for word in words}
        votes = [list(map(vote.__getitem__, sample)) for sample in self.samples]
        return [sum(column) >= 0 and 1 in column for column in votes]

    def column(self, given: str | int, flag: str) -> int:
        """The column with this heading, or else this number or letter."""
        given = str(given)
        for keys, key in ((self.heading, given), (folded(self.heading), folded([given])[0])):
            if keys.count(key) == 1:
                return keys.index(key)
        for column, place in enumerate(self.body.column_numbers.tolist()):
            if given in (str(place), self.body.column_name(column).split()[1]):
                return column
        hint = suggestion(given, filter(None, self.heading))
        raise InputError(f"{self.body.name}: {flag} names {quoted(given)}, but no one column has that heading.{hint}")

    def title(self, column: int) -> str:
        return quoted(self.heading[column]) if self.heading[column] else self.body.column_name(column)


class _Row(Enum):
    HEADER, LIKELY_HEADER, DATA, UNSURE = range(4)


def find_sheet(
    table: Table, known: Sequence[Known], notes: list[str], header_row: int | None = None, is_given: bool = True
) -> Sheet:
    """`known` are names from other files. `header_row` is the user's word: a row's number, or 0 for no header."""
    header_row = table.header_row if header_row is None else header_row
    if header_row is None:
        first, headed = _find_top(table, known, notes)
    else:
        first, headed = int(np.searchsorted(table.row_numbers, header_row)), header_row > 0
        if first == table.height:
            raise InputError(f"{table.name}: there is nothing from row {header_row} on, so it cannot be the header.")
    if first and not headed:
        notes.append(f"{table.where(0)}: {quoted(next(filter(None, table.row(0))))} was taken as a title.")
    heading, body = table.row(first) if headed else [""] * table.width, table.rows(slice(first + headed, None))
    if headed and body.height > 1 and body.cell(1, 0).startswith('{"ImportId"'):  # Qualtrics has three header rows.
        heading, body = body.row(0), body.rows(slice(2, None))
    elif headed and (header_row is None or not is_given):
        body = _without_copies(body, table.cells[first].tolist())
    return Sheet(_without_footer(body, known, notes), heading, table.where(first) if headed else "")


def without_title(table: Table) -> Table:
    wide = np.flatnonzero(np.count_nonzero(table.cells[:_TITLE_ROWS], axis=1) > 1)
    return table.rows(slice(wide[0] if len(wide) else 0, None))


def _find_top(table: Table, known: Sequence[Known], notes: list[str]) -> tuple[int, bool]:
    """The first row that is not a title, and whether it is a header."""
    fill = np.count_nonzero(table.cells[:_TITLE_ROWS], axis=1)
    verdicts: dict[int, _Row] = {}
    for row in np.flatnonzero(fill > 1).tolist():
        if any(verdict is _Row.HEADER and fill[above] >= fill[row] for above, verdict in verdicts.items()):
            break
        verdicts[row] = _judge(table, row, known)
        if verdicts[row] is _Row.DATA and (len(verdicts) > 1 or fill[row] > 2):  # Two cells may yet be a title.
            break
    if headers := [row for row, verdict in verdicts.items() if verdict is _Row.HEADER]:
        return headers[-1], True
    first = next(iter(verdicts), 0)
    if verdicts.get(first) is _Row.LIKELY_HEADER:
        notes.append(f"{table.where(first)}: {some(list(filter(None, table.row(first))), 3)} was taken as the header.")
        return first, True
    if verdicts.get(first) is _Row.UNSURE:
        stated = table.row_numbers[first]
        raise InputError(
            f"{table.where(first)}: this could be a header or data. Set --header {stated} or --header none, "
            "or give the columns plain headings such as 'Student' and 'Choice 1'."
        )
    while first > 0 and _is_lone_name(table, first - 1, known):
        first -= 1
    return first, False


def _judge(table: Table, row: int, known: Sequence[Known]) -> _Row:
    """A header differs from the rows below it, and data resembles them. The surest signs come first."""
    cells, below = table.row(row), Sheet(table.rows(slice(row + 1, None)), [])
    used = [column for column, cell in enumerate(cells) if cell or below.samples[column]]
    corner, rest = cells[used[0]], [column for column in used[1:] if cells[column]]
    if _shape(corner) in map(_shape, below.samples[used[0]]):
        return _Row.DATA
    texts = [cells[column] for column in rest if not is_value(cells[column]) or not below.numeric[column]]
    over_numbers = [
        column
        for column in rest
        if below.numeric[column] and not (is_value(cells[column]) or NOTHING.fullmatch(cells[column]))
    ]
    if (
        2 * len(over_numbers) >= len(rest)
        and 2 * len(rest) >= len(used) - 1
        and not _is_known(known, corner, exactly=True)
    ):
        return _Row.HEADER
    seen = set(
        folded(list({word for column in used[1:] if not below.numeric[column] for word in below.samples[column]}))
    )
    named = [cell for cell in (corner, *(cells[column] for column in rest)) if cell and headings.is_heading(cell)]
    recurring = seen.intersection(folded(texts))
    is_named = corner in named or 2 * len(named) >= len(rest) or any(map(headings.is_choice_label, named))
    if named and is_named and 2 * len(recurring) <= len(texts) and not recurring.issuperset(folded(named)):
        return _Row.DATA if _is_known(known, corner, exactly=True) and len(named) < len(used) else _Row.HEADER
    if recurring or _is_known(known, corner) or (corner and not below.body.height):
        return _Row.DATA
    if not corner and len(rest) == len(used) - 1:
        return _Row.HEADER
    if any(_is_known(known, cell) for cell in texts[:20]):
        return _Row.DATA
    if {_shape(word) for word in seen} & {_shape(cell) for cell in folded(texts)}:
        return _Row.DATA
    counts_up, is_full = _counts_up([cells[column] for column in used]), 2 * len(rest) >= len(used) - 1
    if not texts and not (counts_up and _all_known(known, below)):
        return _Row.UNSURE if counts_up and not any(known) else _Row.DATA
    if is_full and counts_up:
        return _Row.HEADER
    repetitive = 3 * len(seen) <= sum(len(below.samples[column]) for column in used[1:])
    return (
        _Row.LIKELY_HEADER if is_full and (_all_known(known, below) or (repetitive and len(texts) > 1)) else _Row.UNSURE
    )


def _counts_up(cells: list[str]) -> bool:
    """Whether half the cells are like `Wunsch 1`, `Wunsch 2`."""
    labels = [found for cell in cells if (found := label(cell))]
    stems = Counter(stem for stem, _ in labels)
    return any(
        {(stem, 1), (stem, 2)} <= set(labels) and 2 * count >= len(cells) - 1 for stem, count in stems.most_common(2)
    )


def _all_known(known: Sequence[Known], sheet: Sheet) -> bool:
    """Whether other files vouch for a whole column of these rows."""
    return any(
        names.share(sample) == 1 for names in known for sample in sheet.samples[:2] if not all(map(is_value, sample))
    )


def _is_known(known: Sequence[Known], cell: str, exactly: bool = False) -> bool:
    return bool(cell) and any((names.exact if exactly else names).find([cell])[0] >= 0 for names in known)


def _shape(word: str) -> object:
    """`s17` and `s3` have one shape. A word without digits has a shape of its own."""
    return re.sub(r"[0-9]+", "#", word) if re.search(r"[0-9]", word) else object()


def _is_lone_name(table: Table, row: int, known: Sequence[Known]) -> bool:
    """Whether a row of one cell is an agent who lists nothing, rather than a title or a footnote."""
    others = Sheet(table.rows(np.count_nonzero(table.cells, axis=1) > 1), [])
    column = int(np.flatnonzero(table.cells[row])[0])
    cell, names = table.cell(row, column), others.samples[column]
    if _is_known(known, cell) or _shape(cell) in map(_shape, names):
        return True
    apart = np.diff(table.row_numbers[max(row - 1, 0) : row + 2]).min(initial=2) > 1
    longest = max((len(name.split()) for name in names), default=0)
    return not cell.startswith("#") and len(cell.split()) <= longest + (longest > 1 or (row > 0 and not apart))


def _without_copies(body: Table, header: list[int]) -> Table:
    """Pasted exports repeat their header."""
    column = next(column for column, code in enumerate(header) if code)
    copies = [
        row for row in np.flatnonzero(body.cells[:, column] == header[column]) if body.cells[row].tolist() == header
    ]
    return body.rows(np.delete(np.arange(body.height), copies)) if copies else body


def _without_footer(body: Table, known: Sequence[Known], notes: list[str]) -> Table:
    while body.height > 1:
        first, *rest = filter(None, body.row(-1))
        is_total = all(map(is_value, rest)) and _adds_up(first, body) and not _is_known(known, first)
        is_remark = not rest and (
            first.startswith("#") or len(first.split()) > 2 or (" " in first and np.ptp(body.row_numbers[-2:]) > 1)
        )
        if not (is_total and rest) and not (is_remark and not _is_lone_name(body, body.height - 1, known)):
            break
        notes.append(f"{body.where(-1)}: {quoted(first)} was taken as a footer, and left out.")
        body = body.rows(slice(-1))
    return body


def _adds_up(name: str, body: Table) -> bool:
    """Whether the last row sums up the others. Sum and Mean are also names, so their figures must fit."""
    if not re.fullmatch(r"(?i)(sum|average|mean):?", name):
        return bool(re.fullmatch(r"(?i)(grand )?totals?:?", name))
    *values, last = (number(word) for word in body.text(body.cells[:, np.flatnonzero(body.cells[-1])[-1]]))
    above = [value for value in values if value is not None]
    divisor = 1 if name.lower().startswith("sum") else len(above)
    return last is not None and len(above) > 1 and abs(sum(above) / divisor - last) < 0.051
