"""`write_report`: one HTML file that loads nothing from outside."""

import math
from typing import Any

import numpy as np

from kstable.criteria.audit import Audit
from kstable.formats.containers.output import PAGE_SUFFIXES, PLOT_SUFFIXES, PathLike, save, suffix_of
from kstable.market.errors import InputError
from kstable.report import curve, lists, pictures, trade, words
from kstable.report.allocation_page import account_of, allocation_page
from kstable.report.gains import freely_improved, gains_by_one_more_seat
from kstable.report.plot import curve_bytes, plot_bytes
from kstable.report.rendering import assumptions_in_words, load_tables, origins_of, rendered, shown_origins
from kstable.research.simulate import Sweep
from kstable.search.bounds.counting import first_choice_bound
from kstable.search.compare import Comparison, compare_with
from kstable.search.heuristics.polish import suits_costly_flows
from kstable.search.solution import Solution
from kstable.search.solve import SEARCHES
from kstable.search.tradeoff import Tradeoff

_SHOWN_RULES = 3


def write_report(
    result: Audit | Comparison | Tradeoff | Sweep,
    path: PathLike,
    *,
    anonymous: bool = False,
    words: str | tuple[str, str] | None = None,
) -> None:
    """Write a page that loads nothing from outside, or a plot.

    Args:
        result: Of `audit`, `solve`, `compare`, `tradeoff` or `simulate`.
        path: An .html file; or, for a trade-off or a sweep, a .png, .svg or .pdf.
        anonymous: Leave out every agent's name.
        words: The plurals for the agents and the objects, such as "students,projects". By default they come from the
            headings.
    """
    if isinstance(result, Sweep):
        save({path: plot_bytes(result, path)}).warn()
        return
    if isinstance(result, Tradeoff) and suffix_of(path, (*PAGE_SUFFIXES, *PLOT_SUFFIXES)) in PLOT_SUFFIXES:
        save({path: curve_bytes(result, path)}).warn()
        return
    if not isinstance(result, Audit | Comparison | Tradeoff):
        raise InputError(
            f"Expected the result of audit, solve, compare, tradeoff or simulate, not a {type(result).__name__}."
        )
    suffix_of(path, PAGE_SUFFIXES)
    inputs = [origin.path for origin in origins_of([result] if isinstance(result, Audit) else result.rows)]
    save({path: page_bytes(result, anonymous, words)}, inputs).warn()


def page_bytes(result: Audit | Comparison | Tradeoff, anonymous: bool, nouns: Any = None) -> bytes:
    """A solution is shown beside the mechanisms, where they are quick, so that its cost can be seen.

    A comparison is about the user's first matching, unless there is none.
    """
    if isinstance(result, Solution) and result.method in SEARCHES and suits_costly_flows(result.matching.data.csr):
        result = compare_with(result, {}, math.inf)
    best = result.best if isinstance(result, Comparison) else result
    if isinstance(best, Solution) and best.is_to_publish:
        others = [(row.name, row) for row in result.rows[:-1]] if isinstance(result, Comparison) else []
        return allocation_page(account_of(best, others, anonymous, nouns), anonymous, nouns)
    if isinstance(result, Tradeoff):
        return rendered("curve.html", _curve_content(result, anonymous, nouns))
    return rendered("page.html", _content(result, anonymous, nouns))


def _curve_content(result: Tradeoff, anonymous: bool, given_nouns: Any) -> dict[str, Any]:
    first = result.points[0]
    people = words.nouns_of(first.matching.data, given_nouns).agents
    return {
        "warnings": curve.warnings(result),
        "assumed": assumptions_in_words(result.assumptions, anonymous),
        "headline": curve.headline(result, people),
        "standings": curve.standings(result),
        "steps": curve.steps(result),
        "proof_status": curve.proof_status(result),
        "columns": curve.columns(result),
        "picture": curve.picture(result),
        "rows": [(pictures.label(row.name), pictures.rank_bands(row)) for row in result.rows],
        "origins": shown_origins(origins_of(result.rows), anonymous),
        "people": people,
        "placed": first.placed,
        "voters": first.voters,
        "seed": result.seed,
        "width": curve.WIDTH,
        "height": curve.HEIGHT,
        "across": curve.across(result),
        "down": curve.DOWN,
        "bands": pictures.RANK_BANDS,
        "caution": words.CAUTION,
    }


def _content(result: Audit | Comparison, anonymous: bool, given_nouns: Any) -> dict[str, Any]:
    comparison = result if isinstance(result, Comparison) else None
    best = result.best if isinstance(result, Comparison) else result if isinstance(result, Solution) else None
    if isinstance(result, Comparison):
        place = 0 if result.yours else len(result.rows) - 1
        rows: list[tuple[str, Audit]] = [(pictures.label(row.name), row) for row in result.rows]
    else:
        place, rows = 0, [("Best found" if best else "This matching", result)]
    name, subject = rows[place]
    is_best = best is not None and place == len(rows) - 1
    matching, nouns = subject.matching, words.nouns_of(subject.matching.data, given_nouns)
    is_crowd = np.count_nonzero(matching.held != subject.deviation.held) > pictures.MOST_MOVES
    drawn = [] if is_crowd else pictures.moves(matching, subject.deviation, anonymous)
    improved, bottlenecks = freely_improved(matching, best.wishes if best else ()), subject.bottlenecks(10)
    return {
        "opening": "In the best matching found, " if is_best else f"In {name}, " if comparison else "",
        "warnings": [subject.warning],
        "assumed": assumptions_in_words(result.assumptions, anonymous),
        "finding": words.finding(subject, nouns.agents),
        "summary": [words.stability(subject), words.placement(subject), *_against_best(subject, best, is_best)],
        "caution": words.CAUTION,
        "cost": words.cost(subject),
        "ceiling": words.ceiling(subject),
        "people": nouns.agents,
        "places": nouns.objects,
        "among": words.among(best) if best else "matching",
        "price": words.price(best, names_agents=not anonymous) if best else [],
        "broken": [
            (title, len(row.broken_rules), () if anonymous else row.broken_rules[:_SHOWN_RULES])
            for title, row in rows
            if row.broken_rules
        ],
        "rules": lists.rules_used(matching.data, best.wishes if best else (), anonymous),
        "loads": load_tables(matching, nouns.objects),
        "columns": words.comparison_columns(comparison) if comparison else {},
        "trade": trade.trade(comparison.rows, comparison.yours) if comparison else None,
        "frame": trade,
        "free_gains": None if improved is None else int(np.count_nonzero(improved.held < matching.held)),
        "free_moves": [] if improved is None else pictures.moves(matching, improved, anonymous),
        "band_moves": pictures.band_moves(matching, subject.deviation) if is_crowd else None,
        "subject": subject,
        "subject_name": "the best matching found" if is_best else name if comparison else "this matching",
        "place": place,
        "rows": [(title, row, pictures.rank_bands(row)) for title, row in rows],
        "bands": pictures.RANK_BANDS,
        "bound": best.lower_bound
        if best
        else 0
        if matching.data.has_several_places
        else first_choice_bound(matching.data.csr),
        "best": best,
        "comparison": comparison,
        "mechanisms": [(title, words.MECHANISMS.get(title, "")) for title, _ in rows[comparison.yours : -1]]
        if comparison
        else [],
        "bottlenecks": bottlenecks,
        "one_more": []
        if improved is None
        else [gains_by_one_more_seat(matching, improved, one) for one in bottlenecks],
        "moves": drawn,
        "depth": 1 + max((lot.rank or 0 for move in drawn for lot in (move.now, move.then)), default=0),
        "agents": None if anonymous else pictures.agent_table(subject),
        "origins": shown_origins(origins_of([row for _, row in rows]), anonymous),
        "has_several_places": matching.data.has_several_places,
        "changed": words.changed(best, names_agents=not anonymous) if best else [],
    }


def _against_best(subject: Audit, best: Solution | None, is_best: bool) -> list[str]:
    if best is None:
        return []
    if is_best:
        return [words.standing(best)]
    if subject.improvers < best.lower_bound:
        return [f"The lower bound is {best.lower_bound:,}.", words.below_bound(best)]
    if best.optimal:
        return [
            f"No {words.among(best)} has fewer; that is proven."
            if subject.improvers == best.improvers
            else f"The least possible is {best.improvers:,}; that is proven."
        ]
    return [
        f"The best matching found has {best.improvers:,}, and it is proven that none has fewer than "
        f"{best.lower_bound:,}."
    ]
