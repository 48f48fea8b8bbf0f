"""Places and rules that the user's own columns state. Such a column binds only when it is named."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from kstable.formats.cells.spelling import Known, folded
from kstable.formats.cells.values import number
from kstable.formats.detect.statement import several
from kstable.formats.documents.readings import is_count
from kstable.formats.join.facts import ABOUT_AGENTS, Fact, fact
from kstable.formats.join.files import Understood
from kstable.graph.arrays import Array
from kstable.market.build import seat_count
from kstable.market.data import MarketData
from kstable.market.errors import InputError, counted, quoted, some, suggestion
from kstable.market.places import with_places
from kstable.market.rules.quota import Quota
from kstable.market.rules.table import with_rules

_QUOTA = re.compile(r"(.+?)=(.*):\s*([0-9]{0,9})\s*\.\.\s*([0-9]{0,9})\s*", re.DOTALL)


def named_columns(settings: Mapping[str, Any]) -> Iterator[tuple[tuple[str, ...], str, str]]:
    """Each with the files that may hold it, and its role. Detection leaves them alone."""
    if "places" in settings and not is_count(settings["places"]):
        yield ABOUT_AGENTS, str(settings["places"]), "places"
    for text in several(settings.get("quota", ())):
        yield ABOUT_AGENTS, _quota_parts(text)[0], "quota"


def with_stated_places(
    data: MarketData, given: Any, understood: Mapping[str, Understood], agents: Known
) -> tuple[MarketData, list[str]]:
    if given is None or isinstance(given, Mapping):
        return with_places(data, given), []
    if is_count(given):
        return with_places(data, int(given) if isinstance(given, str) and given.isdecimal() else given), []
    column = fact(understood, ABOUT_AGENTS, given, agents, "places")
    blank = column.cells.count("")
    notes = [f"{counted(blank, 'agent has', 'agents have')} nothing in {quoted(column.heading)}, and so one place."]
    return with_places(data, _counts(column)), notes * bool(blank)


def _counts(column: Fact) -> Array:
    count = {"": 1}
    for cell in dict.fromkeys(filter(None, column.cells)):
        try:
            count[cell] = seat_count(number(cell), "")
        except InputError:
            where = column.where(column.cells.index(cell))
            raise InputError(f"{where}: {quoted(cell)} is not a number of places. Write a whole number.") from None
    return np.array(list(map(count.__getitem__, column.cells)), np.int64)


def with_quotas(data: MarketData, given: Any, understood: Mapping[str, Understood], agents: Known) -> MarketData:
    quotas = []
    for text in several(given):
        name, value, least, most = _quota_parts(text)
        if data.model not in Quota.models:
            raise InputError(f"--quota does not suit a {data.model} market, which has no shared seats.")
        column = fact(understood, ABOUT_AGENTS, name, agents, "quota")
        members = tuple(agent for agent, own in enumerate(values_in(column.cells)) if key_of(value) in own)
        if not members:
            cells = sorted(set(filter(None, column.cells)))
            hint = suggestion(value, cells) or f" It holds {some(cells)}." * bool(cells)
            raise InputError(f"--quota {text}: nobody has {quoted(value)} in {quoted(column.heading)}.{hint}")
        try:
            quotas.append(Quota.between(least, most, members, f"{column.heading} = {value}"))
        except InputError as error:
            raise InputError(f"--quota {text}: {error}") from None
    return with_rules(data, None, quotas)


def _quota_parts(text: Any) -> tuple[str, str, int | None, int | None]:
    if not isinstance(text, str) or not (found := _QUOTA.fullmatch(text)):
        raise InputError(f"--quota is {quoted(text)}; write it as COLUMN=VALUE:LEAST..MOST, such as Year=7:2..5.")
    return found[1].strip(), found[2].strip(), int(found[3]) if found[3] else None, int(found[4]) if found[4] else None


def key_of(value: str) -> str:
    """Case and spaces do not matter, and 7.0 is 7."""
    key = "".join(folded([value])[0].split())
    return str(int(whole)) if (whole := number(key)) is not None and whole % 1 == 0 else key


def values_in(cells: list[str]) -> list[frozenset[str]]:
    """A cell is one value, and may also hold several with `;` or `,` between."""
    parsed = {
        cell: frozenset(map(key_of, filter(str.strip, [cell, *re.split(r"[;,\n]", cell)]))) for cell in set(cells)
    }
    return list(map(parsed.__getitem__, cells))
