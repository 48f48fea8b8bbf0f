"""What fewer improvers cost in mean rank: the sentence, and the points of its picture."""

from collections.abc import Sequence
from typing import NamedTuple

from kstable.criteria.assess import Assessment
from kstable.report.pictures import label

# The picture's coordinates. Names stand in a column on the right, where they cannot collide.
LEFT, RIGHT, TOP, NAMES, LINE = 58, 440, 18, 470, 22
_LEAST_HEIGHT, _MARGIN, _LONGEST_NAME = 230, 0.12, 34


class Spot(NamedTuple):
    name: str
    kind: str
    x: float
    y: float
    name_y: float


class Trade(NamedTuple):
    """A tick is its place and its text."""

    points: list[Spot]
    across: list[tuple[float, str]]
    down: list[tuple[float, str]]
    bottom: float
    sentence: str


def trade(rows: Sequence[Assessment], yours: int) -> Trade | None:
    """The last row is the best found."""
    best, ranked = rows[-1], [(number, row, row.mean_rank) for number, row in enumerate(rows) if row.mean_rank]
    if len(ranked) < 2 or best.mean_rank is None:
        return None
    bottom = TOP + max(_LEAST_HEIGHT, LINE * len(ranked))
    counts, ranks = [row.improvers for _, row, _ in ranked], [rank for *_, rank in ranked]
    ranked.sort(key=lambda one: (-one[2], -one[1].improvers))
    points = [
        Spot(
            name=name if len(name := label(row.name)) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…",
            kind="solved" if row is best else "subject" if number < yours else "other",
            x=_placed(row.improvers, counts, LEFT, RIGHT),
            y=_placed(rank, ranks, bottom, TOP),
            name_y=TOP + (place + 0.5) * (bottom - TOP) / len(ranked),
        )
        for place, (number, row, rank) in enumerate(ranked)
    ]
    across = [(_placed(count, counts, LEFT, RIGHT), f"{count:,}") for count in sorted({min(counts), max(counts)})]
    down = [(_placed(rank, ranks, bottom, TOP), f"{rank:.2f}") for rank in sorted({min(ranks), max(ranks)})]
    return Trade(points, across, down, bottom, _sentence(best, [row for _, row, _ in ranked]))


def _placed(value: float, values: Sequence[float], low: float, high: float) -> float:
    share = (value - min(values)) / (max(values) - min(values)) if max(values) > min(values) else 0.5
    return round(low + (high - low) * (_MARGIN + (1 - 2 * _MARGIN) * share), 1)


def _sentence(best: Assessment, rows: list[Assessment]) -> str:
    """Placing fewer flatters a mean rank, so a rival that places as many is named first."""
    better = [row for row in rows if round(row.mean_rank or 0, 2) < round(best.mean_rank or 0, 2)]
    if not better:
        largest = max(rows, key=lambda row: row.placed)
        cost = f"no other row has a better mean rank than {best.mean_rank:.2f}"
        if largest.placed <= best.placed:
            return f"Here the fewest improvers cost nothing in mean rank or places: {cost}."
        return (
            f"Here the fewest improvers cost places: the best matching found places {best.placed:,}, and the row "
            f"{label(largest.name)} places {largest.placed:,}. But {cost}."
        )
    rival = min(better, key=lambda row: (row.placed < best.placed, row.mean_rank))
    return (
        f"The best matching found has {best.improvers:,} improvers and a mean rank of {best.mean_rank:.2f}, with "
        f"{best.placed:,} placed. The row {label(rival.name)} has a better mean rank, {rival.mean_rank:.2f}, with "
        f"{rival.improvers:,} improvers and {rival.placed:,} placed."
    )
