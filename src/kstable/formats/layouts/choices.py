"""Choices across columns: each cell names an object, best first."""

from dataclasses import replace

import numpy as np

from kstable.formats.layouts import cell
from kstable.formats.layouts.rankings import Rankings
from kstable.formats.layouts.reading import WHOLE, Reading
from kstable.formats.layouts.rows import agent_rows
from kstable.formats.layouts.sheet import Sheet
from kstable.market.errors import counted
from kstable.market.lists import Lists


def read(sheet: Sheet, reading: Reading) -> Rankings:
    if reading.separator not in (None, WHOLE):
        return replace(cell.read(sheet, reading), layout="choices across columns, with ties in a cell")
    rows = agent_rows(sheet, reading)
    columns = rows.columns
    adjacent = columns == list(range(columns[0], columns[0] + len(columns)))
    cells = rows.body.cells[:, slice(columns[0], columns[-1] + 1) if adjacent else columns]
    if cells.all():
        codes, lengths = cells, np.full(len(cells), len(columns))
    else:
        filled = cells != 0
        codes, lengths = cells[filled], np.count_nonzero(filled, axis=1)
        if not reading.sections and (gaps := np.count_nonzero((filled[:, 1:] > filled[:, :-1]).any(axis=1))):
            note = f"{rows.body.name}: {counted(int(gaps), 'list')} had a gap; the later choices moved up."
            rows = rows._replace(notes=(*rows.notes, note))
    items, item = rows.body.distinct(codes.ravel())
    lists = Lists.ranked(lengths, item)
    found = rows.listing("", items, lists, lambda row, place: columns[int(np.flatnonzero(cells[row])[place])])
    return replace(found, layout="choices down columns" if rows.body.turned else "choices across columns")
