"""How a field of a description is declared, parsed and overridden."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from kstable.market.errors import InputError, quoted, suggestion
from kstable.market.settings import one_of


@dataclass(frozen=True)
class Option:
    """`parse` takes what a user gave. With `help` the field is also a flag and a keyword, which takes `values`.

    `label` names its prompt and its control, in that `step`. `files` are the tables of which it can be stated.
    `holds` says whether it names one `COLUMN`, several `COLUMNS`, or `GROUPS` of them. The page offers `choices`,
    each a value and its words.
    """

    parse: Callable[[Any], Any]
    help: str = ""
    values: str | None = None
    repeats: bool = False
    label: str = ""
    example: str = ""
    step: int = 0
    files: tuple[str, ...] = ()
    holds: str = ""
    choices: tuple[tuple[str, str], ...] = ()
    typed_as: type = str

    @property
    def in_python(self) -> str:
        values = f" It takes {self.values.replace('|', ' or ')}." if self.values else ""
        return re.sub(r"--([\w-]+)", lambda flag: f"`{flag[1].replace('-', '_')}`", self.help) + values


COLUMN, COLUMNS, GROUPS = "column", "columns", "groups"


def option(default: Any, parse: Callable[[Any], Any], help: str = "", values: str | None = None, **more: Any) -> Any:
    return field(default=default, metadata={"option": Option(parse, help, values, **more)})


def options_of(kind: Any) -> dict[str, Option]:
    return {own.name: own.metadata["option"] for own in fields(kind) if "option" in own.metadata}


def flags_of(kind: Any) -> dict[str, Option]:
    return {name: own for name, own in options_of(kind).items() if own.help}


def parsed(kind: Any, given: Mapping[str, Any], what: str) -> dict[str, Any]:
    """None, and a repeated flag that was not given, state nothing."""
    options = options_of(kind)
    for key in given.keys() - options.keys():
        raise InputError(f"{quoted(key)} is not a {what} of a reading.{suggestion(key, options)}")
    return {
        key: options[key].parse(value)
        for key, value in given.items()
        if value is not None and not (isinstance(value, tuple) and not value)
    }


def stated_parts(description: Any) -> dict[str, Any]:
    """The options that differ from their defaults."""
    values = ((own, getattr(description, own.name)) for own in fields(description) if "option" in own.metadata)
    return {
        own.name: value
        for own, value in values
        if value is not own.default and (own.default is None or value != own.default)
    }


def several(given: Any) -> tuple[Any, ...]:
    return tuple(given) if isinstance(given, Iterable) and not isinstance(given, str | Mapping) else (given,)


def as_given(given: Any) -> Any:
    return given


def as_text(given: Any) -> str:
    """A number stands for the cell that spells it."""
    return str(int(given)) if isinstance(given, float) and given.is_integer() else str(given)


def texts(given: Any) -> tuple[str, ...]:
    return tuple(map(as_text, several(given)))


def text(given: Any) -> str:
    if not isinstance(given, str) or not given:
        raise InputError(f"{quoted(given)} stands where some text is needed.")
    return given


def truth(given: Any) -> bool:
    if given not in (True, False):
        raise InputError(f"{quoted(given)} stands where true or false is needed.")
    return bool(given)


def word_among(words: Iterable[str], what: str) -> Callable[[Any], str]:
    return lambda given: one_of(given, words, what)
