"""Which mechanisms there are, and how to run one by name."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from kstable.criteria.improvers import extend
from kstable.graph.arrays import Array
from kstable.market.choices import Choices
from kstable.market.csr import Lottery
from kstable.market.data import MarketData
from kstable.market.errors import InputError
from kstable.market.matching import Matching
from kstable.mechanisms.boston import boston
from kstable.mechanisms.deferred import applicants_propose, other_side_proposes
from kstable.mechanisms.draft import draft, largest_timetable, one_after_another
from kstable.mechanisms.largest import least_total_rank, maximum_size, rank_maximal
from kstable.mechanisms.outcome import NoMatching
from kstable.mechanisms.partition import partition_matching, stable_roommates
from kstable.mechanisms.popular import largest_popular, popular_assignment
from kstable.mechanisms.ties import strongly_stable, super_stable
from kstable.mechanisms.trading import trade_holdings, trade_priorities


class Mechanism(NamedTuple):
    name: str
    models: tuple[str, ...]
    run: Callable[..., Array]
    linear: bool = True  # Quick on a market of any size.
    flow_for_each_rank: bool = False
    file_order: bool = False
    needs_start: bool = False
    is_start: bool = True  # Whether `solve` begins from it.


MECHANISMS = (
    Mechanism("serial-dictatorship", ("house",), extend, file_order=True, is_start=False),
    Mechanism("random-serial-dictatorship", ("house",), extend),
    Mechanism("deferred-acceptance", ("admissions", "marriage"), applicants_propose),
    Mechanism("deferred-acceptance-other-side", ("admissions", "marriage"), other_side_proposes),
    Mechanism("boston", ("house", "admissions"), boston),
    Mechanism("top-trading-cycles", ("house",), trade_holdings, needs_start=True),
    Mechanism("top-trading-cycles", ("admissions",), trade_priorities),
    Mechanism("irving", ("roommates",), stable_roommates),
    Mechanism("stable-partition", ("roommates",), partition_matching),
    Mechanism("maximum-size", ("house", "admissions"), least_total_rank, linear=False),
    Mechanism("maximum-size", ("marriage", "roommates"), maximum_size),
    Mechanism("rank-maximal", ("house",), rank_maximal, linear=False, flow_for_each_rank=True),
    Mechanism("popular", ("house",), popular_assignment, linear=False),
    Mechanism("popular", ("marriage",), largest_popular),
    Mechanism("super-stable", ("admissions", "marriage"), super_stable, is_start=False),
    Mechanism("strongly-stable", ("admissions", "marriage"), strongly_stable, is_start=False),
)
# With several places: each takes the choices and an order of the agents, and says whether a lottery draws that order.
_FOR_SEVERAL = {
    "serial-dictatorship": (one_after_another, False),
    "random-serial-dictatorship": (one_after_another, True),
    "draft": (draft, False),
    "maximum-size": (largest_timetable, True),
}


def mechanism_names(data: MarketData) -> list[str]:
    return list(_FOR_SEVERAL) if data.has_several_places else [known.name for known in mechanisms_for(data.model)]


def is_slow(name: str, data: MarketData) -> bool:
    return any(known.name == name and not known.linear for known in mechanisms_for(data.model))


def matching_by(name: str, data: MarketData, seed: int, start: Matching | None = None) -> Matching:
    """Raises `NoMatching` if there is none to offer."""
    if not data.has_several_places:
        mechanism = next(known for known in mechanisms_for(data.model) if known.name == name)
        partner = run_mechanism(mechanism, data, seed, None if start is None else start.partner)
        return Matching(data, partner).with_sittings()
    (run, is_drawn), choices, agents = _FOR_SEVERAL[name], Choices.of(data), len(data.agents)
    order = np.random.default_rng(seed).permutation(agents) if is_drawn else np.arange(agents)
    if data.turns is not None:
        order = order[np.argsort(data.turns[order], kind="stable")]
    if ((chosen := run(choices, order)) < 0)[choices.is_pinned].any():
        raise NoMatching("it found no sitting for a pin")
    return choices.matching(data, chosen)


def allocated(data: MarketData, name: str, seed: int, start: Matching | None) -> Matching:
    """For a caller who asked for just this mechanism."""
    try:
        return matching_by(name, data, seed, start)
    except NoMatching as reason:
        raise InputError(f"The mechanism {name} gives no matching: {reason}.") from None


def mechanisms_for(model: str) -> list[Mechanism]:
    return [mechanism for mechanism in MECHANISMS if model in mechanism.models]


def run_mechanism(mechanism: Mechanism, data: MarketData, seed: int, start: Array | None = None) -> Array:
    """It runs on what pins and bans leave open. Raises `NoMatching` if there is none to offer."""
    lottery = Lottery(data.csr, seed, data.objects, keep_order=mechanism.file_order)
    arguments: list[Any] = [lottery.market]
    if mechanism.needs_start:
        if start is None:
            raise NoMatching("it trades from a matching of yours, and none was given")
        arguments.append(lottery.drawn(Matching(data, start).open_part()))
    return data.with_pins(lottery.undrawn(mechanism.run(*arguments)))
