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
from kstable.search.posing import pose, pose_loosely
from kstable.search.problem import Problem
from kstable.search.rules.table import see_only_size
from kstable.search.stages.improvers import best_start, searched
from kstable.search.stages.posed import Posed
from kstable.search.stages.settled import Found, Settled
from kstable.search.starts import Starts


def with_pins_only(settled: Settled) -> Settled:
    """Without the rules that only narrow the matchings. That gives a bound, a cover to try, and a certificate."""
    if (isinstance(settled, Posed) and see_only_size(settled.problem.rules)) or not _looks_aside(settled):
        return settled
    job = settled.job
    found = _on_the_side(pose_loosely(job.data, settled.wishes, job.settings.seed), job.starts, settled)
    return replace(settled, pins_only=found, bound=found.best.bound, prover=found.prover, interrupted=found.interrupted)


def without_any_rule(settled: Settled) -> Settled:
    """What the rules cost, pins and bans included. A run whose work is limited does without."""
    job, data = settled.job, settled.job.data
    refusals = tuple(data.rules_of(Refusals))  # They are part of the lists.
    has_rules = len(data.rules) > len(refusals)
    if not _looks_aside(settled) or job.settings.effort < math.inf or (settled.pins_only is None and not has_rules):
        return settled
    holds_unreturned = data.model != "house" and PlaceAll() in settled.wishes
    if settled.pins_only is not None and len(data.rules_of(Barring)) == len(refusals) and not holds_unreturned:
        return replace(settled, unruled=settled.pins_only)
    unruled, seed = replace(data, rules=()), job.settings.seed
    found = _on_the_side(pose(unruled, (), None, seed), Starts(unruled, seed, (), job.allowance.deadline), settled)
    return replace(settled, unruled=found, interrupted=found.interrupted)


def _looks_aside(settled: Settled) -> bool:
    """A late change is a small job, and must not wait for a search of the whole market."""
    job, is_late = settled.job, any(isinstance(wish, Changes) for wish in settled.wishes)
    return not (settled.interrupted or is_late or job.settings.publishes or job.data.has_several_places)


def _on_the_side(problem: Problem[Any], starts: Starts, settled: Settled) -> Found:
    share = settled.job.allowance.share(parameters.WITHOUT_RULES_SHARE)
    settings = settled.job.settings._replace(progress=_steady(settled))
    return searched(problem, best_start(problem, None, [], starts, share), settings, share)


def _steady(settled: Settled) -> Figures | None:
    """While the rules are left out, the best figure stays that of the matching that keeps them."""
    if (progress := settled.job.settings.progress) is None:
        return None
    improvers = cache(lambda: count_improvers(settled.job.data.flat, settled.matching.partner))
    return lambda *_: progress(improvers(), 0)
