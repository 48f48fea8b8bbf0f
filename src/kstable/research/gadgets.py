"""The markets that encode an exact-cover instance (docs/theory.md). `chosen` is a cover, and shapes only `pairs`.

Sets j, their positions l and elements i count from 1.
"""

import math
from collections.abc import Callable, Collection
from itertools import combinations, count

from kstable.market.limits import within
from kstable.research.drafts import Draft
from kstable.research.sets import Sets

MOST_AGENTS = 1_000_000


def _places(sets: Sets) -> list[tuple[int, str, int]]:
    """Set, "j.l" and element, for each position in each set."""
    return [(j, f"{j}.{place}", i) for j, members in enumerate(sets, 1) for place, i in enumerate(members, 1)]


def strict_house(sets: Sets, chosen: Collection[int]) -> Draft:
    """R1."""
    draft = Draft()
    for j, place, i in _places(sets):
        draft.first[f"s{place}"] = [f"o{i}", f"p{j}"]
        if j in chosen:
            draft.pairs[f"s{place}"] = f"o{i}"
    for n in range(1, len(sets) + 1):
        draft.first |= {f"t{n}": [f"p{n}"], f"d{n}.1": [f"o{n}"], f"d{n}.2": [f"o{n}"]}
        draft.second |= {f"o{n}": [], f"p{n}": []}
        draft.pairs[f"t{n}"] = f"p{n}"
    return draft


def tied_house(sets: Sets, chosen: Collection[int]) -> Draft:
    """R4."""
    draft = strict_house(sets, chosen)
    draft.first = {agent: [choices] for agent, choices in draft.first.items()}
    return draft


def tied_marriage(sets: Sets, chosen: Collection[int]) -> Draft:
    """R10."""
    draft = tied_house(sets, chosen)
    draft.second = {name: [[]] for name in draft.second}
    for agent, (choices,) in draft.first.items():
        for name in choices:
            draft.second[name][0].append(agent)
    return draft


def with_fillers(build: Callable[[Sets, Collection[int]], Draft]) -> Callable[[Sets, Collection[int]], Draft]:
    """R5 and R11: partners that nobody likes make the sides equal."""

    def filled(sets: Sets, chosen: Collection[int]) -> Draft:
        draft = build(sets, chosen)
        draft.second |= {f"filler{n}": [] for n in range(1, len(draft.first) - len(draft.second) + 1)}
        return draft

    return filled


def strict_marriage(sets: Sets, chosen: Collection[int]) -> Draft:
    """R7."""
    draft, places = Draft(), _places(sets)
    occurs: dict[int, list[str]] = {i: [] for i in range(1, len(sets) + 1)}
    for j, place, i in places:
        occurs[i].append(place)
        draft.first[f"s{place}"] = [f"a{i}", f"p{j}", f"c{place}"]
        draft.second[f"c{place}"] = [f"b{i}", f"q{j}", f"s{place}"]
        draft.pairs |= {f"s{place}": f"a{i}", f"b{i}": f"c{place}"} if j in chosen else {f"s{place}": f"c{place}"}
    for n, at in occurs.items():
        draft.first |= {f"q{n}": [f"x{n}", *(f"c{n}.{place}" for place in (1, 2, 3))], f"y{n}": [f"p{n}"]}
        draft.second |= {f"p{n}": [f"y{n}", *(f"s{n}.{place}" for place in (1, 2, 3))], f"x{n}": [f"q{n}"]}
        draft.first[f"b{n}"] = [f"f{n}", *(f"c{place}" for place in at), f"g{n}"]
        draft.second[f"a{n}"] = [f"d{n}", *(f"s{place}" for place in at), f"e{n}"]
        draft.pairs |= {f"y{n}": f"p{n}", f"q{n}": f"x{n}"}
        for near, far in (("d", "f"), ("e", "g")):
            draft.first |= {f"{near}{n}": [f"a{n}", f"{near}'{n}"], f"{far}'{n}": [f"{far}{n}"]}
            draft.second |= {f"{far}{n}": [f"b{n}", f"{far}'{n}"], f"{near}'{n}": [f"{near}{n}"]}
            draft.pairs |= {f"{near}{n}": f"{near}'{n}", f"{far}'{n}": f"{far}{n}"}
    return draft


def add_path(draft: Draft, length: int) -> None:
    """R8: its one perfect matching leaves all inner agents with their second choice."""
    for i in range(1, length + 1):
        neighbours = (i - 1, i + 1) if i % 2 else (i + 1, i - 1)
        (draft.first if i % 2 else draft.second)[f"v{i}"] = [
            f"v{other}" for other in neighbours if 1 <= other <= length
        ]
    draft.pairs |= {f"v{i}": f"v{i + 1}" for i in range(1, length, 2)}


def few_objects(sets: Sets, chosen: Collection[int], voters_for: Callable[[int], int]) -> tuple[Draft, int]:
    """R6, and its k. `voters_for` gives the number of voters at which a k is the wanted share."""
    h = len(sets) // 3
    disjoint = [(i, j) for (i, one), (j, other) in combinations(enumerate(sets, 1), 2) if not set(one) & set(other)]
    inside = math.comb(h, 2)
    for t in count(1):
        k = 2 * t + h + 1
        n = voters_for(k)
        within(n, 10_000, "This share", "agents with complete lists")
        if 2 * t >= 3 * (len(disjoint) - inside) and n >= max(3 * t + 4 * h + 1, 2 * t + 3 * h + 3 * inside):
            break
    common, set_objects = [f"common{i}" for i in range(1, t + 1)], [f"v{j}" for j in range(1, 3 * h + 1)]
    fillers = [f"filler{i}" for i in range(1, n - 2 * t - 3 * h + 1)]
    paired = {f"pair{i}.{j}.{copy}": (i, j) for i, j in disjoint for copy in (1, 2, 3)}
    wide = [f"wide{i}" for i in range(1, 2 * t + 3 * h + 3 * inside - 3 * len(disjoint) + 1)]
    narrow = [f"narrow{i}" for i in range(1, n - 2 * t - 3 * h - 3 * inside + 1)]
    likes: dict[str, list[str]] = (
        {name: [f"v{j}" for j in pair] for name, pair in paired.items()}
        | dict.fromkeys(wide, set_objects)
        | {name: [] for name in narrow}
    )
    enclosed = [name for name, pair in paired.items() if all(j in chosen for j in pair)]
    others = [*wide, *(name for name in paired if name not in enclosed)]
    pairs = dict(zip([*narrow, *enclosed], fillers, strict=False)) | dict(
        zip(others, [*set_objects, *common], strict=False)
    )
    return Draft(
        {name: [[*common, *liked]] for name, liked in likes.items()},
        {name: [] for name in (*common, *set_objects, *fillers)},
        pairs,
    ), k
