from typing import Any

import click

from kstable.cli import options
from kstable.cli.console import STATUS, show
from kstable.report.escaping import printable


@click.command("check")
@click.argument("market")
@click.argument("proof")
@click.option(
    "--time-limit",
    type=float,
    default=10,
    show_default=True,
    metavar="SECONDS",
    help="How long to search anew for what the proof does not certify.",
)
@click.option("--strict", is_flag=True, help="Run no search. Exit with 3 if a claim has no certificate.")
@options.together(options.as_json, options.reading)
def command(market: str, proof: str, time_limit: float, strict: bool, as_json: bool, **flags: Any) -> int:
    """Verify a proof. Exit status 1 means that it is wrong.

    Give MARKET with the same options as when the proof was made.
    """
    from kstable.formats.documents.readings import read_instructions
    from kstable.search.check import check

    stated = read_instructions(flags["reading"])
    is_needed = any((flags[part] or stated.settings.get(part)) == "assigned" for part in ("capacities", "roster"))
    has_column = flags["assigned"] is not None or stated.about("preferences").assigned is not None
    verdict = check(
        options.read_market(market, flags, proof if is_needed and not has_column else None),
        proof,
        time_limit,
        strict=strict,
    )
    show(verdict, as_json, lambda _: printable(f"The proof {'holds' if verdict else 'is wrong'}. {verdict.reason}"))
    return STATUS["no" if not verdict else "unknown" if strict and verdict.bound_confirmed is False else "yes"]
