"""Applying a reading is a plain function of it and the table."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from kstable.formats.cells.table import Table
from kstable.formats.layouts import allocation, cell, choices, grid, long, seats
from kstable.formats.layouts.measures import without_refusals
from kstable.formats.layouts.own_numbers import by_own_numbers
from kstable.formats.layouts.rankings import Limits, Pairs, Rankings, Roster
from kstable.formats.layouts.reading import WHOLE, Reading
from kstable.formats.layouts.sheet import Sheet, cut, refuse_faults

Part: TypeAlias = Rankings | Limits | Pairs | Roster

_LAYOUTS: dict[str, Callable[[Sheet, Reading], Part]] = {
    "choices": choices.read,
    "cell": cell.read,
    "grid": grid.read,
    "long": long.read,
    "seats": seats.read,
    "pairs": allocation.read_pairs,
    "members": allocation.read_members,
    "across": allocation.read_across,
    "ticks": allocation.read_ticks,
    "roster": allocation.read_roster,
}


def apply(table: Table, reading: Reading) -> Part:
    sheet = cut(table, reading.frame)
    refuse_faults(table, sheet, reading.frame.header, tuple(reading.used))
    return read_sheet(sheet, reading)


def read_sheet(sheet: Sheet, reading: Reading) -> Part:
    """Detection calls this on a sample of the rows."""
    part = _LAYOUTS[reading.layout](sheet, reading)
    if not isinstance(part, Rankings):
        return part
    if reading.tied:
        lists = part.lists._replace(rank=np.zeros_like(part.lists.rank))
        part = replace(part, lists=lists, layout="ticks (all that one names is equally good)")
    part = without_refusals(part, reading.unacceptable)
    return by_own_numbers(part, sheet.body, reading) if reading.numbers not in (None, WHOLE) else part
