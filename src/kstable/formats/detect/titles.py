"""What headings have in common: numbered series, a form's questions, and the object that each column stands for."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from os.path import commonprefix

from kstable.formats.cells.spelling import without_float_marks
from kstable.formats.cells.values import label
from kstable.formats.detect import hints
from kstable.formats.detect.clues import Clues
from kstable.formats.detect.hints import Hint
from kstable.formats.detect.profile import MOSTLY

_PARTING = re.compile(r"(?:\s+[-–—/|]\s+|\s*[:_(\[.]\s*|\s+)")
_MOST_COMPARED = 200  # Headings, each against all others.
_TELLING_ROWS = 8
_QUESTION_WORDS = 4
_CHOICE = "\0"  # All headings that speak of a choice are one family, however each is worded.


def numbered_series(clues: Clues, columns: Sequence[int]) -> list[list[int]]:
    """Runs such as `Choice 1`, `Choice 2`, each in the order of its numbers."""
    families: defaultdict[str, list[tuple[int, int, str]]] = defaultdict(list)
    for column in columns:
        if found := label(heading := clues.heading[column]):
            families[_CHOICE if hints.is_choice_label(heading) else found[0]].append((found[1], column, found[0]))
    series = []
    for stem, family in families.items():
        for run in _runs(_without_personal(clues, family) if stem == _CHOICE else family):
            first, last = run[0][0], run[-1][0]
            if stem == _CHOICE or (len(run) > 1 and first <= 1 and last - first < len(run)):
                series.append([column for _, column in run])
    return series


def _without_personal(clues: Clues, family: list[tuple[int, int, str]]) -> list[tuple[int, int, str]]:
    """A question in words may hold a number too. Its answers are each person's own, where choices recur."""
    columns = clues.at(column for _, column, _ in family)
    own = [column for column in columns if len(column.words) >= _TELLING_ROWS and column.variety > MOSTLY]
    words = [word for column in columns if column not in own for word in column.words]
    personal = [column.index for column in own if 3 * len(set(words)) < len(words) and not column.overlap(set(words))]
    return [member for member in family if member[1] not in personal]


def _runs(family: list[tuple[int, int, str]]) -> list[list[tuple[int, int]]]:
    """A family in which a number stands twice is several series: by their wording, or else by their turn."""
    is_one = len({rank for rank, _, _ in family}) == len(family)
    starts = [stem for rank, _, stem in family if rank <= 1]
    by_wording = len({(rank, stem) for rank, _, stem in family}) == len(family) and {s for *_, s in family} == set(
        starts
    )
    turn, runs = Counter[int](), defaultdict[str | int, list[tuple[int, int]]](list)
    for rank, column, stem in family:
        turn[rank] += 1
        runs[stem if by_wording and not is_one else turn[rank]].append((rank, column))
    return [sorted(run) for run in runs.values()]


def titles_of(clues: Clues, columns: Sequence[int]) -> tuple[str, Sequence[str]]:
    """What all headings say alike, such as a form's question, and the rest of each."""
    whole, items = [clues.heading[column] for column in columns], clues.context.items
    if not clues.sheet.header_place:
        return "", [str(place + 1) for place in range(len(columns))]
    parts = [found for found in map(hints.bracketed, whole) if found]
    if len(parts) == len(whole):
        questions, titles = zip(*parts, strict=True)
        if len(set(questions)) == 1 or len(set(titles)) < len(titles) or clues.fill_apart(_by(questions, columns)):
            return questions[0], without_float_marks(titles)
    common, rests = _without_common_ends(whole)
    if is_asked := common.count(" ") >= _QUESTION_WORDS and all(rest.endswith("?") for rest in rests):
        rests = [rest.removesuffix("?").strip() for rest in rests]  # As in `How much would you like Bees?`.
    if items and items.share(rests) != items.share(whole):
        is_frame = items.share(rests) > items.share(whole)
    else:
        others = [heading for column, heading in enumerate(clues.heading) if column not in set(columns)]
        recur = len(rests) < _MOST_COMPARED and all(any(rest in heading for heading in others) for rest in rests)
        is_asked = is_asked or all(_question(clues, heading) for heading in whole)
        is_frame = is_asked or (recur and not rests[0].isdecimal())
    return common, without_float_marks(rests if is_frame and all(rests) else whole)


def _by(keys: Sequence[object], columns: Sequence[int]) -> list[list[int]]:
    groups = defaultdict(list)
    for key, column in zip(keys, columns, strict=True):
        groups[key].append(column)
    return list(groups.values())


def _without_common_ends(texts: list[str]) -> tuple[str, Sequence[str]]:
    if len(set(texts)) < 2:
        return "", texts
    shared = commonprefix(texts)  # noqa: RUF071
    cuts = [shared.rindex(" - ") + 3] if " - " in shared else [cut.end() for cut in _PARTING.finditer(shared)]
    is_hyphenated = shared.endswith("-") and shared.count(" ") >= _QUESTION_WORDS  # Qualtrics once wrote it so.
    start = len(shared) if is_hyphenated else max(cuts, default=0)
    rests = [text[start:] for text in texts]
    shared = commonprefix([rest[::-1] for rest in rests])[::-1]  # noqa: RUF071
    cut = None if " - " in texts[0][:start] else _PARTING.search(shared)
    end = shared[cut.start() :] if cut else ""
    return texts[0][:start] + end, [rest.removesuffix(end).strip() for rest in rests]


def _question(clues: Clues, heading: str) -> str | None:
    """The question of `Question [Object]`, or of `Question - Object` as Qualtrics writes it."""
    if found := hints.bracketed(heading):
        return found[0] or " "
    asked, dash, _ = heading.partition(" - ")
    says_so = dash and (hints.says(asked, Hint.CHOICE, Hint.SCORE) or asked.endswith(("?", ".", ":")))
    return asked if dash and (len(clues.frame.header) == 3 or (says_so and " " in asked)) else None


def by_question(clues: Clues, columns: Sequence[int]) -> list[list[int]]:
    """The columns of each question that has several."""
    asked = {column: text for column in columns if (text := _question(clues, clues.heading[column]))}
    return [family for family in _by(list(asked.values()), list(asked)) if len(family) > 1]


def by_turn(clues: Clues, columns: Sequence[int]) -> list[list[int]]:
    """Where the same headings stand again: the first of each, the second of each, and so on."""
    turn, turns = Counter[str](), []
    for heading in (clues.heading[column] for column in columns):
        turn[heading] += bool(heading)
        turns.append(turn[heading])
    families = [family for family in _by(turns, columns) if len(family) > 1 and clues.heading[family[0]]]
    return families if len(families) > 1 else []


def by_facet(clues: Clues, columns: Sequence[int]) -> list[list[int]]:
    """Where each object has several columns, as `Bees`, `Bees - Text`, `Maps`, `Maps - Text`: those of each kind."""
    texts = {clues.heading[column] for column in columns}

    def at_end(heading: str) -> tuple[str, str]:
        cuts = [cut for cut in _PARTING.finditer(heading) if cut.start() and cut.end() < len(heading)]
        whole = [cut for cut in cuts if heading[: cut.start()] in texts]
        longer = tuple(heading + mark for mark in " _:.")
        if not cuts or (not whole and any(other.startswith(longer) for other in texts)):
            return heading, ""
        cut = (whole or [cut for cut in cuts if cut[0].strip()] or cuts)[-1]
        return heading[: cut.start()], heading[cut.end() :]

    def at_start(heading: str) -> tuple[str, str]:
        cut = _PARTING.search(heading, 1)
        return (heading[cut.end() :], heading[: cut.start()]) if cut else (heading, "")

    def merit(facets: list[list[int]]) -> tuple[bool, int, int]:
        """The columns of one facet hold one kind of cell, and there are more objects than facets."""
        kinds = [{column.numeric for column in clues.at(facet) if column.cells} for facet in facets]
        sizes = list(map(len, facets))
        return bool(facets) and all(len(kind) < 2 for kind in kinds), sum(sizes), max(sizes, default=0)

    splits = (at_end, at_start) if 3 < len(columns) < _MOST_COMPARED else ()
    return max((_facets(clues, columns, split) for split in splits), key=merit, default=[])


def _facets(clues: Clues, columns: Sequence[int], split: Callable[[str], tuple[str, str]]) -> list[list[int]]:
    column_of: defaultdict[str, dict[str, int]] = defaultdict(dict)
    for column in columns:
        title, facet = split(clues.heading[column])
        column_of[facet][title] = column
    with_facets = {title for facet, titled in column_of.items() if facet for title in titled}
    alike = defaultdict(list)
    for facet, titled in column_of.items():
        alike[frozenset(titled.keys() & with_facets)].append(facet)
    shared = [(titles, facets) for titles, facets in alike.items() if len(titles) > 1 and len(facets) > 1]
    titles, facets = max(shared, key=lambda found: len(found[0]) * len(found[1]), default=(frozenset(), []))
    return [sorted(column_of[facet][title] for title in titles) for facet in facets]
