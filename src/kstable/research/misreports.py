"""The other lists that a voter could hand in, and the market with one of them."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations

import numpy as np

from kstable.graph.arrays import indices
from kstable.market.data import MarketData
from kstable.market.lists import Lists

MOST_FOR_EVERY_LIST = 5
"""Possible partners. Five have 326 strict lists, and six have 1,957."""

Report = tuple[int, ...]


def possible_partners(data: MarketData, voter: int) -> list[int]:
    """As numbers in `partner` arrays."""
    if voter >= len(data.agents):
        return list(range(len(data.agents)))
    partners = range(data.object_offset, data.object_offset + len(data.objects))
    return [partner for partner in partners if data.model != "roommates" or partner != voter]


def has_few_partners(data: MarketData, voter: int) -> bool:
    count = len(data.agents) if voter >= len(data.agents) else len(data.objects) - (data.model == "roommates")
    return count <= MOST_FOR_EVERY_LIST


def reports(data: MarketData, voter: int, held: int) -> Iterator[Report]:
    """Strict lists, the likeliest to pay first. `held` is the rank of what the voter gets by the truth."""
    lists = data.stated
    own = slice(lists.start[voter], lists.start[voter + 1])
    truth, rank = tuple(lists.item[own].tolist()), lists.rank[own]
    better = truth[: int(np.count_nonzero(rank < held))]
    tried = [
        *(truth[:length] for length in range(len(truth), 0, -1)),  # Truncations.
        *(tuple(other for other in truth if other != dropped) for dropped in truth),  # Drops.
        *((first, *(other for other in truth if other != first)) for first in better),  # Promotions,
        *((first,) for first in better),  # and with nothing after them.
    ]
    if has_few_partners(data, voter):
        partners = possible_partners(data, voter)
        tried += [report for length in range(len(partners) + 1) for report in permutations(partners, length)]
    is_strict = len(set(rank.tolist())) == len(rank)
    return (report for report in dict.fromkeys(tried) if report != truth or not is_strict)


def with_report(data: MarketData, voter: int, report: Report) -> MarketData:
    if voter < len(data.agents):
        return replace(
            data, preferences=_with_row(data.preferences, voter, [item - data.object_offset for item in report])
        )
    assert data.other_side is not None
    return replace(data, other_side=_with_row(data.other_side, voter - len(data.agents), list(report)))


def _with_row(lists: Lists, row: int, items: list[int]) -> Lists:
    low, high, start = lists.start[row], lists.start[row + 1], lists.start.copy()
    start[row + 1 :] += len(items) - (high - low)
    item = np.concatenate([lists.item[:low], indices(items), lists.item[high:]])
    return Lists(start, item, np.concatenate([lists.rank[:low], indices(range(len(items))), lists.rank[high:]]))
