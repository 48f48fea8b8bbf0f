"""How a claim fails, and the plain values that a proof holds."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kstable.market.errors import quoted

Array: TypeAlias = NDArray[Any]
LARGEST_MULTIPLIER = 1 << 30  # With fewer than 2^31 pairs, no sum of multipliers can overflow 64 bits.


class FalseClaim(Exception):
    pass


def require(condition: Any, reason: str) -> None:
    if not condition:
        raise FalseClaim(reason)


def same(proof: Mapping[str, Any], key: str, value: Any, source: str = "it is") -> None:
    stated = proof.get(key)
    is_same = type(stated) is type(value) and stated == value
    require(is_same, f"The proof has {key} {quoted(stated)}, but {source} {value}.")


def numbers(names: list[Any], index: Mapping[str, int], what: str) -> Array:
    try:
        return np.fromiter(map(index.__getitem__, names), np.int32, len(names))
    except (KeyError, TypeError):
        unknown = next(name for name in names if type(name) is not str or name not in index)
        raise FalseClaim(f"The {what} names {quoted(unknown)}, which is not in the market.") from None


def multipliers(leaf: Mapping[str, Any], name: str, size: int, may_be_negative: bool = False) -> Array:
    """One for each pair of a part. A leaf that leaves them out has zeros."""
    given = leaf.get(name, [0] * size)
    require(type(given) is list and len(given) == size, f"The certificate's {name} is not one number for each pair.")
    least = -LARGEST_MULTIPLIER if may_be_negative else 0
    is_whole = set(map(type, given)) <= {int}
    require(
        is_whole and least <= min(given, default=0) and max(given, default=0) <= LARGEST_MULTIPLIER,
        f"The certificate's {name} is not all whole numbers from {least:,} to {LARGEST_MULTIPLIER:,}.",
    )
    return np.array(given, np.int64)


def named_multipliers(leaf: Mapping[str, Any], name: str, index: Mapping[str, int], size: int) -> Array:
    given, found = leaf.get(name, {}), np.zeros(size, np.int64)
    require(type(given) is dict, f"The certificate's {name} does not map names to numbers.")
    found[numbers(list(given), index, f"certificate's {name}")] = multipliers(
        {name: [*given.values()]}, name, len(given)
    )
    return found
