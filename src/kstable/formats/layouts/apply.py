"""Applying a reading is a plain function of it and the table."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from kstable.formats.cells.table import Table
from kstable.formats.layouts import allocation, cell, choices, grid, long, seats
from kstable.formats.layouts.rankings import Limits, Pairs, Rankings, Roster
from kstable.formats.layouts.reading import Reading
from kstable.formats.layouts.sheet import Sheet, cut, refuse_faults
from kstable.market.errors import counted, some

Part = TypeVar("Part", bound=Rankings | Limits | Pairs | Roster)

LIST_LAYOUTS = {"choices": choices.read, "cell": cell.read, "grid": grid.read, "long": long.read}
PAIR_LAYOUTS = {"pairs": allocation.read_pairs, "members": allocation.read_members}


def apply_lists(table: Table, reading: Reading) -> Rankings:
    return _applied(table, reading, LIST_LAYOUTS[reading.layout])


def apply_limits(table: Table, reading: Reading) -> Limits:
    return _applied(table, reading, seats.read)


def apply_pairs(table: Table, reading: Reading) -> Pairs:
    return _applied(table, reading, PAIR_LAYOUTS[reading.layout], names_unused=False)


def apply_roster(table: Table, reading: Reading) -> Roster:
    return _applied(table, reading, allocation.read_roster, names_unused=False)


def _applied(table: Table, reading: Reading, read: Callable[[Sheet, Reading], Part], names_unused: bool = True) -> Part:
    sheet = cut(table, reading.frame)
    refuse_faults(table, sheet, reading.frame.header, tuple(reading.used))
    part = read(sheet, reading)
    titles = [sheet.heading[column] or sheet.body.column_name(column) for column, _ in reading.unused]
    unused = (
        [f"{table.name}: {counted(len(titles), 'column')} not used: {some(titles, 8)}."]
        if titles and names_unused
        else []
    )
    return replace(part, notes=(*part.notes, *unused))
