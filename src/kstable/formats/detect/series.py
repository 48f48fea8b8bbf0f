"""Runs of numbered headings, such as `Choice 1`, `Choice 2`."""

from collections import Counter, defaultdict

from kstable.formats.cells.values import label
from kstable.formats.detect import headings
from kstable.formats.detect.clues import Clues

_CHOICE = "\0"  # All headings that speak of a choice are one family, however each is worded.


def numbered_series(clues: Clues) -> list[list[int]]:
    """Each series in the order of its numbers, and the likeliest to hold choices first."""
    families: defaultdict[str, list[tuple[int, int, str]]] = defaultdict(list)
    for column in clues.free if clues.columns is None else clues.list_columns:
        heading = clues.heading[column]
        if (found := label(heading)) and not headings.is_remark(heading) and not headings.names_agents(heading):
            families[_CHOICE if headings.is_choice_label(heading) else found[0]].append((found[1], column, found[0]))
    series = []
    for stem, family in families.items():
        for run in _runs(family):
            ranks = [rank for rank, _ in run]
            if stem == _CHOICE:
                series.append([column for _, column in run])
            elif len(run) > 1 and ranks[0] <= 1 and ranks[-1] - ranks[0] < len(ranks):
                series.append(_without_facts(clues, [column for _, column in run]))
    series = list(filter(None, series))
    if len(series) > 1:
        series.sort(key=lambda columns: _merit(clues, columns), reverse=True)
    return series


def is_of_choices(clues: Clues, columns: list[int]) -> bool:
    return headings.is_choice_label(clues.heading[columns[0]])


def _runs(family: list[tuple[int, int, str]]) -> list[list[tuple[int, int]]]:
    """A family in which a number stands twice is several series: by their wording, or else by their turn."""
    if len({rank for rank, _, _ in family}) == len(family):
        return [sorted((rank, column) for rank, column, _ in family)]
    by_wording = len({(rank, stem) for rank, _, stem in family}) == len(family) and len(
        {stem for *_, stem in family}
    ) < len(family)
    turn, runs = Counter[int](), defaultdict[str | int, list[tuple[int, int]]](list)
    for rank, column, stem in family:
        turn[rank] += 1
        runs[stem if by_wording else turn[rank]].append((rank, column))
    return [sorted(run) for run in runs.values()]


def _without_facts(clues: Clues, columns: list[int]) -> list[int]:
    """Programs number all columns, as `Q1`, `Q2` or `V1`, `V2`. The first may then hold the times and the names."""
    while len(columns) > 2 and not clues.shares(columns[0]) and all(map(clues.shares, columns[-2:])):
        if not (clues.holds_times(columns[0]) or (clues.is_unique(columns[0]) and clues.body.height > 2)):
            break
        if (clues.id is not None or columns[0] != clues.free[0]) and clues.numeric[columns[0]]:
            break
        columns = columns[1:]
    return columns


def _merit(clues: Clues, columns: list[int]) -> tuple[float, ...]:
    first = columns[0]
    is_remarks = clues.holds_remarks(first)
    return (
        clues.known_share(first),
        not is_remarks,
        is_of_choices(clues, columns),
        not clues.numeric[first],
        len(columns),
    )
