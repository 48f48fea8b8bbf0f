"""What is stated of a whole market: its model, how its files join, and the rules that its columns hold."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from numbers import Number
from typing import Any, Self

from kstable.formats.description.options import as_given, as_text, option, stated_parts, text, texts, word_among
from kstable.market.errors import InputError, quoted

_MODELS = ("house", "admissions", "marriage", "roommates")


def is_count(given: Any) -> bool:
    return isinstance(given, Number) or (isinstance(given, str) and bool(re.fullmatch(r"[-+]?[0-9.]{1,20}", given)))


def _count(given: Any) -> Any:
    if not is_count(given):
        raise InputError("The minimum is a number. A column of minimums is named among the capacities' parts.")
    return given


def _by_name(parse: Callable[[Any], Any]) -> Callable[[Any], tuple[tuple[str, Any], ...]]:
    def parse_all(given: Any) -> tuple[tuple[str, Any], ...]:
        if not isinstance(given, Mapping):
            raise InputError(f"{quoted(given)} stands where an object from names to values is needed.")
        return tuple((as_text(name), parse(value)) for name, value in given.items())

    return parse_all


@dataclass(frozen=True)
class Terms:
    model: str | None = option(
        None,
        word_among(_MODELS, "model"),
        "house, admissions, marriage or roommates. By default, what the files imply.",
        "MODEL",
    )
    ranked_by: str | None = option(
        None,
        word_among(("objects", "groups"), "owner of the other side's lists"),
        "Whose lists the other side holds, if the names fit both.",
        "objects|groups",
    )
    unranked: str | None = option(
        None,
        word_among(("last", "refused"), "fate of the unranked"),
        "Whom the other side does not rank comes last, or is refused.",
        "last|refused",
    )
    encoding: str | None = option(None, text, "The code page of files that are not Unicode, such as cp1250.", "NAME")
    capacities: Any = option(None, as_given)  # In place of that file.
    roster: str | None = option(None, word_among(("assigned",), "roster"))
    missing_seats: tuple[tuple[str, Any], ...] = option((), _by_name(as_given))
    spellings: tuple[tuple[str, str], ...] = option((), _by_name(as_text))
    minimum: Any = option(None, _count)

    places: Any = option(
        None,
        as_given,
        "Each agent holds up to this many different objects.",
        "N|COLUMN",
        label="Places each: a number, or a column",
        example="3",
    )
    eligible: tuple[str, ...] = option(
        (),
        texts,
        "One of an agent's values must be among the object's.",
        "WHO=WHAT",
        repeats=True,
        label="Open only to: people's column = places' column",
        example="Year=Years",
    )
    requires: tuple[str, ...] = option(
        (),
        texts,
        "An agent must have all of an object's values.",
        "WHO=WHAT",
        repeats=True,
        label="Must have all of: people's column = places' column",
        example="Passed=Needs",
    )
    priority: Any = option(
        None,
        as_given,
        "One order for every object: the highest first, or the lowest. It implies --stable.",
        "WHO[:low]",
        label="Priority by, highest first unless :low",
        example="Mark",
    )
    friends: tuple[str, ...] = option(
        (),
        texts,
        "Each would like to be with one of those whom this column names.",
        "WHO",
        repeats=True,
        label="Column of friends",
        example="Friend",
    )
    unknown_friends: str | None = option(None, word_among(("nearest", "skip"), "way with unknown friends"))
    group_minimum: Any = option(
        None,
        as_given,
        "A group's objects hold at least this many together.",
        "COLUMN|N",
        label="Each group's least load: a number, or a column",
        example="Min load",
    )
    quota: tuple[str, ...] = option(
        (),
        texts,
        "Every object that runs holds so many of the agents with that value, or such a share: 30%..70%.",
        "COLUMN=VALUE:LEAST..MOST",
        repeats=True,
        label="Quotas, with ; between",
        example="Year=7:2..5; Gender=F:30%..70%",
    )
    balance: tuple[str, ...] = option(
        (),
        texts,
        "In every object that runs, the column's mean is within D of everyone's.",
        "COLUMN:D",
        repeats=True,
        label="Balance: a column of numbers, and how far its mean may stray",
        example="Mark:5",
    )

    saved_version: int | None = None  # As in a `Reading`.

    @property
    def parts(self) -> dict[str, Any]:
        """As a reading file holds them."""
        return {
            name: dict(value) if name in _BY_NAME else list(value) if isinstance(value, tuple) else value
            for name, value in stated_parts(self).items()
        }

    def overridden(self, later: Self) -> Self:
        changes = stated_parts(later)
        changes |= {name: (*getattr(self, name), *getattr(later, name)) for name in _BY_NAME}
        return replace(self, **changes, saved_version=later.saved_version or self.saved_version)

    @property
    def names_columns(self) -> bool:
        return any(
            (
                self.places is not None,
                self.priority is not None,
                self.eligible,
                self.requires,
                self.friends,
                self.quota,
                self.balance,
            )
        )


_BY_NAME = ("missing_seats", "spellings")


def predates_leftovers(saved_version: int | None) -> bool:
    """Such a reading does not record what its release did unasked, so that is done again."""
    return saved_version is not None and saved_version < 3
