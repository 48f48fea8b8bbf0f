from typing import Any

import click

from kstable.cli import options
from kstable.cli.console import notes, writing

_PARAMETERS = (
    click.option(f"--{name.replace('_', '-')}", type=kind, help=text)
    for name, (kind, text) in options.GENERATOR_OPTIONS.items()
)


@click.command("generate")
@options.together(*_PARAMETERS)
@click.option("--sets", type=int, metavar="H", help="Write an exact-cover instance with 3H sets instead.")
@click.option("--no-cover", is_flag=True, help="Make that instance have no cover.")
@click.option("--seed", type=int, default=0, show_default=True, metavar="N", help="The same seed gives the same file.")
@options.market_output
def command(sets: int | None, no_cover: bool, seed: int, output: str, **parameters: Any) -> None:
    """Write a random market, or an exact-cover instance."""
    from kstable.formats.containers.output import save, suffix_of
    from kstable.formats.documents.json_files import json_bytes
    from kstable.formats.write import write
    from kstable.research.generate import generate
    from kstable.research.sets import generate_sets

    given = {name: value for name, value in parameters.items() if value is not None}
    if sets is not None and not given:
        suffix_of(output, (".json",))
        with writing(output):
            save({output: json_bytes({"sets": generate_sets(sets, not no_cover, seed)})})
    elif sets is None and "agents" in given and not no_cover:
        with writing(output):
            notes(write(generate(given.pop("model", "house"), **given, seed=seed), output))
    else:
        raise click.UsageError("Give either --agents and the market's options, or --sets.")
