"""What a coordinator asks of an allocation, beside its improvers."""

from typing import Any

from kstable.market.matching import Matching
from kstable.market.rules.mean_rank import mean_rank, rank_profile, total_rank
from kstable.market.rules.minimum import closed_objects
from kstable.market.rules.worst_rank import worst_rank


def rule_figures(matching: Matching, as_text: bool = False) -> dict[str, Any]:
    data, closed, profile = matching.data, closed_objects(matching), rank_profile(matching)
    names = data.objects.texts if as_text and closed else data.objects.values
    return {
        "off_list": len(matching.unacceptable) // (2 if data.both_ends_vote else 1),
        "closed": tuple(names[place] for place in closed),
        "worst_rank": worst_rank(matching),
        "total_rank": total_rank(profile),
        "mean_rank": mean_rank(profile),
    }
