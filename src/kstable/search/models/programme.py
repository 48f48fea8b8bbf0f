"""An integer programme as arrays, for CP-SAT and for the linear relaxation alike."""

from typing import Any, NamedTuple

import numpy as np

from kstable.graph.arrays import Array, bucket, indices

Term = tuple[Any, Array, Any]
"""Rows (counted within one call, or `EACH`), variables and coefficients."""
EACH = None


class Programme(NamedTuple):
    """Minimise `cost`·x over integers from 0 to `upper`, with each row at most its `limit`, or equal to it if `exact`.

    The variables of a row lie in one `component`, and each component adds its `offset` to the cost.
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


class Builder:
    def __init__(self) -> None:
        self._variables: list[tuple[Array, ...]] = []
        self._terms: list[tuple[Array, ...]] = []
        self._rows: list[tuple[Array, ...]] = []
        self._variable_count = self._row_count = 0

    def variables(self, component: Array, upper: Any = 1, cost: Any = 0) -> Array:
        self._variables.append(np.broadcast_arrays(cost, upper, component))
        self._variable_count += len(component)
        return np.arange(self._variable_count - len(component), self._variable_count, dtype=np.int32)

    def rows(self, limit: Array, *terms: Term, exact: bool = False) -> None:
        """A variable of -1 stands for the constant 0."""
        for row, variable, coefficient in terms:
            row = np.arange(len(limit)) if row is EACH else row
            real = variable >= 0
            row, variable, coefficient = (column[real] for column in np.broadcast_arrays(row, variable, coefficient))
            self._terms.append((indices(row + self._row_count), indices(variable), indices(coefficient)))
        self._rows.append((limit, np.full(len(limit), exact)))
        self._row_count += len(limit)

    def finish(self, offset: Array) -> Programme:
        cost, upper, component = (
            np.concatenate(column).astype(np.int64) for column in zip(*self._variables, strict=True)
        )
        row, variable, coefficient = map(np.concatenate, zip(*self._terms, strict=True))
        limit, exact = map(np.concatenate, zip(*self._rows, strict=True))
        used = np.bincount(row, minlength=len(limit)) > 0
        start, order = bucket((np.cumsum(used) - 1)[row], int(used.sum()))
        limit = limit[used].astype(np.int64)
        return Programme(cost, upper, component, offset, start, variable[order], coefficient[order], limit, exact[used])
