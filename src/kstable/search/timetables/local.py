"""Runs of the annealer, for one worker."""

import math

import numpy as np

from kstable.graph import clock
from kstable.graph.arrays import Array
from kstable.graph.clock import TooLate
from kstable.market.csr import SeatMarket
from kstable.search import parameters
from kstable.search.core.portfolio import Worker
from kstable.search.models.cover import covered_objects
from kstable.search.timetables.anneal import TimetableAnnealer
from kstable.search.timetables.improvers import coverable_objects
from kstable.search.timetables.loads import nearest_levels
from kstable.search.timetables.plan import CHANGES, KEPT, NOTHING, RANK, SCORE, SERVED, SIZE, SUMS, Aim, Plan
from kstable.search.timetables.state import FAULT


def cover_of(plan: Plan, seat: Array) -> Array:
    found, market = plan.improvement(seat), plan.data.csr
    assert isinstance(market, SeatMarket)
    return covered_objects(market.seats, np.append(found.object_price, found.group_price))


def _units(plan: Plan) -> Array:
    """For each sum, the usual step between two neighbours in a list."""
    units, same_list = np.ones(len(SUMS)), np.diff(plan.choices.agent) == 0
    for number in (SCORE, RANK):
        steps = np.abs(np.diff(plan.cost[number]))[same_list]
        units[number] = np.median(steps[steps > 0]) if steps.any() else 1
    return units


class Local:
    def __init__(self, plan: Plan, aim: Aim, worker: Worker) -> None:
        self._plan, self._aim, self._worker, self._units = plan, aim, worker, _units(plan)
        self.random = np.random.default_rng([plan.seed, worker.number])
        self._annealer, self._penalty = TimetableAnnealer(plan, self.random), parameters.FIRST_PENALTY
        self._weight = np.append(np.array(aim.weights) / max(*aim.weights, 1) / self._units, 0)
        if aim.weights[SERVED] or aim.weights[SIZE] or aim.weights[CHANGES]:  # Nobody is moved without need.
            self._weight[[CHANGES, KEPT]] += parameters.CHANGE_GUIDE
        if aim.sees_improvers:  # Ranks and places smooth the way, and break ties.
            self._weight[[SIZE, RANK, -1]] = parameters.PLACE_GUIDE, parameters.RANK_GUIDE / self._units[RANK], 1

    def cover_of(self, seat: Array) -> Array:
        return cover_of(self._plan, seat) if self._aim.sees_improvers else np.zeros(len(self._plan.data.objects), bool)

    def _ends_of_steps(self, steps: int) -> list[float]:
        """A run that the time limit cut off would give nothing, so each step has its share of what is left."""
        deadline = self._worker.portfolio.deadline
        now, end = clock.now(), deadline - self._plan.entries * parameters.TIMETABLE_AUDIT_SECONDS_PER_ENTRY
        if end <= now:
            raise TooLate
        return [now + (end - now) * (step + 1) / (steps + 1) for step in range(steps)]

    def _has_met_bound(self) -> bool:
        is_plain = not self._aim.sees_improvers and self._annealer.is_sound
        return is_plain and self._annealer.sums.dot(self._aim.weights) <= self._worker.own.bound

    def run(self, seat: Array, is_covered: Array, work: float, heat: float) -> tuple[Array, int]:
        """Its last timetable and that one's cost, which it has offered. It begins at this share of the full heat."""
        plan, worker, annealer, steps = self._plan, self._worker, self._annealer, parameters.COOLING_STEPS
        penalty = self._penalty if self._weight.any() else 1
        annealer.weight[:] = *self._weight, penalty / FAULT, *(penalty / self._units)
        annealer.is_covered[:] = is_covered
        agent, sitting, _ = plan.held_in(seat)
        annealer.restart(agent, plan.object_of[sitting], sitting, nearest_levels(plan, seat, self.random), fills=False)
        annealer.run(0, 0.0)  # Any wait for the compiler comes before the time is shared out.
        if (
            any(self._aim.weights[:SCORE]) and not self._aim.sees_improvers
        ):  # A short run cannot win back what it melts.
            moves = work / annealer.work_per_move / plan.data.voters
            heat *= min(max(moves / parameters.MOVES_FOR_FULL_HEAT, parameters.LEAST_HEAT), 1)
        hottest, coldest = parameters.PLACE_TEMPERATURE * heat, parameters.COLDEST_PLACE_TEMPERATURE * min(heat, 1)
        for step, end in enumerate(self._ends_of_steps(steps)):
            temperature, left = hottest * (coldest / hottest) ** (step / (steps - 2)) * (step < steps - 1), work / steps
            while left > 0 and clock.now() < end and not self._has_met_bound():
                worker.check()
                share = min(left, parameters.TIMETABLE_SLICE)
                annealer.run(int(share / annealer.work_per_move) + 1, temperature)
                worker.spend(share)
                left -= share
            annealer.weight[len(self._weight) :] *= 1 if annealer.is_sound else parameters.PENALTY_RISE
        if not annealer.is_sound:
            self._penalty = min(self._penalty * parameters.PENALTY_GROWTH, parameters.LAST_PENALTY)
            return annealer.seat, NOTHING
        worker.check()
        worker.spend(parameters.AUDIT_WORK + plan.entries * parameters.TIMETABLE_WORK_PER_ENTRY)
        worker.offer(seat := annealer.seat, cost := plan.value(seat, self._aim))
        return seat, cost


def anneal_for_ever(plan: Plan, aim: Aim, wait: float, listens: bool, to_mend: Array | None, worker: Worker) -> None:
    """Ever longer runs under the best cover. Between them, short ones try to flip an object."""
    worker.spend(wait)
    latest, local = worker.incumbent().partner, Local(plan, aim, worker)
    coverable = np.flatnonzero(coverable_objects(plan) & bool(aim.improvers))
    size = min(plan.entries, plan.data.voters * parameters.MOST_ENTRIES_PER_PLACE) + plan.data.voters
    work = size * parameters.FIRST_TIMETABLE_RUN_PER_ENTRY
    heat = parameters.SUM_HEAT if any(aim.weights[SCORE:]) and not aim.sees_improvers else 1
    for _ in range(parameters.MENDING_RUNS):  # Growing a timetable from few places would take far longer.
        if to_mend is None:
            break
        mended, cost = local.run(to_mend, local.cover_of(to_mend), work * parameters.MENDING_SHARE, heat)
        to_mend = mended if cost == NOTHING else None
    while work < math.inf:
        best = worker.incumbent() if listens else worker.own
        seat = latest if best.cost == NOTHING else best.partner
        latest, cost = local.run(seat, is_covered := local.cover_of(seat), work, heat)
        for place in local.random.permutation(coverable)[: parameters.FLIPS_PER_RUN] if cost < NOTHING else ():
            trial = is_covered ^ (np.arange(len(is_covered)) == place)
            moved, own = local.run(latest, trial, work / parameters.FLIPS_PER_RUN, parameters.FLIP_HEAT)
            if own <= cost:
                latest, cost, is_covered = moved, own, local.cover_of(moved)
        work *= parameters.RUN_GROWTH
