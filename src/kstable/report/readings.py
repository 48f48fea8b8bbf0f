"""Readings and their questions as terminal text."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby

from kstable.formats.description.questions import Answer, Question
from kstable.formats.join.inspection import FileReading, Inspection
from kstable.market.errors import counted
from kstable.report.escaping import printable
from kstable.report.text import paragraph, table

_WIDEST_CELL, _WIDEST_FLAGS = 28, 50
_MOST_ALIKE = 8  # Of a longer run of columns with one reason, only the ends are shown.
_MOST_ROWS, _MOST_OBJECTS = 12, 60


def inspection_text(found: Inspection) -> str:
    parts = [file_text(file, reading) for file, reading in found.readings.items()]
    parts += [summary_text(found)] if found.market is not None else []
    parts += ["\n".join(paragraph("Note:", note) for note in found.notes)] if found.notes else []
    parts += map(_assumption_text, found.assumptions)
    return "\n\n".join([*parts, questions_text(found.questions) if found.questions else "There are no questions."])


def file_text(file: str, reading: FileReading) -> str:
    lines = [printable(f"{file.replace('_', ' ').capitalize()}: {reading.name}, read as {reading.layout}")]
    rows = []
    for _, alike in groupby(reading.columns, lambda column: (column.part, column.reason)):
        run = [
            [
                column.column.split()[1],
                _short(column.heading),
                _short(next(filter(None, column.cells), "")),
                _short(column.role),
                column.reason,
            ]
            for column in alike
        ]
        rows += run if len(run) <= _MOST_ALIKE else [*run[:3], ["...", f"{len(run) - 4:,} more", "", "", ""], run[-1]]
    if rows:
        lines.append(table(("", "Heading", "For example", "Role", "Why"), rows, flush_left=5))
    lines += [f"{row.capitalize()} is {role}." for row, role in list(reading.rows.items())[:_MOST_ROWS]]
    lines += [f"{len(reading.rows) - _MOST_ROWS:,} more rows hold no data."] * (len(reading.rows) > _MOST_ROWS)
    lines += map(printable, reading.examples)
    return lines[0] + "\n" + textwrap.indent("\n".join(lines[1:]), "  ") if lines[1:] else lines[0]


def questions_text(questions: Sequence[Question]) -> str:
    parts = []
    for number, question in enumerate(questions, 1):
        title = "Error:" if not question.answers else "Question:" if len(questions) == 1 else f"Question {number}:"
        lines = [printable(f"{title} {question.text}")]
        lines += [textwrap.indent(_cells_text(question), "    ")] if question.cells else []
        if question.answers:
            lines.append(
                "  Add one of these to the command:"
                if len(question.answers) > 1
                else "  If so, add this to the command:"
            )
        parts.append("\n".join([*lines, *_answer_lines(question.answers)]))
    if len(questions) > 1:
        parts.append(f"Give an answer to each of the {counted(len(questions), 'question')}.")
    return "\n\n".join(parts)


def _assumption_text(assumption: Question) -> str:
    lines = [
        printable(f"Assumed: {assumption.text}"),
        *[textwrap.indent(_cells_text(assumption), "    ")] * bool(assumption.cells),
    ]
    lines += ["  The first of these was taken. Add one to the command to settle it:"]
    return "\n".join([*lines, *_answer_lines(assumption.answers)])


def _answer_lines(answers: Sequence[Answer]) -> Iterator[str]:
    width = min(max((len(answer.pasted) for answer in answers), default=0), _WIDEST_FLAGS)
    for answer in answers:
        yield printable(f"    {answer.pasted:<{width}}  # {answer.meaning}")
        if answer.example:
            yield printable(f"    {'':<{width}}  #   {answer.example}")


def _cells_text(question: Question) -> str:
    rows = [list(cells) for _, cells in groupby(question.cells, lambda cell: cell.row)] or [[]]
    heading = ["", *(f"{cell.column.split()[1]} {_short(cell.heading)}".strip() for cell in rows[0])]
    return table(
        heading, [[row[0].row, *(_short(cell.text) for cell in row)] for row in rows if row], flush_left=len(heading)
    )


def _short(text: str) -> str:
    """The end of a long heading often tells it from the others."""
    half = (_WIDEST_CELL - 3) // 2
    return text if len(text) <= _WIDEST_CELL else f"{text[:half]}...{text[-half:]}"


def summary_text(found: Inspection) -> str:
    chosen = list(found.chosen.items())
    listed = ", ".join(f"{name} ({count:,})" for name, count in chosen[:_MOST_OBJECTS])
    more = f", and {len(chosen) - _MOST_OBJECTS:,} more" * (len(chosen) > _MOST_OBJECTS)
    title = f"{counted(found.people or 0, 'person', 'people')}, {counted(len(chosen), 'object')}."
    return paragraph(title, f"How many chose each: {listed}{more}.")


def question_text(question: Question) -> str:
    """With its answers by number, for a prompt."""
    lines = [printable(question.text), *[textwrap.indent(_cells_text(question), "    ")] * bool(question.cells)]
    return "\n".join([*lines, *(printable(f"  {at}. {own.in_words}") for at, own in enumerate(question.answers, 1))])
