"""Whether the table has a row for each pair of agent and object, and which columns hold what."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from kstable.formats.cells.table import Table
from kstable.formats.cells.values import value_of
from kstable.formats.detect import headings, scales
from kstable.formats.detect.cell import ranks_numbers
from kstable.formats.detect.clues import Clues, Guess, Option, singly
from kstable.formats.detect.order import MOST_SCALE_WORDS, with_order
from kstable.formats.detect.series import numbered_series
from kstable.formats.detect.survey import determines, distinct_rows, spread
from kstable.formats.layouts.measures import Entries, ascending
from kstable.formats.layouts.reading import Columns, Reading
from kstable.formats.layouts.sheet import filled_down
from kstable.graph.arrays import Array, indices
from kstable.market.errors import InputError

_MOST_COLUMNS = 40
_SAMPLED_AGENTS, _SAMPLED_ROWS = 400, 20_000
_RANKS = 0.8
_ONCE = 0.8  # Of the rows, that are the only one for their pair. People repeat a choice now and then.
_TELLING_ROWS = 10  # From so many on, it is no chance that no pair stands twice.


class _Agents:
    """All the rows of some agents, if these columns name them."""

    def __init__(self, clues: Clues, columns: Columns) -> None:
        self.clues, self.columns = clues, columns
        body, (column,) = clues.body.joined([columns])
        codes = body.cells[:, column]
        self.fill_down = bool(clues.stated.fill_down) if clues.stated.fill_down is not None else _stands_once(codes)
        codes = filled_down(codes) if self.fill_down else codes
        chosen = np.zeros(len(body.words), np.bool_)
        chosen[codes[spread(len(codes), _SAMPLED_AGENTS)]] = True
        rows = np.flatnonzero(chosen[codes])
        if len(rows) > _SAMPLED_ROWS:
            names, counts = np.unique(codes[rows], return_counts=True)
            chosen[names[1:][np.cumsum(counts)[1:] > _SAMPLED_ROWS]] = False
            rows = rows[chosen[codes[rows]]]
        self.rows: Table = body.rows(rows)
        self.names, self.owner = body.distinct(codes[rows])
        self.owner = np.maximum(self.owner, 0)
        self.repeat = len(self.names) < np.count_nonzero(codes[rows])
        self._runs: dict[int, float] = {}

    def cells(self, column: int) -> Array:
        return self.rows.cells[:, column]

    def varies(self, column: int) -> bool:
        return not determines(self.owner, self.cells(column))

    def lists_once(self, columns: Columns) -> bool:
        return self.share_listed_once(columns) == 1

    def share_listed_once(self, columns: Columns) -> float:
        return distinct_rows(self.owner, *map(self.cells, columns)) / self.rows.height

    def entries(self, column: int) -> Entries:
        rows = np.flatnonzero(self.cells(column))
        owner, codes = self.owner[rows], self.cells(column)[rows]
        return Entries(
            max(len(self.names), 1), owner, indices(rows), codes, lambda at: self.rows.where(rows[at], column)
        )

    def ranks(self, column: int) -> bool:
        """Whether most agents' numbers in this column run 1, 2, 3 and so on."""
        if column not in self._runs:
            self._runs[column] = self._share_of_runs(column) if self.clues.numeric[column] and self.repeat else 0
        return self._runs[column] >= _RANKS

    def _share_of_runs(self, column: int) -> float:
        entries = self.entries(column)
        words, word = self.rows.distinct(entries.code)
        value = np.array([value_of(text) or None for text in words], np.float64)
        lists, word = ascending(entries, word, value)
        broken = np.bincount(lists.owners()[value[word] != lists.positions() + 1], minlength=lists.size) > 0
        return 1 - float(broken[lists.lengths > 0].mean()) if (lists.lengths > 1).any() else 0


def _stands_once(codes: Array) -> bool:
    """Cells that were merged down leave each name in its first row alone."""
    named = np.count_nonzero(codes)
    return bool(codes[0] and 3 * named <= 2 * len(codes) and named > 1 and len(np.unique(codes[codes > 0])) == named)


@dataclass(frozen=True)
class _Roles:
    agents: _Agents
    object: Columns
    value: int | None

    @cached_property
    def merit(self) -> tuple[float, ...]:
        """The surest signs come first."""
        agents, clues, value = self.agents, self.agents.clues, self.value
        context, agent, item = clues.context, agents.columns[0], self.object[0]
        objects, (column,) = agents.rows.rows(slice(_SAMPLED_AGENTS)).joined([self.object])
        words = ((context.owners, agents.names), (context.items, objects.distinct(objects.cells[:, column])[0]))
        person, thing = (clues.heading[c] for c in ((agent, item) if context.market is None else (item, agent)))
        names_thing = headings.is_thing(thing) or headings.is_partner(thing) or headings.says_choice(thing)
        return (
            agents.share_listed_once(self.object) >= (_ONCE if len(_free(clues)) + len(_given(clues)) <= 3 else 1),
            value is not None and (_says_value(clues, value) or _holds_ratings(clues, value)),
            round(sum(known.share(names) for known, names in words if known), 1),
            headings.names_agents(person) + names_thing,
            value is not None and agents.ranks(value),
            value is not None and agents.varies(value) and self._value_is_own,
            -len(agents.columns) - len(self.object),
        )

    @property
    def _value_is_own(self) -> bool:
        """A value that is the same wherever an object stands is a fact about that object."""
        cells = self.agents.cells
        if self.value is None or self.agents.rows.height < _TELLING_ROWS:
            return True
        return not determines(cells(self.object[0]), cells(self.value))

    @cached_property
    def plausibility(self) -> tuple[float, ...]:
        """What is usual, where there is no sign."""
        agents, clues, value = self.agents, self.agents.clues, self.value
        is_own = value is None or not determines(agents.cells(value), agents.cells(self.object[0]))
        return (value is not None and clues.numeric[value], is_own, -agents.columns[0], -self.object[0], -(value or 0))

    def option(self) -> Option:
        clues = self.agents.clues
        names, title = clues.references.names, clues.sheet.title
        stated: dict[str, object] = {"id": names(self.agents.columns)} if clues.id is None else {}
        stated |= {"object": names(self.object)} if clues.object is None else {}
        stated |= {"layout": "long"} if self.value is None else {"value": clues.references.name(self.value)}
        by = "in the order of the rows" if self.value is None else f"by {title(self.value)}"
        return f"{title(*self.agents.columns)} ranks {title(*self.object)} {by}", stated


def find(clues: Clues) -> Guess | None:
    stated = clues.stated
    is_stated = stated.layout == "long" or clues.object is not None or clues.value is not None
    if clues.id == () and is_stated:
        raise InputError(f"{clues.name}: long rows need a column of names, so --id none does not fit them.")
    if not is_stated and (
        clues.columns is not None or clues.id == () or clues.body.spaced or len(clues.free) > _MOST_COLUMNS
    ):
        return None
    if not is_stated and any(len(series) > 1 for series in numbered_series(clues)):
        return None
    options = [roles for roles in _all_roles(clues, is_stated) if is_stated or _is_evident(clues, roles)]
    if not options:
        return None
    options.sort(key=lambda roles: (roles.merit, roles.plausibility), reverse=True)
    best = options[0]
    _question_rivals(clues, best, options[1:])
    reading = Reading(
        "long", id=best.agents.columns, object=best.object, value=best.value, fill_down=best.agents.fill_down
    )
    if best.value is None:
        return Guess(replace(reading, unacceptable=stated.unacceptable or ()))
    entries, items = best.agents.entries(best.value), clues.distinct(best.object[0])
    return Guess(with_order(clues, reading, entries, items, clues.heading[best.value]))


def _given(clues: Clues) -> list[object]:
    return [role for role in (clues.id, clues.object, clues.value) if role is not None]


def _free(clues: Clues) -> list[int]:
    """Objects may be times, such as slots. Stamps differ from row to row."""
    filled = [c for c in clues.free if clues.samples[c] and not headings.is_remark(clues.heading[c])]
    times = [c for c in filled if clues.holds_times(c)]
    untimed = [column for column in filled if column not in times]
    if len(untimed) + len(_given(clues)) >= 3:
        return untimed
    return [c for c in filled if c not in times or not (headings.is_time(clues.heading[c]) or clues.is_unique(c))]


def _says_value(clues: Clues, column: int) -> bool:
    heading = clues.heading[column]
    says = headings.says_choice(heading) or headings.says_score(heading) or headings.says_rank(heading)
    return clues.numeric[column] and (says or headings.says_cost(heading)) and _could_be_value(clues, column)


def _holds_ratings(clues: Clues, column: int) -> bool:
    """Ticks, or words that people rate with."""
    words = set(clues.samples[column])
    if stated := clues.stated.scale:
        return 2 * len(words & {word for tier in stated for word in tier}) >= len(words)
    return len(words) <= MOST_SCALE_WORDS and all(scales.is_rating(word) or scales.is_tick(word) for word in words)


def _could_be_value(clues: Clues, column: int) -> bool:
    heading = clues.heading[column]
    if headings.names_agents(heading) or headings.is_thing(heading):
        return False
    return (
        clues.numeric[column]
        or len(set(clues.words[column])) <= min(MOST_SCALE_WORDS, len(clues.words[column]) // 2)
        or bool(clues.stated.scale)
    )


def _all_roles(clues: Clues, is_stated: bool) -> list[_Roles]:
    free = _free(clues)
    if len(free) + len(_given(clues)) < (2 if is_stated else 3):
        return []
    is_said = is_stated or any(_says_value(clues, column) for column in free)
    if not is_said and any(
        clues.is_unique(c) and not (clues.numeric[c] and c != free[0]) and not clues.counts_rows(c)
        for c in clues.id or free[:1]
    ):
        return []
    singles = [clues.id] if clues.id else singly(c for c in free if not clues.holds_times(c) or clues.context.market)
    found = [roles for columns in singles for roles in _roles(clues, _Agents(clues, columns), free, is_stated)]
    if len(free) + len(_given(clues)) > 3 and clues.id is None:  # A name may take two columns.
        halves = [pair for pair in pairwise(free) if not any(clues.numeric[c] or clues.is_unique(c) for c in pair)]
        found += [roles for columns in halves for roles in _roles(clues, _Agents(clues, columns), free, is_stated)]
    return found


def _roles(clues: Clues, agents: _Agents, free: list[int], is_stated: bool) -> Iterator[_Roles]:
    rest = [column for column in free if column not in agents.columns]
    if len(rest) + len(_given(clues)) - (clues.id is not None) > 2 and agents.repeat:
        rest = [
            column
            for column in rest
            if agents.varies(column) or _says_value(clues, column) or _holds_ratings(clues, column)
        ]
    objects = [clues.object] if clues.object else list(singly(rest))
    if clues.object is None and len(rest) > 2:
        objects += [
            pair
            for pair in pairwise(rest)
            if not any(agents.lists_once((c,)) for c in pair) and agents.lists_once(pair)
        ]
    for columns in objects:
        values = (
            [clues.value]
            if clues.value is not None
            else [c for c in rest if c not in columns and _could_be_value(clues, c)]
        )
        for value in values:
            yield _Roles(agents, columns, value)
        if not values and is_stated:
            yield _Roles(agents, columns, None)


def _is_evident(clues: Clues, roles: _Roles) -> bool:
    """Whether these roles show long rows, where the user did not say so."""
    agents, item, value, free = roles.agents, roles.object[0], roles.value, _free(clues)
    assert value is not None
    if not agents.repeat and ranks_numbers(clues, value):
        return False
    is_bare, heading = len(free) + len(_given(clues)) == 3, clues.heading[item]
    numbers = [column for column in free if clues.numeric[column] and _could_be_value(clues, column)]
    if _says_value(clues, value) and is_bare and not (headings.says_list(heading) or headings.is_choice_label(heading)):
        return not any(headings.is_choice_label(clues.heading[column]) for column in agents.columns)
    if not agents.repeat:
        return False
    has_stamps = any(headings.is_time(title) for title in clues.heading)
    if not has_stamps and is_bare and numbers == [value]:
        return not agents.fill_down or agents.ranks(value)
    if (
        _says_value(clues, value)
        and not has_stamps
        and not any(clues.is_unique(c) and not clues.counts_rows(c) for c in free)
    ):
        return True
    if not agents.lists_once(roles.object) or clues.is_unique(item) or clues.body.height < _TELLING_ROWS:
        return False
    if agents.ranks(value):
        return True
    if _holds_ratings(clues, value) and not clues.shares(value):
        return True
    used = {*agents.columns, *roles.object}
    has_own_rows = any(clues.is_unique(c) and not clues.numeric[c] for c in free)
    has_pool = any(not used.issuperset(pool) for pool in clues.pools(free))
    varying = [column for column in numbers if column not in used and agents.varies(column)]
    return (
        not (has_own_rows or has_pool or agents.fill_down)
        and len(varying) < 3
        and 2 * clues.distinct(item) <= clues.body.height
    )


def _question_rivals(clues: Clues, best: _Roles, others: list[_Roles]) -> None:
    rivals = [roles for roles in others if _is_rival(clues, best, roles)]
    options = [roles.option() for roles in (best, *rivals[:7])]
    if not rivals:
        return
    used = {*best.agents.columns, *best.object}
    numbers = [c for c in _free(clues) if c not in used and clues.numeric[c]]
    if len(numbers) > 1 and not _given(clues) and best.agents.lists_once(best.object):
        names = {"id": clues.references.names(sorted(used)), **clues.just(numbers)}
        options.append((f"each row is one agent, named by {clues.sheet.title(*sorted(used))}", names))
    text = (
        f"{clues.name}: these are long rows, but it is unclear which columns hold the agent, the object and the value."
    )
    raise clues.ask(text, options, _free(clues))


def _is_rival(clues: Clues, best: _Roles, other: _Roles) -> bool:
    """Whether other roles are as well supported, and would give another market."""
    agents, cells = best.agents, best.agents.cells
    if other.agents is agents and other.object == best.object and other.value is not None and best.value is not None:
        if determines(cells(best.value), cells(other.value)) and agents.ranks(best.value):
            return False  # Points that follow from the rank.
        return other.merit >= best.merit or (agents.ranks(other.value) and not agents.ranks(best.value))
    if other.merit[:-1] < best.merit[:-1] or other.merit[-1] < best.merit[-1] - 1 or other.value != best.value:
        return (
            other.merit == best.merit
            and other.plausibility[:2] >= best.plausibility[:2]
            and other.value not in (None, *agents.columns, *best.object)
        )
    if other.agents is agents:
        is_detail = all(determines(cells(best.object[0]), cells(column)) for column in other.object)
        return other.merit == best.merit and not is_detail and other.plausibility[1] >= best.plausibility[1]
    if other.agents.columns == best.object:  # The two swapped: there are seldom fewer agents than objects.
        is_bare = len(_free(clues)) == 3 and not any(clues.heading)
        return (
            not is_bare
            and other.object == agents.columns
            and clues.distinct(agents.columns[0]) < clues.distinct(best.object[0])
        )
    return other.merit == best.merit and any(map(agents.varies, other.agents.columns)) and other.object == best.object
