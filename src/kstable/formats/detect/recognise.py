"""Which layout a table has."""

from collections.abc import Callable
from typing import NamedTuple

from kstable.formats.cells.table import Table
from kstable.formats.detect import cell, choices, grid, long
from kstable.formats.detect.sheet import Sheet, find_sheet, without_title
from kstable.formats.layouts.rankings import Hints, Rankings
from kstable.market.errors import InputError


class Layout(NamedTuple):
    flags: tuple[str, ...]
    find: Callable[[Sheet, Hints], list[int]]
    read: Callable[[Sheet, Hints, list[int]], Rankings]


# The first that finds its columns wins. Long rows can hold ranks or scores too, so those flags also try it.
LAYOUTS = (
    Layout(("long", "ranks", "scores"), long.find, long.read),
    Layout(("cell",), cell.find, cell.read),
    Layout(("ranks", "scores"), grid.find, grid.read),
    Layout(("choices",), choices.find, choices.read),
)
FLAGS = tuple(dict.fromkeys(flag for layout in reversed(LAYOUTS) for flag in layout.flags))


def table_rankings(table: Table, hints: Hints) -> Rankings:
    if hints.transpose and hints.market is None:
        table = without_title(table).transposed()
    sheet = find_sheet(table, [known for known in (hints.owners, hints.items) if known], hints.notes, hints.header_row)
    if not sheet.body.height:
        raise InputError(f"{table.name}: there is a header, but no rows below it.")
    for layout in LAYOUTS:
        if hints.layout in (None, *layout.flags) and (columns := layout.find(sheet, hints)):
            return layout.read(sheet, hints, columns)
    wanted = f"fit --layout {hints.layout}" if hints.layout else "hold choices, ranks or scores"
    tip = " It has only one column: are its cells parted by commas, semicolons or tabs?" if table.width == 1 else ""
    raise InputError(f"{table.name}: no columns {wanted}.{tip}")
