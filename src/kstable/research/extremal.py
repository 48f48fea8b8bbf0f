"""The markets that show the guarantees' limits: in each, the optimum is as large as is known for its class."""

from fractions import Fraction

from kstable.market.errors import InputError
from kstable.market.limits import MAX_ENTRIES, within
from kstable.market.market import Market
from kstable.research.complexity import row_for
from kstable.research.drafts import Draft, condorcet
from kstable.research.reduce import REDUCED_MODELS, heavy_block
from kstable.search.kinds import DICHOTOMOUS, STRICT


def extremal(model: str, lists: str, agents: int, few_objects: bool) -> Market:
    """`agents` counts all voters here, on both sides."""
    if model not in REDUCED_MODELS:
        raise InputError(f"Extremal markets exist for {', '.join(REDUCED_MODELS)}.")
    completion = lists if lists == DICHOTOMOUS else None
    if (model, lists) == ("house", STRICT):
        within(agents**2, MAX_ENTRIES // 4, "The Condorcet market", "list entries")
        return condorcet(agents, agents).draft.market(model)
    if (model, lists) == ("roommates", DICHOTOMOUS) and agents % 2:
        likes = {
            f"a{i + 1}": [[f"a{(i + step) % agents + 1}" for step in range(1, agents // 2 + 1)]] for i in range(agents)
        }
        return Draft(likes).market(model, completion)
    if (model, lists) == ("house", DICHOTOMOUS) and few_objects:
        third = _copies(agents, 3)
        objects = [f"o{number}" for number in range(1, 2 * third + 1)]
        return Draft({f"a{i + 1}": [objects[:third]] for i in range(agents)}, {name: [] for name in objects}).market(
            model, completion
        )
    block, draft = heavy_block(row_for(model, lists), Fraction(0)).draft, Draft()
    draft.add(block, _copies(agents, block.voters(model)), "block")
    return draft.market(model, completion)


def _copies(agents: int, size: int) -> int:
    if agents % size:
        raise InputError(
            f"This extremal market is made of blocks of {size} voters, so the agents must be a multiple of {size}."
        )
    return agents // size
