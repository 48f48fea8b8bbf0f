"""Which column holds a whole ranking in each cell, and what parts the names."""

from kstable.formats.cells.spelling import Known
from kstable.formats.cells.values import is_value
from kstable.formats.detect import headings
from kstable.formats.detect.clues import Clues, Guess, singly
from kstable.formats.detect.series import numbered_series
from kstable.formats.layouts.cell import names_in
from kstable.formats.layouts.reading import Reading
from kstable.market.errors import quoted

_SEPARATORS = (";", ">", "|", "\n", "、", ",")
_SAMPLED = 200


def find(clues: Clues) -> Guess | None:
    is_stated, items = clues.stated.layout is not None, clues.context.items
    if not is_stated and (clues.body.spaced or any(len(series) > 1 for series in numbered_series(clues))):
        return None
    columns = clues.list_columns if is_stated and clues.columns else _columns(clues)
    if not columns:
        return None
    mark = clues.stated.separator or separator([cell for column in columns for cell in clues.samples[column]], items)
    unacceptable = clues.stated.unacceptable or ()
    return Guess(
        Reading(
            "cell", columns=singly(columns), separator=mark, whole_names=holding(mark, items), unacceptable=unacceptable
        )
    )


def holding(mark: str, known: Known | None) -> tuple[str, ...]:
    """The known names that must not be cut at this mark."""
    return tuple(name for name in known.names if mark in name or "=" in name or "~" in name) if known else ()


def _columns(clues: Clues) -> list[int]:
    items, is_stated = clues.context.items, clues.stated.layout is not None
    columns = [c for c in clues.list_columns if clues.samples[c] and not headings.is_remark(clues.heading[c])]
    alone = len(columns) == 1
    options = [
        c
        for c in columns
        if (alone or not clues.numeric[c] or ranks_numbers(clues, c)) and _holds_lists(clues, c, alone)
    ]
    if not options and is_stated:
        options = columns
    if len(options) > 1 and items:
        samples = {column: clues.samples[column][:_SAMPLED] for column in options}
        options = [
            c for c, cells in samples.items() if items.share(names_in(cells, separator(cells, items), items)) > 0.5
        ]
    if len(options) > 1 and clues.fill_apart(singly(options)):
        return options
    if len(options) > 1:
        options = [column for column in options if headings.says_choice(clues.heading[column])] or options
    if len(options) > 1 and (is_stated or any(clues.heading)):
        answers = [(f"it is {clues.sheet.title(c)}", {"layout": "cell", **clues.just([c])}) for c in options]
        answers += [] if is_stated else [("each cell is one choice", {"layout": "choices"})]
        raise clues.ask(f"{clues.name}: {clues.span(options)} could each hold the ranking.", answers, options)
    return options if len(options) == 1 else []


def ranks_numbers(clues: Clues, column: int) -> bool:
    """Where objects are numbered and many list only one, a column of rankings is mostly numbers too."""
    sample = clues.samples[column][:_SAMPLED]
    if not clues.numeric[column] or (mark := separator(sample, None)) == " ":
        return False
    parted = [names_in([cell], mark, None) for cell in sample if mark in cell and not is_value(cell)]
    return sum(len(names) > 1 and all(map(is_value, names)) for names in parted) > 1 and not clues.shares(column)


def _holds_lists(clues: Clues, column: int, alone: bool) -> bool:
    sample, heading, items = clues.samples[column][:_SAMPLED], clues.heading[column], clues.context.items
    mark = separator(sample, items)
    if not any(mark in cell for cell in sample) or (items and items.share(sample) == 1):
        return False
    parts = names_in(sample, mark, items)
    if items and items.share(parts) > 0.5:
        return True
    ends_each = mark == ";" and all(cell.endswith(";") for cell in sample)
    marked = [cell for cell in sample if mark in cell]
    stand_alone = set(parts) & set(sample)  # Someone's whole list is a part of someone else's.
    recur = mark != " " and (
        (2 * len(marked) >= len(sample) and 3 * len(set(parts)) <= len(parts))
        or not stand_alone.isdisjoint(names_in(marked, mark, items))
    )
    if not (alone or headings.says_choice(heading) or ends_each or (recur and not clues.shares(column))):
        return False
    if mark not in ", " or clues.stated.layout is not None:
        return True
    # Commas and spaces also stand inside names. In rankings, the same part turns up at different places.
    placed = {(part, place) for cell in sample for place, part in enumerate(names_in([cell], mark, None))}
    if mark == "," and len(placed) > len(set(parts)):
        return True
    is_likely = (alone and len(placed) > len(set(parts))) or (recur and stand_alone)
    if headings.says_list(heading) or (is_likely and not headings.is_choice_label(heading)):
        options = [("it is one name", {"layout": "choices"}), ("it is a ranking", {"layout": "cell"})]
        raise clues.ask(
            f"{clues.name}: {quoted(max(sample, key=len))} could be one name or a ranking.", options, [column]
        )
    return False


def separator(cells: list[str], items: Known | None) -> str:
    if items:
        cells = [cell for cell, found in zip(cells, items.find(cells), strict=True) if found < 0]
    counts = {mark: sum(mark in cell for cell in cells) for mark in _SEPARATORS}
    return next(
        (mark for mark in _SEPARATORS if counts[mark] and (mark == "," or 4 * counts[mark] >= max(counts.values()))),
        " " if cells else ";",
    )
