"""A whole ranking in one cell, as Microsoft Forms writes it: `Robotics;Optics;`. After `>`, `=` marks a tie."""

import re

import numpy as np

from kstable.formats.cells.spelling import Known
from kstable.formats.cells.table import numbered_cells
from kstable.formats.detect import choices, headings
from kstable.formats.detect.rows import agent_rows, list_columns
from kstable.formats.detect.sheet import Sheet
from kstable.formats.layouts.rankings import Hints, Rankings
from kstable.graph.arrays import indices
from kstable.market.errors import InputError, quoted
from kstable.market.lists import Lists

_SEPARATORS = (";", ">", "|", "\n", ",")


def find(sheet: Sheet, hints: Hints) -> list[int]:
    if hints.layout is None and (sheet.body.spaced or len(choices.labelled(sheet, hints)) > 1):
        return []
    columns = [c for c in list_columns(sheet, hints) if sheet.samples[c] and not headings.is_remark(sheet.heading[c])]
    alone = len(columns) == 1
    options = [c for c in columns if (alone or not sheet.numeric[c]) and _holds_lists(sheet, hints, c, alone)]
    if not options and hints.layout is not None:
        options = columns
    if len(options) > 1 and hints.items:
        known = hints.items
        options = [
            c
            for c in options
            if known.share(_parts(sheet.samples[c][:200], _separator(sheet.samples[c], hints), known)) > 0.5
        ]
    if len(options) > 1:
        options = [column for column in options if headings.says_choice(sheet.heading[column])] or options
    if len(options) > 1 and (hints.layout is not None or any(sheet.heading)):
        raise InputError(
            f"{sheet.body.name}: {sheet.title(options[0])} and {sheet.title(options[1])} could each hold the ranking. "
            "Leave one out with --ignore COLUMN, or set --layout choices."
        )
    return options if len(options) == 1 else []


def _holds_lists(sheet: Sheet, hints: Hints, column: int, alone: bool) -> bool:
    sample, heading = sheet.samples[column][:200], sheet.heading[column]
    mark = _separator(sample, hints)
    if not any(mark in cell for cell in sample) or (hints.items and hints.items.share(sample) == 1):
        return False
    parts = _parts(sample, mark, hints.items)
    if hints.items and hints.items.share(parts) > 0.5:
        return True
    if not (alone or headings.says_choice(heading) or (mark == ";" and all(cell.endswith(";") for cell in sample))):
        return False
    if mark not in ", " or hints.layout is not None:
        return True
    # Commas and spaces also stand inside names. In rankings, the same part turns up at different places.
    placed = {(part, place) for cell in sample for place, part in enumerate(_parts([cell], mark, None))}
    if mark == "," and len(placed) > len(set(parts)):
        return True
    if headings.says_list(heading) or (
        alone and len(placed) > len(set(parts)) and not headings.is_choice_label(heading)
    ):
        raise InputError(
            f"{sheet.body.name}: {quoted(max(sample, key=len))} could be one name or a ranking. "
            "Set --layout choices or --layout cell."
        )
    return False


def _separator(cells: list[str], hints: Hints) -> str:
    if hints.items:
        cells = [cell for cell, found in zip(cells, hints.items.find(cells), strict=True) if found < 0]
    counts = {mark: sum(mark in cell for cell in cells) for mark in _SEPARATORS}
    return next(
        (mark for mark in _SEPARATORS if counts[mark] and (mark == "," or 4 * counts[mark] >= max(counts.values()))),
        " " if cells else ";",
    )


def _parts(cells: list[str], mark: str, known: Known | None) -> list[str]:
    return [name for cell in cells for tier in _tiers(cell, mark, known) for name in tier]


def _tiers(cell: str, mark: str, known: Known | None) -> list[list[str]]:
    if mark == "," and re.fullmatch(r"\[.*\]", cell, re.DOTALL):  # A list as Python or JSON prints it.
        cell = re.sub(r"""(?<![^\[\], ])['"]|['"](?![^\[\], ])""", "", cell[1:-1]).replace("[", "{").replace("]", "}")
    pieces, tiers = cell.split(mark), []
    while pieces:
        count = 1
        if known and mark in ",; ":  # A known name may hold the mark.
            joined = [mark.join(pieces[:length]).strip() for length in range(1, min(len(pieces), 8) + 1)]
            count += int(np.flatnonzero(known.find(joined) >= 0).max(initial=0))
        if count == 1 and pieces[0].strip().startswith("{"):
            count = next((place + 1 for place, piece in enumerate(pieces) if piece.strip().endswith("}")), 1)
        text, pieces = mark.join(pieces[:count]).strip(), pieces[count:]
        if text.startswith("{") and text.endswith("}"):
            names = text[1:-1].split(mark if mark in text else ",")
        else:
            names = re.split(r"(?<=.)[=~]", text) if mark == ">" and not (known and known.share([text])) else [text]
        if tier := list(filter(None, map(str.strip, names))):
            tiers.append(tier)
    return tiers


def read(sheet: Sheet, hints: Hints, columns: list[int]) -> Rankings:
    rows, mark = agent_rows(sheet, hints, columns), _separator(sheet.samples[columns[0]], hints)
    cells = rows.body.text(rows.body.cells[:, columns[0]])
    marked_names = hints.items and any(mark in name or "=" in name for name in hints.items.names)
    parsed = {cell: _tiers(cell, mark, hints.items if marked_names else None) for cell in set(cells)}
    lengths, item, items = numbered_cells([name for tier in parsed[cell] for name in tier] for cell in cells)
    rank = indices([place for cell in cells for place, tier in enumerate(parsed[cell]) for _ in tier])
    return rows.listing(
        "a ranking in one cell", items[1:], Lists.ranked(lengths, item - 1, rank), lambda *_: columns[0]
    )
