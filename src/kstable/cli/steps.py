"""State a reading at a terminal, one step at a time."""

import sys
from collections.abc import Mapping
from typing import Any

import click

from kstable.cli.console import note, tell
from kstable.formats.containers.output import save
from kstable.formats.description.answers import answered, flags_for, shell_line
from kstable.formats.description.options import COLUMN, COLUMNS, Option, options_of, several
from kstable.formats.description.questions import Question
from kstable.formats.description.reading import FILES, STEPS, Reading
from kstable.formats.documents.readings import reading_bytes
from kstable.formats.join.inspection import Inspection
from kstable.formats.read import inspect
from kstable.market.errors import InputError
from kstable.report.escaping import printable
from kstable.report.readings import file_text, question_text, summary_text


def can_ask(path: str, matching: str | None, flags: Mapping[str, Any]) -> bool:
    return sys.stdin.isatty() and sys.stderr.isatty() and "-" not in (path, matching, *map(flags.get, FILES))


class Steps:
    """`stated` holds the answers so far, in the shape of a reading file."""

    def __init__(self, path: str, matching: str | None, flags: Mapping[str, Any]) -> None:
        self._path, self._matching, self._flags = path, matching, flags
        self.stated: dict[str, Any] = {}
        self._found = self._inspected(self.stated)

    def flags(self, stated: Mapping[str, Any]) -> dict[str, Any]:
        return {**self._flags, "reading": [*self._flags["reading"], stated]}

    def _inspected(self, stated: Mapping[str, Any]) -> Inspection:
        return inspect(self._path, self._matching, **self.flags(stated))

    def take(self) -> None:
        """Until nothing is open, or a fault remains that no answer mends."""
        walked = set[str]()
        while question := next((question for question in self._found.questions if question.answers), None):
            if question.step and question.file not in walked:
                walked.add(question.file)
                self._walk(question.file)
            else:
                self._ask(question)
        if self._found.certain:
            tell(f"\n{summary_text(self._found)}")
            note(f"To repeat this, add: {shell_line(flags_for(self.stated))}")
            self._offer_to_save()

    def _walk(self, file: str) -> None:
        if file in self._found.readings:
            tell(file_text(file, self._found.readings[file]))
        for step, title in STEPS.items():
            if not _parts(file, step):
                continue
            note(f"\nStep {step} of {len(STEPS)}. {title}")
            was_asked = False
            while question := next(
                (own for own in self._found.questions if (own.file, own.step) == (file, step)), None
            ):
                self._ask(question)
                was_asked = True
            if not was_asked:
                shown = [
                    f"  {own.label}: {value}"
                    for part, own in _parts(file, step).items()
                    if (value := self._now(file, part))
                ]
                tell("\n".join(map(printable, shown)) or "  Nothing needs saying.")
                if not click.confirm("Is that right?", default=True, err=True):
                    self._ask_parts(file, step)

    def _ask(self, question: Question) -> None:
        tell(question_text(question))
        has_parts = bool(_parts(question.file, question.step))
        if has_parts:
            note(f"  {len(question.answers) + 1}. something else")
        number = click.prompt(
            "Your answer", default=1, type=click.IntRange(1, len(question.answers) + has_parts), err=True
        )
        if number > len(question.answers):
            self._ask_parts(question.file, question.step)
        else:
            self._state(answered(self.stated, question.answers[number - 1].reading))

    def _ask_parts(self, file: str, step: int) -> None:
        changes: dict[str, Any] = {}
        for part, own in _parts(file, step).items():
            now = self._now(file, part)
            if own.values is None and own.help:
                typed: Any = click.confirm(own.label, default=bool(now), err=True)
                changes |= {part: typed} if typed != bool(now) else {}
            elif (typed := click.prompt(own.label, default=now, show_default=bool(now), err=True)) != now:
                changes[part] = self._columns(file, typed, own) if own.holds in (COLUMN, COLUMNS) else typed
        self._state(answered(self.stated, {file: changes}, adds_up=False))

    def _columns(self, file: str, typed: str, option: Option) -> str | list[str]:
        """A reading takes a bare `D` for a heading, so a letter is spelt out."""
        columns = self._found.readings[file].columns
        labels = {one.column.split()[1]: one.column for one in columns} | {one.label: one.label for one in columns}
        names = [labels.get(name.strip(), name.strip()) for name in ([typed] if typed in labels else typed.split(","))]
        return names[0] if option.holds == COLUMN else names

    def _now(self, file: str, part: str) -> str:
        value = self._found.reading.get(file, {}).get(part)
        return (
            ""
            if value in (None, False)
            else ", ".join(printable("+".join(map(str, several(own)))) for own in several(value))
        )

    def _state(self, stated: dict[str, Any]) -> None:
        """What cannot be right is refused, so that the step can be taken again."""
        try:
            found = self._inspected(stated)
        except InputError as error:
            note(f"Error: {error}")
            return
        if not found.certain and not found.questions[0].answers and found.reading.keys() < self._found.reading.keys():
            note(f"Error: {found.questions[0].text}")
            return
        self.stated, self._found = stated, found

    def _offer_to_save(self) -> None:
        if name := click.prompt(
            "Save this reading as (a .json file, or Enter for no)", default="", show_default=False, err=True
        ):
            name += "" if name.endswith(".json") else ".json"
            saved = save({name: reading_bytes(self._found.reading)}, [origin.path for origin in self._found.origins])
            note(f"{saved.lines[0]}. Next time, add: {shell_line(['--reading', name])}")


def _parts(file: str, step: int) -> dict[str, Option]:
    return {part: own for part, own in options_of(Reading).items() if own.step == step and step and file in own.files}
