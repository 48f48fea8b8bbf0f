"""Doubts about how a file is to be read, and their answers as flags to paste."""

import json
import os
import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from kstable.market.errors import InputError

_FLAGGED = (
    *("sheet", "delimiter", "transpose", "header", "skip", "layout", "id", "keep", "columns", "avoid", "object"),
    *("value", "ignore", "scale", "unacceptable"),
)
_UNFLAGGED = ("unknown_friends",)


@dataclass(frozen=True)
class Answer:
    """`reading` is what this answer states, in the shape of a reading file. `example` is what it makes of one row."""

    meaning: str
    reading: Mapping[str, Any] = field(hash=False)
    example: str = ""

    @property
    def in_words(self) -> str:
        return f"{self.meaning} ({self.example})" if self.example else self.meaning

    @property
    def flags(self) -> list[str]:
        """The same as arguments of the command line. What has no flag is given as a reading."""
        flags, rest = [], dict[str, Any]()
        for key, value in self.reading.items():
            if key in _UNFLAGGED:
                rest[key] = value
                continue
            if not isinstance(value, Mapping):
                flags += _flag(key.replace("_", "-"), value)
                continue
            for part, stated in value.items():
                if key == "preferences" and part in _FLAGGED and _fits_a_flag(part, stated):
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
    """The likeliest answer stands first. `file` is the part of the reading that it is about, such as "capacities".

    An assumption is a question whose first answer was taken.
    """

    text: str
    answers: tuple[Answer, ...]
    cells: tuple[Cell, ...] = ()
    file: str = "preferences"

    def __str__(self) -> str:
        return self.text + (f" Set {' or '.join(answer.pasted for answer in self.answers)}." if self.answers else "")

    @property
    def as_assumed(self) -> str:
        """The doubt, and the answer that was taken."""
        return f"{self.text} Taken: {self.answers[0].in_words}."

    def to_dict(self) -> dict[str, Any]:
        answers = [
            {"meaning": a.meaning, "example": a.example, "flags": a.flags, "reading": dict(a.reading)}
            for a in self.answers
        ]
        return {"file": self.file, "text": self.text, "cells": [c._asdict() for c in self.cells], "answers": answers}


class Unclear(InputError):
    """The files allow more than one reading."""

    def __init__(self, *questions: Question) -> None:
        super().__init__(*questions)
        self.questions = questions

    def __str__(self) -> str:
        return "\n".join(map(str, self.questions))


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
