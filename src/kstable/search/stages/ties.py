"""The last stage: among the matchings with as few improvers, one that is fit for use."""

from dataclasses import replace

from kstable.search.stages.settled import Settled


def break_ties(settled: Settled) -> Settled:
    # In admissions, a mechanism's matching that the search did not beat keeps its regard for priorities.
    is_free = settled.job.data.model == "house" or settled.is_from_search
    return replace(settled, partner=settled.problem.polished(settled.partner, is_free))
