"""From what is settled to a `Solution`. Every figure comes from an audit, and every rule is checked anew."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from kstable.criteria.audit import audit_fields
from kstable.criteria.places import best_improvement_of_places
from kstable.graph import clock
from kstable.graph.clock import defer_interrupt
from kstable.market.data import MarketData
from kstable.market.matching import Matching
from kstable.market.previous import moves, new_times
from kstable.market.rules.changes import Changes, changes
from kstable.market.rules.even import Even
from kstable.market.rules.figures import rule_figures
from kstable.market.rules.friends import FriendsMet
from kstable.market.rules.kept_times import KeptTimes
from kstable.market.rules.listed import Listed
from kstable.market.rules.max_size import MaxSize
from kstable.market.rules.mean_rank import MeanRank
from kstable.market.rules.pin import Pin
from kstable.market.rules.table import breaches
from kstable.market.rules.total_score import TotalScore, total_score
from kstable.market.rules.worst_rank import WorstRank
from kstable.mechanisms.largest import maximum_size
from kstable.search import parameters
from kstable.search.certificate import Certifier
from kstable.search.heuristics.guarantees import Guarantee
from kstable.search.place_certificate import PlaceCertifier
from kstable.search.solution import Solution
from kstable.search.stages.state import NOBODY_STARVED, SearchClaims


def finalize(matching: Matching, claims: SearchClaims, promise: Guarantee | None = None) -> Solution:
    with defer_interrupt():
        best = _solution(matching, claims, promise)
    if claims.job.settings.certify:
        with suppress(KeyboardInterrupt):
            best = replace(best, certified_bound=best.certifier.bound()["value"])
    return best


def _solution(matching: Matching, claims: SearchClaims, promise: Guarantee | None) -> Solution:
    data, wishes, settings = matching.data, claims.wishes, claims.job.settings
    fields: dict[str, Any] = audit_fields(matching, settings.k)
    improvers, is_largest, is_settled = fields["improvers"], MaxSize() in wishes, not claims.open_aims
    bound = claims.bound if is_settled else min(claims.bound, improvers)
    if bound > improvers or (promise is not None and promise.bound < improvers):
        raise RuntimeError("A bound contradicts the audit")
    for broken in breaches(matching, (*data.rules, *wishes))[:1]:
        raise RuntimeError(f"The search broke a rule. {broken}")
    if (k := settings.k) is not None:
        fields["answer"] = "yes" if improvers < k and is_settled else "no" if bound >= k else "unknown"
    end = claims.job.end - len(data.stated.item) * parameters.PROOF_SECONDS_PER_ENTRY
    seconds_left = 0 if claims.interrupted else min(max(end - clock.now(), 0), settings.effort)
    if settings.publishes:  # The improvers are its last aim, so their certificate must not make it wait.
        seconds_left = min(seconds_left, parameters.CERTIFICATE_SHARE * settings.time_limit)
    certifier = (
        PlaceCertifier(matching, bound, seconds_left, claims.place_bound)
        if data.has_several_places
        else Certifier(matching, wishes, bound, settings.seed, seconds_left, claims.prover)
    )
    unruled = claims.unruled
    start, lists_moves = settings.start, any(isinstance(wish, Changes) for wish in wishes)
    if start is not None and lists_moves:
        fields["notes"] = (*start.notes, *fields["notes"])
    return Solution(
        **fields,
        **rule_figures(matching),
        changes=None if start is None else changes(start, matching),
        moves=tuple(moves(start, matching)) if start is not None and lists_moves else None,
        new_times=tuple(new_times(start, matching)) if start is not None and lists_moves and data.times else None,
        total_score=total_score(matching, wishes),
        is_to_publish=settings.publishes,
        lower_bound=bound,
        optimal=bound == improvers and is_settled,
        method=settings.method,
        max_size=is_largest,
        could_place=matching.size if is_largest and not _is_size_open(claims) else could_place(data),
        construction=None if promise is None else promise.construction,
        guaranteed=None if promise is None else promise.bound,
        without_rules=None if unruled is None else unruled.best.cost,
        is_least_without_rules=unruled is not None and unruled.best.settles(None),
        unsettled=None if is_settled else open_question(matching, claims),
        certified_bound=None,
        seed=settings.seed,
        interrupted=claims.interrupted,
        wishes=wishes,
        start=start,
        certifier=certifier,
    )


def could_place(data: MarketData) -> int:
    if data.has_several_places:  # Every place that is empty improves by any object.
        return best_improvement_of_places(Matching(data, data.pinned)).improvers + len(data.rules_of(Pin))
    return int(np.count_nonzero(data.with_pins(maximum_size(data.csr)) >= 0))


def _is_size_open(claims: SearchClaims) -> bool:
    return not {MaxSize.name, Listed.name, WorstRank.name}.isdisjoint(claims.open_aims)


def open_question(matching: Matching, claims: SearchClaims) -> str:
    or_rank = ", or as many with a better worst rank" * any(isinstance(wish, WorstRank) for wish in claims.wishes)
    up_to = "" if claims.most_friends is None else f", up to {claims.most_friends:,}"
    allowed = {
        f"more than {matching.size:,} to be placed on their lists{or_rank}": _is_size_open(claims),
        "more agents to have a place": NOBODY_STARVED in claims.open_aims,
        "fewer changes": Changes.name in claims.open_aims or KeptTimes.name in claims.open_aims,
        f"more wishes for a friend to be met{up_to}": FriendsMet.name in claims.open_aims,
        "more even loads": Even.name in claims.open_aims,
        "a better total score": TotalScore.name in claims.open_aims,
        "a better mean rank": MeanRank.name in claims.open_aims,
    }
    return f"It is open whether the rules allow {', or '.join(words for words, is_open in allowed.items() if is_open)}."
