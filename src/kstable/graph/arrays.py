"""Adjacency arrays. Row `r` of `(start, item)` is `item[start[r]:start[r + 1]]`; a position in `item` is an entry.

Offsets and capacities are int64 and indices int32 throughout, so that each kernel compiles once.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kstable.graph.jit import Kernel, helper

Array: TypeAlias = NDArray[Any]

_MILLIONS = 1_000_000  # From so many entries on, a kernel that makes no copies repays its loading.
_SORTED_BITS = 64


def indices(values: Any) -> Array:
    return np.ascontiguousarray(values, dtype=np.int32)


def filled(size: int, value: int) -> Array:
    return np.full(size, value, dtype=np.int32)


def offsets(lengths: Any) -> Array:
    start = np.zeros(len(lengths) + 1, dtype=np.int64)
    np.cumsum(lengths, out=start[1:])
    return start


def row_of_entry(start: Array) -> Array:
    return np.repeat(np.arange(len(start) - 1, dtype=np.int32), np.diff(start))


def entries_of(start: Array, rows: Array) -> tuple[Array, Array]:
    """The offsets of `rows` laid end to end, and the old position of each of their entries."""
    lengths = start[rows + 1] - start[rows]
    gathered = offsets(lengths)
    entries = np.repeat(start[rows] - gathered[:-1], lengths)
    entries += np.arange(len(entries), dtype=np.int32)
    return gathered, entries


def totals(key: Array, values: Array, size: int) -> Array:
    """The exact integer sum of `values` for each key."""
    result = np.zeros(size, dtype=np.int64)
    np.add.at(result, key, values.astype(np.int64, copy=False))
    return result


def gather(values: Array, index: Array) -> Array:
    """`values[index]` as indices. On millions, NumPy's own copy of `index` to 64 bits would double the time."""
    if index.size < _MILLIONS:
        return indices(values[index])
    found = np.empty(index.shape, np.int32)
    _in_halves(partial(_gather.compiled, indices(values)), indices(index).ravel(), found.ravel())
    return found


@Kernel
def _gather(values: Array, index: Array, found: Array) -> None:
    for position in range(len(index)):
        found[position] = values[index[position]]


def occurring(values: Array, size: int) -> Array:
    """Which of the numbers below `size` are among the values."""
    occurs = np.zeros(size, np.bool_)
    if values.size < _MILLIONS:
        occurs[values] = True
    else:
        _mark.compiled(occurs, indices(values).ravel())
    return occurs


@Kernel
def _mark(occurs: Array, values: Array) -> None:
    for position in range(len(values)):
        occurs[values[position]] = True


def _in_halves(work: Callable[..., None], *arrays: Array) -> None:
    """A half on each of two cores, which then wait for memory at the same time."""
    from concurrent.futures import ThreadPoolExecutor

    middle = len(arrays[0]) // 2
    with ThreadPoolExecutor(1) as second_core:
        first_half = second_core.submit(work, *(array[:middle] for array in arrays))
        work(*(array[middle:] for array in arrays))
        first_half.result()


def bucket(key: Array, size: int, values: Array | None = None) -> tuple[Array, Array]:
    """Rows by key, in linear time: row `k` holds the `values` (by default the positions) whose key is `k`, in order."""
    values = np.arange(len(key), dtype=np.int32) if values is None else indices(values)
    start, item = np.zeros(size + 2, dtype=np.int64), np.empty(len(key), dtype=np.int32)
    _counting_sort.sized(len(key) // 4)(indices(key), values, start, item)
    return start[:-1], item


@Kernel
def _counting_sort(key: Array, values: Array, start: Array, item: Array) -> None:
    for position in range(len(key)):
        start[key[position] + 2] += 1
    for row in range(2, len(start)):
        start[row] += start[row - 1]
    for position in range(len(key)):
        item[start[key[position] + 1]] = values[position]
        start[key[position] + 1] += 1


def order_by(major: Array, minor: Array) -> Array:
    """The positions in order of two keys that are not negative. Equal ones keep their order."""
    largest = [int(key.max(initial=0)) for key in (major, minor)]
    major_bits, minor_bits, position_bits = (number.bit_length() for number in (*largest, len(major)))
    if major_bits + minor_bits + position_bits > _SORTED_BITS:
        if max(largest) > len(major):  # A bucket for each value would take more memory than the keys.
            return indices(np.lexsort((minor, major)))
        order = bucket(minor, largest[1] + 1)[1]
        return bucket(gather(major, order), largest[0] + 1, order)[1]
    # Sorting single numbers is vectorised, and beats two passes that scatter.
    key = major.astype(np.uint64)
    for bits, part in ((minor_bits, indices(minor)), (position_bits, np.arange(len(key), dtype=np.int32))):
        key <<= bits
        key |= part.view(np.uint32)
    key.sort()
    key &= (1 << position_bits) - 1
    return indices(key)


def repeats(start: Array, item: Array, size: int) -> Array:
    """Which entries name an item that came earlier in the same row."""
    repeated = np.zeros(len(item), dtype=np.bool_)
    _mark_repeats.sized(len(item) // 4)(start, item, filled(size, -1), repeated)
    return repeated


@Kernel
def _mark_repeats(start: Array, item: Array, last_row: Array, repeated: Array) -> None:
    for row in range(len(start) - 1):
        for entry in range(start[row], start[row + 1]):
            repeated[entry] = last_row[item[entry]] == row
            last_row[item[entry]] = row


def value_at(start: Array, item: Array, value: Array, wanted: Array, missing: int) -> Array:
    """For each row, the `value` of its first entry whose item is the row's `wanted` one."""
    found = filled(len(wanted), missing)
    _value_at.compiled(start, item, value, indices(wanted), found)
    return found


@Kernel
def _value_at(start: Array, item: Array, value: Array, wanted: Array, found: Array) -> None:
    for row in range(len(wanted)):
        for entry in range(start[row], start[row + 1]):
            if item[entry] == wanted[row]:
                found[row] = value[entry]
                break


def opposite_entries(tail: Array, head: Array, back_start: Array, back_item: Array, tails: int) -> Array:
    """For each arc, the entry of its tail in row `head` of the other adjacency, or -1."""
    into_start, into = bucket(head, len(back_start) - 1)
    found = np.empty(len(head), dtype=np.int32)
    _look_back.sized((len(head) + len(back_item)) // 4)(
        into_start, into, gather(tail, into), back_start, back_item, filled(tails, -1), found
    )
    return found


@Kernel
def _look_back(
    into_start: Array, into: Array, tail: Array, back_start: Array, back_item: Array, latest: Array, found: Array
) -> None:
    for row in range(len(back_start) - 1):
        for entry in range(back_start[row], back_start[row + 1]):
            latest[back_item[entry]] = entry
        for position in range(into_start[row], into_start[row + 1]):
            entry = latest[tail[position]]
            found[into[position]] = entry if entry >= back_start[row] else -1


def components(size: int, tail: Array, head: Array) -> Array:
    """For each vertex, the smallest vertex of its connected component."""
    return two_colour(size, tail, head)[0]


def two_colour(size: int, tail: Array, head: Array) -> tuple[Array, Array]:
    """Components, and sides such that each edge crosses unless it closes an odd cycle with earlier edges."""
    leader, side = np.arange(size, dtype=np.int32), np.zeros(size, dtype=np.bool_)
    _join_all.sized(len(tail) + size)(indices(tail), indices(head), leader, side)
    return leader, side


@Kernel
def _join_all(tail: Array, head: Array, leader: Array, side: Array) -> None:
    # side[v] says whether v lies opposite leader[v], and leader[v] <= v.
    for edge in range(len(tail)):
        first, first_side = _leader_and_side(leader, side, tail[edge])
        second, second_side = _leader_and_side(leader, side, head[edge])
        if first != second:
            leader[max(first, second)] = min(first, second)
            side[max(first, second)] = first_side == second_side
    for vertex in range(len(leader)):
        side[vertex] = side[vertex] != side[leader[vertex]]
        leader[vertex] = leader[leader[vertex]]


@helper
def _leader_and_side(leader: Array, side: Array, vertex: int) -> tuple[int, bool]:
    opposite = False
    while leader[vertex] != vertex:
        above = leader[vertex]
        side[vertex] = side[vertex] != side[above]
        leader[vertex] = leader[above]
        opposite = opposite != side[vertex]
        vertex = leader[vertex]
    return vertex, opposite


def row_classes(start: Array, *columns: Array) -> Array:
    """For each row, the first row that equals it in every column."""
    first = np.arange(len(start) - 1, dtype=np.int32)
    for rows, entries in _blocks(start):
        block = indices(np.hstack([np.zeros((len(rows), 1), np.int32), *(column[entries] for column in columns)]))
        keys = block.view(f"V{block.shape[1] * block.itemsize}").ravel()
        _, leaders, inverse = np.unique(keys, return_index=True, return_inverse=True)
        first[rows] = rows[leaders][inverse]
    return first


def sorted_within(start: Array, key: Array) -> Array:
    """The order of the entries that sorts each row by `key`, keeping equal keys in place."""
    order = np.arange(len(key))
    for _, entries in _blocks(start):
        order[entries] = entries[:, :1] + np.argsort(key[entries], axis=1, kind="stable")
    return order


def _blocks(start: Array) -> Iterator[tuple[Array, Array]]:
    """The rows of each length, and their entries as a matrix."""
    lengths = np.diff(start)
    by_length, rows_by_length = bucket(lengths, int(lengths.max(initial=0)) + 1)
    for length in np.flatnonzero(np.diff(by_length)):
        rows = rows_by_length[by_length[length] : by_length[length + 1]]
        yield rows, start[rows, None] + np.arange(length)


def positions_in(ascending: Array, wanted: Array) -> Array:
    """Where each wanted key stands, or -1. No key is negative."""
    at = np.searchsorted(ascending, wanted)
    return np.where(np.append(ascending, -1)[at] == wanted, at, -1)
