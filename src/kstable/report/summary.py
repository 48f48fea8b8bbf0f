"""A finished run as plain data, for the local page."""

from typing import Any

from kstable.report import pictures, words
from kstable.search.compare import Comparison

_MOST_ROWS = 100_000


def summary(comparison: Comparison, nouns: words.Nouns) -> dict[str, Any]:
    best, yours = comparison.best, comparison.rows[: comparison.yours]
    columns = words.comparison_columns(comparison)
    voters = range(min(best.voters, _MOST_ROWS))
    lots = [[pictures.lot(row.matching, voter) for voter in voters] for row in (best, *yours)]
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
        "people": {
            "headings": ["Name", "Gets", "Choice", *(title for _ in yours for title in ("Has now", "Choice now"))],
            "rows": [
                [
                    pictures.voter_label(best.matching.data, voter),
                    *(cell for own in lots for cell in (own[voter].partner, own[voter].choice)),
                ]
                for voter in voters
            ],
        },
    }
