from typing import Any

import click

from kstable.cli import options
from kstable.cli.solve import searching_command


@click.command("assign")
@click.argument("market")
@options.together(options.wishes, options.start, options.searching, options.handing_out)
@options.together(options.proof, options.reporting, options.as_json, options.reading)
def command(**flags: Any) -> int:
    """Find the allocation to publish.

    It keeps the rules, gives as many as possible a place that they listed, and has the best total of ranks or scores.
    Of all such allocations, it is the one that the fewest could improve on. Ctrl-C keeps the best so far.
    """
    from kstable.api.assign import assign
    from kstable.report.allocation import allocation_text

    return searching_command(assign, allocation_text, **flags)
