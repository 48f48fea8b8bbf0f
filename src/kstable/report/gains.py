"""Who could do better with nobody worse off, as things stand and with one more seat."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kstable.criteria.assess import free_gains
from kstable.criteria.audit import Bottleneck
from kstable.market.matching import Matching
from kstable.market.rules.rule import Wish
from kstable.market.rules.table import breaches
from kstable.search.heuristics.polish import suits_costly_flows


def freely_improved(matching: Matching, wishes: Sequence[Wish]) -> Matching | None:
    """None where it does not apply, would take too long, or would break a rule that the matching keeps."""
    improved = free_gains(matching) if suits_costly_flows(matching.data.csr) else None
    kept = [rule for rule in (*matching.data.rules, *wishes) if not rule.breach(matching)]
    return None if improved is None or breaches(improved.with_sittings(), kept) else improved


def gains_by_one_more_seat(matching: Matching, improved: Matching, where: Bottleneck) -> int:
    """How many more could then do better with nobody worse off. A move frees a seat, so it is often more than one."""
    data = matching.data
    capacity, limit = data.seats.capacity.copy(), data.seats.limit.copy()
    if where.is_group:
        limit[data.groups.index[where.name]] += 1
    else:
        capacity[data.objects.index[where.name]] += 1
    wider = free_gains(
        Matching(replace(data, seats=data.seats._replace(capacity=capacity, limit=limit)), matching.partner)
    )
    assert wider is not None
    return int(np.count_nonzero(wider.held < matching.held) - np.count_nonzero(improved.held < matching.held))
