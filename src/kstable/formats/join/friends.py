"""The friends that each agent names, from the columns that --friends names."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from kstable.formats.cells.spelling import AMBIGUOUS, UNKNOWN, Known
from kstable.formats.cells.values import NOTHING
from kstable.formats.description.answers import answer
from kstable.formats.description.questions import Question, Unclear
from kstable.formats.description.terms import Terms
from kstable.formats.join.facts import ABOUT_AGENTS, fact, other_names
from kstable.formats.join.own_rules import Ruled, Sheets, require_suited
from kstable.market.data import MarketData
from kstable.market.errors import counted, quoted, some, suggestion
from kstable.market.rules.friends import Friends
from kstable.market.rules.table import with_rules

_BETWEEN_NAMES = (r"[;\n]", r",", r" (?:and|or|&|/|\+) ")  # In turn, since a name may hold a comma.
_MISSPELT = 0.8  # How alike a word must be to a name, to be taken for it.
_MOST_COMPARISONS = 1_000_000  # Of unknown words with names, to offer that.
_MOST_NOTED = 10


class _Mention(NamedTuple):
    agent: int
    word: str
    friend: int
    where: str


def with_friends(data: MarketData, terms: Terms, sheets: Sheets, agents: Known, former: Known) -> Ruled:
    if not (columns := terms.friends):
        return data, []
    require_suited(data, Friends, Friends.name)
    everyone = Known(agents.names, other_names(sheets, agents))
    mentions = [
        _Mention(agent, word, friend, column.where(agent) if friend < 0 else "")
        for column in (fact(sheets, ABOUT_AGENTS, name, agents, Friends.name) for name in columns)
        for agent, cell in enumerate(column.cells)
        for word, friend in _people_in(cell, everyone)
    ]
    left = [one.word for one in mentions if one.friend < 0 and former.share([one.word])]
    mentions = [one for one in mentions if one.friend >= 0 or one.word not in left]
    mentions, of_unknown = _settled(mentions, everyone, terms.unknown_friends)
    named, selves = dict[int, list[int]](), [one.agent for one in mentions if one.friend == one.agent]
    for one in mentions:
        if one.friend != one.agent:
            named.setdefault(one.agent, []).append(one.friend)
    rules = [Friends((agent, *dict.fromkeys(friends))) for agent, friends in sorted(named.items())]
    notes = [f"{counted(len(rules), 'agent names', 'agents name')} a friend.", *of_unknown]
    notes += [f"Naming oneself as a friend did not count: {some(data.agents.at(selves))}."] * bool(selves)
    notes += [f"These friends have left: {some(left)}."] * bool(left)
    return with_rules(data, None, rules), notes


def _people_in(cell: str, everyone: Known, depth: int = 0) -> Iterator[tuple[str, int]]:
    if not (cell := cell.strip()):
        return
    if (found := int(everyone.find([cell])[0])) != UNKNOWN:
        yield cell, found
    elif NOTHING.fullmatch(cell) or cell.casefold() in ("no", "nobody"):
        return
    elif depth == len(_BETWEEN_NAMES):
        yield cell, found
    else:
        for part in re.split(_BETWEEN_NAMES[depth], cell):
            yield from _people_in(part, everyone, depth + 1)


def _settled(mentions: list[_Mention], everyone: Known, policy: str | None) -> tuple[list[_Mention], list[str]]:
    """Those that name somebody, and notes on what became of the others."""
    if not (unknown := [one for one in mentions if one.friend < 0]):
        return mentions, []
    if policy is None:
        raise Unclear(_question(unknown, everyone))
    nearest = _nearest(unknown, everyone) if policy == "nearest" else {}
    taken = [f"{quoted(word)} as {quoted(name)}" for word, name in nearest.items()]
    dropped = list(dict.fromkeys(one.word for one in unknown if one.word not in nearest))
    notes = [f"These friends were read by the nearest name: {', '.join(taken)}."] * bool(taken)
    notes += [f"These friends fit no one person, and did not count: {some(dropped, _MOST_NOTED)}."] * bool(dropped)
    mended = [one._replace(friend=int(everyone.find([nearest[one.word]])[0])) for one in unknown if one.word in nearest]
    return [*(one for one in mentions if one.friend >= 0), *mended], notes


def _nearest(unknown: list[_Mention], everyone: Known) -> dict[str, str]:
    """For each word that is close to the name of just one person, that name."""
    from difflib import get_close_matches

    names, found = {name.casefold(): name for name in everyone.every_name}, {}
    for word in dict.fromkeys(one.word for one in unknown if one.friend == UNKNOWN):
        close = [names[name] for name in get_close_matches(word.casefold(), names, 3, _MISSPELT)]
        if len(people := set(everyone.find(close).tolist())) == 1 and min(people) >= 0:
            found[word] = close[0]
    return found


def _question(unknown: list[_Mention], everyone: Known) -> Question:
    names = everyone.every_name

    def complaint(one: _Mention) -> str:
        if one.friend == AMBIGUOUS:
            return f"{one.where}: the friend {quoted(one.word)} fits more than one person."
        return f"{one.where}: the friend {quoted(one.word)} is nobody who takes part.{suggestion(one.word, names)}"

    is_quick = len(unknown) * len(names) <= _MOST_COMPARISONS
    listed = unknown[: _MOST_NOTED if is_quick else 1]
    text = "\n".join(map(complaint, listed))
    text += f"\nSo it is for {len(unknown) - len(listed):,} more." * (len(listed) < len(unknown))
    answers = [answer("leave out such friends, and keep the others", {"unknown_friends": "skip"})]
    if is_quick and (nearest := _nearest(unknown, everyone)):
        example = ", ".join(f"{quoted(word)} is {quoted(name)}" for word, name in list(nearest.items())[:3])
        meaning = "take the name that is nearly the same, and leave out a friend who has none"
        answers.insert(0, answer(meaning, {"unknown_friends": "nearest"}, example))
    return Question(text, tuple(answers))
