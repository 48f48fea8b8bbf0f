"""The types that the public functions take."""

import inspect
import os
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, Protocol, TypeAlias, TypeVar

_Value = TypeVar("_Value")
_Function = TypeVar("_Function", bound=Callable[..., Any])


class OpenFile(Protocol):
    def read(self) -> str | bytes: ...


class DataFrame(Protocol):
    """A pandas or Polars frame or series, or a NumPy array."""

    @property
    def shape(self) -> tuple[int, ...]: ...


class LazyFrame(Protocol):
    def collect_schema(self) -> object: ...


# A mapping's type of key must match exactly, so the usual kinds of name are spelt out.
ByName: TypeAlias = Mapping[str, _Value] | Mapping[int, _Value] | Mapping[Hashable, _Value]
Preferences: TypeAlias = ByName[Iterable[object]]
Counts: TypeAlias = ByName[int] | int | None
Rows: TypeAlias = Iterable[Sequence[object]]
File: TypeAlias = str | os.PathLike[str] | OpenFile
Document: TypeAlias = File | Mapping[str, object]
Readable: TypeAlias = File | DataFrame | LazyFrame | Rows | ByName[object]
Column: TypeAlias = str | int


def shows_keywords(keywords: type, **defaults: object) -> Callable[[_Function], _Function]:
    """Lets `help` and `inspect` show each key of a TypedDict in place of `**keywords`. Most are False or None."""

    def shown(function: _Function) -> _Function:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        more = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=defaults.get(name, False if kind is bool else None),
                annotation=kind,
            )
            for name, kind in keywords.__annotations__.items()
        ]
        function.__signature__ = signature.replace(parameters=[*own, *more])  # type: ignore[attr-defined]
        return function

    return shown
