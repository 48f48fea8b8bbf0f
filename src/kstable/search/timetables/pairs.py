"""The pairs of an agent and an object that a search tells apart."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from kstable.graph.arrays import Array, filled, indices, offsets, order_by
from kstable.market.choices import Choices
from kstable.market.data import MarketData
from kstable.market.lists import UNPLACED
from kstable.market.previous import Published
from kstable.market.rules.conditions import Condition
from kstable.market.rules.refusals import Refusals


class Pairs(NamedTuple):
    """A pair off a list has an entry only if a pin, a ban or a start speaks of it.

    The others are alike: an agent may stray to any object that is open to its kind, and no sum counts that.
    """

    choices: Choices
    is_allowed: Array  # For each entry.
    is_acceptable: Array
    is_envied: Array  # A deviation may make it.
    kind: Array  # For each agent,
    may_stray: Array  # and for each kind and object.

    @classmethod
    def of(cls, data: MarketData, places_all: bool, named: Sequence[Published], names_all: bool) -> Self:
        """`names_all` gives every pair an entry, for a rule that tells them all apart."""
        agents, objects = len(data.agents), len(data.objects)
        more = [data.ruled_pairs("pin")]
        if places_all:
            more += [data.ruled_pairs("forbid"), *(rule.pairs for rule in data.rules_of(Refusals))]
            more += [pairs[:2] for pairs in named]
        if places_all and names_all:
            more.append(np.divmod(np.arange(agents * objects), objects))
        agent, item, rank = _entries(data, *map(np.concatenate, zip(*more, strict=True)))
        is_acceptable, is_open = rank < UNPLACED, data.is_open(agent, item)
        if data.acceptable.lists is not data.stated:
            is_acceptable = data.acceptable.lists.entry_of(agent, item, objects) >= 0
        is_pinned = np.isin(agent.astype(np.int64) << 32 | item, more[0][0] << 32 | more[0][1])
        start = offsets(np.bincount(agent, minlength=agents))
        return cls(
            Choices.of(data)._replace(start=start, agent=agent, item=item, rank=rank, is_pinned=is_pinned),
            is_pinned | (is_open & (is_acceptable | places_all)),
            is_acceptable,
            is_open & is_acceptable,
            *(_kinds(data) if places_all and not names_all else (filled(agents, 0), np.zeros((1, objects), np.bool_))),
        )

    def entry_of(self, agent: Array, place: Array) -> Array:
        """Or -1."""
        return self.choices.lists.entry_of(agent, place, len(self.choices.group))


def _entries(data: MarketData, agent: Array, item: Array) -> tuple[Array, Array, Array]:
    """The lists, each followed by those of these pairs that it lacks."""
    lists = data.stated
    keys = np.unique((agent << 32 | item)[lists.entry_of(agent, item, len(data.objects)) < 0])
    agent, item = indices(np.append(lists.owners(), keys >> 32)), indices(np.append(lists.item, keys & 0xFFFFFFFF))
    order = order_by(agent, filled(len(agent), 0))
    return agent[order], item[order], indices(np.append(lists.rank, filled(len(keys), UNPLACED)))[order]


def _kinds(data: MarketData) -> tuple[Array, Array]:
    """Agents are of one kind if the conditions open the same objects to them."""
    rules, objects = [rule for rule in data.rules if isinstance(rule, Condition)], np.arange(len(data.objects))
    first_like: dict[object, int] = {}
    values = zip(*(rule.of_agents for rule in rules), [0] * len(data.agents), strict=True)
    models, kind = np.unique(
        [first_like.setdefault(own, agent) for agent, own in enumerate(values)], return_inverse=True
    )
    is_open = np.ones((len(models), len(objects)), np.bool_)
    for rule in rules:
        is_open &= rule.allows(np.repeat(models, len(objects)), np.tile(objects, len(models))).reshape(is_open.shape)
    rows, same = np.unique(is_open, axis=0, return_inverse=True)
    return indices(same.ravel()[kind]), np.ascontiguousarray(rows)
