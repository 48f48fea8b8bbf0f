"""JSON: markets, and the checks that every JSON file gets."""

import gc
import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import chain
from typing import Any, NamedTuple

from kstable.formats.cells.spelling import as_seen
from kstable.market.build import NumberedLists, from_dictionaries
from kstable.market.data import MODELS, MarketData
from kstable.market.errors import InputError, counted, quoted, suggestion
from kstable.market.places import seated_capacities, sittings_of, with_places, with_scores, with_sittings
from kstable.market.priority import with_named_priority
from kstable.market.rules.table import ROW_RULES, with_rules
from kstable.market.settings import one_of
from kstable.version import FORMAT_VERSIONS

_MARKET_KEYS = ("format", "version", "model", "preferences", "other_side", "capacities", "groups", "ranked_by")
_RULE_KEYS = ("minimums", "rules", "places", "sittings", "priority", "scores")


@contextmanager
def collector_paused() -> Iterator[None]:
    """Making millions of lists sets off the garbage collector again and again, for nothing."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def parse_json(name: str, content: bytes) -> Any:
    """msgspec would keep the last of two equal keys in silence, and so lose a person's list."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(mapping := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f"{name}: the key {quoted(key)} stands twice in one object.")
        return mapping

    try:
        with collector_paused():
            value = json.loads(content.decode(), object_pairs_hook=without_repeats)
        if re.search(rb"\\u[dD][89a-fA-F]", content):
            json.dumps(value, ensure_ascii=False).encode()
        return value
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}, column {error.colno}: this is not valid JSON: {error.msg}."
        ) from None
    except RecursionError:
        raise InputError(
            f"{name}: the JSON is nested past the limit of some hundred levels; a market needs 4."
        ) from None
    except UnicodeError:
        raise InputError(f"{name}: a \\u escape stands for half a character.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{name}: a number in it has thousands of digits.") from None


def require_format(given: Any, expected: str, name: str) -> None:
    if not isinstance(given, Mapping):
        raise InputError(f"{name}: a {expected} file holds one JSON object.")
    if (stated := given.get("format", expected)) != expected:
        raise InputError(f"{name}: this is a {quoted(stated)} file, where a {quoted(expected)} file is needed.")
    version, newest = given.get("version", 1), FORMAT_VERSIONS[expected]
    if type(version) is int and version > newest:
        raise InputError(
            f"{name}: this is {expected} version {version}; this kstable reads up to version {newest}. Upgrade kstable."
        )
    if type(version) is not int or version < 1:
        raise InputError(f"{name}: the version is {quoted(version)}; it must be a whole number from 1 to {newest}.")


def is_whole_market(given: Any) -> bool:
    """As against a bare dictionary of lists."""
    return not isinstance(given, Mapping) or any(
        key in given and not isinstance(given[key], list | tuple) for key in ("preferences", "format", "model")
    )


def json_market(given: Any, name: str, model: str | None, as_text: bool = True) -> MarketData:
    require_format(given, "kstable-market", name)
    try:
        for key in (key for key in given if key not in (*_MARKET_KEYS, *_RULE_KEYS)):
            if not str(key).startswith(("_", "$")) and key not in ("name", "title", "description", "comment", "source"):
                raise InputError(
                    f"{quoted(key)} is not a key of a market.{suggestion(key, (*_MARKET_KEYS, *_RULE_KEYS))}"
                )
        parts = {key: given[key] for key in _MARKET_KEYS[3:] if given.get(key) is not None}
        implied = default_model("other_side" in parts, "capacities" in parts or "groups" in parts)
        stated = one_of(given.get("model", model or implied), MODELS, "model")
        for key, models in (("other_side", ("house", "roommates")), ("capacities", MODELS[2:]), ("groups", MODELS[2:])):
            if stated in models and parts.pop(key, None):
                raise InputError(f"a {stated} market has no {quoted(key)}.")
        if as_text:
            parts |= {key: text_lists(parts[key]) for key in ("preferences", "other_side") if key in parts}
            for group in parts["groups"].values() if isinstance(parts.get("groups"), dict) else ():
                if isinstance(group, dict) and isinstance(group.get("members"), list):
                    group["members"] = list(map(_text, group["members"]))
        minimums, rules, places, sittings, priority, scores = (given.get(key) for key in _RULE_KEYS)
        if as_text and isinstance(rules, list):
            rules = [_text_row(row) if isinstance(row, list) else row for row in rules]
        if times := sittings_of(sittings or {}):
            parts["capacities"] = seated_capacities(parts.get("capacities"), times)
        data = with_places(from_dictionaries(stated, parts.pop("preferences", None), **parts), places)
        return with_rules(
            with_sittings(with_named_priority(with_scores(data, scores), priority), times), minimums or None, rules
        )
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def with_one_spelling(market: Any) -> tuple[Any, tuple[str, ...]]:
    """Two spellings that look the same on a screen become one: that of a key, or else the first in the lists."""
    if not isinstance(market, dict):
        return market, ()
    parts = {key: part for key in _MARKET_KEYS[3:7] if isinstance(part := market.get(key), dict)}
    keys = {name for part in parts.values() for name in part}
    spelling, changed = {as_seen(name): name for name in sorted(keys, reverse=True)}, dict[str, str]()
    chosen = {name: name for name in keys}

    def respelled(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(respelled, value))
        if isinstance(value, dict):
            return {key: respelled(inner) for key, inner in value.items()}
        if isinstance(value, str) and value not in chosen:
            chosen[value] = spelling.setdefault(as_seen(value), value)
            changed.update({value: chosen[value]} if chosen[value] != value else {})
        return chosen[value] if isinstance(value, str) else value

    parts = {key: respelled(part) for key, part in parts.items()}
    if not changed:
        return market, ()
    note = (
        f"{counted(len(changed), 'spelling')} differed from a name only in Unicode form or in the kind of space, and "
        f"counted as that name, such as {quoted(next(iter(changed.values())))}."
    )
    return market | parts, (note,)


def default_model(has_other_side: bool, has_seats: bool) -> str:
    return "house" if not has_other_side else "admissions" if has_seats else "marriage"


def text_lists(lists: Any) -> Any:
    """JSON keys are text, so a number in a list stands for the key that spells it."""
    if isinstance(lists, NumberedLists):
        return lists
    if not isinstance(lists, Mapping) or not all(type(choices) is list for choices in lists.values()):
        return lists
    if set(map(type, chain.from_iterable(lists.values()))) <= {str}:
        return lists
    return {
        owner: [list(map(_text, tier)) if type(tier) is list else _text(tier) for tier in choices]
        for owner, choices in lists.items()
    }


def _text_row(row: list[Any]) -> list[Any]:
    first_name = next((1 + kind.leading_cells for kind in ROW_RULES if row[:1] == [kind.name]), 0)
    return [*row[:first_name], *map(_text, row[first_name:])]


def _text(name: Any) -> Any:
    if name is None or isinstance(name, bool):
        raise InputError(f"a list holds {json.dumps(name)} where a name should be.")
    return (
        str(int(name))
        if isinstance(name, float) and name.is_integer()
        else str(name)
        if isinstance(name, int | float)
        else name
    )


class Encoded(NamedTuple):
    """A value that is JSON already."""

    parts: list[bytes]


def json_bytes(document: dict[str, Any]) -> bytes:
    """One line for each key."""
    parts: list[bytes] = []
    for key, value in document.items():
        parts += [b",\n  " if parts else b"{\n  ", json.dumps(key).encode(), b": "]
        parts += value.parts if isinstance(value, Encoded) else [json.dumps(value, ensure_ascii=False).encode()]
    return b"".join([*parts, b"\n}\n"])
