"""`audit`: the exact figure for one matching."""

from kstable.api.given import given_matching
from kstable.criteria.audit import Audit, audit_fields
from kstable.market.arguments import Readable
from kstable.market.market import Market
from kstable.market.settings import Threshold, threshold


def audit(market: Market, matching: Readable | None = None, k: Threshold = None, *, majority: bool = False) -> Audit:
    """Find the most voters who all strictly prefer one and the same other matching.

    With one voting side this is a maximum flow, and otherwise a maximum-weight matching with weights 1 and 2 (Aziz,
    Csáji and Cseh, arXiv:2307.03794).

    Args:
        market: Any market.
        matching: A mapping from agent to partner, pairs, or anything that `read_matching` takes. By default, the one
            that was read with the market.
        k: A count of 1 or more, or a share of the voters, such as "2/3" or "60%". With it, `answer` says whether the
            matching is k-stable.
        majority: In place of `k`: more than half of the voters.

    >>> market = Market.house({"a": ["x", "y"], "b": ["y", "x"]})
    >>> audit(market, {"a": "y", "b": "x"}).improvers
    2
    """
    return Audit(**audit_fields(given_matching(market, matching), threshold(k, majority, market.voters)))
