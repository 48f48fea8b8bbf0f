"""The searches without the rules. They give a bound, a cover to try, and what the rules cost."""

import math
from dataclasses import replace
from functools import cache
from typing import Any

from kstable.criteria.improvers import count_improvers
from kstable.market.constraints import Barring
from kstable.market.progress import Figures
from kstable.market.rules.changes import Changes
from kstable.market.rules.place_all import PlaceAll
from kstable.market.rules.refusals import Refusals
from kstable.search import parameters
from kstable.search.formulate import pose, pose_loosely
from kstable.search.problem import Problem
from kstable.search.rules.table import see_only_size
from kstable.search.stages.improvers import best_start, searched
from kstable.search.stages.quick import QuickState
from kstable.search.stages.state import Found, SearchState
from kstable.search.starts import Starts


def with_pins_only(state: SearchState) -> SearchState:
    """Without the rules that only narrow the matchings. That gives a bound, a cover to try, and a certificate."""
    if (isinstance(state, QuickState) and see_only_size(state.problem.rules)) or not _looks_aside(state):
        return state
    job = state.job
    found = _on_the_side(pose_loosely(job.data, state.wishes, job.settings.seed), job.starts, state)
    return replace(state, pins_only=found, bound=found.best.bound, prover=found.prover, interrupted=found.interrupted)


def without_any_rule(state: SearchState) -> SearchState:
    """What the rules cost, pins and bans included. A run whose work is limited does without."""
    job, data = state.job, state.job.data
    refusals = tuple(data.rules_of(Refusals))  # They are part of the lists.
    has_rules = len(data.rules) > len(refusals)
    if not _looks_aside(state) or job.settings.effort < math.inf or (state.pins_only is None and not has_rules):
        return state
    holds_unreturned = data.model != "house" and PlaceAll() in state.wishes
    if state.pins_only is not None and len(data.rules_of(Barring)) == len(refusals) and not holds_unreturned:
        return replace(state, unruled=state.pins_only)
    unruled, seed = replace(data, rules=()), job.settings.seed
    found = _on_the_side(pose(unruled, (), None, seed), Starts(unruled, seed, (), job.time_budget.deadline), state)
    return replace(state, unruled=found, interrupted=found.interrupted)


def _looks_aside(state: SearchState) -> bool:
    """A late change is a small job, and must not wait for a search of the whole market."""
    job, is_late = state.job, any(isinstance(wish, Changes) for wish in state.wishes)
    return not (state.interrupted or is_late or job.settings.publishes or job.data.has_several_places)


def _on_the_side(problem: Problem[Any], starts: Starts, state: SearchState) -> Found:
    share = state.job.time_budget.share(parameters.WITHOUT_RULES_SHARE)
    settings = state.job.settings._replace(progress=_steady(state))
    return searched(problem, best_start(problem, None, [], starts, share), settings, share)


def _steady(state: SearchState) -> Figures | None:
    """While the rules are left out, the best figure stays that of the matching that keeps them."""
    if (progress := state.job.settings.progress) is None:
        return None
    improvers = cache(lambda: count_improvers(state.job.data.csr, state.matching.partner))
    return lambda *_: progress(improvers(), 0)
