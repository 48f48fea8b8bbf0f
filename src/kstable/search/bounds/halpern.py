"""The restarted, reflected Halpern form of the primal-dual hybrid gradient method (Lu and Yang, 2024).

It is here, and not taken from a library, because it must pause, resume and run beside other threads. Its accuracy never
matters for the truth of a bound: any multipliers give one, and it is evaluated in whole numbers.
"""

import copy
import zlib
from abc import ABC, abstractmethod
from typing import NamedTuple, Self

import numpy as np

from kstable.graph.arrays import Array
from kstable.graph.clock import checkpoint
from kstable.search import parameters


class Iterate(NamedTuple):
    """The variables, or the multipliers."""

    step: Array
    point: Array
    anchor: Array
    image: Array  # Where one plain step leads from `point`; always feasible.
    mirror: Array

    @classmethod
    def at_zero(cls, step: Array) -> "Iterate":
        return cls(step.astype(np.float32), *(np.zeros(len(step), np.float32) for _ in range(4)))


class Halpern(ABC):
    work_per_iteration: float

    def __init__(self, primal_step: Array, dual_step: Array) -> None:
        self.primal, self.dual = Iterate.at_zero(primal_step), Iterate.at_zero(dual_step)
        self.numbers = len(primal_step) + len(dual_step)
        self.iterations = self._age = 0
        self._balance = 1.0
        self._first_error = self._last_error = np.inf

    @abstractmethod
    def _iterate(self, balance: float, age: int, iterations: int) -> float:
        """Returns how far the last iteration moved."""

    def advance(self, iterations: int) -> None:
        batch = parameters.RESTART_CHECK_ITERATIONS
        at_once = max(int(parameters.BATCH_WORK / self.work_per_iteration), 1)
        for _ in range(-(-iterations // batch)):
            for done in range(0, batch, at_once):
                checkpoint()
                error = self._iterate(self._balance, self._age + done, min(at_once, batch - done))
            if self._age == 0:
                self._first_error = self._last_error = error
            self._age += batch
            self.iterations += batch
            has_fallen = error <= parameters.RESTART_ON_FALL * self._first_error
            has_stalled = self._last_error < error <= parameters.RESTART_ON_STALL * self._first_error
            self._last_error = error
            if has_fallen or has_stalled or self._age >= parameters.RESTART_ON_AGE * self.iterations + batch:
                self.restart()

    def restart(self) -> None:
        sides = (self.primal, self.dual)
        primal, dual = (float(np.square(side.image - side.anchor).dot(1 / side.step)) for side in sides)
        if min(primal, dual) > parameters.LEAST_MOVEMENT:
            balance = np.sqrt(self._balance * np.sqrt(dual / primal))
            self._balance = float(np.clip(balance, 1 / parameters.BALANCE_LIMIT, parameters.BALANCE_LIMIT))
        for side in sides:
            side.point[:] = side.anchor[:] = side.image
        self._age = 0

    def _branch(self) -> Self:
        """A copy that starts from where this one stands, and may run beside it."""
        branch = copy.copy(self)
        branch.primal, branch.dual = (
            Iterate(side.step, *(side.image.copy() for _ in Iterate._fields[1:])) for side in (self.primal, self.dual)
        )
        branch.iterations = branch._age = 0
        return branch

    def _whole_multipliers(self) -> Array:
        scaled = np.nan_to_num(self.dual.image).astype(np.float64) * parameters.MULTIPLIER_SCALE
        return np.asarray(np.rint(scaled.clip(-parameters.LARGEST_MULTIPLIER, parameters.LARGEST_MULTIPLIER)), np.int64)


def rounded_up(scaled: Array) -> Array:
    return np.asarray(-(-scaled // parameters.MULTIPLIER_SCALE))


def packed(multipliers: Array) -> bytes:
    return zlib.compress(multipliers.astype(np.int32).tobytes(), 1)


def unpacked(content: bytes) -> Array:
    return np.frombuffer(zlib.decompress(content), np.int32).astype(np.int64)
