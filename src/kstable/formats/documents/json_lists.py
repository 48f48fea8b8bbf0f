"""Preference lists as JSON text, without a Python object for each entry."""

from collections.abc import Callable, Sequence
from json.encoder import encode_basestring
from typing import Any

import numpy as np

from kstable.formats.documents.json_files import Encoded
from kstable.graph.arrays import Array
from kstable.graph.jit import Kernel
from kstable.market.lists import Lists

COMPILED_ENTRIES = 1_000_000
_BLOCK = 100_000
_AHEAD = 1024
_MARKS = ("", ", ", "[", ", [", "]", "\n    ", ",\n    ", ": [")
_NOTHING, _COMMA, _OPEN, _, _CLOSE, _FIRST_LINE, _NEXT_LINE, _COLON = range(len(_MARKS))


def encoded_lists(owners: Sequence[Any], lists: Lists, items: Sequence[Any]) -> Encoded:
    """A JSON object with a line for each owner. The names are text."""
    pieces = [*_MARKS, *map(encode_basestring, items), *map(encode_basestring, owners)]
    join = (
        _compiled_joiner(pieces)
        if len(lists.item) >= COMPILED_ENTRIES
        else lambda order: "".join(map(pieces.__getitem__, order.tolist())).encode()
    )
    blocks = np.array_split(np.arange(lists.size), 1 + len(lists.item) // _BLOCK)
    return Encoded([b"{", *(join(_order(lists.rows(block), block, len(items))) for block in blocks), b"\n  }"])


def _order(lists: Lists, owners: Array, items: int) -> Array:
    """The numbers of the pieces that spell these owners' lines."""
    opens = lists.tier_starts()
    closes = np.append(opens, True)[1:]
    is_first = np.zeros(len(opens), np.bool_)
    is_first[lists.start[:-1][lists.lengths > 0]] = True
    # Each entry is three pieces. Each owner adds three before them, and one after.
    entries = np.empty((len(opens), 3), np.int32)
    entries[:, 0] = ~is_first * np.int8(_COMMA) + (opens & ~closes) * np.int8(_OPEN)
    entries[:, 1] = lists.item + len(_MARKS)
    entries[:, 2] = (closes & ~opens) * np.int8(_CLOSE)
    frames = np.tile(np.array([_NEXT_LINE, 0, _COLON, _CLOSE], np.int32), (lists.size, 1))
    frames[:, 1] = owners + len(_MARKS) + items
    frames[owners == 0, 0] = _FIRST_LINE
    places = 3 * np.column_stack([lists.start[:-1]] * 3 + [lists.start[1:]]).ravel() + np.arange(frames.size)
    order, is_entry = np.empty(entries.size + frames.size, np.int32), np.ones(entries.size + frames.size, np.bool_)
    order[places], is_entry[places] = frames.ravel(), False
    order[is_entry] = entries.ravel()
    return order


def _compiled_joiner(pieces: list[str]) -> Callable[[Array], bytes]:
    letters = np.frombuffer("\0".join([*pieces, ""]).encode(), np.uint8)  # JSON escapes any zero in a name.
    start = np.append(0, np.flatnonzero(letters == 0) + 1)

    def join(order: Array) -> bytes:
        text = np.empty(_total_length.compiled(start, order), np.uint8)
        _copy_pieces.compiled(letters, start, order, text, np.zeros(1, np.uint8))
        return text.tobytes()

    return join


@Kernel
def _total_length(start: Array, order: Array) -> int:
    total = 0
    for piece in order:
        total += start[piece + 1] - start[piece] - 1
    return total


@Kernel
def _copy_pieces(letters: Array, start: Array, order: Array, text: Array, touched: Array) -> None:
    written = 0
    for first in range(0, len(order), _AHEAD):
        for piece in order[first : first + _AHEAD]:  # Without branches, the cache misses overlap.
            touched[0] ^= letters[start[piece]]
        for piece in order[first : first + _AHEAD]:
            for position in range(start[piece], start[piece + 1] - 1):
                text[written] = letters[position]
                written += 1
