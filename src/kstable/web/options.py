"""The allocations that a search offers to choose from, in words that need no manual."""

from collections.abc import Container, Iterable, Iterator
from typing import TYPE_CHECKING

from kstable.criteria.assess import Assessment
from kstable.criteria.audit import Audit, audit_fields
from kstable.market.data import MarketData
from kstable.market.rules.mean_rank import mean_rank, rank_profile
from kstable.market.rules.rule import Wish
from kstable.market.rules.stable import Stable
from kstable.market.rules.table import breaches
from kstable.report import words
from kstable.report.allocation import has_own_rules
from kstable.web.pairs import matching_in, pairs_of
from kstable.web.project import BEST, YOURS, Findings, Option
from kstable.web.wording import in_page_words

if TYPE_CHECKING:
    from kstable.search.compare import Comparison
    from kstable.search.solution import Solution
    from kstable.search.tradeoff import Tradeoff

_STOPPED = "You stopped the search, so this is the best so far."


def option_of(key: str, label: str, row: Audit, standing: Iterable[str], wishes: tuple[Wish, ...] = ()) -> Option:
    matching, profile = row.matching, rank_profile(row.matching)
    return Option(
        key=key,
        label=label,
        standing=tuple(standing),
        pairs=pairs_of(matching),
        improvers=row.improvers,
        placed=row.placed,
        size=matching.size,
        first_choices=sum(profile[:1]),
        mean_rank=mean_rank(profile),
        free_gains=row.free_gains if isinstance(row, Assessment) else None,
        broken=tuple(breaches(matching, (*matching.data.rules, *wishes))[:1]),
    )


def of_comparison(comparison: "Comparison", asked: Container[str]) -> tuple[Option, ...]:
    """The search's own comes first. The others are held to the wishes that were `asked` for, and not to its aims."""
    best, (*rows, last) = comparison.best, comparison.rows
    wishes = tuple(wish for wish in best.wishes if wish.name in asked or isinstance(wish, Stable))
    beside = [f"The search found one in which {best.improvers:,} could."]
    options = [option_of(BEST, _label(best), last, _standing(best))]
    for number, row in enumerate(rows):
        label = YOURS if number < comparison.yours else words.PLAIN_METHODS[row.name]
        options.append(option_of(f"method {number}", label, row, beside, wishes))
    return tuple(options)


def of_repair(best: "Solution", data: MarketData) -> tuple[Option, ...]:
    """For a search that held some pairs as pins. Its bound says nothing of the market without them."""
    audit = Audit(**audit_fields(matching_in(data, pairs_of(best.matching)), None))
    standing = [_STOPPED] * best.interrupted + [
        in_page_words(best.unsettled or "Nobody was moved without need; that is proven.")
    ]
    return (option_of(BEST, _label(best), audit, standing),)


def _label(best: "Solution") -> str:
    if best.interrupted or best.unsettled or not (best.optimal or best.is_to_publish):
        return "The best that the search found"
    if best.moves is not None:
        return "The fewest moves"
    return "The best choices" if best.is_to_publish else "The fewest who could do better"


def _standing(best: "Solution") -> Iterator[str]:
    does = ["places as many"] * (best.max_size or best.agents is not None)
    does += ["keeps your rules and wishes"] * (
        has_own_rules(best) or Stable() in best.wishes if best.is_to_publish else best.has_rules
    )
    does += ["moves as few"] * (best.moves is not None) + ["is as good on average"] * best.is_to_publish
    among = f"allocation that {' and '.join(does)}" if does else "allocation"
    if best.interrupted:
        yield _STOPPED
    if best.optimal:
        yield f"No {among} has fewer; that is proven."
    elif best.lower_bound:
        yield f"A longer search might find fewer, but it is proven that no {among} has fewer than {best.lower_bound:,}."
    else:
        yield "A longer search might find fewer."
    yield from map(in_page_words, filter(None, [best.unsettled]))
    if best.could_place > best.placed:
        yield f"Up to {best.could_place:,} could be placed."
    if best.without_rules is not None and best.without_rules < best.improvers and best.has_rules:
        yield f"With no rule or wish, the search found one with {best.without_rules:,}."


def of_curve(found: "Tradeoff", digest: str) -> Findings:
    from kstable.report.curve import steps

    points = []
    for number, point in enumerate(found.points, 1):
        has_fewer = "has fewer" if point.optimal else f"has fewer than {point.lower_bound:,}"
        among = "no allocation that places as many, keeps your rules and wishes and has as good an average choice"
        standing = [f"It is proven that {among} {has_fewer}."]
        points.append(option_of(f"point {number}", f"Point {number} of the trade-off", point, standing))
    notes = tuple(step.replace("mean rank", "in the average choice") for step in steps(found))
    return Findings(digest, tuple(points), notes=notes)
