"""`solve`: the matching with the fewest improvers, and a proven bound. `stages/table.py` lists its steps."""

from collections.abc import Sequence

from kstable.market.data import MarketData
from kstable.market.matching import Matching
from kstable.market.rules.changes import Changes
from kstable.market.rules.kept_times import KeptTimes
from kstable.mechanisms.table import allocated, mechanism_names
from kstable.search.baselines import as_it_is, guaranteed
from kstable.search.finalize import finalize
from kstable.search.solution import Settings, Solution
from kstable.search.stages.general import at_former_times
from kstable.search.stages.state import Job
from kstable.search.stages.table import settle_all

SEARCHES = ("auto", "guarantee", "local", "exact")


def solution(data: MarketData, settings: Settings) -> Solution:
    if settings.method in mechanism_names(data):
        return as_it_is(allocated(data, settings.method, settings.seed, settings.start), settings)
    return search(data, settings, [] if settings.start is None else [settings.start])


def search(
    data: MarketData, settings: Settings, given: Sequence[Matching] = (), with_mechanisms: bool = True
) -> Solution:
    """`given` holds matchings to begin from."""
    job = Job.begun(data, settings, given, with_mechanisms)
    if settings.method == "guarantee":
        data.with_one_place("The method guarantee")
        return guaranteed(job)
    state = settle_all(job)
    kinds, matching = set(map(type, state.wishes)), state.matching
    if settings.start is not None and Changes in kinds and KeptTimes not in kinds:
        matching = at_former_times(state, settings.start)
    return finalize(matching, state)
