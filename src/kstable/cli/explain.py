from typing import Any

import click

from kstable.cli import options
from kstable.cli.console import notes, show


@click.command("explain")
@click.argument("market")
@click.argument("rest", nargs=-1, required=True, metavar="MATCHING AGENT")
@click.option("--names", is_flag=True, help="Name the others who would have to move.")
@options.together(options.as_json, options.reading)
def command(market: str, rest: tuple[str, ...], names: bool, as_json: bool, **flags: Any) -> None:
    """Say why an agent did not get what it prefers.

    The text is a paragraph that could be sent to them. AGENT is an id or a name. With --assigned, leave out MATCHING.
    """
    from kstable.api.explain import explain
    from kstable.report.letter import letter
    from kstable.report.text import paragraph

    if len(rest) > 2:
        raise click.UsageError("Give one matching and one agent. Put a name with a space in quotes.")
    given = options.read_market(market, flags, rest[0] if len(rest) == 2 else None)
    notes(given.assigned.notes if given.assigned is not None else ())
    show(explain(given, None, rest[-1]), as_json, lambda found: paragraph(*letter(found, names)))
