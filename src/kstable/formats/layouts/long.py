"""Long rows: an agent, an object, and a value, unless the rows' order is the ranking."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kstable.formats.cells.packed import MANY_WORDS, joined, words_at
from kstable.formats.cells.spelling import as_seen, without_float_marks
from kstable.formats.cells.table import Table
from kstable.formats.description.reading import Reading
from kstable.formats.layouts.avoided import without_avoided
from kstable.formats.layouts.measures import BLANK, Entries, measured_lists, refusals_among, scores_among
from kstable.formats.layouts.rankings import Pairs, Rankings, Refused
from kstable.formats.layouts.rows import as_typed_by_each
from kstable.formats.layouts.several_lists import one_list_each
from kstable.formats.layouts.sheet import Sheet, filled_down
from kstable.graph.arrays import Array, filled, indices
from kstable.market.errors import InputError, quoted
from kstable.market.limits import MAX_ENTRIES, within
from kstable.market.lists import Lists


class Agents(NamedTuple):
    body: Table
    column: int  # Of `body`, with their names.
    names: Sequence[str]
    owner: Array  # Of each row.
    notes: tuple[str, ...]


def agents_of(sheet: Sheet, reading: Reading[int]) -> Agents:
    body, (column,) = sheet.body.joined([reading.id or ()])
    body, respelled = as_typed_by_each(body, column, reading)
    cells = body.cells[:, column]
    names, owner = body.in_row_order(filled_down(cells) if reading.fill_down else cells)
    for row in np.flatnonzero(owner < 0)[:1]:
        raise InputError(f"{body.where(row)}: there is no name in {sheet.title(*reading.id or ())}.")
    return Agents(body, column, *_merged_as_seen(names, owner), tuple(respelled))


def read(sheet: Sheet, reading: Reading[int]) -> Rankings:
    body, agent_column, owners, owner, row_notes = agents_of(sheet, reading)
    if reading.round is not None and reading.keep != "all":
        counts, left_out = one_list_each(body, owner, reading)
        body, owner, row_notes = body.rows(counts), owner[counts], row_notes + left_out
    body, (item_column,) = body.joined([reading.object])
    objects, column = body.cells[:, item_column], reading.value
    items, item = body.distinct(objects)
    owners, is_choice = without_float_marks(owners), item >= 0
    if reading.keep in ("first", "last"):
        is_choice &= _kept_rows(owner.astype(np.int64) * len(items) + item, is_choice, reading.keep)
    scores = None
    if column is None:
        lengths = np.bincount(owner[is_choice], minlength=len(owners))
        lists = Lists.ranked(lengths, item[is_choice][np.argsort(owner[is_choice], kind="stable")])
        how, notes, refused = "choices, best first", tuple[str, ...](), tuple[Refused, ...]()
    else:
        has_value = is_choice & (body.cells[:, column] > 0)
        rows = slice(None) if has_value.all() else has_value  # A slice copies nothing.
        entries = Entries(
            len(owners),
            owner[rows],
            item[rows],
            body.cells[rows, column],
            lambda entry: body.where(np.flatnonzero(has_value)[entry], column),
        )
        if any(BLANK in tier for tier in reading.scale):
            body, entries = _with_blanks(body, entries, len(items))
        lists, how, notes = measured_lists(body, reading, entries)
        refused, scores = refusals_among(body, reading, entries, items), scores_among(body, reading, entries, items)
        if (blank := np.count_nonzero(is_choice) - len(entries.code)) > 0:
            notes += (f"{body.name}: rows with nothing in {sheet.title(column)} are not choices; there are {blank:,}.",)
    found = Rankings(
        source=body.name,
        layout=f"long rows of {how}",
        owners=owners,
        items=items,
        lists=lists,
        where_owner=lambda number: body.where(int(np.argmax(owner == number)), agent_column),
        where_item=lambda number: body.where(int(np.argmax(body.distinct(objects)[1] == number)), item_column),
        assigned=None if reading.assigned is None else _assigned(body, reading.assigned, owners, owner),
        notes=(*row_notes, *notes),
        refused=refused,
        scores=scores,
    )
    return without_avoided(found, body, reading.avoided, owner)


def _with_blanks(body: Table, entries: Entries, items: int) -> tuple[Table, Entries]:
    """A pair that has no row is like a grid's empty cell."""
    within(entries.owners * items, MAX_ENTRIES, body.name, "list entries")
    is_blank = np.ones((entries.owners, items), np.bool_)
    is_blank[entries.owner, entries.item] = False
    owner, item = np.nonzero(is_blank)
    return replace(body, words=[*body.words, BLANK]), entries._replace(
        owner=indices(np.append(entries.owner, owner)),
        item=indices(np.append(entries.item, item)),
        code=np.append(entries.code, filled(len(item), len(body.words))),
    )


def _merged_as_seen(names: Sequence[str], owner: Array) -> tuple[Sequence[str], Array]:
    """Rows whose names nobody could tell apart on a screen are one agent's."""
    if len(names) > MANY_WORDS or ((text := joined(names)).isascii() and "  " not in text):
        return names, owner
    first: dict[str, int] = {}
    same = [first.setdefault(as_seen(name), place) for place, name in enumerate(names)]
    kept, number = np.unique(same, return_inverse=True)
    return words_at(names, kept), indices(number)[owner]


def _kept_rows(pair: Array, is_choice: Array, keep: str) -> Array:
    """The first or the last row of each pair of agent and object."""
    rows, kept = np.flatnonzero(is_choice)[:: 1 if keep == "first" else -1], np.zeros(len(pair), np.bool_)
    kept[rows[np.unique(pair[rows], return_index=True)[1]]] = True
    return kept


def _assigned(body: Table, column: int, owners: Sequence[str], owner: Array) -> Pairs:
    partners, stated = body.distinct(body.cells[:, column])
    rows, partner, row_of = np.flatnonzero(stated >= 0), filled(len(owners), -1), filled(len(owners), 0)
    partner[owner[rows]], row_of[owner[rows]] = stated[rows], rows
    for row in rows[partner[owner[rows]] != stated[rows]][:1]:
        raise InputError(f"{body.where(row, column)}: {quoted(owners[owner[row]])} has another partner in a later row.")
    agent = np.arange(len(owners))
    return Pairs("The assigned column", owners, partners, agent, partner, lambda at: body.where(row_of[at], column))
