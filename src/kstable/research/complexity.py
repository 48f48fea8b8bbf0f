"""The complexity of deciding whether a k-stable matching exists: the paper's tables, corrected and extended."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, NamedTuple

from kstable.criteria.result import Result
from kstable.market.csr import SeatMarket
from kstable.market.market import Market, require_market
from kstable.market.settings import Threshold, share, threshold
from kstable.search.heuristics.guarantees import guaranteed_bound
from kstable.search.kinds import DICHOTOMOUS, SINGLE_TIE, STRICT, TIES, is_complete, kind_of_lists


class Row(NamedTuple):
    """With k = ceil(c x voters): NP-complete for c below the `boundary`, and always solvable above it."""

    model: str
    lists: str
    boundary: Fraction
    reduction: str
    construction: str
    most_improvers: Callable[[int], int]
    few_objects: bool = False
    boundary_reduction: str | None = None  # It shows that the boundary itself is NP-complete.

    def __reduce__(self) -> tuple[Any, ...]:
        """By its place in the table, since a lambda cannot be pickled."""
        return _row_at, (TABLE.index(self),)

    @property
    def title(self) -> str:
        kind = {STRICT: "strict or tied", DICHOTOMOUS: "dichotomous complete"}.get(self.lists, self.lists)
        return f"{self.model} with {kind} lists{' and fewer seats than agents' * self.few_objects}"


def _row_at(place: int) -> Row:
    return TABLE[place]


_THIRD, _HALF, _TWO_THIRDS, _ALL = Fraction(1, 3), Fraction(1, 2), Fraction(2, 3), Fraction(1)
TABLE = (
    Row("house", STRICT, _ALL, "R1", "serial dictatorship", lambda n: n - 1),
    Row("house", SINGLE_TIE, _HALF, "R4", "P1", lambda n: n // 2),
    Row("house", DICHOTOMOUS, _HALF, "R5", "P2", lambda n: n // 2),
    Row("house", DICHOTOMOUS, _TWO_THIRDS, "R6", "P3", lambda n: 2 * n // 3, few_objects=True),
    Row("marriage", STRICT, _HALF, "R7", "P5", lambda n: n // 2, boundary_reduction="R13"),
    Row("marriage", SINGLE_TIE, _THIRD, "R10", "P6", lambda n: n // 3),
    Row("marriage", DICHOTOMOUS, _HALF, "R11", "P7 or P5", lambda n: n // 2),
    Row("roommates", STRICT, _TWO_THIRDS, "R7", "P9", lambda n: 2 * n // 3, boundary_reduction="R12"),
    Row("roommates", SINGLE_TIE, _THIRD, "R10", "P6", lambda n: n // 3),
    Row("roommates", DICHOTOMOUS, _HALF, "R11", "P7", lambda n: (n + 1) // 2),
)


def row_for(model: str, lists: str, few_objects: bool = False) -> Row:
    key = ("house" if model == "admissions" else model, STRICT if lists == TIES else lists, few_objects)
    return next(row for row in TABLE if (row.model, row.lists, row.few_objects) == key)


@dataclass(frozen=True)
class Classification(Result):
    """`verdict` is "guaranteed", "NP-complete", "unconfirmed" or "not guaranteed", or None without a k.

    Every market of this class and size has a k-stable matching from `guaranteed_from` on. For this very market the
    construction shows it from `constructed_from` on.
    """

    KEYS: ClassVar[tuple[str, ...]] = (
        *("model", "voters", "lists", "complete", "hard_below", "guaranteed_above", "guaranteed_from"),
        *("constructed_from", "k", "verdict", "explanation"),
    )
    OPTIONAL_KEYS: ClassVar[tuple[str, ...]] = ("k", "verdict")

    model: str
    voters: int
    lists: str
    complete: bool
    hard_below: str
    guaranteed_above: str
    guaranteed_from: int
    constructed_from: int
    k: int | None
    verdict: str | None
    explanation: str


def classify(market: Market, k: Threshold = None, *, majority: bool = False) -> Classification:
    """Say what is known about finding a k-stable matching in markets of this kind.

    Args:
        market: A market with one place each.
        k: A count of 1 or more, or a share of the voters, such as "2/3" or "60%". With it, the result has a `verdict`.
        majority: In place of `k`: more than half of the voters.

    >>> classify(Market.marriage({"a": ["x", "y"], "b": ["x"]}, {"x": ["a", "b"], "y": ["a"]}), majority=True).verdict
    'guaranteed'
    """
    data = require_market(market).with_one_place("classify")
    csr, voters = data.csr, data.voters
    lists, count = kind_of_lists(csr), threshold(k, majority, voters)
    row = row_for(data.model, lists, lists == DICHOTOMOUS and isinstance(csr, SeatMarket) and csr.seats.total < voters)
    promised, built = max(row.most_improvers(voters), 0) + 1, guaranteed_bound(csr) + 1 if len(csr.lists.item) else 1
    verdict, sentences = None, _thresholds(row, promised)
    if count is not None:
        verdict, sentences = _verdict(row, share(k) or Fraction(count, max(voters, 1)), count, promised)
    if built < promised:
        sentences.append(
            "In this very market, the polynomial-time construction already gives a k-stable matching for "
            f"every k from {built:,} on."
        )
    return Classification(
        data.model,
        voters,
        lists,
        is_complete(csr),
        str(row.boundary),
        str(row.boundary),
        promised,
        built,
        count,
        verdict,
        " ".join(sentences),
    )


def _hardness(row: Row) -> str:
    table = 2 if row.lists == STRICT else 3
    return (
        f"For {row.title}, deciding whether a k-stable matching exists is NP-complete when k is any fixed share of the "
        f"voters below {row.boundary} (table {table} of the paper; reduction {row.reduction})."
    )


def _boundary(row: Row) -> str:
    if row.boundary_reduction is None:
        return (
            f"At exactly {row.boundary}, the complexity is unsettled: the paper claims hardness, but its construction "
            "was not confirmed there."
        )
    return (
        f"At exactly {row.boundary}, it is NP-complete too (reduction {row.boundary_reduction}, which is ours and not "
        "peer reviewed). Only the boundaries for single-tie and dichotomous lists are still unsettled."
    )


def _promise(row: Row, promised: int) -> str:
    return (
        f"In {row.title}, at this size, a k-stable matching is guaranteed for every k from {promised:,} on, and "
        f"{row.construction} finds it in polynomial time."
    )


def _thresholds(row: Row, promised: int) -> list[str]:
    return [_hardness(row), *[_boundary(row)] * (row.boundary < 1), _promise(row, promised)]


def _verdict(row: Row, fraction: Fraction, k: int, promised: int) -> tuple[str, list[str]]:
    at_boundary = fraction == row.boundary < 1
    if k >= promised:
        return "guaranteed", [_promise(row, promised), *[_hardness(row), _boundary(row)] * at_boundary]
    if at_boundary and row.boundary_reduction is None:
        return "unconfirmed", [_boundary(row), _hardness(row)]
    if fraction <= row.boundary:
        hardness = [_hardness(row), *[_boundary(row)] * at_boundary]
        return "NP-complete", [*hardness, "A particular market may still be easy to solve."]
    return "not guaranteed", [
        "The paper promises a matching above 1/2, but with an odd number of roommates there may be none for this k.",
        _promise(row, promised),
    ]
