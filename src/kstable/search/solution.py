"""What a search is asked, and what it returns."""

import math
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np

from kstable.criteria.audit import Audit, audit_fields
from kstable.graph.arrays import Array
from kstable.market.data import MarketData
from kstable.market.errors import InputError
from kstable.market.matching import Matching
from kstable.mechanisms.largest import maximum_size
from kstable.search.heuristics.guarantees import Guarantee
from kstable.search.portfolio import Progress


@dataclass(frozen=True)
class Solution(Audit):
    """The audit of the best matching found. No matching has fewer than `lower_bound` improvers.

    `answer` says whether any k-stable matching exists. `construction` and `guaranteed` name the polynomial-time
    construction and its bound, if `method` is "guarantee". With `max_size`, all of this is among the largest matchings.
    """

    KEYS: ClassVar[tuple[str, ...]] = (
        *Audit.KEYS,
        *("lower_bound", "optimal", "method", "max_size", "could_place", "construction", "guaranteed"),
    )
    OPTIONAL_KEYS: ClassVar[tuple[str, ...]] = (*Audit.OPTIONAL_KEYS, "construction", "guaranteed")

    lower_bound: int
    optimal: bool
    method: str
    max_size: bool
    could_place: int
    construction: str | None
    guaranteed: int | None
    seed: int = field(repr=False)
    interrupted: bool = field(repr=False)


class Settings(NamedTuple):
    k: int | None
    max_size: bool
    method: str
    time_limit: float
    seed: int
    progress: Progress | None = None
    effort: float = math.inf


def audited(
    data: MarketData,
    settings: Settings,
    partner: Array,
    bound: int,
    promise: Guarantee | None = None,
    interrupted: bool = False,
) -> Solution:
    fields: dict[str, Any] = audit_fields(Matching(data, partner), settings.k)
    could_place = int(np.count_nonzero(maximum_size(data.flat) >= 0))
    if settings.max_size and fields["placed"] < could_place:
        raise InputError(
            f"{settings.method} places {fields['placed']:,} where {could_place:,} could be, so it does not "
            "fit --max-size."
        )
    if bound > fields["improvers"] or (promise is not None and promise.bound < fields["improvers"]):
        raise RuntimeError("A bound contradicts the audit")
    if fields["answer"] == "no" and settings.k is not None and bound < settings.k:
        fields["answer"] = "unknown"
    return Solution(
        **fields,
        lower_bound=bound,
        optimal=bound == fields["improvers"],
        method=settings.method,
        max_size=settings.max_size,
        could_place=could_place,
        construction=None if promise is None else promise.construction,
        guaranteed=None if promise is None else promise.bound,
        seed=settings.seed,
        interrupted=interrupted,
    )
