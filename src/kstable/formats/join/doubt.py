"""Questions that only the joined files can raise."""

from collections.abc import Iterator, Mapping

from kstable.formats.cells.spelling import UNKNOWN, Known
from kstable.formats.description.answers import answer
from kstable.formats.description.questions import Question
from kstable.formats.description.terms import predates_leftovers
from kstable.formats.join.assemble import Parts
from kstable.formats.join.files import Understood
from kstable.formats.join.roster import matched_names
from kstable.formats.layouts.rankings import Pairs
from kstable.market.data import MarketData
from kstable.market.errors import InputError, quoted
from kstable.market.plausibility import no_acceptable_pair

_MOSTLY = 0.8
_GLANCED = 200


def doubt_model(parts: Parts, agents: Known) -> Question | None:
    """People who choose each other may be pairing up. Numbers that agree mean nothing."""
    first, items = parts.preferences, parts.preferences.items[:_GLANCED]
    is_alone = first.is_table and parts.capacities is None and parts.other_side is None
    if (
        not is_alone
        or predates_leftovers(parts.terms.saved_version)
        or all(map(str.isdecimal, items))
        or agents.share(items) < _MOSTLY
    ):
        return None
    ways = (("they pair up with each other", "roommates"), ("each takes one of the others' things, or places", "house"))
    answers = tuple(answer(meaning, {"model": model}) for meaning, model in ways)
    return Question(
        f"{first.source}: people choose each other, as {quoted(items[0])}. What is to be allocated?", answers
    )


def doubt_market(data: MarketData, understood: Mapping[str, Understood]) -> Iterator[Question]:
    """A market in which nobody can have anything was probably misread, unless the user said how to read it."""
    open_files = {
        file: own
        for file, own in understood.items()
        if file in ("preferences", "other_side") and not (own.found.given.layout or own.found.given.scale)
    }
    if open_files and len(data.preferences.item) and (text := no_acceptable_pair(data)):
        as_read = {file: {"layout": own.reading.layout or "ticks"} for file, own in open_files.items()}
        advice = "Check that the files belong together, and call the same people and places by the same names."
        yield Question(f"{text} {advice}", (answer("the files are read rightly", as_read),))


def doubt_strangers(error: InputError, pairs: Pairs, agents: Known, objects: Known, model: str) -> list[Question]:
    """A matching that names people whom the preferences lack. Such a name is the first fault that is found."""
    if not (agents.find(matched_names(pairs, model, objects)) == UNKNOWN).any():
        return []
    silent = answer("whoever is not in the preferences sent none, and has an empty list", {"roster": "assigned"})
    text = f"{error} Correct the name, unless this is someone who sent no preferences."
    return [Question(text, (silent,), file="matching")]
