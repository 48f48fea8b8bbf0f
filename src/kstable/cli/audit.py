from typing import Any

import click

from kstable.cli import options
from kstable.cli.console import STATUS, notes, show
from kstable.cli.outputs import Outputs


@click.command("audit")
@click.argument("market")
@click.argument("matching", required=False)
@options.together(options.threshold, options.proof, options.reporting, options.as_json, options.reading)
def command(
    market: str,
    matching: str | None,
    k: str | None,
    majority: bool,
    proof: str | None,
    report: str | None,
    anonymous: bool,
    words: str | None,
    as_json: bool,
    **flags: Any,
) -> int:
    """Count how many could all do better at once.

    MARKET holds the preferences, and MATCHING two columns: agent and partner. With -k or --majority, the exit status
    says whether the matching is k-stable.
    """
    from kstable.api.audit import audit
    from kstable.report.text import audit_text

    given = options.read_market(market, flags, matching)
    outputs = Outputs(given.data.origins, proof=proof, report=report, anonymous=anonymous, words=words)
    result = audit(given, k=k, majority=majority)
    notes(result.notes)
    outputs.write(result)
    show(result, as_json, audit_text)
    return STATUS[result.answer]
