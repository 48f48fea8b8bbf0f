"""Proposals for the part of a sheet that holds the table: all of it, one of several, or the sheet turned."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kstable.formats.cells.table import Table
from kstable.formats.cells.values import label
from kstable.formats.detect import hints
from kstable.formats.detect.clues import Context
from kstable.formats.detect.headers import Top
from kstable.formats.detect.profile import MOSTLY, Profile, repeating, row_runs
from kstable.formats.detect.signs import Sign, Signs, points
from kstable.formats.detect.statement import Statement
from kstable.formats.layouts.reading import Frame
from kstable.formats.layouts.sheet import TITLE_ROWS, table_numbers
from kstable.market.errors import some

_MOST_TABLES = 20
_CORNER = 60  # So many rows and columns show whether a table is turned.
_FEW = 0.3
_LONGEST_PREAMBLE = 200
_UPRIGHT = {"header", "id", "columns", "object", "value", "assigned", "ignore", "avoid", "rankers"}
"""These parts speak of the table as it stands."""


class Region(NamedTuple):
    frame: Frame
    signs: Signs = ()
    notes: tuple[str, ...] = ()


def regions(table: Table, stated: Statement, context: Context) -> Iterator[Region]:
    whole = Frame(bool(stated.transpose), () if stated.transpose else stated.tables or (), left_out=stated.skip or ())
    yield Region(whole)
    if stated.transpose:
        return
    if stated.tables is None:
        yield from _tables(table, whole, stated, context)
    if stated.skip is None and stated.header is None and table.header_row is None and context.holds_lists:
        yield from _below_preamble(table)
    may_turn = stated.transpose is None and not stated.parts.keys() & _UPRIGHT and not table.spaced
    if may_turn and context.file != "roster" and points(signs := list(_turning_signs(table, context))) > 0:
        yield Region(replace(whole, transpose=True, tables=()), [(Sign.TURNED, 1), *signs])


def _tables(table: Table, whole: Frame, stated: Statement, context: Context) -> Iterator[Region]:
    """After an empty row, a row that is a header of its own may start a second table."""
    if np.ptp(table.row_numbers) < table.height or (table_of := table_numbers(table))[-1] > _MOST_TABLES:
        return
    if stated.header and (table_of[table.row_numbers <= stated.header[0]] > 1).any():
        return
    for later in range(2, int(table_of[-1]) + 1):
        above, top = table.rows(table_of < later), Top(table.rows(table_of == later), ())
        first = top.table.cells[top.wide[0]]
        is_copy = (above.cells[:TITLE_ROWS] == first).all(axis=1).any()
        if is_copy or len(Top(above, ()).wide) < 2 or np.count_nonzero(first) < 2:
            continue
        is_new = len(top.wide) > 1 and not np.isin(first[first > 0], above.cells[1:]).any()
        own = top.signs(top.wide[0]) if is_new else []
        signs = [*(sign for sign in own if sign[0] is not Sign.LIKE_DATA), (Sign.NOT_DATA, 1)]
        named_above, named = (context.owners.share(part.text(part.cells[:_CORNER, 0])) for part in (above, top.table))
        is_unlisted = context.file == "capacities" and named_above > 0 == named
        where, titles = top.table.where(0), some(list(filter(None, top.table.row(0))), 3)
        note = f"{where}: a second table starts here, with {titles}. It was left out."
        yield Region(replace(whole, tables=tuple(range(1, later))), [*signs, (Sign.NOBODY_LISTS, is_unlisted)], (note,))
        if points(signs) > 0:
            is_wanted = context.file != "capacities" and named > named_above
            signs += [(Sign.LATER_TABLE, 1 if context.holds_lists else 4), (Sign.TABLE_IS_KNOWN, is_wanted)]
            note = f"{where}: the table that starts here was read, and the rest was left out."
            yield from [] if stated.header else [Region(replace(whole, tables=(later,)), signs, (note,))]
            return


def _below_preamble(table: Table) -> Iterator[Region]:
    """Counts, keys or a short table of another kind may stand above rows that are all longer."""
    fill = np.count_nonzero(table.cells[: 2 * _LONGEST_PREAMBLE], axis=1)
    first = int(np.argmax(fill == fill[-1]))
    is_even = (fill[first:] == fill[-1]).all() and (fill[:first] < fill[-1] - 1).all()
    if is_even and 1 < first < len(fill) / 1.5 and (fill[:first] > 1).sum() > 1:
        note = f"{table.where(first)}: the table starts here. The shorter rows above it were left out."
        frame = Frame(left_out=((1, int(table.row_numbers[first]) - 1),))
        yield Region(frame, [(Sign.NOT_DATA, 1), (Sign.SHORT_TITLE, 0.7)], (note,))


def _turning_signs(table: Table, context: Context) -> Signs:
    """A grid of the other side is not turned here, but once its columns are known."""
    wide = np.flatnonzero(np.count_nonzero(table.cells[:TITLE_ROWS], axis=1) > 1)
    corner = table.rows(slice(wide[0], wide[0] + _CORNER) if len(wide) else slice(0))
    if corner.height < 2:
        return
    cells = corner.cells[:, :_CORNER]
    top, side, inner = (corner.text(part[part > 0][:_CORNER]) for part in (cells[0, 1:], cells[1:, 0], cells[1:, 1:]))
    if not inner or len(set(top)) < len(top) or any(map(hints.is_heading, top[:TITLE_ROWS])):
        return
    owners, items = context.owners, context.items

    def only(known: float, *others: float) -> bool:
        return known >= MOSTLY and max(others) <= _FEW

    if context.file == "matching":
        has_members = only(items.share(top), owners.share([corner.cell(0, 0), *top])) and owners.share(inner) > 0.5
        has_ticks = len(top) > 2 and only(owners.share(top), owners.share(side), owners.share(inner))
        yield Sign.NAMES_FIT_TURNED, has_members or has_ticks
    elif not context.holds_lists:
        is_row = (len(top) > 2 and corner.height == 2) or owners.share(top) >= MOSTLY
        yield Sign.NAMES_FIT_TURNED, is_row and all(map(str.isdecimal, inner)) and not all(map(str.isdecimal, top))
    elif only(owners.share(top), owners.share(side), owners.share(inner)) and items.share(inner) >= MOSTLY:
        yield Sign.NAMES_FIT_TURNED, 1
    elif context.market is None and len(top) > 1:
        has_objects_aside = only(items.share(side), items.share(top), items.share(inner))
        yield Sign.NAMES_FIT_TURNED, has_objects_aside and len(set(side)) == len(side)
        if len(side) > 1 and owners.share(side) <= _FEW and (items.share(top) <= _FEW or items.share(inner) >= MOSTLY):
            yield Sign.LISTS_RUN_DOWN, _run_down(corner, top, side, inner)


def _run_down(corner: Table, top: list[str], side: list[str], inner: list[str]) -> float:
    if all(map(hints.is_choice_label, side)) and len(set(side)) == len(side) and not set(side) & set(inner):
        return 2
    cells = corner.cells[1:, 1:_CORNER]
    # Choices repeat among rankers, and not within one list.
    counts_up = [found and found[1] for found in map(label, side[:TITLE_ROWS])] == [*range(1, len(side) + 1)][
        :TITLE_ROWS
    ]
    is_listed = len(top) > 3 and (counts_up or bool(set(side) & set(inner)))
    if is_listed and repeating(cells.T) == 0 and repeating(cells) >= MOSTLY:
        return 1
    values = Profile.of_rows(corner).numbers(cells[:, :TITLE_ROWS]) if len(set(side)) == len(side) else None
    if values is None or np.isnan(values).all() or row_runs(Profile.of_rows(corner).numbers(cells)) >= 0.5:
        return 0
    return hints.names_things(corner.cell(0, 0)) or (len(side) > 2 and row_runs(values.T) >= MOSTLY)
