"""The first stages: the rules, the number placed, and the worst rank."""

from dataclasses import replace

from kstable.market.errors import Undecided
from kstable.market.rules.budget import Budget
from kstable.market.rules.friends import FriendsMet
from kstable.market.rules.max_size import MaxSize
from kstable.market.rules.worst_rank import WorstRank, worst_rank
from kstable.search import parameters
from kstable.search.basis.portfolio import Allowance
from kstable.search.conflict import explained
from kstable.search.first_step import first_matching, required
from kstable.search.heuristics.polish import suits_costly_flows
from kstable.search.posing import pose
from kstable.search.stages.settled import Job, Settled


def keep_rules(job: Job) -> Settled:
    """A matching that keeps the rules, and is as large as is asked. If there is none, the error says why."""
    data, seed = job.data, job.settings.seed
    wishes = tuple(
        wish for wish in job.settings.wishes if not isinstance(wish, Budget | FriendsMet)
    )  # Each has its own stage.
    if not data.rules and not wishes:
        return Settled(job, (), problem=pose(data, (), None, seed), partner=data.nobody_placed())
    step = first_matching(data, wishes, seed, job.starts, job.allowance)
    if step.partner is not None:
        problem = required(step.problem, step.partner, job.allowance.deadline)
        settled = Settled(job, wishes, interrupted=step.interrupted, problem=problem, partner=step.partner)
        return settled.leaving_open(MaxSize.name, not step.is_settled)
    if step.is_settled:
        raise explained(data, wishes, seed, job.allowance)
    raise undecided(step.interrupted)


def undecided(interrupted: bool) -> Undecided:
    why = "Interrupted" if interrupted else "The time limit passed"
    return Undecided(f"{why} before a matching that keeps the rules was found. There may be one.")


def _has_time(settled: Settled, allowance: Allowance) -> bool:
    """A small market's trial is one quick flow, so it is made at any limit."""
    return bool(allowance.seconds) or suits_costly_flows(settled.problem.domain.market)


def best_worst_rank(settled: Settled) -> Settled:
    """Bisection, for the smallest limit that still places as many."""
    if WorstRank() not in settled.wishes:
        return settled
    job, others = settled.job, tuple(wish for wish in settled.wishes if wish != WorstRank())
    allowance, low, is_proven = job.allowance.share(parameters.LARGEST_SHARE), 1, True
    while (
        low < (high := worst_rank(settled.matching) or 1) and not settled.interrupted and _has_time(settled, allowance)
    ):
        middle, size = (low + high - 1) // 2, int(settled.problem.domain.size(settled.partner).sum())
        share = allowance.share(1 / (high - low).bit_length())
        trial = first_matching(job.data, (*others, WorstRank(middle)), job.settings.seed, job.starts, share, size)
        settled = replace(settled, interrupted=trial.interrupted)
        if trial.partner is not None and trial.size >= size:
            settled = replace(settled, problem=trial.problem, partner=trial.partner)
        else:
            low, is_proven = middle + 1, is_proven and trial.is_settled
    settled = settled.wishing((*others, WorstRank(high)), settled.partner)
    return settled.leaving_open(WorstRank.name, not is_proven or low < high)
