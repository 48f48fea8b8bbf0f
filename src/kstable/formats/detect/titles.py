"""The object that each column of a grid stands for, and the sets of columns that are grids of their own."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from os.path import commonprefix

from kstable.formats.cells.spelling import without_float_marks
from kstable.formats.detect import headings
from kstable.formats.detect.clues import Clues

_PARTING = re.compile(r"(?:\s+[-–—/|]\s+|\s*[:_(\[.]\s*|\s+)")


def titles_of(clues: Clues, columns: list[int]) -> tuple[str, Sequence[str]]:
    """What all headings say alike, such as a form's question, and the rest of each."""
    whole, items = [clues.heading[column] for column in columns], clues.context.items
    if not clues.sheet.header_place:
        return "", [str(place + 1) for place in range(len(columns))]
    parts = [found for found in map(headings.bracketed, whole) if found]
    if len(parts) == len(whole) and (
        len({asked for asked, _ in parts}) == 1 or len({item for _, item in parts}) < len(parts)
    ):
        return parts[0][0], without_float_marks([item for _, item in parts])
    common, rests = _without_common_ends(whole)
    if items and items.share(rests) != items.share(whole):
        is_frame = items.share(rests) > items.share(whole)
    else:
        others = [heading for column, heading in enumerate(clues.heading) if column not in set(columns)]
        recur = len(rests) < 200 and all(any(rest in heading for heading in others) for rest in rests)
        is_frame = all(_question(clues, heading) for heading in whole) or (recur and not rests[0].isdecimal())
    return common, without_float_marks(rests if is_frame and all(rests) else whole)


def _without_common_ends(texts: list[str]) -> tuple[str, Sequence[str]]:
    if len(set(texts)) < 2:
        return "", texts
    shared = commonprefix(texts)  # noqa: RUF071
    start = (
        shared.rindex(" - ") + 3
        if " - " in shared
        else max((cut.end() for cut in _PARTING.finditer(shared)), default=0)
    )
    rests = [text[start:] for text in texts]
    shared = commonprefix([rest[::-1] for rest in rests])[::-1]  # noqa: RUF071
    cut = None if " - " in texts[0][:start] else _PARTING.search(shared)
    end = shared[cut.start() :] if cut else ""
    return texts[0][:start] + end, [rest.removesuffix(end).strip() for rest in rests]


def _question(clues: Clues, heading: str) -> str | None:
    """The question of `Question [Object]`, or of `Question - Object` as Qualtrics writes it."""
    if found := headings.bracketed(heading):
        return found[0] or " "
    asked, dash, _ = heading.partition(" - ")
    says_so = headings.says_choice(asked) or headings.says_score(asked) or asked.endswith(("?", ".", ":"))
    return asked if dash and (len(clues.frame.header) == 3 or (says_so and " " in asked)) else None


def by_question(clues: Clues) -> dict[str, list[int]]:
    """The columns of each question that has several."""
    families = defaultdict(list)
    for column in clues.free:
        if asked := _question(clues, clues.heading[column]):
            families[asked].append(column)
    return {asked: columns for asked, columns in families.items() if len(columns) > 1}


def by_facet(clues: Clues, columns: list[int]) -> dict[str, list[int]]:
    """Where each object has several columns, as `Bees`, `Bees - Text`, `Maps`, `Maps - Text`: those of each kind."""
    texts = {clues.heading[column] for column in columns}

    def at_end(heading: str) -> tuple[str, str]:
        cuts = [cut for cut in _PARTING.finditer(heading) if cut.start() and cut.end() < len(heading)]
        whole = [cut for cut in cuts if heading[: cut.start()] in texts]
        strong = [cut for cut in cuts if cut[0].strip()]
        if not cuts or any(
            other != heading and other.startswith(heading + mark) for mark in " _:." for other in texts if not whole
        ):
            return heading, ""
        cut = (whole or strong or cuts)[-1]
        return heading[: cut.start()], heading[cut.end() :]

    def at_start(heading: str) -> tuple[str, str]:
        cut = _PARTING.search(heading, 1)
        return (heading[cut.end() :], heading[: cut.start()]) if cut else (heading, "")

    options = [_facets(clues, columns, split) for split in (at_end, at_start)] if len(columns) < 500 else []
    return max(options, key=lambda facets: _facet_merit(clues, facets), default={})


def _facets(clues: Clues, columns: list[int], split: Callable[[str], tuple[str, str]]) -> dict[str, list[int]]:
    column_of: defaultdict[str, dict[str, int]] = defaultdict(dict)
    for column in columns:
        title, facet = split(clues.heading[column])
        column_of[facet][title] = column
    alike = defaultdict(list)
    for facet, titled in column_of.items():
        alike[
            frozenset(title for title in titled if facet or any(title in other for f, other in column_of.items() if f))
        ].append(facet)
    titles, facets = max(
        alike.items(), key=lambda found: (len(found[1]) > 1) * len(found[0]) * len(found[1]), default=((), [])
    )
    if len(titles) < 2 or len(facets) < 2:
        return {}
    return {facet: sorted(column_of[facet][title] for title in titles) for facet in facets}


def _facet_merit(clues: Clues, facets: dict[str, list[int]]) -> tuple[bool, int, int]:
    """The columns of one facet hold one kind of cell, and there are more objects than facets."""
    kinds = [{clues.numeric[column] for column in columns if clues.samples[column]} for columns in facets.values()]
    sizes = list(map(len, facets.values()))
    return bool(facets) and all(len(kind) < 2 for kind in kinds), sum(sizes), max(sizes, default=0)
