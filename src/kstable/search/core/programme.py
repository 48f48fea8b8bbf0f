"""An integer programme as arrays, for CP-SAT and for the linear relaxation alike."""

from typing import Any, NamedTuple

import numpy as np

from kstable.graph.arrays import Array, bucket, filled, gather, indices, offsets, row_of_entry, totals
from kstable.graph.clock import checkpoint

NONE = -1
"""In place of a variable, the constant 0. In place of a row, no row."""
EACH = None
"""In place of the rows: the first variable goes to the first row, and so on."""


class Term(NamedTuple):
    """Adds `coefficient` times each of the variables to its row."""

    coefficient: Any
    variable: Array
    row: Any = EACH


class Programme(NamedTuple):
    """Minimise `cost`·x over integers from 0 to `upper`, with each row at most its `limit`, or equal to it if `exact`.

    The variables of a row lie in one `component`, and each component adds its `offset` to the cost. A programme
    `is_void` if a row without variables cannot hold.
    """

    cost: Array
    upper: Array
    component: Array
    offset: Array
    start: Array
    variable: Array
    coefficient: Array
    limit: Array
    exact: Array
    is_void: bool

    def costing_at_most(self, ceiling: int) -> "Programme":
        """With one more row: cost·x + the offsets <= ceiling."""
        priced = np.flatnonzero(self.cost)
        return self._replace(
            start=np.append(self.start, self.start[-1] + len(priced)),
            variable=np.append(self.variable, priced),
            coefficient=np.append(self.coefficient, self.cost[priced]),
            limit=np.append(self.limit, ceiling - self.offset.sum()),
            exact=np.append(self.exact, False),
        )

    def holding(self, values: Array) -> tuple["Programme", Array]:
        """With the variables fixed whose value is not -1. Also returns those that are left, by their old numbers."""
        row, is_free, rows = row_of_entry(self.start), values < 0, len(self.limit)
        is_open, fixed = is_free[self.variable], values.clip(0)
        limit = self.limit - totals(row, self.coefficient * fixed[self.variable].astype(np.int64), rows)
        reach = totals(row, is_open * self.coefficient.clip(0) * self.upper[self.variable], rows)
        binds = (totals(row, is_open, rows) > 0) & (self.exact | (reach > limit))
        free, terms = np.flatnonzero(is_free), is_open & binds[row]
        part = self._replace(
            cost=self.cost[free],
            upper=self.upper[free],
            component=self.component[free],
            offset=self.offset + self.cost.dot(fixed),
            start=offsets(np.bincount(row[terms], minlength=rows)[binds]),
            variable=np.searchsorted(free, self.variable[terms]),
            coefficient=self.coefficient[terms],
            limit=limit[binds],
            exact=self.exact[binds],
        )
        return part, free


class Builder:
    def __init__(self) -> None:
        self._variables: list[tuple[Array, ...]] = []
        self._terms: list[tuple[Array, ...]] = [(filled(0, 0),) * 3]
        self._rows: list[tuple[Array, ...]] = [(np.zeros(0, np.int64), np.zeros(0, np.bool_))]
        self._variable_count = self._row_count = 0
        self._is_void = False

    def variables(self, component: Array, upper: Any = 1, cost: Any = 0, where: Array | None = None) -> Array:
        """One for each place in `component`, or only `where` it is marked."""
        where = np.ones(len(component), np.bool_) if where is None else where
        self._variables.append(tuple(column[where] for column in np.broadcast_arrays(cost, upper, component)))
        numbers = indices(np.where(where, self._variable_count + np.cumsum(where) - 1, NONE))
        self._variable_count += int(np.count_nonzero(where))
        return numbers

    def switches(self, size: int, cost: Any = 0, where: Array | None = None) -> Array:
        """So many variables that are 0 or 1, in a programme of one component."""
        return self.variables(np.zeros(size, np.int64), 1, cost, where)

    def at_most(self, limit: Array, *terms: Term, where: Array | None = None) -> Array:
        """Rows whose terms add up to at most `limit`. Returns their numbers."""
        return self._add(limit, terms, where, exact=False)

    def at_least(self, limit: Array, *terms: Term, where: Array | None = None) -> Array:
        return self._add(-limit, tuple(Term(-term[0], *term[1:]) for term in terms), where, exact=False)

    def exactly(self, limit: Array, *terms: Term, where: Array | None = None) -> Array:
        return self._add(limit, terms, where, exact=True)

    def _add(self, limit: Array, terms: tuple[Term, ...], where: Array | None, exact: bool) -> Array:
        wanted = np.ones(len(limit), np.bool_) if where is None else where
        is_wanted, is_used, found = np.append(wanted, False), np.zeros(len(limit), np.bool_), []
        for coefficient, variable, row in terms:
            checkpoint()
            row = np.arange(len(limit)) if row is EACH else row
            real = (variable != NONE) & is_wanted[row]
            found.append([column[real] for column in np.broadcast_arrays(row, variable, coefficient)])
            is_used[found[-1][0]] = True
        self._is_void |= bool((wanted & ~is_used & ((limit != 0) if exact else (limit < 0))).any())
        numbers = indices(np.where(is_used, self._row_count + np.cumsum(is_used) - 1, NONE))
        self._terms += [(numbers[row], indices(variable), indices(factor)) for row, variable, factor in found]
        self._rows.append((limit[is_used].astype(np.int64), np.full(np.count_nonzero(is_used), exact)))
        self._row_count += int(np.count_nonzero(is_used))
        return numbers

    def finish(self, offset: Array) -> Programme:
        cost, upper, component = (np.concatenate(part).astype(np.int64) for part in zip(*self._variables, strict=True))
        row, variable, coefficient = map(np.concatenate, zip(*self._terms, strict=True))
        limit, exact = map(np.concatenate, zip(*self._rows, strict=True))
        checkpoint()
        start, order = bucket(row, len(limit))
        checkpoint()
        variable, coefficient = gather(variable, order), gather(coefficient, order)
        return Programme(cost, upper, component, offset, start, variable, coefficient, limit, exact, self._is_void)


def values_of(variables: Array, values: Array) -> Array:
    """The value of each variable, or of each row's multiplier, with 0 for `NONE`."""
    return np.asarray(np.append(values, values.dtype.type(0))[variables])
