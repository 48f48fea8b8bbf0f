"""The sheets that tell people what has changed for them, and where they stand in a queue."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from kstable.market.csr import SeatMarket
from kstable.market.lists import UNPLACED
from kstable.market.matching import Matching
from kstable.market.previous import former_times, published
from kstable.market.rows import Rows
from kstable.market.timetable import name_key

People = Sequence[Sequence[Any]]


def changed_rows(start: Matching, matching: Matching, about_people: list[str], people: People) -> Rows:
    """Everyone whose place or time differs, gains included."""
    was, now, rows = _holdings(start), _holdings(matching), []
    for agent in sorted({*was, *now}):
        same = {
            name
            for name, times in was[agent].items()
            if name in now[agent] and (times is None or name_key(times) == name_key(now[agent][name] or ""))
        }
        lost, gained = (
            ", ".join(f"{name} ({times})" if times else name for name, times in own.items() if name not in same)
            for own in (was[agent], now[agent])
        )
        rows += [[*people[agent], lost, gained]] * bool(lost or gained)
    return [["agent", *about_people, "no longer has", "now has"], *rows]


def _holdings(matching: Matching) -> defaultdict[int, dict[str, str | None]]:
    """Each agent's objects by name, with their times where those are known."""
    held, pairs, times = defaultdict[int, dict[str, str | None]](dict), published(matching), former_times(matching)
    for pair in zip(pairs.agent.tolist(), pairs.place.tolist(), strict=True):
        held[pair[0]][matching.data.objects.texts[pair[1]]] = times.get(pair)
    for agent, name in pairs.gone:
        held[agent][str(name)] = None
    return held


def waiting_rows(matching: Matching, about_people: list[str], people: People) -> Rows:
    """Those who would rather have an object, in its order, with equals in one position.

    Its cut-off is the rank of the last whom it took. Nobody's own rank is shown.
    """
    data, market, (holder, held) = matching.data, matching.data.csr, matching.numbered()
    assert isinstance(market, SeatMarket) and market.priority is not None
    priority, cut_off = data.priority(holder, held), np.zeros(len(data.objects), np.int64)
    counts = (priority < UNPLACED) & ~matching.is_pinned[holder]
    np.maximum.at(cut_off, held[counts], priority[counts] + 1)
    lists = market.lists
    waiting = np.flatnonzero(lists.rank < lists.spread(matching.held))
    waiting = waiting[np.argsort(market.priority[waiting], kind="stable")]
    queues, position = defaultdict[int, Rows](list), dict[tuple[int, int], int]()
    for place, agent, rank in zip(
        *(own[waiting].tolist() for own in (lists.item, lists.owners(), market.priority)), strict=True
    ):
        queues[place].append([position.setdefault((place, rank), len(queues[place]) + 1), *people[agent]])
    rows: Rows = [["object", "cut-off rank", "position", "waiting", *about_people]]
    for place, name in enumerate(data.objects.texts):
        lead = [name, int(cut_off[place]) or ""]
        rows += [[*lead, *row] for row in queues[place]] or [lead]
    return rows
