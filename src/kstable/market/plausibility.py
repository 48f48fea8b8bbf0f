"""Markets and matchings whose figures are exact, and say nothing. Each function gives a sentence, or None."""

import numpy as np

from kstable.market.data import MarketData
from kstable.market.matching import Matching


def no_acceptable_pair(data: MarketData) -> str | None:
    if len(data.acceptable.lists.item) or not data.voters:
        return None
    why = "no listing is returned by the other end" if len(data.stated.item) else "nobody lists anything"
    return f"This market has no acceptable pair: {why}. So every matching looks perfect."


def mostly_unlisted(matching: Matching) -> str | None:
    ends = 2 if matching.data.both_ends_vote else 1
    unlisted, pairs = len(matching.unacceptable) // ends, int(np.count_nonzero(matching.partner >= 0)) // ends
    if 2 * unlisted <= pairs:
        return None
    return f"Most of this matching is not on the lists: {unlisted:,} of its {pairs:,} pairs are not acceptable."


def warning(matching: Matching) -> str | None:
    return no_acceptable_pair(matching.data) or mostly_unlisted(matching)
