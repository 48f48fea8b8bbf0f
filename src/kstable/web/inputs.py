"""What the user gave: files, answers, rules, corrections and wishes."""

import io
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from kstable.formats.description.options import options_of
from kstable.formats.description.search import SearchOptions
from kstable.formats.description.wishes import Wishes
from kstable.market.errors import InputError, quoted
from kstable.market.rules.max_size import MaxSize
from kstable.market.rules.rule import PairRule
from kstable.market.rules.stable import Stable
from kstable.market.rules.table import ROW_RULES
from kstable.report.escaping import printable
from kstable.web.corrections import LIST, Correction

Row = tuple[str, ...]
"""A rule: its kind, and then names."""
SHOW = "show"
_SETTINGS, _NOUNS = ("time_limit", "seed"), ("agents", "objects")
_LONGEST_NAME = 200


class Upload(NamedTuple):
    """`name` is the user's, and only ever text."""

    name: str
    content: bytes

    @classmethod
    def of(cls, name: str, content: bytes) -> Self:
        return cls(printable(name.replace("\\", "/").rpartition("/")[2])[-_LONGEST_NAME:] or "file", content)

    def opened(self) -> io.BytesIO:
        file = io.BytesIO(self.content)
        file.name = self.name
        return file


@dataclass(frozen=True)
class Inputs:
    """`stated` is in the shape of a reading file, and `rules` are those typed on the page.

    `former_names` were in an earlier export, each with what a reader knew it by. A rule that names one who has gone
    since is no error.
    """

    uploads: dict[str, Upload] = field(default_factory=dict)
    stated: dict[str, Any] = field(default_factory=dict)
    saved_reading: str = ""  # The name of the file that `stated` came from.
    rules: tuple[Row, ...] = ()
    corrections: tuple[Correction, ...] = ()
    choices: dict[str, Any] = field(default_factory=lambda: {MaxSize.name: True})
    former_names: dict[str, str] = field(default_factory=dict)

    def has_files_of(self, other: "Inputs") -> bool:
        return (self.uploads, self.stated, self.former_names) == (other.uploads, other.stated, other.former_names)

    def has_market_of(self, other: "Inputs") -> bool:
        return self.has_files_of(other) and (self.rules, self.corrections) == (other.rules, other.corrections)

    @property
    def wishes(self) -> dict[str, Any]:
        return {name: self.choices[name] for name in options_of(Wishes) if name in self.choices}

    @property
    def settings(self) -> dict[str, Any]:
        return {name: self.choices[name] for name in _SETTINGS if name in self.choices}

    @property
    def nouns(self) -> tuple[str | None, ...]:
        return tuple(map(self.choices.get, _NOUNS))

    def with_upload(self, file: str, upload: Upload) -> Self:
        """What was stated stays, so that a corrected file or next year's is read alike."""
        others = {role: own for role, own in self.uploads.items() if role != file}
        while any(own.name == upload.name and own.content != upload.content for own in others.values()):
            upload = upload._replace(name=f"other {upload.name}")  # Messages tell files apart by their names.
        return replace(self, uploads=self.uploads | {file: upload})

    def without(self, file: str) -> Self:
        uploads = {role: upload for role, upload in self.uploads.items() if role != file}
        return replace(self, uploads=uploads, stated={key: part for key, part in self.stated.items() if key != file})

    def renamed(self, names: Mapping[str, str]) -> Self:
        """With these new ids of agents."""
        rules = tuple((kind, *_with_agents_renamed(kind, cells, names)) for kind, *cells in self.rules)
        corrections = tuple(
            one._replace(name=names.get(one.name, one.name)) if one.kind == LIST else one for one in self.corrections
        )
        return replace(self, rules=rules, corrections=corrections)


def names_a_pair(kind: str) -> bool:
    return any(own.name == kind and issubclass(own, PairRule) for own in ROW_RULES)


def _with_agents_renamed(kind: str, cells: list[str], names: Mapping[str, str]) -> list[str]:
    agents = 1 if names_a_pair(kind) else len(cells)
    return [*(names.get(cell, cell) for cell in cells[:agents]), *cells[agents:]]


def checked_choices(given: Mapping[str, Any]) -> dict[str, Any]:
    """A value of None or False is no choice, but for stability, which is a default."""
    choices = {
        name: value
        for name, value in given.items()
        if name in (*options_of(Wishes), *_SETTINGS, *_NOUNS, SHOW)
        and value not in (None, [])
        and (value is not False or name == Stable.name)
    }
    for name, value in choices.items():
        is_texts = isinstance(value, list) and all(isinstance(one, str) for one in value)
        is_single = name != SHOW and isinstance(value, str if name in _NOUNS else str | int | float)
        if not (is_single or (is_texts and name in (SHOW, "even"))):
            raise InputError(f"{quoted(value)} is no value for {name}.")
    SearchOptions(**{name: choices[name] for name in _SETTINGS if name in choices})
    return choices
