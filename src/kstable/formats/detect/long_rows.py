"""Proposals with a row for each pair of agent and object."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from kstable.formats.detect import hints
from kstable.formats.detect.clues import Clues, singly
from kstable.formats.detect.contest import Entry
from kstable.formats.detect.hints import Hint
from kstable.formats.detect.profile import MOSTLY, Column, determines, distinct_rows, spread
from kstable.formats.detect.refusals import MOST_SCALE_WORDS
from kstable.formats.detect.signs import PLAUSIBLE, Sign, Signs, ramp
from kstable.formats.detect.values import Measured, ways_to_measure
from kstable.formats.layouts.reading import Columns, Reading
from kstable.formats.layouts.sheet import filled_down
from kstable.graph.arrays import Array
from kstable.market.errors import InputError

_MOST_COLUMNS = 40
_FIRST_COLUMNS = 4  # A later column names the agents only if its heading or another file says so.
_SAMPLED_AGENTS, _SAMPLED_ROWS = 60, 600
_MOST_APPLIED = 14
_TELLING_ROWS = 10


class _Agents:
    """All the rows of some agents, if these columns name them."""

    def __init__(self, clues: Clues, columns: Columns) -> None:
        self.columns = columns
        body, (column,) = clues.body.joined([columns])
        codes = body.cells[:, column]
        self.fill_down = _stands_once(codes) if clues.stated.fill_down is None else clues.stated.fill_down
        codes = filled_down(codes) if self.fill_down else codes
        is_chosen = np.zeros(len(body.words), np.bool_)
        is_chosen[codes[spread(len(codes), _SAMPLED_AGENTS)]] = True
        rows = np.flatnonzero(is_chosen[codes])
        _, owner, counts = np.unique(codes[rows], return_inverse=True, return_counts=True)
        is_kept = np.cumsum(counts) <= max(_SAMPLED_ROWS, counts[0])
        rows, self.owner, counts = rows[is_kept[owner]], owner[is_kept[owner]], counts[is_kept]
        self.rows, self.count = clues.body.rows(rows), len(counts) * len(codes) / len(rows)
        self.recur = float(counts[counts > 1].sum() / len(rows))
        neighbours = np.count_nonzero((np.diff(rows) == 1) & (np.diff(self.owner) == 0))
        self.grouped = neighbours / max(len(rows) - len(counts), 1)
        self.varies = cache(lambda column: not determines(self.owner, self.cells(column)))
        self.lists_once = cache(lambda item: distinct_rows(self.owner, *map(self.cells, item)) / len(rows))

    def cells(self, column: int) -> Array:
        return self.rows.cells[:, column]

    def is_fact(self, column: Column, of: Columns) -> bool:
        """Whether it numbers the rows, or follows from the agent or from one of these columns alone."""
        cells = self.cells(column.index)
        follows = any(determines(self.cells(other), cells) for other in of)
        return follows or not self.varies(column.index) or column.counts_rows


def _stands_once(codes: Array) -> bool:
    """Cells that were merged down leave each name in its first row alone."""
    named = np.count_nonzero(codes)
    return bool(codes[0] and 3 * named <= 2 * len(codes) and named > 1 and np.bincount(codes)[1:].max() == 1)


def proposals(clues: Clues) -> list[Entry]:
    is_stated = clues.stated.layout == "long" or clues.object is not None or clues.value is not None
    if clues.id == () and is_stated:
        raise InputError(f"{clues.name}: long rows need a column of names, so --id none does not fit them.")
    free, given = _free(clues), sum(role is not None for role in (clues.id, clues.object, clues.value))
    is_bare = len(free) + given <= 3
    if not is_stated and not _could_be_long(clues, free, is_bare):
        return []
    entries = [
        entry
        for agents in _agents(clues, free)
        if agents.recur or is_stated or is_bare
        for item in ([clues.object] if clues.object else _objects(agents, free))
        for entry in _entries(clues, agents, item, free)
    ]
    # Only those are applied that could still come close, by the signs that the lists will give.
    entries.sort(key=lambda entry: -entry.score)
    to_gain = [Sign.RECURRING, *([Sign.OBJECTS_KNOWN, Sign.AGENTS_KNOWN] if clues.context.known else [])]
    reach = PLAUSIBLE + sum(sign.weight for sign in to_gain)
    return [entry for entry in entries[:_MOST_APPLIED] if entry.score > entries[0].score - reach]


def _free(clues: Clues) -> list[Column]:
    """Objects may be times, such as slots. Stamps differ from row to row."""
    free = [column for column in clues.free if column.cells and not hints.says(column.heading, Hint.REMARK)]
    stamps = [c for c in free if c.holds_times and c.index not in clues.open]
    return [column for column in free if column not in stamps] if len(free) > 2 else free


def _could_be_long(clues: Clues, free: list[Column], is_bare: bool) -> bool:
    if clues.stated.layout not in (None, "ranks", "scores") or clues.listed or clues.id == ():
        return False
    labels = sum(hints.is_choice_label(column.heading) for column in free)
    if labels > (not is_bare) or len(free) > _MOST_COLUMNS or (clues.body.spaced and not is_bare):
        return False
    namer = clues.namer(())
    is_serial = namer is not None and (namer.counts_rows or (namer.numeric and namer.heading.casefold() == "id"))
    numbers_rows = is_serial and clues.body.height >= _TELLING_ROWS  # As a database numbers its rows.
    has_row_each = namer is not None and namer.uniqueness == 1 and not numbers_rows
    return not has_row_each or (is_bare and any(map(_says_value, free)))


def _says_value(column: Column) -> bool:
    is_said = hints.says(column.heading, Hint.CHOICE, Hint.SCORE, Hint.RANK, Hint.COST)
    return is_said and column.numeric and _could_be_value(column) and not hints.is_choice_label(column.heading)


def _could_be_value(column: Column) -> bool:
    is_name = hints.names_people(column.heading) or hints.names_things(column.heading)
    return not is_name and (column.numeric or len(column.vocabulary) <= MOST_SCALE_WORDS)


def _agents(clues: Clues, free: list[Column]) -> Iterator[_Agents]:
    if clues.id:
        yield _Agents(clues, clues.id)
        return
    for place, column in enumerate(free):
        is_said = hints.names_people(column.heading) or (clues.context.market and hints.names_things(column.heading))
        is_known = clues.context.owners.share(column.cells) > MOSTLY
        if is_said or is_known or (place < _FIRST_COLUMNS and not _says_value(column)):
            yield _Agents(clues, (column.index,))
    for one, other in pairwise(free[:_FIRST_COLUMNS] if len(free) > 3 else ()):  # A name may take two columns.
        if not (one.numeric or other.numeric) and distinct_rows(one.codes, other.codes) > distinct_rows(one.codes):
            yield _Agents(clues, (one.index, other.index))


def _objects(agents: _Agents, free: list[Column]) -> list[Columns]:
    """An agent lists each once. An object may take two columns, as a school and a programme do."""
    rest = [column.index for column in free if column.index not in agents.columns]
    if len(rest) <= 2:
        return list(singly(rest))
    varying = [column for column in rest if agents.varies(column) or not agents.recur]
    pairs = [
        pair for pair in pairwise(varying) if agents.lists_once(pair) == 1 > max(map(agents.lists_once, singly(pair)))
    ]
    # Where each round has its own rows, an object recurs in one agent's.
    said = {column.index for column in free if hints.names_things(column.heading)}
    return [*(item for item in singly(varying) if item[0] in said or agents.lists_once(item) >= MOSTLY), *pairs]


def _entries(clues: Clues, agents: _Agents, item: Columns, free: list[Column]) -> Iterator[Entry]:
    stated, reading = clues.stated, Reading("long", id=agents.columns, object=item, fill_down=agents.fill_down)
    rest = [column for column in free if column.index not in (*agents.columns, *item)]
    values = [
        column
        for column in rest
        if (_could_be_value(column) or stated.scale)
        and (len(rest) == 1 or agents.varies(column.index) or _says_value(column) or len(column.vocabulary) <= 2)
    ]
    values = [column for column in values if agents.recur or column.numeric or stated.parts]
    for value in values if clues.value is None else [clues.columns[clues.value]]:
        rows = np.flatnonzero(codes := agents.cells(value.index))
        measured = Measured(clues, agents.owner[rows], codes[rows], clues.columns[item[0]].distinct, value.heading)
        runs = measured.runs * ramp(agents.recur, 0, MOSTLY) * ramp(len(rows), 0, _TELLING_ROWS / 2)
        signs = [*_signs(clues, agents, item, value, rest), *_value_signs(clues, agents, item, value)]
        for way, more in ways_to_measure(replace(reading, value=value.index), measured):
            yield Entry(clues, way, [*signs, *more, (Sign.RANK_RUNS, runs)], agents.rows)
    is_plain = stated.layout in ("long", "ticks") or (stated.layout is None and (agents.recur or clues.object))
    if is_plain and clues.value is None and not stated.scale:
        signs = [*_signs(clues, agents, item, None, rest), (Sign.NO_VALUE, 1)]
        for tied in {"long": [False], "ticks": [True]}.get(stated.layout or "", [False, True]):
            yield Entry(clues, replace(reading, tied=tied), [*signs, (Sign.USUAL, -tied)], agents.rows)


def _signs(clues: Clues, agents: _Agents, item: Columns, value: Column | None, rest: list[Column]) -> Signs:
    agent, thing = clues.columns[agents.columns[0]], clues.columns[item[0]]
    person, place = (agent, thing) if clues.context.market is None else (thing, agent)
    telling, last = ramp(agents.rows.height, 3, _TELLING_ROWS), thing if value is None else value
    yield Sign.AGENTS_RECUR, ramp(agents.recur, 0.2, MOSTLY) - (agents.recur < 0.4) * telling
    yield Sign.ROWS_GROUPED, agents.grouped * agents.recur
    is_place = hints.names_things(place.heading) or hints.is_placed(place.heading)
    is_place |= hints.says(place.heading, Hint.CHOICE) and not _says_value(place)
    yield Sign.ROLE_HEADING, hints.names_people(person.heading) + is_place
    yield Sign.OWN_HEADINGS, clues.is_own_file and (agents.columns, item, last.index) == ((0,), (1,), 2)
    yield Sign.ROLE_HEADING, -hints.is_detail(person.heading) - hints.is_detail(place.heading)
    is_first = all(agent.index < column.index for column in (thing, *rest))
    yield Sign.USUAL_ORDER, (agent.index < thing.index) + is_first + (last.index >= thing.index)
    yield Sign.EARLIER, -(agent.index + thing.index + last.index) / clues.body.width
    yield Sign.FEW_AGENTS, telling * (clues.context.market is None and agents.count < thing.distinct)
    yield Sign.JOINED, (len(agents.columns) + len(item) - 2) / 2
    yield Sign.REPEATS, ramp(1 - agents.lists_once(item), 0, 0.25) * MOSTLY
    others = [column for column in rest if column is not value]
    unexplained = [column for column in others if not agents.is_fact(column, (thing.index, last.index))]
    yield Sign.EXPLAINED, 1 - (len(unexplained) if agents.recur else len(others)) / (len(rest) + 2)
    alike = any(c.overlap((last if c.numeric else thing).vocabulary) >= MOSTLY for c in unexplained)
    yield Sign.LOOKALIKE, alike or (value is None and any(map(_could_be_value, unexplained)))


def _value_signs(clues: Clues, agents: _Agents, item: Columns, value: Column) -> Signs:
    yield Sign.ASKS_FOR_PREFERENCES, _says_value(value)
    # An object in one row determines anything. And institutions may well rank everyone by one exam.
    could_tell = clues.context.market is None and distinct_rows(*map(agents.cells, item)) < agents.rows.height
    is_fact = agents.recur and len(value.vocabulary) > 1 and agents.is_fact(value, item if could_tell else ())
    yield Sign.VALUE_IS_A_FACT, bool(is_fact) * ramp(agents.rows.height, 3, _TELLING_ROWS)
