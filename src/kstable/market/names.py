"""The names of one side of a market."""

import zlib
from collections.abc import Hashable, Sequence
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.errors import InputError, quoted, suggestion


class Names:
    """Distinct names in order. The list and the index are built on first use, which a large audit never reaches."""

    def __init__(self, values: Sequence[Hashable]) -> None:
        self._given = values
        self.were_numbers = False  # In the caller's frame. Here they are text, as in a file.

    @property
    def labels(self) -> list[Hashable]:
        """As the caller knows them."""
        return [int(str(name)) for name in self.values] if self.were_numbers else self.values

    @cached_property
    def values(self) -> list[Hashable]:
        return list(self._given)

    def __len__(self) -> int:
        return len(self._given)

    def __getitem__(self, number: int) -> Hashable:
        return self._given[number]

    def at(self, numbers: Sequence[int]) -> list[Hashable]:
        return list(map(self.values.__getitem__, numbers))

    @cached_property
    def index(self) -> dict[Hashable, int]:
        return dict(zip(self.values, range(len(self.values)), strict=True))

    def find(self, name: Any) -> int:
        """-1 if it is unknown."""
        try:
            return self.index[name]
        except (KeyError, TypeError):
            return self.index.get(str(name), -1) if isinstance(name, Integral) else -1  # Files hold every name as text.

    def number(self, name: Hashable, where: str, kind: str) -> int:
        if (found := self.find(name)) < 0:
            raise InputError(
                f"{where} names {quoted(name)}, which is not a known {kind}.{suggestion(name, self.values)}"
            )
        return found

    @cached_property
    def checksums(self) -> Array:
        """A number for each name that does not depend on its place among the others."""
        return np.array([zlib.crc32(str(name).encode(errors="surrogatepass")) for name in self.values], np.uint64)

    @cached_property
    def texts(self) -> list[str]:
        """The names as files hold them."""
        if set(map(type, self.values)) <= {str}:
            return list(self.values)  # type: ignore[arg-type]
        first: dict[str, Hashable] = {}
        for name in self.values:
            if first.setdefault(str(name), name) is not name:
                raise InputError(f"The names {first[str(name)]!r} and {name!r} would be the same text in a file.")
        return list(first)
