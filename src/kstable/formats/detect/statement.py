"""What the user stated about one table, by flags or in a reading file. Whatever is None is left to detection."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from numbers import Number
from typing import Any, TypeAlias

from kstable.formats.containers.frames import cell_text
from kstable.market.errors import InputError, quoted, suggestion
from kstable.market.settings import one_of

Reference: TypeAlias = str | int
"""A column, by its heading, its letter or its number."""

LIST_LAYOUTS = ("choices", "ranks", "scores", "cell", "long")
_COLUMN_PARTS = ("id", "columns", "object", "value", "assigned", "seats", "minimum", "group")


class Heading(str):
    """A reference from a reading file. Where that heading is gone, `B` or `2` must not become a column's place."""


@dataclass(frozen=True)
class Statement:
    sheet: str | int | None = None
    delimiter: str | None = None
    transpose: bool | None = None
    tables: tuple[int, ...] | None = None
    header: tuple[int, ...] | None = None
    layout: str | None = None
    id: tuple[Reference, ...] | None = None
    columns: str | tuple[tuple[Reference, ...], ...] | None = None  # As `B:F,H`, or one by one.
    object: tuple[Reference, ...] | None = None
    value: Reference | None = None
    assigned: Reference | None = None
    seats: Reference | None = None
    minimum: Reference | None = None
    group: Reference | None = None
    aliases: tuple[Reference, ...] | None = None
    ignore: tuple[Reference, ...] | None = None
    scale: tuple[tuple[str, ...], ...] | None = None
    unacceptable: tuple[str, ...] | None = None
    separator: str | None = None
    rankers: str | None = None
    fill_down: bool | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any], by_heading: bool = False) -> "Statement":
        """From keywords, or with `by_heading` from one part of a reading file."""
        for key in given.keys() - _PARSERS.keys():
            raise InputError(f"{quoted(key)} is not a part of a reading.{suggestion(key, _PARSERS)}")
        parts = {key: _PARSERS[key](value) for key, value in given.items() if not _is_left_out(value)}
        for key in parts.keys() & {*_COLUMN_PARTS, "aliases", "ignore", "sheet"} if by_heading else ():
            parts[key] = parts[key] if key == "columns" and isinstance(parts[key], str) else _as_headings(parts[key])
        return cls(**parts)

    @property
    def parts(self) -> dict[str, Any]:
        return {part.name: value for part in fields(self) if (value := getattr(self, part.name)) is not None}

    def overridden(self, later: "Statement") -> "Statement":
        """What `later` states wins, and drops whatever here would contradict it."""
        changes, dropped = later.parts, set()
        if changes.keys() & _COLUMN_PARTS:
            dropped.add("ignore")
        elif later.ignore:
            changes["ignore"] = (*(self.ignore or ()), *later.ignore)
        if later.layout not in (None, "long"):
            dropped.add("scale")
        if later.layout in ("choices", "cell") or later.columns is not None:
            dropped |= {"object", "value"} if self.value is not None or self.layout == "long" else set()
        if later.layout == "long" or later.value is not None:
            dropped.add("columns")
        if later.scale and self.layout in ("choices", "cell"):
            dropped.add("layout")
        return replace(self, **dict.fromkeys(dropped) | changes)

    def answered(self, changes: Mapping[str, Any]) -> "Statement":
        """With an answer's flags pasted after the others, where `--ignore` and `--unacceptable` add up."""
        added = Statement.of(changes).parts
        for key in added.keys() & {"ignore", "unacceptable"}:
            added[key] = (*(getattr(self, key) or ()), *added[key])
        return replace(self, **added)


def _is_left_out(value: Any) -> bool:
    return value is None or (isinstance(value, tuple) and not value)


def _as_headings(value: Any) -> Any:
    return (
        tuple(map(_as_headings, value))
        if isinstance(value, tuple)
        else Heading(value)
        if isinstance(value, str)
        else value
    )


def several(given: Any) -> tuple[Any, ...]:
    return tuple(given) if isinstance(given, Iterable) and not isinstance(given, str | Mapping) else (given,)


def _reference(given: Any) -> Reference:
    if isinstance(given, bool) or not isinstance(given, str | Number):
        raise InputError(f"{quoted(given)} is not a column. Give a heading, a letter or a number.")
    return given if isinstance(given, str | int) else cell_text(given)


def _references(given: Any) -> tuple[Reference, ...]:
    return tuple(map(_reference, several(given)))


def _columns(given: Any) -> str | tuple[tuple[Reference, ...], ...]:
    columns = given if isinstance(given, str) else tuple(map(_references, several(given)))
    if not columns or not all(columns):
        raise InputError("The columns are empty. Give headings, letters or ranges, such as B:F,H.")
    return columns


def _row_numbers(what: str) -> Callable[[Any], tuple[int, ...]]:
    def parse(given: Any) -> tuple[int, ...]:
        if isinstance(given, str) and given == "none":
            return ()
        rows = list(map(str, given.split(",") if isinstance(given, str) else several(given)))
        if not all(re.fullmatch(r"[1-9][0-9]{0,8}", row.strip()) for row in rows):
            raise InputError(f"The {what} is {quoted(given)}; it must be a number, counted from 1, or 'none'.")
        return tuple(sorted(set(map(int, rows))))

    return parse


def _scale(given: Any) -> tuple[tuple[str, ...], ...]:
    """From `Keen > Willing = Able`, or from a list in which an inner list is a tie."""
    tiers = [tier.split("=") for tier in given.split(">")] if isinstance(given, str) else map(several, several(given))
    scale = tuple(tuple(cell_text(word).strip() for word in tier) for tier in tiers)
    words = [word.casefold() for tier in scale for word in tier]
    if not words or "" in words or len(set(words)) < len(words):
        raise InputError(
            f"The scale is {quoted(given)}; it must name each word once, best first: 'Keen > Willing = Able'."
        )
    return scale


def _truth(given: Any) -> bool:
    if given not in (True, False):
        raise InputError(f"{quoted(given)} stands where true or false is needed.")
    return bool(given)


def _text(given: Any) -> str:
    if not isinstance(given, str) or not given:
        raise InputError(f"{quoted(given)} stands where some text is needed.")
    return given


_PARSERS: dict[str, Callable[[Any], Any]] = {
    "sheet": _reference,
    "delimiter": _text,
    "transpose": _truth,
    "tables": _row_numbers("table"),
    "header": _row_numbers("header"),
    "layout": lambda given: one_of(given, (*LIST_LAYOUTS, "pairs", "members"), "layout"),
    "id": _references,
    "columns": _columns,
    "object": _references,
    "value": _reference,
    "assigned": _reference,
    "seats": _reference,
    "minimum": _reference,
    "group": _reference,
    "aliases": _references,
    "ignore": _references,
    "scale": _scale,
    "unacceptable": lambda given: tuple(map(cell_text, several(given))),
    "separator": _text,
    "rankers": lambda given: one_of(given, ("rows", "columns"), "place of the rankers"),
    "fill_down": _truth,
}
