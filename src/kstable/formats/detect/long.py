"""Long rows: an agent, an object, and a rank or a score, in any column order."""

from itertools import permutations

import numpy as np

from kstable.formats.cells.spelling import without_float_marks
from kstable.formats.cells.table import Table
from kstable.formats.detect import choices, headings
from kstable.formats.detect.measures import measured_lists
from kstable.formats.detect.rows import free_columns, note_left_out
from kstable.formats.detect.sheet import Sheet
from kstable.formats.layouts.rankings import Hints, Pairs, Rankings
from kstable.graph.arrays import Array, filled
from kstable.market.errors import InputError, quoted
from kstable.market.lists import Lists


def find(sheet: Sheet, hints: Hints) -> list[int]:
    """The columns of the agent, the object and, unless the rows' order is the ranking, the number."""
    heading, given = sheet.heading, [] if hints.id is None else [sheet.column(hints.id, "--id")]
    free = [
        c
        for c in free_columns(sheet, hints)
        if sheet.samples[c] and not (headings.is_time(heading[c]) or headings.is_remark(heading[c]))
    ]
    if hints.layout == "long" and len(free) + len(given) == 2:
        return _agent_and_object(sheet, hints, given + free, None)
    numeric = [
        c for c in free if sheet.numeric[c] and not (headings.names_agents(heading[c]) or headings.is_thing(heading[c]))
    ]
    stated = [c for c in numeric if headings.says_choice(heading[c]) or headings.says_score(heading[c])]
    if len(stated) > 1:
        stated = [c for c in stated if headings.plain(heading[c]) != "choice"]
    if hints.layout != "long" and (sheet.body.spaced or len(choices.labelled(sheet, hints)) > 1):
        return []
    if len(stated) != 1 and (
        len(free) + len(given) != 3 or not numeric or (len(numeric) > 1 and hints.layout != "long")
    ):
        return []
    measure = (stated or numeric)[-1]
    names = given + [column for column in free if column != measure]
    if len(names) < 2:
        return []
    agent, item = _agent_and_object(sheet, hints, names, measure)
    has_repeats = np.bincount(sheet.body.cells[:, agent])[1:].max(initial=0) > 1
    if hints.layout == "long" or (
        stated
        and len(names) == 2
        and not headings.says_list(heading[item])
        and not headings.is_choice_label(heading[item])
    ):
        return [agent, item, measure]
    return (
        [agent, item, measure]
        if has_repeats and (stated or not sheet.numeric[item]) and not any(map(headings.is_time, heading))
        else []
    )


def _agent_and_object(sheet: Sheet, hints: Hints, columns: list[int], measure: int | None) -> list[int]:
    columns, cells = columns[:8], sheet.body.cells[:5000]

    def merit(pair: tuple[int, int]) -> tuple[float, ...]:
        agent, item = pair
        known = sum(names.share(sheet.samples[c]) for names, c in ((hints.owners, agent), (hints.items, item)) if names)
        person, thing = (sheet.heading[column] for column in (pair if hints.market is None else pair[::-1]))
        said = headings.names_agents(person) + (
            headings.is_thing(thing) or headings.is_partner(thing) or headings.says_choice(thing)
        )
        distinct = len(np.unique(cells[:, pair], axis=0))
        one_of_each_rank = measure is not None and len(np.unique(cells[:, [agent, measure]], axis=0)) == len(cells)
        return (
            hints.id is None or agent == columns[0],
            distinct == len(cells) or len(columns) == 2,
            round(known, 1),
            said,
            one_of_each_rank,
        )

    return list(max(permutations(columns, 2), key=merit))


def read(sheet: Sheet, hints: Hints, columns: list[int]) -> Rankings:
    body, (agent_column, item_column, *measure) = sheet.body, columns
    note_left_out(sheet, [column for column in free_columns(sheet, hints) if column not in columns], hints.notes)
    owners, owner = body.in_row_order(agent_column)
    items, item = body.distinct(body.cells[:, item_column])
    for row in np.flatnonzero(owner < 0)[:1]:
        raise InputError(f"{body.where(row)}: there is no name in {sheet.title(agent_column)}.")
    owners, rows = without_float_marks(owners), np.flatnonzero(item >= 0)
    if measure:
        rows = rows[body.cells[rows, measure[0]] > 0]
        if blank := np.count_nonzero(item >= 0) - len(rows):
            hints.notes.append(
                f"{body.name}: rows with nothing in {sheet.title(measure[0])} are not choices; there are {blank:,}."
            )
        entries = owner[rows], item[rows], body.cells[rows, measure[0]]
        lists, kind = measured_lists(
            body,
            hints,
            sheet.heading[measure[0]],
            (len(owners), len(items)),
            entries,
            lambda entry: body.where(rows[entry], measure[0]),
        )
    else:
        lengths = np.bincount(owner[rows], minlength=len(owners))
        lists, kind = Lists.ranked(lengths, item[rows[np.argsort(owner[rows], kind="stable")]]), "choices, best first"
    return Rankings(
        source=body.name,
        layout=f"long rows of {kind}",
        owners=owners,
        items=items,
        lists=lists,
        where_owner=lambda number: body.where(int(np.argmax(owner == number)), agent_column),
        where_item=lambda number: body.where(int(np.argmax(item == number)), item_column),
        assigned=None
        if hints.assigned is None
        else _assigned(body, sheet.column(hints.assigned, "--assigned"), owners, owner),
    )


def _assigned(body: Table, column: int, owners: list[str], owner: Array) -> Pairs:
    partners, stated = body.distinct(body.cells[:, column])
    rows, partner, row_of = np.flatnonzero(stated >= 0), filled(len(owners), -1), filled(len(owners), 0)
    partner[owner[rows]], row_of[owner[rows]] = stated[rows], rows
    for row in rows[partner[owner[rows]] != stated[rows]][:1]:
        raise InputError(f"{body.where(row, column)}: {quoted(owners[owner[row]])} has another partner in a later row.")
    return Pairs(owners, partners, np.arange(len(owners)), partner, lambda agent: body.where(row_of[agent], column))
