"""What one file leaves unsaid about another's names: seats, spellings, and people whom the other side does not rank."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from kstable.formats.cells.spelling import Known, Lookup, near_miss
from kstable.formats.cells.values import is_unlimited
from kstable.formats.description.answers import answer
from kstable.formats.description.questions import Question
from kstable.formats.description.terms import Terms, predates_leftovers
from kstable.formats.join.labels import name_within
from kstable.formats.layouts.rankings import NOT_GIVEN, Rankings
from kstable.formats.layouts.rows import LARGEST_FORM
from kstable.graph.arrays import Array, indices
from kstable.graph.flow import UNLIMITED
from kstable.market.build import seat_count
from kstable.market.data import MarketData
from kstable.market.errors import counted, quoted, some
from kstable.market.lists import UNPLACED, Lists
from kstable.market.rules.refusals import Refusals

_MOST_COMPARED = 300  # Objects. A program named more, and spells alike.
_MOST_NAMED = 30
_FEWEST_TOGETHER = 6  # Lists, before two neighbours in all of them are no chance.


def with_missing_seats(
    seats: Array, names: Known, source: str, terms: Terms, questions: list[Question], file: str = "capacities"
) -> Array:
    """For those that a sheet of seats omits, or leaves blank."""
    stated = dict(terms.missing_seats)
    seats = seats.copy()
    for place, count in zip(names.find(list(stated)).tolist(), stated.values(), strict=True):
        if place >= 0 and seats[place] == NOT_GIVEN:
            seats[place] = UNLIMITED if is_unlimited(count) else seat_count(count, "A number among the missing seats")
    missing = [names.names[place] for place in np.flatnonzero(seats == NOT_GIVEN).tolist()]
    if missing and not predates_leftovers(terms.saved_version):
        ways = (("each has 1 seat", 1), ("they do not run", 0), ("they have room for all", "unlimited"))
        answers = (
            answer(meaning, {"missing_seats": dict.fromkeys(missing[:_MOST_NAMED], count)}) for meaning, count in ways
        )
        questions.append(
            Question(
                f"{source} gives no seats for {some(missing)}. Write them there, or say what holds.",
                tuple(answers),
                file=file,
            )
        )
    return np.where(seats == NOT_GIVEN, 1, seats)


def with_stated_spellings(side: Rankings, spelling: Mapping[str, str]) -> Rankings:
    if not spelling:
        return side
    meant = [spelling.get(item, item) for item in side.items]
    number = {name: place for place, name in enumerate(dict.fromkeys(meant))}
    lists = side.lists._replace(item=indices(list(map(number.__getitem__, meant)))[side.lists.item])
    return replace(
        side, items=list(number), lists=lists, where_item=lambda item: side.where_item(meant.index(list(number)[item]))
    )


def without_near_names(
    side: Rankings, names: Sequence[str], found: Lookup, terms: Terms, questions: list[Question]
) -> tuple[Sequence[str], Lookup]:
    """Where no file defines the objects, a slip of the hand would become one."""
    is_small = len(names) <= _MOST_COMPARED and side.lists.size <= LARGEST_FORM
    if not side.is_table or not is_small or predates_leftovers(terms.saved_version):
        return names, found
    meant = _meant(side, names, found.numbers[side.lists.item], {name for _, name in terms.spellings})
    if not (slips := {names[place]: names[other] for place, other in enumerate(meant) if place != other}):
        return names, found
    slip, name = next(iter(slips.items()))
    where = side.where_item(int(np.argmax(found.numbers == names.index(slip))))
    more = f" So it is for {some(list(slips)[1:])}." * (len(slips) > 1)
    example = ", ".join(f"{quoted(one)} is {quoted(other)}" for one, other in list(slips.items())[:3])
    answers = (
        answer("they are one", {"spellings": slips}, example),
        answer("they are different", {"spellings": {slip: slip for slip in slips}}),
    )
    text = f"{where}: {quoted(slip)} is nearly {quoted(name)}. Correct it, if it is a slip.{more}"
    questions.append(Question(text, answers))
    rest, number = np.unique(meant, return_inverse=True)
    return [names[place] for place in rest.tolist()], found._replace(numbers=indices(number)[found.numbers])


def _meant(side: Rankings, names: Sequence[str], item: Array, settled: set[str]) -> list[int]:
    """For each name, itself or a commoner one that it nearly is. Whoever lists both takes them for two."""
    listers = np.zeros((len(names), side.lists.size), np.bool_)
    listers[item, side.lists.owners()] = True
    order, meant = np.argsort(-listers.sum(axis=1), kind="stable").tolist(), list(range(len(names)))
    within = name_within(names, Known(names), is_proper=True)
    for at, place in enumerate(order):
        near = None if side.declared else near_miss(names[place], (names[other] for other in order[:at]))
        other = meant[names.index(near)] if near is not None else int(within[place])
        is_only = near is not None or np.count_nonzero(within == other) == 1
        if other >= 0 and is_only and names[place] not in settled and not (listers[place] & listers[other]).any():
            meant[place] = other
    return meant


def with_unranked(
    data: MarketData, other: Rankings, refusals: Refusals | None, terms: Terms, questions: list[Question]
) -> MarketData:
    """A table that ranks only some leaves it open whether the others come last, or are refused."""
    lists, ranked = data.preferences, data.other_side
    if (
        ranked is None
        or terms.unranked == "refused"
        or (terms.unranked is None and (not other.is_table or predates_leftovers(terms.saved_version)))
    ):
        return data
    agent, size = lists.owners(), len(data.agents)
    is_open = data.priority(agent, lists.item) == UNPLACED
    if refusals is not None:
        is_open[is_open] = refusals.allows(agent[is_open], lists.item[is_open])
    if not is_open.any():
        return data
    if terms.unranked is None:
        first = int(np.argmax(is_open))
        text = (
            f"{other.source} neither ranks nor refuses {counted(int(is_open.sum()), 'listing')}: "
            f"{quoted(data.agents[agent[first]])} lists {quoted(data.objects[lists.item[first]])}, "
            "and is not on its list."
        )
        text += " As it stands, no pair is acceptable." * bool(is_open.all())
        ways = (("whoever is not ranked comes last", "last"), ("whoever is not ranked is refused", "refused"))
        questions.append(
            Question(text, tuple(answer(meaning, {"unranked": word}) for meaning, word in ways), file="other_side")
        )
    ranker, last = np.divmod(np.unique(data.ranker[lists.item[is_open]].astype(np.int64) * size + agent[is_open]), size)
    owner = np.append(ranked.owners(), ranker)
    order = np.argsort(owner, kind="stable")
    item, rank = np.append(ranked.item, last)[order], np.append(ranked.rank, np.full(len(last), size))[order]
    return replace(
        data, other_side=Lists.ranked(np.bincount(owner, minlength=ranked.size), indices(item), indices(rank))
    )


def with_whole_names(side: Rankings, terms: Terms, questions: list[Question]) -> Rankings:
    """A comma may part names, or stand within one. Its halves then always come together."""
    if side.parted_by != "," or len(side.items) > _MOST_COMPARED:
        return side
    item, is_same_list = side.lists.item, np.diff(side.lists.owners()) == 0
    uses, settled = np.bincount(item, minlength=len(side.items)), {name for _, name in terms.spellings}
    pairs = Counter(zip(item[:-1][is_same_list].tolist(), item[1:][is_same_list].tolist(), strict=True))
    runs: dict[str, list[str]] = {}
    for (one, other), count in pairs.items():
        first, second = side.items[one], side.items[other]
        is_telling = count >= _FEWEST_TOGETHER or (
            second[0].islower() and not all(name[0].islower() for name in side.items)
        )
        if uses[one] == uses[other] == count and is_telling and first not in settled:
            runs[second] = runs.setdefault(first, [first])
            runs[second].append(second)
    if not (whole := {piece: ", ".join(run) for piece, run in runs.items()}):
        return side
    answers = (
        answer("one name", {"spellings": whole}),
        answer("several", {"spellings": {piece: piece for piece in whole}}),
    )
    if not predates_leftovers(terms.saved_version):
        text = f"{side.source}: is {some(list(dict.fromkeys(whole.values())))} one name, or several?"
        questions.append(Question(text, answers))
    return with_stated_spellings(side, whole)
