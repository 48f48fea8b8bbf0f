"""Join the names of several files into one market."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from kstable.formats.cells.spelling import UNKNOWN, Known, folded, merged_spellings
from kstable.formats.cells.values import NOTHING
from kstable.formats.detect.seats import Limits
from kstable.formats.join.matchings import placed_only
from kstable.formats.layouts.rankings import Pairs, Rankings
from kstable.graph.arrays import Array, filled, gather, totals
from kstable.graph.flow import UNLIMITED, Seats
from kstable.market.data import MAX_CAPACITY, MarketData
from kstable.market.errors import InputError, counted, quoted, some, suggestion
from kstable.market.lists import Lists
from kstable.market.names import Names


@dataclass
class Parts:
    """What the files of one market hold. `seats` is the capacity of each object that no sheet names."""

    model: str
    preferences: Rankings
    notes: list[str]
    other_side: Rankings | None = None
    capacities: Limits | None = None
    groups: Limits | None = None
    seats: int = 1
    seats_from: Pairs | None = None
    unacceptable: tuple[str, ...] = ()
    ranked_by: str | None = None


def assemble(parts: Parts, agents: Known, seated: Known | None) -> tuple[MarketData, Known]:
    """`agents` and `seated` are the names of the preferences' owners and of the capacities.

    Also returns the objects.
    """
    first, notes, other = _without_refusals(parts.preferences, parts), parts.notes, parts.other_side
    groups, limit, group_of_seated = _groups(parts)
    ranking_groups = _ranking_groups(parts, seated, groups, group_of_seated)
    if parts.model == "roommates":
        objects = agents
        place = _found(
            first, agents, f"an agent in {first.source}", notes, " Someone who lists nobody still needs a row."
        )
    else:
        objects, place = _objects(parts, first, seated, ranking_groups)
    if parts.seats_from is not None:
        objects, capacity = _assigned_seats(parts.seats_from, objects, notes)
    else:
        capacity = np.full(len(objects), parts.seats, np.int64)
    group = filled(len(objects), len(groups))
    if parts.capacities is not None and seated is not None:
        rows = np.arange(len(seated)) if objects is seated else _distinct(objects, seated.names, parts.capacities.where)
        group[rows] = np.where(group_of_seated < 0, len(groups), group_of_seated)
        if parts.seats_from is None:
            capacity[rows] = parts.capacities.seats
        if unnamed := np.delete(np.arange(len(objects)), rows).tolist():
            notes.append(
                f"{parts.capacities.source} does not name {some([objects.names[row] for row in unnamed])}; "
                "each has 1 seat."
            )
    if parts.groups is None and not (ranking_groups >= 0).any() and groups:
        notes.append("The capacities name groups, but no limits on them were given. Give those with --groups.")
        groups, limit, group = Known([]), limit[:0], group * 0
    seats = Seats(capacity, group, np.append(limit, UNLIMITED))
    names = Names(agents.names)
    data = MarketData(
        parts.model,
        names,
        names if objects is agents else Names(objects.names),
        _renumbered(first.lists, place),
        seats,
        Names(groups.names),
    )
    if other is not None:
        data = _with_other_side(data, _without_refusals(other, parts), agents, objects, ranking_groups, parts)
    return data, objects


def _renumbered(lists: Lists, place: Array) -> Lists:
    return lists._replace(item=gather(place, lists.item))


def _without_refusals(side: Rankings, parts: Parts) -> Rankings:
    """Leave out the cells that `--unacceptable` names, such as `-` for no choice."""
    words = [word for word in parts.unacceptable if word != "none"]
    if side.declared or not words:
        return side
    refused = np.isin(folded(side.items), folded(words))
    kept = np.flatnonzero(~refused)
    lists = _renumbered(side.lists.tidied(refused[side.lists.item]), np.cumsum(~refused) - 1)
    return replace(
        side,
        items=[side.items[item] for item in kept],
        lists=lists,
        where_item=lambda item: side.where_item(kept[item]),
    )


def _found(side: Rankings, known: Known, what: str, notes: list[str], tip: str = "") -> Array:
    """The numbers of a side's items. PrefLib's voters have no names, so there the order may stand for them."""
    if (
        side.anonymous
        and len(side.items) == len(known)
        and known.names == list(map(str, range(1, len(known) + 1)))
        and known.share(side.items) < 1
    ):
        return np.arange(len(known))
    try:
        return known.require(side.items, side.where_item, what, notes, tip)
    except InputError:
        for item in np.flatnonzero(known.find(side.items) == UNKNOWN)[:1].tolist():
            if NOTHING.fullmatch(side.items[item]):
                raise _refusal_question(side, item) from None
        raise


def _refusal_question(side: Rankings, item: int) -> InputError:
    word = quoted(side.items[item])
    return InputError(
        f"{side.where_item(item)}: {word} could be a name, or could mean no choice. "
        f"Set --unacceptable={word} if it means no choice; if it is a name, list it in --capacities."
    )


def _objects(parts: Parts, first: Rankings, seated: Known | None, ranking_groups: Array) -> tuple[Known, Array]:
    """The objects, and the number among them of each item of the preferences."""
    other, sheet, notes = parts.other_side, parts.capacities, parts.notes
    if other is not None:
        own = [name for name, group in zip(other.owners, ranking_groups.tolist(), strict=True) if group < 0]
        defined, source = Known(own), other.source
    elif first.declared:
        defined, source = Known(first.items), first.source
    elif seated is not None and sheet is not None:
        return seated, _found(first, seated, f"in {sheet.source}", notes)
    else:
        names, place = merged_spellings(first.items, np.bincount(first.lists.item, minlength=len(first.items)), notes)
        _question_placeholders(first, parts)
        return Known(names), place
    if seated is not None and sheet is not None:
        defined, source = _united(defined, source, seated, sheet, first, notes), f"{source} or {sheet.source}"
    return defined, _found(
        first, defined, f"in {source}", notes, " Someone who lists nobody still needs a row." * (other is not None)
    )


def _question_placeholders(first: Rankings, parts: Parts) -> None:
    for item, word in enumerate(first.items[:10_000]):
        if NOTHING.fullmatch(word) and not parts.unacceptable:
            if not word.isalpha():
                raise _refusal_question(first, item)
            parts.notes.append(
                f"{quoted(word)} was read as an object. If it means no choice, name it with --unacceptable."
            )


def _united(defined: Known, source: str, seated: Known, sheet: Limits, first: Rankings, notes: list[str]) -> Known:
    """Either file may name objects that the other lacks. If both do, one is probably misspelt."""
    found = defined.find(seated.names, notes)
    extra, missing = np.flatnonzero(found < 0).tolist(), np.delete(np.arange(len(defined)), found[found >= 0]).tolist()
    if extra and missing:
        name, lacking = seated.names[extra[0]], [defined.names[place] for place in missing]
        turned = " If the rankers stand in columns, set --transpose." * (
            Known(first.owners).share(seated.names[:100]) > 0.8
        )
        raise InputError(
            f"{sheet.where(extra[0])}: {quoted(name)} is not in {source}, and {some(lacking, 3)} from there "
            "is not here."
            f"{turned or suggestion(name, lacking)}"
        )
    return Known([*defined.names, *(seated.names[row] for row in extra)]) if extra else defined


def _distinct(known: Known, names: list[str], where: Callable[[int], str]) -> Array:
    found = known.require(names, where, "among the other files' names", [])
    for twice in np.flatnonzero(np.bincount(found) > 1)[:1]:
        one, other = np.flatnonzero(found == twice)[:2].tolist()
        raise InputError(
            f"{where(other)}: {quoted(names[other])} and {quoted(names[one])} both stand for "
            f"{quoted(known.names[twice])}."
        )
    return found


def _assigned_seats(pairs: Pairs, objects: Known, notes: list[str]) -> tuple[Known, Array]:
    pairs = placed_only(pairs, objects, [])
    if unlisted := [pairs.partners[place] for place in np.flatnonzero(objects.find(pairs.partners) == UNKNOWN)]:
        notes.append(f"The matching uses {some(unlisted)}, which nobody lists.{suggestion(unlisted[0], objects.names)}")
        objects = Known([*objects.names, *merged_spellings(unlisted, np.ones(len(unlisted)), notes)[0]])
    place = objects.find(pairs.partners)[pairs.partner[pairs.partner >= 0]]
    return objects, np.bincount(place[place >= 0], minlength=len(objects)).astype(np.int64)


def _groups(parts: Parts) -> tuple[Known, Array, Array]:
    """The groups, their limits, and the group of each row of the capacities."""
    sheet, limits = parts.capacities, parts.groups
    if sheet is None or sheet.groups is None:
        if limits is not None and limits.names:
            raise InputError(
                f"{limits.source}: groups need a capacities sheet whose third column names each object's group."
            )
        return Known([]), np.zeros(0, np.int64), filled(len(sheet.names) if sheet else 0, -1)
    if limits is None:
        names, number = merged_spellings(sheet.groups, np.ones(len(sheet.groups)), parts.notes)
        groups, group = Known(names), np.append(number, -1)[sheet.group]
        return groups, np.minimum(totals(group[group >= 0], sheet.seats[group >= 0], len(names)), MAX_CAPACITY), group
    groups = Known(limits.names)
    number = groups.require(
        sheet.groups, lambda name: sheet.where(int(np.argmax(sheet.group == name))), f"in {limits.source}", parts.notes
    )
    return groups, limits.seats, np.append(number, -1)[sheet.group]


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
    data: MarketData, other: Rankings, agents: Known, objects: Known, groups: Array, parts: Parts
) -> MarketData:
    groups_rank = bool((groups >= 0).any())
    own = np.flatnonzero(groups < 0)
    row_of_ranker = filled(len(objects) + len(data.groups) * groups_rank, other.lists.size)
    row_of_ranker[_distinct(objects, [other.owners[row] for row in own], lambda row: other.where_owner(own[row]))] = own
    row_of_ranker[len(objects) + groups[groups >= 0]] = np.flatnonzero(groups >= 0)
    if len(set(groups[groups >= 0].tolist())) < np.count_nonzero(groups >= 0):
        raise InputError(f"{other.source}: one group has two lists, under different spellings.")
    agent = _found(
        other, agents, f"in {parts.preferences.source}", parts.notes, " Someone who lists nobody still needs a row."
    )
    with_an_empty_list = other.lists._replace(start=np.append(other.lists.start, other.lists.start[-1]))
    lists = _renumbered(with_an_empty_list.rows(row_of_ranker), agent)
    data = replace(data, other_side=lists, groups_rank=groups_rank)
    if silent := np.flatnonzero(row_of_ranker[data.ranker] == other.lists.size).tolist():
        names = some(data.objects.at(silent))
        parts.notes.append(
            f"{other.source} has no list for {counted(len(silent), 'object')}, so nobody is acceptable there: {names}."
        )
    return data
