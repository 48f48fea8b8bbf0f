"""Whether the rankers stand in columns, so that the table must be transposed."""

import numpy as np

from kstable.formats.cells.spelling import Known
from kstable.formats.cells.table import Table
from kstable.formats.cells.values import label
from kstable.formats.detect import headings
from kstable.formats.detect.clues import Context, Option
from kstable.formats.detect.questions import Unclear, cells_of, question
from kstable.formats.detect.statement import Statement
from kstable.formats.detect.survey import repeating
from kstable.formats.layouts.sheet import TITLE_ROWS

_CORNER = 200  # Only so many rows and columns are looked at.
_MOST, _FEW = 0.8, 0.2
_FEWEST_RANKERS = 4


def is_transposed(table: Table, stated: Statement, context: Context) -> bool:
    """A grid of the other side is not transposed here, but turned once its columns are known."""
    if stated.transpose is not None:
        return stated.transpose
    if stated.parts.keys() & {"header", "id", "columns", "object", "value", "assigned", "ignore"}:
        return False  # They speak of the table as it stands.
    wide = np.flatnonzero(np.count_nonzero(table.cells[:TITLE_ROWS], axis=1) > 1)
    if not len(wide) or table.height - wide[0] < 2 or table.spaced:
        return False
    corner = table.rows(slice(wide[0], wide[0] + _CORNER))
    cells = corner.cells[:, :_CORNER]
    top, side, inner = (corner.text(codes[codes > 0]) for codes in (cells[0, 1:], cells[1:, 0], cells[1:, 1:]))
    if len(set(top)) < len(top) or len(set(side)) < len(side) or not inner:
        return False
    if _names_fit_turned(top, side, inner[:_CORNER], context):
        return True
    if context.owners and context.owners.share(side) > _FEW:
        return False
    are_labels_aside = len(side) > 1 and all(map(headings.is_choice_label, side))
    if are_labels_aside and not any(map(headings.is_choice_label, top)) and not set(side) & set(inner):
        return True
    if _lists_run_down(corner, top, side, inner):
        text = f"{table.name}: each column could be one ranker's list, with its name in {corner.row_name(0)}."
        header = int(corner.row_numbers[0])
        options: list[Option] = [
            ("the rankers stand in columns", {"transpose": True}),
            ("they stand in rows", {"header": header}),
        ]
        raise Unclear(question(context.file, text, options, cells_of(corner, [""] * corner.width, range(corner.width))))
    return False


def _names_fit_turned(top: list[str], side: list[str], inner: list[str], context: Context) -> bool:
    def share(known: Known | None, words: list[str]) -> float:
        return known.share(words) if known else 0.0

    owners, items = context.owners, context.items
    if share(owners, top) >= _MOST and share(owners, side) <= _FEW and share(owners, inner) <= _FEW:
        return share(items, inner) >= _MOST
    if context.market is not None or len(top) < 2 or any(map(headings.is_heading, top)):
        return False
    return share(items, side) >= _MOST and share(items, top) <= _FEW and share(items, inner) <= _FEW


def _lists_run_down(corner: Table, top: list[str], side: list[str], inner: list[str]) -> bool:
    """Choices repeat among rankers, and not within one list."""
    cells = corner.cells[1:, 1:_CORNER]
    if len(top) < _FEWEST_RANKERS or len(cells) < 2 or set(top) & set(inner) or any(map(headings.is_heading, top)):
        return False
    if not (_counts_up(side) or set(side) & set(inner)):
        return False
    return repeating(cells.T)[0] == 0 and repeating(cells)[0] >= _MOST


def _counts_up(words: list[str]) -> bool:
    return len(words) > 1 and [found and found[1] for found in map(label, words)] == list(range(1, len(words) + 1))
