"""The improvers, in the exact model.

Each agent takes at most one option: a threshold t, which is a rank or none at all. Under it, the
agent pays for each place worse than t, and for each object better than t that is neither held nor covered. With no
option, it pays for all its places.

    covered[j], covered[g]          0 or 1: object j is in the cover, alone or by its group g
    inside[t, e], outside[t, e]     under option t, entry e is held, and its object is inside or outside the cover
    excused[t, e]                   it is better than t and not held, but covered

Parting the options, and `inside` from `outside`, changes nothing for whole numbers, and tightens the relaxation.
"""

import numpy as np

from kstable.graph.arrays import Array, filled, offsets, totals
from kstable.graph.flow import Seats
from kstable.market.csr import SeatMarket
from kstable.market.lists import UNPLACED, Lists
from kstable.search import parameters
from kstable.search.core.programme import NONE, Builder, Term
from kstable.search.timetables.plan import Plan


def open_places(plan: Plan) -> Array:
    """Each agent's places beside its pins."""
    choices = plan.choices
    return np.asarray(choices.places - np.bincount(choices.agent[choices.is_pinned], minlength=len(choices.places)))


def coverable_objects(plan: Plan) -> Array:
    """Covering one that has a seat for all who list it gains nothing."""
    seats, item = _seats(plan), plan.choices.item[plan.pairs.is_envied]
    return np.logical_or(seats.grouped, np.bincount(item, minlength=len(seats.capacity)) > seats.capacity)


def _seats(plan: Plan) -> Seats:
    market = plan.data.csr
    assert isinstance(market, SeatMarket)
    return market.seats


def _options(lists: Lists, places: Array, is_never_covered: Array) -> tuple[Array, Array, Array]:
    """Each option's agent and threshold, and how many of the agent's entries are no worse than that.

    Past 2d - 1 objects that are never covered, an agent with d places pays at least d, so it needs no option there.
    """
    owner, ends = lists.owners(), lists.tier_ends()
    never = offsets(is_never_covered)
    tiers = np.flatnonzero(lists.tier_starts())
    tiers = tiers[never[tiers] - never[lists.start[owner[tiers]]] <= 2 * places[owner[tiers]] - 2]
    whole = np.flatnonzero(np.diff(never[lists.start]) <= 2 * places - 1)
    threshold = np.append(lists.rank[tiers], filled(len(whole), UNPLACED))
    return (
        np.append(owner[tiers], whole),
        threshold,
        np.append(ends[tiers] - lists.start[owner[tiers]], lists.lengths[whole]),
    )


def pose_improvers(model: Builder, plan: Plan, holds: Array, is_free: Array) -> tuple[Array, int]:
    """Of the agents who are free. Returns the variables that cover, and the constant cost.

    In a large market, agents envy only the top of their lists. That can only lower the figure.
    """
    choices, seats, places, is_coverable = (
        plan.choices,
        _seats(plan),
        open_places(plan) * is_free,
        coverable_objects(plan),
    )
    matters = choices.is_listed & (plan.pairs.is_envied | plan.allowed) & ~choices.is_pinned
    entries = np.flatnonzero(matters & is_free[choices.agent])
    while True:
        lists = Lists(np.searchsorted(entries, choices.start), choices.item[entries], choices.rank[entries])
        agent, threshold, length = _options(lists, places, plan.pairs.is_envied[entries] & ~is_coverable[lists.item])
        if length.sum() <= parameters.MOST_THRESHOLD_CELLS or not lists.rank.any():
            break
        entries = entries[lists.rank <= (lists.rank.max() - 1) / parameters.DEPTH_GROWTH]
    holds, is_finite, option_of = holds[entries], threshold < UNPLACED, np.repeat(np.arange(len(agent)), length)
    cell = (lists.start[agent] - offsets(length)[:-1])[option_of] + np.arange(len(option_of))  # Its entry.
    is_better, item, objects = lists.rank[cell] < threshold[option_of], lists.item[cell], len(seats.capacity)
    is_better &= plan.pairs.is_envied[entries[cell]]

    capacity = np.minimum(seats.capacity, len(places))
    covered = model.switches(objects, capacity, where=is_coverable)
    saving = totals(seats.group, capacity, len(seats.limit))
    covered_group = model.switches(len(seats.limit), seats.limit - saving, where=seats.limit < saving)
    option = model.switches(
        len(agent), totals(option_of, is_better, len(agent)) - np.where(is_finite, 0, places[agent])
    )
    gain, may_hold = is_better + is_finite[option_of].astype(np.int64), holds[cell] != NONE
    outside = model.switches(len(cell), -gain, where=may_hold)
    inside = model.switches(len(cell), -gain, where=may_hold & is_coverable[item])
    excused = model.switches(len(cell), -1, where=is_better & is_coverable[item])

    def each(size: int, *terms: Term, limit: Array | int = 0, where: Array | None = None) -> None:
        model.at_most(np.zeros(size, np.int64) + limit, *terms, where=where)

    # For each agent: the sum of its options <= 1.
    each(len(places), Term(1, option, agent), limit=1)
    # For each option and entry: inside + outside + excused <= option.
    each(len(cell), Term(1, inside), Term(1, outside), Term(1, excused), Term(-1, option[option_of]))
    # For each option: the sum of inside + outside <= places * option.
    each(
        len(agent),
        Term(1, inside, option_of),
        Term(1, outside, option_of),
        Term(-places[agent], option),
        where=length > places[agent],
    )
    # For each entry: the sum of inside + outside <= holds, and the sum of inside + excused <= covered[j].
    each(len(holds), Term(1, inside, cell), Term(1, outside, cell), Term(-1, holds))
    each(len(holds), Term(1, inside, cell), Term(1, excused, cell), Term(-1, covered[lists.item]))
    # For each entry: the options that take it to be outside the cover + covered[j] <= 1.
    better = np.where(is_better, cell, NONE)
    uncovered = Term(1, option[option_of], better), Term(-1, inside, better), Term(-1, excused, better)
    at_threshold = Term(1, outside, np.where(is_better, NONE, cell))
    each(len(holds), *uncovered, at_threshold, Term(1, covered[lists.item]), limit=1, where=is_coverable[lists.item])
    # For each object: the sum of inside <= seats * covered[j], and the sum of outside <= seats * (1 - covered[j]).
    each(objects, Term(1, inside, item), Term(-capacity, covered))
    each(objects, Term(1, outside, item), Term(capacity, covered), limit=capacity, where=is_coverable)
    # For each object of a group: covered[g] <= covered[j].
    each(objects, Term(1, covered_group[seats.group]), Term(-1, covered), where=covered_group[seats.group] != NONE)
    return np.append(covered, covered_group), int(places.sum())
