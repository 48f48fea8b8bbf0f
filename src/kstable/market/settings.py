"""The numbers that a caller chooses: k, shares, seeds and time limits."""

import math
import re
from fractions import Fraction
from numbers import Integral, Real
from typing import Any, TypeAlias

from kstable.market.errors import InputError, quoted

Threshold: TypeAlias = int | str | Fraction | None


def share(value: Any) -> Fraction | None:
    """The share that `2/3`, `60%` or a Fraction stands for; None for anything else."""
    text = value.replace(" ", "") if isinstance(value, str) else ""
    if isinstance(value, Fraction):
        found = value
    elif re.fullmatch(r"[0-9]{1,18}/0{0,9}[1-9][0-9]{0,17}", text):
        found = Fraction(text)
    elif re.fullmatch(r"[0-9]{1,18}(\.[0-9]{1,18})?%", text):
        found = Fraction(text[:-1]) / 100
    else:
        return None
    if not 0 < found <= 1:
        raise InputError(f"The share {quoted(value)} must be above 0 and at most 1.")
    return found


def threshold(k: Threshold, majority: bool, voters: int) -> int | None:
    """The count that `k` or `majority` stands for among so many voters."""
    if majority:
        if k is not None:
            raise InputError("Give k or majority, not both.")
        return voters // 2 + 1
    if k is None:
        return None
    if (fraction := share(k)) is not None:
        return max(1, math.ceil(fraction * voters))
    count: Any = int(k) if isinstance(k, str) and re.fullmatch(r"\s*[0-9]{1,18}\s*", k) else k
    if isinstance(count, bool) or not isinstance(count, Integral) or int(count) < 1:
        raise InputError(f"k is {quoted(k)}; it must be a count of 1 or more, or a share such as 2/3 or 60%.")
    return int(count)


def whole_number(value: Any, what: str, least: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"The {what} is {quoted(value)}; it must be a whole number, {least} or more.")
    return int(value)


def seconds(value: Any, what: str = "time limit") -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) >= 0:
        raise InputError(f"The {what} is {quoted(value)}; it must be 0 or more seconds.")
    return float(value)


def one_of(value: Any, options: Any, what: str) -> str:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"The {what} is {quoted(value)}; it must be one of: {', '.join(options)}.")
    return value
