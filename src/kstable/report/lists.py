"""Each object with its members, and the rules that were used: for the printed lists and the report."""

from collections import Counter
from typing import NamedTuple

from kstable.formats.description.details import Columns
from kstable.formats.documents.handouts import in_name_order, meetings
from kstable.graph.arrays import totals
from kstable.market.constraints import Rule
from kstable.market.data import MarketData
from kstable.market.errors import counted
from kstable.market.matching import Matching
from kstable.market.rules.friends import Friends
from kstable.market.rules.group_minimum import GroupMinimum, group_minimums
from kstable.market.rules.minimum import Minimum, minimum_sizes
from kstable.market.rules.quota import Quota
from kstable.market.rules.rule import PairRule, SetRule
from kstable.market.rules.table import sentence
from kstable.market.rules.unplaced import Unplaced
from kstable.report.pictures import label

_MOST_OF_A_KIND = 200


class Load(NamedTuple):
    name: str
    caption: str
    held: int
    least: int
    most: int


class Member(NamedTuple):
    name: str
    caption: str
    facts: list[str]


class Page(NamedTuple):
    """One printed list. `about` has its times, what is said of that sitting, and its group."""

    load: Load
    about: list[str]
    members: list[Member]


def captions(data: MarketData, side: str) -> list[str]:
    return list(map(label, data.captions(side)))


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


def pages(matching: Matching, shown: Columns) -> list[Page]:
    """One for each object, or with times for each sitting. Its members stand by name."""
    data, names, loads = matching.data, captions(matching.data, "agents"), object_loads(matching)
    groups, of_sittings = [*map(label, data.groups.values), ""], captions(data, "sittings")

    def member(agent: int) -> Member:
        return Member(label(data.agents[agent]), names[agent], [label(cells[agent]) for cells in shown.values()])

    return [
        Page(
            loads[place]._replace(held=len(agents), most=seats),
            list(
                filter(
                    None,
                    [label(times), "" if sitting is None else of_sittings[sitting], groups[data.seats.group[place]]],
                )
            ),
            list(map(member, agents)),
        )
        for place, sitting, times, seats, agents in meetings(matching)
    ]


def rules_used(data: MarketData, wishes: tuple[Rule, ...], anonymous: bool) -> list[str]:
    """Minimums are left to the table of loads."""
    said, seen, left_out = [], Counter[str](), Counter[str]()
    for rule in (rule for rule in (*wishes, *data.rules) if not isinstance(rule, Minimum | GroupMinimum)):
        seen[rule.name] += 1
        if (
            (rule.is_aim and isinstance(rule, SetRule))
            or seen[rule.name] > _MOST_OF_A_KIND
            or (anonymous and isinstance(rule, PairRule | SetRule | Quota | Unplaced))
        ):
            left_out[rule.name] += 1
        else:
            said.append(sentence(rule.words(data)))
    said += ["Every place gives priority in one and the same order."] * data.has_one_order
    if asking := left_out.pop(Friends.name, 0):
        said.append(f"{counted(asking, 'person', 'people')} named a friend to be with.")
    return said + [f"{counted(count, 'rule')} of the kind {name}, not listed here." for name, count in left_out.items()]


def timetables(matching: Matching, of_sittings: list[Page]) -> list[tuple[Member, list[Page]]]:
    """Each person's sittings, in the order in which the sheet of seats first has their times."""
    data = matching.data
    if not data.has_several_places and matching.sitting is None:
        return []
    own: dict[int, list[Page]] = {agent: [] for agent in in_name_order(data)}
    turn = {time: number for number, time in enumerate(data.times.labels)} if data.times else {}
    first_moment = [min(map(turn.__getitem__, own.times), default=0) for own in data.times.every] if data.times else []
    every = zip(meetings(matching), of_sittings, strict=True)
    for meeting, page in sorted(every, key=lambda one: 0 if one[0].sitting is None else first_moment[one[0].sitting]):
        for agent in meeting.agents:
            own[agent].append(page)
    names = captions(data, "agents")
    return [(Member(label(data.agents[agent]), names[agent], []), held) for agent, held in own.items()]
