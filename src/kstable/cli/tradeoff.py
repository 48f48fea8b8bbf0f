from typing import Any

import click

from kstable.cli import options
from kstable.cli.console import note, notes, show
from kstable.cli.matchings import read_with_matchings
from kstable.cli.outputs import Outputs
from kstable.formats.description.wishes import Wishes


@click.command("tradeoff")
@click.argument("market")
@click.argument("matchings", nargs=-1, metavar="[MATCHING]...")
@click.option("--points", type=int, default=7, show_default=True, metavar="N", help="How many matchings at most.")
@click.option("-o", "--output", metavar="FILE", help="Write all the points side by side: .xlsx, .csv, .tsv or .json.")
@click.option("--plot", metavar="FILE", help="Draw the curve: .png, .svg or .pdf.")
@options.together(options.wishes, options.start, options.searching, options.reporting, options.as_json, options.reading)
def command(
    market: str,
    matchings: tuple[str, ...],
    points: int,
    start: str | None,
    output: str | None,
    plot: str | None,
    time_limit: float,
    seed: int,
    report: str | None,
    anonymous: bool,
    words: str | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Show what fewer improvers cost in rank, and choose.

    The points run from the best mean rank to the fewest improvers. Ctrl-C keeps those found so far.
    """
    from kstable.api.tradeoff import tradeoff
    from kstable.report.text import tradeoff_text
    from kstable.search.tradeoff import Ranked

    def found(row: Ranked) -> None:
        note(f"Found: {row.improvers:,} improvers at a mean rank of {row.mean_rank or 0:.4f}")

    wishes = options.taken(Wishes, flags)
    given, named, begun, origins = read_with_matchings(market, matchings, start, flags, wishes)
    outputs = Outputs(origins, output, report=report, anonymous=anonymous, words=words, plot=plot)
    with outputs.within(time_limit, given.data, len(named) + points):
        curve = tradeoff(given, named, points, time_limit, seed, start=begun, found=found, **wishes)
    notes(f"{row.name}: {message}" for row in curve.matchings for message in row.notes)
    notes(["Interrupted: these are the points so far."] * curve.interrupted)
    outputs.write(curve)
    show(curve, as_json, tradeoff_text)
    if output is None and not as_json:
        note(
            "Add -o FILE.xlsx to save them all. For one point with its proof, give its mean rank to solve --mean-rank."
        )
