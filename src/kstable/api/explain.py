"""`explain`: why an agent does not have what it prefers."""

from collections.abc import Hashable

from kstable.api.given import given_matching
from kstable.criteria.explain import Explanation, explanation
from kstable.market.arguments import Readable
from kstable.market.constraints import WITH_SEATS
from kstable.market.lookup import agent_called
from kstable.market.market import Market


def explain(market: Market, matching: Readable | None, agent: Hashable) -> Explanation:
    """For each object that an agent prefers: why it does not have it, and the gentlest way that it could.

    Args:
        market: A `house` or `admissions` market.
        matching: As `audit` takes it; or None for the one that was read with the market.
        agent: The agent's id, or its name where a column of the preferences or the roster has that.

    >>> market = Market.house({"a": ["x", "y"], "b": ["x", "y"]})
    >>> (one,) = explain(market, {"a": "y", "b": "x"}, "a").better
    >>> one.reason, one.worse_off, [tuple(move) for move in one.moves]
    ('full', 1, [('a', 'y', 'x'), ('b', 'x', 'y')])
    """
    given = given_matching(market, matching)
    given.data.require_model("explain", WITH_SEATS)
    return explanation(given, agent_called(given.data, agent))
