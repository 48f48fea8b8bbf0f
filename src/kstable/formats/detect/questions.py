"""Questions, their answers as flags to paste, and how to ask everything at once."""

import json
import os
import re
import shlex
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, product
from typing import Any, Generic, NamedTuple, TypeVar

from kstable.formats.cells.table import Table
from kstable.formats.detect.statement import Statement
from kstable.market.errors import InputError

T = TypeVar("T")

_FLAGGED = ("transpose", "header", "layout", "id", "columns", "object", "value", "ignore", "scale", "unacceptable")
_MOST_ANSWERS = 40
_MOST_TRIALS = 300  # Runs of detection, to find out what each answer would still leave open.
_SHOWN_ROWS, _SHOWN_COLUMNS = 3, 8


@dataclass(frozen=True)
class Answer:
    """`reading` is what this answer states, in the shape of a reading file."""

    meaning: str
    reading: Mapping[str, Any] = field(hash=False)

    @property
    def flags(self) -> list[str]:
        """The same as arguments of the command line. What has no flag is given as a reading."""
        flags, rest = [], dict[str, Any]()
        for key, value in self.reading.items():
            if not isinstance(value, Mapping):
                flags += _flag(key.replace("_", "-"), value)
                continue
            for part, stated in value.items():
                if key == "preferences" and part in (*_FLAGGED, "sheet", "delimiter") and _fits_a_flag(part, stated):
                    flags += _flag(part, stated)
                elif (key, part) == ("other_side", "layout"):
                    flags += _flag("other-layout", stated)
                else:
                    rest[key] = {**rest.get(key, {}), part: stated}
        return flags + (["--reading", json.dumps(rest, ensure_ascii=False)] if rest else [])

    @property
    def pasted(self) -> str:
        """The flags, quoted for the shell."""
        return shell_line(self.flags)


class Cell(NamedTuple):
    """`column` is such as "column B", and `row` such as "row 2"."""

    row: str
    column: str
    heading: str
    text: str


@dataclass(frozen=True)
class Question:
    """The likeliest answer stands first. `file` is the part of the reading that it is about, such as "capacities"."""

    text: str
    answers: tuple[Answer, ...]
    cells: tuple[Cell, ...] = ()
    file: str = "preferences"
    branches: bool = field(default=True, repr=False)  # Different answers may lead to different further questions.

    def __str__(self) -> str:
        return self.text + (f" Set {' or '.join(answer.pasted for answer in self.answers)}." if self.answers else "")

    def to_dict(self) -> dict[str, Any]:
        answers = [{"meaning": a.meaning, "flags": a.flags, "reading": dict(a.reading)} for a in self.answers]
        return {"file": self.file, "text": self.text, "cells": [c._asdict() for c in self.cells], "answers": answers}


class Unclear(InputError):
    """The files allow more than one reading."""

    def __init__(self, *questions: Question) -> None:
        super().__init__(*questions)
        self.questions = questions

    def __str__(self) -> str:
        return "\n".join(map(str, self.questions))


def question(
    file: str, text: str, answers: Iterable[tuple[str, Mapping[str, Any]]], cells: Iterable[Cell] = ()
) -> Question:
    """Each answer is its meaning, and what it states about this file."""
    distinct = {json.dumps(changes): Answer(meaning, {file: changes}) for meaning, changes in answers}
    return Question(text, tuple(distinct.values()), tuple(cells), file)


def cells_of(
    table: Table, heading: Sequence[str], columns: Sequence[int], rows: Iterable[int] | None = None
) -> list[Cell]:
    """A few cells to show beside a question; by default from the first rows."""
    shown = columns if len(columns) <= _SHOWN_COLUMNS else [*columns[: _SHOWN_COLUMNS - 2], *columns[-2:]]
    return [
        Cell(table.row_name(row), table.column_name(column), heading[column], table.cell(row, column))
        for row in islice(range(table.height) if rows is None else rows, _SHOWN_ROWS)
        for column in shown
    ]


def doubt(asked: Question, is_stated: bool) -> tuple[str, ...]:
    """What the user stated is obeyed, and then the same doubt is a note."""
    if not is_stated:
        raise Unclear(asked)
    return (f"{asked.text} It was read as you stated.",)


class Settled(NamedTuple, Generic[T]):
    """What detection finds under the likeliest answers, or None if they lead nowhere."""

    found: T | None
    questions: tuple[Question, ...]


def settle(detect: Callable[[Statement], T], stated: Statement) -> Settled[T]:
    """Detection stops at its first question. This tries every answer, to find the questions behind it.

    One that all answers lead to is asked beside it. One that only some lead to becomes a part of those answers, and an
    answer that leads to an error is not offered.
    """
    trials = iter(range(_MOST_TRIALS))

    def explore(stated: Statement, asked: frozenset[str]) -> Settled[T]:
        try:
            return Settled(detect(stated), ())
        except Unclear as unclear:
            first = unclear.questions[0]
        if first.text in asked or next(trials, None) is None:
            return Settled(None, (first,))
        branches: list[tuple[Answer, Settled[T]]] = []
        for answer in first.answers:
            try:
                same = branches[0][1] if branches and not first.branches else None
                changed = stated.answered(answer.reading[first.file])
                branches.append((answer, same or explore(changed, asked | {first.text})))
            except InputError:
                continue
        return _folded_in(first, branches) if branches else Settled(None, (first,))

    return explore(stated, frozenset())


def _folded_in(first: Question, branches: list[tuple[Answer, Settled[T]]]) -> Settled[T]:
    likeliest = branches[0][1]
    shared = [later for later in likeliest.questions if all(later in branch.questions for _, branch in branches)]
    answers = []
    for answer, branch in branches:
        own = [later.answers for later in branch.questions if later not in shared and later.answers]
        answers += [_combined([answer, *more], first.file) for more in islice(product(*own), _MOST_ANSWERS // 2)]
    return Settled(likeliest.found, (replace(first, answers=tuple(answers[:_MOST_ANSWERS])), *shared))


def _combined(answers: list[Answer], file: str) -> Answer:
    changes: dict[str, Any] = {}
    for answer in answers:
        for part, stated in answer.reading[file].items():
            changes[part] = [*changes.get(part, ()), *stated] if part in ("ignore", "unacceptable") else stated
    return Answer("; ".join(answer.meaning for answer in answers), {file: changes})


def _fits_a_flag(part: str, stated: Any) -> bool:
    return stated is not False and (part != "scale" or isinstance(stated, str))


def _flag(name: str, stated: Any) -> list[str]:
    if stated is True:
        return [f"--{name}"]
    flags = []
    for value in map(str, stated if isinstance(stated, list) else [stated]):
        flags += [f"--{name}={value}"] if value.startswith("-") else [f"--{name}", value]
    return flags


def shell_line(arguments: Iterable[str], windows: bool = os.name == "nt") -> str:
    """Arguments as the user's shell needs them. On Windows, only double quotes serve both cmd and PowerShell."""

    def quote(text: str, always: bool = False) -> str:
        if not windows:
            return f"'{text}'" if always and shlex.quote(text) == text else shlex.quote(text)
        if re.fullmatch(r"[\w./:+\\-]+", text) and not always:
            return text
        return '"' + re.sub(r'(\\*)("|$)', lambda found: 2 * found[1] + 2 * found[2], text) + '"'

    words = []
    for argument in arguments:
        flag = re.match(r"--[a-z-]+=", argument)
        words.append(flag[0] + quote(argument[flag.end() :], always=True) if flag else quote(argument))
    return " ".join(words)
