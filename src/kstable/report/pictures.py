"""The numbers behind the page's pictures and its table of agents."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from kstable.criteria.audit import Audit
from kstable.market.data import MarketData
from kstable.market.errors import ordinal
from kstable.market.lists import UNPLACED
from kstable.market.matching import Matching
from kstable.report.escaping import printable

RANK_BANDS = ("1st choice", "2nd", "3rd", "4th or 5th", "lower", "unplaced, or not on their list")
_BAND_STARTS = (0, 1, 2, 3, 5, UNPLACED)
MOST_MOVES = 60
_TABLE_BYTES = {True: 2_500_000, False: 7_000_000}


def label(name: Hashable) -> str:
    text = printable(str(name))
    return text if len(text) <= 100 else text[:99] + "…"


def rank_bands(result: Audit) -> list[int]:
    band = np.searchsorted(_BAND_STARTS, result.matching.held, side="right") - 1
    return list(np.bincount(band, minlength=len(RANK_BANDS)).tolist())


class Lot(NamedTuple):
    """What a voter has. `rank` counts from 0, and is None for no listed partner."""

    partner: str
    rank: int | None

    @property
    def choice(self) -> str:
        return ("not listed" if self.partner else "unplaced") if self.rank is None else ordinal(self.rank)


class Arrow(NamedTuple):
    agent: str
    now: Lot
    then: Lot
    change: str


def _voter(data: MarketData, number: int) -> Hashable:
    if number >= data.first_side:
        return data.objects[number - data.first_side]
    return data.called[int(data.agent_of(np.array(number)))]


def voter_label(data: MarketData, number: int) -> str:
    return label(_voter(data, number))


def lot(matching: Matching, voter: int) -> Lot:
    data, partner, rank = matching.data, int(matching.partner[voter]), int(matching.held[voter])
    name = "" if partner < 0 else label(_voter(data, partner) if data.both_ends_vote else data.objects[partner])
    if partner >= 0 and data.times is not None and matching.sitting is not None:
        name = ", ".join([name, *map(label, data.times.sittings[partner][matching.sitting[voter]].times)])
    return Lot(name, None if rank == UNPLACED else rank)


def _move(matching: Matching, other: Matching, voter: int) -> Arrow:
    now, then = matching.held[voter], other.held[voter]
    change = "better" if then < now else "worse" if then > now else "same"
    return Arrow(voter_label(matching.data, voter), lot(matching, voter), lot(other, voter), change)


def moves(matching: Matching, other: Matching, anonymous: bool) -> list[Arrow]:
    """Who would gain and lose in the other matching; no more than are worth drawing."""
    changed = np.flatnonzero(matching.held != other.held)[:MOST_MOVES]
    found = [_move(matching, other, voter) for voter in changed.tolist()]
    if anonymous:  # Only the ranks remain: even an object with one seat would point at a person.
        found = [Arrow("", Lot("", move.now.rank), Lot("", move.then.rank), move.change) for move in found]
    return sorted(
        found,
        key=lambda move: (move.change, *(UNPLACED if own.rank is None else own.rank for own in (move.now, move.then))),
    )


def band_moves(matching: Matching, other: Matching) -> list[list[int]]:
    """For a crowd: how many would go from each band of choices to each, among those whose choice changes."""
    changed, size = matching.held != other.held, len(RANK_BANDS)
    now, then = (np.searchsorted(_BAND_STARTS, one.held[changed], side="right") - 1 for one in (matching, other))
    return list(np.bincount(now * size + then, minlength=size * size).reshape(size, size).tolist())


def agent_table(result: Audit) -> list[Arrow]:
    """As many voters as the page's size allows."""
    rows, room = [], _TABLE_BYTES[result.voters <= 5000]

    for voter in range(min(result.voters, 20_000)):
        move = _move(result.matching, result.deviation, voter)

        rows.append(move)
        names = move.agent + move.now.partner + move.then.partner
        room -= 130 + len(names.encode()) + 4 * sum(map(names.count, "<>&\"'"))
        if room < 0:
            break
    return rows
