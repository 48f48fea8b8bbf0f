"""Matchings from sheets and JSON."""

from collections.abc import Mapping
from itertools import permutations
from typing import Any

import numpy as np

from kstable.formats.cells.spelling import UNKNOWN, Known
from kstable.formats.cells.table import Table, numbered_cells
from kstable.formats.cells.values import NOTHING
from kstable.formats.containers.frames import cell_text
from kstable.formats.detect import headings
from kstable.formats.detect.sheet import Sheet, find_sheet
from kstable.formats.documents.json_files import require_format
from kstable.formats.layouts.rankings import Pairs
from kstable.graph.arrays import Array
from kstable.market.data import MarketData
from kstable.market.errors import InputError, quoted
from kstable.market.matching import Matching, partners

_UNPLACED = ("unassigned", "unmatched", "unplaced", "unallocated", "not placed", "not assigned", "nobody")


def table_pairs(table: Table, agents: Known, objects: Known, notes: list[str]) -> Pairs:
    sheet = _sheet(table, agents, objects, notes)
    agent_column, partner_column = _columns(sheet, agents, objects)
    body = sheet.body
    names, agent = body.distinct(body.cells[:, agent_column])
    places, partner = body.distinct(body.cells[:, partner_column]) if partner_column >= 0 else ([], agent * 0 - 1)
    for row in np.flatnonzero((agent < 0) & (partner >= 0))[:1]:
        raise InputError(f"{body.where(row, agent_column)}: there is a partner, but no agent.")
    rows = np.flatnonzero(agent >= 0)
    return Pairs(names, places, agent[rows], partner[rows], lambda row: body.where(rows[row]))


def _sheet(table: Table, agents: Known, objects: Known, notes: list[str]) -> Sheet:
    """Names settle the header: the rows of data begin with the first that holds a known one."""
    for row in range(min(table.height, 12)):
        cells = list(filter(None, table.row(row)))
        if len(cells) > 1 and all(map(headings.is_heading, cells[:2])) and agents.exact.find(cells[:1])[0] < 0:
            return find_sheet(table, [agents], notes, int(table.row_numbers[row]), is_given=False)
        if table.header_row is None and (agents.share(cells) or objects.share(cells)):
            above = list(filter(None, table.row(row - 1))) if row else []
            if len(above) > 1 and not (agents.share(above) or objects.share(above)):
                if not any(map(headings.is_heading, above)):
                    notes.append(f"{table.where(row - 1)}: {quoted(', '.join(above))} was taken as the header.")
                return find_sheet(table, [agents], notes, int(table.row_numbers[row - 1]), is_given=False)
            break
    return find_sheet(table, [agents, objects], notes)


def _columns(sheet: Sheet, agents: Known, objects: Known) -> tuple[int, int]:
    """The agent's column and the partner's, which is -1 if nobody is placed."""
    heading = sheet.heading
    columns = [c for c, sample in enumerate(sheet.samples) if sample or heading[c]][:12]
    if len(columns) < 2:
        if sheet.body.height > 1 and not agents.share(sheet.samples[0]):
            raise InputError(f"{sheet.body.name}: a matching needs two columns, agent and partner.")
        return next(iter(columns), 0), -1
    if [headings.plain(title) for title in heading[:2]] == ["agent", "partner"]:
        return 0, 1
    samples = {column: [word for word in sheet.samples[column] if not _is_unplaced(word)] for column in columns}
    as_agent = {c: agents.share(list(set(samples[c]))) > 0.5 for c in columns}
    as_partner = {c: objects.share(samples[c]) > 0.5 or not samples[c] for c in columns}

    def merit(pair: tuple[int, int]) -> tuple[int, int, bool]:
        agent, partner = pair
        said = (
            headings.names_agents(heading[agent])
            + 2 * headings.is_partner(heading[partner])
            + headings.is_thing(heading[partner])
        )
        return as_agent[agent] + as_partner[partner], said, not headings.says_choice(heading[partner])

    best = max(permutations(columns, 2), key=merit)
    rivals = [
        c for c in columns if c not in best and samples[c] and as_partner[c] and merit((best[0], c)) == merit(best)
    ]
    if rivals and not sheet.numeric[rivals[0]]:
        raise InputError(
            f"{sheet.body.name}: {sheet.title(best[1])} and {sheet.title(rivals[0])} could each hold the partner. "
            "Head the right one 'partner'."
        )
    return best[0], best[1]


def json_pairs(given: Any, source: str) -> Pairs:
    """From a mapping, a list of pairs, or a matching or proof file."""
    if isinstance(given, Mapping) and isinstance(given.get("matching"), list | dict):
        require_format(given, "kstable-proof" if given.get("format") == "kstable-proof" else "kstable-matching", source)
        given = given["matching"]
    rows = list(given.items()) if isinstance(given, Mapping) else given
    if not isinstance(rows, list):
        raise InputError(f"{source}: a matching is an object from agent to partner, or a list of pairs.")
    for row in rows:
        if (
            not isinstance(row, list | tuple)
            or len(row) != 2
            or any(isinstance(name, list | dict) for name in row)
            or row[0] in (None, "")
        ):
            raise InputError(f"{source}: {quoted(row)} is not a pair of agent and partner.")
    _, agent, agents = numbered_cells([[cell_text(row[0]) for row in rows]])
    _, partner, places = numbered_cells([[cell_text(row[1]) for row in rows]])
    return Pairs(agents[1:], places[1:], agent - 1, partner - 1, lambda row: f"{source}, pair {row + 1}")


def _is_unplaced(word: str) -> bool:
    return bool(NOTHING.fullmatch(word)) or word.casefold() in _UNPLACED


def placed_only(pairs: Pairs, objects: Known, notes: list[str]) -> Pairs:
    """A word such as `unassigned` or `-` is no partner, unless a partner has that name."""
    unknown = np.flatnonzero(objects.find(pairs.partners) == UNKNOWN)[:1000].tolist()
    blanks = [position for position in unknown if _is_unplaced(pairs.partners[position])]
    if not blanks:
        return pairs
    notes.append(f"In the matching, {quoted(pairs.partners[blanks[0]])} was read as having no partner.")
    kept = np.delete(np.arange(len(pairs.partners)), blanks)
    number = np.full(len(pairs.partners) + 1, -1)
    number[kept] = np.arange(len(kept))
    return Pairs(
        pairs.agents, [pairs.partners[place] for place in kept], pairs.agent, number[pairs.partner], pairs.where
    )


def matching_of(
    data: MarketData, pairs: Pairs, agents: Known, objects: Known, source: str, notes: list[str]
) -> Matching:
    agent, place = _numbers(data, pairs, agents, objects, notes)
    try:
        return Matching(data, partners(data, agent, place), notes)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _numbers(data: MarketData, pairs: Pairs, agents: Known, objects: Known, notes: list[str]) -> tuple[Array, Array]:
    agent, place = agents.exact.find(pairs.agents), objects.exact.find(pairs.partners)
    if min(agent.min(initial=0), place.min(initial=0)) >= 0:
        return agent[pairs.agent], np.append(place, np.int32(-1))[pairs.partner]
    pairs = placed_only(pairs, objects, notes)
    if data.model == "marriage" and (agents.find(pairs.agents) == UNKNOWN).any():
        pairs = _first_side_first(pairs, agents, objects)

    def where(column: Array) -> Any:
        return lambda name: pairs.where(int(np.argmax(column == name)))

    tip = " If it is right, name it in --capacities, or set --capacities assigned." if data.model == "house" else ""
    agent = agents.require(pairs.agents, where(pairs.agent), "an agent in the market", notes)
    place = objects.require(pairs.partners, where(pairs.partner), "a possible partner in the market", notes, tip)
    return agent[pairs.agent], np.append(place, np.int32(-1))[pairs.partner]


def _first_side_first(pairs: Pairs, agents: Known, objects: Known) -> Pairs:
    """A marriage matching may give a pair from either end, or from both."""
    flipped = ((agents.find(pairs.agents) == UNKNOWN) & (objects.find(pairs.agents) >= 0))[pairs.agent].tolist()
    places = [*pairs.partners, ""]
    named = [
        (pairs.agents[one], places[other])
        for one, other in zip(pairs.agent.tolist(), pairs.partner.tolist(), strict=True)
    ]
    upright = {pair for pair, flip in zip(named, flipped, strict=True) if not flip}
    rows = [row for row, pair in enumerate(named) if not flipped[row] or (pair[1] and pair[::-1] not in upright)]
    turned = json_pairs([named[row][:: -1 if flipped[row] else 1] for row in rows], "")
    return Pairs(turned.agents, turned.partners, turned.agent, turned.partner, lambda row: pairs.where(rows[row]))
