"""Choices across columns: each cell names an object, best first."""

from collections import defaultdict

import numpy as np

from kstable.formats.cells.values import is_value, label, number
from kstable.formats.detect import headings
from kstable.formats.detect.rows import agent_rows, free_columns, list_columns
from kstable.formats.detect.sheet import Sheet
from kstable.formats.layouts.rankings import Hints, Rankings
from kstable.market.errors import InputError, counted, quoted
from kstable.market.lists import Lists

NAME = "choices across columns"


def find(sheet: Sheet, hints: Hints) -> list[int]:
    return labelled(sheet, hints) or _unlabelled(sheet, hints)


def labelled(sheet: Sheet, hints: Hints) -> list[int]:
    """The columns headed `Choice 1`, `Choice 2` and the like, in that order."""
    free = free_columns(sheet, hints)
    families: defaultdict[str, list[tuple[int, int]]] = defaultdict(list)
    for column in free:
        heading = sheet.heading[column]
        if (found := label(heading)) and not headings.is_remark(heading) and not headings.names_agents(heading):
            families["choice" if headings.is_choice_label(heading) else found[0]].append((found[1], column))
    options = [sorted(family) for stem, family in families.items() if stem == "choice" or len(family) > 1]
    if len(options) > 1:
        options.sort(
            key=lambda family: (
                _known_share(sheet, hints, family[0][1]),
                headings.is_choice_label(sheet.heading[family[0][1]]),
                len(family),
            )
        )
    if not options:
        return []
    ranks, columns = [rank for rank, _ in options[-1]], [column for _, column in options[-1]]
    if not headings.is_choice_label(sheet.heading[columns[0]]) and (ranks[0] > 1 or ranks[-1] - ranks[0] >= len(ranks)):
        return []
    if len(set(ranks)) < len(ranks) and not all(sheet.numeric[column] for column in columns):
        twice = next(place for place in range(1, len(ranks)) if ranks[place] == ranks[place - 1])
        raise InputError(
            f"{sheet.header_place}: {sheet.title(columns[twice - 1])} and {sheet.title(columns[twice])} both look like "
            f"choice {ranks[twice]}. Leave one out with --ignore COLUMN."
        )
    while (following := max(columns) + 1) in free and not sheet.heading[following]:  # Rows longer than the header.
        columns.append(following)
    return columns


def _known_share(sheet: Sheet, hints: Hints, column: int) -> float:
    return hints.items.share(sheet.samples[column]) if hints.items else 0.0


def _unlabelled(sheet: Sheet, hints: Hints) -> list[int]:
    columns = [
        column
        for column in list_columns(sheet, hints)
        if not (headings.is_remark(sheet.heading[column]) or headings.is_detail(sheet.heading[column]))
    ]
    known = [column for column in columns if _known_share(sheet, hints, column) > 0]
    if known:
        columns = [
            column
            for column in columns
            if known[0] <= column <= known[-1] or (column > known[-1] and not sheet.heading[column])
        ]
    elif said := [column for column in columns if headings.says_choice(sheet.heading[column])]:
        columns = [column for column in columns if column in said or (column > said[0] and not sheet.heading[column])]
    elif hints.layout is None and not sheet.body.spaced:
        _refuse_strangers(sheet, columns)
    return columns


def _refuse_strangers(sheet: Sheet, columns: list[int]) -> None:
    """Columns of choices draw on the same names. One that shares none with the others may be something else."""
    words = [set(sheet.samples[column]) for column in columns]
    for place, column in enumerate(columns if 1 < len(columns) < 200 else []):
        rest = set().union(*words[:place], *words[place + 1 :])
        other_kind = sheet.numeric[column] and not all(map(is_value, rest))
        if (
            words[place]
            and not words[place] & rest
            and (
                other_kind
                or sheet.heading[column]
                or len(sheet.samples[column]) > (max(len(rest), 10) if len(words[place]) > 1 else 3)
            )
        ):
            raise InputError(
                f"{sheet.body.name}: {sheet.title(column)} shares no name with the other columns, so it may not hold "
                "choices. Leave it out with --ignore COLUMN, or keep it with --layout choices."
            )


def read(sheet: Sheet, hints: Hints, columns: list[int]) -> Rankings:
    rows = agent_rows(sheet, hints, columns)
    adjacent = columns == list(range(columns[0], columns[0] + len(columns)))
    cells = rows.body.cells[:, slice(columns[0], columns[-1] + 1) if adjacent else columns]
    filled = cells != 0
    if gaps := np.count_nonzero((filled[:, 1:] > filled[:, :-1]).any(axis=1)):
        hints.notes.append(f"{rows.body.name}: {counted(int(gaps), 'list')} had a gap; the later choices moved up.")
    items, item = rows.body.distinct(cells.ravel() if filled.all() else cells[filled])
    if hints.layout is None and items and all((number(word) or 0) % 1 for word in items[:50]) and not hints.items:
        raise InputError(
            f"{rows.body.name}: {quoted(items[0])} could be an object or a score. Set --layout choices or scores."
        )
    lists = Lists.ranked(np.count_nonzero(filled, axis=1), item)
    return rows.listing(NAME, items, lists, lambda row, place: columns[int(np.flatnonzero(filled[row])[place])])
