"""For layouts with a row for each agent: which columns name the agents, and which holds the time."""

from dataclasses import replace

import numpy as np

from kstable.formats.cells.spelling import folded
from kstable.formats.cells.values import is_time
from kstable.formats.detect import headings
from kstable.formats.detect.clues import Clues, Guess, Option, flat
from kstable.formats.detect.questions import doubt
from kstable.formats.detect.survey import distinct_rows
from kstable.formats.layouts.reading import Columns, Reading
from kstable.formats.layouts.rows import Clash, both_rows, latest_rows, shared_names
from kstable.market.errors import counted

_MANY_REPLACED = 0.2  # Of the rows. Fewer people answer a form twice.
_FEWEST_REPLACED = 3
_MOST_COMPARED = 500  # Names with several rows.


def with_names(clues: Clues, reading: Reading) -> Guess:
    used = set(flat(reading.columns))
    others = [column for column in clues.free if column not in used and clues.samples[column]]
    stamps = [c for c in range(clues.body.width) if c not in used and clues.samples[c] and _holds_stamps(clues, c)]
    time = max(stamps, key=lambda column: _stamp_merit(clues, column), default=None)
    options = [column for column in others if _could_name(clues, column)]
    names = _likeliest(clues, options, others) if clues.id is None else clues.id
    reading = replace(reading, id=names, time=None if time in names else time)
    if not names:
        return Guess(reading)
    if clues.id is not None and all(clues.mostly(column, is_time) for column in names) and not clues.context.market:
        return Guess(
            reading, (f"{clues.name}: {clues.sheet.title(*names)} holds times. They name the agents, as you stated.",)
        )
    return Guess(reading, _doubt_shared_names(clues, reading, options))


def _holds_stamps(clues: Clues, column: int) -> bool:
    """A date alone, under a heading that we do not know, may be a date of birth."""
    has_clock = clues.mostly(column, is_time) and any(":" in word or " " in word for word in clues.samples[column][:5])
    return headings.is_time(clues.heading[column]) or has_clock or (column == 0 and clues.holds_times(column))


def _stamp_merit(clues: Clues, column: int) -> tuple[bool, bool, int]:
    heading = clues.heading[column]
    return headings.is_time(heading), "start" not in heading.casefold(), -column


def _could_name(clues: Clues, column: int) -> bool:
    owners = clues.context.owners
    if owners and clues.context.market and owners.share(clues.samples[column]) > 0.5:
        return True
    if clues.heading[column : column + 2] == ["agent", "choice 1"]:  # As `write` saves a market, with any names.
        return True
    return not (clues.holds_times(column) or headings.is_remark(clues.heading[column]))


def _likeliest(clues: Clues, options: list[int], others: list[int]) -> Columns:
    heading, owners = clues.heading, clues.context.owners
    if len(options) == 1 and (headings.names_agents(heading[options[0]]) or options[0] == others[0]):
        return (options[0],)
    most = max((len(clues.samples[column]) for column in options), default=0)
    is_form = sum(map(clues.holds_times, others)) > 1 or len(clues.frame.header) > 1

    def merit(column: int) -> tuple[int, bool, int, bool]:
        title, sample = heading[column], clues.samples[column]
        named = int(np.count_nonzero(owners.find(list(set(sample))) >= 0)) if owners else 0
        tests = (headings.is_key, headings.is_person, headings.is_email, headings.is_part_of_name)
        weight = next((len(tests) - place for place, test in enumerate(tests) if test(title)), 0)
        if is_form and _numbers_responses(clues, column):
            weight = -1
        is_varied = 2 * len(set(sample)) > most and not headings.is_detail(title) and not clues.holds_remarks(column)
        return named, is_varied, weight, len(sample) == most

    best = max(options, key=merit, default=None)
    if best is None:
        return ()
    named, is_varied, weight, _ = merit(best)
    for pair in _pairs(clues, options) if owners else ():
        body, (column,) = clues.rows.joined([pair])
        if owners and np.count_nonzero(owners.find(body.distinct(body.cells[:, column])[0]) >= 0) > named:
            return pair
    halves = tuple(column for column in options if headings.is_part_of_name(heading[column]))
    if best in halves and len(halves) == 2 and not clues.is_unique(best):
        return halves
    if not (named or is_varied or weight) and all(
        headings.is_detail(heading[c]) or clues.holds_remarks(c) for c in options
    ):
        return ()
    return (best,)


def _numbers_responses(clues: Clues, column: int) -> bool:
    heading = clues.heading[column]
    is_plain = heading.casefold() == "id" or not headings.is_key(heading)
    is_microsoft_form = heading.casefold() == "id" and "completion time" in map(headings.plain, clues.heading)
    return is_microsoft_form or headings.is_response_key(heading) or (is_plain and clues.counts_rows(column))


def _pairs(clues: Clues, options: list[int]) -> list[Columns]:
    """Two columns that could be the halves of a name, either way round."""
    worded = [column for column in options if not clues.numeric[column] and not clues.holds_addresses(column)][:6]
    return [(one, other) for one in worded for other in worded if one != other]


def _doubt_shared_names(clues: Clues, reading: Reading, options: list[int]) -> tuple[str, ...]:
    body, (*used, name) = clues.body.joined([*reading.columns, reading.id])
    codes, title = body.cells[:, name], clues.sheet.title(*reading.id)
    named = int(np.count_nonzero(codes))
    replaced = named - (clues.distinct(name) if name < clues.body.width else len(np.unique(codes[codes > 0])))
    nameless = np.flatnonzero(codes == 0) if named < body.height else np.arange(0)
    is_stated, rows, is_clash = clues.id is not None, None, False
    text = None
    if not is_stated and 2 * np.count_nonzero(body.cells[nameless][:, used].any(axis=1)) > body.height:
        text, is_clash = f"{clues.name}: most rows have no name in {title}.", True
    elif replaced:
        groups = shared_names(body, name)[:_MOST_COMPARED]
        latest = latest_rows(body, name, used, reading.time)
        is_clash, differing = (
            isinstance(latest, Clash),
            [g for g in groups if len(np.unique(body.cells[g][:, used], axis=0)) > 1],
        )
        found = None if is_stated else _namesakes(clues, reading, options, groups)
        if found is not None:
            rows, column = found
            fact = clues.sheet.title(column)
            text = f"{both_rows(body, name, rows)}, but they differ in {fact}, so they may be two people."
        elif isinstance(latest, Clash):
            rows, text = list(latest.rows), None if is_stated else latest.text
        elif differing and replaced >= _FEWEST_REPLACED and replaced > _MANY_REPLACED * named:
            rows, text = (
                differing[0],
                f"{clues.name}: {counted(replaced, 'row')} of {named:,} would replace another with the same {title}.",
            )
    if text is None:
        return ()
    answers = _other_names(clues, reading, options)
    if not is_clash:
        answers.append(("they are one person, and the later row counts", {"id": clues.references.names(reading.id)}))
    if (
        len(used) < 3
        and clues.stated.layout is None
        and not headings.is_choice_label(clues.heading[reading.columns[-1][0]])
    ):
        answers.insert(0, ("each row holds one choice", {"layout": "long"}))
    shown = sorted({*reading.id, *options[:4], *flat(reading.columns)[:3]})
    return doubt(clues.question(text, answers, shown, rows), is_stated)


def _namesakes(
    clues: Clues, reading: Reading, options: list[int], groups: list[list[int]]
) -> tuple[list[int], int] | None:
    """Rows with one name, and a column of facts about people in which they differ."""
    first = reading.id[0]
    if headings.is_key(clues.heading[first]) or headings.is_email(clues.heading[first]) or clues.holds_addresses(first):
        return None
    for column in options:
        is_fact = len(clues.samples[column]) > 0.9 * clues.rows.height and not clues.holds_remarks(column)
        if (
            column in reading.id
            or _numbers_responses(clues, column)
            or not (is_fact or headings.names_agents(clues.heading[column]))
        ):
            continue
        for rows in groups:
            if len(set(folded(clues.body.text(clues.body.cells[rows, column]))) - {""}) > 1:
                return rows, column
    return None


def _other_names(clues: Clues, reading: Reading, options: list[int]) -> list[Option]:
    """The ways to name the rows that tell more of them apart, and last by their numbers."""
    cells = clues.body.cells
    others = [column for column in options if column not in reading.id and not clues.holds_remarks(column)][:8]
    ways = [(column,) for column in others] + [tuple(sorted((*reading.id, column))) for column in others]
    ways += [pair for pair in _pairs(clues, others) if pair[0] + 1 == pair[1]]
    count = {
        way: distinct_rows(*cells[:, list(way)].T)
        for way in (reading.id, *ways)
        if cells[:, list(way)].any(axis=1).all() or way == reading.id
    }
    better = sorted(
        (way for way in count if count[way] > max(count[reading.id], (1 - _MANY_REPLACED) * len(cells))),
        key=count.__getitem__,
        reverse=True,
    )
    answers: list[Option] = [
        (f"{clues.sheet.title(*way)} names them", {"id": clues.references.names(way)}) for way in better[:6]
    ]
    return [*answers, ("each row is an agent, numbered from 1", {"id": ["none"]})]
