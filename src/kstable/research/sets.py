"""Restricted exact cover by 3-sets: 3h elements and 3h sets, with each element in exactly three sets."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np

from kstable.market.errors import InputError, counted, quoted
from kstable.market.settings import whole_number

Sets: TypeAlias = list[list[int]]
_LARGEST_WITHOUT_COVER = 40


def restricted_sets(given: Any, source: str = "The sets") -> Sets:
    if isinstance(given, Mapping):
        given = given.get("sets")
    if not isinstance(given, list | tuple) or not given or len(given) % 3:
        raise InputError(f'{source}: a restricted instance is {{"sets": [[1, 2, 3], ...]}}, with a multiple of 3 sets.')
    for number, members in enumerate(given, 1):
        is_triple = isinstance(members, list | tuple | set | frozenset) and len(members) == 3
        if (
            not is_triple
            or not all(
                isinstance(e, Integral) and not isinstance(e, bool) and 1 <= int(e) <= len(given) for e in members
            )
            or len(set(members)) < 3
        ):
            raise InputError(
                f"{source}: set {number} is {quoted(members)}, not three different elements from 1 to {len(given)}."
            )
    uses = Counter(element for members in given for element in members)
    for element in range(1, len(given) + 1):
        if uses[element] != 3:
            raise InputError(
                f"{source}: element {element} lies in {counted(uses[element], 'set')}; "
                "in a restricted instance each lies in exactly three."
            )
    return [list(map(int, members)) for members in given]


def is_cover(sets: Sets, chosen: Sequence[int]) -> bool:
    """`chosen` numbers the sets from 1."""
    known = all(isinstance(number, Integral) and 1 <= number <= len(sets) for number in chosen)
    return known and sorted(element for number in chosen for element in sets[number - 1]) == list(
        range(1, len(sets) + 1)
    )


def find_cover(sets: Sets) -> list[int] | None:
    """Backtracking, always on an element that the fewest sets can still cover."""
    masks = [sum(1 << element for element in members) for members in sets]
    holding = {e: [number for number, members in enumerate(sets) if e in members] for e in range(1, len(sets) + 1)}
    stack: list[tuple[int, list[int]]] = [(0, [])]
    while stack:
        covered, chosen = stack.pop()
        options: Iterable[list[int]] = (
            [number for number in numbers if not masks[number] & covered]
            for e, numbers in holding.items()
            if not covered >> e & 1
        )
        if (fewest := min(options, key=len, default=None)) is None:
            return sorted(chosen)
        stack += [(covered | masks[number], [*chosen, number + 1]) for number in fewest]
    return None


def generate_sets(size: int, has_cover: bool = True, seed: int = 0) -> Sets:
    """A random restricted exact-cover instance, which `reduce` takes.

    Args:
        size: How many sets a cover has. The instance has three times as many.
        has_cover: Whether one exists.
        seed: The same seed gives the same instance.
    """
    size, random = whole_number(size, "size", 1 if has_cover else 2), np.random.default_rng(whole_number(seed, "seed"))
    if not has_cover and size > _LARGEST_WITHOUT_COVER:
        raise InputError(f"Having no cover is proved by search, so the size must be at most {_LARGEST_WITHOUT_COVER}.")
    elements = np.arange(1, 3 * size + 1)
    while True:
        planted = random.permutation(elements) if has_cover else elements[:0]
        rest = random.permutation(np.tile(elements, 2 if has_cover else 3))
        triples = np.sort(np.append(planted, rest).reshape(-1, 3), axis=1)
        if (np.diff(triples, axis=1) > 0).all():
            sets: Sets = random.permutation(triples).tolist()
            if has_cover or find_cover(sets) is None:
                return sets
