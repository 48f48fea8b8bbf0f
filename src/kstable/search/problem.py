"""The question that a search works on. `one_sided.py` and `two_sided.py` fill in what depends on who votes."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import ClassVar, Generic, NamedTuple, Protocol, Self

import numpy as np

from kstable.criteria.improvers import Improvement, best_improvement
from kstable.graph.arrays import Array
from kstable.market.csr import F
from kstable.search import parameters
from kstable.search.core.costs import Aim
from kstable.search.core.domain import Domain
from kstable.search.core.holdings import Holdings
from kstable.search.core.portfolio import Worker
from kstable.search.models.cpsat import Task
from kstable.search.models.exact import Attempt
from kstable.search.rules.table import Rules


class Multipliers(NamedTuple):
    """Whole multipliers by their names in a proof: for each entry, object and group. `side` marks a bipartition."""

    by_entry: Mapping[str, Array]
    by_object: Mapping[str, Array] = {}
    by_group: Mapping[str, Array] = {}
    side: Array | None = None
    by_wish: Mapping[str, int] = {}


class Leaf(Protocol):
    """Multipliers, packed while they wait."""

    @property
    def bytes(self) -> int: ...

    def unpacked(self) -> Multipliers: ...


class CaseQuestion(NamedTuple):
    """What a case `asks`, as a proof words it, `about` an object, a group or an entry."""

    asks: str
    about: int


class Converging(Protocol):
    iterations: int
    work_per_iteration: float
    numbers: int  # How many it stores.

    def advance(self, iterations: int) -> None: ...

    def bounds(self) -> Array:
        """A proven lower bound for each component."""

    def estimate(self) -> float:
        """What the relaxation seems to be worth. This proves nothing."""


class Relaxation(Converging, Protocol):
    def rounded(self, worker: Worker, is_root: bool) -> Iterator[Array]:
        """Matchings near its solution, that keep the rules."""

    def split(self) -> tuple[CaseQuestion, Self, Self] | None:
        """The question most in doubt, and the relaxations for no and for yes."""

    def leaf(self) -> Leaf | None:
        """The multipliers behind `bounds`, if a checker could use them."""


class ExactSearch(Protocol):
    def attempt(self, task: Task, known: Array, worker: Worker) -> Attempt: ...

    def best_tie(self, improvers: int, aim: Aim, task: Task, known: Array, worker: Worker) -> Attempt:
        """The cheapest in `aim`, among the matchings with at most so many improvers."""


@dataclass(frozen=True)
class Problem(ABC, Generic[F]):
    """A truncation or a component of a problem is a problem again."""

    HOPELESS_GAP: ClassVar[float] = (
        math.inf
    )  # Between a relaxed component's bounds. The work then goes to local search.

    domain: Domain[F]
    rules: Rules
    k: int | None
    seed: int

    @property
    def entries(self) -> int:
        return len(self.domain.lists.item)

    @property
    def audit_work(self) -> float:
        return parameters.AUDIT_WORK + self.entries * parameters.AUDIT_WORK_PER_ENTRY

    def improvement(self, partner: Array) -> Improvement:
        return best_improvement(self.domain.rivals, self.domain.lists.rank_of(partner))

    def submit(self, worker: Worker, partner: Array, near: Array | None = None) -> None:
        """Complete a matching, and offer it to the portfolio."""
        if (completed := self.completed(partner, near)) is not None:
            self.offer(worker, completed)

    def offer(self, worker: Worker, partner: Array) -> Improvement:
        """Audit a matching that keeps the rules, and offer it to the portfolio."""
        found = self.improvement(partner)
        worker.spend(self.audit_work)
        worker.offer(partner, found.improvers)
        return found

    # Matchings.

    @property
    def mending_work(self) -> float:
        """Of `mended` or `completed` under rules."""
        return self.audit_work

    @property
    def is_quickly_completed(self) -> bool:
        """So that every new record of an annealer is worth completing."""
        return True

    @abstractmethod
    def loosest(self) -> Array | None:
        """A largest matching of the domain, which may break the rules that have choices. None if it has none."""

    @abstractmethod
    def mended(self, partner: Array, random: np.random.Generator | None) -> Array | None:
        """A large matching near this one that keeps the rules, if one comes to hand."""

    @abstractmethod
    def completed(self, partner: Array, near: Array | None = None) -> Array | None:
        """A matching about as good that keeps the rules, and wastes no place; if one comes to hand.

        Where `partner` may break the rules, `near` is a matching that keeps them.
        """

    @abstractmethod
    def search_locally(self, worker: Worker, listens: bool) -> None:
        """`listens` takes up other workers' matchings, which means waiting for them."""

    @abstractmethod
    def polished(self, partner: Array, is_free: bool) -> Array:
        """Fit for use, with no more improvers. Unless it `is_free`, nobody does worse than in `partner`."""

    def break_ties_locally(self, improvers: int, aim: Aim, worker: Worker) -> None:
        """Offer matchings near the worker's own, with at most so many improvers, at their cost in `aim`."""
        return

    # Smaller problems.

    @abstractmethod
    def tightened(self) -> Self:
        """With the same matchings, and less to look at."""

    def within_limits(self) -> Self:
        """The same, once the size and the budgets are settled."""
        return self

    @abstractmethod
    def tops(self, depth: int) -> Iterator[Self]:
        """Without rules: problems in which each voter cares only about the top of its list, the smaller first."""

    @abstractmethod
    def presolved(self) -> Self:
        """With the same optimum."""

    @abstractmethod
    def lifted(self, presolved: Self, partner: Array) -> Array:
        """A matching of a presolved truncation, as one of this problem."""

    @abstractmethod
    def components(self) -> Array:
        """A label for each voter. Voters with different labels have no bearing on each other."""

    @abstractmethod
    def part(self, voters: Array) -> Self:
        """The problem of one component."""

    @abstractmethod
    def shape(self) -> object:
        """Small problems of one shape are the same under other names, so one proof serves them all."""

    # Bounds.

    @abstractmethod
    def first_bound(self) -> int:
        """A lower bound that takes no search."""

    @abstractmethod
    def relaxation(self, component: Array, is_for_certificate: bool) -> Relaxation: ...

    @abstractmethod
    def suits_branching(self, component: Array) -> Array:
        """For each component, whether branching on the relaxation is likelier than CP-SAT to settle it."""

    @abstractmethod
    def exact_search(self) -> ExactSearch: ...

    @abstractmethod
    def holdings(self) -> Holdings:
        """The exact model of the matchings alone, for the first step."""
