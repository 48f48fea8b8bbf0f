"""`allocate`: one mechanism, by its name."""

from kstable.api.given import given_matching
from kstable.market.arguments import Readable
from kstable.market.market import Market, require_market
from kstable.market.matching import Matching
from kstable.market.settings import one_of, whole_number
from kstable.mechanisms.table import allocated, mechanism_names


def allocate(market: Market, mechanism: str, seed: int = 0, *, start: Readable | None = None) -> Matching:
    """Run one mechanism.

    Args:
        market: Any market.
        mechanism: Its name, such as "boston" or "deferred-acceptance".
        seed: Draws the lottery, and breaks ties.
        start: The matching that top trading cycles trades from.

    Raises:
        InputError: The mechanism does not apply, or finds nothing. It says why.
    """
    data = require_market(market)
    one_of(mechanism, mechanism_names(data), f"mechanism for this {data.model} market")
    owned = None if start is None else given_matching(market, start)
    return allocated(data, mechanism, whole_number(seed, "seed"), owned)
