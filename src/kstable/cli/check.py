from typing import Any

import click

from kstable.cli import options
from kstable.cli.console import STATUS, show
from kstable.report.escaping import printable

_OUTCOMES = {
    True: ("yes", "The proof holds."),
    False: ("no", "The proof is wrong."),
    None: ("unknown", "The proof is not confirmed."),
}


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
@click.option("--strict", is_flag=True, help="Run no search, and confirm only what has a certificate.")
@options.together(options.as_json, options.reading)
def command(market: str, proof: str, time_limit: float, strict: bool, as_json: bool, **flags: Any) -> int:
    """Verify a proof. Exit status 1 means that it is wrong, and 3 that a claim is not confirmed.

    Give MARKET with the same options as when the proof was made.
    """
    from kstable.api.check import check
    from kstable.formats.documents.readings import read_instructions

    stated = read_instructions(flags["reading"])
    is_needed = any((flags[part] or getattr(stated.terms, part)) == "assigned" for part in ("capacities", "roster"))
    has_column = flags["assigned"] is not None or stated.about("preferences").assigned is not None
    verdict = check(
        options.read_market(market, flags, proof if is_needed and not has_column else None),
        proof,
        time_limit,
        strict=strict,
    )
    answer, words = _OUTCOMES[verdict.holds]
    show(verdict, as_json, lambda _: printable(f"{words} {verdict.reason}"))
    return STATUS[answer]
