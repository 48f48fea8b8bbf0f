"""Proposals with a whole list in one cell."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from kstable.formats.cells.spelling import Known
from kstable.formats.detect import hints
from kstable.formats.detect.clues import Clues, flat, singly
from kstable.formats.detect.contest import Entry
from kstable.formats.detect.hints import Hint
from kstable.formats.detect.oddness import is_said_apart
from kstable.formats.detect.profile import Column, Kind, kind_of, share
from kstable.formats.detect.refusals import without_placeholders
from kstable.formats.detect.signs import Sign, Signs, ramp
from kstable.formats.detect.ticks import ranked_or_tied
from kstable.formats.layouts.cell import NUMBERED, numbered_names
from kstable.formats.layouts.reading import Reading

SEPARATORS = (";", ">", "|", "\n", "、", "；", ",", "，")
_COMMAS = 0.2  # They also stand inside names, so they tell less than the other marks.
_MOST_COLUMNS = 12


def proposals(clues: Clues) -> Iterator[Entry]:
    layout, items = clues.stated.layout, clues.context.items
    for columns in _sets(clues) if layout in (None, "cell", "ticks") else ():
        cells = [cell for column in clues.at(columns) for cell in column.cells]
        for mark in [clues.stated.separator] if clues.stated.separator else separators(cells, items):
            if layout == "cell" or mark == NUMBERED or any(mark in cell for cell in cells):
                whole = holding(mark, items) if items or mark != "," else _names_with_commas(cells)
                reading = Reading("cell", columns=singly(columns), separator=mark, whole_names=whole)
                reading = without_placeholders(clues, reading)
                yield from ranked_or_tied(clues, reading, list(_signs(clues.at(columns), cells, mark)))


def _sets(clues: Clues) -> list[list[int]]:
    """Several columns are one list where a form branches."""
    if clues.listed:
        columns = flat(clues.listed)
        return [columns] if clues.stated.layout or len(columns) == 1 or clues.fill_apart(clues.listed) else []
    is_stated = clues.stated.layout == "cell"
    if clues.body.spaced and not is_stated:
        return []
    columns = [c.index for c in clues.at(clues.open) if c.cells and (is_stated or _may_hold_lists(clues, c))]
    branches = [columns] if len(columns) > 1 and clues.fill_apart(singly(columns)) else []
    return [*([column] for column in columns[:_MOST_COLUMNS]), *branches]


def _may_hold_lists(clues: Clues, column: Column) -> bool:
    texts = [cell for cell in set(column.cells) if not cell.isalnum()]
    if any(mark in cell and kind_of(cell) is not Kind.NUMBER for cell in texts for mark in SEPARATORS):
        return True
    if _are_numbered(column.cells):
        return True
    is_spaced = bool(texts) and (column.holds_lists or clues.context.items.share(list(column.pieces)) > 0.5)
    return is_spaced and not column.is_shared and column.index != clues.lead


def separators(cells: list[str], items: Known) -> list[str]:
    """The marks that could part the names in these cells, the likeliest first."""
    cells = [cell for cell, found in zip(cells, items.find(cells).tolist(), strict=True) if found < 0]
    if _are_numbered(cells):
        return [NUMBERED]
    counts = {mark: sum(mark in cell for cell in cells) for mark in SEPARATORS}
    marks = [mark for mark in SEPARATORS if 4 * counts[mark] >= max(counts.values()) > 0]
    return marks[:1] or [" " if cells else ";"]


def _are_numbered(cells: list[str]) -> bool:
    """Where a number always goes with one name, it is a part of that name."""
    lists = [numbered_names(cell) for cell in set(cells)]
    return all(lists) and any(len(own) > 1 for own in lists) and len({own[0] for own in lists}) > 1


def holding(mark: str, known: Known) -> tuple[str, ...]:
    """The known names that must not be cut at this mark."""
    return tuple(name for name in known.names if mark in name or "=" in name or "~" in name)


def _names_with_commas(cells: list[str]) -> tuple[str, ...]:
    """`Maps, old and new` is one name if its halves only ever stand together, and the second begins in lower case."""
    lists = [cell.split(", ") for cell in set(cells)]
    uses, pairs = Counter(flat(lists)), Counter(pair for pieces in lists for pair in pairwise(pieces))
    names: dict[str, str] = {}  # By their last piece.
    for (first, second), count in pairs.items():
        if (
            uses[first] == uses[second] == count > 1
            and second[:1].islower()
            and (first in names or first[:1].isupper())
        ):
            names[second] = f"{names.pop(first, first)}, {second}"
    return tuple(names.values())


def _signs(columns: list[Column], cells: list[str], mark: str) -> Signs:
    yield Sign.ASKS_FOR_PREFERENCES, all(hints.says(column.heading, Hint.CHOICE, Hint.TICK_ALL) for column in columns)
    yield Sign.STRANGER, any(is_said_apart(c.heading) and not hints.says(c.heading, Hint.CHOICE) for c in columns)
    if mark == " ":
        yield Sign.SPACES_PART, share(not cell.startswith("{") for cell in cells)
    else:
        yield (
            Sign.PARTED,
            ramp(share(mark == NUMBERED or mark in cell for cell in cells), 0, 0.5) * (_COMMAS if mark in ",，" else 1),
        )
