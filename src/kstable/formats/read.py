"""`read`, `inspect` and `read_matching`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from inspect import signature
from typing import Any, TypedDict, Unpack

from kstable.formats.containers.frames import are_numbers_in
from kstable.formats.description.answers import OWN_FLAGS
from kstable.formats.description.options import flags_of
from kstable.formats.description.questions import Unclear
from kstable.formats.description.reading import FILES, LIST_LAYOUTS
from kstable.formats.description.terms import Terms, is_count
from kstable.formats.documents.loading import open_files
from kstable.formats.documents.readings import instructions_of, read_instructions, stands_for_file
from kstable.formats.join.details import names_in
from kstable.formats.join.files import Files
from kstable.formats.join.inspection import Inspection, inspection_of
from kstable.formats.join.matchings import matching_of
from kstable.formats.join.request import Request
from kstable.formats.join.run import run
from kstable.market.arguments import ByName, Column, Document, Readable, shows_keywords
from kstable.market.errors import InputError, quoted
from kstable.market.market import Market, require_market
from kstable.market.matching import Matching
from kstable.market.settings import one_of


class ReadKeywords(TypedDict, total=False):
    model: str | None
    other_side: Readable | None
    capacities: Readable | int | None
    groups: Readable | None
    layout: str | None
    transpose: bool
    unacceptable: str | float | Iterable[str | float] | None
    id: Column | Iterable[Column] | None
    name: Column | Iterable[Column] | None
    assigned: Column | None
    sheet: str | int | None
    header: int | str | None
    ignore: Column | Iterable[Column]
    other_layout: str | None
    ranked_by: str | None
    unranked: str | None
    encoding: str | None
    delimiter: str | None
    reading: Document | Sequence[Document] | None
    columns: str | Iterable[Column | Iterable[Column]] | None
    scale: str | Iterable[object] | None
    object: Column | Iterable[Column] | None
    value: Column | None
    roster: Readable | None
    rules: Readable | None
    minimum: Column | None
    minimums: ByName[int] | None
    avoid: str | Iterable[Column] | None
    keep: str | None
    skip: str | int | Iterable[str | int] | None
    leave_out: str | Iterable[str] | None
    assume: bool
    no_assume: bool
    outdated: bool
    places: Column | None
    times: Column | Sequence[Column] | None
    quota: str | Iterable[str]
    balance: str | Iterable[str]
    eligible: str | Iterable[str]
    requires: str | Iterable[str]
    priority: Column | None
    friends: Column | Iterable[Column]
    group_minimum: Column | None


@shows_keywords(ReadKeywords, **dict.fromkeys(("ignore", "quota", "balance", "eligible", "requires", "friends"), ()))
def read(source: Readable, *, matching: Readable | None = None, **keywords: Unpack[ReadKeywords]) -> Market:
    """Read a market.

    A table is read at once if it says what it means, and `market.notes` says how. Whatever it leaves open must be
    stated. A column is named by its heading, letter or number.

    Args:
        source: The preferences: a path, "-", an open file, a data frame, an array, rows or a dictionary. Every other
            file may take these forms too.
        matching: A matching, which becomes `market.assigned`.
        model: "house", "admissions", "marriage" or "roommates". By default, what the files imply.
        other_side: The lists of the institutions, or of the second side.
        capacities: A sheet of seats; one number for all; "unlimited"; or "assigned", for as many as the matching fills.
        groups: A sheet of the groups' limits.
        layout: "choices", "ranks", "scores", "long", "cell" or "ticks"; or "none", if the sheet holds only people.
        transpose: The rankers stand in columns.
        unacceptable: The values that mean refusal, or "none".
        id: The column of names; several, to join their cells; or "none".
        name: The columns that people are shown and found by, where `id` is a number or an address.
        assigned: The column that holds a matching.
        sheet: The name or number of the market's sheet in a workbook.
        header: The row of the headings, or "none".
        ignore: Columns to leave out.
        other_layout: The other side's layout.
        ranked_by: "objects" or "groups": whose lists the other side holds, if the names fit both.
        unranked: "last" or "refused": what becomes of those whom the other side does not rank.
        encoding: Of text that is not Unicode, such as "cp1252".
        delimiter: What parts the cells of a text file.
        reading: A saved reading, as a file or a dictionary, or several. The other keywords override it.
        columns: Just these hold the preferences, in this order, as in "B:F,H".
        scale: The words in a grid or in long rows, best first, as in "Keen > Fine = OK".
        object: In long rows, the column of objects; or several, to join their cells.
        value: In long rows, the column of ranks or scores.
        roster: A list of everyone who takes part, or "assigned".
        rules: A sheet of rules, or rows such as ("pin", "Ada", "Bees").
        minimum: Each object holds nobody, or at least so many: a number, or a column of the capacities.
        minimums: The same, by object.
        avoid: Columns of the preferences or the roster that name what an agent refuses, and is never given.
        keep: "first" or "last": which of an agent's repeated rows or lists counts. Long rows may keep "all".
        skip: Rows to leave out, as the spreadsheet numbers them: "2,40:42".
        leave_out: The first cell of rows to leave out; with `transpose`, also of columns.
        assume: Take the first answer to each question. `market.assumptions` then lists them.
        no_assume: Ask, which is the default.
        outdated: The matching is a start for `changes`: it may name agents and objects that are gone, and exceed the
            seats.
        places: How many objects an agent may hold: a number, or a column.
        times: The column of the capacities that holds each sitting's times; or several, such as a day and a period.
        quota: Each "COLUMN=VALUE:LEAST..MOST": how many agents with that value every object that runs must hold.
            The ends may be shares, as in "30%..70%".
        balance: Each "COLUMN:D": in every object that runs, that column's mean is within D of everyone's.
        eligible: Each "WHO=WHAT": one of the agent's values must be among the object's.
        requires: Each "WHO=WHAT": all of the object's values must be among the agent's.
        priority: A column that orders the agents for every object: highest first, or lowest with ":low".
        friends: Columns that name whom an agent would like to be with.
        group_minimum: The least load of each group: a number, or a column of the groups.

    Raises:
        InputError: A file is at fault. If it leaves something open, the error has `questions`.
    """
    signature(read).bind(source, **keywords)  # Refuses a keyword that there is not.
    market = run(_request(source, matching=matching, **keywords)).certain_market()
    for names in (market.data.agents, market.data.objects):
        names.were_numbers = are_numbers_in(source, names)
    return market


def inspect(source: Readable, matching: Readable | None = None, **keywords: Unpack[ReadKeywords]) -> Inspection:
    """Show how `read` understands these files, and what it would ask.

    Args:
        source: The preferences, as for `read`.
        matching: A matching to read with them.
        **keywords: Those of `read`.

    >>> inspect([["Student", "Choice 1"], ["Ada", "Bees"]]).reading["preferences"]
    {'header': 1, 'id': 'Student', 'columns': ['Choice 1'], 'layout': 'choices'}
    """
    return inspect_later(frozenset(), source, matching=matching, **keywords)


def inspect_later(former_names: frozenset[str], source: Any, **keywords: Any) -> Inspection:
    """For a newer export. Rules and wishes that name someone who has left since are dropped, with a note."""
    request = _request(**signature(read).bind(source, **keywords).arguments)
    return inspection_of(run(replace(request, former_names=former_names)), request.instructions)


def read_matching(
    market: Market,
    source: Readable,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    reading: Document | Sequence[Document] | None = None,
    assume: bool = False,
    no_assume: bool = False,
    outdated: bool = False,
) -> Matching:
    """Read a matching, and check it against the market. A blank partner is unplaced.

    Args:
        market: Any market.
        source: A path, an open file, a frame, a series, rows or a dictionary.
        sheet: Its name or number in a workbook.
        encoding: Of text that is not Unicode, such as "cp1252".
        reading: A saved reading, as a file or a dictionary, or several. The other keywords override it.
        assume: Take the first answer to each question.
        no_assume: Ask, which is the default.
        outdated: The matching is a start for `changes`: it may name agents and objects that are gone, and exceed the
            seats.
    """
    data = require_market(market)
    stated = read_instructions(reading).overridden(
        instructions_of({"matching": {"sheet": sheet}, "encoding": encoding})
    )
    agents, objects = names_in(data)
    if data.has_several_places and hasattr(source, "explode") and getattr(source, "ndim", None) == 1:
        source = source.explode()  # A row for each of an agent's objects.
    opened = open_files({"matching": source}, stated.files, stated.terms.encoding)
    files = Files(opened.contents, stated)
    try:
        pairs = files.matching(agents, objects, data.model == "roommates", data)
    finally:
        if (questions := opened.questions or tuple(files.questions)) and (no_assume or not assume):
            raise Unclear(*questions) from None
    found = matching_of(data, pairs, agents, objects, outdated)
    found.notes, found.origins = (*opened.notes, *found.notes), opened.origins
    found.assumptions = questions
    return found


def _request(
    source: Any, reading: Any = None, assume: bool = False, no_assume: bool = False, **keywords: Any
) -> Request:
    for name, what in (("layout", "layout"), ("other_layout", "other side's layout")):
        if keywords.get(name) is not None:
            one_of(keywords[name], LIST_LAYOUTS, what)
    sources = {"preferences": source} | {
        file: part for file in FILES[1:] if (part := keywords.pop(file, None)) is not None
    }
    given = {name: keywords.pop(name, None) for name in flags_of(Terms)}
    for file in [file for file, part in sources.items() if stands_for_file(file, part)]:
        given[file] = sources.pop(file)
    minimums, outdated = keywords.pop("minimums", None), bool(keywords.pop("outdated", False))
    if keywords.get("minimum") is not None and minimums is not None:
        raise InputError("Give minimum or minimums, not both.")
    if is_count(keywords.get("minimum")):
        given["minimum"] = keywords.pop("minimum")
    for (file, part), name in OWN_FLAGS.items():
        if (stated := keywords.pop(name, None)) not in (None, ()):
            if file == "capacities" and file not in sources:
                is_number = "a number, or " * (part == "minimum")
                raise InputError(
                    f"--{name} is {quoted(stated)}; it must be {is_number}a column of a --capacities sheet."
                )
            given[file] = given.get(file, {}) | {part: stated}
    flags = instructions_of(given | {"preferences": keywords | {"transpose": keywords.get("transpose") or None}})
    if flags.about("preferences").assigned is not None and "matching" in sources:
        raise InputError("Give a matching file or --assigned, not both.")
    instructions = read_instructions(reading).overridden(flags)
    return Request(sources, instructions, flags.about("preferences"), minimums, assume and not no_assume, outdated)
