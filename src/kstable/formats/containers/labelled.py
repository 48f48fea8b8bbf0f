"""Lines that begin with a name and a colon: `Ada: Bees, Maps`."""

import re
from dataclasses import replace

import numpy as np

from kstable.formats.cells.table import Table, numbered_cells

LABELLED = re.compile(
    r"(?!#)([^:：,;\t|]{1,80}?) ?(?::(?!//|(?<=\d:)\d\d\b)|：)\s*(.*)", re.DOTALL
)  # Not a URL or a time.
_MOSTLY = 0.8
_GLANCED_ROWS = 50


def has_labels(table: Table) -> bool:
    """A title such as `P1: Bees` also holds a colon, but what follows it stands nowhere else."""
    top = table.rows(slice(_GLANCED_ROWS))
    found = list(filter(None, map(LABELLED.fullmatch, top.text(top.cells[:, 0]))))
    if len(found) < _MOSTLY * top.height or len({match[1] for match in found}) < _MOSTLY * len(found):
        return False
    rests, others = [match[2] for match in found if match[2]], set(top.text(top.cells[:, 1:].ravel()))
    return table.width == 1 or 2 * sum(rest in others or rests.count(rest) > 1 for rest in rests) >= len(rests)


def with_labels_apart(table: Table) -> Table:
    """The names get a column of their own."""
    lines = ((LABELLED.fullmatch(cell), cell) for cell in table.text(table.cells[:, 0]))
    _, halves, words = numbered_cells(
        [table.words, *(match.groups() if match else (cell, "") for match, cell in lines)]
    )
    code, halves = halves[: len(table.words)], halves[len(table.words) :].reshape(-1, 2)
    return replace(
        table,
        cells=np.column_stack([halves, code[table.cells[:, 1:]]]),
        words=words,
        column_numbers=np.append(table.column_numbers[0], table.column_numbers + 1),
        faults=tuple(fault._replace(column=fault.column + 1) for fault in table.faults),
    )
