"""The three ways in which a search keeps a rule. A kind uses those that it needs."""

from collections.abc import Sequence
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.constraints import Rule
from kstable.market.data import MarketData
from kstable.search.core.costs import Limit
from kstable.search.core.domain import Domain
from kstable.search.core.holdings import Holdings

R = TypeVar("R", bound=Rule)


class SearchRule(Generic[R]):
    """All the rules of one kind. `beside` holds every rule and wish of the search."""

    binds: ClassVar[bool] = True  # False if `data.csr` keeps it already.
    sees_only_size: ClassVar[bool] = False  # Then seats may be merged, and unused ones dropped.
    tells_agents_apart: ClassVar[bool] = False  # Then agents with equal lists are not merged.
    is_priced: ClassVar[bool] = False  # A certificate can put a multiplier on it.
    joins_everyone: ClassVar[bool] = False  # It limits a sum over all agents, so no part is independent.
    has_choices: ClassVar[bool] = False  # `narrow` leaves matchings that break it, so `pose` and `around` are needed.

    def __init__(self, data: MarketData, rules: Sequence[R], beside: Sequence[Rule]) -> None:
        self.data, self.rules, self.beside = data, rules, beside

    def narrow(self, domain: Domain[Any]) -> Domain[Any]:
        """Bar what no matching that keeps the rule has."""
        return domain

    def pose(self, holdings: Holdings) -> None:
        """Add the rows that bar the rest."""

    def around(self, domain: Domain[Any], partner: Array, random: np.random.Generator | None) -> Domain[Any]:
        """For local search: a narrower domain, all of whose matchings keep the rule.

        It holds `partner` if that keeps the rule. With `random`, it makes one of the rule's choices anew.
        """
        return domain

    def as_limit(self, domain: Domain[Any]) -> Limit | None:
        """Where the rule is a limit on a sum of costs."""
        return None

    def requiring(self, counted: Array) -> Self:
        """For the second step. `counted` marks the user's voters whom the first step put in acceptable pairs."""
        return self

    def is_kept(self, domain: Domain[Any], partner: Array) -> bool:
        """The last test of a matching from `around`, for what a domain cannot say."""
        return True
