"""The public face of a market."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from kstable.graph.arrays import bucket
from kstable.market.arguments import ByName, Counts, Preferences, Rows
from kstable.market.build import from_dictionaries, named_lists
from kstable.market.data import MarketData, tidy
from kstable.market.errors import InputError, counted
from kstable.market.lists import Lists
from kstable.market.matching import Matching
from kstable.market.places import named_places, seated_capacities, sittings_of, with_places, with_scores, with_sittings
from kstable.market.rules.conditions import overriding_pins
from kstable.market.rules.minimum import named_minimums
from kstable.market.rules.rule import RowRule
from kstable.market.rules.table import with_rules

if TYPE_CHECKING:
    from kstable.formats.description.questions import Question


class Market:
    """Who ranks whom. Make one with `house`, `admissions`, `marriage`, `roommates` or `kstable.read`.

    A list runs from best to worst, and an inner list is a tie:

    >>> market = Market.house({"s1": ["p1", ["p2", "p3"]], "s2": ["p2"]}, capacities={"p2": 2})
    >>> market.voters, market.objects
    (2, ('p2', 'p1', 'p3'))
    """

    def __init__(self, data: MarketData, notes: Iterable[str] = ()) -> None:
        self.data, more = tidy(data)
        self.notes = (*notes, *more, *overriding_pins(self.data))
        self.assigned: Matching | None = None

    @classmethod
    def house(
        cls,
        preferences: Preferences,
        capacities: Counts = None,
        groups: ByName[Mapping[str, object]] | None = None,
        *,
        minimums: ByName[int | Sequence[int]] | int | None = None,
        rules: Rows | None = None,
        places: Counts = None,
        sittings: ByName[Sequence[Mapping[str, object]]] | None = None,
        scores: ByName[ByName[float]] | None = None,
    ) -> "Market":
        """Agents rank objects.

        Args:
            preferences: Each agent's list, best first. An inner list is a tie.
            capacities: Seats by object, or one number for all. The default is 1.
            groups: Limits on several objects together, each as `{"capacity": 2, "members": ["p1", "p2"]}`.
            minimums: An object holds nobody, or at least so many: by object, or one number. With sittings that holds
                in each, and an object may have a list with a number for each.
            rules: Rows such as `("pin", "s1", "p2")`.
            places: How many different objects an agent may hold: by agent, or one number. The default is 1.
            sittings: By object, a list such as `[{"seats": 12, "times": ["Mon 9"]}]`.
            scores: By agent and object, the amounts that a total score adds up.
        """
        times = {} if sittings is None else sittings_of(sittings)
        data = from_dictionaries("house", preferences, None, seated_capacities(capacities, times), groups)
        return cls(with_rules(with_sittings(with_places(with_scores(data, scores), places), times), minimums, rules))

    @classmethod
    def admissions(
        cls,
        preferences: Preferences,
        other_side: Preferences,
        capacities: Counts = None,
        groups: ByName[Mapping[str, object]] | None = None,
        *,
        ranked_by: str | None = None,
        minimums: Counts = None,
        rules: Rows | None = None,
    ) -> "Market":
        """Both sides rank, and only the applicants vote.

        Args:
            preferences: Each agent's list, best first. An inner list is a tie.
            other_side: The lists of the objects, or of their groups.
            capacities: Seats by object, or one number for all. The default is 1.
            groups: Limits on several objects together, each as `{"capacity": 2, "members": ["p1", "p2"]}`.
            ranked_by: "objects" or "groups": whose lists those are, where the names leave it open.
            minimums: An object holds nobody, or at least so many: by object, or one number.
            rules: Rows such as `("pin", "s1", "p2")`.
        """
        data = from_dictionaries("admissions", preferences, other_side, capacities, groups, ranked_by)
        return cls(with_rules(data, minimums, rules))

    @classmethod
    def student_projects(
        cls,
        student_prefs: Preferences,
        supervisor_prefs: Preferences,
        project_supervisors: ByName[Hashable],
        project_capacities: Counts,
        supervisor_capacities: ByName[int],
        *,
        minimums: Counts = None,
        rules: Rows | None = None,
    ) -> "Market":
        """An `admissions` market from the five dictionaries that the `matching` package takes.

        Args:
            student_prefs: Each student's list of projects.
            supervisor_prefs: Each supervisor's list of students.
            project_supervisors: Each project's supervisor.
            project_capacities: Each project's seats.
            supervisor_capacities: Each supervisor's limit.
            minimums: An object holds nobody, or at least so many: by object, or one number.
            rules: Rows such as `("pin", "s1", "p2")`.
        """
        members: dict[Hashable, list[Hashable]] = {name: [] for name in supervisor_capacities}
        for project, supervisor in project_supervisors.items():
            if supervisor not in members:
                raise InputError(f"Supervisor {supervisor!r} of project {project!r} has no capacity.")
            members[supervisor].append(project)
        groups = {name: {"capacity": limit, "members": members[name]} for name, limit in supervisor_capacities.items()}
        return cls.admissions(
            student_prefs,
            supervisor_prefs,
            project_capacities,
            groups,
            ranked_by="groups",
            minimums=minimums,
            rules=rules,
        )

    @classmethod
    def marriage(cls, preferences: Preferences, other_side: Preferences, *, rules: Rows | None = None) -> "Market":
        """Two sides rank each other, and both vote.

        Args:
            preferences: Each agent's list, best first. An inner list is a tie.
            other_side: The second side's lists.
            rules: Rows such as `("pin", "s1", "p2")`.
        """
        return cls(with_rules(from_dictionaries("marriage", preferences, other_side), None, rules))

    @classmethod
    def roommates(cls, preferences: Preferences, *, rules: Rows | None = None) -> "Market":
        """Everyone ranks everyone, and votes.

        Args:
            preferences: Each agent's list, best first. An inner list is a tie.
            rules: Rows such as `("pin", "s1", "p2")`.
        """
        return cls(with_rules(from_dictionaries("roommates", preferences), None, rules))

    @property
    def model(self) -> str:
        return self.data.model

    @property
    def assumptions(self) -> tuple["Question", ...]:
        """Where the files allowed another reading too: each is a question whose first answer was taken."""
        return self.data.assumptions

    @property
    def voters(self) -> int:
        return self.data.voters

    @property
    def agents(self) -> tuple[Hashable, ...]:
        return tuple(self.data.agents.values)

    @property
    def objects(self) -> tuple[Hashable, ...]:
        """What the agents rank: objects, the other side, or in `roommates` the agents."""
        return tuple(self.data.objects.values)

    def to_dict(self) -> dict[str, Any]:
        """The market in the shape of its JSON file."""
        return market_dictionary(self.data, as_text=False)

    def __repr__(self) -> str:
        data = self.data
        objects = "" if self.model == "roommates" else f", {counted(len(data.objects), 'object')}"
        return f"<Market: {self.model}, {counted(len(data.agents), 'agent')}{objects}>"


def market_dictionary(
    data: MarketData, as_text: bool, render: Callable[[Sequence[Any], Lists, Sequence[Any]], Any] = named_lists
) -> dict[str, Any]:
    """`render` turns owners, their lists and the items' names into the value for one side."""
    sides = (data.agents, data.objects, data.groups)
    agents, objects, groups = (side.texts if as_text else side.values for side in sides)
    result: dict[str, Any] = {"model": data.model, "preferences": render(agents, data.preferences, objects)}
    if data.other_side is not None:
        rows, lists = data.rankers()
        owners = list(map([*objects, *groups].__getitem__, rows))
        if data.groups_rank and (clash := set(groups).intersection(owners[: -len(groups)])):
            raise InputError(f"{clash.pop()!r} is the name of a group and of an object outside the groups. Rename one.")
        result["other_side"] = render(owners, lists, agents)
        if groups:
            result["ranked_by"] = "groups" if data.groups_rank else "objects"
    if not data.both_ends_vote:
        result["capacities"] = dict(zip(objects, data.seats.capacity.tolist(), strict=True))
    if groups:
        start, member = bucket(data.seats.group, len(groups) + 1)
        result["groups"] = {
            name: {"capacity": limit, "members": [objects[place] for place in member[start[row] : start[row + 1]]]}
            for row, (name, limit) in enumerate(zip(groups, data.seats.limit.tolist(), strict=False))
        }
    return result | named_places(data, agents, objects) | named_rules(data, agents, objects)


def named_rules(data: MarketData, agents: Sequence[Any], objects: Sequence[Any]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    if minimums := named_minimums(data, objects):
        result["minimums"] = minimums
    if rules := data.rules_of(RowRule):
        result["rules"] = [rule.row(agents, objects) for rule in rules]
    return result


def require_market(market: Any) -> MarketData:
    if not isinstance(market, Market):
        raise InputError(
            f"Expected a Market, not a {type(market).__name__}. Make one with kstable.read or Market.house."
        )
    return market.data
