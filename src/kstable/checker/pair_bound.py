"""Two voting ends: each voter's cheapest choice of a partner h and a price p.

On a bipartite graph, a matching has whole prices that pay for every pair and add up to its improvers. If u has price 0
and prefers v to h(u), then h(v) != u, and v has price 2, or has price 1 and does not prefer u to h(v). Put
mu[u, v] >= 0 on that, and lambda[u, v] = -lambda[v, u] on "u holds v if v holds u". The true options then add up to at
most the prices:

    p = 0:   lambda[u, h] + the sum of mu[u, v] over the v that u prefers to h
    p = 1:   lambda[u, h] + 1 - the sum of mu[v, u] over the v != h that u does not prefer to h
    p = 2:   lambda[u, h] + 2 - the sum of mu[v, u] over all v != h

Of the partners outside the part, and being single, only the best counts: it is never dearer. Among roommates, each leaf
names its own bipartition, and mu must lie across it. Prices differ between bipartitions, so no case may ask about one.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from kstable.checker.claims import Array, multipliers, numbers, require
from kstable.checker.listings import Listings, keys
from kstable.market.lists import UNPLACED

_PRICES = np.arange(3)
_BARRED = np.iinfo(np.int64).max


@dataclass(frozen=True)
class PairCase:
    """A part of n pairs has 2n ends: first those of the agents in the file's order, and then their partners'.

    Options stand in rows of three prices: a row for each end, and then one for each voter's partner outside the part.
    """

    voter: Array  # For each row.
    rank: Array
    is_allowed: Array
    pairs: dict[tuple[str, str], int]
    roommates: dict[str, int] | None

    def answered(self, question: Mapping[str, Any], answer: bool) -> Self:
        asks, about, end = (question.get(key) for key in ("asks", "about", "end"))
        is_pair = type(about) is list and set(map(type, about)) == {str} and tuple(about) in self.pairs
        require(
            is_pair and type(end) is int and end in (0, 1), "A case does not ask about one end of a pair of its part."
        )
        row = self.pairs[tuple(about)] + end * len(self.pairs)  # type: ignore[arg-type, operator]
        is_own, rank = self.voter == self.voter[row], self.rank
        says_yes = np.zeros(self.is_allowed.shape, np.bool_)
        if asks == "made":
            says_yes[row] = True
        elif asks == "as good":
            if not answer:  # There may be a worse partner outside the part.
                is_outside = is_own & (np.arange(len(rank)) >= 2 * len(self.pairs))
                rank = np.where(is_outside, np.maximum(rank, rank[row] + 1), rank)
            says_yes[rank <= rank[row]] = True
        else:
            require(asks in ("price at least 1", "price at least 2"), "A case asks a question that is not known.")
            require(self.roommates is None, "Among roommates, no case may ask about a price.")
            says_yes[:, int(str(asks)[-1]) :] = True
        return replace(self, rank=rank, is_allowed=self.is_allowed & ((says_yes == answer) | ~is_own[:, None]))

    def value(self, leaf: Mapping[str, Any], scale: int) -> int | None:
        size, nothing = len(self.pairs), np.zeros(len(self.voter) - 2 * len(self.pairs), np.int64)
        mu, back = multipliers(leaf, "mu", size), multipliers(leaf, "mu_back", size)
        link = multipliers(leaf, "lambda", size, may_be_negative=True)
        if self.roommates is not None:
            side, names = np.zeros(len(nothing), np.bool_), leaf.get("side", [])
            require(type(names) is list, "The certificate's side is not a list of names.")
            side[numbers(names, self.roommates, "certificate's side")] = True
            is_within = side[self.voter[:size]] == side[self.voter[size : 2 * size]]
            require(not (mu + back)[is_within].any(), "The certificate has a mu within one side of its bipartition.")
        asked, offered, link = (np.concatenate([*ends, nothing]) for ends in ((mu, back), (back, mu), (link, -link)))
        key = keys(self.voter, self.rank)
        order = np.argsort(key)
        asked_before, offered_before = (np.cumsum(np.append(0, column[order])) for column in (asked, offered))
        starts = np.searchsorted(self.voter[order], np.arange(len(nothing) + 1))
        first, last, tier = starts[self.voter], starts[self.voter + 1], np.searchsorted(key[order], key)
        by_price = [
            asked_before[tier] - asked_before[first],
            -(offered_before[last] - offered_before[tier] - offered),
            -(offered_before[last] - offered_before[first] - offered),
        ]
        cost = np.where(self.is_allowed, link[:, None] + scale * _PRICES + np.column_stack(by_price), _BARRED)
        cheapest = np.minimum.reduceat(cost.min(axis=1)[order], starts[:-1])
        return None if (cheapest == _BARRED).any() else sum(cheapest.tolist())


def pair_parts(rows: Listings, parts: list[Array]) -> list[PairCase]:
    other = rows.place + rows.market.object_offset
    pair = keys(np.minimum(rows.agent, other), np.maximum(rows.agent, other))
    inside = np.concatenate([pair[:0], *(pair[pairs] for pairs in parts)])
    require(len(np.unique(inside)) == len(inside), "The certificate holds a pair twice.")
    outside, others = np.full(rows.market.voters, UNPLACED), rows.is_open & ~np.isin(pair, inside)
    np.minimum.at(outside, rows.agent[others], rows.rank[others])
    np.minimum.at(outside, other[others], rows.back_rank[others])
    is_taken, cases = np.zeros(len(outside), np.bool_), []
    agents, objects = rows.market.agents.texts, rows.market.objects.texts
    for pairs in parts:
        voters, voter = np.unique(np.append(rows.agent[pairs], other[pairs]), return_inverse=True)
        require(not is_taken[voters].any(), "Two parts share a voter.")
        is_taken[voters] = True
        ends = zip(rows.agent[pairs].tolist(), rows.place[pairs].tolist(), strict=True)
        cases.append(
            PairCase(
                voter=np.append(voter, np.arange(len(voters))),
                rank=np.concatenate([rows.rank[pairs], rows.back_rank[pairs], outside[voters]]),
                is_allowed=np.ones((len(voter) + len(voters), len(_PRICES)), np.bool_),
                pairs={(agents[agent], objects[place]): row for row, (agent, place) in enumerate(ends)},
                roommates={agents[number]: own for own, number in enumerate(voters.tolist())}
                if rows.roommates
                else None,
            )
        )
    return cases
