"""One order of the agents, which every object follows."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.build import seat_count
from kstable.market.data import MarketData
from kstable.market.errors import InputError, quoted
from kstable.market.lists import Lists


def with_priority(data: MarketData, rank: Array) -> MarketData:
    """A lower `rank` goes first. With several places nobody is turned away by it, and it only orders the turns."""
    if data.both_ends_vote:
        raise InputError(f"`priority` does not suit a {data.model} market, in which everyone ranks for themselves.")
    data = replace(data, turns=rank)
    if data.has_several_places:
        return data
    if (other := data.other_side) is None:
        order = np.argsort(rank, kind="stable")
        one_list = Lists.ranked(np.array([len(order)]), order, rank[order])
        return replace(
            data, model="admissions", other_side=one_list, groups_rank=len(data.groups) > 0, has_one_order=True
        )
    key = np.cumsum(other.tier_starts()) << 32 | rank[other.item]
    order = np.argsort(key, kind="stable")
    return replace(data, other_side=Lists.ranked(other.lengths, other.item[order], key[order]))


def with_named_priority(data: MarketData, given: Any) -> MarketData:
    """From a number for each agent, of which 1 goes first. Those without one come last."""
    if given is None:
        return data
    if not isinstance(given, Mapping):
        raise InputError('The priority must map each agent to its turn, as in {"Ada": 1}.')
    rank = np.full(len(data.agents), np.iinfo(np.int32).max, np.int64)
    for name, turn in given.items():
        rank[data.agents.number(name, "The priority", "agent")] = seat_count(turn, f"The turn of {quoted(name)}")
    return with_priority(data, np.unique(rank, return_inverse=True)[1])
