"""Nobody is worse off than in a given matching. With several places, their best is no worse, nor their second."""

from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.data import MarketData
from kstable.market.errors import InputError
from kstable.market.lists import UNPLACED
from kstable.market.matching import Matching, named_pairs
from kstable.market.previous import PreviousMatching
from kstable.market.rules.rule import Wish, voters_in_words


@dataclass(frozen=True)
class NoLosers(Wish):
    name: ClassVar[str] = "no_losers"

    start: Matching = field(compare=False)

    @classmethod
    def asked(cls, value: Any, start: Matching | None) -> Self:
        if start is None:
            raise InputError("`no_losers` needs the matching that nobody may fall below. Give it with `start`.")
        if isinstance(start, PreviousMatching):  # Nobody may lose, even where the seats no longer hold them all.
            (agent, place, _), data = start.was, start.data
            order = np.lexsort(
                (np.append(data.stated.rank, UNPLACED)[data.stated.entry_of(agent, place, len(data.objects))], agent)
            )
            voter = data.first_place[agent] + np.arange(len(agent)) - np.searchsorted(agent, agent)
            partner, fits = data.nobody_placed(), voter < data.first_place[agent + 1]
            partner[voter[fits]] = place[order][fits]
            start = Matching(start.data, partner)
        return cls(start)

    @property
    def value(self) -> list[list[str]]:
        return named_pairs(self.start)

    def words(self, data: MarketData) -> str:
        return "nobody may be worse off than at the start"

    def breach(self, matching: Matching) -> str | None:
        worse = np.flatnonzero(best_first(matching) > best_first(self.start))
        losers = np.unique(matching.data.agent_of(worse)).tolist()
        return f"{voters_in_words(matching.data, losers)} {'is' if len(losers) == 1 else 'are'}" if losers else None


def best_first(matching: Matching) -> Array:
    """Each voter's rank of its partner, with each agent's places in order."""
    data, held = matching.data, matching.held
    return held[np.lexsort((held, data.agent_of(np.arange(len(held)))))] if data.has_several_places else held
