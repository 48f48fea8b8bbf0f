"""`reduce`: markets that have a k-stable matching exactly when a cover or an independent set exists (R1 to R13)."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import ClassVar, NamedTuple

from kstable.api.audit import audit
from kstable.criteria.audit import Audit
from kstable.criteria.improvers import extend
from kstable.criteria.result import Result
from kstable.market.errors import InputError, quoted
from kstable.market.limits import within
from kstable.market.market import Market
from kstable.market.matching import Matching, MatchingLike, as_matching
from kstable.market.settings import one_of, share
from kstable.research import boundaries, drafts, gadgets
from kstable.research.complexity import Row, row_for
from kstable.research.drafts import Block, Draft
from kstable.research.graphs import Graph, given_graph, overlap_graph, states_graph
from kstable.research.sets import Sets, is_cover, restricted_sets
from kstable.search.kinds import DICHOTOMOUS, SINGLE_TIE, STRICT

REDUCED_MODELS = ("house", "marriage", "roommates")
REDUCED_LISTS = (STRICT, SINGLE_TIE, DICHOTOMOUS)

# Each base market, and its optimum for each set of a cover.
_BASES: dict[str, tuple[Callable[[Sets, Collection[int]], Draft], int]] = {
    "R1": (gadgets.strict_house, 5),
    "R4": (gadgets.tied_house, 5),
    "R5": (gadgets.with_fillers(gadgets.tied_house), 5),
    "R7": (gadgets.strict_marriage, 16),
    "R10": (gadgets.tied_marriage, 5),
    "R11": (gadgets.with_fillers(gadgets.tied_marriage), 5),
}
_HEAVY = {
    "R4": drafts.RIVALS,
    "R5": drafts.RIVALS_WITH_SPARE,
    "R7": drafts.STRICT_PATH,
    "R10": drafts.FORK,
    "R11": drafts.LIKING_PATH,
}


def heavy_block(row: Row, fraction: Fraction) -> Block:
    """A block in which more than this share of the voters can always improve."""
    if row.reduction == "R1":
        size = math.floor(1 / (1 - fraction)) + 1
        within(size, 1000, "This share", "agents in one block")
        return drafts.condorcet(size, size - 1)
    return drafts.DOUBLE_TRIANGLE if (row.model, row.lists) == ("roommates", STRICT) else _HEAVY[row.reduction]


class _CoverRecipe(NamedTuple):
    sets: Sets
    row: Row
    complete: bool
    max_size: bool
    fraction: Fraction | None
    majority: bool

    def draft(self, chosen: Collection[int]) -> tuple[Draft, int, str]:
        """The market before its lists are completed, its k, and the construction's name."""
        row, fraction, h = self.row, self.fraction, len(self.sets) // 3
        if row.few_objects:
            return *gadgets.few_objects(
                self.sets, chosen, lambda k: 2 * k - 1 if fraction is None else math.floor(k / fraction)
            ), "R6"
        build, value = _BASES[row.reduction]
        draft, value, name = build(self.sets, chosen), value * h, row.reduction
        if fraction == row.boundary:
            draft = boundaries.at_one_half(draft, value)
            value, name = len(draft.first) - 1, "R13"
        elif fraction is not None:
            value, name = _pad(draft, value, row, fraction), f"{name}, padded"
        elif self.max_size:
            gadgets.add_path(draft, 28 * h + 2)
            value, name = 44 * h + 1, "R8"
        elif self.majority:
            block, copies = (
                (drafts.condorcet(3, 2), 8 * h) if row.model == "house" else (drafts.DOUBLE_TRIANGLE, 14 * h)
            )
            draft.add(block.draft, copies, "heavy")
            value, name = value + copies * block.value, "R2" if row.model == "house" else "R7, padded"
        if self.complete and row.model == "house":
            draft.first = {agent: [*choices, f"own {agent}"] for agent, choices in draft.first.items()}
            draft.second |= {f"own {agent}": [] for agent in draft.first}
        return (
            draft,
            value + 1,
            name + (f", completed by {'R3' if row.model == 'house' else 'R9'}" if self.complete else ""),
        )

    def fault(self, chosen: Sequence[int]) -> str | None:
        if is_cover(self.sets, chosen):
            return None
        return f"The sets numbered {quoted(chosen)} are not an exact cover. They count from 1."

    def decoded(self, found: Audit) -> list[int]:
        if self.row.few_objects:
            priced = found.cover["objects"]
            return [j for j in range(1, len(self.sets) + 1) if f"v{j}" in priced]
        element = "a" if self.row.reduction == "R7" else "o"
        return [
            j
            for j, members in enumerate(self.sets, 1)
            if all(found.matching.get(f"s{j}.{place}") == f"{element}{i}" for place, i in enumerate(members, 1))
        ]


class _GraphRecipe(NamedTuple):
    graph: Graph
    complete: bool

    def draft(self, chosen: Collection[int]) -> tuple[Draft, int, str]:
        draft = boundaries.at_two_thirds(self.graph, chosen)
        return draft, 2 * len(draft.first) // 3, "R12" + ", completed by R9" * self.complete

    def fault(self, chosen: Sequence[int]) -> str | None:
        if self.graph.is_solved_by(chosen):
            return None
        return f"The numbers {quoted(chosen)} are not an independent set of size {self.graph.size}. They count from 1."

    def decoded(self, found: Audit) -> list[int]:
        return boundaries.independent_set(self.graph, found.matching)


def _pad(draft: Draft, value: int, row: Row, fraction: Fraction) -> int:
    """Add blocks until ceil(fraction x voters) is one more than the value, and return the new value."""
    heavy, light = heavy_block(row, fraction), drafts.SOLO if row.model == "house" else drafts.COUPLE
    heavy_size, light_size = heavy.draft.voters(row.model), light.draft.voters(row.model)
    excess, gain = fraction * draft.voters(row.model) - value, heavy.value - fraction * heavy_size
    heavies = max(0, math.ceil((excess - 1) / gain))
    excess -= heavies * gain
    lights = 0 if excess > 0 else math.floor(-excess / (fraction * light_size)) + 1
    within(heavies * heavy_size + lights * light_size, gadgets.MOST_AGENTS, f"The share {fraction}", "padding agents")
    draft.add(heavy.draft, heavies, "heavy")
    draft.add(light.draft, lights, "light")
    return value + heavies * heavy.value


@dataclass(frozen=True)
class Reduction(Result):
    """`market` has a k-stable matching (of maximum size, if `max_size`) exactly when the sets have a cover.

    For a graph, an independent set takes the place of the cover.
    """

    KEYS: ClassVar[tuple[str, ...]] = ("model", "voters", "k", "max_size", "reduction")

    model: str
    voters: int
    k: int
    max_size: bool
    reduction: str
    market: Market = field(repr=False)
    _recipe: _CoverRecipe | _GraphRecipe = field(repr=False, compare=False)

    def matching(self, cover: Iterable[int]) -> Matching:
        """The k-stable matching of a cover or an independent set, whose members are numbered from 1."""
        chosen, data = list(cover), self.market.data
        if fault := self._recipe.fault(chosen):
            raise InputError(fault)
        return Matching(data, extend(data.csr, as_matching(data, self._recipe.draft(set(chosen))[0].pairs).partner))

    def cover(self, matching: MatchingLike) -> list[int]:
        """The cover or the independent set that a k-stable matching encodes."""
        found = audit(self.market, matching)
        if found.improvers >= self.k or (self.max_size and found.placed < self.voters):
            raise InputError(
                f"The matching is not {self.k}-stable{' and of maximum size' * self.max_size}, so it encodes no cover."
            )
        chosen = self._recipe.decoded(found)
        if self._recipe.fault(chosen):
            raise RuntimeError("A k-stable matching did not encode a cover")
        return chosen


def reduce(
    sets: Iterable[Iterable[int]] | Mapping[str, object],
    model: str,
    lists: str = "strict",
    *,
    complete: bool = False,
    few_objects: bool = False,
    max_size: bool = False,
    k: str | Fraction | None = None,
    majority: bool = False,
) -> Reduction:
    """Build a market that has a k-stable matching exactly when an exact cover or an independent set exists.

    Args:
        sets: Triples of elements, each of which lies in three of them. Or, for roommates at k = "2/3", a graph:
            `{"vertices": 3, "edges": [[1, 2]], "size": 2}` asks for an independent set of 2 of the vertices 1 to 3.
        model: "house", "marriage" or "roommates".
        lists: "strict", "single-tie" or "dichotomous".
        complete: Make the lists complete.
        few_objects: Have fewer seats than agents.
        max_size: Ask for a k-stable matching of maximum size.
        k: A share of the voters, which the market then meets.
        majority: In place of `k`: more than half of the voters.
    """
    instance = given_instance(sets)
    one_of(model, REDUCED_MODELS, "model")
    one_of(lists, REDUCED_LISTS, "kind of lists")
    fraction = share(k)
    for is_wrong, why in (
        (k is not None and fraction is None, f"k is {quoted(k)}; here it must be a share, such as 2/5 or 40%."),
        (k is not None and majority, "Give k or majority, not both."),
        (
            few_objects and (model, lists) != ("house", DICHOTOMOUS),
            "--few-objects is for --model house --lists dichotomous.",
        ),
        (few_objects and k is None and not majority, "--few-objects needs a share below 2/3: give -k or --majority."),
        (few_objects and isinstance(instance, list) and len(instance) < 6, "--few-objects needs at least 6 sets."),
        (
            complete and lists == SINGLE_TIE,
            "Complete single-tie lists leave nothing to decide. Use --lists dichotomous.",
        ),
        (
            max_size and (model == "house" or lists != STRICT or complete),
            "--max-size is for marriage or roommates, with strict, incomplete lists.",
        ),
    ):
        if is_wrong:
            raise InputError(why)
    row = row_for(model, lists, few_objects)
    _require_hard(row, fraction, majority and not max_size)
    recipe = _recipe_for(instance, row, complete and lists == STRICT, max_size, fraction, majority)
    draft, count, name = recipe.draft(())
    market = draft.market(model, lists if recipe.complete or lists == DICHOTOMOUS else None)
    return Reduction(model, market.voters, count, max_size, name, market, recipe)


def given_instance(given: object, *source: str) -> Sets | Graph:
    """`source` names it in a message."""
    return given_graph(given, *source) if states_graph(given) else restricted_sets(given, *source)


def _recipe_for(
    instance: Sets | Graph, row: Row, complete: bool, max_size: bool, fraction: Fraction | None, majority: bool
) -> _CoverRecipe | _GraphRecipe:
    if row.boundary_reduction == "R12" and fraction == row.boundary:
        if max_size:
            raise InputError(f"--max-size needs a share below {row.boundary}.")
        return _GraphRecipe(instance if isinstance(instance, Graph) else overlap_graph(instance), complete)
    if isinstance(instance, Graph):
        raise InputError("A graph is reduced only to strict roommates at two thirds: give --model roommates -k 2/3.")
    return _CoverRecipe(instance, row, complete, max_size, fraction, majority)


def _require_hard(row: Row, fraction: Fraction | None, majority: bool) -> None:
    reach = "below" if row.boundary_reduction is None else "up to"
    confirmed = f"For {row.title}, the reduction is confirmed only for shares {reach} {row.boundary}."
    if majority and row.boundary <= Fraction(1, 2):
        tip = " Add --max-size for the hard version." * (row.reduction == "R7")
        raise InputError(
            f"{confirmed} A majority is more, and there a matching is found in polynomial time "
            f"({row.construction}).{tip}"
        )
    if fraction is None or fraction < row.boundary or (fraction == row.boundary and row.boundary_reduction):
        return
    if fraction == row.boundary < 1:
        raise InputError(
            f"{confirmed} The paper claims hardness at {fraction} too, but no padding separates yes from no there."
        )
    raise InputError(f"{confirmed} At {fraction}, a k-stable matching is guaranteed ({row.construction}).")
