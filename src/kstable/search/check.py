"""A new search, for what a proof claims and does not certify."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from kstable.checker.verify import Verdict, Verified
from kstable.market.data import MarketData
from kstable.market.errors import Undecided, quoted
from kstable.search.solution import Settings
from kstable.search.solve import search


def searched(data: MarketData, proof: Mapping[str, Any], verified: Verified, time_limit: float) -> Verdict:

    verdict, matching, bound = verified.verdict, verified.matching, proof.get("lower_bound", 0)
    assert matching is not None
    has_rules = "wishes" in proof or bool(data.rules) or data.has_several_places
    is_certified = bound <= (verdict.certified_bound or 0)
    k = data.voters + 1 if is_certified else bound
    settings = Settings(k, verified.wishes, time_limit=0 if is_certified and not has_rules else time_limit)
    try:
        found = search(data, settings, [matching] if has_rules else [])
    except Undecided:
        return replace(verdict, reason=f"A new search of {time_limit:g} s found no matching. {verdict.reason}")
    stated, is_as_large = proof.get("could_place", found.could_place), found.matching.size <= matching.size
    if proof.get("max_size") and "unsettled" not in proof and not is_as_large:
        return Verdict(False, "The matching is not of maximum size.", False)
    if stated != found.could_place and not found.unsettled and "unsettled" not in proof:
        return Verdict(False, f"The proof has could_place {quoted(stated)}, but it is {found.could_place}.", False)
    if found.improvers < bound and (not found.unsettled or "unsettled" not in proof):
        reason = f"The lower bound {bound:,} is false: another matching has {found.improvers:,} improvers."
        return Verdict(False, reason, False)
    if found.unsettled and "unsettled" not in proof:
        outcome = f"A new search of {time_limit:g} s did not confirm that at most {stated:,} could be placed."
    elif is_certified or found.lower_bound >= bound:
        reason = f"{verdict.reason} A new search confirms {', and '.join(verified.uncertified)}."
        return replace(verdict, holds=True, reason=reason, bound_confirmed=True)
    else:
        reached = f"a new search reached {found.lower_bound:,} in {time_limit:g} s"
        outcome = f"The lower bound of {bound:,} is not confirmed: {reached}."
    return replace(verdict, reason=f"{outcome} {verdict.reason}")
