"""`read`, `inspect` and `read_matching`."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from inspect import signature
from typing import Any

from kstable.formats.cells.spelling import Known
from kstable.formats.detect.statement import LIST_LAYOUTS, several
from kstable.formats.documents.loading import open_files
from kstable.formats.documents.readings import (
    COLUMN_SETTINGS,
    REPEATED_SETTINGS,
    instructions_of,
    is_count,
    read_instructions,
    stands_for_file,
)
from kstable.formats.join.files import Files
from kstable.formats.join.inspection import Inspection, inspection_of
from kstable.formats.join.matchings import matching_of
from kstable.formats.join.run import Request, run
from kstable.market.errors import InputError, quoted
from kstable.market.market import Market, require_market
from kstable.market.matching import Matching
from kstable.market.questions import Unclear
from kstable.market.settings import one_of

Column = str | int

_FILES = ("other_side", "capacities", "groups", "roster", "rules", "matching")
_SETTINGS = ("model", "ranked_by", "encoding", *COLUMN_SETTINGS)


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
    id: Column | Iterable[Column] | None = None,
    assigned: Column | None = None,
    matching: Any = None,
    sheet: str | int | None = None,
    header: int | str | None = None,
    ignore: Column | Iterable[Column] = (),
    other_layout: str | None = None,
    ranked_by: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    reading: Any = None,
    columns: str | Iterable[Column | Iterable[Column]] | None = None,
    scale: str | Iterable[Any] | None = None,
    object: Column | Iterable[Column] | None = None,
    value: Column | None = None,
    roster: Any = None,
    rules: Any = None,
    minimum: Column | None = None,
    minimums: Mapping[Any, int] | None = None,
    avoid: str | Iterable[Column] | None = None,
    keep: str | None = None,
    skip: str | int | Iterable[str | int] | None = None,
    no_assume: bool = False,
    outdated: bool = False,
    places: Column | None = None,
    times: Column | None = None,
    quota: str | Iterable[str] = (),
    eligible: str | Iterable[str] = (),
    requires: str | Iterable[str] = (),
    priority: Column | None = None,
    friends: Column | Iterable[Column] = (),
    group_minimum: Column | None = None,
) -> Market:
    """Read a market. Each source is a path, `-`, an open file, a data frame, an array, rows or a dictionary.

    The keywords are the command line's flags. A matching given as `matching`, or as the column `assigned`, becomes
    `market.assigned`. `market.notes` says how everything was understood. Where another reading is plausible but one is
    the usual, that one is taken and `market.assumptions` says so. Where none leads, or with `no_assume`, the
    `InputError` has `questions`. An `outdated` matching is read as in `read_matching`.
    """
    return run(_request(**locals())).certain_market()


def inspect(source: Any, matching: Any = None, **keywords: Any) -> Inspection:
    """How `read` understands these files, and what it would ask. It takes the same keywords.

    >>> inspect([["Student", "Choice 1"], ["Ada", "Bees"]]).reading["preferences"]
    {'header': 1, 'layout': 'choices', 'id': 'Student', 'columns': ['Choice 1']}
    """
    return inspect_later(frozenset(), source, matching=matching, **keywords)


def inspect_later(former_names: frozenset[str], source: Any, **keywords: Any) -> Inspection:
    """For a newer export. Rules and wishes that name someone who has left since are dropped, with a note."""
    request = _request(**signature(read).bind(source, **keywords).arguments)
    return inspection_of(run(replace(request, former_names=former_names)), request.instructions)


def read_matching(
    market: Market,
    source: Any,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    reading: Any = None,
    no_assume: bool = False,
    outdated: bool = False,
) -> Matching:
    """Read a matching, and check it against the market. A blank partner is unplaced.

    An `outdated` one is a start for `changes`: it may name agents and objects that are gone, and exceed the seats.
    """
    data = require_market(market)
    stated = read_instructions(reading).overridden(
        instructions_of({"matching": {"sheet": sheet}, "encoding": encoding})
    )
    agents, objects = Known(data.agents.texts), Known(data.objects.texts)
    opened = open_files(
        {"matching": source}, stated.files, stated.settings.get("encoding"), [*objects.names, *agents.names]
    )
    files = Files(opened.contents, stated)
    try:
        pairs = files.matching(agents, objects, data.seats.capacity, data.model == "roommates", data)
    finally:
        if questions := opened.questions or files.questions + files.assumptions * no_assume:
            raise Unclear(*questions) from None
    found = matching_of(data, pairs, agents, objects, outdated)
    found.notes, found.origins = (*opened.notes, *found.notes), opened.origins
    found.assumptions = tuple(files.assumptions)
    return found


def _request(source: Any, reading: Any = None, other_layout: str | None = None, **keywords: Any) -> Request:
    for layout, what in ((keywords.get("layout"), "layout"), (other_layout, "other side's layout")):
        if layout is not None:
            one_of(layout, LIST_LAYOUTS, what)
    sources = {"preferences": source} | {
        file: part for file in _FILES if (part := keywords.pop(file, None)) is not None
    }
    settings = {name: keywords.pop(name, None) for name in _SETTINGS}
    settings |= {name: list(several(settings[name] or ())) or None for name in REPEATED_SETTINGS}
    times = keywords.pop("times", None)
    for file in [file for file, part in sources.items() if stands_for_file(file, part)]:
        settings[file] = sources.pop(file)
    no_assume, outdated = (bool(keywords.pop(name, False)) for name in ("no_assume", "outdated"))
    keywords["transpose"] = keywords.get("transpose") or None
    minimum, minimums = keywords.pop("minimum", None), keywords.pop("minimums", None)
    if minimum is not None and minimums is not None:
        raise InputError("Give minimum or minimums, not both.")
    if minimum is not None and not is_count(minimum) and "capacities" not in sources:
        raise InputError(f"--minimum is {quoted(minimum)}; it must be a number, or a column of the --capacities sheet.")
    files = {"preferences": keywords, "other_side": {"layout": other_layout}}
    if is_count(minimum):
        settings["minimum"], minimum = minimum, None
    if times is not None and "capacities" not in sources:
        raise InputError("--times names a column of the --capacities sheet, and there is no such sheet.")
    if (minimum, times) != (None, None):
        files["capacities"] = {"minimum": minimum, "times": times}
    flags = instructions_of(settings | files)
    instructions = read_instructions(reading).overridden(flags)
    if flags.about("preferences").assigned is not None and "matching" in sources:
        raise InputError("Give a matching file or --assigned, not both.")
    return Request(sources, instructions, flags.about("preferences"), minimums, no_assume, outdated)
