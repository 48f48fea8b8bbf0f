"""The options that several commands share."""

import sys
from collections.abc import Callable
from dataclasses import fields
from typing import TYPE_CHECKING, Any

import click

from kstable.cli.console import assume, notes
from kstable.formats.description.options import Option, flags_of
from kstable.formats.description.reading import Reading
from kstable.formats.description.search import SearchOptions
from kstable.formats.description.terms import Terms
from kstable.formats.description.wishes import Wishes
from kstable.graph import clock

if TYPE_CHECKING:
    from kstable.market.market import Market

Decorator = Callable[[Any], Any]
_HAND_OVER_SECONDS = 0.0005  # Threads that scan large files need the interpreter between batches of a few milliseconds.


def together(*options: Decorator) -> Decorator:
    def decorate(function: Any) -> Any:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


def described(kind: type, *names: str) -> Decorator:
    """A flag for these fields of a description, or for each that has one."""
    defaults = {own.name: own.default for own in fields(kind)}

    def flag(name: str, own: Option) -> Decorator:
        spelling = f"--{name.replace('_', '-')}" if name[1:] else f"-{name}"
        if own.values is None:
            is_open = kind is Wishes and defaults[name] is None
            return click.option(
                f"{spelling}/--no-{name}" if is_open else spelling,
                is_flag=True,
                default=None if is_open else False,
                help=own.help,
            )
        return click.option(
            spelling,
            metavar=own.values,
            type=own.typed_as,
            default=(default := None if defaults[name] == () else defaults[name]),
            show_default=default is not None,
            multiple=own.repeats,
            help=own.help,
        )

    return together(*(flag(name, own) for name, own in flags_of(kind).items() if name in names or not names))


def taken(kind: type, flags: dict[str, Any]) -> dict[str, Any]:
    """Takes a description's flags out of `flags`."""
    return {name: flags.pop(name) for name in flags_of(kind) if name in flags}


reading = together(
    click.option("--other-side", metavar="FILE", help="The lists of the institutions, or of the second side."),
    click.option(
        "--capacities",
        metavar="FILE|N|assigned",
        help="A sheet of seats, one number, unlimited, or as many as are filled.",
    ),
    click.option("--groups", metavar="FILE", help="A sheet of groups and their limits."),
    click.option("--roster", metavar="FILE|assigned", help="Everyone who takes part, with preferences or without."),
    click.option("--rules", metavar="FILE", help="A sheet of pin, forbid, together and apart, one in each row."),
    click.option("--minimum", metavar="N|COLUMN", help="An object holds nobody, or at least this many."),
    click.option(
        "--times",
        metavar="COLUMN",
        multiple=True,
        help="Of the capacities. Each row is then a sitting, and none may clash. Repeat it to join a day and a period.",
    ),
    described(Terms),
    click.option("--reading", metavar="FILE", multiple=True, help="How to read the files, as inspect -o wrote it."),
    described(Reading),
    click.option("--other-layout", metavar="LAYOUT", help="The other side's layout, if it differs."),
    click.option("--assume/--no-assume", help="Take the first answer to each question, and say so. By default, ask."),
)
threshold = described(SearchOptions, "k", "majority")
seed = described(SearchOptions, "seed")
method = described(SearchOptions, "method")
searching = described(SearchOptions, "time_limit", "seed")
wishes = described(Wishes)
start = click.option(
    "--start", metavar="MATCHING", help="A matching to begin from, to trade from, or not to fall below."
)
handing_out = together(
    click.option("-o", "--output", metavar="MATCHING", help="Write the matching: .csv, .tsv, .xlsx or .json."),
    click.option("--show", "shown", metavar="COLUMN", multiple=True, help="Add this column about people to the lists."),
    click.option("--responses", metavar="FILE.xlsx", help="Write your own table, with the result beside each row."),
    click.option("--lists", metavar="FILE.html", help="Write the lists to print, and each person's timetable."),
)
reporting = together(
    click.option("--report", metavar="FILE.html", help="Write a page to read and print."),
    click.option("--anonymous", is_flag=True, help="Leave the agents' names out of that page."),
    click.option("--words", metavar="A,B", help="What that page calls them, such as students,projects."),
)
proof = click.option("--proof", metavar="FILE", help="Write a proof for `kstable check`.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
market_output = click.option(
    "-o", "--output", required=True, metavar="FILE", help=".json, .xlsx, .csv, .tsv or a PrefLib type."
)

GENERATOR_OPTIONS: dict[str, tuple[type, str]] = {
    "model": (str, "house (the default), admissions, marriage or roommates."),
    "agents": (int, "How many agents; in marriage, on the first side."),
    "objects": (int, "The size of the other side. By default, just enough."),
    "culture": (str, "impartial (the default), mallows, plackett-luce, euclidean, correlated or extremal."),
    "length": (int, "The length of a list. By default, complete."),
    "min_length": (int, "Draw each length evenly from this up to --length."),
    "lists": (str, "strict (the default), single-tie or dichotomous."),
    "ties": (float, "The chance that an entry ties with the one before."),
    "seats": (int, "The mean capacity."),
    "seat_spread": (float, "How unequal the capacities are, from 0 to 3."),
    "groups": (int, "How many groups share limits."),
    "group_share": (float, "A group's limit, as a share of its seats (0.75)."),
    "dispersion": (float, "Mallows: 0 is unanimous, 1 impartial (0.5)."),
    "skew": (float, "Plackett-Luce: object i weighs i to the minus this (0.7)."),
    "correlation": (float, "correlated: between two agents' utilities (0.5)."),
}


def read_market(path: str, flags: dict[str, Any], matching: str | None = None) -> "Market":
    from kstable.formats.description.questions import Unclear
    from kstable.formats.read import read

    usual = sys.getswitchinterval()
    sys.setswitchinterval(_HAND_OVER_SECONDS)
    try:
        market = read(path, matching=matching, **flags)
    except Unclear:
        from kstable.cli.steps import Steps, can_ask

        if not can_ask(path, matching, flags):
            raise
        (steps := Steps(path, matching, flags)).take()
        market = read(path, matching=matching, **steps.flags(steps.stated))
        click.get_current_context().obj.began = clock.now()  # The time limit is not for the user's answers.
    finally:
        sys.setswitchinterval(usual)
    notes(market.notes)
    assume(market.assumptions)
    return market
