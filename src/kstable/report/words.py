"""The sentences that the terminal and the page share."""

from typing import TYPE_CHECKING

from kstable.criteria.audit import Audit
from kstable.market.errors import counted

if TYPE_CHECKING:
    from kstable.search.compare import Comparison
    from kstable.search.solution import Solution

CAUTION = (
    "This measures competition for the same places. It does not count people who were treated unfairly: "
    "where wishes clash, every matching leaves some who could do better."
)
MECHANISMS = {
    "serial-dictatorship": "First come, first served, in the order of the file.",
    "random-serial-dictatorship": "First come, first served, in an order drawn by lottery.",
    "deferred-acceptance": "The first side applies down its lists, and the other side keeps the best offers so far.",
    "deferred-acceptance-other-side": "The same, with the other side making the offers.",
    "boston": "First choices are granted for good, then second choices, and so on.",
    "top-trading-cycles": "People trade what they hold, or their priorities, as long as all in a trade gain.",
    "irving": "No two people would both rather have each other.",
    "stable-partition": "As near to that as the lists allow.",
    "maximum-size": "Places as many as possible.",
    "rank-maximal": "The most first choices, then the most second choices, and so on.",
    "popular": "Wins or ties a vote against every other matching.",
}

BELOW_BOUND = "A matching that holds unacceptable pairs can have fewer, since the bound is for acceptable pairs only."


def people(model: str) -> str:
    return {"house": "agents", "admissions": "applicants"}.get(model, "people")


def warned(warning: str) -> str:
    return f"Warning: {warning} The figures below may say nothing of your market. Check its files with kstable inspect."


def comparison_warnings(comparison: "Comparison") -> list[str]:
    if comparison.best.warning:
        return [warned(comparison.best.warning)]
    return [warned(f"{row.name}: {row.warning}") for row in comparison.rows if row.warning]


def finding(result: Audit) -> str:
    if not result.improvers:
        return f"0 of {result.voters:,} {people(result.model)} could do better: nobody prefers any other matching."
    return (
        f"{result.improvers:,} of {result.voters:,} {people(result.model)} could all do better at once, in one "
        "other matching."
    )


def stability(result: Audit) -> str:
    majority = "It is majority stable" if result.majority_stable else "It is not majority stable"
    why = "no other matching is better for" if result.majority_stable else "another matching is better for"
    return f"The smallest k for which it is k-stable is {result.smallest_k:,}. {majority}: {why} more than half."


def cost(result: Audit) -> str:
    if not result.worse_off:
        return "That other matching would leave nobody worse off."
    displaced = (
        f", {result.displaced:,} of them with no {'partner' if people(result.model) == 'people' else 'place'}"
        * bool(result.displaced)
    )
    return f"That other matching would leave {counted(result.worse_off, 'other')} worse off{displaced}."


def standing(best: "Solution") -> str:
    among = "matching of maximum size" if best.max_size else "matching"
    if best.optimal:
        return f"This is proven optimal: no {among} has fewer than {best.improvers:,}."
    return f"It is not proven optimal. The proven lower bound is {best.lower_bound:,}: no {among} has fewer than that."


def placement(result: Audit, could_place: int | None = None) -> str:
    sentence = f"It places {result.placed:,} of {result.voters:,}."
    if could_place is not None and could_place > result.placed:
        sentence += f" Up to {could_place:,} could be placed; --max-size looks only among such matchings."
    return sentence


def ordinal(rank: int) -> str:
    """Rank 0 is "1st"."""
    number = rank + 1
    return f"{number}{'th' if number % 100 in (11, 12, 13) else {1: 'st', 2: 'nd', 3: 'rd'}.get(number % 10, 'th')}"


def yes_no(value: bool) -> str:
    return "yes" if value else "no"
