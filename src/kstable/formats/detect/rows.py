"""For layouts with a row for each agent: which column names the agents, and which rows count."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kstable.formats.cells.spelling import folded, without_float_marks
from kstable.formats.cells.table import Table
from kstable.formats.cells.timestamps import readings
from kstable.formats.detect import headings
from kstable.formats.detect.sheet import Sheet
from kstable.formats.layouts.rankings import Hints, Pairs, Rankings
from kstable.graph.arrays import Array, bucket
from kstable.market.errors import InputError, counted, quoted, some
from kstable.market.lists import Lists


class AgentRows(NamedTuple):
    sheet: Sheet
    body: Table  # One row for each agent.
    names: list[str]
    id_column: int | None
    assigned: Pairs | None

    def listing(self, layout: str, items: list[str], lists: Lists, column: Callable[[int, int], int]) -> Rankings:
        """Lists whose items the cells mention. `column` tells where a row holds a place in its list."""

        def where_item(item: int) -> str:
            entry = int(np.argmax(lists.item == item))
            row = int(lists.owners()[entry])
            return self.body.where(row, column(row, entry - int(lists.start[row])))

        return Rankings(
            self.body.name, layout, self.names, items, lists, self.body.where, where_item, assigned=self.assigned
        )


def free_columns(sheet: Sheet, hints: Hints) -> list[int]:
    """The columns that no flag has claimed."""
    flags = [(hints.id, "--id"), (hints.assigned, "--assigned"), *((name, "--ignore") for name in hints.ignore)]
    claimed = {sheet.column(name, flag) for name, flag in flags if name is not None}
    return [
        column
        for column, heading in enumerate(sheet.heading)
        if column not in claimed and (heading or sheet.body.cells[:, column].any())
    ]


def list_columns(sheet: Sheet, hints: Hints) -> list[int]:
    """The free columns that could hold lists, when no heading says which do."""
    free = [column for column in free_columns(sheet, hints) if not headings.is_time(sheet.heading[column])]
    rest = [column for column in free if not headings.names_agents(sheet.heading[column])]
    untitled = [column for column in free if not sheet.heading[column]]
    if hints.id is None and len(untitled) == 1 and not sheet.numeric[untitled[0]] and sheet.numeric[free[0]]:
        return [column for column in rest if column not in untitled]  # A grid whose blank corner is not the first.
    if hints.id is None and free and (len(rest) == len(free) or not sheet.heading[free[0]]):
        return [column for column in rest if column != free[0]]
    return rest


def agent_rows(sheet: Sheet, hints: Hints, used: list[int]) -> AgentRows:
    others = [column for column in free_columns(sheet, hints) if column not in used]
    body, id_column = sheet.body, _id_column(sheet, hints, others)
    kept = used if hints.assigned is None else [*used, sheet.column(hints.assigned, "--assigned")]
    if id_column is None:
        hints.notes.append(f"{body.name} has no column of names, so its rows are agents 1, 2 and so on.")
        names = [str(number + 1) for number in range(body.height)]
    else:
        body = _named_rows(sheet, id_column, kept)
        if np.bincount(body.cells[:, id_column], minlength=1).max() > 1:
            body = body.rows(_latest_rows(Sheet(body, sheet.heading), hints, id_column, used))
        names = without_float_marks(body.text(body.cells[:, id_column]))
    note_left_out(sheet, [column for column in others if column != id_column], hints.notes)
    assigned = None
    if hints.assigned is not None:
        partners, partner = body.distinct(body.cells[:, kept[-1]])
        assigned = Pairs(names, partners, np.arange(len(names)), partner, lambda row: body.where(row, kept[-1]))
    return AgentRows(sheet, body, names, id_column, assigned)


def note_left_out(sheet: Sheet, columns: list[int], notes: list[str]) -> None:
    titles = [sheet.heading[column] or sheet.body.column_name(column) for column in columns]
    if titles:
        notes.append(f"{sheet.body.name}: {counted(len(titles), 'column')} not used: {some(titles, 8)}.")


def _id_column(sheet: Sheet, hints: Hints, others: list[int]) -> int | None:
    if hints.id is not None:
        return sheet.column(hints.id, "--id")
    heading, samples = sheet.heading, sheet.samples
    options = [c for c in others if samples[c] and not (headings.is_time(heading[c]) or headings.is_remark(heading[c]))]
    if len(options) == 1 and (headings.names_agents(heading[options[0]]) or options[0] == others[0]):
        return options[0]
    is_microsoft_form = "completion time" in map(headings.plain, heading)
    most = max((len(samples[column]) for column in options), default=0)

    def merit(column: int) -> tuple[int, bool, int]:
        title, sample = heading[column], samples[column]
        named = int(np.count_nonzero(hints.owners.find(list(set(sample))) >= 0)) if hints.owners else 0
        tests = (headings.is_key, headings.is_person, headings.is_email, headings.is_part_of_name)
        weight = next((len(tests) - place for place, test in enumerate(tests) if test(title)), 0)
        if is_microsoft_form and title.casefold() == "id":  # It numbers the responses, not the people.
            weight = -1
        return named, 2 * len(set(sample)) > most and not headings.is_detail(title), weight

    best = max(options, key=merit, default=None)
    if best is not None and not any(merit(best)[::2]) and len(set(samples[best])) < len(samples[best]):
        choices = some([heading[column] or sheet.body.column_name(column) for column in options])
        raise InputError(
            f"{sheet.body.name}: it is unclear which column names the agents. Set --id to one of {choices}."
        )
    return best


def _named_rows(sheet: Sheet, id_column: int, used: list[int]) -> Table:
    body = sheet.body
    nameless = body.cells[:, id_column] == 0
    for row in np.flatnonzero(nameless)[body.cells[nameless][:, used].any(axis=1)][:1]:
        raise InputError(f"{body.where(row)}: there are choices, but no name in {sheet.title(id_column)}.")
    return body.rows(~nameless) if nameless.any() else body


def _latest_rows(sheet: Sheet, hints: Hints, id_column: int, used: list[int]) -> Array:
    """One row for each name, at the place of its first row."""
    body = sheet.body
    start, rows = bucket(body.cells[:, id_column], len(body.words))
    chosen = np.full(body.height, -1)
    first = rows[start[:-1][np.diff(start) > 0]]
    chosen[first] = first
    stamps = [
        column for column, heading in enumerate(sheet.heading) if headings.is_time(heading) and sheet.samples[column]
    ]
    stamps.sort(key=lambda column: "start" in sheet.heading[column].casefold())
    dated = np.flatnonzero(body.cells[:, stamps[0]]) if stamps else np.arange(0)
    ways = (
        [dict(zip(dated.tolist(), way, strict=True)) for way in readings(body.text(body.cells[dated, stamps[0]]))]
        if stamps
        else []
    )
    for code in np.flatnonzero(np.diff(start) > 1):
        same = rows[start[code] : start[code + 1]].tolist()
        place = f"{body.where(same[0])} and {body.row_name(same[1])}: both are for {quoted(body.words[code])}"
        if hints.id is None:
            _refuse_namesakes(sheet, id_column, same, place)
        latest = same
        if ways and all(row in ways[0] for row in same):
            latest = [row for way in ways for row in same if way[row] == max(way[other] for other in same)]
        if len({body.cells[row, used].tobytes() for row in latest}) > 1:
            why = "their timestamps do not show which is later" if stamps else "there is no timestamp to choose by"
            raise InputError(f"{place}, but they differ, and {why}. Remove one, or set --id if they are two agents.")
        chosen[same[0]] = latest[-1]
    extra, rule = (
        body.height - len(first),
        "the later timestamp counted" if ways else "they were equal, and counted once",
    )
    hints.notes.append(
        f"{body.name}: {counted(extra, 'row')} repeated an agent, such as {quoted(body.words[code])}; {rule}."
    )
    return chosen[chosen >= 0]


def _refuse_namesakes(sheet: Sheet, id_column: int, rows: list[int], place: str) -> None:
    if headings.is_key(sheet.heading[id_column]) or headings.is_email(sheet.heading[id_column]):
        return
    for column, heading in enumerate(sheet.heading):
        marks_people = headings.names_agents(heading) and heading.casefold() != "id"
        if marks_people and len(set(folded(sheet.body.text(sheet.body.cells[rows, column]))) - {""}) > 1:
            raise InputError(
                f"{place}, but they differ in {sheet.title(column)}, so they may be two people. "
                "Set --id to the column that tells people apart."
            )
