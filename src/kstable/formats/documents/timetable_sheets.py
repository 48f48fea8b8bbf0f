"""Several places and times, as rows that people take away."""

from collections import defaultdict
from typing import Any

import numpy as np

from kstable.market.lists import UNPLACED
from kstable.market.matching import Matching

Rows = list[Any]
BETWEEN_TIMES = "; "


def pair_rows(matching: Matching) -> Rows:
    """A row for each pair, best first, and one for each agent without any."""
    data, (agent, place), voter = matching.data, matching.numbered(), matching.placed_voters
    own: defaultdict[int, Rows] = defaultdict(list)
    for pair in np.argsort(matching.held[voter], kind="stable").tolist():
        rank = int(matching.held[voter[pair]])
        cells = [data.objects.texts[place[pair]], "" if rank == UNPLACED else rank + 1]
        if matching.sitting is not None:
            cells.append(BETWEEN_TIMES.join(_times(matching, voter[pair])))
        own[int(agent[pair])].append(cells)
    heading = ("agent", "partner", "rank", *["times"] * (matching.sitting is not None))
    blank = [[""] * (len(heading) - 1)]
    return [heading, *((name, *cells) for one, name in enumerate(data.agents.texts) for cells in own.get(one, blank))]


def _times(matching: Matching, voter: int) -> tuple[str, ...]:
    assert matching.data.times is not None and matching.sitting is not None
    return matching.data.times.sittings[int(matching.partner[voter])][int(matching.sitting[voter])].times


def person_rows(matching: Matching) -> Rows:
    """A row for each agent: with a column for each time, or without times for each place."""
    data, times = matching.data, matching.data.times if matching.sitting is not None else None
    cells: defaultdict[int, defaultdict[Any, list[str]]] = defaultdict(lambda: defaultdict(list))
    voters = matching.placed_voters[np.argsort(matching.held[matching.placed_voters], kind="stable")]
    for voter, agent in zip(voters.tolist(), data.agent_of(voters).tolist(), strict=True):
        for column in (_times(matching, voter) or [None]) if times else [len(cells[agent])]:
            cells[agent][column].append(data.objects.texts[matching.partner[voter]])
    used = {column for own in cells.values() for column in own}
    columns: list[Any] = [*times.labels, *[None] * (None in used)] if times else sorted(used)
    heading = [
        ("no fixed time" if column is None else column) if times else f"place {column + 1}" for column in columns
    ]
    rows = ([name, *(BETWEEN_TIMES.join(cells[one][c]) for c in columns)] for one, name in enumerate(data.agents.texts))
    return [["agent", *heading], *rows]


def sitting_rows(matching: Matching) -> Rows:
    """A row for each sitting, with its members across."""
    data, members = matching.data, defaultdict[tuple[int, int], list[str]](list)
    assert data.times is not None and matching.sitting is not None
    for agent, place, sitting in zip(
        *(c.tolist() for c in (*matching.numbered(), matching.sitting[matching.placed_voters])), strict=True
    ):
        members[place, sitting].append(data.agents.texts[agent])
    rows = [
        [
            data.objects.texts[place],
            BETWEEN_TIMES.join(times),
            seats,
            seats - len(members[place, n]),
            *members[place, n],
        ]
        for place, own in enumerate(data.times.sittings)
        for n, (seats, times) in enumerate(own)
    ]
    return [["object", "times", "seats", "free seats", "members"], *rows]
