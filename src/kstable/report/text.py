"""Results as terminal text."""

import textwrap
import unicodedata
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from kstable.criteria.audit import Audit
from kstable.report import words
from kstable.report.escaping import printable

if TYPE_CHECKING:
    from kstable.research.complexity import Classification
    from kstable.research.simulate import Sweep
    from kstable.search.compare import Comparison
    from kstable.search.solution import Solution


def paragraph(*sentences: str) -> str:
    return textwrap.fill(
        printable(" ".join(filter(None, sentences))), 100, break_long_words=False, break_on_hyphens=False
    )


def table(heading: Sequence[str], rows: Sequence[Sequence[Any]], flush_left: int = 1) -> str:
    """So many columns are flush left, and the others flush right."""
    cells = [
        [printable("-" if cell is None else f"{cell:,}" if type(cell) is int else str(cell)) for cell in row]
        for row in (heading, *rows)
    ]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]

    def line(row: list[str]) -> str:
        gaps = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        left, right = map(str.__add__, row[:flush_left], gaps), map(str.__add__, gaps[flush_left:], row[flush_left:])
        return "  ".join([*left, *right]).rstrip()

    return "\n".join(map(line, cells))


def _width(text: str) -> int:
    return sum(
        0 if unicodedata.combining(letter) else 1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text
    )


def _warning(result: Audit) -> list[str]:
    return [paragraph(words.warned(result.warning))] if result.warning else []


def audit_text(result: Audit) -> str:
    answer = (
        [
            f"{result.answer.capitalize()}: the matching is "
            f"{'' if result.answer == 'yes' else 'not '}{result.k:,}-stable."
        ]
        if result.answer
        else []
    )
    verdict = [*answer, words.finding(result), paragraph(words.stability(result), words.placement(result))]
    parts = [*_warning(result), "\n".join(verdict)]
    if result.improvers:
        parts.append(paragraph(words.cost(result), words.CAUTION, "Run `kstable solve` for the least possible."))
    if short := result.bottlenecks(5):
        rows = [(f"{item.name}{' (group)' * item.is_group}", item.seats, item.demand) for item in short]
        parts.append(table(("Bottleneck", "Seats", "Would rather have it"), rows))
    return "\n\n".join(parts)


def solve_text(best: "Solution") -> str:
    wanted = f"{best.k:,}-stable matching{' of maximum size' * best.max_size}" if best.k else ""
    answers = {
        "yes": f"Yes: a {wanted} exists, and this is one.",
        "no": f"No: it is proven that no {wanted} exists.",
        "unknown": f"Unknown: no {wanted} was found, and none was ruled out.",
    }
    lines = [*_warning(best), *([answers[best.answer]] if best.answer else [])]
    lines += [f"In the matching found, {words.finding(best)}", words.standing(best)]
    lines.append(paragraph(words.stability(best), words.placement(best, best.could_place)))
    if best.construction:
        lines.append(f"Construction {best.construction}. It promises at most {best.guaranteed:,}.")
    return "\n".join(lines)


def comparison_text(comparison: "Comparison") -> str:
    best = comparison.best
    rows = [
        [
            row.name,
            row.improvers,
            row.placed,
            None if row.mean_rank is None else f"{row.mean_rank:.2f}",
            row.blocking_pairs,
            words.yes_no(row.pareto_optimal),
            row.unpopularity_margin,
        ]
        for row in comparison.rows
    ]
    heading = ["Matching", "Improvers", "Placed", "Mean rank", "Blocking pairs", "Pareto optimal", "Unpopularity"]
    if best.model == "house":
        heading, rows = heading[:4] + heading[5:], [row[:4] + row[5:] for row in rows]
    bound = "solve is proven optimal." if best.optimal else "solve is not proven optimal."
    notes = [paragraph(f"No row for {name}: {why}.") for name, why in comparison.skipped.items()]
    notes += [paragraph(words.BELOW_BOUND)] * any(row.improvers < best.lower_bound for row in comparison.rows)
    legend = f"Improvers: how many of the {best.voters:,} {words.people(best.model)} could all do better at once."
    return "\n".join(
        [
            *map(paragraph, words.comparison_warnings(comparison)),
            table(heading, rows),
            "",
            legend,
            f"The lower bound is {best.lower_bound:,}: no matching has fewer, and {bound}",
            *notes,
        ]
    )


def classification_text(found: "Classification") -> str:
    lists = {"ties": "lists with ties", "dichotomous": "dichotomous lists"}.get(found.lists, f"{found.lists} lists")
    lines = [
        f"This {found.model} market has {found.voters:,} voters and "
        f"{'complete' if found.complete else 'incomplete'} {lists}."
    ]
    lines += [f"For k = {found.k:,}: {found.verdict}."] if found.verdict else []
    return "\n".join([*lines, paragraph(found.explanation)])


def sweep_text(sweep: "Sweep") -> str:
    lines, parts = sweep.summary(), []
    settings = [name for name in lines[0] if name in ("market", *sweep.varied)]

    def figure(value: float | None) -> str:
        return "-" if value is None else f"{value:.3f}"

    for measure in sweep.measures:
        rows = [
            (
                line["mechanism"],
                *(line[name] for name in settings),
                figure(line["value"]),
                f"{figure(line['low'])} to {figure(line['high'])}" if line["low"] is not None else None,
                line["instances"],
                line["undecided"],
            )
            for line in lines
            if line["measure"] == measure
        ]
        parts.append(table(("mechanism", *settings, measure, "95% interval", "instances", "undecided"), rows))
    return "\n\n".join(parts)
