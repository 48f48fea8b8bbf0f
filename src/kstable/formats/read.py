"""`read` and `read_matching`."""

import contextlib
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Number
from typing import Any

import numpy as np

from kstable.formats.cells.spelling import Known, look_alikes
from kstable.formats.cells.table import Table
from kstable.formats.containers.frames import cell_text
from kstable.formats.detect.recognise import FLAGS
from kstable.formats.detect.seats import Limits, mapped_limits, table_limits
from kstable.formats.documents.algmatch import algmatch_market
from kstable.formats.documents.json_files import default_model, is_whole_market, json_market
from kstable.formats.documents.loading import Content, Json, Loader, Text
from kstable.formats.documents.market_sheets import own_workbook
from kstable.formats.join.assemble import Parts, assemble
from kstable.formats.join.describe import reading_note
from kstable.formats.join.matchings import json_pairs, matching_of, table_pairs
from kstable.formats.join.sides import read_other_side, read_side, taken_apart
from kstable.formats.layouts.rankings import Hints, Pairs, Rankings
from kstable.market.build import seat_count
from kstable.market.data import MODELS, MarketData
from kstable.market.errors import InputError, quoted
from kstable.market.market import Market, require_market
from kstable.market.matching import Matching
from kstable.market.settings import one_of

Column = str | int


def read(
    source: Any,
    *,
    model: str | None = None,
    other_side: Any = None,
    capacities: Any = None,
    groups: Any = None,
    layout: str | None = None,
    transpose: bool = False,
    unacceptable: str | float | Iterable[str | float] | None = None,
    id: Column | None = None,
    assigned: Column | None = None,
    matching: Any = None,
    sheet: str | int | None = None,
    header: int | str | None = None,
    ignore: Column | Iterable[Column] = (),
    other_layout: str | None = None,
    ranked_by: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
) -> Market:
    """Read a market. Each source is a path, `-`, an open file, a data frame, an array, rows or a dictionary.

    The keywords are the command line's flags. A matching given as `matching`, or as the column `assigned`, becomes
    `market.assigned`. `market.notes` says how everything was understood.
    """
    for value, options, what in (
        (model, MODELS, "model"),
        (layout, FLAGS, "layout"),
        (other_layout, FLAGS, "other side's layout"),
        (ranked_by, ("objects", "groups"), "owner of the other side's lists"),
    ):
        if value is not None:
            one_of(value, options, what)
    if assigned is not None and matching is not None:
        raise InputError("Give a matching file or --assigned, not both.")
    loader = Loader(encoding, delimiter)
    refusals = tuple(map(cell_text, _several(unacceptable)))
    hints = Hints(
        loader.notes,
        layout,
        transpose,
        refusals,
        id,
        assigned,
        ignore=_several(ignore),
        header_row=_header_row(header),
        roommates=model == "roommates",
    )
    content = loader.load(source, "preferences", sheet, number_rows=id is None and layout != "long")
    given = None if matching is None else _load_matching(loader, matching)
    whole = _whole_market(content, loader, hints, model)
    if (
        whole is not None
        and all(part is None for part in (other_side, capacities, groups))
        and model in (None, whole[0].model)
    ):
        return _finished(whole[0], f"{content.name} as {whole[1]}", loader, given, None, None)

    parts = None if whole is None else taken_apart(whole[0], content.name, whole[1], loader.notes)
    count, seats, limits = _read_limits(loader, capacities, groups, parts)
    seated = None if seats is None else Known(seats.names)
    loader.notes += look_alikes(seats.names, seats.source) if seats else []
    if parts is None:
        evidence = None if given is None else _named_agents(given)
        parts = Parts("house", read_side(content, replace(hints, owners=evidence, items=seated)), loader.notes)
    parts = replace(
        parts,
        capacities=seats,
        groups=limits,
        seats=count,
        unacceptable=refusals,
        ranked_by=ranked_by or parts.ranked_by,
    )
    agents, how = Known(parts.preferences.owners), f"{content.name} as {parts.preferences.layout}"
    if other_side is not None:
        parts.other_side = _other_side(loader.load(other_side, "other side"), parts, agents, hints, other_layout)
        how += f", and {parts.other_side.source} as {parts.other_side.layout}"
    elif limits is not None and limits.lists is not None and model != "house":
        parts.other_side, parts.ranked_by = limits.lists, "groups"
    _settle_model(parts, model, has_seats=capacities is not None or seats is not None)
    if isinstance(capacities, str) and capacities == "assigned":
        parts.seats_from = (
            parts.preferences.assigned if given is None else _pairs(given, agents, Known(parts.preferences.items), [])
        )
        if parts.seats_from is None:
            raise InputError("--capacities assigned needs a matching: give its file, or its column with --assigned.")
    data, objects = assemble(parts, agents, seated)
    return _finished(data, how, loader, parts.preferences.assigned or given, agents, objects)


def read_matching(
    market: Market, source: Any, *, sheet: str | int | None = None, encoding: str | None = None
) -> Matching:
    """Read two columns, agent and partner, and check them against the market. A blank partner is unplaced."""
    data, loader = require_market(market), Loader(encoding)
    content = _load_matching(loader, source, sheet)
    found = _matching(data, content, Known(data.agents.texts), Known(data.objects.texts), loader.notes)
    found.origins = tuple(loader.origins)
    return found


def _several(given: Any) -> tuple[Any, ...]:
    return () if given is None else (given,) if isinstance(given, str | Number) else tuple(given)


def _header_row(header: int | str | None) -> int | None:
    if header is None or header == "none":
        return None if header is None else 0
    if not re.fullmatch(r"[1-9][0-9]{0,8}", str(header)):
        raise InputError(f"The header is {quoted(header)}; it must be a row's number, counted from 1, or 'none'.")
    return int(header)


def _whole_market(content: Content, loader: Loader, hints: Hints, model: str | None) -> tuple[MarketData, str] | None:
    """The market and the name of its format, if this one file holds all of it."""
    if not isinstance(content, Table) and (hints.assigned is not None or hints.id is not None or hints.transpose):
        raise InputError(f"{content.name} has no columns, so --id, --assigned and --transpose do not apply to it.")
    if isinstance(content, Json) and is_whole_market(content.value):
        data = json_market(content.value, content.name, model, as_text=content.from_file)
        loader.notes += look_alikes(data.objects.texts, content.name) if content.from_file else []
        return data, "a market file"
    if isinstance(content, Text) and content.kind == "algmatch":
        return algmatch_market(content.name, content.content, model), "algmatch text"
    if isinstance(content, Table) and hints.assigned is None:
        for book in loader.books.values():
            if (sheets := own_workbook(book)) is not None:
                market = read(sheets.pop("preferences"), **sheets)
                loader.notes += market.notes[1:]
                return market.data, "a market workbook"
    return None


def _read_limits(
    loader: Loader, capacities: Any, groups: Any, whole: Parts | None
) -> tuple[int, Limits | None, Limits | None]:
    """The seats of every object, or a sheet of them; and the groups' limits."""
    count, seats, limits = 1, whole.capacities if whole else None, whole.groups if whole else None
    if isinstance(capacities, Number) or (
        isinstance(capacities, str) and re.fullmatch(r"[-+]?[0-9.]{1,20}|assigned", capacities)
    ):
        if capacities != "assigned":
            count = seat_count(
                int(capacities) if str(capacities).isdigit() and isinstance(capacities, str) else capacities,
                "The capacity",
            )
        seats = replace(seats, seats=np.full(len(seats.names), count)) if seats and seats.groups else None
    elif capacities is not None:
        seats = _limits(loader.load(capacities, "capacities"), loader, of_groups=False, with_groups=groups is not None)
    if isinstance(groups, Mapping) and any(isinstance(group, Mapping) for group in groups.values()):
        raise InputError("Here groups map each name to a limit, and the capacities' third column names the members.")
    if groups is not None:
        limits = _limits(loader.load(groups, "groups"), loader, of_groups=True, with_groups=False)
    return count, seats, limits


def _limits(content: Content, loader: Loader, of_groups: bool, with_groups: bool) -> Limits:
    if isinstance(content, Table):
        return table_limits(content, loader.notes, of_groups, with_groups)
    if not isinstance(content, Json) or not isinstance(content.value, Mapping):
        raise InputError(f"{content.name}: it must map each name to a number of seats.")
    return mapped_limits(content.value, content.name)


def _other_side(content: Content, parts: Parts, agents: Known, market_hints: Hints, layout: str | None) -> Rankings:
    rankers, seats = parts.preferences.items, parts.capacities
    if seats is not None:
        rankers = list(dict.fromkeys([*rankers, *seats.names, *(seats.groups or ())]))
    hints = Hints(
        parts.notes,
        layout,
        market_hints.transpose,
        parts.unacceptable,
        owners=Known(rankers),
        items=agents,
        market=parts.preferences,
    )
    return read_other_side(content, hints, market_hints.layout)


def _settle_model(parts: Parts, model: str | None, has_seats: bool) -> None:
    has_other_side = parts.other_side is not None
    parts.model = model or (
        parts.model
        if parts.model == "roommates"
        else default_model(has_other_side, has_seats or parts.model == "admissions")
    )
    if has_other_side != (parts.model in ("admissions", "marriage")):
        need = (
            "takes no lists from an other side"
            if has_other_side
            else "needs the other side's lists; give them with --other-side"
        )
        raise InputError(f"{parts.preferences.source}: the {parts.model} model {need}.")
    if has_seats and parts.model in ("marriage", "roommates"):
        raise InputError(
            f"{parts.preferences.source}: the {parts.model} model has no capacities; everyone has one partner."
        )


def _load_matching(loader: Loader, source: Any, sheet: str | int | None = None) -> Content:
    return loader.load(source, "matching", sheet, number_rows=isinstance(source, np.ndarray) and source.ndim == 1)


def _pairs(content: Content, agents: Known, objects: Known, notes: list[str]) -> Pairs:
    if isinstance(content, Table):
        return table_pairs(content, agents, objects, notes)
    return json_pairs(content.value if isinstance(content, Json) else None, content.name)


def _named_agents(content: Content) -> Known | None:
    """Some of the agents that a matching names: enough to tell which column of the preferences holds them."""
    with contextlib.suppress(InputError):
        return Known(
            _pairs(
                content.rows(slice(10_000)) if isinstance(content, Table) else content, Known([]), Known([]), []
            ).agents
        )
    return None


def _matching(data: MarketData, given: Content | Pairs, agents: Known, objects: Known, notes: list[str]) -> Matching:
    if isinstance(given, Pairs):
        return matching_of(data, given, agents, objects, "The assigned column", notes)
    return matching_of(data, _pairs(given, agents, objects, notes), agents, objects, given.name, notes)


def _finished(
    data: MarketData,
    how: str,
    loader: Loader,
    given: Content | Pairs | None,
    agents: Known | None,
    objects: Known | None,
) -> Market:
    market = Market(replace(data, origins=tuple(loader.origins)), loader.notes)
    data = market.data
    market.notes = (reading_note(data, how), *market.notes)
    if given is not None:
        market.assigned = _matching(
            data, given, agents or Known(data.agents.texts), objects or Known(data.objects.texts), []
        )
    return market
