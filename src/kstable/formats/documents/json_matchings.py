"""Matchings and limits from JSON and from Python's dictionaries."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from kstable.formats.cells.table import numbered_cells
from kstable.formats.cells.values import is_unlimited
from kstable.formats.containers.frames import cell_text
from kstable.formats.documents.json_files import require_format
from kstable.formats.layouts.rankings import Limits, Pairs
from kstable.graph.flow import UNLIMITED
from kstable.market.build import seat_count
from kstable.market.errors import InputError, quoted


def json_pairs(given: Any, source: str) -> Pairs:
    """From a mapping, a list of pairs, or a matching or proof file."""
    if isinstance(given, Mapping) and isinstance(given.get("matching"), list | dict):
        require_format(given, "kstable-proof" if given.get("format") == "kstable-proof" else "kstable-matching", source)
        given = given.get("timetable") or given["matching"]
    rows = given
    if isinstance(given, Mapping):  # With several places, an agent has a list.
        rows = [
            (agent, one)
            for agent, own in given.items()
            for one in ((own or [None]) if isinstance(own, list | tuple) else [own])
        ]
    if not isinstance(rows, list):
        raise InputError(f"{source}: a matching is an object from agent to partner, or a list of pairs.")
    is_timetable = bool(rows) and all(
        isinstance(row, list | tuple) and len(row) == 3 and type(row[2]) is int for row in rows
    )
    for row in rows:
        if (
            not isinstance(row, list | tuple)
            or len(row) != 2 + is_timetable
            or any(isinstance(name, list | dict) for name in row)
            or row[0] in (None, "")
        ):
            raise InputError(f"{source}: {quoted(row)} is not a pair of agent and partner.")
    _, agent, agents = numbered_cells([[cell_text(row[0]) for row in rows]])
    _, partner, places = numbered_cells([[cell_text(row[1]) for row in rows]])
    return Pairs(
        source,
        agents[1:],
        places[1:],
        agent - 1,
        partner - 1,
        lambda row: f"{source}, pair {row + 1}",
        (),
        [row[2] for row in rows] if is_timetable else None,
    )


def mapped_limits(given: Mapping[Any, Any], source: str) -> Limits:
    seats = [
        seat_count(value, f"{source}: the capacity of {quoted(name)}") if not is_unlimited(value) else UNLIMITED
        for name, value in given.items()
    ]
    names = list(map(cell_text, given))
    return Limits(source, names, np.array(seats, np.int64), lambda _: source, None, np.full(len(names), -1))
