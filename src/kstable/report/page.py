"""`write_report`: one HTML file that loads nothing from outside."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from kstable.criteria.audit import Audit
from kstable.formats.containers.output import PAGE_SUFFIXES, PathLike, save, suffix_of
from kstable.market.data import Origin
from kstable.market.errors import InputError
from kstable.report import pictures, words
from kstable.report.plot import plot_bytes
from kstable.research.simulate import Sweep
from kstable.search.bounds.counting import first_choice_bound
from kstable.search.compare import Comparison
from kstable.search.solution import Solution
from kstable.version import __version__


def write_report(result: Audit | Comparison | Sweep, path: PathLike, *, anonymous: bool = False) -> None:
    """Write the page for an audit, a solution or a comparison; for a sweep, its plot (.png, .svg or .pdf).

    `anonymous` leaves out every agent's name.
    """
    if isinstance(result, Sweep):
        save({path: plot_bytes(result, path)})
        return
    if not isinstance(result, Audit | Comparison):
        raise InputError(f"Expected the result of audit, solve, compare or simulate, not a {type(result).__name__}.")
    suffix_of(path, PAGE_SUFFIXES)
    save({path: page_bytes(result, anonymous)}, [origin.path for origin in _origins(result)])


def page_bytes(result: Audit | Comparison, anonymous: bool) -> bytes:
    environment = Environment(
        loader=PackageLoader("kstable.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"n": "{:,}".format, "label": pictures.label}
    return environment.get_template("page.html").render(_content(result, anonymous)).encode()


def _origins(result: Audit | Comparison) -> list[Origin]:
    rows = result.rows if isinstance(result, Comparison) else [result]
    return list(dict.fromkeys(origin for row in rows for origin in (*row.matching.data.origins, *row.matching.origins)))


def _content(result: Audit | Comparison, anonymous: bool) -> dict[str, Any]:
    comparison = result if isinstance(result, Comparison) else None
    best = result.best if isinstance(result, Comparison) else result if isinstance(result, Solution) else None
    if isinstance(result, Comparison):
        place = 0 if result.yours else len(result.rows) - 1
        rows: list[tuple[str, Audit]] = [(pictures.label(row.name), row) for row in result.rows]
    else:
        place, rows = 0, [("Best found" if best else "This matching", result)]
    name, subject = rows[place]
    is_best = best is not None and place == len(rows) - 1
    drawn = pictures.moves(subject, anonymous)
    return {
        "opening": "In the best matching found, " if is_best else f"In {name}, " if comparison else "",
        "warning": subject.warning,
        "finding": words.finding(subject),
        "summary": [words.stability(subject), words.placement(subject), *_against_best(subject, best, is_best)],
        "caution": words.CAUTION,
        "cost": words.cost(subject),
        "people": words.people(subject.model),
        "subject": subject,
        "subject_name": "the best matching found" if is_best else name if comparison else "this matching",
        "place": place,
        "rows": [(title, row, pictures.rank_bands(row)) for title, row in rows],
        "bands": pictures.RANK_BANDS,
        "bound": best.lower_bound if best else first_choice_bound(subject.matching.data.flat),
        "best": best,
        "comparison": comparison,
        "mechanisms": [(title, words.MECHANISMS.get(title, "")) for title, _ in rows[comparison.yours : -1]]
        if comparison
        else [],
        "bottlenecks": subject.bottlenecks(10),
        "moves": drawn,
        "depth": 1 + max((lot.rank or 0 for move in drawn for lot in (move.now, move.then)), default=0),
        "agents": None if anonymous else pictures.agent_table(subject),
        "origins": [
            origin._replace(name=f"file {number}{Path(origin.name).suffix}") if anonymous else origin
            for number, origin in enumerate(_origins(result), 1)
        ],
        "version": __version__,
    }


def _against_best(subject: Audit, best: Solution | None, is_best: bool) -> list[str]:
    if best is None:
        return []
    if is_best:
        return [words.standing(best)]
    if subject.improvers < best.lower_bound:
        return [f"The lower bound is {best.lower_bound:,}.", words.BELOW_BOUND]
    if best.optimal:
        return [
            "No matching has fewer; that is proven."
            if subject.improvers == best.improvers
            else f"The least possible is {best.improvers:,}; that is proven."
        ]
    return [
        f"The best matching found has {best.improvers:,}, and it is proven that none has fewer than "
        f"{best.lower_bound:,}."
    ]
