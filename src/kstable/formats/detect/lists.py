"""The contest for a table of lists, in rounds from its frame to its names."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from kstable.formats.cells.table import Table
from kstable.formats.detect import cell, choices, grids, long_rows
from kstable.formats.detect.clues import Clues, Context, flat
from kstable.formats.detect.compounds import decide_compounds
from kstable.formats.detect.contest import Decision, Entry, Option, Topic, different, question
from kstable.formats.detect.frames import framed_entries
from kstable.formats.detect.markets import market_signs
from kstable.formats.detect.names import decide_names
from kstable.formats.detect.refusals import decide_refusals
from kstable.formats.detect.roles import layout_flag, stated_roles
from kstable.formats.detect.several_lists import decide_several_lists
from kstable.formats.detect.signs import Sign
from kstable.formats.detect.statement import LIST_LAYOUTS, Statement
from kstable.formats.detect.unused import finished, may_be_avoided
from kstable.formats.layouts.reading import Reading
from kstable.market.errors import InputError
from kstable.market.questions import Question
from kstable.market.settings import one_of


def detect_lists(table: Table, stated: Statement, context: Context) -> Decision:
    flag = stated.layout and one_of(stated.layout, LIST_LAYOUTS, "layout")
    if flag in ("choices", "cell") and (stated.scale or stated.object or stated.value is not None):
        raise InputError(f"{table.name}: --scale, --object and --value do not apply to {_flag(context)} {flag}.")
    if stated.numbers and flag not in (None, "choices", "cell"):
        raise InputError(f"{table.name}: 'numbers' is for names with numbers, not for {_flag(context)} {flag}.")
    verdict = Decision()
    entries = framed_entries(table, stated, context, _entries, verdict)
    leaders = {_roles(entry.reading): entry for entry in reversed(entries)}
    best = verdict.decide(reversed(leaders.values()), _COLUMNS)
    verdict.waits |= (
        bool(verdict.questions) and len({entry.reading.layout for entry in different(leaders.values())}) > 1
    )
    best = verdict.decide([entry for entry in entries if _roles(entry.reading) == _roles(best.reading)], _MEANING)
    verdict.heed_alarms(best, _MEANING, is_stated=flag is not None)
    verdict.score, verdict.fits_names = best.score, best.has(Sign.OBJECTS_KNOWN)
    verdict.second_thoughts = partial(_second_thoughts, best, entries)
    reading = replace(
        decide_refusals(best, verdict), assigned=best.clues.assigned, avoid=best.clues.avoid, keep=stated.keep
    )
    reading = decide_compounds(best.clues, reading, verdict)
    if reading.layout == "long":
        reading = decide_several_lists(best, reading, verdict)
    elif reading.keep == "all":
        raise InputError(f"{table.name}: --keep all is for long rows. Here --id none makes each row an agent.")
    else:
        _doubt_avoided(best.clues, reading, verdict)
        reading = decide_names(best.clues, reading, verdict)
    return finished(best.clues, reading, verdict)


def _doubt_avoided(clues: Clues, reading: Reading, verdict: Decision) -> None:
    """A column of refusals binds only when it is named. That is an assumption if someone lists what it refuses."""
    left = [column for column in clues.free if column.index not in reading.used and not reading.avoid]
    for column in (c for c in left if clues.context.file == "preferences" and may_be_avoided(clues, reading, c)):
        name, title = clues.references.name(column.index), clues.sheet.title(column.index)
        ways = [
            Entry(clues, reading, [(Sign.USUAL, 1)], option=("it is not used", {"ignore": [name]})),
            Entry(clues, replace(reading, avoid=(column.index,)), option=("it is struck out", {"avoid": [name]})),
        ]
        verdict.decide(ways, Topic(partial(_avoided_text, title)))


def _avoided_text(title: str, best: Entry, rival: Entry) -> str:
    return f"{best.clues.name}: {title} may name what is not wanted, and some list it all the same."


def _flag(context: Context) -> str:
    return "--other-layout" if context.file == "other_side" else "--layout"


def _entries(clues: Clues) -> list[Entry]:
    stated = clues.stated
    entries = [] if stated.numbers else long_rows.proposals(clues)
    is_long = stated.layout == "long" or stated.object or stated.value is not None
    if not is_long:
        entries += [
            *(() if stated.scale else (*choices.proposals(clues), *cell.proposals(clues))),
            *(() if stated.numbers else grids.proposals(clues)),
        ]
    if entries:
        return [entry.weigh(market_signs(entry)) for entry in entries]
    if is_long:
        raise InputError(
            f"{clues.name}: long rows need a column each for the agent and the object. Set --id and --object."
        )
    wanted = "hold words of the scale" if stated.scale else "hold choices, ranks or scores"
    wanted = f"fit {_flag(clues.context)} {stated.layout}" if stated.layout else wanted
    tip = " It has only one column: are its cells parted by commas, semicolons or tabs?" * (clues.body.width == 1)
    raise InputError(f"{clues.name}: no columns {wanted}.{tip}")


def _roles(reading: Reading) -> Hashable:
    if reading.layout == "long":
        return reading.id, reading.object, reading.value
    return frozenset(reading.columns)


def _column_options(entries: Sequence[Entry]) -> Iterator[Option]:
    every = {column for entry in entries for column in entry.reading.preference_columns}
    for entry in entries:
        reading, clues, title = entry.reading, entry.clues, entry.clues.sheet.title
        if reading.layout == "long":
            by = "in the order of the rows" if reading.value is None else f"by {title(reading.value)}"
            meaning = f"{title(*reading.id)} ranks {title(*reading.object)} {by}"
        elif len(flat(reading.columns)) > len(reading.columns):
            meaning = f"one choice is {title(*reading.columns[0])}"
        else:
            meaning = f"the preferences are in {clues.span(flat(reading.columns))}"
        lost = sorted(every.difference(reading.used))
        yield meaning + (f", which leaves out {clues.span(lost)}" if lost else ""), stated_roles(entry)


def _column_text(best: Entry, rival: Entry) -> str:
    clues, one, other = best.clues, best.reading.preference_columns, rival.reading.preference_columns
    if best.reading.layout == rival.reading.layout == "long":
        return (
            f"{clues.name}: in these long rows, it is unclear which columns hold the agent, the object and the value."
        )
    if "long" in (best.reading.layout, rival.reading.layout):
        return f"{clues.name}: each row could be one agent, or one choice of an agent."
    if (set(one) < set(other) or set(other) < set(one)) and (differing := sorted(set(one) ^ set(other))):
        return f"{clues.name}: {clues.span(differing)} may or may not be a part of the preferences."
    return f"{clues.name}: the preferences could be in {clues.span(one)}, or in {clues.span(other)}."


def _meaning_options(entries: Sequence[Entry]) -> Iterator[Option]:
    meanings = {
        "choices": "each cell names an object, best first",
        "cell": "each cell is a ranking",
        "long": "the rows' order is the ranking",
        "ticks": "all that one agent names is equally good",
        "ranks": "less is better, so 1 is best",
        "scores": "higher is better",
    }
    for entry in entries:
        reading, flag = entry.reading, layout_flag(entry.reading)
        meaning = "the words rate the object above them" if reading.order == "scale" else meanings[flag]
        states: dict[str, Any] = {"layout": flag}
        if reading.layout == "long":
            states |= stated_roles(entry) if entry.clues.stated.layout == "long" or reading.value is None else {}
        if reading.layout == "cell" and len({other.reading.separator for other in entries} - {None}) > 1:
            meaning, states["separator"] = f"{meaning}, parted by {reading.separator!r}", reading.separator
        if len({other.reading.rankers_in_columns for other in entries}) > 1:
            states["rankers"] = "columns" if reading.rankers_in_columns else "rows"
            meaning += f"; each {states['rankers'][:-1]} is one list"
        yield meaning, states


def _meaning_text(best: Entry, rival: Entry) -> str:
    one, other, clues = best.reading, rival.reading, best.clues
    span = clues.span(one.preference_columns[-1:] if one.layout == "long" else one.preference_columns)
    if one.rankers_in_columns != other.rankers_in_columns:
        return f"{clues.name}: each row, or each column, could be one ranker's list."
    if one.tied != other.tied:
        return f"{clues.name}: the names in {span} could be in order, or be ticks that are equally good."
    if one.order and other.order:
        return f"{clues.name}: the numbers in {span} could be ranks or distances, where less is better, or scores."
    if "scale" in (one.order, other.order):
        return f"{clues.name}: the words in {span} could name objects, or rate them."
    if one.order or other.order:
        return f"{clues.name}: the numbers in {span} could be objects' ids, ranks or scores."
    return f"{clues.name}: a cell in {span} could be one name or a ranking."


_COLUMNS = Topic(_column_text, _column_options)
_MEANING = Topic(_meaning_text, _meaning_options)


def _second_thoughts(best: Entry, entries: list[Entry]) -> Question:
    """Numbers may name objects or rate them, and long rows may have two columns of objects."""
    one = best.reading

    def is_other(other: Reading) -> bool:
        if one.layout == "long":
            return (
                other.layout == "long" and (other.id, other.value) == (one.id, one.value) and other.object != one.object
            )
        are_numbers = all(column.numeric or not column.cells for column in best.clues.at(one.preference_columns))
        return are_numbers and _roles(other) == _roles(one) and not other.tied and bool(other.order) != bool(one.order)

    def options(offered: Sequence[Entry]) -> Iterator[Option]:
        for entry, (meaning, states) in zip(
            offered, (_COLUMNS if one.layout == "long" else _MEANING).options(offered), strict=True
        ):
            yield meaning, {**stated_roles(entry), "layout": layout_flag(entry.reading), **states}

    return question(
        "", different([best, *(entry for entry in entries if is_other(entry.reading))]), Topic(_meaning_text, options)
    )
