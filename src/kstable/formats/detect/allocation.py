"""The contests for a matching and for a roster. In the context, `owners` are the agents and `items` the objects."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import permutations
from typing import Any

import numpy as np

from kstable.formats.cells.spelling import Known
from kstable.formats.cells.table import Table
from kstable.formats.cells.values import NOTHING, label
from kstable.formats.detect import hints
from kstable.formats.detect.cell import holding, separators
from kstable.formats.detect.clues import Clues, Context, flat, singly
from kstable.formats.detect.contest import Entry, Option, Topic, Verdict, different, question
from kstable.formats.detect.frames import framed_entries
from kstable.formats.detect.hints import Hint
from kstable.formats.detect.profile import Column, number_in, share
from kstable.formats.detect.scales import is_refusal
from kstable.formats.detect.signs import Sign, Signs
from kstable.formats.detect.statement import MATCHING_LAYOUTS, Statement
from kstable.formats.detect.titles import titles_of
from kstable.formats.detect.unused import finished
from kstable.formats.layouts.cell import names_in
from kstable.formats.layouts.rankings import Pairs
from kstable.formats.layouts.reading import Columns, Reading
from kstable.market.errors import InputError
from kstable.market.settings import one_of

_MOST_COLUMNS, _MOST_HALVES, _MOST_WAYS = 30, 6, 4
_MAY_BE_OVER = 0.2  # Seats that are exceeded are more often a fault of the matching than of its reading.
_WHOLE_ROWS = 500  # Up to here the whole table is the sample, so that members stay below their object.


def is_unplaced(word: str) -> bool:
    return bool(NOTHING.fullmatch(word)) or hints.is_just(word, Hint.UNPLACED)


def detect_matching(table: Table, stated: Statement, context: Context) -> Verdict:
    if stated.layout:
        one_of(stated.layout, MATCHING_LAYOUTS, "matching's layout")
    if stated.columns is not None and stated.object is None and stated.layout != "ticks":
        raise InputError(f"{table.name}: the reading names the members' columns, so it must name the object's too.")
    verdict, topic = Verdict(), Topic(_text, _options)
    entries = sorted(framed_entries(table, stated, context, _entries, verdict), key=lambda entry: -entry.score)
    best = verdict.decide(entries, topic)
    others = [entry for entry in entries if entry.reading.id == best.reading.id and entry.has(Sign.OBJECTS_KNOWN)]
    verdict.second_thoughts = lambda: question("", different([best, *others]), topic)
    return finished(best.clues, best.reading, verdict)


def detect_roster(table: Table, stated: Statement, context: Context) -> Verdict:
    def entries(clues: Clues) -> list[Entry]:
        ways = [clues.id] if clues.id else _ways(clues, context.owners, Hint.PERSON)
        if not ways:
            raise InputError(f"{table.name}: a roster needs a column of names.")
        return [Entry(clues, Reading("roster", id=way), _name_signs(clues, way)) for way in ways]

    verdict = Verdict()
    best = max(framed_entries(table, stated, context, entries, verdict), key=lambda entry: entry.score)
    return finished(best.clues, best.reading, verdict)


def _name_signs(clues: Clues, way: Columns) -> Signs:
    yield Sign.AGENTS_KNOWN, _share(clues, way, clues.context.owners)
    yield Sign.ROLE_HEADING, hints.names_people(clues.heading[way[0]]) / 2
    yield Sign.EARLIER, -way[0] / clues.body.width


def _share(clues: Clues, way: Columns, known: Known) -> float:
    cells = clues.columns[way[0]].cells if len(way) == 1 else clues.joined_cells(way)
    return known.share([cell for cell in set(cells) if not is_unplaced(cell)]) if known else 0


def _ways(clues: Clues, known: Known, hint: Hint) -> list[Columns]:
    """The likeliest few of the columns, and where none holds the names, of the pairs that do when joined."""
    free = [column for column in clues.free if not (column.holds_times and not known.share(column.cells))][
        :_MOST_COLUMNS
    ]
    fit = {way: _share(clues, way, known) for way in singly(column.index for column in free)}
    if known and max(fit.values(), default=1) <= 0.5:
        pairs = permutations([column.index for column in free[:_MOST_HALVES]], 2)
        fit |= {pair: part for pair in pairs if (part := _share(clues, pair, known)) > 0.5}
    return sorted(fit, key=lambda way: (-round(fit[way], 1), not hints.says(clues.heading[way[0]], hint)))[:_MOST_WAYS]


def _entries(clues: Clues) -> list[Entry]:
    layout, rows = clues.stated.layout, clues.body.rows(slice(_WHOLE_ROWS))
    proposals = {"pairs": _pairs, "members": _members, "ticks": _ticks}
    entries = [
        Entry(clues, reading, signs, rows)
        for name, propose in proposals.items()
        if layout in (None, name)
        for reading, signs in propose(clues)
    ]
    if not entries:
        wanted = {"members": "no columns hold the objects and their members", "ticks": "no columns hold ticks"}
        raise InputError(
            f"{clues.name}: {wanted.get(layout or '', 'a matching needs two columns, agent and partner')}."
        )
    return [entry.weigh(_signs(entry)) for entry in entries]


def _pairs(clues: Clues) -> Iterator[tuple[Reading, Signs]]:
    agents, objects = clues.context.owners, clues.context.items
    if clues.listed:
        return
    for agent in [clues.id] if clues.id else _ways(clues, agents, Hint.PERSON):
        partners = [
            way
            for way in ([clues.object] if clues.object else _ways(clues, objects, Hint.PLACED))
            if not set(way) & set(agent)
        ]
        if not partners and (clues.body.height <= 1 or _share(clues, agent, agents)) and len(clues.free) <= 1:
            yield Reading("pairs", id=agent), ()
        for partner in partners:
            heading = clues.heading[partner[0]]
            is_own = [title.casefold() for title in clues.heading[:2]] == ["agent", "partner"] and (agent, partner) == (
                (0,),
                (1,),
            )
            yield (
                Reading("pairs", id=agent, object=partner),
                [
                    (Sign.ROLE_HEADING, hints.names_people(clues.heading[agent[0]]) + hints.names_things(heading)),
                    (Sign.SAYS_PLACED, hints.is_placed(heading) + 3 * is_own),
                    (Sign.SAYS_CHOICE, hints.says(heading, Hint.CHOICE, Hint.SCORE) and not hints.is_placed(heading)),
                    (Sign.USUAL_ORDER, (agent < partner) * (5 if clues.context.roommates else 1)),
                    (Sign.EARLIER, -(agent[0] + partner[0]) / clues.body.width),
                    (Sign.OBJECTS_KNOWN, not clues.columns[partner[0]].words and bool(objects) and 0.6),
                ],
            )


def _members(clues: Clues) -> Iterator[tuple[Reading, Signs]]:
    """A row for each object, with its members across, in one cell or in the rows below."""
    agents, objects, stated = clues.context.owners, clues.context.items, clues.stated
    if clues.id or (clues.context.roommates and not stated.layout):
        return
    for owner in [clues.object] if clues.object else _ways(clues, objects, Hint.THING)[:2]:
        column = clues.columns[owner[0]]
        if not (clues.object or _share(clues, owner, objects) > 0.5 or hints.names_things(column.heading)):
            continue
        rest = (
            clues.at(flat(clues.listed))
            if clues.listed
            else [c for c in clues.free if c.cells and c.index not in owner]
        )
        mark = stated.separator or separators([cell for c in rest for cell in c.cells], agents)[0]
        whole = holding(mark, agents) if len(agents) < 100_000 else ()
        parts = {c.index: names_in(c.cells, mark, Known(list(whole))) for c in rest}
        listed = [c.index for c in rest if len(parts[c.index]) > len(c.cells) and agents.share(parts[c.index]) > 0.5]
        across = [c.index for c in rest if clues.listed or (agents.share(c.cells) > 0.5 and not _is_count(c))]
        # Someone who sent no preferences may stand alone in a last column.
        across += [
            c.index for c in rest if across and c.index not in across and not c.numeric and _continues(clues, c, across)
        ]
        reading = Reading(
            "members", columns=singly(sorted({*listed, *across})), object=owner, fill_down=bool(stated.fill_down)
        )
        signs = [
            (
                Sign.ROLE_HEADING,
                hints.names_things(column.heading)
                + any(hints.says(clues.heading[c], Hint.PERSON) for c in (*listed, *across)),
            )
        ]
        if listed or (stated.separator and across):
            yield replace(reading, separator=mark, whole_names=whole), signs
        elif len(across) > 1 or (across and (stated.layout or clues.body.turned)):
            yield reading, signs
        codes = clues.body.cells[:, owner[0]]
        is_heading = (
            len(across) == 1
            and owner[0] < across[0]
            and codes[0]
            and 0 < column.distinct == np.count_nonzero(codes) < len(codes)
        )
        if (
            is_heading and stated.fill_down is None and not stated.layout
        ):  # A blank may be the object above, or no place.
            stands_alone = not clues.body.cells[codes > 0, across[0]].any()
            is_usual = clues.context.seats is not None and 2 * column.distinct <= len(codes)
            yield (
                replace(reading, fill_down=True),
                [*signs, (Sign.EVIDENT, stands_alone), (Sign.USUAL, is_usual), (Sign.OFFERED_FIRST, 1)],
            )


def _is_count(column: Column) -> bool:
    return column.numeric and (hints.is_detail(column.heading) or column.variety < 1)


def _continues(clues: Clues, column: Column, across: list[int]) -> bool:
    stem, last = ((label(heading) or (heading,))[0] for heading in (column.heading, clues.heading[max(across)]))
    return min(across) < column.index and (column.index < max(across) or stem in ("", last))


def _ticks(clues: Clues) -> Iterator[tuple[Reading, Signs]]:
    """A column for each object."""
    objects, stated = clues.context.items, clues.stated
    few = [
        column.index
        for column in clues.free
        if column.heading and len(column.vocabulary) <= 2 and not hints.names_people(column.heading)
    ]
    named = [column for column in few if objects.share([clues.heading[column]])]
    for columns in [flat(clues.listed)] if clues.listed else [named, few][: 1 + (named != few)]:
        words = sorted({cell for column in clues.at(columns) for cell in column.cells})
        crosses = [word for word in words if is_refusal(word) or NOTHING.fullmatch(word) or number_in(word) == 0]
        ticks = [word for word in words if word not in crosses]
        if len(columns) < 2 or not (
            stated.scale
            or 0
            < len(clues.vocabulary(columns)) - len(set(map(str.casefold, crosses)) & clues.vocabulary(columns))
            <= 1
        ):
            continue
        reading = Reading(
            "ticks",
            columns=singly(columns),
            titles=tuple(titles_of(clues, columns)[1]),
            order="scale",
            keep=stated.keep,
        )
        reading = replace(
            reading, scale=stated.scale or (tuple(ticks[:1]),), unacceptable=stated.unacceptable or tuple(crosses)
        )
        for agent in [clues.id] if clues.id else _ways(clues, clues.context.owners, Hint.PERSON):
            if not set(agent) & set(columns):
                yield (
                    replace(reading, id=agent),
                    [
                        (Sign.ROLE_HEADING, hints.names_people(clues.heading[agent[0]])),
                        (Sign.GRID, objects.share(reading.titles)),
                    ],
                )


def _signs(entry: Entry) -> Signs:
    found, clues, context = entry.outcome, entry.clues, entry.clues.context
    if not isinstance(found, Pairs):
        for sign, way, known in (
            (Sign.AGENTS_KNOWN, entry.reading.id, context.owners),
            (Sign.OBJECTS_KNOWN, entry.reading.object, context.items),
        ):
            yield sign, _share(clues, way, known) if way else 0
        return
    agent, partner = context.owners.find(found.agents), context.items.find(found.partners)
    is_said = np.array([*(not is_unplaced(name) for name in found.partners), False]) | np.append(partner >= 0, False)
    held = partner[found.partner[is_said[found.partner]]]
    # A marriage's pairs may be given from either end.
    flipped = share(context.items.find(found.agents)[agent < 0] >= 0) * share(agent < 0) * (0 < share(agent < 0) < 1)
    yield Sign.AGENTS_KNOWN, share(agent[found.agent] != -1) + flipped
    yield Sign.OBJECTS_KNOWN, share(held != -1) + flipped
    mentioned = int(np.count_nonzero(context.owners.find(clues.words_in(entry.rows.cells)[0]) >= 0))
    yield Sign.EXPLAINED, min(int(np.count_nonzero(agent >= 0)) / max(mentioned, 1), 1)
    yield Sign.TWO_PLACES, 2 * max(1 - len(found.agents) / max(len(found.agent), 1), 0)
    if context.seats is not None and (np.bincount(held[held >= 0], minlength=len(context.seats)) > context.seats).any():
        yield Sign.OVER_SEATS, 1 if entry.reading.fill_down else _MAY_BE_OVER


def _text(best: Entry, rival: Entry) -> str:
    clues, one, other = best.clues, best.reading, rival.reading
    if one.fill_down != other.fill_down:
        title = clues.sheet.title(*(one.object or other.object))
        return f"{clues.name}: a blank in {title} could be the object above it, or no place."
    if one.layout == other.layout == "pairs" and one.id == other.id:
        titles = f"{clues.sheet.title(*one.object)} and {clues.sheet.title(*other.object)}"
        return f"{clues.name}: {titles} could each hold the partner, and kstable gives each agent one place."
    return f"{clues.name}: it is unclear which columns hold the agents, and which their places."


def _options(entries: Sequence[Entry]) -> Iterator[Option]:
    for entry in entries:
        reading, clues = entry.reading, entry.clues
        parts = {"id": reading.id, "object": reading.object}
        states: dict[str, Any] = {"layout": reading.layout} | {
            part: clues.references.names(way) for part, way in parts.items() if way
        }
        states |= {"columns": clues.references.spelled(reading.columns)} if reading.columns else {}
        states |= {"fill_down": True} if reading.fill_down else {}
        people = clues.sheet.title(*reading.id) if reading.id else clues.span(flat(reading.columns))
        places = clues.sheet.title(*reading.object) if reading.object else "the ticks"
        blank = (
            "; a blank is the one above"
            if reading.fill_down
            else "; a blank is no place" * any(e.reading.fill_down for e in entries)
        )
        yield f"the agents are in {people}, and their places in {places}{blank}", states
