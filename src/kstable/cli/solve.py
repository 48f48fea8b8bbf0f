from typing import Any

import click

from kstable.cli import options
from kstable.cli.console import STATUS, note, progress, show
from kstable.cli.outputs import Outputs

SEARCH_PROGRESS = "best so far {:,}, lower bound {:,}"


@click.command("solve")
@click.argument("market")
@options.threshold
@click.option("--max-size", is_flag=True, help="Look only among the matchings that place the most.")
@click.option(
    "--method", default="auto", metavar="NAME", help="auto (the default), guarantee, local, exact, or a mechanism."
)
@click.option("--start", metavar="MATCHING", help="A matching to begin from, or to trade from.")
@options.searching
@click.option("-o", "--output", metavar="MATCHING", help="Write the matching: .csv, .tsv, .xlsx or .json.")
@options.together(options.proof, options.reporting, options.as_json, options.reading)
def command(
    market: str,
    start: str | None,
    output: str | None,
    proof: str | None,
    report: str | None,
    anonymous: bool,
    as_json: bool,
    **flags: Any,
) -> int:
    """Find the matching with the fewest who could do better.

    With -k or --majority, stop once it is known whether a k-stable matching exists. Ctrl-C keeps the best so far.
    """
    from kstable.report.text import solve_text
    from kstable.search.solve import solve

    settings = {name: flags.pop(name) for name in ("k", "majority", "max_size", "method", "time_limit", "seed")}
    given = options.read_market(market, flags, start)
    outputs = Outputs(given.data.origins, output, proof, report, anonymous)
    with progress(SEARCH_PROGRESS) as update:
        best = solve(given, progress=update, **settings)
    if best.interrupted:
        note("Interrupted: this is the best matching so far.")
    outputs.write(best)
    show(best, as_json, solve_text)
    if output is None and not as_json:
        note("Add -o FILE.csv to save the matching.")
    return STATUS[best.answer]
