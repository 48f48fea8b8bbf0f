"""All that the user has done, as one frozen value. Whatever the page shows or hands out is a function of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from kstable.web.fingerprint import Fingerprint
from kstable.web.inputs import Inputs, Row
from kstable.web.pairs import Pairs

BEST = "best"
"""The key of a search's own allocation, among its options."""
YOURS, SEARCHED, REPAIRED = "Your present one", "From a search", "From a repair"
BY_HAND = ", then changed by hand"


class Allocation(NamedTuple):
    """`origin` says how it came about, and claims nothing."""

    origin: str
    pairs: Pairs
    made_for: Fingerprint


@dataclass(frozen=True)
class Option:
    """An allocation to choose, with its figures. `standing` says what is proven of it."""

    key: str
    label: str
    standing: tuple[str, ...]
    pairs: Pairs
    improvers: int
    placed: int
    size: int
    first_choices: int
    mean_rank: float | None
    free_gains: int | None
    broken: tuple[str, ...]


@dataclass(frozen=True)
class Findings:
    """What a search found. It is shown only with the market, rules and wishes that have this `digest`.

    `keywords`, `start` and `pins` were given to the search. `keywords` is None where no command would repeat it.
    """

    digest: str
    options: tuple[Option, ...]
    keywords: dict[str, Any] | None = None
    start: Pairs | None = None
    pins: tuple[Row, ...] = ()
    proof: bytes = b""
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Project:
    """`fingerprint` is of the last market that could be read, and `understood` is that reading in full.

    Changes are counted from `reference`: the published allocation, or else the one before a repair.
    """

    inputs: Inputs = field(default_factory=Inputs)
    fingerprint: Fingerprint | None = None
    understood: dict[str, Any] | None = None
    allocation: Allocation | None = None
    reference: Pairs | None = None
    is_published: bool = False
    findings: Findings | None = None
    is_proposed: bool = False  # The search's allocation waits for leave to replace the published one.
    curve: Findings | None = None
    action: str = ""  # The one that made this project, in words.
    pins_for_move: tuple[Row, ...] = ()  # The rules that would keep that action, if it was a move.

    def after(self, action: str, **changes: Any) -> Self:
        return replace(replace(self, action=action, pins_for_move=()), **changes)

    def given(self, action: str, **inputs: Any) -> Self:
        return self.after(action, inputs=replace(self.inputs, **inputs))

    def renamed(self, names: Mapping[str, str], both_ends: bool) -> Self:
        """With these new ids of agents. Among roommates, they stand at `both_ends` of a pair."""

        def pairs(old: Pairs) -> Pairs:
            partners = names if both_ends else {}
            return frozenset((names.get(one, one), partners.get(other, other), times) for one, other, times in old)

        own = self.allocation
        return replace(
            self,
            inputs=self.inputs.renamed(names),
            allocation=own and Allocation(own.origin, pairs(own.pairs), own.made_for.renamed(names)),
            reference=self.reference and pairs(self.reference),
        )
