"""Detect the reading of a matching or of a roster. In the context, `owners` are the agents and `items` the objects."""

from dataclasses import replace
from itertools import permutations

import numpy as np

from kstable.formats.cells.spelling import Known
from kstable.formats.cells.table import Table
from kstable.formats.cells.values import NOTHING
from kstable.formats.detect import headings
from kstable.formats.detect.cell import holding, separator
from kstable.formats.detect.clues import Clues, Context, Guess, Option, singly
from kstable.formats.detect.frame import find_frame
from kstable.formats.detect.statement import Statement
from kstable.formats.detect.survey import distinct_rows
from kstable.formats.layouts.cell import names_in
from kstable.formats.layouts.reading import Columns, Reading
from kstable.formats.layouts.sheet import TITLE_ROWS, cut, filled_down
from kstable.graph.arrays import Array
from kstable.market.errors import InputError
from kstable.market.settings import one_of

_UNPLACED = ("unassigned", "unmatched", "unplaced", "unallocated", "not placed", "not assigned", "nobody")
_MOST_COLUMNS = 12
_SAMPLED = 200
_NOBODY = Known([])


def is_unplaced(word: str) -> bool:
    return bool(NOTHING.fullmatch(word)) or word.casefold() in _UNPLACED


def detect_matching(table: Table, stated: Statement, context: Context, seats: Array | None = None) -> Guess:
    """`seats` are the objects' capacities, where they are known."""
    layout = one_of(stated.layout, ("pairs", "members"), "matching's layout") if stated.layout else None
    clues, notes = _clues(table, stated, context, _objects_head_columns(table, stated, context))
    if clues.columns is not None and clues.object is None:
        raise InputError(f"{table.name}: the reading names the members' columns, so it must name the object's too.")
    reading = None if layout == "pairs" or clues.id else _members(clues, layout is not None)
    if reading is None and layout == "members":
        raise InputError(f"{table.name}: no columns hold the objects and their members.")
    reading = reading or _members_below(clues, _pairs(clues), seats)
    return Guess(_finished(clues, reading), notes)


def detect_roster(table: Table, stated: Statement, context: Context) -> Guess:
    agents = context.owners or _NOBODY
    if table.width == 1 and stated.header is None and table.header_row is None:
        first = table.cell(0, 0)
        if not agents.share([first]) and not headings.names_agents(first) and not headings.is_heading(first):
            clues = _clues(table, replace(stated, header=()), context)[0]
            options: list[Option] = [
                ("it is the heading", {"header": int(table.row_numbers[0])}),
                ("it is a name", {"header": "none"}),
            ]
            raise clues.ask(
                f"{table.where(0)}: {first!r} could be a heading, or someone who sent no preferences.", options, [0]
            )
        stated = replace(stated, header=() if agents.share([first]) else (int(table.row_numbers[0]),))
    clues, notes = _clues(table, stated, context)
    ways = _ways(
        clues, [c for c in clues.free if clues.samples[c] and not clues.holds_times(c)][:_MOST_COLUMNS], agents
    )
    if not ways and not clues.id:
        raise InputError(f"{table.name}: a roster needs a column of names.")
    names = clues.id or max(
        ways, key=lambda way: (_named(clues, way, agents), headings.names_agents(clues.heading[way[0]]))
    )
    return Guess(_finished(clues, Reading("roster", id=names)), notes)


def _finished(clues: Clues, reading: Reading) -> Reading:
    unused = tuple((column, "not needed") for column in clues.free if column not in set(reading.used))
    return replace(reading, frame=clues.frame, unused=unused, stated=frozenset(clues.stated.parts))


def _objects_head_columns(table: Table, stated: Statement, context: Context) -> bool:
    """Whether each object heads a column, with its members below it."""
    wide = np.flatnonzero(np.count_nonzero(table.cells[:TITLE_ROWS], axis=1) > 1)
    if stated.transpose is not None or stated.parts.keys() & {"id", "object", "header"} or not len(wide):
        return bool(stated.transpose)
    agents, objects = context.owners or _NOBODY, context.items or _NOBODY
    top, inner = list(filter(None, table.row(wide[0]))), table.cells[wide[0] + 1 : wide[0] + TITLE_ROWS, 1:]
    named = top[1:] if len(top) > 2 else top
    return objects.share(named) > 0.8 and agents.share(named) < 0.5 and agents.share(table.text(inner[inner > 0])) > 0.5


def _clues(table: Table, stated: Statement, context: Context, transpose: bool = False) -> tuple[Clues, tuple[str, ...]]:
    """Names settle the header: the rows of data begin with the first that holds a known one."""
    agents, objects, header, notes = context.owners or _NOBODY, context.items or _NOBODY, None, []
    for row in range(0 if transpose else min(table.height, TITLE_ROWS)):
        cells = list(filter(None, table.row(row)))
        if len(cells) > 1 and all(map(headings.is_heading, cells[:2])) and agents.exact.find(cells[:1])[0] < 0:
            header = int(table.row_numbers[row])
            break
        if agents.share(cells) or objects.share(cells):
            above = list(filter(None, table.row(row - 1))) if row else []
            if len(above) > 1 and not any(map(headings.is_heading, above)) and stated.header is None:
                notes.append(f"{table.where(row - 1)}: {', '.join(above)!r} was taken as the header.")
            header = int(table.row_numbers[row - 1]) if len(above) > 1 else None
            break
    if transpose:
        first = table.cell(int(np.argmax(np.count_nonzero(table.cells[:TITLE_ROWS], axis=1) > 1)), 0)
        header = 0 if objects.share([first]) else int(table.column_numbers[0])
    frame, more = find_frame(table, stated, context, transpose, header)
    return Clues(cut(table, frame), frame, stated, context), (*notes, *more)


def _words(clues: Clues, way: Columns) -> list[str]:
    rows, (column,) = clues.rows.joined([way])
    words = clues.samples[column] if len(way) == 1 else rows.text(rows.cells[:, column])
    return [word for word in words if word and not is_unplaced(word)]


def _named(clues: Clues, way: Columns, known: Known) -> int:
    return int(np.count_nonzero(known.find(list(set(_words(clues, way)))) >= 0))


def _ways(clues: Clues, columns: list[int], known: Known) -> list[Columns]:
    """Each column, and where none holds the names, the two that do when joined."""
    ways = list(singly(columns))
    if not known or any(known.share(_words(clues, way)) > 0.5 for way in ways):
        return ways
    return ways + [pair for pair in permutations(columns[:6], 2) if known.share(_words(clues, pair)[:_SAMPLED]) > 0.5]


def _pairs(clues: Clues) -> Reading:
    agents, objects, heading = clues.context.owners or _NOBODY, clues.context.items or _NOBODY, clues.heading
    columns = clues.free[:_MOST_COLUMNS]
    if [headings.plain(title) for title in heading[:2]] == ["agent", "partner"] and not (clues.id or clues.object):
        return Reading("pairs", id=(0,), object=(1,))
    as_agents = [clues.id] if clues.id else _ways(clues, columns, agents)
    as_partners = [clues.object] if clues.object else _ways(clues, columns, objects)
    options = [(agent, partner) for agent in as_agents for partner in as_partners if not set(agent) & set(partner)]
    if not options:
        if clues.body.height > 1 and not (as_agents and agents.share(_words(clues, as_agents[0]))):
            raise InputError(f"{clues.name}: a matching needs two columns, agent and partner.")
        return Reading("pairs", id=next(iter(as_agents), (0,)))
    is_agents = {way: agents.share(list(set(_words(clues, way)))) > 0.5 for way in as_agents}
    is_partners = {way: objects.share(words := _words(clues, way)) > 0.5 or not words for way in as_partners}

    def merit(pair: tuple[Columns, Columns]) -> tuple[int, int, bool, bool]:
        agent, partner = heading[pair[0][0]], heading[pair[1][0]]
        said = headings.names_agents(agent) + 2 * headings.is_partner(partner) + headings.is_thing(partner)
        once = len(set(words := _words(clues, pair[0]))) == len(words)
        return is_agents[pair[0]] + is_partners[pair[1]], said, not headings.says_choice(partner), once

    agent, partner = best = max(options, key=merit)
    rivals = [
        way
        for way in as_partners
        if (agent, way) in options
        and way != partner
        and is_partners[way]
        and _words(clues, way)
        and merit((agent, way)) == merit(best)
        and not (
            clues.numeric[way[0]]
            or distinct_rows(*clues.rows.cells[:, [*way, *partner]].T)
            == distinct_rows(*clues.rows.cells[:, list(way)].T)
            == distinct_rows(*clues.rows.cells[:, list(partner)].T)
            < clues.rows.height
        )
    ]
    if rivals:
        answers: list[Option] = [
            (f"it is {clues.sheet.title(*way)}", {"object": clues.references.names(way)}) for way in (partner, *rivals)
        ]
        text = (
            f"{clues.name}: {clues.sheet.title(*partner)} and {clues.sheet.title(*rivals[0])} could each hold the "
            "partner, and kstable gives each agent one place."
        )
        raise clues.ask(text, answers, [*agent, *partner, *rivals[0]])
    return Reading("pairs", id=agent, object=partner)


def _members(clues: Clues, is_stated: bool) -> Reading | None:
    """A row for each object, with its members across or in one cell."""
    agents, objects = clues.context.owners or _NOBODY, clues.context.items or _NOBODY
    filled = [column for column in clues.free if clues.samples[column]]
    if (
        clues.columns is None
        and len(filled) == 2
        and any(agents.share(clues.samples[c]) == 1 for c in filled)
        and not clues.body.turned
        and not is_stated
    ):
        return None
    is_object = [
        c
        for c in filled[:_MOST_COLUMNS]
        if objects.share(_words(clues, (c,))) > 0.5 or headings.is_thing(clues.heading[c])
    ]
    if clues.context.roommates or not (clues.object or is_object):
        return None
    owner = clues.object or (max(is_object, key=lambda column: (objects.share(clues.samples[column]), -column)),)
    rest = clues.list_columns if clues.columns else [column for column in filled if column not in owner]
    across = (
        rest if clues.columns else [c for c in rest if agents.share(clues.samples[c]) > 0.5 and not _is_count(clues, c)]
    )
    cells = [cell for column in rest for cell in clues.samples[column][:_SAMPLED]]
    mark = clues.stated.separator or separator(cells, agents)
    whole = holding(mark, agents)
    parts = {column: names_in(clues.samples[column][:_SAMPLED], mark, Known(list(whole))) for column in rest}
    listed = [c for c in rest if len(parts[c]) > len(clues.samples[c][:_SAMPLED]) and agents.share(parts[c]) > 0.5]
    fill_down = bool(clues.stated.fill_down)
    if listed or clues.stated.separator:
        columns = singly(rest if clues.columns else sorted({*listed, *across}))
        return Reading("members", columns=columns, object=owner, separator=mark, whole_names=whole, fill_down=fill_down)
    names = [word for column in across for word in clues.words[column]]
    is_across = (
        len(across) > 1 and 2 * len(set(names)) > len(names) and clues.distinct(owner[0]) > 0.9 * clues.body.height
    )
    if not (is_across or (across and (is_stated or clues.body.turned))):
        return None
    if clues.columns is None:  # Someone who sent no preferences may stand alone in a last column.
        following = [c for c in rest if c > across[0] and not clues.numeric[c] and _continues(clues, c, across)]
        across = sorted({*across, *following})
    return Reading("members", columns=singly(across), object=owner, fill_down=fill_down)


def _is_count(clues: Clues, column: int) -> bool:
    heading = clues.heading[column]
    return clues.numeric[column] and (
        headings.is_seats(heading)
        or headings.is_detail(heading)
        or len(set(clues.samples[column])) < len(clues.samples[column])
    )


def _continues(clues: Clues, column: int, across: list[int]) -> bool:
    def stem(place: int) -> str:
        return clues.heading[place].rstrip("0123456789 ")

    return column < across[-1] or stem(column) in ("", stem(across[-1]))


def _members_below(clues: Clues, pairs: Reading, seats: Array | None) -> Reading:
    """A blank partner means unplaced, unless each object stands once, beside or above the first of its members."""
    body, objects = clues.body, clues.context.items
    if clues.stated.layout or len(pairs.object) != 1 or len(pairs.id) != 1 or not objects or not body.height:
        return pairs
    partner, agent = body.cells[:, pairs.object[0]], body.cells[:, pairs.id[0]]
    named = partner[partner > 0]
    if pairs.object > pairs.id or not partner[0] or len(named) == len(partner) or len(np.unique(named)) < len(named):
        return pairs
    below = Reading("members", columns=(pairs.id,), object=pairs.object, fill_down=True)
    if not agent[partner > 0].any():
        return below
    words, word = body.distinct(filled_down(partner)[agent > 0])
    found = objects.find(words)
    if seats is not None and (np.bincount(word, minlength=len(words)) > seats[found])[found >= 0].any():
        return pairs
    if seats is not None and 2 * len(named) <= len(partner):
        return below
    names = clues.references.names
    stated = {"layout": "members", "object": names(pairs.object), "columns": names(pairs.id), "fill_down": True}
    options: list[Option] = [("it is the one above", stated), ("the agent is unplaced", {"layout": "pairs"})]
    text = f"{clues.name}: a blank in {clues.sheet.title(*pairs.object)} could be the object above it, or no place."
    raise clues.ask(text, options, [*pairs.object, *pairs.id])
