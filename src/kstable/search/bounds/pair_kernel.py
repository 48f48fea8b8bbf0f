"""One iteration of the relaxation for two voting ends, in time linear in the lists.

Voter u has a slot for each entry, and a last one for being single. Slot s has the options 3s, 3s + 1 and 3s + 2, one
for each price. Entry e has the multipliers 2e (mu) and 2e + 1 (lambda).
"""

from typing import NamedTuple

import numpy as np

from kstable.graph.arrays import Array
from kstable.graph.jit import Kernel, helper
from kstable.search.bounds.halpern import Iterate

_WANTS, _PAYS, _HOLDS = range(3)
_BARRED = np.float32(-1e30)


class Options(NamedTuple):
    start: Array
    twin: Array
    tier_start: Array  # For each slot: the first slot that its voter likes no better,
    tier_end: Array  # and the first that it likes less.
    is_allowed: Array
    crosses: Array  # For each entry: whether its mu may be positive.
    chances: Array  # For each entry: that its owner wants it for free, pays for the other end's wish, and holds it.
    sums: Array  # Room for two running sums along one list.


@Kernel
def iterate(options: Options, primal: Iterate, dual: Iterate, balance: float, age: int, iterations: int) -> float:
    """Returns how far the last iteration moved."""
    error = 0.0
    for iteration in range(iterations):
        error, pull = 0.0, np.float32(1 / (age + iteration + 2))
        for voter in range(len(options.start) - 1):
            low, high = options.start[voter] + voter, options.start[voter + 1] + voter + 1
            step = np.float32(primal.step[3 * low] / balance)
            _descend(options, primal, dual.point, voter, step)
            error += _project(primal, 3 * low, 3 * high, pull) / step.item()
            _sum_chances(options, primal.mirror, voter)
        for entry in range(len(options.twin)):
            twin, chances = options.twin[entry], options.chances
            mu_step, link_step = dual.step[2 * entry] * balance, dual.step[2 * entry + 1] * balance
            mu = dual.point[2 * entry] + mu_step * (chances[entry, _WANTS] - chances[twin, _PAYS])
            link = dual.point[2 * entry + 1] + link_step * (chances[entry, _HOLDS] - chances[twin, _HOLDS])
            error += _move(dual, 2 * entry, np.float32(mu if mu > 0 and options.crosses[entry] else 0), pull) / mu_step
            error += _move(dual, 2 * entry + 1, np.float32(link), pull) / link_step
    return float(np.sqrt(error))


@helper
def _descend(options: Options, primal: Iterate, multiplier: Array, voter: int, step: np.float32) -> None:
    """Write each option's point, less a step along its cost, into `image`."""
    first, length, sums = options.start[voter], options.start[voter + 1] - options.start[voter], options.sums
    sums[0, 0] = sums[0, 1] = 0
    for place in range(length):
        sums[place + 1, 0] = sums[place, 0] + multiplier[2 * (first + place)]
        sums[place + 1, 1] = sums[place, 1] + multiplier[2 * options.twin[first + place]]
    sums[length + 1, 1] = sums[length, 1]
    for place in range(length + 1):
        slot = first + voter + place
        preferred = options.tier_start[slot] - first - voter
        link = multiplier[2 * (first + place) + 1] if place < length else np.float32(0)
        refund = sums[length, 1] - (sums[place + 1, 1] - sums[place, 1])
        costs = (sums[preferred, 0], np.float32(1) - refund + sums[preferred, 1], np.float32(2) - refund)
        for price in range(3):
            option = 3 * slot + price
            moved = primal.point[option] - step * (link + costs[price])
            primal.image[option] = moved if options.is_allowed[option] else _BARRED


@helper
def _project(primal: Iterate, low: int, high: int, pull: np.float32) -> float:
    """Onto the simplex, by Michelot's method. Returns the square of the distance moved."""
    level = _BARRED
    for option in range(low, high):
        level = max(level, primal.image[option])
    level, count = level - np.float32(1), high - low + 1
    while True:
        total, above = np.float32(0), 0
        for option in range(low, high):
            is_above = primal.image[option] > level
            total += primal.image[option] if is_above else np.float32(0)
            above += is_above
        if above >= count or above == 0:
            break
        level, count = (total - np.float32(1)) / np.float32(above), above
    moved = 0.0
    for option in range(low, high):
        moved += _move(primal, option, max(primal.image[option] - level, np.float32(0)), pull)
    return moved


@helper
def _move(side: Iterate, index: int, image: np.float32, pull: np.float32) -> float:
    here = side.point[index]
    mirror = image + image - here
    side.image[index], side.mirror[index] = image, mirror
    side.point[index] = mirror + pull * (side.anchor[index] - mirror)
    return float((image - here) * (image - here))


@helper
def _sum_chances(options: Options, chance: Array, voter: int) -> None:
    first, length, sums = options.start[voter], options.start[voter + 1] - options.start[voter], options.sums
    base, pays_two = first + voter, np.float32(0)
    sums[0, 0] = sums[0, 1] = 0
    for place in range(length + 1):
        sums[place + 1, 0] = sums[place, 0] + chance[3 * (base + place)]
        sums[place + 1, 1] = sums[place, 1] + chance[3 * (base + place) + 1]
        pays_two += chance[3 * (base + place) + 2]
    for place in range(length):
        slot, entry = base + place, first + place
        worse, paying = options.tier_end[slot] - base, chance[3 * slot + 1] + chance[3 * slot + 2]
        options.chances[entry, _WANTS] = sums[length + 1, 0] - sums[worse, 0]
        options.chances[entry, _PAYS] = pays_two + sums[worse, 1] - paying
        options.chances[entry, _HOLDS] = chance[3 * slot] + paying
