"""`write`: a market or a matching, in the format that the file's extension names."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import filterfalse
from pathlib import Path
from typing import Any

import numpy as np

from kstable.formats.cells.spelling import Known
from kstable.formats.containers.delimited import escaped
from kstable.formats.containers.output import MATCHING_SUFFIXES, PathLike, save, suffix_of
from kstable.formats.containers.workbook_writer import (
    CELL_LETTERS,
    LONG_SHEET_ROWS,
    SHEET_COLUMNS,
    SHEET_ROWS,
    fits_a_sheet,
    workbook_bytes,
)
from kstable.formats.description.details import Columns
from kstable.formats.description.options import several
from kstable.formats.documents.handouts import BY_OBJECT, MEMBER, response_rows, shown_columns
from kstable.formats.documents.json_files import collector_paused, json_bytes
from kstable.formats.documents.json_lists import encoded_lists
from kstable.formats.documents.market_sheets import market_sheets, matching_sheets, side_by_side
from kstable.formats.documents.preflib import ORDER_SUFFIXES, preflib_text
from kstable.formats.read import read, read_matching
from kstable.graph.arrays import indices
from kstable.market.arguments import Column
from kstable.market.data import MarketData
from kstable.market.errors import InputError, counted, quoted
from kstable.market.lists import Lists
from kstable.market.market import Market, market_dictionary
from kstable.market.matching import Matching, named_pairs, named_timetable
from kstable.market.names import Names
from kstable.market.previous import as_previous
from kstable.market.rows import Rows, matching_rows
from kstable.market.rules.forbid import Forbid
from kstable.market.rules.refusals import Refusals
from kstable.version import stamp

MARKET_SUFFIXES = (*MATCHING_SUFFIXES, *ORDER_SUFFIXES)
_SHEET_NAME_LETTERS = 31
_LOSSLESS = "Write .json, which keeps everything."


def write(
    what: Market | Matching,
    path: PathLike,
    *,
    show: Column | Sequence[Column] = (),
    responses: PathLike | None = None,
    start: Matching | None = None,
) -> tuple[str, ...]:
    """Write a market or a matching, whole or not at all. Returns notes, if any.

    Args:
        what: A `Market`, or a `Matching` such as a result's `matching`.
        path: Its extension chooses the format: .json, .xlsx, .csv, .tsv, or for a market one of PrefLib's.
        show: Columns about people to add to the lists in a matching's workbook. Otherwise they hold ids and names.
        responses: A second file, .xlsx, for your own table of preferences with the result beside each row.
        start: An earlier matching. The workbook then lists everyone whose place or time differs, in `Changes`.

    Raises:
        InputError: The format would lose something, or the file is an input.
    """
    notes: list[str] = []
    if not isinstance(what, Market | Matching):
        raise InputError(f"Expected a Market or a Matching, not a {type(what).__name__}. Results have .matching.")
    if isinstance(what, Market) and (several(show) or responses is not None):
        raise InputError("show and responses are for a matching, not for a market.")
    if isinstance(what, Market):
        files = {path: market_bytes(what.data, path, notes)}
    else:
        files = {
            path: matching_bytes(what, path, several(show), None if start is None else as_previous(what.data, start))
        }
        files |= {} if responses is None else {responses: responses_bytes(what, responses)}
    origins = (*what.data.origins, *(what.origins if isinstance(what, Matching) else ()))
    return (*notes, *save(files, [origin.path for origin in origins]).notes)


@contextmanager
def _whole_characters() -> Iterator[None]:
    try:
        yield
    except UnicodeEncodeError as error:
        near = ascii(error.object[max(error.start - 20, 0) : error.end + 20])
        raise InputError(
            f"A name holds half a character (a lone surrogate), which no file can store: {near}."
        ) from None


def columns_to_show(data: MarketData, path: PathLike | None, show: Sequence[Column]) -> Columns:
    if show and (path is None or Path(path).suffix.lower() != ".xlsx"):
        raise InputError("--show adds a column to the lists of a workbook. Write one, with -o FILE.xlsx.")
    return shown_columns(data, show)


@_whole_characters()
def responses_bytes(matching: Matching, path: PathLike) -> bytes:
    suffix_of(path, (".xlsx",))
    return _sheet_bytes({"Responses": response_rows(matching)}, path)


@_whole_characters()
def matching_bytes(
    matching: Matching, path: PathLike, show: Sequence[Column] = (), start: Matching | None = None
) -> bytes:
    suffix, data = suffix_of(path, MATCHING_SUFFIXES), matching.data
    shown = columns_to_show(data, path, show)
    with collector_paused():
        if suffix == ".json":
            document = stamp("kstable-matching") | {"matching": named_pairs(matching)}
            if data.has_several_places or matching.sitting is not None:
                return json_bytes(document | named_timetable(matching))
            ranks = {agent: rank for agent, _, rank in matching_rows(matching)[1:] if rank}
            return json_bytes(document | {"ranks": ranks})
        content = _sheet_bytes(
            matching_sheets(matching, shown, start) if suffix == ".xlsx" else {"": matching_rows(matching)}, path
        )
    try:
        is_slow = suffix == ".xlsx" and len(data.agents) > LONG_SHEET_ROWS  # Names read back alike from either.
        file = _as_file(csv_bytes(matching_rows(matching)), "matching.csv") if is_slow else _as_file(content, path)
        copy = read_matching(Market(data), file)
        if len(copy.placed_voters) == len(matching.placed_voters) and copy.holds(*matching.numbered()).all():
            return content
    except InputError:
        pass
    raise InputError(f"{path}: some names would not read back from a sheet, such as a blank one. {_LOSSLESS}")


@_whole_characters()
def comparison_bytes(matchings: Sequence[tuple[str, Matching]], path: PathLike, figures: Rows | None = None) -> bytes:
    """A workbook also holds the `figures`, and a sheet for each matching, which reads back as `book.xlsx#NAME`."""
    if suffix_of(path, MATCHING_SUFFIXES) == ".json":
        return json_bytes({name: named_pairs(matching) for name, matching in matchings})
    sheets = {"side by side": side_by_side(matchings)} | ({"figures": figures} if figures else {})
    for number, (name, matching) in enumerate(matchings, 1):
        title = re.sub(r"[^\w .-]", "_", name)[:_SHEET_NAME_LETTERS].strip()
        is_taken = not title or title.casefold() in {"history", *map(str.casefold, sheets)}
        sheets[f"row {number} of the comparison" if is_taken else title] = matching_rows(matching)
    return _sheet_bytes(sheets, path)


@_whole_characters()
def market_bytes(data: MarketData, path: PathLike, notes: list[str]) -> bytes:
    suffix = suffix_of(path, MARKET_SUFFIXES)
    if lost := _losses(data, suffix):
        raise InputError(
            f"{path}: this format would lose {' and '.join(lost)}. Write .json or .xlsx, which keep everything."
        )
    with collector_paused():
        if suffix == ".json":
            return json_bytes(stamp("kstable-market") | market_dictionary(data, True, encoded_lists))
        if suffix in ORDER_SUFFIXES:
            text, voters = preflib_text(data, Path(path).name)
            content, names = text.encode(), data.agents.at(voters)
            data = replace(data, agents=Names(names), preferences=data.preferences.rows(indices(voters)))
        else:
            content = _sheet_bytes(market_sheets(data), path)
    try:
        copy = read(_as_file(content, path), model=data.model, assume=True).data
    except InputError:
        copy = None
    if copy is None or not _same_market(data, copy, named=suffix not in ORDER_SUFFIXES):
        raise InputError(
            f"{path}: the market would not read back from this format, as when a side is empty or two names "
            "differ only in case. "
            f"{_LOSSLESS}"
        )
    if copy.agents.texts != data.agents.texts and suffix in ORDER_SUFFIXES:
        notes.append(
            f"PrefLib has no voters' names: {quoted(data.agents[0])} is now voter 1, and so on in order, "
            "but with equal lists together."
        )
    if data.scores is not None and copy.scores is None:
        notes.append(f"{path} keeps the order of each list, and not the scores.")
    if unlisted := len(data.objects) - len(copy.objects):
        notes.append(f"{counted(unlisted, 'object')} that nobody lists will not be in {path}.")
    if data.model == "roommates" and suffix != ".xlsx":
        notes.append(f"Read {path} with --model roommates.")
    return content


def _losses(data: MarketData, suffix: str) -> list[str]:
    if suffix in (".json", ".xlsx"):
        return []
    lists = data.preferences
    losses = {
        "the other side's lists": data.other_side is not None,
        "the capacities": (data.seats.capacity != 1).any(),
        "the places": data.has_several_places,
        "the rules": len(data.rules) > len(data.rules_of(Refusals)),
        "what people refused": bool(data.rules_of(Refusals)),
        "the groups": len(data.groups) > 0,
        "the roommates' names": data.model == "roommates" and suffix in ORDER_SUFFIXES,
        "the empty lists, which PrefLib's own reader refuses": suffix in ORDER_SUFFIXES and (lists.lengths == 0).any(),
        "the ties (.toi keeps them)": suffix in (".soc", ".soi") and lists.has_ties(),
        "the fact that lists are incomplete (.soi and .toi keep it)": suffix in (".soc", ".toc")
        and (lists.lengths < len(data.objects)).any(),
    }
    return [what for what, is_lost in losses.items() if is_lost]


def _as_file(content: bytes, path: PathLike) -> io.BytesIO:
    file = io.BytesIO(content)
    file.name = str(path)
    return file


def _same_market(data: MarketData, copy: MarketData, named: bool) -> bool:
    place = Known(data.objects.texts).find(copy.objects.texts)
    agents = Known(data.agents.texts).find(copy.agents.texts) if named else np.arange(len(copy.agents))
    if (
        (place < 0).any()
        or len(np.unique(place)) < len(place)
        or not np.array_equal(agents, np.arange(len(data.agents)))
    ):
        return False
    if not (
        _same_lists(data.preferences, copy.preferences._replace(item=place[copy.preferences.item]))
        and len(data.groups) == len(copy.groups)
    ):
        return False
    same_seats = np.array_equal(data.seats.capacity[place], copy.seats.capacity) and np.array_equal(
        data.seats.group[place], copy.seats.group
    )
    return (
        same_seats
        and np.array_equal(data.first_place, copy.first_place)
        and _rule_count(data) == _rule_count(copy)
        and np.array_equal(data.seats.limit, copy.seats.limit)
        and len(data.csr.lists.item) == len(copy.csr.lists.item)
    )


def _rule_count(data: MarketData) -> int:
    """A workbook holds each refusal as a ban."""
    bans = {(ban.agent, ban.place) for ban in data.rules_of(Forbid)}
    for refusals in data.rules_of(Refusals):
        bans.update(refusals.named_pairs(range(len(data.agents)), range(len(data.objects))))
    return len(bans) + sum(not isinstance(rule, Forbid | Refusals) for rule in data.rules)


def _same_lists(one: Lists, other: Lists) -> bool:
    if not (np.array_equal(one.start, other.start) and np.array_equal(one.rank, other.rank)):
        return False
    tier = np.cumsum(one.tier_starts()) << 32
    return np.array_equal(one.item, other.item) or np.array_equal(np.sort(tier + one.item), np.sort(tier + other.item))


def csv_bytes(rows: Rows, delimiter: str = ",") -> bytes:
    """Text beyond ASCII gets a byte-order mark, without which Excel garbles it."""
    stream = io.StringIO()
    safe = {cell: escaped(cell) if isinstance(cell, str) else cell for cell in {cell for row in rows for cell in row}}
    if any(cell is not safe[cell] for cell in safe):
        rows = [[safe[cell] for cell in row] for row in rows]
    # A spreadsheet that parts cells at semicolons must not find a formula after one.
    risky = any(mark in cell for cell in safe if isinstance(cell, str) for mark in ";\t\r")
    quoting: Any = csv.QUOTE_NONNUMERIC if risky else csv.QUOTE_MINIMAL
    csv.writer(stream, delimiter=delimiter, lineterminator="\n", quoting=quoting).writerows(rows)
    text = stream.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _sheet_bytes(sheets: dict[str, Rows], path: PathLike) -> bytes:
    suffix = Path(path).suffix.lower()
    most = CELL_LETTERS if suffix == ".xlsx" else csv.field_size_limit()
    longest = max((cell for rows in sheets.values() for row in rows for cell in row if type(cell) is str), key=len)
    if len(longest) > most:
        raise InputError(
            f"{path}: a cell holds {most:,} characters, and the name {quoted(longest)} has more. {_LOSSLESS}"
        )
    if suffix != ".xlsx":
        return csv_bytes(next(iter(sheets.values())), "\t" if suffix == ".tsv" else ",")
    for rows in filterfalse(fits_a_sheet, sheets.values()):
        raise InputError(
            f"{path}: a sheet holds {SHEET_ROWS:,} rows and {SHEET_COLUMNS:,} columns, "
            f"and {len(rows):,} rows of {max(map(len, rows)):,} are needed. {_LOSSLESS}"
        )
    return workbook_bytes(sheets, paged={BY_OBJECT: MEMBER})
