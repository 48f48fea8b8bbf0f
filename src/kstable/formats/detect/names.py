"""For layouts with a row for each agent: the round that settles which columns name the agents, and which rows count."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations

import numpy as np

from kstable.formats.detect import hints
from kstable.formats.detect.clues import Clues, flat
from kstable.formats.detect.contest import Decision, Entry, Option, Topic, same_market
from kstable.formats.detect.hints import Hint
from kstable.formats.detect.namesakes import Naming
from kstable.formats.detect.profile import Column, Kind
from kstable.formats.detect.signs import CLEAR, PLAUSIBLE, Sign, Signs, points
from kstable.formats.layouts.reading import Columns, Reading
from kstable.market.errors import counted

_MOST_HALVES = 6
_SHOWN_ROWS = 5
_NEARLY_ALL = 0.9


def decide_names(clues: Clues, reading: Reading, verdict: Decision) -> Reading:
    used = {*flat(reading.columns), *reading.avoid}
    reading = replace(reading, id=(), time=_time(clues, used), keep=clues.stated.keep)
    # A column that a rule names still tells people apart.
    unused = clues.at(sorted({*(column.index for column in clues.free), *clues.facts} - used))
    others = [column for column in unused if _could_name(clues, column)]
    facts = [column for column in others if _is_fact(clues, column)]
    if clues.id and all(column.kind is Kind.TIME for column in clues.at(clues.id)) and not clues.context.market:
        title = clues.sheet.title(*clues.id)
        verdict.notes.append(f"{clues.name}: {title} holds times. They name the agents, as you stated.")
    ways = {clues.id: []} if clues.id is not None else {names: list(signs) for names, signs in _ways(clues, others)}
    namings, clean = dict[Columns, Naming](), -np.inf
    # The whole table is looked at only while a way could still come close to one that leaves no doubt.
    for names in sorted(filter(None, ways), key=lambda names: -points(ways[names])):
        is_said = hints.names_people(clues.heading[names[0]])
        if points(ways[names]) > clean - PLAUSIBLE and (is_said or clean == -np.inf):
            namings[names] = naming = Naming(clues, replace(reading, id=names), facts)
            clean = clean if naming.replaced or naming.nameless else max(clean, points(ways[names]))
    telling = flat([*flat(one.groups[:_SHOWN_ROWS]), *one.nameless[:1]] for one in namings.values())
    rows = clues.body.rows(sorted(set(telling)) or slice(_SHOWN_ROWS))
    entries = [
        Entry(clues, way, [*ways[names], *signs], rows, _option(clues, way, naming))
        for names, naming in namings.items()
        for way, signs in naming.ways()
    ]
    if entries and 0 < len(nameless := namings[entries[0].reading.id].nameless) <= _SHOWN_ROWS:
        skip = ",".join(map(str, clues.body.row_numbers[nameless].tolist()))
        named = clues.rows.rows(clues.rows.cells[:, list(entries[0].reading.id)].any(axis=1))
        option = f"leave out {counted(len(nameless), 'row')} with no name", {"skip": skip}
        entries.append(Entry(clues, entries[0].reading, rows=named, option=option, score=-PLAUSIBLE))
    if () in ways:
        option = "each row is an agent, numbered from 1", {"id": "none"}
        entries.append(Entry(clues, reading, rows=rows, option=option, score=_numbering_score(entries)))

    def text(best: Entry, rival: Entry) -> str:
        doubts = (namings[entry.reading.id].doubt() for entry in (best, rival) if entry.reading.id)
        title = clues.sheet.title(*(best.reading.id or rival.reading.id))
        return next(filter(None, doubts), f"{clues.name}: {title} may name the agents, or be only a fact about them.")

    winner = verdict.decide(entries, Topic(text, same=_same_people, reach=np.inf))
    # Rows without a name are the user's to leave out, so until then they are numbered.
    return reading if "skip" in winner.option[1] else winner.reading


def _numbering_score(entries: list[Entry]) -> float:
    """Where the best names would merge rows that may be different people's, numbering them is a close rival."""
    best = max(entries, key=lambda entry: entry.score, default=None)
    if best is None or not (best.has(Sign.NAMESAKES) or best.has(Sign.REPLACES_MANY)):
        return 0
    return max(best.score - (CLEAR - 1 if best.has(Sign.NAMESAKES) else PLAUSIBLE / 2), 0)


def _same_people(better: Entry, other: Entry) -> bool:
    """Names and e-mails serve alike. A column that may be no name at all does not."""
    return same_market(better, other) and not (better.has(Sign.UNVOUCHED) or better.has(Sign.FACT_AS_NAME))


def _option(clues: Clues, reading: Reading, naming: Naming) -> Option:
    meaning, states = f"{clues.sheet.title(*reading.id)} names them", dict[str, object]()
    if clues.id is None:
        states["id"] = clues.references.names(reading.id)
    if naming.replaced:
        meaning += f"; the {reading.keep or 'later'} row of each counts, which drops {counted(naming.replaced, 'row')}"
        states |= {"keep": reading.keep} if reading.keep != clues.stated.keep else {}
    return meaning, states


def _time(clues: Clues, used: set[int]) -> int | None:
    """A date alone, under a heading that we do not know, may be a date of birth."""

    def holds_stamps(column: Column) -> bool:
        has_clock = column.index == 0 or any(":" in cell or " " in cell for cell in column.cells[:_SHOWN_ROWS])
        return bool(column.cells) and (hints.is_time(column.heading) or (column.kind is Kind.TIME and has_clock))

    stamps = [c for c in clues.columns if c.index not in (*used, *(clues.id or ())) and holds_stamps(c)]
    # Microsoft Forms begins with a number, the start and the end, in whatever language.
    is_form = [column.index for column in stamps[:2]] == [1, 2] and clues.columns[0].counts_rows
    stamps = stamps[1:] if is_form and not hints.is_time(stamps[0].heading) else stamps
    stamps.sort(key=lambda column: (not hints.is_time(column.heading), "start" in column.heading.casefold()))
    return stamps[0].index if stamps else None


def _could_name(clues: Clues, column: Column) -> bool:
    is_known = clues.context.market is not None and clues.context.owners.share(column.cells) > 0.5
    is_other = column.holds_times or hints.says(column.heading, Hint.REMARK)
    return bool(column.cells) and (clues.is_own_file or is_known or not is_other)


def _is_fact(clues: Clues, column: Column) -> bool:
    is_full = len(column.cells) > _NEARLY_ALL * len(column.codes) and not column.holds_remarks
    is_of_response = _numbers_responses(clues, column) or hints.says(column.heading, Hint.SURVEY)
    return (is_full or hints.names_people(column.heading)) and not is_of_response


def _numbers_responses(clues: Clues, column: Column) -> bool:
    is_id = column.heading.casefold() == "id"
    is_microsoft_form = is_id and "completion time" in map(str.casefold, clues.heading)
    is_said = hints.is_just(column.heading, Hint.RESPONSE, Hint.KEY) and hints.is_key(column.heading)
    return is_microsoft_form or is_said or ((is_id or not hints.is_key(column.heading)) and column.counts_rows)


def _ways(clues: Clues, others: list[Column]) -> Iterator[tuple[Columns, Signs]]:
    yield (), ()
    single = {column: list(_signs(clues, column, others)) for column in others}
    yield from (((column.index,), signs) for column, signs in single.items())
    owners = clues.context.owners
    if owners and not any(owners.share(column.cells) > _NEARLY_ALL for column in others):
        for pair in permutations([c.index for c in others if c.kind is Kind.WORD][:_MOST_HALVES], 2):
            if known := owners.share(clues.joined_cells(pair)):
                yield pair, [(Sign.NAMES_KNOWN, known), (Sign.VARIED, 1), (Sign.NAME_HEADING, 1)]
    best = max(single, key=lambda column: points(single[column]), default=None)
    if best is not None and best.uniqueness < 1 and not owners.share(best.cells):
        signs = [(sign, strength) for sign, strength in single[best] if sign is not Sign.VARIED]
        yield from _with_second_column(clues, best, signs, others)


def _with_second_column(
    clues: Clues, first: Column, signs: Signs, others: list[Column]
) -> Iterator[tuple[Columns, Signs]]:
    """Two people with one name differ in a surname or a class. Two rows with one id are more likely one person's."""

    def is_half(column: Column) -> bool:
        is_pair = {first.heading.casefold(), column.heading.casefold()} == {"first", "last"}
        return is_pair or hints.says(column.heading, Hint.HALF_NAME, Hint.FOREIGN_HALF_NAME)

    is_own = hints.is_key(first.heading) or first.kind is Kind.ADDRESS
    seconds = [c for c in others if c is not first and (is_half(c) or (_is_fact(clues, c) and c.uniqueness < 1))]
    halves = [second.index for second in seconds if is_half(second) and not is_own][:1]
    for second in seconds[:_MOST_HALVES]:
        names = tuple(sorted({first.index, *halves, second.index}))
        distinct = len(set(clues.joined_cells(names)))
        if distinct > len(set(first.cells)) or clues.rows.height < clues.body.height:
            how = [
                (Sign.EVIDENT, bool(halves)),
                (Sign.TWO_PART_NAME, second.index not in halves),
                (Sign.MORE_THAN_ID, is_own),
            ]
            yield names, [*signs, (Sign.VARIED, 2 * distinct > len(first.cells)), *how]


def _signs(clues: Clues, column: Column, others: list[Column]) -> Signs:
    heading, most, distinct = column.heading, max(len(other.cells) for other in others), list(set(column.cells))
    known = clues.context.owners.share(distinct) * len(distinct) / most
    is_said, is_first = hints.names_people(heading), all(c.holds_times or c.index >= column.index for c in clues.free)
    is_only = len(others) == 1 and (is_first or is_said)
    yield Sign.NAMES_KNOWN, known
    yield Sign.VARIED, 2 * len(distinct) > most or is_only or (is_said and len(distinct) > _SHOWN_ROWS)
    yield Sign.FULL, len(column.cells) == most
    yield Sign.EARLIER, -column.index / clues.body.width / 2
    is_fact = hints.is_detail(heading) or column.holds_remarks
    yield Sign.FACT_AS_NAME, is_fact and not known and not (is_only and column.uniqueness == 1)
    is_form = sum(other.holds_times for other in clues.free) > 1 or len(clues.frame.header) > 1
    headed = {
        Sign.RESPONSE_NUMBERS: is_form and _numbers_responses(clues, column),
        Sign.KEY_HEADING: hints.is_key(heading),
        Sign.NAME_HEADING: hints.is_just(heading, Hint.PERSON),
        Sign.EMAIL_HEADING: hints.says(heading, Hint.EMAIL),
        Sign.HALF_NAME_HEADING: hints.is_just(heading, Hint.HALF_NAME, Hint.PERSON),
    }
    yield from [(sign, 1) for sign, holds in headed.items() if holds][:1]
    has_empty_names = any(not c.cells and (hints.names_people(c.heading) or c.index < column.index) for c in clues.free)
    is_like_names = column.kind is Kind.WORD and column.variety > _NEARLY_ALL and not has_empty_names
    is_vouched = known or is_said or is_first or is_like_names or column.kind is Kind.ADDRESS or column.counts_rows
    yield Sign.UNVOUCHED, not is_vouched
