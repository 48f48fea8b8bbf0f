"""Where a stage begins: the best of a few simple timetables, and the bound of a flow."""

from collections.abc import Iterable, Iterator

import numpy as np

from kstable.graph.arrays import Array, filled
from kstable.graph.clock import if_time_until
from kstable.market.matching import Matching
from kstable.market.rules.place_all import PlaceAll
from kstable.market.rules.stable import Stable
from kstable.search import parameters
from kstable.search.core.portfolio import Incumbent
from kstable.search.heuristics.stabilise import without_blocking_pairs
from kstable.search.timetables.anneal import TimetableAnnealer
from kstable.search.timetables.flow import best_flow
from kstable.search.timetables.links import ASKS
from kstable.search.timetables.loads import nearest_levels
from kstable.search.timetables.plan import FRIENDS, KEPT, NOTHING, SERVED, SIZE, Aim, Plan


def seated(plan: Plan, agent: Array, place: Array, sitting: Array, fills: bool = True) -> Array:
    """As many of these pairs as fit, each in its former sitting if it is given none. A draft `fills` the rest."""
    annealer = TimetableAnnealer(plan, np.random.default_rng(plan.seed))
    sitting = np.where(sitting < 0, np.append(plan.former, -1)[plan.pairs.entry_of(agent, place)], sitting)
    annealer.restart(agent, place, sitting, (), fills=False)
    if fills:
        agent, sitting, _ = plan.held_in(seat := annealer.seat)
        annealer.restart(agent, plan.object_of[sitting], sitting, nearest_levels(plan, seat), fills)
    return annealer.seat


def _stabilised(plan: Plan, seat: Array) -> Array:
    matching = without_blocking_pairs(plan.matching(seat), np.random.default_rng(plan.seed))
    sitting = np.where(matching.partner == plan.matching(seat).partner, seat, -1)[matching.placed_voters]
    return seated(plan, *matching.numbered(), sitting, fills=PlaceAll() in plan.wishes)


def _draft(plan: Plan) -> Array:
    return seated(plan, filled(0, 0), filled(0, 0), filled(0, 0))


def best_start(
    plan: Plan, aim: Aim, known: Array, given: Iterable[Matching], k: int | None, deadline: float
) -> tuple[Incumbent, Array | None]:
    """Also returns a timetable to mend: one that breaks the plan, and would be the best if it did not."""
    best = Incumbent(known, plan.value(known, aim), _first_bound(plan, aim))
    to_mend, is_small = None, plan.entries <= parameters.SMALL

    def starts() -> Iterator[tuple[Array, int]]:
        if not aim.sees_improvers and plan.held is None and plan.entries <= parameters.LARGEST_TIMETABLE_FLOW:
            if (flow := best_flow(plan)) is None:
                yield known, NOTHING
                return
            any_sitting = filled(len(flow.agent), -1)
            yield known, flow.bound(plan, aim)
            yield from ((seated(plan, flow.agent, flow.place, any_sitting, fills), -NOTHING) for fills in (True, False))
        for matching in given:
            sitting = np.where(matching.is_seated, matching.seat, -1)[matching.placed_voters]
            yield from ((seated(plan, *matching.numbered(), sitting, fills), -NOTHING) for fills in (True, False))
        yield _draft(plan), -NOTHING

    if best.settles(k) or aim.most_improvers is not None:
        return best, None
    with if_time_until(np.inf if is_small else deadline):
        for seat, bound in starts():
            seat = _stabilised(plan, seat) if Stable() in plan.wishes and seat is not known else seat
            best = best.joined(Incumbent(seat, best.cost if seat is known else plan.value(seat, aim), bound))
            to_mend = seat if to_mend is None and seat is not known else to_mend
            if best.settles(k):
                break
    if best.cost == NOTHING and to_mend is None and best.bound < NOTHING:  # A draft takes no time to speak of.
        to_mend = _draft(plan)
        best = best.joined(Incumbent(to_mend, plan.value(to_mend, aim), best.bound))
    if to_mend is None or (
        best.cost < NOTHING and (aim.sees_improvers or plan.sums(to_mend).dot(aim.weights) >= best.cost)
    ):
        return best, None
    return (best, to_mend) if best.cost < NOTHING else (best._replace(partner=to_mend), None)


def _first_bound(plan: Plan, aim: Aim) -> int:
    """Each agent has the best that it could wish for."""
    choices, allowed, agents = plan.choices, plan.allowed, len(plan.choices.places)
    least = np.minimum(plan.cost[:, allowed], 0).sum(axis=1)
    listed = np.bincount(choices.agent[allowed & (plan.cost[SIZE] < 0)], minlength=agents)
    least[SIZE] = -np.minimum(choices.places, listed).sum()
    may_be_served = (np.bincount(choices.agent[allowed], minlength=agents) > 0) | plan.may_stray
    least[SERVED] = -np.count_nonzero(may_be_served & (choices.places > 0))
    least[KEPT], least[FRIENDS] = -np.count_nonzero(plan.former[allowed] >= 0), -len(set(plan.links.of_kind(ASKS)[0]))
    return int(least.dot(aim.weights))
