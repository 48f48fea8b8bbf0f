"""Proposals in which each column is an object, and its cells are ranks, scores or words of a scale."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from kstable.formats.cells.spelling import Known
from kstable.formats.cells.values import label
from kstable.formats.detect import hints
from kstable.formats.detect.clues import Clues, flat, singly
from kstable.formats.detect.contest import Entry
from kstable.formats.detect.hints import Hint
from kstable.formats.detect.oddness import MOST_STRANGERS, SURELY, Oddness, among_values, without_odd
from kstable.formats.detect.profile import MOSTLY, Column, Kind, row_runs, share
from kstable.formats.detect.refusals import MOST_SCALE_WORDS
from kstable.formats.detect.signs import Sign, Signs, ramp
from kstable.formats.detect.titles import by_facet, by_question, by_turn, numbered_series, titles_of
from kstable.formats.detect.values import Measured, ways_to_measure
from kstable.formats.layouts.grid import grid_cells
from kstable.formats.layouts.reading import Reading

_CODE_LETTERS = 2  # `p1`, `p2` are objects' names, where `Wish 1` in a language that we do not know is not.
_GLANCED_TITLES = 12
_SOME_RANKS = 3  # So many are no chance run.
_FULL_RUNS = 0.15
_MOST_TICK_WORDS = 2
_MOST_FACETS = 3  # More, with cells of one kind, are a timetable of days and hours.


def proposals(clues: Clues) -> Iterator[Entry]:
    is_joined = clues.listed and len(flat(clues.listed)) > len(clues.listed)
    if clues.stated.layout not in (None, "ranks", "scores", "ticks") or is_joined:
        return
    families, seen = _families(clues), set[tuple[int, ...]]()
    for columns, odd in [(flat(clues.listed), {})] if clues.listed else _sets(clues, families):
        if tuple(columns) not in seen and _may_be_grid(clues, clues.at(columns)):
            seen.add(tuple(columns))
            yield from _entries(clues, columns, list(_column_signs(clues, columns, odd, families)))


def _may_be_grid(clues: Clues, columns: list[Column]) -> bool:
    if not any(column.cells for column in columns):
        return False
    if clues.stated.scale or clues.stated.layout in ("ranks", "scores") or any(column.numeric for column in columns):
        return True
    return bool(clues.sheet.header_place) and len(clues.vocabulary(c.index for c in columns)) <= MOST_SCALE_WORDS


def _families(clues: Clues) -> list[list[int]]:
    """Sets of columns that their headings set apart from each other."""
    columns = [column for column in clues.open if column != clues.lead]
    if families := by_question(clues, clues.open) or by_turn(clues, columns):
        return families
    if numbered_series(clues, columns) or clues.context.items.share([clues.heading[c] for c in columns]) == 1:
        return []
    facets = by_facet(clues, columns)
    words = [clues.vocabulary(facet) for facet in facets]
    are_alike = all(2 * len(own & words[0]) >= len(own) for own in words)
    are_ticks = len(clues.vocabulary(flat(facets))) <= _MOST_TICK_WORDS
    if are_alike and (are_ticks or len(facets) > _MOST_FACETS or len(flat(facets)) < MOSTLY * len(columns)):
        return []
    return [] if facets and row_runs(clues.values(flat(facets))) >= MOSTLY else facets


def _sets(clues: Clues, families: list[list[int]]) -> Iterator[tuple[list[int], Oddness]]:
    """Each with the oddness of all the columns that are of its kind."""
    yield from ((family, {}) for family in (*families, sorted(flat(families))))
    opened = [column for column in clues.at(clues.open) if not column.holds_remarks]
    if opened and (lead := opened[0]).index == clues.lead and (lead.uniqueness > MOSTLY or not lead.numeric):
        numbers = [column.index for column in opened if column.numeric]
        if lead.numeric and lead.heading and row_runs(clues.values(numbers)) == 1:
            yield numbers, {}
        opened = opened[lead.uniqueness > MOSTLY or not lead.is_shared :]
    asked, items = set(flat(by_question(clues, clues.open))), clues.context.items
    worded = clues.pools(column.index for column in opened if not column.numeric)
    if clues.stated.scale:
        said = Known([*flat(clues.stated.scale), *(clues.stated.unacceptable or ())])
        worded = [[column.index for column in opened if said.share(column.cells) > 0]]
    for kind in filter(None, ([column.index for column in opened if column.numeric], *worded)):
        block = _block(clues, kind, opened)
        odd = among_values(clues, block)
        if asked.intersection(kind):
            odd = {column: SURELY * (column not in asked) for column in block}
        yield from ((columns, odd) for columns in (*without_odd(odd), *map(sorted, numbered_series(clues, block))))
        if items and len(known := [column for column in block if items.share([clues.heading[column]])]) == len(items):
            yield known, odd


def _block(clues: Clues, kind: Sequence[int], opened: Sequence[Column]) -> list[int]:
    """With the columns that nobody filled, that most refuse with a word, or that another file names."""
    words, items, chosen = clues.vocabulary(kind), clues.context.items, set(kind)
    is_numeric = clues.columns[kind[0]].numeric

    def belongs(column: Column) -> bool:
        if column.index in chosen or (items and items.share([column.heading])):
            return True
        if not column.words:
            return bool(column.heading) and not hints.is_detail(column.heading)
        is_amid = kind[0] < column.index < kind[-1] and column.kind is Kind.WORD and len(column.vocabulary) < 3
        return column.overlap(words) > 0.9 or (is_amid and not is_numeric)

    return [column.index for column in opened if belongs(column)]


def _column_signs(clues: Clues, columns: list[int], odd: Oddness, families: list[list[int]]) -> Signs:
    filled = [column for column in clues.at(columns) if column.words]
    yield (
        Sign.GRID,
        -1 if len(columns) == 1 else clues.stated.scale is not None or any(c.numeric or c.is_shared for c in filled),
    )
    yield Sign.STRANGER, min(sum(odd.get(column, 0) for column in columns), MOST_STRANGERS)
    yield Sign.LOOKALIKE, min(sum(1 - odd[column] for column in odd.keys() - set(columns)), MOST_STRANGERS)
    within = [family for family in families if set(family) <= set(columns)]
    are_alike = len(within) > 1 and all(clues.vocabulary(family) == clues.vocabulary(columns) for family in within)
    is_one_grid = are_alike and not by_question(clues, columns) and not by_turn(clues, columns)
    yield Sign.SEVERAL_SETS, len(within) > 1 and not (is_one_grid or clues.fill_apart(within))


def _entries(clues: Clues, columns: list[int], signs: list[tuple[Sign, float]]) -> Iterator[Entry]:
    common, titles = titles_of(clues, columns)
    reading = Reading("grid", columns=singly(columns), titles=tuple(titles), roommates=clues.context.roommates)
    namer = clues.namer(columns)
    names, corner = (clues.rows.text(namer.codes), namer.heading) if namer else ([], "")
    cells = grid_cells(clues.rows, columns, names, reading)
    row, column = np.nonzero(cells)
    headings = [clues.heading[place] for place in columns[:_GLANCED_TITLES] if clues.heading[place]]
    are_choices = share(hints.is_choice_label(heading) and not hints.may_be_title(heading) for heading in headings)
    titled, are_numbered = _titled(clues, titles, columns) if headings else (0, True)
    # Under headings that may number the choices, a full run is as much a list of ids.
    runs_tell = bool(titled) * (_FULL_RUNS if are_numbered and cells.all() else 1)
    signs += [
        (Sign.TITLED, titled),
        (Sign.CHOICES_AS_TITLES, are_choices),
        (
            Sign.ASKS_FOR_PREFERENCES,
            not (are_choices or are_numbered) and hints.says(common, Hint.CHOICE, Hint.SCORE, Hint.RANK),
        ),
    ]
    for turned, turn_signs in _ways_round(clues, names, titles, corner):
        owner, objects = (column, len(cells)) if turned else (row, len(columns))
        measured = Measured(clues, owner, cells[row, column], objects, common, corner)
        runs = measured.runs * runs_tell * ramp(len(row) / max(len(set(owner.tolist())), 1), 1, _SOME_RANKS)
        # A roommates' diagonal is found by the names, so those are part of the reading already.
        named = replace(reading, id=(namer.index,), keep="last") if namer and (turned or reading.roommates) else reading
        for way, way_signs in ways_to_measure(replace(named, rankers_in_columns=turned), measured):
            if clues.stated.layout != "ticks" or len(clues.vocabulary(columns)) <= 2:
                yield Entry(clues, way, [*signs, *turn_signs, *way_signs, (Sign.RANK_RUNS, runs)])


def _titled(clues: Clues, titles: Sequence[str], columns: list[int]) -> tuple[float, bool]:
    """The share of the titles that are names, and whether they are numbered from 1.

    `3` is no name, and nor is `Wish 3` in a language that we do not know.
    """
    labels = [found for title in titles[:_GLANCED_TITLES] if (found := label(title))]
    places = sorted(place for stem, place in labels if stem == labels[0][0])
    if len(labels) < len(titles[:_GLANCED_TITLES]) or places[:2] not in ([0, 1], [1, 2], [2, 3]):
        return share(not hints.is_choice_label(title) for title in titles[:_GLANCED_TITLES]), False
    stem, is_item = labels[0][0], titles[0] != clues.heading[columns[0]]  # As in `Question [Project 1]`.
    is_code = stem.isascii() and 0 < len(stem) <= _CODE_LETTERS and any(c.numeric for c in clues.at(columns))
    is_thing = hints.names_things(stem) and row_runs(clues.values(columns)) >= MOSTLY
    return bool(stem) and (is_item or is_code or is_thing), not is_item


def _ways_round(clues: Clues, names: list[str], titles: Sequence[str], corner: str) -> Iterator[tuple[bool, Signs]]:
    """The other side's grid lies whichever way its names fit."""
    context = clues.context
    if clues.stated.rankers is not None or context.market is None or not names:
        yield clues.stated.rankers == "columns", ()
        # With facts about the objects beside them, the table cannot be turned as a whole.
        has_facts = any(map(hints.is_heading, set(clues.heading) - {corner}))
        if clues.stated.rankers is None and has_facts and hints.names_things(corner) and not clues.body.turned:
            yield True, [(Sign.TURNED, 1), (Sign.LISTS_RUN_DOWN, 0.5)]
        return
    upright = context.owners.share(names) + context.items.share(titles)
    turned = context.owners.share(titles) + context.items.share(names)
    if upright != turned:
        yield turned > upright, ()
        return
    # A corner such as "Student \ Project" names the axes. Otherwise the rankers stand where the market's do.
    same_axes = corner == context.market.corner and any(mark in corner for mark in "\\/")
    usual = (same_axes != context.market_transposed) != clues.body.turned
    yield usual, [(Sign.AXES_AS_THE_MARKET, 1 + same_axes)]
    yield not usual, ()
