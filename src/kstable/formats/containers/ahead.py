"""Work on a second core. Kernels and hashing let go of the interpreter's lock, so threads serve."""

from collections.abc import Callable, Iterator
from typing import TypeVar

T = TypeVar("T")


def ahead(following: Callable[[], T | None]) -> Iterator[T]:
    """What it returns, until None. Each is made while the one before is in use."""
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as helper:
        waiting = helper.submit(following)
        while (made := waiting.result()) is not None:
            waiting = helper.submit(following)
            yield made


def later(work: Callable[[], T], is_large: bool) -> Callable[[], T]:
    """A function that gives the result. Large work begins at once, on a thread."""
    if not is_large:
        return work
    from concurrent.futures import ThreadPoolExecutor

    helper = ThreadPoolExecutor(1)
    result = helper.submit(work).result
    helper.shutdown(wait=False)
    return result
