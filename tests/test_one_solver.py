"""Every rule and wish, mixed, with one place or several and with times or without, against enumeration."""

import json
from collections import Counter
from fractions import Fraction
from itertools import product
from math import inf
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from several import Several, random_several
from test_budgets import solves_rightly

import kstable
from kstable.market.matching import named_pairs
from kstable.search import parameters
from kstable.search.stages import ways

randoms = st.randoms(use_true_random=True)


class Mixed(Several):
    """A timetable is a frozenset of (agent, object, sitting)."""

    def rules(self, kind):
        return [rule[1:] for rule in self.spec["rules"] if rule[0] == kind]

    def every_timetable(self, place_all):
        def may_hold(*pair):
            return pair in self.pins or (pair not in self.bans and (place_all or pair[1] in self.lists[pair[0]]))

        for matching in self.matchings(may_hold):
            is_whole = len(matching) == sum(self.places.values())
            if self.pins <= matching and (is_whole or not place_all) and self.keeps_rules(matching):
                yield from filter(self.keeps_links, map(frozenset, self.timetables(matching)))

    def may_meet(self, place, sitting, members):
        minimum = self.spec.get("minimums", {}).get(place, 0)
        for least, most, *agents in self.quotas:
            count = len(members & set(agents))
            low, high = (
                Fraction(int(end[:-1]), 100) * len(members) if isinstance(end, str) else end for end in (least, most)
            )
            if not (low or 0) <= count <= (inf if high is None else high):
                return False
        for values, distance in self.rules("balance"):
            own = [values[agent] for agent in members if agent in values]
            if own and abs(Fraction(sum(own), len(own)) - Fraction(sum(values.values()), len(values))) > distance:
                return False
        return len(members) >= (minimum[sitting] if isinstance(minimum, list) else minimum)

    def keeps_links(self, timetable):
        return all(own(timetable, one) == own(timetable, other) for one, other in self.rules("together")) and not any(
            own(timetable, one) & own(timetable, other) for one, other in self.rules("apart")
        )

    def met(self, timetable):
        return sum(any(own(timetable, a) & own(timetable, f) for f in named) for a, *named in self.rules("friends"))

    def ranks(self, matching, agent):
        held = sorted(self.lists[agent].get(place, inf) for one, place in matching if one == agent)
        return held + [inf] * (self.places[agent] - len(held))

    def size(self, timetable):
        return sum(pair in self.pins or pair[1] in self.lists[pair[0]] for pair in pairs(timetable))

    def score(self, timetable, weights):
        ranks = [self.lists[agent][place] for agent, place in pairs(timetable) if place in self.lists[agent]]
        return sum(weights[min(rank, len(weights) - 1)] for rank in ranks)

    def units(self, timetable, kind):
        """Each one's load, its room, and whether it has a minimum."""
        if kind == "people":
            return [(len(own(timetable, agent)), places, False) for agent, places in self.places.items()]
        if kind == "groups":
            return [
                (
                    sum(row[1] in group["members"] for row in timetable),
                    min(group["capacity"], sum(self.capacity[place] for place in group["members"])),
                    False,
                )
                for group in self.spec["groups"].values()
            ]
        load, minimums = Counter(row[1:] for row in timetable), self.spec.get("minimums", {})
        return [
            (load[place, at], sitting["seats"], bool(least[at] if isinstance(least, list) else least))
            for place, sittings in self.sittings.items()
            for at, sitting in enumerate(sittings)
            for least in [minimums.get(place, 0)]
        ]

    def spread(self, timetable, kind):
        units = self.units(timetable, kind)
        return next(
            spread
            for spread, low in product(range(9), repeat=2)
            if all(
                load <= low + spread and (load >= low or load == room or (may_close and not load))
                for load, room, may_close in units
            )
        )

    def all_run(self, timetable):
        repeated = [len(own) > 1 for own in self.sittings.values() for _ in own]
        units = zip(self.units(timetable, "objects"), repeated, strict=True)
        return all(load or not has_minimum or (is_one and not room) for (load, room, has_minimum), is_one in units)

    def best(self, wishes, publishes):
        def keep(holds):
            found[:] = filter(holds, found)

        found, start = list(self.every_timetable(wishes.get("place_all"))), wishes.get("start", [])
        kind, _, spread = wishes.get("even", "").partition(":")
        keep(lambda one: not spread or self.spread(one, kind) <= int(spread))
        keep(lambda one: not wishes.get("must_run") or self.all_run(one))
        for agent in self.lists if wishes.get("no_losers") else ():
            floor = self.ranks(start, agent)
            found = [
                one for one in found if all(a <= b for a, b in zip(self.ranks(pairs(one), agent), floor, strict=True))
            ]
        changes = [lambda one: len(set(start) - pairs(one))] * ("changes" in wishes)
        is_largest = publishes or wishes.keys() & {"max_size", "place_all", "even", "total_score"}
        aims = [lambda one: -self.size(one)] * bool(is_largest)
        aims += [lambda one: -len({row[0] for row in one})] * (set(self.places.values()) != {1})
        aims += [lambda one: self.spread(one, kind)] * bool(kind and not spread)
        aims = changes + aims if publishes and not wishes.get("max_size") else aims + changes
        aims.append(lambda one: -self.met(one))
        if "total_score" in wishes or (publishes and "weights" in wishes):
            aims.append(lambda one: -self.score(one, wishes["weights"]))
        elif publishes:
            aims.append(lambda one: self.total_rank(pairs(one)))
        for aim in aims:
            costs = list(map(aim, found))
            found = [one for one, cost in zip(found, costs, strict=True) if cost == min(costs)]
        return found


def own(timetable, agent):
    return {row[1:] for row in timetable if row[0] == agent}


def pairs(timetable):
    return frozenset(row[:2] for row in timetable)


def random_case(random):
    while True:
        spec = random_several(random).spec
        agents, rules = list(spec["preferences"]), spec["rules"]
        if random.random() < 0.4:
            spec["places"] = dict.fromkeys(agents, 1)
        rules += [(random.choice(["together", "apart"]), *random.sample(agents, 2))] * (random.random() < 0.3)
        if random.random() < 0.4:
            rules += [("friends", agent, random.choice([one for one in agents if one != agent])) for agent in agents]
        if random.random() < 0.2 and not any(rule[0] == "quota" for rule in rules):
            rules.append(("quota", *random.choice([("30%", None), (None, "50%"), ("0%", "67%")]), agents[0]))
        if random.random() < 0.2:
            values = {agent: random.randint(0, 4) for agent in random.sample(agents, random.randint(2, len(agents)))}
            rules.append(("balance", values, random.randint(0, 2)))
        if (mixed := Mixed(spec)).deviations:
            break
    wishes = {name: True for name in ("max_size", "place_all", "must_run") if random.random() < 0.25}
    if random.random() < 0.3:
        wishes["even"] = random.choice(["objects", "people", *["groups"] * ("groups" in spec)]) + random.choice(
            ["", ":0", ":1"]
        )
    if random.random() < 0.25:
        wishes |= {"weights": [9, 4, 3]} | ({"total_score": "best"} if random.random() < 0.7 else {})
    if random.random() < 0.3:
        wishes["start"] = sorted(random.choice(mixed.deviations))
        is_timed = any(len(own) > 1 for own in mixed.sittings.values())
        wishes |= {"no_losers": True} if is_timed or random.random() < 0.5 else {"changes": "best"}
    return mixed, wishes


def agrees(random, publishes):
    mixed, wishes = random_case(random)
    search, market, allowed = (
        kstable.assign if publishes else kstable.solve,
        mixed.market(),
        mixed.best(wishes, publishes),
    )
    case = mixed, wishes
    if not allowed:
        with pytest.raises(kstable.Infeasible):
            search(market, **wishes)
        return
    best = search(market, **wishes)
    found = best.matching.timetable or [(*pair, 0) for pair in named_pairs(best.matching)]
    assert frozenset(found) in allowed, case
    optimum = min(map(mixed.improvers, set(map(pairs, allowed))))
    assert (best.improvers, best.lower_bound, best.optimal) == (optimum, optimum, True), case
    assert kstable.check(market, json.loads(json.dumps(best.proof()))), case


@pytest.mark.parametrize("publishes", [False, True], ids=["solve", "assign"])
def test_every_mix_equals_enumeration(publishes):
    settings(max_examples=settings().max_examples * 2)(given(randoms)(lambda random: agrees(random, publishes)))()


def test_the_relaxation_the_annealer_and_parts_equal_enumeration(monkeypatch):
    monkeypatch.setattr(parameters, "SMALL_TIMETABLE", 0)
    monkeypatch.setattr(parameters, "MOST_OFF_LIST_ENTRIES", 0)
    for seed in range(40):
        agrees(Random(seed), publishes=False)


@pytest.mark.parametrize("model", ["house", "admissions"])
def test_the_general_way_alone_equals_enumeration_with_one_place(model, monkeypatch):
    monkeypatch.setattr(ways, "can_be_posed", lambda *_: False)
    for seed in range(150):
        solves_rightly(Random(seed), model)


@pytest.mark.parametrize("seed", range(3))
def test_a_stable_matching_is_found_at_once_where_projects_rank_within_their_groups_limits(seed):
    draw, projects = Random(seed), [f"p{number}" for number in range(80)]
    lists = {f"s{number}": draw.sample(projects[: draw.choice([20, 80])], 6) for number in range(120)}
    takers = {project: [student for student, own in lists.items() if project in own] for project in projects}
    marks = {project: [*own[:1], *[own[1:]] * (len(own) > 1)] for project, own in takers.items()}
    groups = {f"g{at}": {"capacity": 7, "members": projects[at : at + 4]} for at in range(0, 80, 4)}
    best = kstable.solve(kstable.Market.admissions(lists, marks, 2, groups), stable=True, effort=0.01)
    assert kstable.assess(kstable.Market(best.matching.data), best.matching).blocking_pairs == 0


def test_a_share_for_thousands_is_mended_from_a_full_allocation():
    lists = kstable.generate("house", 3000, objects=75, length=6, culture="plackett-luce", seed=1).to_dict()
    rule = ("quota", "40%", "60%", *list(lists["preferences"])[::2])
    assert (
        kstable.solve(kstable.Market.house(lists["preferences"], 42, rules=[rule]), 1, True, effort=0.5).placed > 2950
    )
