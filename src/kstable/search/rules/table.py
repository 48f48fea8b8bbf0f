"""Which search rule keeps each kind of rule or wish."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.constraints import Rule
from kstable.market.data import MarketData
from kstable.market.rules.friends import FriendsMet
from kstable.search.core.costs import Limit
from kstable.search.core.domain import Domain
from kstable.search.rules.apart import KeepApart
from kstable.search.rules.budget import KeepBudget, KeepChanges
from kstable.search.rules.forbid import KeepBans
from kstable.search.rules.friends import KeepFriends
from kstable.search.rules.group_minimum import KeepGroupMinimums
from kstable.search.rules.max_size import KeepSize
from kstable.search.rules.minimum import KeepMinimums
from kstable.search.rules.must_run import KeepRunning
from kstable.search.rules.no_losers import KeepFromLosing
from kstable.search.rules.pin import KeepPins
from kstable.search.rules.place_all import KeepAllPlaced
from kstable.search.rules.quota import KeepQuotas
from kstable.search.rules.rule import SearchRule
from kstable.search.rules.stable import KeepStable
from kstable.search.rules.together import KeepTogether
from kstable.search.rules.worst_rank import KeepWorstRank

# In the order in which they narrow the domain. The first widens the lists, and `together` picks among what is left.
SEARCH_RULES: dict[str, type[SearchRule[Any]]] = {
    "place_all": KeepAllPlaced,
    "max_size": KeepSize,
    "pin": KeepPins,
    "forbid": KeepBans,
    "refusals": KeepBans,
    "unplaced": KeepBans,
    "eligible": KeepBans,
    "requires": KeepBans,
    "worst_rank": KeepWorstRank,
    "no_losers": KeepFromLosing,
    "must_run": KeepRunning,
    "minimum": KeepMinimums,
    "group_minimum": KeepGroupMinimums,
    "quota": KeepQuotas,
    "stable": KeepStable,
    "apart": KeepApart,
    "together": KeepTogether,
    "friends_met": KeepFriends,
    "changes": KeepChanges,
    "total_score": KeepChanges,
    "mean_rank": KeepBudget,
}
Rules = tuple[SearchRule[Any], ...]


def narrowed(domain: Domain[Any], data: MarketData, rules: Sequence[Rule]) -> tuple[Domain[Any], Rules]:
    """The domain under these rules and wishes, and the search rules that still bind in it."""
    binding = []
    for name, kind in SEARCH_RULES.items():
        if of_kind := [rule for rule in rules if rule.name == name and rule != FriendsMet(0)]:
            search_rule = kind(data, of_kind, rules)
            domain = search_rule.narrow(domain)
            if kind.binds:
                binding.append(search_rule)
    for quotas in (rule for rule in binding if isinstance(rule, KeepQuotas)):
        domain = quotas.narrow(domain)  # A later rule may have barred the last who could meet one.
    return domain, tuple(binding)


def around(domain: Domain[Any], rules: Rules, partner: Array, random: np.random.Generator | None) -> Domain[Any]:
    """With `random`, one of the rules makes a choice anew."""
    choosing = [rule for rule in rules if rule.has_choices]
    chosen = choosing[random.integers(len(choosing))] if choosing and random is not None else None
    for rule in choosing:
        domain = rule.around(domain, partner, random if rule is chosen else None)
    return domain


def are_kept(domain: Domain[Any], rules: Rules, partner: Array) -> bool:
    return all(rule.is_kept(domain, partner) for rule in rules)


def limits_of(domain: Domain[Any], rules: Rules) -> list[Limit]:
    """The budgets. A flow keeps the size by itself."""
    return [limit for rule in rules if isinstance(rule, KeepBudget) and (limit := rule.as_limit(domain)) is not None]


def has_budget(rules: Rules) -> bool:
    return any(isinstance(rule, KeepBudget) for rule in rules)


def are_priced(rules: Rules) -> bool:
    """Whether there is a budget, and a certificate can speak of every rule."""
    return has_budget(rules) and all(rule.is_priced for rule in rules)


def see_only_size(rules: Rules) -> bool:
    return all(rule.sees_only_size for rule in rules)
