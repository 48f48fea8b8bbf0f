"""The sentences that the terminal and the page share."""

from typing import TYPE_CHECKING, Any, NamedTuple

from kstable.criteria.audit import Audit
from kstable.market.constraints import Barring
from kstable.market.data import MarketData
from kstable.market.errors import InputError, counted, ordinal, quoted, some
from kstable.market.rules.budget import Budget
from kstable.market.rules.friends import without_a_friend
from kstable.market.rules.mean_rank import MeanRank
from kstable.report.causes import causes_off_list, causes_unplaced, closures
from kstable.report.escaping import printable

if TYPE_CHECKING:
    from kstable.search.compare import Comparison
    from kstable.search.solution import Solution

CAUTION = (
    "This measures competition for the same places. It does not count people who were treated unfairly: "
    "where wishes clash, every matching leaves some who could do better."
)
MECHANISMS = {
    "serial-dictatorship": "First come, first served, in the order of the file.",
    "random-serial-dictatorship": "First come, first served, in an order drawn by lottery.",
    "deferred-acceptance": "The first side applies down its lists, and the other side keeps the best offers so far.",
    "deferred-acceptance-other-side": "The same, with the other side making the offers.",
    "super-stable": "Stays stable however the ties are broken.",
    "strongly-stable": "No two could pair up so that one gains and the other does not lose.",
    "draft": "Each picks one in turn, in the order of the file, and the order reverses each round.",
    "boston": "First choices are granted for good, then second choices, and so on.",
    "top-trading-cycles": "People trade what they hold, or their priorities, as long as all in a trade gain.",
    "irving": "No two people would both rather have each other.",
    "stable-partition": "As near to that as the lists allow.",
    "maximum-size": "Places as many as possible.",
    "rank-maximal": "The most first choices, then the most second choices, and so on.",
    "popular": "Wins or ties a vote against every other matching.",
}
PLAIN_METHODS = {
    "serial-dictatorship": "First come, first served",
    "random-serial-dictatorship": "Picking in an order drawn by lottery",
    "draft": "Taking turns, one pick at a time",
    "deferred-acceptance": "By priority, as people apply",
    "deferred-acceptance-other-side": "By priority, as the other side offers",
    "super-stable": "By priority, however ties fall",
    "strongly-stable": "By priority, fair within ties",
    "boston": "First choices first, then second choices",
    "top-trading-cycles": "Swapping while everyone gains",
    "irving": "No two would rather have each other",
    "stable-partition": "Few would rather have each other",
    "maximum-size": "The most placed",
    "rank-maximal": "The most first choices",
    "popular": "The winner of any vote",
}

_NAMED = 10
_MUCH_RANK = 0.02  # Above the least mean rank.
BELOW_RULES = "A matching that breaks a rule or a wish can have fewer."
BELOW_BOUND = "A matching that holds unacceptable pairs can have fewer, since the bound is for acceptable pairs only."


def people(model: str) -> str:
    return {"house": "agents", "admissions": "applicants"}.get(model, "people")


def voters(data: MarketData) -> str:
    return "places" if data.has_several_places else people(data.model)


class Nouns(NamedTuple):
    """In the plural."""

    agents: str
    objects: str


def nouns_of(data: MarketData, given: Any = None) -> Nouns:
    """Those that the user gives, as "students,projects" or a pair; or else those of the headings."""
    parts = given.split(",") if isinstance(given, str) else given or ()
    if not isinstance(parts, list | tuple) or len(parts) > 2 or not all(isinstance(part, str | None) for part in parts):
        raise InputError(f"The words are {quoted(given)}; give two in the plural, such as students,projects.")
    agents, objects = [printable(part.strip()) if part else None for part in (*parts, None, None)][:2]
    if data.has_several_places:  # Each place is a voter.
        return Nouns("places", objects or data.nouns[1] or "objects")
    heard = None if data.model == "marriage" else data.nouns[0]  # There the voters are of two kinds.
    return Nouns(
        agents or heard or people(data.model),
        objects or data.nouns[1] or ("partners" if data.both_ends_vote else "places"),
    )


def warned(warning: str) -> str:
    return f"Warning: {warning} The figures below may say nothing of your market. Check its files with kstable inspect."


def comparison_warnings(comparison: "Comparison") -> list[str]:
    if comparison.best.warning:
        return [warned(comparison.best.warning)]
    return [warned(f"{row.name}: {row.warning}") for row in comparison.rows if row.warning]


def comparison_columns(comparison: "Comparison") -> dict[str, list[Any]]:
    """By heading. A column that does not apply to this market is left out."""
    rows, best = comparison.rows, comparison.best
    columns: dict[str, list[Any]] = {
        "Matching": [row.name for row in rows],
        "Improvers": [row.improvers for row in rows],
        "Placed": [row.placed for row in rows],
        "Mean rank": [None if row.mean_rank is None else f"{row.mean_rank:.2f}" for row in rows],
        "Blocking pairs": [row.blocking_pairs for row in rows],
        "Pareto optimal": [None if row.pareto_optimal is None else yes_no(row.pareto_optimal) for row in rows],
        "Unpopularity": [row.unpopularity_margin for row in rows],
        "Free gains": [row.free_gains for row in rows],
        "With none": [row.with_none for row in rows],
        "Some": [row.with_some for row in rows],
        "All": [row.with_all for row in rows],
        "First choice": [row.with_first_choice for row in rows],
        "With a friend": [row.friends_met for row in rows],
        "Rules broken": [len(row.broken_rules) if best.has_rules or best.wishes else None for row in rows],
    }
    return {title: cells for title, cells in columns.items() if title == "Mean rank" or set(cells) != {None}}


def finding(result: Audit, word: str | None = None) -> str:
    """`word` is that for the voters."""
    count = f"{result.improvers:,} of {result.voters:,} {word or voters(result.matching.data)}"
    if not result.improvers:
        return f"{count} could do better: nobody prefers any other matching."
    return f"{count} could all do better at once, in one other matching."


def stability(result: Audit) -> str:
    majority = "It is majority stable" if result.majority_stable else "It is not majority stable"
    why = "no other matching is better for" if result.majority_stable else "another matching is better for"
    return f"The smallest k for which it is k-stable is {result.smallest_k:,}. {majority}: {why} more than half."


def cost(result: Audit) -> str:
    if not result.worse_off:
        return "That other matching would leave nobody worse off."
    if result.agents is not None:
        return f"That other matching would leave {counted(result.worse_off, 'other place')} worse off."
    displaced = (
        f", {result.displaced:,} of them with no {'partner' if people(result.model) == 'people' else 'place'}"
        * bool(result.displaced)
    )
    return f"That other matching would leave {counted(result.worse_off, 'other')} worse off{displaced}."


def among(best: "Solution") -> str:
    """The matchings that the bound speaks of."""
    if best.agents is not None and not best.has_rules and not best.max_size:
        return "matching that gives as many agents a place"
    return (
        "matching that keeps your rules"
        if best.has_rules
        else "matching of maximum size"
        if best.max_size
        else "matching"
    )


def standing(best: "Solution") -> str:
    if best.optimal:
        return f"This is proven optimal: no {among(best)} has fewer than {best.improvers:,}."
    bound = f"The proven lower bound is {best.lower_bound:,}: no {among(best)} has fewer than that."
    return " ".join(filter(None, ["It is not proven optimal.", best.unsettled, bound]))


def placement(result: Audit) -> str:
    if result.agents is not None:
        served = f"{result.agents_placed:,} of {result.agents:,} agents have at least one"
        return f"It fills {result.placed:,} of {result.voters:,} places, and {served}."
    return f"It places {result.placed:,} of {result.voters:,}."


def advice(best: "Solution") -> list[str]:
    """What the fewest improvers cost in places or in rank, and the flag that would limit it."""
    from kstable.search.cheapest import least_mean_rank

    if best.could_place > best.placed:
        could = "could be placed, if your rules allow" if best.has_rules else "could be placed"
        left = f"It leaves out {best.could_place - best.placed:,} who {could}"
        if best.agents is not None:
            left = f"Up to {counted(best.could_place - best.placed, 'more place')} could be filled"
            left += ", if your rules allow" * best.has_rules
        said = [f"{left}. --max-size places as many as possible."]
    else:
        said = []
    least = least_mean_rank(best.matching.data, best.wishes) if best.method in ("auto", "local", "exact") else None
    if least and best.mean_rank and best.mean_rank >= least * (1 + _MUCH_RANK):
        said.append(
            f"Its mean rank is {best.mean_rank:.2f}, and {least:.2f} is possible. --mean-rank best or --mean-rank +1% "
            "limits that, and kstable tradeoff shows what each step costs."
        )
    return said


def changed(best: "Solution", names_agents: bool = True, most: int | None = None) -> list[str]:
    """A sentence, and then a line for each who moves."""
    if not (best.moves or best.new_times):
        return [] if best.moves is None else ["Nobody has to move."]
    called = dict(zip(best.matching.data.agents.values, best.matching.data.called, strict=True))
    moved = [f"{called[who]}: from {was} to {'no place' if to is None else to}" for who, was, to in best.moves or ()]
    timed = [
        f"{called[who]}: {what} at {'; '.join(to)}, not {'; '.join(was)}" for who, what, was, to in best.new_times or ()
    ]
    counts = [f"{len(moved):,} must move"] * bool(moved) + [f"{len(timed):,} must go at another time"] * bool(timed)
    every = [*moved, *timed]
    lines = every[:most] if names_agents else []
    more = [f"And {len(every) - len(lines):,} more; --json lists them all."] * (0 < len(lines) < len(every))
    return [f"{', and '.join(counts)}{':' if lines else '.'}", *lines, *more]


def price(best: "Solution", names_agents: bool = True) -> list[str]:
    """What the rules cost, and what they led to."""
    if not best.has_rules:
        return []
    said = []
    if best.without_rules is not None:
        found = "" if best.is_least_without_rules else ", in the best matching found"
        said.append(f"That is {best.improvers:,} with your rules; {best.without_rules:,} without{found}.")
    said += closures(best.matching)
    said += causes_unplaced(best.matching) if names_agents else ()
    said += off_list(best, names_agents)
    said += friends(best, names_agents)
    if any(isinstance(wish, MeanRank) for wish in best.wishes):
        said.append(f"The mean rank is {best.mean_rank}, and the total rank {best.total_rank:,}.")
    if best.worst_rank is not None:
        said.append(f"The worst listed choice that anyone holds is their {ordinal(best.worst_rank - 1)}.")
    return said


def off_list(result: Audit, names_agents: bool = True) -> list[str]:
    data, matching = result.matching.data, result.matching
    if not len(matching.unacceptable):
        return []
    agents = data.agent_of(matching.unacceptable[matching.unacceptable < data.first_side]).tolist()
    where = "Placed off their lists" if data.model == "house" else "In a pair that one end did not list"

    who = some([data.called[agent] for agent in dict.fromkeys(agents)], _NAMED) if names_agents else f"{len(agents):,}"
    return [f"{where}: {who}.", *(causes_off_list(matching) if names_agents else ())]


def friends(result: Audit, names_agents: bool = True) -> list[str]:
    if result.friends_asked is None:
        return []
    everyone = result.matching.data.called if names_agents else []
    unmet = [everyone[agent] for agent in without_a_friend(result.matching).tolist() if everyone]
    said = f"{result.friends_met:,} of the {result.friends_asked:,} who named a friend are with one."
    return [said, *[f"Not with one: {some(unmet, _NAMED)}."] * bool(unmet)]


def ceiling(result: Audit) -> str:
    """Pins and bans bind deviations too. The other rules do not."""
    if result.improvers and any(not (isinstance(rule, Barring) or rule.is_aim) for rule in result.matching.data.rules):
        return (
            "That other matching keeps pins and bans, but may break your other rules. So the figure is a ceiling on "
            "how many could really move."
        )
    return ""


def certificate(best: "Solution") -> str:
    if best.certified_bound is None or not best.lower_bound:
        return ""
    if best.certified_bound == best.lower_bound:
        return f"The proof certifies the bound of {best.lower_bound:,}, so anyone can check it without a search."
    why = "More time may raise that."
    if any(isinstance(wish, Budget) for wish in best.wishes):
        why = "A certificate leaves out all rules but pins, bans, the size and budgets, and may need more time."
    elif best.wishes or best.has_rules:
        why = "A certificate leaves out the wishes, and all rules but pins and bans."
    return f"The proof certifies a bound of only {best.certified_bound:,}, not {best.lower_bound:,}. {why}"


def below_bound(best: "Solution") -> str:
    if best.agents is not None:
        return "A matching that leaves more agents with nothing, or breaks a rule, can have fewer."
    return BELOW_RULES if best.has_rules or best.max_size else BELOW_BOUND


def yes_no(value: bool) -> str:
    return "yes" if value else "no"
