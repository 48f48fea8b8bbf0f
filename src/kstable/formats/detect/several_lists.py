"""For long rows: the round that settles whether an agent's rows are one list, or several of which one counts."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from kstable.formats.cells.table import Table
from kstable.formats.detect import hints
from kstable.formats.detect.clues import Clues
from kstable.formats.detect.contest import Decision, Entry, Option, Topic
from kstable.formats.detect.hints import Hint
from kstable.formats.detect.profile import MOSTLY, Column, determines, distinct_rows, number_in, rank_runs
from kstable.formats.detect.roles import stated_roles
from kstable.formats.detect.signs import Sign
from kstable.formats.layouts.long import agents_of
from kstable.formats.layouts.reading import Reading
from kstable.formats.layouts.several_lists import SeveralLists, could_open, first_rows, latest_lists, several_lists
from kstable.graph.arrays import Array
from kstable.market.errors import InputError, quoted

_MOST_ROUNDS = 6  # A column with more words than this is a part of the name that it was joined to.
_SHORTEST_MEAN_LIST = 1.5  # Rows. A column that parts the rows more finely says something about each row.


class _Split(NamedTuple):
    reading: Reading
    column: Column | None  # It tells the lists apart. Without one, the ranks start again.
    several: list[SeveralLists]
    agents: int


def decide_several_lists(best: Entry, reading: Reading, verdict: Decision) -> Reading:
    """Only dated answers are certain to replace each other. Otherwise all rows count, as an assumption."""
    if reading.keep == "all" or not best.works or (split := _first_split(best, reading)) is None:
        return reading
    clues, parted = best.clues, split.reading
    has_same_roles = (parted.id, parted.object) == (reading.id, reading.object)
    if reading.keep or (has_same_roles and _are_dated_answers(clues, split)):
        return parted
    merged = replace(parted, keep="all", lists_by=None, time=None)
    ways = [replace(reading, keep="all"), replace(parted, keep="last"), replace(parted, keep="first"), merged]
    if split.column and clues.id is None and not split.column.holds_times:
        ways.append(replace(merged, id=tuple(sorted((*parted.id, split.column.index)))))
    own = split.several[0]
    rows, entries = clues.body.rows(own.rows), list[Entry]()
    for way in dict.fromkeys(ways):
        entries.append(entry := Entry(clues, way, [(Sign.USUAL, not entries)], rows))
        entry.option = _option(entry, parted, has_same_roles)
    name = quoted(" ".join(rows.cell(0, column) for column in parted.id))
    lists = f"a list for each {clues.sheet.title(split.column.index)}" if split.column else "more than one list"
    text = f"{clues.name}: {name} seems to have {lists}; the second begins in {clues.body.row_name(own.openers[1])}."
    return verdict.decide(entries, Topic(lambda best, rival: text)).reading


def _option(entry: Entry, parted: Reading, has_same_roles: bool) -> Option:
    way, title = entry.reading, entry.clues.sheet.title
    if way.id != parted.id:
        meaning = f"each {title(*way.id)} is an agent"
    elif way.object != parted.object:
        meaning = f"each {title(*way.object)} is an object"
    else:
        meaning = "all their rows are one list" if way.keep == "all" else f"only their {way.keep} list counts"
    roles = {} if has_same_roles and way.id == parted.id else stated_roles(entry)
    return meaning, {**roles, "keep": way.keep}


def _first_split(best: Entry, reading: Reading) -> _Split | None:
    whole = cache(partial(agents_of, best.clues.sheet))  # Most ways name the agents alike.
    for way, column in _ways_to_part(best.clues, reading):
        try:
            if not _parts_into_lists(best.clues, best.rows, way):
                continue
            agents = whole(replace(way, lists_by=None))
        except InputError:  # Reading the whole table will name the cause.
            return None
        several = several_lists(agents.body, agents.owner, way)
        if way.order != "ranks" and way.time is None:
            several = [own for own in several if _lists_an_object_again(agents.body, own, way)]
        if several:
            return _Split(way, column, several, len(agents.names))
    return None


def _ways_to_part(clues: Clues, reading: Reading) -> Iterator[tuple[Reading, Column | None]]:
    """By an unused column, even if it is ignored; by one that was taken for a name; or by the ranks alone."""
    unused = [c for c in clues.columns if c.cells and c.index not in (*reading.used, *clues.facts)]
    for column in sorted(unused, key=lambda column: not column.holds_times):
        yield replace(reading, lists_by=column.index, time=column.index if column.holds_times else None), column
    for column in clues.at(reading.id) if len(reading.id) > 1 and clues.id is None else ():
        if _could_be_round(column):
            yield replace(reading, id=tuple(set(reading.id) - {column.index}), lists_by=column.index), column
    agent = clues.columns[reading.id[0]]
    if clues.id is None and (hints.says(agent.heading, Hint.RESPONSE) or not hints.names_people(agent.heading)):
        for person in (c for c in unused if len(reading.id) == 1 and hints.names_people(c.heading)):
            yield replace(reading, id=(person.index,), lists_by=agent.index), agent
    if reading.order == "ranks":
        for column in clues.at(reading.object) if len(reading.object) > 1 and clues.object is None else ():
            if _could_be_round(column):
                rest = tuple(set(reading.object) - {column.index})
                yield replace(reading, object=rest, lists_by=column.index), column
        yield replace(reading, lists_by=reading.value), None


def _could_be_round(column: Column) -> bool:
    is_name = hints.names_people(column.heading) or hints.says(column.heading, Hint.HALF_NAME, Hint.FOREIGN_HALF_NAME)
    return column.distinct <= _MOST_ROUNDS and not is_name


def _parts_into_lists(clues: Clues, sample: Table, way: Reading) -> bool:
    """Whether the parts of some agents' rows look like whole lists."""
    body, _, names, owner, _ = agents_of(replace(clues.sheet, body=sample), way)
    part = first_rows(body, owner, could_open(body, way), way)
    parts = distinct_rows(part)
    if body.height < _SHORTEST_MEAN_LIST * parts:
        return False
    is_later = part != np.unique(owner, return_index=True)[1][owner]
    marks = is_later if way.lists_by == way.value else body.cells[:, way.lists_by]
    if MOSTLY * parts > len(names) + 1 and determines(_objects(body, way), marks):
        return False  # Each kind of object is ranked by itself, as the workshops of each period are.
    if way.order != "ranks":
        return True
    ranks = clues.numbers(sample.cells[:, way.value])
    return max(rank_runs(part, ranks + shift, with_ties=way.time is not None) for shift in (0, 1)) >= MOSTLY


def _objects(body: Table, way: Reading) -> Array:
    joined, (column,) = body.joined([way.object])
    return joined.cells[:, column]


def _lists_an_object_again(body: Table, own: SeveralLists, way: Reading) -> bool:
    objects = _objects(body.rows(own.rows), way)
    return distinct_rows(objects, own.first_row) == len(objects) > distinct_rows(objects)


def _are_dated_answers(clues: Clues, split: _Split) -> bool:
    """A few people sent whole rankings at different moments. A day alone may be what a list is for."""
    way, body = split.reading, clues.body
    if way.order != "ranks" or way.time is None or len(split.several) > max(1, (1 - MOSTLY) * split.agents):
        return False
    rows = np.concatenate([own.rows for own in split.several])
    part = np.concatenate([own.first_row for own in split.several])
    ranks = clues.numbers(body.cells[rows, way.value])
    are_whole = rank_runs(part, ranks, with_ties=True) == 1 and np.unique(part, return_counts=True)[1].min() > 1
    has_clock = any(":" in cell or (number_in(cell) or 0) % 1 for cell in clues.columns[way.time].cells)  # Or in days.
    return bool(are_whole and has_clock and latest_lists(body, split.several, way.time))
