"""The allocation at hand with its figures, as the JSON that the page draws."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from kstable.checker.verify import verify
from kstable.criteria.audit import Audit
from kstable.criteria.explain import explanation
from kstable.formats.documents.json_files import parse_json
from kstable.market.constraints import Rule
from kstable.market.data import MarketData
from kstable.market.errors import InputError, ordinal
from kstable.market.lists import UNPLACED
from kstable.market.market import Market
from kstable.market.matching import Matching
from kstable.market.rules.changes import Changes
from kstable.market.rules.forbid import Forbid
from kstable.market.rules.mean_rank import mean_rank, rank_profile
from kstable.market.rules.minimum import Minimum, minimum_sizes, sitting_minimums
from kstable.market.rules.stable import Stable
from kstable.market.rules.table import binding_wishes, breaches_of
from kstable.report import lists, words
from kstable.report.causes import causes_unplaced, closures
from kstable.report.letter import letter, move_in_words
from kstable.web.corrections import number_of, own_name

_NAMED_RANKS = 3
_MOST_BREACHES = 50


def board(audit: Audit, market: Market, keywords: Mapping[str, Any], people: str) -> dict[str, Any]:
    """Pairs go by numbers, which count into `agents` and `places`."""
    matching, data = audit.matching, audit.matching.data
    (agent, place), voter = matching.numbered(), matching.placed_voters
    held, broken = matching.held[voter], breaches_of(matching, (*data.rules, *_wishes(market, keywords)))
    columns = agent, place, np.zeros_like(agent) if matching.sitting is None else matching.sitting[voter]
    return {
        "improvers": audit.improvers,
        "mean_rank": mean_rank(rank_profile(matching)),
        "size": matching.size,
        "verdict": words.finding(audit, people).replace("matching", "allocation"),
        "warning": audit.warning,
        "notes": [
            *closures(matching),
            *causes_unplaced(matching),
            *words.friends(audit),
            *audit.notes[-1:] * (data.times is not None and matching.sitting is None),
        ],
        "spread": _spread(matching),
        "broken": [breach._asdict() for breach in broken[:_MOST_BREACHES]],
        "broken_count": len(broken),
        "pairs": np.column_stack(
            [*columns, np.where(held < UNPLACED, held + 1, 0), matching.is_pinned[voter]]
        ).tolist(),
        "agents": data.agents.texts,
        "captions": lists.captions(data, "agents"),
        "wanted": np.diff(data.first_place).tolist() if data.has_several_places else None,
        "places": _places(matching),
        "groups": [load._asdict() for load in lists.group_loads(matching)],
        "has_seats": not data.both_ends_vote,
        "has_times": matching.sitting is not None,
        "is_one_group": data.model == "roommates",
    }


def _wishes(market: Market, keywords: Mapping[str, Any]) -> tuple[Rule, ...]:
    """Those that a move by hand could break."""
    with suppress(InputError):
        asked = {name: value for name, value in keywords.items() if name not in ("time_limit", "seed", Changes.name)}
        asked.setdefault(Stable.name, market.model == "admissions")  # As in a run.
        return binding_wishes(market.data, {name: v for name, v in asked.items() if v != "best"}, market.assigned)
    return ()


def _spread(matching: Matching) -> list[tuple[str, int]]:
    held, partner = matching.held, matching.partner
    named = [(f"{ordinal(rank)} choice", held == rank) for rank in range(_NAMED_RANKS)]
    rare = [
        ("a lower choice", (held >= _NAMED_RANKS) & (held < UNPLACED)),
        ("not on their list", (held == UNPLACED) & (partner >= 0)),
    ]
    nothing = "places empty" if matching.data.has_several_places else "no place"
    bands = [*named, *(band for band in rare if band[1].any()), (nothing, partner < 0)]
    return [(title, int(np.count_nonzero(within))) for title, within in bands]


def _places(matching: Matching) -> list[dict[str, Any]]:
    data = matching.data
    sittings: list[list[dict[str, Any]]] = [[] for _ in range(len(data.objects))]
    if data.times is not None:
        least, captions = sitting_minimums(data, data.rules_of(Minimum)).tolist(), lists.captions(data, "sittings")
        for one, (place, seats) in enumerate(
            zip(data.times.object_of.tolist(), data.times.seats.tolist(), strict=True)
        ):
            sittings[place].append(
                {"seats": seats, "times": data.times.names[one], "least": least[one], "caption": captions[one]}
            )
    parts = zip(lists.object_loads(matching), data.objects.texts, data.seats.group.tolist(), sittings, strict=True)
    return [load._asdict() | {"name": name, "group": group, "sittings": own} for load, name, group, own in parts]


def saved_standing(data: MarketData, proof: bytes) -> tuple[list[list[str]] | None, str]:
    """The pairs of a saved proof, and what it shows when it is checked anew. None if it does not hold here."""
    with suppress(InputError):
        claims = parse_json("The saved proof", proof)
        if isinstance(claims, dict) and (verdict := verify(data, claims).verdict).holds is not False:
            among = "no allocation that keeps the rules and wishes of that search"
            if verdict.certified_bound == claims["improvers"] and "unsettled" not in claims:
                return claims["matching"], f"The saved proof was checked again: {among} does better."
            bound = f" It shows that {among} gets below {verdict.certified_bound:,}." if verdict.certified_bound else ""
            return claims["matching"], f"The saved proof was checked again.{bound}"
    return None, ""


def _ranks_of_held(matching: Matching, agent: int) -> dict[int, dict[int, int]]:
    """For each object that the agent has, the rank of it of everyone who lists it. A swap would give it to them."""
    lists, (holder, place) = matching.data.preferences, matching.numbered()
    return {
        held: dict(zip(lists.owners()[listed].tolist(), (lists.rank[listed] + 1).tolist(), strict=True))
        for held in place[holder == agent].tolist()
        for listed in [lists.item == held]
    }


def person(data: MarketData, matching: Matching | None, name: str) -> dict[str, Any]:
    """An agent's list and, in an allocation with seats, why it has nothing better."""
    agent = number_of(data.agents, own_name(data, name, "agents"), "people")
    own = data.preferences.rows(np.array([agent]))
    found: dict[str, Any] = {"name": data.agents.texts[agent]}
    found["list"] = [
        [place, data.objects.texts[place], rank + 1]
        for place, rank in zip(own.item.tolist(), own.rank.tolist(), strict=True)
    ]
    found["ranks_of_held"] = {} if matching is None else _ranks_of_held(matching, agent)
    if matching is None or data.both_ends_vote:
        return found
    places = np.arange(len(data.objects), dtype=np.int32)
    banned = [rule.place for rule in data.rules_of(Forbid) if rule.agent == agent]
    found["closed"] = [*places[~data.is_eligible(np.full_like(places, agent), places)].tolist(), *banned]
    explained = explanation(matching, agent)
    ways = [
        {
            "object": one.object,
            "moves": way.moves,
            "words": list(map(move_in_words, way.moves)),
            "worse_off": way.worse_off,
            "broken": way.sentences,
        }
        for one in explained.better
        if (way := one.placing_all or one.gentlest)
    ]
    return found | {"letter": " ".join(letter(explained)), "ways": ways}


def amounts(data: MarketData, name: str) -> dict[str, Any]:
    """What can be corrected of an object or a group: for each kind, each number with its title."""
    if data.objects.find(name) < 0 <= (group := data.groups.find(name)):
        return {"name": name, "amounts": {"limit": [["Limit", int(data.seats.limit[group])]]}}
    place = number_of(data.objects, name, "places")
    seats = [["Seats", int(data.seats.capacity[place])]]
    if data.times is not None:
        own = range(data.times.first[place], data.times.first[place + 1])
        seats = [[f"Seats at {data.times.names[one] or 'no fixed time'}", int(data.times.seats[one])] for one in own]
    least = int(minimum_sizes(data, data.rules_of(Minimum))[place])
    return {"name": data.objects.texts[place], "amounts": {"seats": seats, "minimum": [["Fewest, if it runs", least]]}}
