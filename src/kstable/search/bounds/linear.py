"""Lower bounds from the linear relaxation of any programme."""

from typing import NamedTuple, Self

import numpy as np

from kstable.graph.arrays import Array, bucket, gather, row_of_entry, totals
from kstable.graph.clock import checkpoint
from kstable.graph.jit import Kernel
from kstable.search import parameters
from kstable.search.bounds.halpern import Halpern, Iterate, rounded_up
from kstable.search.core.programme import Programme

_LARGEST_SUM = 2.0**62


class _Slopes(NamedTuple):
    """Each variable, or each row's multiplier, moves against `base` plus the other side's weighted sum."""

    start: Array
    other: Array
    weight: Array
    base: Array
    low: Array
    high: Array


class LinearRelaxation(Halpern):
    def __init__(self, programme: Programme) -> None:
        self.programme, self._row = programme, row_of_entry(programme.start)
        super().__init__(*_steps(programme, self._row))
        self.work_per_iteration = parameters.ITERATION_WORK + len(self._row) * parameters.LINEAR_WORK_PER_TERM
        checkpoint()
        column_start, by_column = bucket(programme.variable, len(programme.cost))
        weight, free = programme.coefficient, np.where(programme.exact, -np.inf, 0)
        checkpoint()
        rows = gather(self._row, by_column)
        checkpoint()
        self._columns = _slopes(column_start, rows, gather(weight, by_column), programme.cost, 0, programme.upper)
        checkpoint()
        self._rows = _slopes(programme.start, programme.variable, -weight, programme.limit, free, np.inf)

    def _iterate(self, balance: float, age: int, iterations: int) -> float:
        return _iterate.compiled(self.primal, self._columns, self.dual, self._rows, balance, age, iterations)

    def is_free(self, variables: Array) -> Array:
        return np.less(self._columns.low[variables], self._columns.high[variables])

    def fixed(self, variable: int, value: int) -> Self:
        branch = self._branch()
        branch._columns = self._columns._replace(low=self._columns.low.copy(), high=self._columns.high.copy())
        branch._columns.low[variable] = branch._columns.high[variable] = value
        return branch

    def estimate(self) -> float:
        return float(self.programme.offset.sum() + (self.programme.cost * self.primal.image).sum())

    def bounds(self) -> Array:
        """By weak duality, in exact arithmetic."""
        programme, price = self.programme, self._whole_multipliers()
        low = self._columns.low.astype(np.int64)
        high = np.where(self._columns.high > 0, programme.upper, 0)
        cost, terms = programme.cost * parameters.MULTIPLIER_SCALE, programme.coefficient * price[self._row]
        size = np.abs(terms).dot(high[programme.variable] + 1.0) + np.abs(cost).dot(high + 1.0)
        if not size + np.abs(price).dot(np.abs(programme.limit) + 0.0) < _LARGEST_SUM:
            return np.add(
                programme.offset, totals(programme.component, programme.cost.clip(max=0) * high, len(programme.offset))
            )
        reduced, components = cost + totals(programme.variable, terms, len(high)), len(programme.offset)
        value = totals(programme.component, np.minimum(reduced * low, reduced * high), components)
        row_component = programme.component[programme.variable[programme.start[:-1]]]
        return np.add(programme.offset, rounded_up(value - totals(row_component, programme.limit * price, components)))


def _slopes(start: Array, other: Array, weight: Array, base: Array, low: Array | float, high: Array | float) -> _Slopes:
    numbers = (np.array(column, np.float32) for column in np.broadcast_arrays(base, low, high))
    return _Slopes(start.astype(np.uint32), other.astype(np.uint32), weight.astype(np.float32), *numbers)


def _steps(programme: Programme, row: Array) -> tuple[Array, Array]:
    """Diagonal step sizes (Pock and Chambolle, 2011), with each variable measured against its range."""
    size, unit = np.abs(programme.coefficient).astype(np.float64), np.maximum(programme.upper, 1)
    row_sum = np.bincount(row, size * unit[programme.variable], len(programme.limit))
    checkpoint()
    column_sum = np.bincount(programme.variable, size, len(programme.cost))
    return parameters.STEP_SAFETY * unit / np.maximum(column_sum, 1), parameters.STEP_SAFETY / np.maximum(row_sum, 1)


@Kernel
def _iterate(
    primal: Iterate, columns: _Slopes, dual: Iterate, rows: _Slopes, balance: float, age: int, iterations: int
) -> float:
    error = 0.0
    for iteration in range(iterations):
        error, pull = 0.0, np.float32(1 / (age + iteration + 2))
        for side, slopes, seen, pace in (
            (primal, columns, dual.point, np.float32(1 / balance)),
            (dual, rows, primal.mirror, np.float32(balance)),
        ):
            for index in range(len(slopes.base)):
                slope = slopes.base[index]
                for entry in range(slopes.start[index], slopes.start[index + 1]):
                    slope += slopes.weight[entry] * seen[slopes.other[entry]]
                here, step = side.point[index], side.step[index] * pace
                image = min(max(here - step * slope, slopes.low[index]), slopes.high[index])
                mirror = image + image - here
                side.image[index], side.mirror[index] = image, mirror
                side.point[index] = mirror + pull * (side.anchor[index] - mirror)
                if iteration == iterations - 1:
                    error += (image - here) ** 2 / step
    return float(np.sqrt(error))
