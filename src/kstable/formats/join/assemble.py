"""Join the names of several files into one market."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import NamedTuple

import numpy as np

from kstable.formats.cells.packed import words_at
from kstable.formats.cells.spelling import UNKNOWN, Known, Lookup, merged_spellings, near_miss
from kstable.formats.cells.values import NOTHING, SHEET_ERROR
from kstable.formats.description.answers import shell_line
from kstable.formats.description.questions import Question
from kstable.formats.description.terms import Terms
from kstable.formats.join.gaps import (
    with_missing_seats,
    with_stated_spellings,
    with_unranked,
    with_whole_names,
    without_near_names,
)
from kstable.formats.join.labels import match_labels
from kstable.formats.join.matchings import placed_only
from kstable.formats.join.refusals import refusals_of
from kstable.formats.layouts.rankings import NOT_GIVEN, Limits, Pairs, Rankings
from kstable.graph.arrays import Array, filled, gather, indices, totals
from kstable.graph.flow import UNLIMITED, Seats
from kstable.market.data import MAX_CAPACITY, MarketData
from kstable.market.errors import InputError, counted, quoted, some, suggestion
from kstable.market.limits import MAX_ENTRIES, within
from kstable.market.lists import Lists
from kstable.market.names import Names
from kstable.market.rules.refusals import Refusals
from kstable.market.rules.table import with_rules
from kstable.market.scores import Scores


@dataclass
class Parts:
    """What the files of one market hold. `seats` is the capacity of each object that no sheet names."""

    model: str
    preferences: Rankings
    other_side: Rankings | None = None
    capacities: Limits | None = None
    groups: Limits | None = None
    seats: int = 1
    seats_from: Pairs | None = None
    has_refusals: bool = False  # The user said what counts as refusal.
    ranked_by: str | None = None
    terms: Terms = field(default_factory=Terms)
    questions: list[Question] = field(
        default_factory=list
    )  # Joining adds its own, and goes on with their first answers.


class Assembly(NamedTuple):
    data: MarketData
    objects: Known
    notes: list[str]


class _Groups(NamedTuple):
    names: Known
    limit: Array
    of_seated: Array  # For each row of the capacities, or -1.
    notes: tuple[str, ...] = ()


_NEEDS_A_ROW = " Someone who lists nobody still needs a row, or a place in --roster."


def assemble(parts: Parts, agents: Known, seated: Known | None) -> Assembly:
    """`agents` and `seated` are the names of the preferences' owners and of the capacities."""
    first = with_stated_spellings(parts.preferences, dict(parts.terms.spellings))
    if parts.capacities is None and parts.other_side is None:
        first = with_whole_names(first, parts.terms, parts.questions)
    parts.preferences = first
    groups = _groups(parts)
    ranking_groups, notes = _ranking_groups(parts, seated, groups.names, groups.of_seated), list(groups.notes)
    if parts.model == "roommates":
        objects, found = agents, _found(first, agents, f"an agent in {first.source}", _NEEDS_A_ROW)
    else:
        objects, found = _objects(parts, seated, ranking_groups)
    notes += found.notes
    capacity = np.full(len(objects), parts.seats, np.int64)
    if parts.seats_from is not None:
        objects, capacity, more = _assigned_seats(parts.seats_from, objects)
        notes += more
    group_names, limit, group = groups.names, groups.limit, filled(len(objects), len(groups.names))
    if parts.capacities is not None and seated is not None:
        rows = np.arange(len(seated)) if objects is seated else _distinct(objects, seated.names, parts.capacities.where)
        group[rows] = np.where(groups.of_seated < 0, len(group_names), groups.of_seated)
        if parts.seats_from is None:
            capacity[:] = NOT_GIVEN
            capacity[rows] = parts.capacities.seats
            capacity = with_missing_seats(capacity, objects, parts.capacities.source, parts.terms, parts.questions)
    if parts.groups is None and not (ranking_groups >= 0).any() and group_names and parts.terms.group_minimum is None:
        notes.append("The capacities name groups, but no limits on them were given, so none apply. --groups sets some.")
        group_names, limit, group = Known([]), limit[:0], group * 0
    names = Names(agents.names)
    capacity, limit = (np.where(seats == UNLIMITED, len(names), seats) for seats in (capacity, limit))
    data = MarketData(
        parts.model,
        names,
        names if objects is agents else Names(objects.names),
        _everything(len(names), len(objects)) if first.is_indifferent else _renumbered(first.lists, found.numbers),
        Seats(capacity, group, np.append(limit, UNLIMITED)),
        Names(group_names.names),
    )
    if first.scores is not None and not data.both_ends_vote:
        owner, word, words, value = first.scores
        meant = dict(parts.terms.spellings)
        place = match_labels([meant.get(own, own) for own in words], objects).numbers[word]
        data = replace(data, scores=Scores(owner[place >= 0], place[place >= 0], value[place >= 0]))
    rankers = filled(0, 0)
    if parts.other_side is not None:
        data, rankers, more = _with_other_side(data, parts.other_side, agents, objects, ranking_groups, first.source)
        notes += more
    refusals, of_refusals = refusals_of(first, parts.other_side, objects, agents, rankers)
    if refusals is not None and first.is_indifferent:
        lists = data.preferences
        data = replace(data, preferences=lists.tidied(~refusals.allows(lists.owners(), lists.item)))
    if parts.other_side is not None:
        data = with_unranked(data, parts.other_side, refusals, parts.terms, parts.questions)
    if refusals is not None and data.model in Refusals.models:
        data = with_rules(data, None, [refusals])
    return Assembly(data, objects, [*notes, *of_refusals])


def _everything(agents: int, objects: int) -> Lists:
    if not objects:
        raise InputError("With --layout none, another file must name the objects. Give it with --capacities.")
    within(agents * objects, MAX_ENTRIES, "--layout none", "list entries")
    return Lists.ranked(
        np.full(agents, objects), indices(np.tile(np.arange(objects), agents)), filled(agents * objects, 0)
    )


def _renumbered(lists: Lists, place: Array) -> Lists:
    is_same = np.array_equal(place, np.arange(len(place)))
    return lists if is_same else lists._replace(item=gather(place, lists.item))


def _found(side: Rankings, known: Known, what: str, tip: str = "") -> Lookup:
    """The numbers of a side's items. PrefLib's voters have no names, so there the order may stand for them."""
    if (
        side.anonymous
        and len(side.items) == len(known)
        and known.names == list(map(str, range(1, len(known) + 1)))
        and known.share(side.items) < 1
    ):
        return Lookup(np.arange(len(known)))
    found = match_labels(side.items, known)
    for item in np.flatnonzero(found.numbers == UNKNOWN)[:1].tolist():
        if NOTHING.fullmatch(side.items[item]):
            raise _placeholder_error(side, item)
    return known.require(side.items, side.where_item, what, tip, found)


def _placeholder_error(side: Rankings, item: int) -> InputError:
    word = side.items[item]
    return InputError(
        f"{side.where_item(item)}: {quoted(word)} could be a name, or could mean no choice. "
        f"Set {shell_line([f'--unacceptable={word}'])} if it means no choice; if it is a name, list it in --capacities."
    )


def _objects(parts: Parts, seated: Known | None, ranking_groups: Array) -> tuple[Known, Lookup]:
    """The objects, and the number among them of each item of the preferences."""
    first, other, sheet, notes = parts.preferences, parts.other_side, parts.capacities, tuple[str, ...]()
    if other is not None:
        defined, source = Known(words_at(other.owners, np.flatnonzero(ranking_groups < 0))), other.source
        if sheet is None and other.is_table and parts.terms.unranked == "last":  # An object may have ranked nobody.
            silent = words_at(first.items, np.flatnonzero(match_labels(first.items, defined).numbers == UNKNOWN))
            defined = Known([*defined.names, *(name for name in silent if near_miss(name, defined.names) is None)])
    elif first.declared and sheet is None:
        names, found = without_near_names(
            first, first.items, Lookup(np.arange(len(first.items))), parts.terms, parts.questions
        )
        return Known(names), found
    elif first.declared:
        defined, source = Known(first.items), first.source
    elif seated is not None and sheet is not None:
        return seated, _found(first, seated, f"in {sheet.source}", " Correct it, or add a row for it there.")
    else:
        names, found = merged_spellings(first.items, np.bincount(first.lists.item, minlength=len(first.items)))
        names, found = without_near_names(first, names, found, parts.terms, parts.questions)
        return Known(names), found._replace(notes=(*found.notes, *_placeholders(first, parts.has_refusals)))
    if seated is not None and sheet is not None:
        (defined, notes), source = _united(defined, source, seated, sheet, first), f"{source} or {sheet.source}"
    found = _found(
        first, defined, f"in {source}", "" if other is None else " Each needs a row there, even an empty one."
    )
    return defined, found._replace(notes=(*notes, *found.notes))


def _placeholders(first: Rankings, has_refusals: bool) -> Iterator[str]:
    """Where no file defines the objects, a mark for nothing or a spreadsheet's error would become one."""
    for item, word in enumerate(first.items[:10_000]):
        if SHEET_ERROR.fullmatch(word) and not has_refusals:
            raise InputError(
                f"{first.where_item(item)}: {quoted(word)} is a spreadsheet's error, not a choice. Mend the cell."
            )
        if NOTHING.fullmatch(word) and not has_refusals:
            if not word.isalpha():
                raise _placeholder_error(first, item)
            yield f"{quoted(word)} was read as an object. If it means no choice, name it with --unacceptable."


def _united(
    defined: Known, source: str, seated: Known, sheet: Limits, first: Rankings
) -> tuple[Known, tuple[str, ...]]:
    """Either file may name objects that the other lacks. If both do, one is probably misspelt."""
    found, notes = match_labels(seated.names, defined)
    for other_names in sheet.aliases:
        found = np.where(found < 0, match_labels(other_names, defined).numbers, found)
    extra, missing = np.flatnonzero(found < 0).tolist(), np.delete(np.arange(len(defined)), found[found >= 0]).tolist()
    if extra and missing:
        name, lacking = seated.names[extra[0]], [defined.names[place] for place in missing]
        is_turned = Known(first.owners).share(seated.names[:100]) > 0.8
        raise InputError(
            f"{sheet.where(extra[0])}: {quoted(name)} is not in {source}, "
            f"and {some(lacking, 3)} from there is not here."
            + (" If the rankers stand in columns, set --transpose." if is_turned else suggestion(name, lacking))
        )
    if not extra and not sheet.aliases and defined.share(seated.names) == 1:
        return defined, notes
    found[extra] = np.arange(len(extra)) + len(defined)
    names, row_of = [*defined.names, *(seated.names[row] for row in extra)], dict(zip(found.tolist(), count()))
    columns = (seated.names, *sheet.aliases)
    aliases = [[column[row_of[at]] if at in row_of else "" for at in range(len(names))] for column in columns]
    return Known(names, aliases), notes


def _distinct(known: Known, names: Sequence[str], where: Callable[[int], str]) -> Array:
    found = known.require(names, where, "among the other files' names").numbers
    for twice in np.flatnonzero(np.bincount(found) > 1)[:1]:
        one, other = np.flatnonzero(found == twice)[:2].tolist()
        raise InputError(
            f"{where(other)}: {quoted(names[other])} and {quoted(names[one])} both stand for "
            f"{quoted(known.names[twice])}."
        )
    return found


def _assigned_seats(pairs: Pairs, objects: Known) -> tuple[Known, Array, tuple[str, ...]]:
    """Each object gets as many seats as the matching fills. The matching may name objects that nobody listed."""
    pairs, notes = placed_only(pairs, objects), tuple[str, ...]()
    if unlisted := words_at(pairs.partners, np.flatnonzero(objects.find(pairs.partners) == UNKNOWN)):
        names, found = merged_spellings(unlisted, np.ones(len(unlisted)))
        hint = suggestion(unlisted[0], objects.names)
        notes = (f"The matching uses {some(unlisted)}, which nobody lists.{hint}", *found.notes)
        objects = Known([*objects.names, *names])
    place = objects.find(pairs.partners)[pairs.partner[pairs.partner >= 0]]
    return objects, np.bincount(place[place >= 0], minlength=len(objects)).astype(np.int64), notes


def _groups(parts: Parts) -> _Groups:
    sheet, limits = parts.capacities, parts.groups
    if sheet is None or sheet.groups is None:
        if limits is not None and limits.names:
            raise InputError(
                f"{limits.source}: groups need a capacities sheet whose third column names each object's group."
            )
        return _Groups(Known([]), np.zeros(0, np.int64), filled(len(sheet.names) if sheet else 0, -1))
    if limits is None:
        names, (number, notes) = merged_spellings(sheet.groups, np.ones(len(sheet.groups)))
        group = np.append(number, -1)[sheet.group]
        seats = totals(group[group >= 0], np.abs(sheet.seats[group >= 0]), len(names))
        return _Groups(Known(names), np.minimum(seats, MAX_CAPACITY), group, notes)
    groups = limits.known
    number, notes = groups.require(
        sheet.groups, lambda name: sheet.where(int(np.argmax(sheet.group == name))), f"in {limits.source}"
    )
    seats = with_missing_seats(limits.seats, groups, limits.source, parts.terms, parts.questions, "groups")
    return _Groups(groups, seats, np.append(number, -1)[sheet.group], notes)


def _ranking_groups(parts: Parts, seated: Known | None, groups: Known, group_of_seated: Array) -> Array:
    """For each list of the other side, the group that it belongs to, or -1 if it is an object's."""
    other = parts.other_side
    if other is None or seated is None or not groups or parts.ranked_by == "objects":
        return filled(len(other.owners) if other else 0, -1)
    group, row = groups.find(other.owners), seated.find(other.owners)
    is_member = (row >= 0) & (group_of_seated[row] >= 0)
    only_groups, only_members = ((group >= 0) & (row < 0)).any(), (is_member & (group < 0)).any()
    if (
        parts.ranked_by == "groups"
        or only_groups
        or (not only_members and len(other.owners) == len(groups) != len(seated))
    ):
        if only_members:
            raise InputError(
                f"{other.source}: it has lists for groups and for their members. Give them to one or the other."
            )
        return group
    if not only_members and (group >= 0).any():
        raise InputError(f"{other.source}: its names fit both groups and objects. Set --ranked-by groups or objects.")
    return filled(len(other.owners), -1)


def _with_other_side(
    data: MarketData, other: Rankings, agents: Known, objects: Known, groups: Array, source: str
) -> tuple[MarketData, Array, tuple[str, ...]]:
    """Also returns the list that speaks for each object."""
    groups_rank = bool((groups >= 0).any())
    own = np.flatnonzero(groups < 0)
    row_of_ranker = filled(len(objects) + len(data.groups) * groups_rank, other.lists.size)
    row_of_ranker[_distinct(objects, words_at(other.owners, own), lambda row: other.where_owner(own[row]))] = own
    row_of_ranker[len(objects) + groups[groups >= 0]] = np.flatnonzero(groups >= 0)
    if len(set(groups[groups >= 0].tolist())) < np.count_nonzero(groups >= 0):
        raise InputError(f"{other.source}: one group has two lists, under different spellings.")
    agent, notes = _found(other, agents, f"in {source}", _NEEDS_A_ROW)
    with_an_empty_list = other.lists._replace(start=np.append(other.lists.start, other.lists.start[-1]))
    lists = _renumbered(with_an_empty_list.rows(row_of_ranker), agent)
    data = replace(data, other_side=lists, groups_rank=groups_rank)
    if silent := np.flatnonzero(row_of_ranker[data.ranker] == other.lists.size).tolist():
        names = some(data.objects.at(silent))
        notes += (f"{other.source} has no list for {counted(len(silent), 'object')}: {names}.",)
    return data, row_of_ranker[data.ranker], notes
