from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from kstable.cli import options
from kstable.cli.console import STATUS, note, notes, progress, show
from kstable.cli.outputs import Outputs
from kstable.formats.description.search import SearchOptions
from kstable.formats.description.wishes import Wishes

if TYPE_CHECKING:
    from kstable.search.solution import Solution

SEARCH_PROGRESS = "best so far {best:,}, lower bound {bound:,}"


@click.command("solve")
@click.argument("market")
@options.together(options.wishes, options.start, options.described(SearchOptions))
@options.together(options.handing_out, options.proof, options.reporting, options.as_json, options.reading)
def command(**flags: Any) -> int:
    """Find the matching with the fewest who could do better.

    This is the question of the paper, over all matchings, so it may leave people out. For an allocation to publish,
    use assign.

    With -k or --majority, stop once it is known whether a k-stable matching exists. Ctrl-C keeps the best so far.
    """
    from kstable.api.solve import solve
    from kstable.report.text import solve_text

    return searching_command(solve, solve_text, **flags)


def searching_command(
    search: Callable[..., "Solution"],
    as_text: Callable[["Solution"], str],
    market: str,
    start: str | None,
    output: str | None,
    shown: tuple[str, ...],
    responses: str | None,
    lists: str | None,
    proof: str | None,
    report: str | None,
    anonymous: bool,
    words: str | None,
    as_json: bool,
    **flags: Any,
) -> int:
    settings = options.taken(SearchOptions, flags) | options.taken(Wishes, flags)
    given = options.read_market(market, flags | {"outdated": settings["changes"] is not None}, start)
    notes(given.assigned.notes if given.assigned is not None else ())
    outputs = Outputs(
        given.data.origins, output, proof, report, anonymous, words, show=shown, responses=responses, lists=lists
    )
    outputs.require_columns(given.data)
    limit = settings["time_limit"] if settings.get("effort") is None else None
    with outputs.within(limit, given.data), progress(SEARCH_PROGRESS) as update:
        best = search(given, progress=update, certify=proof is not None, **settings)
    if best.interrupted:
        note("Interrupted: this is the best matching so far.")
    outputs.write(best)
    show(best, as_json, as_text)
    if output is None and not as_json:
        note("Add -o FILE.csv to save the matching.")
    return STATUS[best.answer]
