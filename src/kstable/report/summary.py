"""A finished run as plain data, for the local page."""

from typing import Any

from kstable.formats.documents.timetable_sheets import person_rows
from kstable.market.matching import Matching
from kstable.report import pictures, words
from kstable.search.compare import Comparison

_MOST_ROWS = 100_000


def summary(comparison: Comparison, nouns: words.Nouns) -> dict[str, Any]:
    best, yours = comparison.best, comparison.rows[: comparison.yours]
    columns = words.comparison_columns(comparison)
    return {
        "warnings": words.comparison_warnings(comparison),
        "improvers": best.improvers,
        "verdict": f"In the best allocation found, {words.finding(best, nouns.agents)}",
        "details": [
            *(["You stopped the search, so this is the best so far."] if best.interrupted else []),
            words.standing(best),
            words.placement(best),
            *words.changed(best),
            *[f"Up to {best.could_place:,} could be placed."] * (best.could_place > best.placed),
            *(f"Your present one has {row.improvers:,} who could all do better at once." for row in yours),
            *words.price(best),
            *filter(None, [words.certificate(best)]),
        ],
        "caution": words.CAUTION,
        "comparison": {"headings": list(columns), "rows": list(map(list, zip(*columns.values(), strict=True)))},
        "broken": [f"{row.name}: {row.broken_rules[0]}" for row in comparison.rows if row.broken_rules],
        "people": _people(best.matching, [row.matching for row in yours]),
    }


def _people(best: Matching, yours: list[Matching]) -> dict[str, Any]:
    if best.data.has_several_places:
        (_, *headings), *rows = person_rows(best)[: _MOST_ROWS + 1]
        return {"headings": ["Name", *headings], "rows": rows}
    voters = range(min(best.data.voters, _MOST_ROWS))
    lots = [[pictures.lot(matching, voter) for voter in voters] for matching in (best, *yours)]
    return {
        "headings": ["Name", "Gets", "Choice", *(title for _ in yours for title in ("Has now", "Choice now"))],
        "rows": [
            [
                pictures.voter_label(best.data, voter),
                *(cell for own in lots for cell in (own[voter].partner, own[voter].choice)),
            ]
            for voter in voters
        ],
    }
