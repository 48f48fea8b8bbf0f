from pathlib import Path
from typing import Any

import click

from kstable.cli import options
from kstable.cli.console import assume, notes, progress, show
from kstable.cli.outputs import Outputs
from kstable.cli.solve import SEARCH_PROGRESS


@click.command("compare", cls=options.WithWishes)
@click.argument("market")
@click.argument("matchings", nargs=-1, metavar="[MATCHING]...")
@click.option(
    "-o", "--output", metavar="FILE", help="Write all the matchings side by side: .xlsx, .csv, .tsv or .json."
)
@options.together(options.start, options.searching, options.reporting, options.as_json, options.reading)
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
    from kstable.formats.read import read_matching
    from kstable.report.text import comparison_text
    from kstable.search.compare import compare

    wishes = options.take_wishes(flags)
    if start is not None and start not in matchings:
        matchings = (*matchings, start)
    # The first matching is read with the market, since it can show which column names the agents.
    first = matchings[0] if matchings and flags["assigned"] is None else None
    given = options.read_market(market, flags, first)
    short = [Path(path).name for path in matchings]
    titles = short if len(set(short)) == len(short) else matchings
    named = {titles[0] if first else flags["assigned"]: given.assigned} if given.assigned is not None else {}
    for title, path in list(zip(titles, matchings, strict=True))[bool(first) :]:
        named[title] = read_matching(
            given, path, **{name: flags[name] for name in ("encoding", "reading", "no_assume")}
        )
        assume(named[title].assumptions)
    origins = [*given.data.origins, *(origin for matching in named.values() for origin in matching.origins)]
    outputs = Outputs(origins, output, report=report, anonymous=anonymous, words=words)
    with progress(SEARCH_PROGRESS) as update:
        begun = None if start is None else named[titles[matchings.index(start)]]
        table = compare(given, named, time_limit, seed, progress=update, start=begun, **wishes)
    notes(f"{row.name}: {message}" for row in table.rows for message in row.notes)
    notes(["Interrupted: the last row is the best matching so far."] * table.best.interrupted)
    outputs.write(table)
    show(table, as_json, comparison_text)
