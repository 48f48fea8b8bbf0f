"""The methods of `solve` that do not search: a mechanism, or a construction with a guarantee."""

from dataclasses import replace

import numpy as np

from kstable.criteria.improvers import extend
from kstable.market.constraints import Barring
from kstable.market.csr import Lottery
from kstable.market.errors import InputError
from kstable.market.matching import Matching
from kstable.market.rules.budget import Budget
from kstable.market.rules.even import Even
from kstable.market.rules.max_size import MaxSize
from kstable.market.rules.place_all import PlaceAll
from kstable.market.rules.table import breaches
from kstable.search.bounds.counting import first_choice_bound
from kstable.search.finalize import could_place, finalize
from kstable.search.formulate import pose_loosely
from kstable.search.heuristics.guarantees import Guarantee, guarantee
from kstable.search.solution import Settings, Solution
from kstable.search.stages.quick import QuickState
from kstable.search.stages.state import Job, SearchClaims
from kstable.search.stages.table import settle_wishes


def guaranteed(job: Job) -> Solution:
    """The polynomial-time construction. It is enlarged if that is asked, and refused if it breaks any other rule."""
    data, settings = job.data, job.settings
    only_size = tuple(wish for wish in settings.wishes if isinstance(wish, MaxSize))
    plain = replace(data, rules=tuple(data.rules_of(Barring))) if data.rules else data
    problem = QuickState.first(replace(job, data=plain), only_size).problem
    if not problem.entries:
        return as_it_is(Matching(data, data.with_pins(data.nobody_placed())).with_sittings(), settings)
    promise = guarantee(Lottery(data.csr, settings.seed, data.objects).market)
    partner = problem.completed(promise.partner)
    assert partner is not None
    is_kept = np.array_equal(partner, extend(problem.domain.market, promise.partner))  # Enlarging it voids the promise.
    partner = data.with_pins(problem.domain.undrawn(problem.polished(partner, is_free=False)))
    return as_it_is(Matching(data, partner).with_sittings(), settings, promise if is_kept else None)


def as_it_is(matching: Matching, settings: Settings, promise: Guarantee | None = None) -> Solution:
    """It is refused if it breaks a rule or a wish."""
    data, wishes = matching.data, settings.wishes
    job = Job.begun(data, settings, [matching], with_mechanisms=False)
    _refuse_breaches(matching, settings)
    claims = SearchClaims(job, wishes)
    if MaxSize() in wishes or any(isinstance(wish, Budget | Even) for wish in wishes):
        state = settle_wishes(job)
        claims = SearchClaims(**state.claimed)
        is_largest = not isinstance(state, QuickState) or state.problem.domain.is_largest
        largest = state.matching.size if is_largest else could_place(data)
        if MaxSize() in wishes and matching.size < largest:
            raise InputError(
                f"{settings.method} places {matching.size:,} where {largest:,} could be, so it does not fit `max_size`."
            )
        _refuse_breaches(matching, settings._replace(wishes=claims.wishes))
    if data.has_several_places:
        return finalize(matching, replace(claims, interrupted=False))
    bound = first_choice_bound(pose_loosely(data, wishes, 0).domain.market if PlaceAll() in wishes else data.csr)
    return finalize(matching, replace(claims, bound=bound, interrupted=False), promise)


def _refuse_breaches(matching: Matching, settings: Settings) -> None:
    for broken in breaches(matching, (*matching.data.rules, *settings.wishes))[:1]:
        raise InputError(f"The method {settings.method} breaks a rule. {broken}")
