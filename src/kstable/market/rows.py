"""A matching as rows, for frames and files."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from kstable.market.lists import UNPLACED
from kstable.market.matching import Matching

Rows: TypeAlias = list[Sequence[Any]]


def matching_rows(matching: Matching) -> Rows:
    """A row for each agent, with its rank of its partner; 1 is a first choice."""
    data = matching.data
    if data.has_several_places or matching.sitting is not None:
        return pair_rows(matching)
    size, places = len(data.agents), [*data.objects.texts, ""]
    partner = np.where(matching.partner[:size] >= 0, matching.partner[:size] - data.object_offset, -1).tolist()
    ranks = ["" if rank == UNPLACED else rank + 1 for rank in matching.held[:size].tolist()]
    return [("agent", "partner", "rank"), *zip(data.agents.texts, map(places.__getitem__, partner), ranks, strict=True)]


def pair_rows(matching: Matching) -> Rows:
    """A row for each pair, best first, and one for each agent without any."""
    data, (agent, place), voter = matching.data, matching.numbered(), matching.placed_voters
    own: defaultdict[int, Rows] = defaultdict(list)
    for pair in np.argsort(matching.held[voter], kind="stable").tolist():
        rank = int(matching.held[voter[pair]])
        cells = [data.objects.texts[place[pair]], "" if rank == UNPLACED else rank + 1]
        if data.times is not None and matching.sitting is not None:
            cells.append(data.times.names[matching.seat[voter[pair]]])
        own[int(agent[pair])].append(cells)
    heading = ("agent", "partner", "rank", *["times"] * (matching.sitting is not None))
    blank = [[""] * (len(heading) - 1)]
    return [heading, *((name, *cells) for one, name in enumerate(data.agents.texts) for cells in own.get(one, blank))]
