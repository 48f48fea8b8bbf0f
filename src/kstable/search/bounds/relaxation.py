"""Lower bounds from a programme's linear relaxation.

The solver is the restarted, reflected Halpern form of the primal-dual hybrid gradient method (Lu and Yang, 2024). It is
here, and not taken from a library, because it must pause, resume and run beside other threads. Its accuracy never
matters for the truth of a bound: any prices give one, and it is evaluated in whole numbers.
"""

import copy
from typing import NamedTuple

import numpy as np

from kstable.graph.arrays import Array, bucket, row_of_entry, totals
from kstable.graph.jit import Kernel
from kstable.search.models.programme import Programme

_CHECK_EVERY = 20


class _Side(NamedTuple):
    """The variables, or the rows' prices. Each moves against `base` plus the other side's weighted sum."""

    start: Array
    other: Array
    weight: Array
    base: Array
    step: Array
    low: Array
    high: Array
    point: Array
    anchor: Array
    image: Array  # Where one plain step leads from `point`; always within bounds.
    mirror: Array


class Relaxation:
    def __init__(self, programme: Programme) -> None:
        self.programme, self._row = programme, row_of_entry(programme.start)
        column_start, by_column = bucket(programme.variable, len(programme.cost))
        coefficient = programme.coefficient.astype(np.float32)
        row_step, column_step = _steps(programme, self._row)
        self._primal = _side(column_start, self._row[by_column], coefficient[by_column], programme.cost, column_step)
        self._dual = _side(programme.start, programme.variable, -coefficient, programme.limit, row_step)
        self._primal.high[:], self._dual.low[programme.exact] = programme.upper, -np.inf
        self._balance, self._age, self.iterations = 1.0, 0, 0
        self._first_error = self._last_error = np.inf

    @property
    def values(self) -> Array:
        return self._primal.image

    def is_free(self, variables: Array) -> Array:
        return np.less(self._primal.low[variables], self._primal.high[variables])

    def fixed(self, variable: int, value: int) -> "Relaxation":
        """A copy in which one variable is fixed. It starts from where this one stands."""
        branch = copy.copy(self)
        branch._primal, branch._dual = (
            side._replace(point=side.image.copy(), anchor=side.image.copy(), image=side.image.copy())
            for side in (self._primal, self._dual)
        )
        branch._primal = branch._primal._replace(low=self._primal.low.copy(), high=self._primal.high.copy())
        branch._primal.low[variable] = branch._primal.high[variable] = value
        branch._age, branch.iterations, branch._first_error = 0, 0, np.inf
        return branch

    def advance(self, iterations: int) -> None:
        for _ in range(-(-iterations // _CHECK_EVERY)):
            error = _iterate.compiled(self._primal, self._dual, self._balance, self._age, _CHECK_EVERY)
            if self._age == 0:
                self._first_error = self._last_error = error
            self._age += _CHECK_EVERY
            self.iterations += _CHECK_EVERY
            stalled = self._last_error < error <= 0.8 * self._first_error
            self._last_error = error
            if error <= 0.2 * self._first_error or stalled or self._age >= 0.36 * self.iterations + _CHECK_EVERY:
                self._restart()

    def _restart(self) -> None:
        primal, dual = (
            float(np.square(side.image - side.anchor).dot(1 / side.step)) for side in (self._primal, self._dual)
        )
        if min(primal, dual) > 1e-12:
            self._balance = float(np.clip(np.sqrt(self._balance * np.sqrt(dual / primal)), 1e-3, 1e3))
        for side in (self._primal, self._dual):
            side.point[:] = side.anchor[:] = side.image
        self._age = 0

    def estimates(self) -> Array:
        """What the relaxation of each component seems to be worth. This proves nothing."""
        programme = self.programme
        return np.add(
            programme.offset, np.bincount(programme.component, programme.cost * self.values, len(programme.offset))
        )

    def bounds(self) -> Array:
        """A proven lower bound for each component, by weak duality in exact arithmetic."""
        programme, price = self.programme, np.nan_to_num(self._dual.image, posinf=0, neginf=0)
        low, high = self._primal.low.astype(np.int64), self._primal.high.astype(np.int64)
        reach = np.add.reduceat(np.abs(programme.coefficient) * high[programme.variable], programme.start[:-1])
        size = float((np.abs(price) + 1).dot(reach + np.abs(programme.limit) + 0.0)) + float(
            np.abs(programme.cost).dot(high + 1.0)
        )
        if not size < 2.0**58:
            return np.zeros_like(programme.offset)
        scale = min(1 << 24, int(2.0**60 / (size + 1)))  # No sum below can overflow.
        whole = np.rint(price * scale).astype(np.int64)
        reduced = programme.cost * scale + totals(
            programme.variable, programme.coefficient * whole[self._row], len(high)
        )
        components = len(programme.offset)
        value = totals(programme.component, np.minimum(reduced * low, reduced * high), components)
        value -= totals(
            programme.component[programme.variable[programme.start[:-1]]], programme.limit * whole, components
        )
        return np.asarray(programme.offset - -value // scale)


def _side(start: Array, other: Array, weight: Array, base: Array, step: Array) -> _Side:
    size = len(base)
    zeros = (np.zeros(size, np.float32) for _ in range(4))
    bounds = np.zeros(size, np.float32), np.full(size, np.inf, np.float32)
    return _Side(
        start.astype(np.uint32),
        other.astype(np.uint32),
        weight,
        base.astype(np.float32),
        step.astype(np.float32),
        *bounds,
        *zeros,
    )


def _steps(programme: Programme, row: Array) -> tuple[Array, Array]:
    """Diagonal step sizes (Pock and Chambolle, 2011), with each variable measured against its range."""
    size, unit = np.abs(programme.coefficient).astype(np.float64), np.maximum(programme.upper, 1)
    row_sum = np.bincount(row, size * unit[programme.variable], len(programme.limit))
    column_sum = np.bincount(programme.variable, size, len(programme.cost))
    return 0.99 / np.maximum(row_sum, 1), 0.99 * unit / np.maximum(column_sum, 1)


@Kernel
def _iterate(primal: _Side, dual: _Side, balance: float, age: int, iterations: int) -> float:
    """Returns how far the last iteration moved."""
    error = 0.0
    for iteration in range(iterations):
        error, pull = 0.0, np.float32(1 / (age + iteration + 2))
        for side, seen, pace in (
            (primal, dual.point, np.float32(1 / balance)),
            (dual, primal.mirror, np.float32(balance)),
        ):
            for index in range(len(side.base)):
                slope = side.base[index]
                for entry in range(side.start[index], side.start[index + 1]):
                    slope += side.weight[entry] * seen[side.other[entry]]
                here, step = side.point[index], side.step[index] * pace
                image = min(max(here - step * slope, side.low[index]), side.high[index])
                mirror = image + image - here
                side.image[index], side.mirror[index] = image, mirror
                side.point[index] = mirror + pull * (side.anchor[index] - mirror)
                if iteration == iterations - 1:
                    error += (image - here) ** 2 / step
    return float(np.sqrt(error))
