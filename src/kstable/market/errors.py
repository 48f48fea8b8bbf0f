"""The errors that callers can catch, and the pieces that messages are made of."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeVar

T = TypeVar("T")
_MOST_FAULTS = 1000


class InputError(ValueError):
    """The input cannot be used. The message names the place and the cause.

    Where files allow more than one reading, `questions` holds each question with its answers.
    `assumptions` are those under which the files were read, since one may be the cause.
    `file` is the part that the faulty file plays, such as "capacities", where one file is to blame.
    """

    questions: tuple[Any, ...] = ()
    assumptions: tuple[Any, ...] = ()
    file: str | None = None

    def in_full(self) -> str:
        """With every fault of its kind, where the message names only the first."""
        return str(self)


class _OneOfMany(InputError):
    others: Callable[[], Iterable[str]] = tuple

    def in_full(self) -> str:
        return "\n".join([str(self), *self.others()])

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, self.args


def first_of(faults: Sequence[T], in_words: Callable[[T], str], noun: str = "name", tip: str = "") -> InputError:
    """Wording a fault can be slow, so the others wait until they are asked for."""
    others = counted(len(faults) - 1, f"other {noun} is", f"other {noun}s are")
    more = f" {others} {'unknown' if noun == 'name' else 'wrong'} too; kstable inspect lists them." * (len(faults) > 1)
    error = _OneOfMany(f"{in_words(faults[0])}{more}{tip}")
    error.others = lambda: map(in_words, faults[1:_MOST_FAULTS])
    return error


@contextmanager
def blaming(file: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.file = error.file or file
        raise


class Infeasible(ValueError):
    """It is proven that no matching keeps the rules and wishes. `conflict` words a few that cannot hold together."""

    def __init__(self, message: str, conflict: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.conflict = conflict


class Undecided(RuntimeError):
    """The search ended before it found a matching that keeps the rules and wishes. There may be one."""


def quoted(name: object) -> str:
    text = str(name)
    return f"'{text if len(text) <= 80 else text[:77] + '...'}'"


def some(names: Sequence[Hashable], most: int = 5) -> str:
    shown = ", ".join(map(quoted, names[:most]))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def suggestion(name: Hashable, known: Iterable[Hashable]) -> str:
    """A sentence that offers the nearest known name, or nothing."""
    from difflib import get_close_matches

    # Comparing is slow, so a huge market is searched only in part.
    candidates = {str(other)[:80].casefold(): other for other in islice(known, 30_000)}
    for match in get_close_matches(str(name)[:80].casefold(), candidates, n=1, cutoff=0.5):
        nearest = candidates[match]
        if str(nearest) == str(name):
            return f" Did you mean {nearest!r}, of type {type(nearest).__name__}?"
        return f" Did you mean {quoted(nearest)}?"
    return ""


def ordinal(rank: int) -> str:
    """Rank 0 is "1st"."""
    number = rank + 1
    return f"{number}{'th' if number % 100 in (11, 12, 13) else {1: 'st', 2: 'nd', 3: 'rd'}.get(number % 10, 'th')}"
