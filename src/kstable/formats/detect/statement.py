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

LIST_LAYOUTS = ("choices", "ranks", "scores", "cell", "long", "ticks")
MATCHING_LAYOUTS = ("pairs", "members", "across", "ticks")
NO_OTHER_ROWS = (0, 0)
"""Among the rows to skip, `none`: detection leaves out no row of its own accord."""
_COLUMN_PARTS = ("id", "columns", "object", "value", "assigned", "seats", "minimum", "group", "avoid", "times")


class Heading(str):
    """A reference from a reading file. Where that heading is gone, `B` or `2` must not become a column's place."""


@dataclass(frozen=True)
class Statement:
    sheet: str | int | None = None
    delimiter: str | None = None
    transpose: bool | None = None
    tables: tuple[int, ...] | None = None
    header: tuple[int, ...] | None = None
    skip: tuple[tuple[int, int], ...] | None = None  # The first and last row of each run.
    layout: str | None = None
    id: tuple[Reference, ...] | None = None
    columns: str | tuple[tuple[Reference, ...], ...] | None = None  # As `B:F,H`, or one by one.
    avoid: str | tuple[tuple[Reference, ...], ...] | None = None
    object: tuple[Reference, ...] | None = None
    value: Reference | None = None
    assigned: Reference | None = None
    seats: Reference | None = None  # In the preferences, the name or number of a row.
    minimum: Reference | None = None
    group: Reference | None = None
    times: tuple[Reference, ...] | None = None
    aliases: tuple[Reference, ...] | None = None
    ignore: tuple[Reference, ...] | None = None
    scale: tuple[tuple[str, ...], ...] | None = None
    unacceptable: tuple[str, ...] | None = None
    separator: str | None = None
    numbers: str | None = None
    rankers: str | None = None
    fill_down: bool | None = None
    keep: str | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any], by_heading: bool = False) -> "Statement":
        """From keywords, or with `by_heading` from one part of a reading file."""
        for key in given.keys() - _PARSERS.keys():
            raise InputError(f"{quoted(key)} is not a part of a reading.{suggestion(key, _PARSERS)}")
        parts = {key: _PARSERS[key](value) for key, value in given.items() if not _is_left_out(value)}
        for key in parts.keys() & {*_COLUMN_PARTS, "aliases", "ignore", "sheet"} if by_heading else ():
            is_spelled = key in ("columns", "avoid") and isinstance(parts[key], str)
            parts[key] = parts[key] if is_spelled else _as_headings(parts[key])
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
        if later.skip and self.skip:
            changes["skip"] = (*self.skip, *later.skip)
        if later.layout not in (None, "long"):
            dropped.add("scale")
        if later.layout in ("choices", "cell") or later.columns is not None:
            dropped |= {"object", "value"} if self.value is not None or self.layout == "long" else set()
        if later.layout not in (None, self.layout) and "choices" in (later.layout, self.layout):
            dropped.add("separator")
        if later.layout == "long" or later.value is not None:
            dropped.add("columns")
        if later.scale and self.layout in ("choices", "cell", "ticks"):
            dropped.add("layout")
        return replace(self, **dict.fromkeys(dropped) | changes)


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


def scale_as_stated(scale: tuple[tuple[str, ...], ...]) -> str | list[list[str]]:
    """As `--scale` takes it, unless a word holds one of its marks."""
    has_marks = any(">" in word or "=" in word for tier in scale for word in tier)
    return list(map(list, scale)) if has_marks else " > ".join(map(" = ".join, scale))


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


def _row_runs(given: Any) -> tuple[tuple[int, int], ...]:
    """From `2,40:42`, from numbers, or from several such."""
    runs = []
    for piece in (piece.strip() for part in several(given) for piece in str(part).split(",")):
        found = re.fullmatch(r"([1-9][0-9]{0,8})(?: ?[:-] ?([1-9][0-9]{0,8}))?", piece)
        if found:
            first, last = sorted((int(found[1]), int(found[2] or found[1])))
            runs.append((first, last))
        elif piece == "none":
            runs.append(NO_OTHER_ROWS)
        else:
            raise InputError(f"The rows to skip are {quoted(piece)}; give numbers and ranges, such as 2,40:42.")
    return tuple(runs)


def runs_in_words(runs: Iterable[tuple[int, int]]) -> str:
    return ",".join("none" if run == NO_OTHER_ROWS else ":".join(map(str, dict.fromkeys(run))) for run in runs)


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
    "layout": lambda given: one_of(given, (*LIST_LAYOUTS, *MATCHING_LAYOUTS[:3]), "layout"),
    "skip": _row_runs,
    "keep": lambda given: one_of(given, ("first", "last", "all"), "row to keep"),
    "avoid": _columns,
    "id": _references,
    "columns": _columns,
    "object": _references,
    "value": _reference,
    "assigned": _reference,
    "seats": _reference,
    "minimum": _reference,
    "group": _reference,
    "times": _references,
    "aliases": _references,
    "ignore": _references,
    "scale": _scale,
    "unacceptable": lambda given: tuple(map(cell_text, several(given))),
    "separator": _text,
    "numbers": lambda given: one_of(given, ("ranks", "scores", "none"), "meaning of the numbers beside names"),
    "rankers": lambda given: one_of(given, ("rows", "columns"), "place of the rankers"),
    "fill_down": _truth,
}
