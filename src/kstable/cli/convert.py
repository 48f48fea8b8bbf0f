from typing import Any

import click

from kstable.cli import options
from kstable.cli.console import notes, writing


@click.command("convert")
@click.argument("market")
@options.together(options.market_output, options.reading)
def command(market: str, output: str, **flags: Any) -> None:
    """Write a market in another format, if nothing is lost."""
    from kstable.formats.write import write

    with writing(output):
        notes(write(options.read_market(market, flags), output))
