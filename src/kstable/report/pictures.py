"""The numbers behind the page's pictures and its table of agents."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from kstable.criteria.assess import rank_profile
from kstable.criteria.audit import Audit
from kstable.market.data import MarketData
from kstable.market.lists import UNPLACED
from kstable.market.matching import Matching
from kstable.report.escaping import printable
from kstable.report.words import ordinal

RANK_BANDS = ("1st choice", "2nd", "3rd", "4th or 5th", "lower", "unplaced, or not on their list")
MOST_MOVES = 60
_TABLE_BYTES = {True: 2_500_000, False: 7_000_000}


def label(name: Hashable) -> str:
    text = printable(str(name))
    return text if len(text) <= 100 else text[:99] + "…"


def rank_bands(result: Audit) -> list[int]:
    profile = rank_profile(result.matching)
    bands = [sum(profile[low:high]) for low, high in ((0, 1), (1, 2), (2, 3), (3, 5), (5, None))]
    return [*bands, result.voters - sum(profile)]


class Lot(NamedTuple):
    """What a voter has. `rank` counts from 0, and is None for no listed partner."""

    partner: str
    rank: int | None

    @property
    def choice(self) -> str:
        return ("not listed" if self.partner else "unplaced") if self.rank is None else ordinal(self.rank)


class Move(NamedTuple):
    agent: str
    now: Lot
    then: Lot
    change: str


def _voter(data: MarketData, number: int) -> Hashable:
    return data.agents[number] if number < len(data.agents) else data.objects[number - len(data.agents)]


def _lot(matching: Matching, voter: int) -> Lot:
    data, partner, rank = matching.data, int(matching.partner[voter]), int(matching.held[voter])
    name = "" if partner < 0 else label(_voter(data, partner) if data.both_ends_vote else data.objects[partner])
    return Lot(name, None if rank == UNPLACED else rank)


def _move(result: Audit, voter: int) -> Move:
    now, then = result.matching.held[voter], result.deviation.held[voter]
    change = "better" if then < now else "worse" if then > now else "same"
    return Move(
        label(_voter(result.matching.data, voter)), _lot(result.matching, voter), _lot(result.deviation, voter), change
    )


def moves(result: Audit, anonymous: bool) -> list[Move]:
    """Who would gain and lose in the deviation, or nothing if they are too many to draw."""
    now, then = result.matching.held.astype(np.int64), result.deviation.held
    changed = np.flatnonzero(now != then)
    if len(changed) > MOST_MOVES:
        return []
    found = [_move(result, voter) for voter in changed.tolist()]
    if anonymous:  # Only the ranks remain: even an object with one seat would point at a person.
        found = [Move("", Lot("", move.now.rank), Lot("", move.then.rank), move.change) for move in found]
    return sorted(
        found,
        key=lambda move: (move.change, *(UNPLACED if lot.rank is None else lot.rank for lot in (move.now, move.then))),
    )


def agent_table(result: Audit) -> list[Move]:
    """As many voters as the page's size allows."""
    rows, room = [], _TABLE_BYTES[result.voters <= 5000]
    for voter in range(min(result.voters, 20_000)):
        rows.append(move := _move(result, voter))
        names = move.agent + move.now.partner + move.then.partner
        room -= 130 + len(names.encode()) + 4 * sum(map(names.count, "<>&\"'"))
        if room < 0:
            break
    return rows
