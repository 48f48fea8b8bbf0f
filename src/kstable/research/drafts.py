"""Markets built gadget by gadget, and the blocks that pad them."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from kstable.market.build import from_dictionaries
from kstable.market.limits import within
from kstable.market.lists import Lists
from kstable.market.market import Market

_MOST_COMPLETED = 100_000_000


@dataclass
class Draft:
    """`second` is the other side, or in `house` the objects, which list nothing. `pairs` is the intended matching."""

    first: dict[str, list[Any]] = field(default_factory=dict)
    second: dict[str, list[Any]] = field(default_factory=dict)
    pairs: dict[str, str] = field(default_factory=dict)

    def add(self, block: "Draft", copies: int, prefix: str) -> None:
        for copy in range(1, copies + 1):
            name = {old: f"{prefix}{copy}.{old}" for old in (*block.first, *block.second)}
            for side, added in ((self.first, block.first), (self.second, block.second)):
                for owner, choices in added.items():
                    side[name[owner]] = [
                        [name[c] for c in tier] if isinstance(tier, list) else name[tier] for tier in choices
                    ]
            self.pairs |= {name[one]: name[other] for one, other in block.pairs.items()}

    def voters(self, model: str) -> int:
        return len(self.first) + (0 if model == "house" else len(self.second))

    def market(self, model: str, completion: str | None = None) -> Market:
        """`completion` appends all missing partners: "strict" one by one, and "dichotomous" as one class."""
        if model == "house":
            data = from_dictionaries(model, self.first, capacities=dict.fromkeys(self.second, 1))
        else:
            data = (
                from_dictionaries(model, self.first, self.second)
                if model == "marriage"
                else from_dictionaries(model, self.first | self.second)
            )
        if completion is not None:
            tied, other = completion == "dichotomous", data.other_side
            data = replace(
                data,
                preferences=completed(
                    data.preferences, len(data.objects), tied, model == "roommates", model != "house"
                ),
                other_side=None if other is None else completed(other, len(data.agents), tied, staggered=True),
            )
        return Market(data)


def completed(lists: Lists, items: int, tied: bool, without_self: bool = False, staggered: bool = False) -> Lists:
    """With `staggered`, each list goes on from its own place, so that few additions are mutual near the top."""
    within(lists.size * items, _MOST_COMPLETED, "Complete lists", "entries")
    last, owner = int(lists.rank.max(initial=0)) + 1, np.arange(lists.size, dtype=np.int32)[:, None]
    rank = last + (np.arange(items, dtype=np.int32) - (owner + 1) * staggered) % items * (not tied)
    rank[lists.owners(), lists.item] = lists.rank
    if without_self:
        np.fill_diagonal(rank, last + items)
    order = np.argsort(rank, axis=1, kind="stable")[:, : items - without_self]
    return Lists.ranked(
        np.full(lists.size, order.shape[1]), order.ravel(), np.take_along_axis(rank, order, axis=1).ravel()
    )


class Block(NamedTuple):
    """A small market whose optimum is `value`."""

    draft: Draft
    value: int


def condorcet(size: int, objects: int) -> Block:
    """Everyone has the same strict ranking."""
    names = [f"o{number}" for number in range(1, objects + 1)]
    agents = [f"a{number}" for number in range(1, size + 1)]
    draft = Draft(dict.fromkeys(agents, names), {name: [] for name in names}, dict(zip(agents, names, strict=False)))
    return Block(draft, min(size - 1, objects))


def _double_triangle() -> Block:
    lists = {
        f"{own}{i}": [f"{own}{(i + 1) % 3}", f"{own}{(i + 2) % 3}", *(f"{other}{j}" for j in range(3))]
        for own, other in ("ab", "ba")
        for i in range(3)
    }
    return Block(Draft(lists, {}, {"a0": "a1", "b0": "b1", "a2": "b2"}), 4)


_PATH_PAIRS = {"a": "b", "c": "d"}
SOLO = Block(Draft({"a": ["o"]}, {"o": []}, {"a": "o"}), 0)
COUPLE = Block(Draft({"u": ["w"]}, {"w": ["u"]}, {"u": "w"}), 0)
RIVALS = Block(Draft({"a": ["o"], "b": ["o"]}, {"o": []}, {"a": "o"}), 1)
RIVALS_WITH_SPARE = Block(Draft({"a": ["o"], "b": ["o"]}, {"o": [], "spare": []}, {"a": "o"}), 1)
FORK = Block(Draft({"u": ["w"], "v": ["w"]}, {"w": [["u", "v"]]}, {"u": "w"}), 1)
STRICT_PATH = Block(Draft({"a": ["b"], "c": ["b", "d"]}, {"b": ["c", "a"], "d": ["c"]}, _PATH_PAIRS), 2)
LIKING_PATH = Block(Draft({"a": ["b"], "c": ["b"]}, {"b": ["c"], "d": ["c"]}, _PATH_PAIRS), 2)
DOUBLE_TRIANGLE = _double_triangle()
