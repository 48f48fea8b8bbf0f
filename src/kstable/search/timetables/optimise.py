"""One stage's search. One worker anneals. The other proves bounds, and solves parts, or the whole if that is small."""

import itertools
from collections.abc import Iterable
from functools import partial

from kstable.graph.arrays import Array, filled
from kstable.market.progress import Figures
from kstable.market.rules.stable import Stable
from kstable.search import parameters
from kstable.search.bounds.places import PlaceBound
from kstable.search.core.portfolio import Incumbent, Portfolio, TimeBudget, Worker
from kstable.search.models.cpsat import Task, minimise
from kstable.search.timetables.cases import Cases
from kstable.search.timetables.circles import packed_circles
from kstable.search.timetables.local import Local, anneal_for_ever
from kstable.search.timetables.model import Model, model_of
from kstable.search.timetables.options import whole
from kstable.search.timetables.parts import Parts
from kstable.search.timetables.plan import FRIENDS, NOTHING, Aim, Plan
from kstable.search.timetables.starts import seated


def optimise(
    plan: Plan,
    aim: Aim,
    start: Incumbent,
    k: int | None,
    time_budget: TimeBudget,
    method: str,
    progress: Figures | None,
    to_mend: Array | None = None,
) -> tuple[Incumbent, bool]:
    """The start may cost `NOTHING`. Also returns whether the search was interrupted."""
    if start.settles(k) or not time_budget.seconds:
        return start, False
    if not plan.options:
        return start._replace(bound=start.cost), False
    is_small = plan.options <= parameters.SMALL_TIMETABLE and method != "local"
    wait, listens = parameters.FIRST_TIMETABLE_EFFORT * is_small, not _is_exact(plan, aim)
    prove, anneal = partial(_prove, plan, aim), partial(anneal_for_ever, plan, aim, wait, listens, to_mend)
    workers = {"exact": [prove], "local": [anneal, anneal]}.get(method, [prove, anneal])
    portfolio = Portfolio(start, k, time_budget, progress)
    best = portfolio.run([prove] if Stable() in plan.wishes else workers)  # The annealer knows nothing of blocking.
    return best, portfolio.interrupted


def _is_exact(plan: Plan, aim: Aim) -> bool:
    """Whether CP-SAT may well settle the whole."""
    if aim.sees_improvers:
        return plan.options <= parameters.LARGEST_EXACT_TIMETABLE
    is_needed = aim == Aim() or Stable() in plan.wishes
    return plan.options <= (parameters.LARGEST_NEEDED_TIMETABLE if is_needed else parameters.LARGEST_PLAIN_TIMETABLE)


def _prove(plan: Plan, aim: Aim, worker: Worker) -> None:
    """By turns, with ever more work: branching on the relaxation, CP-SAT on the whole, and CP-SAT on parts."""
    worker.check()
    if aim.weights[FRIENDS] and (packed := packed_circles(plan, worker)) is not None:
        bound, agent, sitting = packed
        worker.offer(seat := seated(plan, agent, plan.object_of[sitting], sitting), plan.value(seat, aim))
        worker.prove(min(bound, worker.own.cost))
    worker.check()
    is_exact, is_small = _is_exact(plan, aim), plan.options <= parameters.SMALL_TIMETABLE
    has_cost = aim.most_improvers is None and aim != Aim()
    largest_lp = parameters.LARGEST_TIMETABLE_LP if plan.place_bound is None else parameters.LARGEST_PLACES_LP
    is_relaxed = has_cost and plan.options <= largest_lp
    if plan.place_bound is not None and not is_small:
        _ascend(plan, aim, plan.place_bound, worker, range(1) if is_relaxed else itertools.count())
    has_parts = has_cost and plan.entries <= parameters.LARGEST_PARTED_TIMETABLE and not is_small
    model = model_of(plan, aim, whole(plan)) if is_exact or is_relaxed else None
    cases, parts = None, Parts(plan, aim, worker)
    for number in itertools.count():
        effort = parameters.FIRST_TIMETABLE_EFFORT * parameters.EFFORT_GROWTH**number
        if model is not None and is_relaxed and (number or not is_small):
            cases = cases or Cases(plan, aim, model, worker)
            is_relaxed = cases.grow(worker.clock + effort)
        if model is not None and is_exact:
            _solve_whole(
                plan, aim, model, effort * (1 if aim.sees_improvers else parameters.PLAIN_EFFORT_FACTOR), worker
            )
        if has_parts and not (is_relaxed and aim.improvers and Stable() not in plan.wishes):
            parts.improve(worker.clock + effort)
        if not (is_exact or is_relaxed or (has_parts and worker.own.cost < NOTHING)):
            return


def _ascend(plan: Plan, aim: Aim, priced: PlaceBound, worker: Worker, runs: Iterable[int]) -> None:
    """By turns, with ever more work: the Lagrangian bound, and the annealer under its cover."""
    local, work, seat = Local(plan, aim, worker), plan.entries * parameters.PRICED_RUN_PER_ENTRY, None
    for number in runs:
        for bound in priced.ascent() if number < parameters.ASCENTS else ():
            worker.check()
            worker.spend(priced.work_per_iteration)
            worker.show(bound)
        worker.prove(priced.bound)
        if seat is None:
            agent, place = priced.held
            seat = seated(plan, agent, place, filled(len(agent), -1))
        seat, _ = local.run(seat, priced.cover, work * parameters.EFFORT_GROWTH**number, parameters.PRICED_HEAT)


def _solve_whole(plan: Plan, aim: Aim, model: Model, effort: float, worker: Worker) -> None:
    worker.check()
    best, k = worker.own if plan.options <= parameters.SMALL_TIMETABLE else worker.incumbent(), worker.portfolio.k
    task = Task(best.bound, min(best.cost, NOTHING if k is None else k) - 1, effort, k is not None)
    outcome = minimise(model.programme, task, model.hints(plan, best.partner), worker)
    if outcome.values is not None:
        worker.offer(seat := model.timetable(plan, outcome.values), plan.value(seat, aim))
    worker.prove(outcome.bound)
