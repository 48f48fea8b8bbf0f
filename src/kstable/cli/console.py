"""Results go to standard output; notes and progress go to standard error."""

import json
import os
import re
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TextIO

import click

from kstable.formats.description.keywords import KEYWORDS
from kstable.graph import clock
from kstable.market.errors import InputError
from kstable.report.escaping import printable

if TYPE_CHECKING:
    from kstable.formats.description.questions import Question
    from kstable.market.progress import Progress

BAD_INPUT, CRASH, INTERRUPTED = 2, 70, 130
STATUS = {None: 0, "yes": 0, "no": 1, "unknown": 3}


@dataclass
class Invocation:
    """What one command keeps from its start to its end."""

    began: float = field(default_factory=clock.now)
    assumptions: list["Question"] = field(default_factory=list)


def began() -> float:
    return float(click.get_current_context().obj.began)


def discard(stream: TextIO) -> None:
    """For one that cannot be written. Python would try again at exit, and then change the status."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def tell(text: str, end: str = "\n") -> None:
    """A note that cannot be written must not cost the result."""
    try:
        print(text, end=end, file=sys.stderr, flush=True)
    except OSError:
        discard(sys.stderr)


def note(message: str) -> None:
    tell(printable(message))


def notes(messages: Iterable[str]) -> None:
    for message in messages:
        note(f"Note: {message}")


@contextmanager
def writing(*paths: str) -> Iterator[None]:
    """Says afterwards which files are new, and which were replaced."""
    verbs = ["Replaced" if os.path.isfile(path) else "Wrote" for path in paths]  # noqa: PTH113 (It never raises.)
    yield
    for verb in dict.fromkeys(verbs):
        note(f"{verb} {' and '.join(path for path, own in zip(paths, verbs, strict=True) if own == verb)}")


def assume(assumptions: Iterable["Question"]) -> None:
    """They are printed when the command ends, so that they are its last lines."""
    click.get_current_context().obj.assumptions.extend(assumptions)


def assumed(assumptions: Iterable["Question"]) -> None:
    for assumption in dict.fromkeys(assumptions):
        others = ", or ".join(f"{answer.pasted} if {answer.in_words}" for answer in assumption.answers[1:])
        note(f"Assumed: {assumption.as_assumed}" + f" Otherwise add {others}." * bool(others))


def with_flags(message: str) -> str:
    """The solver names an option by its keyword, as `place_all`."""
    flags = {name: f"--{name.replace('_', '-')}" for name in KEYWORDS}
    return re.sub(r"`(\w+)`", lambda found: flags.get(found[1], found[0]), message)


def refuse(error: InputError) -> None:
    if not error.questions:
        note(f"Error: {with_flags(str(error))}")
        return
    from kstable.report.readings import questions_text

    tell(questions_text(error.questions))


def show(result: Any, as_json: bool, as_text: Callable[[Any], str]) -> None:
    print(json.dumps(result.to_dict()) if as_json else as_text(result), flush=True)


@contextmanager
def waiting(task: str) -> Iterator[None]:
    """Names the task now and then, if it takes long."""
    is_done, start = threading.Event(), time.monotonic()

    def remind() -> None:
        while not is_done.wait(1 + (time.monotonic() - start) / 2):
            note(f"{time.monotonic() - start:4.0f} s  {task}")

    (thread := threading.Thread(target=remind, daemon=True)).start()
    try:
        yield
    finally:
        is_done.set()
        thread.join()


@contextmanager
def progress(template: str) -> Iterator[Callable[["Progress"], None]]:
    """Shows the figures that the template names: in place on a terminal, and otherwise a line now and then."""
    began, live = time.monotonic(), sys.stderr.isatty()
    shown_at, shown = 0.0, ""

    def update(figures: "Progress") -> None:
        nonlocal shown_at, shown
        elapsed, text = time.monotonic() - began, template.format_map(vars(figures))
        if elapsed >= 1 and elapsed - shown_at >= (0.2 if live else 1 + elapsed / 20) and (live or text != shown):
            line = f"{elapsed:4.0f} s  {text}"
            tell(f"\r{line:<70}" if live else line, end="" if live else "\n")
            shown_at, shown = elapsed, text

    try:
        yield update
    finally:
        if live and shown:
            tell("")
