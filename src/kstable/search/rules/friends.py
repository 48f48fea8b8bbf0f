"""At least so many agents share an object with a friend whom they named."""

from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from kstable.graph.arrays import Array, components, entries_of, filled, row_of_entry
from kstable.market.rules.friends import Friends, FriendsMet, friendships, met_by
from kstable.search import parameters
from kstable.search.core.domain import Domain
from kstable.search.core.holdings import Holdings
from kstable.search.core.programme import NONE, Term
from kstable.search.rules.rule import SearchRule


class KeepFriends(SearchRule[FriendsMet]):
    tells_agents_apart: ClassVar[bool] = True
    has_choices: ClassVar[bool] = True
    joins_everyone: ClassVar[bool] = True

    @cached_property
    def pairs(self) -> tuple[Array, Array]:
        """Who asks and whom, among the user's agents."""
        return friendships(self.data.rules_of(Friends))

    def met(self, domain: Domain[Any], partner: Array) -> int:
        return len(met_by(self._whole(domain, partner), *self.pairs))

    def _whole(self, domain: Domain[Any], partner: Array) -> Array:
        whole = self.data.nobody_placed()
        whole[domain.voter] = partner
        return self.data.with_pins(whole)

    def pose(self, holdings: Holdings) -> None:
        """The sum of meets[i, j] >= the least."""
        if least := self.rules[0].least:
            meets, given = self.meetings(holdings)
            holdings.model.at_least(np.array([least - given]), Term(1, meets, 0))

    def meetings(self, holdings: Holdings) -> tuple[Array, int]:
        """The variables meets[i, j], and how many wishes the pins meet. With a pin counting as a constant hold:

        meets[i, j] <= holds[i, j]
        meets[i, j] <= the sum of holds[f, j] over the friends f whom i named
        """
        (asker, friend), model, pinned = self.pairs, holdings.model, self.data.pinned
        given = met_by(pinned, asker, friend)
        asker, friend = (side[~np.isin(asker, given)] for side in (asker, friend))
        own, theirs = (self._holdable(holdings.domain, side) for side in (asker, friend))
        keys = np.intersect1d(*(asker[pair].astype(np.int64) << 32 | place for pair, place, _ in (own, theirs)))
        meets = model.variables(np.zeros(len(keys), np.int64))
        for pair, place, entry in (own, theirs):
            key = asker[pair].astype(np.int64) << 32 | place
            row = np.where(np.isin(key, keys), np.searchsorted(keys, key), NONE)
            row, entry = np.unique(np.array([row, entry])[:, row != NONE], axis=1)
            terms = (Term(-1, part[entry[entry >= 0]], row[entry >= 0]) for part in holdings.parts)
            model.at_most(np.bincount(row[entry < 0], minlength=len(keys)), Term(1, meets), *terms)
        return meets, len(given)

    def _holdable(self, domain: Domain[Any], agents: Array) -> tuple[Array, Array, Array]:
        """Each position in `agents`, with each object that its agent may hold, and that entry; -1 for a pin."""
        pinned, here = self.data.pinned[agents], domain.numbers(self.data.voters)[agents]
        free, fixed = np.flatnonzero((pinned < 0) & (here >= 0)), np.flatnonzero(pinned >= 0)
        start, entry = entries_of(domain.lists.start, here[free])
        position, entry = free[row_of_entry(start)][domain.holdable[entry]], entry[domain.holdable[entry]]
        place = np.append(domain.lists.item[entry], pinned[fixed])
        return np.append(position, fixed), place, np.append(entry, filled(len(fixed), -1))

    def around(self, domain: Domain[Any], partner: Array, random: np.random.Generator | None) -> Domain[Any]:
        """Friends who are together stay where they are. With `random`, one wish is met at another common object."""
        (asker, friend), whole = self.pairs, self._whole(domain, partner)
        met = np.flatnonzero((whole[asker] >= 0) & (whole[asker] == whole[friend]))
        met = met if random is None else random.permutation(met)
        met = met[np.sort(np.unique(asker[met], return_index=True)[1])][: self.rules[0].least]
        fixed = filled(len(whole), -1)
        fixed[asker[met]], fixed[friend[met]] = whole[asker[met]], whole[asker[met]]
        if random is not None and len(asker):
            circle = components(len(whole), asker[met], friend[met])
            for _ in range(random.integers(parameters.FRIEND_MOVES) + 1):
                self._move(domain, fixed, circle, random)
        fixed = np.where(self.data.pinned < 0, fixed, -1)[domain.voter]
        lists = domain.lists
        return domain.barring(lists.spread(fixed >= 0) & (lists.item != lists.spread(fixed))).placing(fixed >= 0)

    def _move(self, domain: Domain[Any], fixed: Array, circle: Array, random: np.random.Generator) -> None:
        """The two ends of a wish go to one object, with all who are tied to them if those can follow."""
        ends = np.array(self.pairs)[:, random.integers(len(self.pairs[0]))]
        for members in (np.flatnonzero(np.isin(circle, circle[ends])), ends):
            _, place, entry = self._holdable(domain, members)
            common = np.flatnonzero(np.bincount(place) == len(members))
            if len(common):
                rank = np.bincount(place, np.where(entry >= 0, np.append(domain.lists.rank, 0)[entry], 0))[common]
                fixed[members] = common[np.argsort(rank, kind="stable")[int(len(common) * random.random() ** 2)]]
                return

    def is_kept(self, domain: Domain[Any], partner: Array) -> bool:
        return self.met(domain, partner) >= (self.rules[0].least or 0)
