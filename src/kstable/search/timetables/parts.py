"""Improve a timetable by solving a part of it exactly, while the rest is held."""

import numpy as np

from kstable.graph.arrays import Array, bucket, entries_of, filled
from kstable.search import parameters
from kstable.search.core.portfolio import Worker
from kstable.search.core.programme import NONE
from kstable.search.models.cpsat import Task, minimise
from kstable.search.timetables.local import cover_of
from kstable.search.timetables.model import model_of
from kstable.search.timetables.options import Part
from kstable.search.timetables.plan import NOTHING, Aim, Plan


class Parts:
    """A part grows while CP-SAT settles it within a fixed effort, and shrinks while it does not."""

    def __init__(self, plan: Plan, aim: Aim, worker: Worker) -> None:
        self._plan, self._aim, self._worker = plan, aim, worker
        self._random, self._agents = np.random.default_rng([plan.seed, worker.number, 1]), parameters.FIRST_PART_AGENTS

    def improve(self, until: float) -> None:
        plan, aim, worker = self._plan, self._aim, self._worker
        while worker.clock < until and (best := worker.incumbent()).cost < NOTHING:
            model = model_of(plan, aim, self._part(best.partner))
            worker.spend(parameters.PART_WORK + plan.entries * parameters.TIMETABLE_WORK_PER_ENTRY)
            values = filled(len(model.programme.cost), -1)
            values[model.sits[model.options.is_fixed]] = 1
            if aim.improvers:
                covers = model.covers[: len(plan.data.objects)]
                values[covers[covers != NONE]] = cover_of(plan, best.partner)[covers != NONE]
            programme, free = model.programme.holding(values)
            sits, is_held = (column[~model.options.is_fixed] for column in model.hints(plan, best.partner))
            task = Task(-NOTHING, NOTHING, parameters.PART_EFFORT, any_will_do=False)
            found = minimise(programme, task, (np.searchsorted(free, sits), is_held), worker)
            is_settled = (
                found.values is not None and found.bound >= programme.cost.dot(found.values) + programme.offset[0]
            )
            self._agents *= parameters.PART_GROWTH if is_settled else parameters.PART_GROWTH**-2
            self._agents = min(max(self._agents, parameters.FEWEST_PART_AGENTS), len(plan.choices.places))
            if found.values is not None:
                values[free] = found.values
                worker.offer(seat := model.timetable(plan, values), plan.value(seat, aim))

    def _part(self, seat: Array) -> Part:
        """From one agent, go to the sittings that it wants or holds, to one of their holders, and so on."""
        plan, random, choices = self._plan, self._random, self._plan.choices
        holder, sitting, entry = plan.held_in(seat)
        first, holders = bucket(sitting, len(choices.seats), holder)
        is_free, is_open = np.zeros(len(choices.places), np.bool_), np.zeros(len(choices.seats), np.bool_)
        wanting = np.append(plan.owner[seat < 0], holder[entry < 0])
        waiting = [int(random.choice(wanting if len(wanting) and random.random() < 0.5 else plan.owner))]
        for _ in range(int(self._agents)):
            agent = waiting.pop(random.integers(len(waiting))) if waiting else int(random.choice(plan.owner))
            is_free[agent] = is_free[plan.links.other[slice(*plan.links.first[agent : agent + 2])]] = True
            own = seat[slice(*plan.data.first_place[agent : agent + 2])]
            listed = choices.item[slice(*choices.start[agent : agent + 2])][: parameters.MOST_ENTRIES_PER_PLACE]
            near = own[own >= 0]
            if is_open.sum() * parameters.PART_AGENTS_PER_SITTING < self._agents or not waiting:
                near = np.append(near, entries_of(choices.first_sitting, listed)[1])
                near = np.append(near, random.integers(len(is_open))) if plan.may_stray[agent] else near
            elif not is_open[near].any():
                continue
            new = np.unique(near[~is_open[near]])
            is_open[new] = True
            waiting += holders[entries_of(first, new)[1]].tolist()
        is_wanted = np.bincount(plan.object_of[is_open], minlength=len(choices.group)) > 0
        wanting = np.intersect1d(wanting, choices.agent[is_wanted[choices.item]])
        is_free[random.permutation(wanting)[: int(self._agents) // 4]] = True
        return Part(is_free, is_open, seat)
