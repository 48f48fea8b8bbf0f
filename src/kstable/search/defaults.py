"""The wishes that `assign` adds to those that were stated."""

from typing import Any

from kstable.market.data import MarketData
from kstable.market.errors import InputError
from kstable.market.rules.listed import Listed


def is_stable_by_default(data: MarketData) -> bool:
    return data.model == "admissions"


def with_defaults(data: MarketData, stated: dict[str, Any]) -> dict[str, Any]:

    if stated.get("stable") is False and data.turns is not None:
        raise InputError("A priority binds, so stability cannot be turned off beside it. Leave out one of the two.")
    defaults: dict[str, Any] = {"stable": is_stable_by_default(data)}
    if not {"mean_rank", "total_score"} & stated.keys():
        defaults["total_score" if data.scores is not None or "weights" in stated else "mean_rank"] = "best"
    if "changes" in stated and not stated.get("max_size"):
        defaults[Listed.name] = Listed()
    return defaults | stated
