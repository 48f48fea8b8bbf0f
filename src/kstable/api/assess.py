"""`assess`: one matching under every criterion."""

from kstable.api.given import given_matching
from kstable.criteria.assess import Assessment, assessment_fields
from kstable.market.arguments import Readable
from kstable.market.market import Market


def assess(market: Market, matching: Readable | None = None, name: str = "matching") -> Assessment:
    """Audit a matching, and find its blocking pairs, Pareto optimality, unpopularity margin and rank profile.

    Args:
        market: Any market.
        matching: A mapping from agent to partner, pairs, or anything that `read_matching` takes. By default, the one
            that was read with the market.
        name: What the result calls the matching.
    """
    return Assessment(name=name, **assessment_fields(given_matching(market, matching)))
