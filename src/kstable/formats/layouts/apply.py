"""Applying a reading is a plain function of it and the sheet."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from kstable.formats.description.notation import NONE
from kstable.formats.description.reading import LIMITS, Reading
from kstable.formats.layouts import allocation, cell, choices, grid, long, seats
from kstable.formats.layouts.measures import without_refusals
from kstable.formats.layouts.own_numbers import by_own_numbers
from kstable.formats.layouts.rankings import Limits, Pairs, Rankings, Roster
from kstable.formats.layouts.sheet import Sheet

Part: TypeAlias = Rankings | Limits | Pairs | Roster
_MATCHINGS: dict[str | None, Callable[[Sheet, Reading[int]], Pairs]] = {
    "pairs": allocation.read_pairs,
    "members": allocation.read_members,
    "across": allocation.read_across,
    "ticks": allocation.read_ticks,
}


def apply(file: str, sheet: Sheet, reading: Reading[int]) -> Part:
    if file in LIMITS:
        return seats.read(sheet, reading)
    if file == "roster":
        return allocation.read_roster(sheet, reading)
    return _MATCHINGS[reading.layout](sheet, reading) if file == "matching" else read_lists(sheet, reading)


def read_lists(sheet: Sheet, reading: Reading[int]) -> Rankings:
    if reading.object:
        found = long.read(sheet, reading)
    elif reading.order:
        found = grid.read(sheet, reading)
    elif reading.layout == NONE:
        found = choices.read_people(sheet, reading)
    elif reading.separator not in (None, NONE):
        found = cell.read(sheet, reading)
    else:
        found = choices.read(sheet, reading)
    if reading.layout == "ticks" and not reading.order:
        lists = found.lists._replace(rank=np.zeros_like(found.lists.rank))
        found = replace(found, lists=lists, layout="ticks (all that one names is equally good)")
    found = replace(without_refusals(found, reading.unacceptable), is_table=True)
    return by_own_numbers(found, sheet.body, reading) if reading.numbers not in (None, NONE) else found
