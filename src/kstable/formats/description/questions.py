"""What a file leaves open, and the answers that would settle it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from kstable.market.errors import InputError


@dataclass(frozen=True)
class Answer:
    """`reading` is what this answer states, in the shape of a reading file. `example` is what it makes of one row.

    `flags` state the same on the command line, and `pasted` has them quoted for the shell.
    """

    meaning: str
    reading: Mapping[str, Any] = field(hash=False)
    flags: list[str] = field(hash=False)
    pasted: str
    example: str = ""

    @property
    def in_words(self) -> str:
        return f"{self.meaning} ({self.example})" if self.example else self.meaning


class Cell(NamedTuple):
    """`column` is such as "column B", and `row` such as "row 2"."""

    row: str
    column: str
    heading: str
    text: str


@dataclass(frozen=True)
class Question:
    """The suggestion stands first. `file` is the part of the reading that it is about, such as "capacities".

    An assumption is a question whose first answer was taken.
    """

    text: str
    answers: tuple[Answer, ...]
    cells: tuple[Cell, ...] = ()
    file: str = "preferences"
    step: int = 0  # Of the four in which a reading is stated; 0 if it is about how the files join.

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
        return {
            "file": self.file,
            "step": self.step,
            "text": self.text,
            "cells": [c._asdict() for c in self.cells],
            "answers": answers,
        }


class Unclear(InputError):
    """The files allow more than one reading."""

    def __init__(self, *questions: Question) -> None:
        super().__init__(*questions)
        self.questions = questions

    def __str__(self) -> str:
        return "\n".join(map(str, self.questions))
