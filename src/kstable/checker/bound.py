"""The certificate of a lower bound.

It names parts of the market: sets of open pairs that share no voter and no seat. Deviations within different parts can
be made at once, so the parts' bounds add up. Each part has a tree of cases. An inner node asks a question about the
matching or its cover, and has a case for no and one for yes. In a leaf, each party takes its cheapest option under the
leaf's multipliers, and the sum is a bound for that case. The least over the leaves, rounded up, holds for the part.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Protocol, Self

import numpy as np

from kstable.checker.budgets import Sum
from kstable.checker.claims import LARGEST_MULTIPLIER, Array, numbers, require
from kstable.checker.listings import Listings, find, keys
from kstable.checker.pair_bound import pair_parts
from kstable.checker.seat_bound import priced_part, seat_parts

DEEPEST_CASE = 200
MOST_WORK = 100_000_000  # Over all leaves: the pairs of its part, and `LEAF_WORK`.
LEAF_WORK = 200


class _Case(Protocol):
    def answered(self, question: Mapping[str, Any], answer: bool) -> Self: ...

    def value(self, leaf: Mapping[str, Any], scale: int) -> int | None:
        """Times the scale. None if some party has no option, so that the case cannot arise."""


def certified_bound(rows: Listings, certificate: Any, holds_unreturned: bool, sums: Mapping[str, Sum]) -> int:
    """With `holds_unreturned`, an agent may also hold a listing that is not returned. A priced part may use `sums`."""
    require(isinstance(certificate, dict), "The proof's bound is not a certificate.")
    claimed, scale, parts = (certificate.get(key) for key in ("value", "scale", "parts"))
    require(type(claimed) is int and claimed >= 0, "The certificate's value is not a count.")
    require(type(scale) is int and 1 <= scale <= LARGEST_MULTIPLIER, "The certificate's scale is out of range.")
    require(type(parts) is list and all(type(part) is dict for part in parts), "The certificate has no list of parts.")
    pairs = _pairs_of(rows, parts)
    is_priced, work = any("priced" in part for part in parts), 0
    for part, listed in zip(parts, pairs, strict=True):
        each = (len(rows.agent) if is_priced else len(listed)) + LEAF_WORK
        work += _leaves(part.get("tree"), (MOST_WORK - work) // each) * each
    cases: Sequence[_Case]
    if is_priced:
        is_whole = not rows.market.both_ends_vote and not (holds_unreturned and (rows.is_holdable > rows.is_open).any())
        require(len(parts) == 1 and is_whole, "A priced part of the certificate must stand for the whole market.")
        cases = [priced_part(rows, pairs[0], sums)]
    else:
        cases = pair_parts(rows, pairs) if rows.market.both_ends_vote else seat_parts(rows, pairs, holds_unreturned)
    bounds = [_least(cases[number], part["tree"], scale) for number, part in enumerate(parts)]
    total = sum(max(bound, 0) for bound in bounds)
    require(claimed <= total < math.inf, f"The certificate claims a bound of {claimed:,}, but gives {total:,}.")
    return int(total)


def _pairs_of(rows: Listings, parts: list[dict[str, Any]]) -> list[Array]:
    """Each part's rows, in the order in which it lists them."""
    agents, places, ends = [], [], []  # type: list[Any], list[Any], list[int]
    for part in parts:
        lists: Any = part.get("lists")
        is_lists = type(lists) is dict and lists and all(type(names) is list and names for names in lists.values())
        require(is_lists, "A part of the certificate has no lists.")
        agents += [agent for agent, names in lists.items() for _ in names]
        places += [name for names in lists.values() for name in names]
        ends.append(len(places))
    wanted = keys(numbers(agents, rows.agents, "certificate"), numbers(places, rows.objects, "certificate"))
    found = find(keys(rows.agent, rows.place), wanted)
    require(
        (found >= 0).all() and rows.is_open[found].all(),
        "The certificate holds a pair that is not acceptable, or not open.",
    )
    require(len(np.unique(found)) == len(found), "The certificate holds a pair twice.")
    return np.split(found, ends)[:-1]


def _leaves(tree: Any, most: int) -> int:
    """How many there are, once the tree is shown to be whole, and small enough."""
    waiting, leaves = [(tree, 0)], 0
    while waiting:
        node, depth = waiting.pop()
        require(type(node) is dict, "A case of the certificate is missing.")
        if node.keys() & {"case", "no", "yes"}:
            require(type(node.get("case")) is dict, "A split of the certificate asks no question.")
            require(depth < DEEPEST_CASE, f"The certificate's tree is deeper than {DEEPEST_CASE}.")
            waiting += [(node.get("no"), depth + 1), (node.get("yes"), depth + 1)]
        else:
            leaves += 1
            require(leaves <= most, "The certificate's trees are too large to check.")
    return leaves


def _least(case: _Case, node: dict[str, Any], scale: int) -> float:
    if "case" in node:
        return min(_least(case.answered(node["case"], word == "yes"), node[word], scale) for word in ("no", "yes"))
    value = case.value(node, scale)
    return math.inf if value is None else -(-value // scale)
