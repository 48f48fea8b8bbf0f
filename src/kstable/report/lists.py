"""Each object with its members, and the rules that were used: for the printed lists and the report."""

import re
import unicodedata
from collections import Counter
from typing import NamedTuple

import numpy as np

from kstable.formats.detect.hints import Hint, says
from kstable.formats.documents.handouts import members_of, times_of
from kstable.graph.arrays import totals
from kstable.market.constraints import Rule
from kstable.market.data import MarketData
from kstable.market.errors import counted
from kstable.market.matching import Matching
from kstable.market.rules.group_minimum import GroupMinimum, group_minimums
from kstable.market.rules.minimum import Minimum, minimum_sizes
from kstable.market.rules.quota import Quota
from kstable.market.rules.rule import PairRule, SetRule
from kstable.market.rules.table import sentence
from kstable.report.pictures import label

_MOST_OF_A_KIND = 200
_DIGITS = 20  # Numbers in names are padded to so many, so that 9 comes before 10.


class Load(NamedTuple):
    name: str
    caption: str
    held: int
    least: int
    most: int


class Member(NamedTuple):
    name: str
    caption: str
    times: str
    facts: list[str]


def captions(data: MarketData, side: str) -> list[str]:
    return list(map(label, data.details.captions(side))) if data.details else [""] * len(getattr(data, side))


def object_loads(matching: Matching) -> list[Load]:
    data = matching.data
    figures = matching.load, minimum_sizes(data, data.rules_of(Minimum)), data.seats.capacity
    return list(
        map(Load, map(label, data.objects.values), captions(data, "objects"), *(one.tolist() for one in figures))
    )


def group_loads(matching: Matching) -> list[Load]:
    data, seats = matching.data, matching.data.seats
    figures = (
        totals(seats.group, matching.load, len(seats.limit)),
        group_minimums(data, data.rules_of(GroupMinimum)),
        seats.limit,
    )
    return list(map(Load, map(label, data.groups.values), captions(data, "groups"), *(one.tolist() for one in figures)))


def _shared_facts(data: MarketData) -> list[list[str]]:
    """The user's columns that sort people into a few kinds, such as their class. Marks and remarks stay private."""
    columns = data.details.columns("agents") if data.details else {}
    kinds = (
        cells for heading, cells in columns.items() if says(heading, Hint.SECTION) and "grade" not in heading.casefold()
    )
    return [list(map(label, cells)) for cells in kinds][:1]


def pages(matching: Matching) -> list[tuple[Load, str, list[Member]]]:
    """Each object, with its group, and its members by sitting and then by name."""
    data, about, facts = matching.data, captions(matching.data, "agents"), _shared_facts(matching.data)
    agent, groups = data.agent_of(np.arange(data.first_side)).tolist(), [*map(label, data.groups.values), ""]

    def member(voter: int) -> Member:
        own = agent[voter]
        return Member(label(data.agents[own]), about[own], times_of(matching, voter), [cells[own] for cells in facts])

    def in_order(voter: int) -> tuple[int, list[str]]:
        name = about[agent[voter]] or label(data.agents[agent[voter]])
        words = re.split(r"(\d+)", unicodedata.normalize("NFKD", name).casefold())
        sitting = 0 if matching.sitting is None else int(matching.sitting[voter])
        return sitting, [word.zfill(_DIGITS) if word.isdecimal() else word for word in words]

    return [
        (load, groups[group], list(map(member, sorted(voters, key=in_order))))
        for load, group, voters in zip(
            object_loads(matching), data.seats.group.tolist(), members_of(matching), strict=True
        )
    ]


def rules_used(data: MarketData, wishes: tuple[Rule, ...], anonymous: bool) -> list[str]:
    """Minimums are left to the table of loads."""
    said, seen, left_out = [], Counter[str](), Counter[str]()
    for rule in (rule for rule in (*wishes, *data.rules) if not isinstance(rule, Minimum | GroupMinimum)):
        seen[rule.name] += 1
        if (
            rule.is_aim
            or seen[rule.name] > _MOST_OF_A_KIND
            or (anonymous and isinstance(rule, PairRule | SetRule | Quota))
        ):
            left_out[rule.name] += 1
        else:
            said.append(sentence(rule.words(data)))
    said += ["Every place gives priority in one and the same order."] * data.has_one_order
    return said + [f"{counted(count, 'rule')} of the kind {name}, not listed here." for name, count in left_out.items()]
