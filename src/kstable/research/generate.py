"""`generate`: seeded random markets."""

from numbers import Real
from typing import Any

import numpy as np

from kstable.graph.arrays import Array, bucket, filled, indices, totals
from kstable.graph.flow import UNLIMITED, Seats
from kstable.market.build import seat_count
from kstable.market.data import MAX_CAPACITY, MODELS, MarketData
from kstable.market.errors import InputError, quoted
from kstable.market.limits import MAX_AGENTS, MAX_ENTRIES, within
from kstable.market.lists import Lists
from kstable.market.market import Market
from kstable.market.names import Names
from kstable.market.settings import one_of, whole_number
from kstable.research.cultures import CULTURES, Culture, Setting
from kstable.research.drafts import completed
from kstable.research.extremal import extremal
from kstable.research.reduce import REDUCED_LISTS
from kstable.search.kinds import DICHOTOMOUS, STRICT


def generate(
    model: str,
    agents: int,
    *,
    objects: int | None = None,
    culture: str = "impartial",
    length: int | None = None,
    min_length: int | None = None,
    lists: str = "strict",
    ties: float = 0.0,
    seats: int = 1,
    seat_spread: float = 0.0,
    groups: int = 0,
    group_share: float = 0.75,
    dispersion: float = 0.5,
    skew: float = 0.7,
    correlation: float = 0.5,
    seed: int = 0,
) -> Market:
    """A random market. The other side ranks those who listed it.

    Args:
        model: "house", "admissions", "marriage" or "roommates".
        agents: How many rank on the first side.
        objects: The size of the other side. By default there are just enough seats.
        culture: How a ranking is drawn: "impartial", "mallows", "plackett-luce", "euclidean", "correlated" or
            "extremal".
        length: Of each list. By default they are complete.
        min_length: With it, each length is drawn evenly from here to `length`.
        lists: "strict"; "single-tie" ties each list; "dichotomous" makes it the liked class of a complete list.
        ties: The chance that an entry ties with the one before it.
        seats: The mean capacity.
        seat_spread: The deviation of the capacities' logarithms.
        groups: Into how many groups the objects are dealt.
        group_share: A group's limit, as a share of its objects' seats.
        dispersion: For "mallows": from 0, where all agree, to 1, where none do.
        skew: For "plackett-luce": object i weighs i to the power of minus this.
        correlation: For "correlated": the share of each utility's variance that is common to all.
        seed: The same seed gives the same market.

    >>> generate("house", 100, seats=4, length=5, culture="mallows", seed=1)
    <Market: house, 100 agents, 25 objects>
    """
    one_of(model, MODELS, "model")
    one_of(culture, [*CULTURES, "extremal"], "culture")
    one_of(lists, REDUCED_LISTS, "kind of lists")
    agents, seats, groups = (
        whole_number(agents, "number of agents", 1),
        seat_count(seats, "The number of seats"),
        whole_number(groups, "number of groups"),
    )
    for value, what, most in (
        *((ties, "chance of a tie", 1), (seat_spread, "seat spread", 3), (group_share, "group share", 1)),
        *((dispersion, "dispersion", 1), (skew, "skew", 100), (correlation, "correlation", 1)),
    ):
        _require_within(value, what, most)
    if model in ("marriage", "roommates") and (
        seats != 1 or groups or seat_spread or (model == "roommates" and objects)
    ):
        raise InputError(f"The {model} model has no seats or groups{' or objects' * (model == 'roommates')}.")
    objects = -(-agents // max(seats, 1)) if objects is None else whole_number(objects, "number of objects", 1)
    within(max(agents, objects, groups), MAX_AGENTS, "generate", "agents or objects")
    if culture == "extremal":
        return extremal(model, lists, agents, few_objects=objects < agents)
    possible = objects - (model == "roommates")
    length = (
        min(possible, (possible + 1) // 2 if lists == DICHOTOMOUS else possible)
        if length is None
        else min(possible, whole_number(length, "length"))
    )
    within(agents * length, MAX_ENTRIES, "generate (set a shorter length)", "list entries")

    random = np.random.default_rng(whole_number(seed, "seed"))
    homes = random.random(agents) + 1j * random.random(agents)
    sites = homes if model == "roommates" else random.random(objects) + 1j * random.random(objects)

    def tastes(rankers: Array, items: Array) -> Culture:
        return CULTURES[culture](Setting(random, rankers, items, dispersion, skew, correlation))

    def lengths(rankers: int) -> Array:
        return random.integers(
            length if min_length is None else min(whole_number(min_length, "least length"), length), length + 1, rankers
        )

    room = _seats(random, objects, seats, seat_spread, groups, group_share)
    other, groups_rank = None, model == "admissions" and groups > 0
    if model == "roommates" and lists != DICHOTOMOUS and not (length == possible and min_length is None):
        first = _mutual(tastes(homes, homes), (lengths(agents) + 1) // 2)
    else:
        first = _drawn(tastes(homes, sites), lengths(agents), without_self=model == "roommates")
    if model in ("admissions", "marriage"):
        rankers = np.append(sites, sites[np.arange(groups) % objects]) if groups_rank else sites
        row = room.group + np.int32(objects) if groups_rank else np.arange(objects, dtype=np.int32)
        if lists == DICHOTOMOUS:
            other = _drawn(
                tastes(rankers, homes),
                np.minimum(lengths(len(rankers)), agents) * np.isin(np.arange(len(rankers)), row),
                False,
            )
        else:
            other = _answering(tastes(rankers, homes), first, row, len(rankers))
    first = _shaped(first, lists, ties, random, objects, without_self=model == "roommates")
    if other is not None:
        other = _shaped(other, lists, ties, random, agents, without_self=False)
        other = other.keep(other.spread(np.isin(np.arange(other.size), row))) if groups_rank else other
    names = _names("a", agents)
    others = names if model == "roommates" else _names("b" if model == "marriage" else "o", objects)
    return Market(MarketData(model, names, others, first, room, _names("g", groups), other, groups_rank))


def _require_within(value: Any, what: str, most: float) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= most:
        raise InputError(f"The {what} is {quoted(value)}; it must be from 0 to {most}.")


def _names(prefix: str, count: int) -> Names:
    return Names([f"{prefix}{number}" for number in range(1, count + 1)])


def _seats(random: np.random.Generator, objects: int, seats: int, spread: float, groups: int, share: float) -> Seats:
    capacity = np.full(objects, seats, np.int64)
    if spread and seats:
        weight = random.lognormal(0, spread, objects)
        capacity = np.minimum(1 + random.multinomial((seats - 1) * objects, weight / weight.sum()), MAX_CAPACITY)
    group = indices(random.permutation(objects) % groups) if groups else filled(objects, 0)
    limit = np.minimum(np.ceil(np.round(share * totals(group, capacity, groups + 1)[:groups], 9)), MAX_CAPACITY)
    return Seats(capacity, group, np.append(limit.astype(np.int64), UNLIMITED))


def _drawn(culture: Culture, lengths: Array, without_self: bool) -> Lists:
    top = culture.top(int(lengths.max()) + without_self)
    others = top != np.arange(len(top))[:, None] if without_self else np.ones(top.shape, np.bool_)
    return Lists.ranked(lengths, top[others & (np.cumsum(others, axis=1, dtype=np.int32) <= lengths[:, None])])


def _ranked(culture: Culture, start: Array, item: Array, items: int) -> Lists:
    """`item` rises within each row, and may repeat."""
    given = Lists(start, item, item)
    given = given.keep(~given.repeated(items))
    return Lists.ranked(given.lengths, culture.order(given.start, given.item))


def _answering(culture: Culture, first: Lists, row: Array, rankers: int) -> Lists:
    return _ranked(culture, *bucket(row[first.item], rankers, first.owners()), first.size)


def _mutual(culture: Culture, lengths: Array) -> Lists:
    """Each roommate names half a list.

    A pair is acceptable if either named the other, and both ends then rank afresh.
    """
    named = _drawn(culture, lengths, without_self=True)
    owner, item = named.owners().astype(np.int64), named.item.astype(np.int64)
    keys = np.sort(np.append(owner << 32 | item, item << 32 | owner))
    return _ranked(
        culture, np.searchsorted(keys, np.arange(named.size + 1) << 32), indices(keys & 0xFFFFFFFF), named.size
    )


def _shaped(
    strict: Lists, kind: str, ties: float, random: np.random.Generator, items: int, without_self: bool
) -> Lists:
    if kind == STRICT:
        return (
            Lists.ranked(strict.lengths, strict.item, np.cumsum(random.random(len(strict.item)) >= ties))
            if ties
            else strict
        )
    liked = strict._replace(rank=np.zeros_like(strict.rank))
    return completed(liked, items, tied=True, without_self=without_self) if kind == DICHOTOMOUS else liked
