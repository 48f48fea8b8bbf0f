"""A grid with a column for each object, whose cells are ranks or scores."""

from collections import Counter
from dataclasses import replace
from statistics import median

import numpy as np

from kstable.formats.cells.spelling import Known, without_float_marks
from kstable.formats.cells.values import NOTHING, number, ordinal
from kstable.formats.detect import choices, headings
from kstable.formats.detect.measures import measured_lists
from kstable.formats.detect.rows import AgentRows, agent_rows, free_columns, list_columns
from kstable.formats.detect.sheet import Sheet
from kstable.formats.layouts.rankings import Hints, Rankings
from kstable.graph.arrays import indices
from kstable.market.errors import InputError, quoted


def find(sheet: Sheet, hints: Hints) -> list[int]:
    columns = _bracketed(sheet, hints) or [
        column for column in list_columns(sheet, hints) if _is_item(sheet, hints, column)
    ]
    columns = _without_serial_numbers(sheet, hints, columns)
    if not any(sheet.numeric[column] for column in columns) or (
        not hints.layout and _holds_choices(sheet, hints, columns)
    ):
        return []
    return columns


def _bracketed(sheet: Sheet, hints: Hints) -> list[int]:
    parts = {
        column: found for column in free_columns(sheet, hints) if (found := headings.bracketed(sheet.heading[column]))
    }
    questions = Counter(question for column, (question, _) in parts.items() if sheet.numeric[column])
    if len(questions) > 1 and questions.most_common(2)[1][1] > 1:
        asked = [question for question in questions if headings.says_choice(question)]
        if len(asked) != 1:
            first, second = list(questions)[:2]
            raise InputError(
                f"{sheet.header_place}: there are grids for {quoted(first)} and {quoted(second)}. "
                "Leave out the columns of one with --ignore."
            )
        questions = Counter(asked)
    columns = [
        column for column, (question, _) in parts.items() if questions and question == questions.most_common(1)[0][0]
    ]
    return columns if len(columns) > 1 else []


def _is_item(sheet: Sheet, hints: Hints, column: int) -> bool:
    heading, sample = sheet.heading[column], sheet.samples[column]
    if hints.items and hints.items.share([heading]):
        return True
    if headings.is_detail(heading):
        return False
    if sheet.numeric[column]:
        return not (headings.is_remark(heading) and not all(number(word) is not None for word in sample))
    refusals = {word.casefold() for word in hints.unacceptable}
    return not headings.is_remark(heading) and all(
        NOTHING.fullmatch(word) or word.casefold() in refusals for word in sample
    )


def _without_serial_numbers(sheet: Sheet, hints: Hints, columns: list[int]) -> list[int]:
    """A column of distinct numbers that dwarf all others, such as students' numbers, is not an object."""
    if len(columns) < 3 or (hints.items and hints.items.share([sheet.heading[column] for column in columns]) == 1):
        return columns
    values = {column: [number(word) or 0 for word in sheet.samples[column]] or [0] for column in columns}
    typical = median(max(column) for column in values.values())
    return [c for c in columns if min(values[c]) < max(1000, 20 * typical) or len(set(values[c])) < len(values[c]) / 2]


def _holds_choices(sheet: Sheet, hints: Hints, columns: list[int]) -> bool:
    """Whether the numbers are objects' names, or stand beside the real choices. Asks where both readings fit."""
    labelled = choices.labelled(sheet, hints)
    titles, words = (
        [sheet.heading[column] for column in columns],
        [word for column in columns for word in sheet.samples[column]],
    )
    known = hints.items or (Known(sheet.samples[0]) if hints.roommates else None)
    if any(sheet.samples[column] and not sheet.numeric[column] for column in labelled):
        return True
    if any(ordinal(word) is not None for word in words[:200]) or (
        known and known.share(titles) > 0.5 and known.share(words) < 0.9
    ):
        return False
    if labelled and headings.is_choice_label(sheet.heading[labelled[0]]):
        return not (known and known.share(titles) > 0.5)
    texts = [column for column in list_columns(sheet, hints) if column not in columns and sheet.samples[column]]
    if sheet.body.spaced or any(hints.items and hints.items.share(sheet.samples[column]) > 0.5 for column in texts):
        return True
    if not any(titles):
        if len(texts) >= len(columns) or (known and known.share(words) >= 0.9 and len(known) != len(columns)):
            return True
    elif not all(number(title) is not None for title in filter(None, titles)):
        return len(texts) > len(columns) or bool(known and known.share(words) >= 0.9 and not known.share(titles))
    elif _cannot_be_names(sheet, columns, words):
        return False
    elif known and known.share(words) >= 0.9 and len(known) > len(columns) and not set(words) <= set(titles):
        return True
    raise InputError(
        f"{sheet.body.name}: the numbers could be objects' ids, ranks or scores. "
        "Set --layout choices, --layout ranks or --layout scores."
    )


def _cannot_be_names(sheet: Sheet, columns: list[int], words: list[str]) -> bool:
    cells = np.sort(sheet.body.cells[:500, columns], axis=1)
    repeats = ((cells[:, 1:] == cells[:, :-1]) & (cells[:, 1:] > 0)).any(axis=1)
    return bool(repeats.mean() > 0.5) or any((number(word) or 0) % 1 for word in words)


def read(sheet: Sheet, hints: Hints, columns: list[int]) -> Rankings:
    rows = agent_rows(sheet, hints, columns)
    question, titles = _titles(sheet, hints, columns)
    body, cells = rows.body, rows.body.cells[:, columns]
    if hints.roommates:  # Nobody rooms with themselves, whatever the diagonal holds.
        own = Known(titles).find(rows.names)
        cells[np.flatnonzero(own >= 0), own[own >= 0]] = 0
    row, column = map(indices, np.nonzero(cells))
    corner = "" if rows.id_column is None else sheet.heading[rows.id_column]

    def where_column(place: int) -> str:
        return f"{sheet.header_place or body.name}, {body.column_name(columns[place])}"

    turned = _ranks_in_columns(hints, rows, titles, corner)
    owners, items = (titles, rows.names) if turned else (rows.names, titles)
    entries = (column, row, cells[row, column]) if turned else (row, column, cells[row, column])
    lists, kind = measured_lists(
        body,
        hints,
        f"{question} {corner}",
        (len(owners), len(items)),
        entries,
        lambda entry: body.where(row[entry], columns[column[entry]]),
    )
    found = Rankings(
        body.name,
        f"a grid of {kind}",
        owners,
        items,
        lists,
        body.where,
        where_column,
        True,
        False,
        corner,
        rows.assigned,
    )
    if turned:
        return replace(
            found, layout=f"{found.layout}, a column for each list", where_owner=where_column, where_item=body.where
        )
    return found


def _titles(sheet: Sheet, hints: Hints, columns: list[int]) -> tuple[str, list[str]]:
    titles, question = [sheet.heading[column] for column in columns], ""
    if not sheet.header_place:
        if hints.header_row != 0:
            raise InputError(
                f"{sheet.body.where(0)}: this could be the grid's header or data. Set --header "
                f"{sheet.body.row_numbers[0]}, or --header none to number the objects from 1."
            )
        return question, [str(place + 1) for place in range(len(columns))]
    if all(parts := list(map(headings.bracketed, titles))) and len({part[0] for part in parts if part}) == 1:
        question, titles = next(part[0] for part in parts if part), [part[1] for part in parts if part]
    for title, count in Counter(titles).items():
        if count > 1 or not title:
            fault = f"{quoted(title)} heads {count} columns" if title else "a column of numbers has no heading"
            raise InputError(f"{sheet.header_place}, {sheet.body.column_name(columns[titles.index(title)])}: {fault}.")
    return question, without_float_marks(titles)


def _ranks_in_columns(hints: Hints, rows: AgentRows, titles: list[str], corner: str) -> bool:
    """The other side's grid is turned whichever way its names fit."""
    if hints.market is None or hints.owners is None or hints.items is None:
        return False

    def fit(owners: list[str], items: list[str]) -> float:
        return sum(known.share(names) for known, names in ((hints.owners, owners), (hints.items, items)) if known)

    upright, turned = fit(rows.names, titles), fit(titles, rows.names)
    if upright != turned:
        return turned > upright
    # A corner such as "Student \ Project" names the axes. Otherwise the rankers stand where the market's do.
    same_axes = corner == hints.market.corner and any(mark in corner for mark in "\\/")
    result = same_axes != (hints.transpose != rows.body.turned)
    axis = "column" if result != rows.body.turned else "row"
    hints.notes.append(f"{rows.body.name}: its names fit both ways, so each {axis} was read as one ranker's list.")
    return result
