from typing import Any

import click

from kstable.cli import options
from kstable.cli.console import notes, progress, show
from kstable.cli.matchings import read_with_matchings
from kstable.cli.outputs import Outputs
from kstable.cli.solve import SEARCH_PROGRESS
from kstable.formats.description.wishes import Wishes

_USUAL_ROWS = 8


@click.command("compare")
@click.argument("market")
@click.argument("matchings", nargs=-1, metavar="[MATCHING]...")
@click.option(
    "-o", "--output", metavar="FILE", help="Write all the matchings side by side: .xlsx, .csv, .tsv or .json."
)
@options.together(options.wishes, options.start, options.searching, options.reporting, options.as_json, options.reading)
def command(
    market: str,
    matchings: tuple[str, ...],
    start: str | None,
    output: str | None,
    time_limit: float,
    seed: int,
    report: str | None,
    anonymous: bool,
    words: str | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Set matchings beside the usual mechanisms and the best."""
    from kstable.api.compare import compare
    from kstable.report.text import comparison_text

    wishes = options.taken(Wishes, flags)
    given, named, begun, origins = read_with_matchings(market, matchings, start, flags, wishes)
    outputs = Outputs(origins, output, report=report, anonymous=anonymous, words=words)
    with outputs.within(time_limit, given.data, len(named) + _USUAL_ROWS), progress(SEARCH_PROGRESS) as update:
        table = compare(given, named, time_limit, seed, progress=update, start=begun, **wishes)
    notes(f"{row.name}: {message}" for row in table.rows for message in row.notes)
    notes(["Interrupted: the last row is the best matching so far."] * table.best.interrupted)
    outputs.write(table)
    show(table, as_json, comparison_text)
