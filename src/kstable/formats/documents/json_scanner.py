"""Read a large market file's lists without a Python object for each entry. It reads what `json` does, or declines."""

import re
from typing import Any

import numpy as np

from kstable.formats.cells.packed import PackedWords
from kstable.formats.cells.vocabulary import Vocabulary
from kstable.formats.containers.ahead import ahead
from kstable.formats.documents.json_files import parse_json
from kstable.graph.arrays import Array, indices
from kstable.graph.jit import Kernel
from kstable.market.build import NumberedLists
from kstable.market.errors import InputError
from kstable.market.lists import Lists

SCANNED_BYTES = 2_000_000
_BATCH = 1 << 17
_QUOTE, _BACKSLASH, _COLON, _COMMA, _OPEN, _CLOSE, _END, _SPACE, _TAB, _FEED, _RETURN = b'"\\:,[]} \t\n\r'
_KEY, _FIRST_OF_TIER, _TIED = range(3)
# What the scanner waits for.
_A_KEY, _A_COLON, _A_LIST, _A_CHOICE_OR_CLOSE, _A_CHOICE, _AFTER_CHOICE = range(6)
_A_FIRST_TIED, _A_TIED, _AFTER_TIED, _AFTER_LIST, _DONE, _DECLINED = range(6, 12)


def parse_market(name: str, content: bytes) -> Any:
    """As `parse_json`, but a large file's two sides come as `NumberedLists`. It must be in ASCII, with no \\u."""
    rest, sides = content, {}
    for key in ("preferences", "other_side") if len(content) >= SCANNED_BYTES else ():
        opening = re.search(rb'"%b"\s*:\s*\{' % key.encode(), rest)
        if opening and (scanned := _scanned(rest, opening.end())):
            sides[key], end = scanned
            rest = rest[: opening.end() - 1] + b'"\\u0000%b"' % key.encode() + rest[end:]
    if sides:
        try:
            value = parse_json(name, rest)
        except InputError:  # Its line and column would be wrong.
            value = None
        if isinstance(value, dict) and all(value.get(key) == f"\0{key}" for key in sides):
            return value | sides
    return parse_json(name, content)


def _scanned(content: bytes, position: int) -> tuple[NumberedLists, int] | None:
    """The object whose first key follows `position`, and where it ends."""
    data, state = np.frombuffer(content, np.uint8), np.array([position, _A_KEY])

    def batch() -> tuple[Array, Array, Array] | None:
        if state[1] >= _DONE:
            return None
        begin, end, kind = np.empty(_BATCH, np.int64), np.empty(_BATCH, np.int64), np.empty(_BATCH, np.int8)
        count = _tokens.compiled(data, state, begin, end, kind)
        return begin[:count], end[:count], kind[:count]

    owners, items, kinds, codes = Vocabulary(), Vocabulary(), [], []
    for begin, end, kind in ahead(batch):
        is_key = kind == _KEY
        owners.numbers(data, begin[is_key], end[is_key])
        codes.append(items.numbers(data, begin[~is_key], end[~is_key]) - 1)
        kinds.append(kind)
    kind = np.concatenate(kinds)
    keys = np.flatnonzero(kind == _KEY)
    if state[1] == _DECLINED or owners.size - 1 != len(keys):  # A key stands twice.
        return None
    tier = np.cumsum(kind[kind != _KEY] == _FIRST_OF_TIER, dtype=np.int32) if (kind == _TIED).any() else None
    lists = Lists.ranked(np.diff(keys, append=len(kind)) - 1, indices(np.concatenate(codes)), tier)
    owner_names, item_names = (PackedWords(side, np.arange(1, side.size))[:] for side in (owners, items))
    return NumberedLists(owner_names, item_names, lists), int(state[0])


@Kernel
def _tokens(data: Array, state: Array, begin: Array, end: Array, kind: Array) -> int:
    """Finds the next names. Escapes, empty names, numbers and empty ties are left to `json`."""
    position, awaited, count = state[0], state[1], 0
    while awaited < _DONE and count < len(begin):
        letter = data[position] if position < len(data) else 0
        position += 1
        if letter == _QUOTE and awaited in (_A_KEY, _A_CHOICE_OR_CLOSE, _A_CHOICE, _A_FIRST_TIED, _A_TIED):
            begin[count] = position
            while (
                position < len(data)
                and data[position] != _QUOTE
                and data[position] != _BACKSLASH
                and data[position] >= _SPACE
            ):
                position += 1
            end[count], kind[count] = (
                position,
                _KEY if awaited == _A_KEY else _TIED if awaited == _A_TIED else _FIRST_OF_TIER,
            )
            if position == len(data) or data[position] != _QUOTE or position == begin[count]:
                awaited = _DECLINED
            else:
                awaited = _A_COLON if awaited == _A_KEY else _AFTER_CHOICE if awaited <= _A_CHOICE else _AFTER_TIED
                position, count = position + 1, count + 1
        elif letter == _COMMA and awaited in (_AFTER_CHOICE, _AFTER_TIED, _AFTER_LIST):
            awaited = _A_CHOICE if awaited == _AFTER_CHOICE else _A_TIED if awaited == _AFTER_TIED else _A_KEY
        elif letter == _OPEN and awaited in (_A_LIST, _A_CHOICE_OR_CLOSE, _A_CHOICE):
            awaited = _A_CHOICE_OR_CLOSE if awaited == _A_LIST else _A_FIRST_TIED
        elif letter == _CLOSE and awaited in (_A_CHOICE_OR_CLOSE, _AFTER_CHOICE, _AFTER_TIED):
            awaited = _AFTER_CHOICE if awaited == _AFTER_TIED else _AFTER_LIST
        elif letter == _COLON and awaited == _A_COLON:
            awaited = _A_LIST
        elif letter == _END and awaited == _AFTER_LIST:
            awaited = _DONE
        elif letter not in (_SPACE, _FEED, _TAB, _RETURN):
            awaited = _DECLINED
    state[0], state[1] = position, awaited
    return count
