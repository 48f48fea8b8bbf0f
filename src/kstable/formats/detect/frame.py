"""Find where a table's data begins and ends, and the header above it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from enum import Enum

import numpy as np

from kstable.formats.cells.spelling import Known, folded
from kstable.formats.cells.table import Table
from kstable.formats.cells.values import NOTHING, is_time, is_value, label, number
from kstable.formats.detect import headings
from kstable.formats.detect.clues import Context, Option
from kstable.formats.detect.questions import Unclear, cells_of, question
from kstable.formats.detect.statement import Statement
from kstable.formats.detect.survey import Survey
from kstable.formats.layouts.reading import Frame
from kstable.formats.layouts.sheet import TITLE_ROWS, framed, table_numbers
from kstable.market.errors import InputError, quoted, some

_JUDGED_COLUMNS = 12
_FEWEST_ROWS = 5  # Before a column counts as holding only one kind of cell.
_MOST_TABLES = 20


class _Row(Enum):
    HEADER, LIKELY_HEADER, DATA, UNSURE = range(4)


def find_frame(
    table: Table, stated: Statement, context: Context, transpose: bool = False, likely_header: int | None = None
) -> tuple[Frame, tuple[str, ...]]:
    """The frame, and notes on what it leaves out. `likely_header` is a row that the caller takes for one; 0 is none."""
    tables, notes = ((), []) if transpose else _find_tables(table, stated, context)
    frame = Frame(transpose, tables)
    table, known = framed(table, frame), context.known
    given = stated.header if stated.header is not None or table.header_row is None else (table.header_row,)
    if given is None and likely_header is None:
        first, headed, more = _find_top(table, context)
        notes += more
    else:
        top = (likely_header or 0) if given is None else min(given, default=0)
        first, headed = table.rows_at([top])[0], top > 0
        if given == ():
            first = _below_titles(table, _first_wide_row(table), known)
        if first + max(len(given or ()), 1) > table.height:
            raise InputError(f"{table.name}: there is nothing from row {top} on, so it cannot be the header.")
    if first and not headed:
        notes.append(f"{table.where(0)}: {quoted(next(filter(None, table.row(0)), ''))} was taken as a title.")
    header = _header_rows(table, first, given, context) if headed else range(first, first)
    skipped = dict.fromkeys(range(header.start), "a title")
    if header and table.header_row is None:
        skipped |= dict.fromkeys(_copies(table, header), "a copy of the header")
    for row in _footer(table, header.stop, known):
        skipped[row] = "a footer"
        notes.append(
            f"{table.where(row)}: {quoted(next(filter(None, table.row(row))))} was taken as a footer, and left out."
        )
    numbers = table.row_numbers
    reasons = tuple((int(numbers[row]), reason) for row, reason in sorted(skipped.items()))
    return replace(frame, header=tuple(numbers[header].tolist()), skipped=reasons), tuple(notes)


def _find_tables(table: Table, stated: Statement, context: Context) -> tuple[tuple[int, ...], list[str]]:
    """After an empty row, a row that is a header of its own starts a second table."""
    if stated.tables is not None or table.row_numbers[-1] - table.row_numbers[0] < table.height:
        return stated.tables or (), []
    table_of = table_numbers(table)
    starts_lower = stated.header and (table_of[table.row_numbers <= stated.header[0]] > 1).any()
    if not 1 < table_of[-1] <= _MOST_TABLES or starts_lower:
        return (), []
    first = table.rows(table_of == 1)
    for later in range(2, int(table_of[-1]) + 1):
        rows = table.rows(table_of == later)
        if _is_second_table(rows, first):
            if (
                context.owners
                and context.file == "groups"
                and _names(rows, context.owners) > _names(first, context.owners)
            ):
                return (later,), []
            titles = some(list(filter(None, rows.row(0))), 3)
            note = f"{rows.where(0)}: a second table starts here, with {titles}. It was left out."
            return tuple(range(1, later)), [note]
    return (), []


def _names(table: Table, known: Known) -> float:
    return known.share(table.text(table.cells[:, np.argmax(table.cells.any(axis=0))]))


def _is_second_table(rows: Table, first: Table) -> bool:
    wide = np.flatnonzero(np.count_nonzero(rows.cells[:TITLE_ROWS], axis=1) > 1)
    if len(wide) < 2 or np.count_nonzero(np.count_nonzero(first.cells[:TITLE_ROWS], axis=1) > 1) < 2:
        return False
    top = int(wide[0])
    is_copy = any((rows.cells[top] == row).all() for row in first.cells[:TITLE_ROWS])
    above = Survey.of_rows(first.rows(slice(1, None)))
    is_data_above = any(above.numeric) or bool(above.pools(range(first.width)))
    recurs = np.isin(rows.cells[top][rows.cells[top] > 0], first.cells[1:]).any()
    return is_data_above and not is_copy and not recurs and _judge(rows, top, ()) is _Row.HEADER


def _find_top(table: Table, context: Context) -> tuple[int, bool, list[str]]:
    """The first row that is not a title, whether it is a header, and a note if that is only likely."""
    fill, known = np.count_nonzero(table.cells[:TITLE_ROWS], axis=1), context.known
    verdicts: dict[int, _Row] = {}
    for row in np.flatnonzero(fill > 1).tolist():
        as_full = [verdict for above, verdict in verdicts.items() if fill[above] >= fill[row]]
        has_begun = _Row.LIKELY_HEADER in as_full or len(as_full) > 1
        # Ranks count up as a header's numbers do, so within a table they are no sign of one.
        if _Row.HEADER in as_full or (has_begun and all(map(is_value, list(filter(None, table.row(row)))[1:]))):
            break
        if _has_import_ids(table, row + 2) or _has_parts_below(table, row, known):
            return row, True, []
        verdicts[row] = _judge(table, row, known)
        if verdicts[row] is _Row.DATA and (len(verdicts) > 1 or fill[row] > 2):  # Two cells may yet be a title.
            break
    if headers := [row for row, verdict in verdicts.items() if verdict is _Row.HEADER]:
        return headers[-1], True, []
    first = next(iter(verdicts), 0)
    if verdicts.get(first) is _Row.LIKELY_HEADER:
        return (
            first,
            True,
            [f"{table.where(first)}: {some(list(filter(None, table.row(first))), 3)} was taken as the header."],
        )
    if verdicts.get(first) is _Row.UNSURE:
        options: list[Option] = [
            ("it is the header", {"header": int(table.row_numbers[first])}),
            ("it is data", {"header": "none"}),
        ]
        cells = cells_of(table, [""] * table.width, range(table.width), range(first, table.height))
        raise Unclear(question(context.file, f"{table.where(first)}: this could be a header or data.", options, cells))
    return _below_titles(table, first, known), False, []


def _first_wide_row(table: Table) -> int:
    return int(np.argmax(np.count_nonzero(table.cells[:TITLE_ROWS], axis=1) > 1))


def _below_titles(table: Table, first: int, known: Sequence[Known]) -> int:
    """Rows of one cell above the `first` are titles, unless they name agents who list nothing."""
    while first > 0 and _is_lone_name(table, first - 1, known):
        first -= 1
    return first


def _header_rows(table: Table, first: int, given: tuple[int, ...] | None, context: Context) -> range:
    if given and len(given) > 1:
        return range(first, first + len(given))
    if _has_import_ids(table, first + 2):
        return range(first, first + 3)
    return range(first, first + (2 if given is None and _has_parts_below(table, first, context.known) else 1))


def _has_import_ids(table: Table, row: int) -> bool:
    """Qualtrics writes a code, the question and an import id above each column."""
    return row < table.height and any(cell.startswith('{"ImportId"') for cell in table.row(row)[:_JUDGED_COLUMNS])


def _has_parts_below(table: Table, row: int, known: Sequence[Known]) -> bool:
    """SurveyMonkey writes a question once, and its parts in a second row, which is blank under the first heading."""
    if row + 2 >= table.height:
        return False
    upper, lower = table.cells[row], table.cells[row + 1]
    parts, first = np.flatnonzero((upper == 0) & (lower > 0)), int(np.argmax(upper > 0))
    if not len(parts) or parts[0] < first or lower[first] not in (0, upper[first]) or not upper[first]:
        return False
    if sum(map(is_value, table.text(lower[(upper > 0) & (lower > 0)]))) > len(parts):
        return False  # A row of a grid, whose names stand under a blank heading.
    below = Survey.of_rows(table.rows(slice(row + 2, None)))
    if len(below.samples[first]) < below.rows.height or table.cell(row, first) in below.samples[first]:
        return False
    return not any(table.cell(row + 1, column) in below.samples[column] for column in parts[:_JUDGED_COLUMNS]) and not (
        _is_known(known, table.cell(row, first), exactly=True)
    )


def _judge(table: Table, row: int, known: Sequence[Known]) -> _Row:
    """A header differs from the rows below it, and data resembles them. The surest signs come first."""
    cells, below = table.row(row), Survey.of_rows(table.rows(slice(row + 1, None)))
    used = [column for column, cell in enumerate(cells) if cell or below.samples[column]]
    corner, rest = cells[used[0]], [column for column in used[1:] if cells[column]]
    if _shape(corner) in map(_shape, below.samples[used[0]]):
        return _Row.DATA
    if (
        2 * len(rest) >= len(used) - 1
        and _stands_out(cells, used, below)
        and not _is_known(known, corner, exactly=True)
    ):
        return _Row.HEADER
    if _heads_unknown_words(cells, rest, below, known):
        return _Row.HEADER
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


def _stands_out(cells: list[str], used: list[int], below: Survey) -> bool:
    """Whether a word stands above a column of times or of addresses, or above a first column of numbers."""
    worded = [column for column in used[:_JUDGED_COLUMNS] if cells[column] and not re.search(r"\d", cells[column])]
    if any(below.mostly(column, is_time) and not below.shares(column) for column in worded):
        return True
    if below.body.height >= _FEWEST_ROWS and any(below.holds_addresses(c) and "@" not in cells[c] for c in worded):
        return True
    first = below.samples[used[0]]
    return worded[:1] == used[:1] and len(first) >= _FEWEST_ROWS and all(map(str.isdecimal, first))


def _heads_unknown_words(cells: list[str], rest: list[int], below: Survey, known: Sequence[Known]) -> bool:
    """Whether the row names objects, above cells that do not: a grid of words or ticks."""
    titles = [cells[column] for column in rest[-_JUDGED_COLUMNS:]]
    under = [word for column in rest[-2:] for word in below.samples[column][:_JUDGED_COLUMNS]]
    return (
        len(titles) > 1 and bool(under) and any(names.share(titles) > 0.5 and not names.share(under) for names in known)
    )


def _counts_up(cells: list[str]) -> bool:
    """Whether half the cells are like `Wunsch 1`, `Wunsch 2`."""
    labels = [found for cell in cells if (found := label(cell))]
    stems = Counter(stem for stem, _ in labels)
    return any(
        {(stem, 1), (stem, 2)} <= set(labels) and 2 * count >= len(cells) - 1 for stem, count in stems.most_common(2)
    )


def _all_known(known: Sequence[Known], sheet: Survey) -> bool:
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
    others = Survey.of_rows(table.rows(np.count_nonzero(table.cells, axis=1) > 1))
    column = int(np.flatnonzero(table.cells[row])[0])
    cell, names = table.cell(row, column), others.samples[column]
    if _is_known(known, cell) or _shape(cell) in map(_shape, names):
        return True
    apart = np.diff(table.row_numbers[max(row - 1, 0) : row + 2]).min(initial=2) > 1
    longest = max((len(name.split()) for name in names), default=0)
    return not cell.startswith("#") and len(cell.split()) <= longest + (longest > 1 or (row > 0 and not apart))


def _copies(table: Table, header: range) -> list[int]:
    """Pasted exports repeat their header."""
    copies = []
    for row in table.cells[header]:
        column = int(np.argmax(row > 0))
        alike = np.flatnonzero(table.cells[header.stop :, column] == row[column]) + header.stop
        copies += alike[(table.cells[alike] == row).all(axis=1)].tolist()
    return copies


def _footer(table: Table, start: int, known: Sequence[Known]) -> list[int]:
    body, rows = table.rows(slice(start, None)), []
    while body.height > 1 and body.cells[-1].any():
        first, *rest = filter(None, body.row(-1))
        has_figures = bool(rest) or any(fault.row == body.row_numbers[-1] for fault in table.faults)
        is_total = has_figures and all(map(is_value, rest)) and _adds_up(first, body) and not _is_known(known, first)
        is_remark = not rest and (
            first.startswith("#") or len(first.split()) > 2 or (" " in first and np.ptp(body.row_numbers[-2:]) > 1)
        )
        if not is_total and not (is_remark and not _is_lone_name(body, body.height - 1, known)):
            break
        body = body.rows(slice(-1))
        rows.append(start + body.height)
    return rows


def _adds_up(name: str, body: Table) -> bool:
    """Whether the last row sums up the others. Sum and Mean are also names, so their figures must fit."""
    if not re.fullmatch(r"(?i)(sum|average|mean):?", name):
        return bool(
            re.fullmatch(
                r"(?i)((grand )?total(s|e|es|t)?|summe|gesamt|insgesamt|totaal|итого|всего|合計|合计|总计):?", name
            )
        )
    *values, last = (number(word) for word in body.text(body.cells[:, np.flatnonzero(body.cells[-1])[-1]]))
    above = [value for value in values if value is not None]
    divisor = 1 if name.lower().startswith("sum") else len(above)
    return last is not None and len(above) > 1 and abs(sum(above) / divisor - last) < 0.051
