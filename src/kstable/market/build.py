"""From Python dictionaries to arrays, and back."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain, count, pairwise
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from kstable.graph.arrays import Array, filled, gather, indices
from kstable.graph.flow import UNLIMITED, Seats
from kstable.market.data import MAX_CAPACITY, MarketData
from kstable.market.errors import InputError, quoted
from kstable.market.lists import Lists
from kstable.market.names import Names

Preferences: TypeAlias = Mapping[Any, Iterable[Any]]
Capacities: TypeAlias = Mapping[Any, int] | int | None
Groups: TypeAlias = Mapping[Any, Mapping[str, Any]] | None


class NumberedLists(Mapping[Any, list[Any]]):
    """Preferences that are arrays already. `items` stand in the order of their first mention."""

    def __init__(self, owners: list[str], items: list[str], lists: Lists) -> None:
        self.owners, self.names, self.lists = Names(owners), items, lists

    def __len__(self) -> int:
        return len(self.owners)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.owners.values)

    def __contains__(self, owner: object) -> bool:
        return owner is not None and owner in self.owners.index

    def __getitem__(self, owner: Any) -> list[Any]:
        return next(_nested(self.lists.rows(np.array([self.owners.index[owner]])), self.names))

    def of(self, owners: Iterable[Hashable]) -> Lists:
        """Whoever has no list gets an empty one."""
        if owners is self:
            return self.lists
        padded = self.lists._replace(start=np.append(self.lists.start, self.lists.start[-1]))
        return padded.rows(indices([self.owners.index.get(owner, len(self)) for owner in owners]))


def from_dictionaries(
    model: str,
    preferences: Preferences,
    other_side: Preferences | None = None,
    capacities: Capacities = None,
    groups: Groups = None,
    ranked_by: str | None = None,
) -> MarketData:
    agents = Names(list(_mapping(preferences, "preferences")))
    if None in preferences:
        raise InputError("None cannot be an agent's name: it stands for having no partner.")
    limits, group_of = _read_groups({} if groups is None else _mapping(groups, "groups"))
    named = [*(capacities if isinstance(capacities, Mapping) else ()), *group_of]
    if model == "house":
        numbers = count()
        found: dict[Hashable, int] = defaultdict(numbers.__next__, zip(dict.fromkeys(named), numbers, strict=False))
        lists = _lists(preferences, preferences, found, lambda name, _: found[name])
        objects, other, groups_rank = Names(list(found)), None, False
        _refuse_tuples_as_ties(objects, named)
    elif model == "roommates":
        objects, other, groups_rank = agents, None, False
        lists = _lists(preferences, preferences, *_finder(agents, "agent"))
    else:
        other_side = _mapping(other_side, "other_side")
        groups_rank = _groups_rank(other_side, limits, group_of, ranked_by)
        own = [name for name in other_side if not (groups_rank and name in limits)]
        objects = Names(list(dict.fromkeys([*own, *named])))
        lists = _lists(preferences, preferences, *_finder(objects, "name on the other side"))
        rankers = [None if groups_rank and name in group_of else name for name in objects.values]
        other = _lists(other_side, [*rankers, *(limits if groups_rank else ())], *_finder(agents, "agent"))
    if None in objects.index:
        raise InputError("None cannot be a name: it stands for having no partner.")
    group_names = Names(list(limits))
    group = filled(len(objects), len(limits))
    for member, name in group_of.items():
        group[objects.index[member]] = group_names.index[name]
    seats = Seats(_capacities(objects, capacities), group, np.array([*limits.values(), UNLIMITED], np.int64))
    return MarketData(model, agents, objects, lists, seats, group_names, other, groups_rank)


def seat_count(value: Any, what: str) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= value <= MAX_CAPACITY or value % 1:  # type: ignore[operator]
        raise InputError(f"{what} is {quoted(value)}; it must be a whole number from 0 to {MAX_CAPACITY:,}.")
    return int(float(value))


def named_lists(owners: Sequence[Hashable], lists: Lists, items: Sequence[Hashable]) -> dict[Hashable, list[Any]]:
    """Each owner's list by name, with a tie as an inner list."""
    return dict(zip(owners, _nested(lists, items), strict=True))


def _nested(lists: Lists, items: Sequence[Hashable]) -> Iterator[list[Any]]:
    start, item, rank = lists.start.tolist(), [items[number] for number in lists.item.tolist()], lists.rank.tolist()
    for low, high in pairwise(start):
        if high == low or rank[high - 1] == high - low - 1:
            yield item[low:high]
            continue
        tiers: dict[int, list[Hashable]] = {}
        for entry in range(low, high):
            tiers.setdefault(rank[entry], []).append(item[entry])
        yield [tier if len(tier) > 1 else tier[0] for tier in tiers.values()]


def _mapping(value: Any, what: str) -> Mapping[Any, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"'{what}' must map names to values, but it is {_kind(value)}.")
    return value


def _kind(value: Any) -> str:
    return "missing" if value is None else f"of type {type(value).__name__}"


def _sequence(value: Any, what: str) -> Iterable[Any]:
    if isinstance(value, str | bytes | Mapping | set | frozenset) or not isinstance(value, Iterable):
        raise InputError(f"{what} must be a list, but it is {_kind(value)}.")
    return value


_Finder: TypeAlias = Callable[[Hashable, Hashable], int]


def _finder(names: Names, kind: str) -> tuple[dict[Hashable, int], _Finder]:
    index = names.index
    return index, lambda name, owner: index[name] if name in index else names.number(name, quoted(owner), kind)


def _lists(given: Preferences, owners: Iterable[Hashable], index: dict[Hashable, int], number: _Finder) -> Lists:
    """Plain lists of known names go straight through `index`. Ties and faults need `number`, name by name."""
    if isinstance(given, NumberedLists):
        with suppress(KeyError):
            lists = given.of(owners)
            return lists._replace(item=gather(indices(list(map(index.__getitem__, given.names))), lists.item))
    rows: list[Any] = [given.get(owner, []) for owner in owners]
    if set(map(type, rows)) <= {list} and not set(map(type, chain.from_iterable(rows))) & {list, set}:
        with suppress(KeyError, TypeError):
            found = np.fromiter(map(index.__getitem__, chain.from_iterable(rows)), np.int32)
            return Lists.ranked(np.fromiter(map(len, rows), np.int64), found)
    lengths, item, key = [], [], []  # type: list[int], list[int], list[int]
    for owner in owners:
        before, choices = len(item), given.get(owner, [])
        if type(choices) is not list:
            choices = _sequence(choices, f"The preferences of {quoted(owner)}")
        for rank, tier in enumerate(choices):
            tie = sorted(tier, key=repr) if isinstance(tier, set) else tier if isinstance(tier, list) else (tier,)
            for name in tie:
                try:
                    item.append(number(name, owner))
                except TypeError:
                    raise InputError(
                        f"The list of {quoted(owner)} holds a value {_kind(name)} where a name should be. "
                        "A tie is one inner list of names."
                    ) from None
                key.append(rank)
        lengths.append(len(item) - before)
    return Lists.ranked(np.array(lengths, np.int64), indices(item), indices(key))


def _refuse_tuples_as_ties(objects: Names, declared: list[Hashable]) -> None:
    for name in objects.values[len(set(declared)) :]:
        if isinstance(name, tuple | frozenset) and any(part in objects.index for part in name):
            raise InputError(
                f"{name!r} could be a name or a tie. Write a tie as a list, or name the object in the capacities."
            )


def _read_groups(groups: Mapping[Any, Any]) -> tuple[dict[Hashable, int], dict[Hashable, Hashable]]:
    limits, group_of = {}, {}  # type: dict[Hashable, int], dict[Hashable, Hashable]
    for name, group in groups.items():
        if not isinstance(group, Mapping) or set(group) != {"capacity", "members"}:
            raise InputError(f"Group {quoted(name)} must have exactly the keys 'capacity' and 'members'.")
        limits[name] = seat_count(group["capacity"], f"The capacity of group {quoted(name)}")
        members = group["members"]
        if isinstance(members, set | frozenset):
            members = sorted(members, key=repr)
        for member in _sequence(members, f"The members of group {quoted(name)}"):
            if not isinstance(member, Hashable):
                raise InputError(f"The members of group {quoted(name)} must be names.")
            if group_of.setdefault(member, name) != name:
                both = f"{quoted(group_of[member])} and {quoted(name)}"
                raise InputError(f"{quoted(member)} is in the groups {both}, but groups may not overlap.")
    return limits, group_of


def _groups_rank(
    other_side: Preferences,
    limits: Mapping[Hashable, int],
    group_of: Mapping[Hashable, Hashable],
    ranked_by: str | None,
) -> bool:
    """Whether the other side's lists belong to the groups."""
    if ranked_by not in (None, "groups", "objects"):
        raise InputError(f"'ranked_by' is {quoted(ranked_by)}; it must be 'groups' or 'objects'.")
    only_groups = [name for name in other_side if name in limits and name not in group_of]
    only_objects = [name for name in other_side if name in group_of and name not in limits]
    if only_objects and (ranked_by == "groups" or (only_groups and ranked_by is None)):
        raise InputError(
            f"The other side has lists for groups and for {quoted(only_objects[0])}, which is in a group. "
            "Give lists to the groups or to their members, not to both."
        )
    if ranked_by or only_groups or only_objects:
        return ranked_by == "groups" if ranked_by else bool(only_groups)
    if any(name in limits for name in other_side) and any(name != group for name, group in group_of.items()):
        raise InputError(
            "The other side's names fit both groups and objects. Set 'ranked_by' to 'groups' or 'objects'."
        )
    return False


def _capacities(objects: Names, capacities: Capacities) -> Array:
    if not isinstance(capacities, Mapping):
        return np.full(len(objects), 1 if capacities is None else seat_count(capacities, "The capacity"), np.int64)
    capacity = np.ones(len(objects), np.int64)
    for name, seats in capacities.items():
        plain = type(seats) is int and 0 <= seats <= MAX_CAPACITY
        capacity[objects.index[name]] = seats if plain else seat_count(seats, f"The capacity of {quoted(name)}")
    return capacity
