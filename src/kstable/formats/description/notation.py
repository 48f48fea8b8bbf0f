"""How rows, columns and scales are written in flags and in a reading file."""

import re
from collections.abc import Callable, Iterable, Mapping
from numbers import Number
from typing import Any

from kstable.formats.description.options import (
    as_text,
    several,
)
from kstable.market.errors import InputError, quoted

NONE = "none"
"""Where a part could be looked for, it says that the table has none."""
EVERY_ROW = (0, 0)
"""Among the rows to skip, `none`: every other row is a person."""


class Heading(str):
    """A column in a reading file. Where that heading is gone, `B` or `2` must not become a column's place."""


class Spelled(str):
    """Columns as a flag gives them, such as `B:F,H`."""


def column_named(given: Any) -> str:
    if isinstance(given, bool) or not isinstance(given, str | Number):
        raise InputError(f"{quoted(given)} is not a column. Give a heading, a letter or a number.")
    return as_text(given)


def columns_named(given: Any) -> tuple[str, ...]:
    return tuple(map(column_named, several(given)))


def column_groups(given: Any) -> tuple[tuple[str, ...], ...]:
    groups = ((Spelled(given),),) if isinstance(given, str) else tuple(map(columns_named, several(given)))
    if not given or not all(groups):
        raise InputError("The columns are empty. Give headings, letters or ranges, such as B:F,H.")
    return groups


def row_numbers(what: str) -> Callable[[Any], tuple[int, ...]]:
    def parse(given: Any) -> tuple[int, ...]:
        if isinstance(given, str) and given == NONE:
            return ()
        rows = list(map(str, given.split(",") if isinstance(given, str) else several(given)))
        if not all(re.fullmatch(r"[1-9][0-9]{0,8}", row.strip()) for row in rows):
            raise InputError(f"The {what} is {quoted(given)}; it must be a number, counted from 1, or 'none'.")
        return tuple(sorted(set(map(int, rows))))

    return parse


def row_runs(given: Any) -> tuple[tuple[int, int], ...]:
    """From `2,40:42`, from numbers, or from several such."""
    runs = []
    for piece in (piece.strip() for part in several(given) for piece in str(part).split(",")):
        if found := re.fullmatch(r"([1-9][0-9]{0,8})(?: ?[:-] ?([1-9][0-9]{0,8}))?", piece):
            first, last = sorted((int(found[1]), int(found[2] or found[1])))
            runs.append((first, last))
        elif piece == NONE:
            runs.append(EVERY_ROW)
        else:
            raise InputError(f"The rows to skip are {quoted(piece)}; give numbers and ranges, such as 2,40:42.")
    return tuple(runs)


def scale_of(given: Any) -> tuple[tuple[str, ...], ...]:
    """From `Keen > Willing = Able`, or from a list in which an inner list is a tie."""
    tiers = [tier.split("=") for tier in given.split(">")] if isinstance(given, str) else map(several, several(given))
    scale = tuple(tuple(as_text(word).strip() for word in tier) for tier in tiers)
    words = [word.casefold() for tier in scale for word in tier]
    if not words or "" in words or len(set(words)) < len(words):
        raise InputError(
            f"The scale is {quoted(given)}; it must name each word once, best first: 'Keen > Willing = Able'."
        )
    return scale


def sheet_named(given: Any) -> str | int:
    return given if type(given) is int else column_named(given)


def as_json(parts: Mapping[str, Any]) -> dict[str, Any]:
    """Parts of a reading as its file holds them."""

    def plain(value: Any) -> Any:
        return (plain(value[0]) if len(value) == 1 else list(value)) if isinstance(value, tuple) else value

    forms: dict[str, Callable[[Any], Any]] = {
        "skip": runs_in_words,
        "scale": _scale_in_words,
        **dict.fromkeys(("id", "header", "tables"), lambda value: plain(value) or NONE),
        **dict.fromkeys(("object", "times"), plain),
        **dict.fromkeys(
            ("columns", "avoid"), lambda value: value if isinstance(value, str) else list(map(plain, value))
        ),
    }
    return {
        part: forms[part](value) if part in forms else list(value) if isinstance(value, tuple) else value
        for part, value in parts.items()
    }


def runs_in_words(runs: Iterable[tuple[int, int]]) -> str:
    return ",".join(NONE if run == EVERY_ROW else ":".join(map(str, dict.fromkeys(run))) for run in runs)


def _scale_in_words(scale: tuple[tuple[str, ...], ...]) -> str | list[list[str]]:
    """As `--scale` takes it, unless a word holds one of its marks."""
    has_marks = any(">" in word or "=" in word for tier in scale for word in tier)
    return list(map(list, scale)) if has_marks else " > ".join(map(" = ".join, scale))
