"""What each kind of search is asked, for the project that is shown."""

from typing import Any, NamedTuple

from kstable.market.errors import InputError
from kstable.market.market import Market
from kstable.market.rules.changes import Changes
from kstable.market.rules.max_size import MaxSize
from kstable.market.rules.mean_rank import MeanRank
from kstable.market.rules.place_all import PlaceAll
from kstable.market.rules.stable import Stable
from kstable.market.rules.total_score import TotalScore
from kstable.search.defaults import is_stable_by_default
from kstable.web.inputs import Row
from kstable.web.pairs import Pairs
from kstable.web.shown import Shown

RUN, REPAIR, TRACE = "run", "repair", "trace"
RUNNING, DONE, FAILED = "running", "done", "failed"


class JobRequest(NamedTuple):
    """`start` is the allocation that the wishes speak of. A trade-off begins from the one that is `known`."""

    kind: str
    digest: str
    market: Market
    keywords: dict[str, Any]
    start: Pairs | None = None
    pins: tuple[Row, ...] = ()
    known: Pairs | None = None


def job_request(kind: str, shown: Shown) -> JobRequest:
    market, inputs = shown.market, shown.project.inputs
    keywords: dict[str, Any] = inputs.wishes | inputs.settings
    if not market.data.both_ends_vote:  # `assign` does that anyway, and in a repair it would move people to make room.
        keywords.pop(MaxSize.name, None)
    elif kind != RUN:
        raise InputError("That is for places with seats. Click Run instead.")
    if kind == REPAIR:
        editor = shown.allocation
        pins = () if keywords.get(PlaceAll.name) else editor.pins_for_repair()
        staying = frozenset(pair for pair in editor.allocation.pairs if market.data.agents.find(pair[0]) >= 0)
        return JobRequest(kind, shown.digest, market, keywords | {Changes.name: "best"}, staying, pins)
    if kind == TRACE:
        keywords = {name: own for name, own in keywords.items() if name not in (MeanRank.name, TotalScore.name)}
        keywords = {Stable.name: is_stable_by_default(market.data)} | keywords  # As in a run.
        known = None if shown.editor is None or shown.editor.news else shown.editor.pairs
        return JobRequest(kind, shown.digest, market, keywords, shown.start, known=known)
    return JobRequest(kind, shown.digest, market, keywords, shown.start)
