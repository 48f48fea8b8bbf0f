"""Step 1: where the table is. Its exporter, its header, and whether people stand in rows."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from kstable.formats.cells import hints
from kstable.formats.cells.hints import Hint
from kstable.formats.cells.spelling import Known, folded
from kstable.formats.cells.table import Table
from kstable.formats.cells.values import is_unlimited
from kstable.formats.description.notation import Heading
from kstable.formats.description.reading import LISTS, Reading
from kstable.formats.description.terms import predates_leftovers
from kstable.formats.exporters.export import TITLE_ROWS
from kstable.formats.exporters.table import export_in, exporter_of
from kstable.formats.layouts.sheet import framed, table_numbers
from kstable.formats.recognise.column import MOSTLY, Kind, columns_of, kind_of
from kstable.formats.recognise.draft import WHERE, Context, Doubt, Draft, Way
from kstable.market.errors import quoted

_GLANCED_ROWS, _GLANCED_COLUMNS, _MOST_TABLES = 60, 200, 50
_FEWEST_TO_COMPARE = 3
_MOST_HEADER_ROWS = 3


def framed_draft(table: Table, stated: Reading[str], context: Context) -> Draft:
    frame: dict[str, Any] = {}
    doubts = list(_second_table(framed(table, replace(stated, transpose=None)), stated))
    frame |= doubts[0].ways[0].parts if doubts else {}
    is_old = predates_leftovers(stated.saved_version)
    if (
        stated.transpose is None
        and stated.header is None
        and _stands_in_columns(framed(table, replace(stated, **frame)), stated, context)
    ):
        frame["transpose"] = True
    rows = framed(table, replace(stated, **frame))
    if stated.exporter is None and not is_old and context.file in LISTS:
        frame["exporter"] = exporter_of(rows)
    if stated.header is None or _has_moved(rows, stated):
        export = export_in(rows, frame.get("exporter", stated.exporter))
        header, doubt = (export.header, None) if export else _header(rows, context)
        frame["header"] = tuple(rows.row_numbers[list(header)].tolist())
        doubts += [doubt] if doubt else []
        frame |= doubt.ways[0].parts if doubt else {}
    draft = Draft(table, stated, frame, context)
    draft.doubts += [] if is_old else doubts
    return draft


def _glance(table: Table, first: int = 0) -> Table:
    """A corner is enough to find the header."""
    top = table.rows(slice(first, first + _GLANCED_ROWS))
    return replace(top, cells=top.cells[:, :_GLANCED_COLUMNS], column_numbers=top.column_numbers[:_GLANCED_COLUMNS])


def _has_moved(rows: Table, stated: Reading[str]) -> bool:
    """Next year's file may have a title more or less."""
    named = [name for name in stated.id or () if isinstance(name, Heading)]
    if not stated.saved_version or len(stated.header or ()) != 1 or not named:
        return False
    holding = [int(rows.row_numbers[row]) for row in range(min(rows.height, TITLE_ROWS)) if named[0] in rows.row(row)]
    return bool(holding) and rows.rows_at(holding[:1]) != rows.rows_at(stated.header or ())


def _header(table: Table, context: Context) -> tuple[tuple[int, ...], Doubt | None]:
    """By the rows' positions."""
    if table.header_row is not None and not table.turned:
        return (0,) * bool(table.header_row), None
    top = _glance(table)
    widths = [len(set(filter(None, top.row(row)))) for row in range(min(top.height, TITLE_ROWS))]
    for row in range(len(widths)):
        is_title = widths[row] < min(2, table.width) and top.cells[row, 0] > 0 and max(widths[row:]) > 1
        if not is_title and _says_header(_glance(table, row), context):
            return _with_second_row(table, row, context)
        if not is_title and (row + 1 == len(widths) or 2 * widths[row] > max(widths[row:])):
            return _unworded_header(table, row, context)
    return (), None


def _says_header(top: Table, context: Context) -> bool:
    """Whether the first row is worded as headings are, or is of another kind than the cells below."""
    cells, below = top.row(0), columns_of(top.rows((top.cells != top.cells[0]).any(axis=1)), [""] * top.width)
    own = [cell for cell, column in zip(cells, below, strict=True) if cell and cell not in column.filled]
    known = (context.owners.find(own) >= 0) & (context.file in ("matching", "roster")) | (context.items.find(own) >= 0)
    is_worded = any(hints.is_heading(cell) for cell, is_known in zip(own, known, strict=True) if not is_known)
    is_corner_blank = not cells[0] and bool(top.cells[1 : _MOST_HEADER_ROWS + 1, 0].any()) and len(own) > 1
    counts_up = len(cells) > _FEWEST_TO_COMPARE and cells[1:] in (
        [str(n + start) for n in range(len(cells) - 1)] for start in (0, 1)
    )
    if (
        is_worded
        or is_corner_blank
        or (counts_up and hints.says(cells[0], Hint.PERSON) > any(map(str.isdecimal, cells[0])))
        or _is_text_above_values(top)
    ):
        return True
    if context.file in LISTS:  # A grid is headed by the names, and a list holds them.
        return (
            abs(context.items.share(cells[1:]) - context.items.share([c for one in below[1:] for c in one.filled]))
            > MOSTLY
            and len(own) > 2
        )
    return False


def _is_text_above_values(top: Table) -> bool:
    cells, below = top.row(0), columns_of(top.rows(slice(1, None)), [""] * top.width)
    plain = [
        (cell, one) for cell, one in zip(cells, below, strict=True) if cell and one.kind not in (Kind.TEXT, Kind.BLANK)
    ]
    unlike = [
        kind_of(cell) not in (one.kind, Kind.BLANK)
        and not (one.kind is Kind.ORDINAL and kind_of(cell) is Kind.NUMBER and len(one.filled) < _FEWEST_TO_COMPARE)
        and cell not in one.filled
        and not is_unlimited(cell)
        for cell, one in plain
    ]
    return 2 * sum(unlike) > len(plain)


def _unworded_header(table: Table, row: int, context: Context) -> tuple[tuple[int, ...], Doubt | None]:
    """A first row that shares no word with the others, which share theirs, may be either."""
    top = _glance(table, row)
    rows = [set(folded(list(filter(None, top.row(at))))) for at in range(top.height)]
    if context.file not in LISTS:
        names = [word for word in rows[0] if context.owners.share([word]) or context.items.share([word])]
        is_unknown = context.file in ("matching", "roster") and context.owners.share(top.row(min(1, top.height - 1)))
        if names or not is_unknown or (context.file == "matching" and top.width > 1):
            return ((row,) if is_unknown and not names else ()), None
    else:
        uses = Counter(word for own in rows for word in own)
        shares = [any(uses[word] > 1 for word in own) for own in rows if len(own) > 1]
        is_apart = len(shares) > _FEWEST_TO_COMPARE and not shares[0] and sum(shares) >= MOSTLY * len(shares[1:])
        if not is_apart or context.items.share(top.row(0)[1:]):
            return (), None
    number = int(table.row_numbers[row])
    ways = [Way("it holds the headings", {"header": (number,)}), Way("it is like every other", {"header": ()})]
    return (row,), Doubt(
        WHERE, f"{table.where(row)} is unlike the others. Does it hold the headings?", ways, (), [number]
    )


def _with_second_row(table: Table, row: int, context: Context) -> tuple[tuple[int, ...], Doubt | None]:
    """Questions may stand above their parts, or keys above titles."""
    top = _glance(table, row + 1)
    if top.height < _FEWEST_TO_COMPARE:
        return (row,), None
    upper, lower = _glance(table, row).row(0), top.row(0)
    is_labelled = sum(map(hints.is_choice_label, lower)) > 1 and not any(map(hints.is_choice_label, top.row(1)))
    is_named = hints.is_heading(lower[0]) and hints.names_people(lower[0]) and not context.owners.share(lower[:1])
    if not (is_labelled or is_named or _is_text_above_values(top)) or hints.says(lower[0], Hint.SEATS, Hint.SAMPLE):
        return (row,), None
    if len(set(filter(None, upper))) < len(set(filter(None, lower))) or not lower[0] or lower[0] == upper[0]:
        below = _glance(table, row + 2)
        has_third = below.height >= _FEWEST_TO_COMPARE and not (lower[0] or below.cell(0, 0) or table.turned)
        return (row, row + 1, *[row + 2] * (has_third and _is_text_above_values(below)))[table.turned :], None
    first, second = table.row_numbers[row : row + 2].tolist()
    if table.turned:  # Two columns describe each object, and the first names it.
        return (row,), Doubt(
            WHERE,
            f"{table.where(row + 1)} is unlike the others. Which holds the objects' names?",
            [
                Way(f"{table.row_name(row)} does", {"header": (first,), "leave_out": (lower[0],)}),
                Way(f"{table.row_name(row + 1)} does", {"header": (second,)}),
            ],
        )
    ways = [
        Way(f"{table.row_name(row + 1)} holds the headings", {"header": (second,)}),
        Way(f"{table.row_name(row)} does, and the next is left out", {"header": (first,), "skip": ((second, second),)}),
        Way(f"{table.row_name(row)} does, and the next is like every other", {"header": (first,)}),
    ]
    return (row,), Doubt(
        WHERE, f"{table.where(row + 1)} looks like a second row of headings.", ways, (), [first, second]
    )


def _stands_in_columns(table: Table, stated: Reading[str], context: Context) -> bool:
    """Only where the labels or the other files' names show it."""
    if stated.id is not None or stated.preference_columns or table.height < 2 or table.width < 2:
        return False
    top = _glance(table)
    top = top.rows(np.count_nonzero(top.cells, axis=1) > 1)
    if top.height < 2:
        return False
    across, down = top.row(0)[1:], top.text(top.cells[1:, 0])
    if context.file == "capacities":
        return top.height == 2 and top.width > 2 and _are_numbers(top.row(1)[1:]) and not _are_numbers(across)
    if context.file == "matching":
        has_members_below = _fits_better(context.items, top.row(0), top.row(1)) and not context.owners.share(top.row(0))
        is_grid = _fits_better(context.owners, across, top.row(1)[1:]) and _fits_better(context.items, down, across)
        return (is_grid and top.width > 2) or (
            has_members_below and context.owners.share(list(filter(None, top.row(1)))) >= MOSTLY
        )
    if context.file not in LISTS or any(map(hints.is_heading, across)):
        return False
    if all(map(hints.is_choice_label, down)) and not any(map(hints.may_be_title, down)):
        return True
    return (
        context.file == "preferences"
        and _fits_better(context.items, down, across)
        and not context.items.share(top.row(1)[1:]) * (not _are_numbers(top.row(1)[1:]))
    )


def _fits_better(names: Known, one: list[str], other: list[str]) -> bool:
    return names.share(one) >= MOSTLY and names.share(other) <= 1 - MOSTLY


def _are_numbers(cells: list[str]) -> bool:
    return all(kind_of(cell) in (Kind.NUMBER, Kind.BLANK) for cell in cells)


def _second_table(table: Table, stated: Reading[str]) -> Iterator[Doubt]:
    """After an empty row, other headings begin one."""
    if stated.tables is not None or table.row_numbers[-1] - table.row_numbers[0] < table.height or stated.skip:
        return
    numbers = table_numbers(table)
    headed = []
    for number in range(1, min(int(numbers[-1]), _MOST_TABLES) + 1):
        own = _glance(table.rows(numbers == number))
        own = own.rows(np.count_nonzero(own.cells, axis=1) > 1)
        if own.height > 1 and not hints.is_summary(own.cell(0, 0)) and _says_header(own, Context("")):
            headed.append((number, own))
    if len(headed) < 2 or all(own.row(0) == headed[0][1].row(0) for _, own in headed):
        return
    ends = [number for number, _ in headed[1:]] + [int(numbers[-1]) + 1]
    ways = [
        Way(
            f"the table at {own.row_name(0)} counts: {', '.join(map(quoted, list(filter(None, own.row(0)))[:3]))}",
            {"tables": tuple(range(number, end))},
        )
        for (number, own), end in zip(headed, ends, strict=True)
    ]
    ways.append(Way("it is all one table", {"tables": ()}))
    yield Doubt(WHERE, f"{headed[1][1].where(0)}: a second table begins. Which one counts?", ways)
