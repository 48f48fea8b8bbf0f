"""The first round of every contest: where the data stands."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from kstable.formats.cells.table import Table
from kstable.formats.detect.clues import Clues, Context
from kstable.formats.detect.contest import Decision, Entry, Option, Topic, never_same
from kstable.formats.detect.headers import Top
from kstable.formats.detect.loose_rows import LooseRow, decide_loose_rows, loose_rows, skipping
from kstable.formats.detect.regions import regions
from kstable.formats.detect.signs import OFFERED, PLAUSIBLE, Signs, points
from kstable.formats.detect.statement import Statement, runs_in_words
from kstable.formats.layouts.reading import Frame
from kstable.formats.layouts.sheet import cut, framed
from kstable.market.errors import InputError

_MOST_FRAMES = 4
_READING_SHARE = 0.5  # Of its best reading's points, that count for a frame. Readings of different rows compare badly.


class _Framing(NamedTuple):
    score: float
    frame: Frame
    top: Top
    notes: tuple[str, ...]


def framed_entries(
    table: Table, stated: Statement, context: Context, propose: Callable[[Clues], list[Entry]], verdict: Decision
) -> list[Entry]:
    """The entries of the frame that wins, best first."""
    framings = sorted(_framings(table, stated, context), key=lambda framing: -framing.score)[:_MOST_FRAMES]
    fields: dict[Entry, tuple[_Framing, list[LooseRow], list[Entry]]] = {}
    errors: list[tuple[float, InputError]] = []
    for framing in (framing for framing in framings if framing.score > framings[0].score - OFFERED):
        try:
            frame, loose = loose_rows(framing.top, framing.frame, stated, context)
            frame = skipping(frame, [row for row in loose if row.score > 0])
            entries = sorted(propose(Clues(cut(table, frame), frame, stated, context)), key=lambda entry: -entry.score)
        except InputError as error:
            errors.append((framing.score, error))
            continue
        best, score = entries[0], framing.score + _READING_SHARE * entries[0].score
        fields[Entry(best.clues, best.reading, rows=best.rows, score=score)] = framing, loose, entries
    if errors and all(framing.score <= errors[0][0] - PLAUSIBLE for framing, *_ in fields.values()):
        raise errors[0][1]
    framing, loose, entries = fields[verdict.decide(fields, Topic(_text, _options, never_same, forgives=True))]
    verdict.waits = bool(verdict.questions)
    verdict.notes += framing.notes
    decide_loose_rows(framing.top.table, framing.frame, entries[0], loose, verdict)
    return entries


def _framings(table: Table, stated: Statement, context: Context) -> Iterator[_Framing]:
    """Regions compete by their own signs, and headers only within a region."""
    for region in regions(table, stated, context):
        top = Top(framed(table, region.frame), context.known)
        headers = {header: points(signs) for header, signs in _headers(top, stated)}
        for header, score in headers.items():
            numbers = top.table.row_numbers
            titles = tuple((int(number), "a title") for number in numbers[: header.start])
            frame = replace(region.frame, header=tuple(numbers[header].tolist()), skipped=titles)
            notes = (*region.notes, *(top.notes(header) if len(headers) > 1 else ()))
            yield _Framing(points(region.signs) + score - max(headers.values()), frame, top, notes)


def _headers(top: Top, stated: Statement) -> Iterator[tuple[range, Signs]]:
    table = top.table
    given = stated.header if stated.header is not None or table.header_row is None else (table.header_row,)
    if given is None:
        yield from top.headers()
    elif not any(given):
        yield range(0), ()
    elif (first := table.rows_at(given)[0]) + len(given) > table.height:
        raise InputError(f"{table.name}: there is nothing from row {given[0]} on, so it cannot be the header.")
    else:
        yield range(first, first + (3 if len(given) == 1 and top.has_import_ids(first + 2) else len(given))), ()


def _text(best: Entry, rival: Entry) -> str:
    one, other, name = best.clues.frame, rival.clues.frame, best.clues.name
    if one.transpose != other.transpose:
        return f"{name}: it could be read by rows, or by columns."
    if one.tables != other.tables:
        return f"{name}: a second table may start after an empty row."
    if one.left_out != other.left_out:
        return f"{name}: its first rows are shorter than the rest, and may be no part of the table."
    line = "column" if one.transpose else "row"
    if one.header and other.header:
        return f"{name}: {_header_in_words(one)} or {_header_in_words(other)} could hold the headings."
    return f"{name}, {line} {(one.header or other.header)[0]}: this could be a header or data."


def _header_in_words(frame: Frame) -> str:
    return f"{'column' if frame.transpose else 'row'} {' with '.join(map(str, frame.header))}"


def _options(entries: Sequence[Entry]) -> Iterator[Option]:
    frames = [entry.clues.frame for entry in entries]
    for frame in frames:
        meaning = [f"{_header_in_words(frame)} is the header" if frame.header else "there is no header"]
        rows = frame.header[0] if len(frame.header) == 1 else ",".join(map(str, frame.header)) or "none"
        states: dict[str, object] = {"transpose": True, "header": rows} if frame.transpose else {"header": rows}
        if any(other.transpose != frame.transpose for other in frames):
            meaning.insert(0, f"it is read by {'columns' if frame.transpose else 'rows'}")
        if any(other.tables != frame.tables for other in frames):
            numbers = ", ".join(map(str, frame.tables))
            meaning.append(f"all but table {numbers} is left out" if frame.tables else "all is one table")
            states["tables"] = list(frame.tables) or "none"
        if frame.left_out and any(other.left_out != frame.left_out for other in frames):
            states["skip"] = runs_in_words(frame.left_out)
            meaning.append(f"rows {states['skip']} are left out")
        yield "; ".join(meaning), states
