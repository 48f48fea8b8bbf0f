"""`write_report`: one HTML file that loads nothing from outside."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from kstable.criteria.audit import Audit
from kstable.formats.containers.output import PAGE_SUFFIXES, PLOT_SUFFIXES, PathLike, save, suffix_of
from kstable.formats.description.details import Columns
from kstable.formats.description.questions import Question
from kstable.market.data import Origin
from kstable.market.errors import InputError, counted
from kstable.market.matching import Matching
from kstable.market.rules.budget import Limited
from kstable.market.rules.mean_rank import mean_rank, rank_profile
from kstable.market.rules.table import breaches
from kstable.report import allocation, curve, lists, pictures, trade, words
from kstable.report.gains import freely_improved, gains_by_one_more_seat
from kstable.report.plot import curve_bytes, plot_bytes
from kstable.research.simulate import Sweep
from kstable.search.bounds.counting import first_choice_bound
from kstable.search.compare import Comparison, compare_with
from kstable.search.heuristics.polish import suits_costly_flows
from kstable.search.solution import Solution
from kstable.search.solve import SEARCHES
from kstable.search.tradeoff import Tradeoff
from kstable.version import __version__

_SHOWN_RULES = 3
_MOST_LOADS = 500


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
    save({path: page_bytes(result, anonymous, words)}, [origin.path for origin in _origins(result)]).warn()


def page_bytes(
    result: Audit | Comparison | Tradeoff, anonymous: bool, nouns: Any = None, is_about_best: bool = False
) -> bytes:
    """A solution is shown beside the mechanisms, where they are quick, so that its cost can be seen.

    A comparison is about the user's first matching, unless there is none or it `is_about_best`.
    """
    if isinstance(result, Solution) and result.method in SEARCHES and suits_costly_flows(result.matching.data.flat):
        result = compare_with(result, {}, math.inf)
    if (
        isinstance(result, Solution | Comparison)
        and (result if isinstance(result, Solution) else result.best).is_to_publish
    ):
        return _rendered("allocation.html", _allocation_content(result, anonymous, nouns))
    if isinstance(result, Tradeoff):
        return _rendered("curve.html", _curve_content(result, anonymous, nouns))
    return _rendered("page.html", _content(result, anonymous, nouns, is_about_best))


def lists_bytes(matching: Matching, shown: Columns) -> bytes:
    """A printed page for each object or sitting. With several places or times, then a timetable for each person."""
    return _rendered("lists.html", {"pages": lists.pages(matching, shown), "timetables": lists.timetables(matching)})


def _rendered(template: str, content: dict[str, Any]) -> bytes:
    environment = Environment(
        loader=PackageLoader("kstable.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"n": "{:,}".format, "label": pictures.label}
    return environment.get_template(template).render(content).encode()


def _origins(result: Audit | Comparison | Tradeoff) -> list[Origin]:
    rows = [result] if isinstance(result, Audit) else result.rows
    return list(dict.fromkeys(origin for row in rows for origin in (*row.matching.data.origins, *row.matching.origins)))


def _assumed(assumptions: tuple[Question, ...], anonymous: bool) -> list[str]:
    if anonymous and assumptions:
        count = counted(len(assumptions), "assumption")
        return [f"The files were read under {count}, left out here since that quotes them. See kstable inspect."]
    return [assumption.as_assumed for assumption in assumptions]


def _shown_origins(result: Audit | Comparison | Tradeoff, anonymous: bool) -> list[Origin]:
    return [
        origin._replace(name=f"file {number}{Path(origin.name).suffix}") if anonymous else origin
        for number, origin in enumerate(_origins(result), 1)
    ]


def _curve_content(result: Tradeoff, anonymous: bool, given_nouns: Any) -> dict[str, Any]:
    first = result.points[0]
    people = words.nouns_of(first.matching.data, given_nouns).agents
    return {
        "warnings": curve.warnings(result),
        "assumed": _assumed(result.assumptions, anonymous),
        "headline": curve.headline(result, people),
        "standings": curve.standings(result),
        "steps": curve.steps(result),
        "proof_status": curve.proof_status(result),
        "columns": curve.columns(result),
        "picture": curve.picture(result),
        "rows": [(pictures.label(row.name), pictures.rank_bands(row)) for row in result.rows],
        "origins": _shown_origins(result, anonymous),
        **{"people": people, "placed": first.placed, "voters": first.voters, "seed": result.seed},
        **{"width": curve.WIDTH, "height": curve.HEIGHT, "across": curve.across(result), "down": curve.DOWN},
        **{"bands": pictures.RANK_BANDS, "caution": words.CAUTION, "version": __version__},
    }


def _content(result: Audit | Comparison, anonymous: bool, given_nouns: Any, is_about_best: bool) -> dict[str, Any]:
    comparison = result if isinstance(result, Comparison) else None
    best = result.best if isinstance(result, Comparison) else result if isinstance(result, Solution) else None
    if isinstance(result, Comparison):
        place = 0 if result.yours and not is_about_best else len(result.rows) - 1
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
        "warning": subject.warning,
        "assumed": _assumed(result.assumptions, anonymous),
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
        "loads": _loads(matching, nouns.objects),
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
        else first_choice_bound(matching.data.flat),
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
        "origins": _shown_origins(result, anonymous),
        "has_several_places": matching.data.has_several_places,
        "changed": words.changed(best, names_agents=not anonymous) if best else [],
        "version": __version__,
    }


def _loads(matching: Matching, objects: str) -> list[tuple[str, list[lists.Load]]]:
    if matching.data.both_ends_vote or len(matching.load) > _MOST_LOADS:
        return []
    tables = ("Groups", lists.group_loads(matching)), (objects.capitalize(), lists.object_loads(matching))
    return [(title, loads) for title, loads in tables if loads]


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


def _allocation_content(result: Solution | Comparison, anonymous: bool, given_nouns: Any) -> dict[str, Any]:
    best = result.best if isinstance(result, Comparison) else result
    matching, nouns = best.matching, allocation.nouns(best.matching.data, given_nouns)
    others = result.rows[:-1] if isinstance(result, Comparison) else ()

    rules = [*matching.data.rules, *(wish for wish in best.wishes if not isinstance(wish, Limited))]

    def row(name: str, own: Audit) -> dict[str, Any]:
        size, mean = own.matching.size, mean_rank(rank_profile(own.matching))
        fewer_friends = (best.friends_met or 0) - (own.friends_met or 0)
        caveats = [
            *[f"places {matching.size - size:,} fewer"] * (size < matching.size),
            *[f"puts {fewer_friends:,} fewer with a friend"] * (fewer_friends > 0),
            *["breaks a rule"] * bool(breaches(own.matching, rules)),
        ]
        figures = {"size": size, "mean_rank": "" if mean is None else f"{mean:.2f}", "improvers": own.improvers}
        return figures | {"name": name, "bands": pictures.rank_bands(own), "caveat": " and ".join(caveats)}

    rows = [
        row("This allocation", best),
        *(row(words.PLAIN_METHODS.get(own.name, pictures.label(own.name)), own) for own in others),
    ]
    return {
        "warning": best.warning,
        "assumed": _assumed(result.assumptions, anonymous),
        "outcome": allocation.who_got_what(best, nouns.agents, not anonymous),
        "standing": allocation.standing(best, nouns.agents),
        "changed": words.changed(best, names_agents=not anonymous),
        "rows": [] if allocation.is_indifferent(matching) else rows,
        "rules": lists.rules_used(matching.data, best.wishes, anonymous),
        "loads": _loads(matching, nouns.objects),
        "agents": None if anonymous else pictures.agent_table(best),
        "origins": _shown_origins(result, anonymous),
        **{"improvers": best.improvers, "voters": best.voters, "seed": best.seed, "version": __version__},
        **{"bands": pictures.RANK_BANDS, "caution": words.CAUTION.replace("matching", "allocation")},
    }
