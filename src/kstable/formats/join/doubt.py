"""Doubt: whether the joined market makes sense. It only asks, and what the user stated makes a question a note."""

from collections.abc import Mapping
from dataclasses import replace

from kstable.formats.cells.spelling import UNKNOWN, Known
from kstable.formats.join.files import Understood
from kstable.formats.join.roster import matched_names
from kstable.formats.layouts.rankings import Pairs
from kstable.market.errors import InputError
from kstable.market.market import Market
from kstable.market.matching import Matching
from kstable.market.plausibility import mostly_unlisted, no_acceptable_pair
from kstable.market.questions import Answer, Question

_SIDES = ("preferences", "other_side")
_MOST_OTHERS = 5


def doubt_market(market: Market, understood: Mapping[str, Understood]) -> tuple[list[Question], list[str]]:
    """Questions, and notes."""
    if not (text := no_acceptable_pair(market.data)):
        return [], []
    thoughts = _second_thoughts(understood, _SIDES)
    if not thoughts or not len(market.data.preferences.item):
        return [], [text]
    advice = "Check that the files belong together, and call the same people and places by the same names."
    return [_question(f"{text} {advice}", thoughts)], []


def doubt_matching(matching: Matching, understood: Mapping[str, Understood]) -> list[Question]:
    """Where the files allow no other reading, the result says it first, and there is nothing to ask."""
    if not (text := mostly_unlisted(matching)) or no_acceptable_pair(matching.data):
        return []
    thoughts = _second_thoughts(understood, (*_SIDES, "matching"))
    if not any(thought.answers[1:] for thought in thoughts):
        return []
    return [_question(f"{text} One of the files may be misread.", thoughts)]


def doubt_strangers(error: InputError, pairs: Pairs, agents: Known, objects: Known, model: str) -> list[Question]:
    """A matching that names people whom the preferences lack. Such a name is the first fault that is found."""
    if not (agents.find(matched_names(pairs, model, objects)) == UNKNOWN).any():
        return []
    answer = Answer("whoever is not in the preferences sent none, and has an empty list", {"roster": "assigned"})
    text = f"{error} Correct the name, unless this is someone who sent no preferences."
    return [Question(text, (answer,), file="matching")]


def _second_thoughts(understood: Mapping[str, Understood], files: tuple[str, ...]) -> list[Question]:
    """For each file whose layout was guessed: its reading as the first answer, and then others."""
    guessed = [understood[file] for file in files if file in understood and not _is_stated(understood[file])]
    return [thought for part in guessed if (thought := part.verdict.second_thoughts())]


def _is_stated(part: Understood) -> bool:
    stated = part.reading.stated
    return bool(stated & {"layout", "scale"}) or (part.reading.layout == "pairs" and "object" in stated)


def _question(text: str, thoughts: list[Question]) -> Question:
    as_read = {thought.file: thought.answers[0].reading[thought.file] for thought in thoughts}
    others = [answer for thought in thoughts for answer in thought.answers[1:]][:_MOST_OTHERS]
    as_it_is = Answer("the files are read rightly", as_read, thoughts[0].answers[0].example)
    return replace(thoughts[0], text=text, answers=(as_it_is, *others))
