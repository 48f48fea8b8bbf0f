"""The command that repeats a search in a terminal."""

from collections.abc import Container
from pathlib import PurePath
from typing import Any, NamedTuple

from kstable.formats.description.answers import shell_line
from kstable.formats.description.options import several
from kstable.web.shown import Shown


class Command(NamedTuple):
    """It runs in the folder that holds the user's files, and those that it `needs` from the page."""

    line: str
    needs: list[str]


def command_of(shown: Shown) -> Command | None:
    """None unless the last search was for the project as it stands."""
    findings, inputs = shown.findings, shown.project.inputs
    if findings is None or findings.keywords is None:
        return None
    own = {file: f"./{name}" if name.startswith("-") else name for file, (name, _) in inputs.uploads.items()}
    is_plain = not (inputs.corrections or shown.reading.lapsed or findings.pins or findings.start is not None)
    if is_plain and shown.market.assigned is None and not _speaks_of_leavers(shown):
        ours = {"rules": "all-rules.csv"} if inputs.rules else {}
        ours |= {"reading": "reading.json"} if inputs.stated else {}
    else:  # No flag could state it all.
        own, ours = {}, {"preferences": "market.json"}
    ours |= {} if findings.start is None else {"start": "published.csv"}

    files = own | ours
    words = ["kstable", "solve" if shown.market.data.both_ends_vote else "assign", files.pop("preferences")]
    for name, value in (*files.items(), *sorted(findings.keywords.items())):
        words += _flag(name, value)
    taken = {upload.name.casefold() for upload in inputs.uploads.values()}
    for flag, name in (("-o", "allocation.xlsx"), ("--proof", "proof.json"), ("--report", "report.html")):
        words += [flag, _free_name(name, taken)]
    return Command(shell_line(words), list(ours.values()))


def _speaks_of_leavers(shown: Shown) -> bool:
    """A file may name those who have gone. The page forgives that, and a terminal would not."""
    now = shown.reading.fingerprint
    return now is not None and not shown.project.inputs.former_names.keys() <= {*now.lists, *now.seats}


def _flag(name: str, value: Any) -> list[str]:
    flag = name.replace("_", "-")
    if isinstance(value, bool):
        return [f"--{flag}" if value else f"--no-{flag}"]
    return [word for one in several(value) for word in (f"--{flag}", str(one))]


def _free_name(name: str, taken: Container[str]) -> str:
    path = PurePath(name)
    return _free_name(f"{path.stem}-new{path.suffix}", taken) if name in taken else name
