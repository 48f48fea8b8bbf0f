import random
import sys
from math import inf

import algmatch
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matching.games import HospitalResident, StableMarriage, StableRoommates, StudentAllocation
from oracles import Plain, better, placed
from strategies import markets

import kstable
from kstable import InputError, Market
from kstable.mechanisms.partition import stable_partition


def allocate(plain, mechanism, **options):
    matching = dict(kstable.allocate(plain.market(), mechanism, seed=3, **options))
    assert matching in plain.matchings()
    return matching


def profile(held):
    return [held.count(rank) for rank in range(6)]


@given(markets("house", "strict"))
def test_serial_dictatorship_is_best_for_each_in_turn(plain):
    assert plain.ranks(allocate(plain, "serial-dictatorship")) == min(plain.outcomes())
    assert plain.pareto_optimal(allocate(plain, "random-serial-dictatorship"))


@given(markets("house", "strict"))
def test_boston_never_gives_a_seat_to_one_who_ranks_it_lower(plain):
    matching = allocate(plain, "boston")
    for agent, choices in plain.lists.items():
        for place, rank in choices.items():
            if rank < choices.get(matching.get(agent), inf):
                earlier = {other: held for other, held in matching.items() if plain.lists[other][held] <= rank}
                assert not (plain.has_room(earlier, place) and plain.group_has_room(earlier, place))


def test_boston_admits_by_priority_within_a_round():
    market = Market.admissions({"a": ["x", "y"], "b": ["x"], "c": ["y"]}, {"x": ["b", "a"], "y": ["a", "c"]})
    assert kstable.allocate(market, "boston") == {"b": "x", "c": "y"}


@given(st.one_of(markets("house"), markets("admissions")))
def test_maximum_size_has_the_least_total_rank(plain):
    def merit(held):
        return placed(held), -sum(rank for rank in held if rank < inf)

    assert merit(plain.ranks(allocate(plain, "maximum-size"))) == max(map(merit, plain.outcomes()))


@given(st.one_of(markets("marriage"), markets("roommates")))
def test_maximum_size_where_both_ends_vote(plain):
    assert placed(plain.ranks(allocate(plain, "maximum-size"))) == max(map(placed, plain.outcomes()))


@given(markets("house"))
def test_rank_maximal(plain):
    assert profile(plain.ranks(allocate(plain, "rank-maximal"))) == max(map(profile, plain.outcomes()))


@given(st.one_of(markets("house"), markets("marriage", "strict")))
def test_the_largest_popular_matching_is_found_if_one_exists(plain):
    outcomes = plain.outcomes()
    popular = [held for held in outcomes if all(better(other, held) <= better(held, other) for other in outcomes)]
    if not popular:
        with pytest.raises(InputError, match="no popular matching exists"):
            allocate(plain, "popular")
        return
    held = plain.ranks(allocate(plain, "popular"))
    assert held in popular
    assert placed(held) == max(map(placed, popular))


@given(markets("house"), st.randoms())
def test_trading_harms_nobody(plain, draws):
    start = draws.choice(plain.matchings())
    traded = allocate(plain, "top-trading-cycles", start=start)
    assert better(plain.ranks(start), plain.ranks(traded)) == 0
    if all(len(set(choices.values())) == len(choices) for choices in plain.lists.values()):
        assert plain.pareto_optimal(traded)


@given(markets("admissions", "strict"))
def test_trading_priorities_is_pareto_optimal(plain):
    assert plain.pareto_optimal(allocate(plain, "top-trading-cycles"))


def test_trading_priorities_swaps_them():
    lists = {"a": ["y", "x"], "b": ["x", "y"], "c": ["x"]}
    market = Market.admissions(lists, {"x": ["a", "c", "b"], "y": ["b", "a"]})
    assert kstable.allocate(market, "top-trading-cycles") == {"a": "y", "b": "x"}


@pytest.mark.parametrize("kind", ["strict", "ties"])
@given(st.data())
def test_deferred_acceptance_is_stable_and_extreme(kind, draws):
    plain = draws.draw(st.one_of(markets("admissions", kind), markets("marriage", kind)))
    best, worst = allocate(plain, "deferred-acceptance"), allocate(plain, "deferred-acceptance-other-side")
    if plain.groups and not plain.groups_rank:
        return  # A group without a list has no stable choice to make; `allocate` above has shown feasibility.
    assert plain.blocking_pairs(best) == plain.blocking_pairs(worst) == 0
    applicants = len(plain.lists)
    for stable in plain.matchings() if kind == "strict" else ():
        if plain.blocking_pairs(stable) == 0:
            assert better(plain.ranks(stable)[:applicants], plain.ranks(best)[:applicants]) == 0
            assert better(plain.ranks(worst)[:applicants], plain.ranks(stable)[:applicants]) == 0


@given(markets("roommates", "strict"))
def test_irving_finds_a_stable_matching_if_one_exists(plain):
    if any(plain.blocking_pairs(matching) == 0 for matching in plain.matchings()):
        assert plain.blocking_pairs(allocate(plain, "irving")) == 0
    else:
        with pytest.raises(InputError, match="no stable matching exists"):
            allocate(plain, "irving")


def shuffled(draws, owners, names, length=None):
    lists = {owner: [name for name in draws.sample(names, len(names)) if name != owner] for owner in owners}
    return {owner: choices[:length] for owner, choices in lists.items()}


@given(st.randoms(use_true_random=True))
def test_stable_partition_keeps_both_conditions(draws):
    agents = list(range(draws.randint(3, 60)))
    lists = shuffled(draws, agents, agents, draws.choice([None, None, len(agents) // 2]))
    plain = Plain({"model": "roommates", "preferences": lists})
    successor = stable_partition(plain.market().data.csr).tolist()
    assert sorted(successor) == agents
    before = {after: agent for agent, after in enumerate(successor)}
    worst = {agent: plain.lists[agent].get(before[agent], inf) for agent in agents}
    for agent, choices in plain.lists.items():
        assert successor[agent] == before[agent] or choices[successor[agent]] < worst[agent]
        for other, rank in choices.items():
            if plain.acceptable(agent, other) and rank < worst[agent]:
                assert before[other] == agent or worst[other] < plain.lists[other][agent]


def names(prefix, count):
    return [f"{prefix}{number + 1}" for number in range(count)]


def numbered(lists):
    return {int(owner[1:]): [int(name[1:]) for name in choices] for owner, choices in lists.items()}


def without_blanks(matching):
    return {agent: partner for agent, partner in matching.items() if partner}


def by_applicant(solved):
    return {applicant.name: place.name for place, applicants in solved.items() for applicant in applicants}


SIDES = [("deferred-acceptance", 0), ("deferred-acceptance-other-side", 1)]


@pytest.mark.parametrize(("mechanism", "side"), SIDES)
@pytest.mark.parametrize("size", [1, 7, 25, 400])
def test_marriage_agrees_with_peers(size, mechanism, side):
    draws, men, women = random.Random(size), names("m", size), names("w", size)
    first, second = shuffled(draws, men, women), shuffled(draws, women, men)
    ours = kstable.allocate(Market.marriage(first, second), mechanism)
    given_lists = {"men": numbered(first), "women": numbered(second)}
    peer = algmatch.StableMarriageProblem(dictionary=given_lists, optimised_side=["men", "women"][side])
    assert ours == peer.get_stable_matching()["man_sided"]
    if size < sys.getrecursionlimit() // 30:  # The `matching` package copies its players recursively.
        solved = StableMarriage.create_from_dictionaries(first, second).solve(optimal=["suitor", "reviewer"][side])
        assert ours == {man.name: woman.name for man, woman in solved.items()}


def returned(draws, lists, rankers):
    """For each ranker, a random order of those who list one of its objects."""
    listing = {ranker: [a for a in lists if set(lists[a]) & set(owned)] for ranker, owned in rankers.items()}
    return {ranker: draws.sample(applicants, len(applicants)) for ranker, applicants in listing.items()}


@pytest.mark.parametrize(("mechanism", "side"), SIDES)
@pytest.mark.parametrize("seed", range(10))
def test_more_applicants_than_seats_agrees_with_peers(seed, mechanism, side):
    draws, hospitals = random.Random(seed), names("h", 5)
    lists = shuffled(draws, names("r", 25), hospitals, 3)
    back, seats = returned(draws, lists, {h: [h] for h in hospitals}), {h: draws.randint(1, 4) for h in hospitals}
    ours = kstable.allocate(Market.admissions(lists, back, seats), mechanism)
    solved = HospitalResident.create_from_dictionaries(lists, back, seats).solve(optimal=["resident", "hospital"][side])
    assert ours == by_applicant(solved)
    theirs = {h: {"capacity": seats[f"h{h}"], "preferences": choices} for h, choices in numbered(back).items()}
    peer = algmatch.HospitalResidentsProblem(
        dictionary={"residents": numbered(lists), "hospitals": theirs}, optimised_side=["residents", "hospitals"][side]
    )
    assert ours == without_blanks(peer.get_stable_matching()["resident_sided"])


@pytest.mark.parametrize(("mechanism", "side"), SIDES)
@pytest.mark.parametrize("seed", range(10))
def test_supervisors_limits_agree_with_peers(seed, mechanism, side):
    draws, projects, staff = random.Random(seed), names("p", 6), names("l", 3)
    lists, supervisor = shuffled(draws, names("s", 18), projects, 4), dict(zip(projects, staff * 2, strict=True))
    back = returned(draws, lists, {name: [p for p in projects if supervisor[p] == name] for name in staff})
    seats, limits = {p: draws.randint(2, 3) for p in projects}, dict.fromkeys(staff, 3)
    ours = kstable.allocate(Market.student_projects(lists, back, supervisor, seats, limits), mechanism)
    game = StudentAllocation.create_from_dictionaries(lists, back, supervisor, seats, limits)
    assert ours == by_applicant(game.solve(optimal=["student", "supervisor"][side]))
    theirs = {
        "students": numbered(lists),
        "projects": {int(p[1:]): {"capacity": seats[p], "lecturer": int(supervisor[p][1:])} for p in projects},
        "lecturers": {name: {"capacity": 3, "preferences": choices} for name, choices in numbered(back).items()},
    }
    peer = algmatch.StudentProjectAllocation(dictionary=theirs, optimised_side=["students", "lecturers"][side])
    assert ours == without_blanks(peer.get_stable_matching()["student_sided"])


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(25))
def test_irving_agrees_with_peers(seed):
    """Stable matchings need not be unique, so the peers must agree on whether one exists."""
    agents = names("r", 8)
    lists = shuffled(random.Random(seed), agents, agents)
    plain = Plain({"model": "roommates", "preferences": lists})
    stable = [matching for matching in plain.matchings() if plain.blocking_pairs(matching) == 0]
    peer = algmatch.StableRoommatesProblem(dictionary=numbered(lists)).get_stable_matching()
    if not stable:
        assert peer is None
        with pytest.raises(InputError):
            allocate(plain, "irving")
        return
    other = {one.name: two.name for one, two in StableRoommates.create_from_dictionary(lists).solve().items()}
    assert all(matching in stable for matching in (allocate(plain, "irving"), peer, other))


def test_cases_that_trouble_other_tools():
    assert kstable.allocate(Market.roommates({"a": ["b"], "b": ["a"]}), "irving") == {"a": "b", "b": "a"}
    odd = Market.roommates({"a": ["b"], "b": ["c", "a"], "c": ["b"]})
    assert kstable.allocate(odd, "irving") == {"b": "c", "c": "b"}
    closed = Market.admissions({"s": ["x", "y"]}, {"x": ["s"], "y": ["s"]}, {"x": 0})
    for mechanism in ("deferred-acceptance", "deferred-acceptance-other-side", "boston", "top-trading-cycles"):
        assert kstable.allocate(closed, mechanism) == {"s": "y"}


def test_a_mechanism_that_does_not_apply_says_why():
    with pytest.raises(InputError, match="needs strict lists"):
        kstable.allocate(Market.marriage({"a": [["x", "y"]]}, {"x": ["a"], "y": ["a"]}), "popular")
    with pytest.raises(InputError, match="must be one of: irving"):
        kstable.allocate(Market.roommates({}), "boston")
