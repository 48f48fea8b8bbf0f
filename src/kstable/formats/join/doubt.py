"""Doubt: whether the joined market makes sense. It only asks, and what the user stated makes a question a note."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from kstable.formats.cells.spelling import UNKNOWN, Known
from kstable.formats.detect.questions import Answer, Question, cells_of
from kstable.formats.detect.references import References
from kstable.formats.join.files import Understood
from kstable.formats.join.roster import matched_names
from kstable.formats.layouts.rankings import Pairs
from kstable.formats.layouts.sheet import cut
from kstable.market.errors import InputError
from kstable.market.market import Market
from kstable.market.matching import Matching
from kstable.market.plausibility import mostly_unlisted, no_acceptable_pair

_SIDES = ("preferences", "other_side")


def doubt_market(market: Market, understood: Mapping[str, Understood]) -> tuple[list[Question], list[str]]:
    """Questions, and notes."""
    if not (text := no_acceptable_pair(market.data)):
        return [], []
    guessed = {file: understood[file] for file in _SIDES if file in understood and not _is_stated(understood[file])}
    if not guessed or not len(market.data.preferences.item):
        return [], [text]
    advice = "Check that the files belong together, and call the same people and places by the same names."
    return [_question(f"{text} {advice}", guessed)], []


def doubt_matching(matching: Matching, understood: Mapping[str, Understood]) -> list[Question]:
    """Where the files allow no other reading, the result says it first, and there is nothing to ask."""
    if not (text := mostly_unlisted(matching)) or no_acceptable_pair(matching.data):
        return []
    guessed = {
        file: part for file, part in understood.items() if file in (*_SIDES, "matching") and not _is_stated(part)
    }
    if not any(_other_readings(file, part) for file, part in guessed.items()):
        return []
    return [_question(f"{text} One of the files may be misread.", guessed)]


def doubt_strangers(error: InputError, pairs: Pairs, agents: Known, objects: Known, model: str) -> list[Question]:
    """A matching that names people whom the preferences lack."""
    found = agents.find(matched_names(pairs, model, objects))
    if (
        not (found == UNKNOWN).any()
        or "in the market" not in str(error)
        or (model != "roommates" and "an agent" not in str(error))
    ):
        return []
    answer = Answer("whoever is not in the preferences sent none, and has an empty list", {"roster": "assigned"})
    text = f"{error} Correct the name, unless this is someone who sent no preferences."
    return [Question(text, (answer,), file="matching")]


def _is_stated(part: Understood) -> bool:
    stated = part.reading.stated
    has_columns = bool(stated & {"columns", "object"}) or not _spare_columns(part)
    return has_columns and (
        bool(stated & {"layout", "scale"}) or (part.reading.layout == "pairs" and "object" in stated)
    )


def _spare_columns(part: Understood) -> list[int]:
    return [column for column, why in part.reading.unused if why.endswith(("unlike the preferences", "not needed"))]


def _question(text: str, guessed: Mapping[str, Understood]) -> Question:
    answers = [
        Answer(meaning, {file: changes})
        for file, part in guessed.items()
        for meaning, changes in _other_readings(file, part)
    ]
    as_it_is = Answer("the files are read rightly", {file: _as_read(part) for file, part in guessed.items()})
    file, part = next(iter(guessed.items()))
    sheet = cut(part.table, part.reading.frame)
    return Question(
        text, (as_it_is, *answers), tuple(cells_of(sheet.body, sheet.heading, sorted(part.reading.used))), file
    )


def _as_read(part: Understood) -> dict[str, Any]:
    reading, find = part.reading, References(cut(part.table, part.reading.frame))
    layout = reading.layout if reading.order is None else "ranks" if reading.scale else reading.order
    stated: dict[str, Any] = {"layout": layout}
    if reading.object and (reading.layout == "long" or _spare_columns(part)):
        stated["object"] = find.names(reading.object)
    elif _spare_columns(part):
        stated["columns"] = find.spelled(reading.columns)
    return stated


def _other_readings(file: str, part: Understood) -> list[tuple[str, dict[str, Any]]]:
    reading, sheet = part.reading, cut(part.table, part.reading.frame)
    find, others = References(sheet), list[tuple[str, dict[str, Any]]]()
    words = sheet.body.distinct(sheet.body.cells[:50, reading.preference_columns])[0]
    if reading.layout in ("grid", "choices") and "layout" not in reading.stated and all(map(str.isdecimal, words)):
        layouts = {"choices": "the numbers name the objects", "ranks": "they are ranks", "scores": "they are scores"}
        now = reading.order or "choices"
        others += [
            (meaning, {"layout": layout})
            for layout, meaning in layouts.items()
            if (layout == "choices") != (now == "choices")
        ]
    if reading.layout in ("long", "pairs"):
        spare = [
            column
            for column, _ in reading.unused
            if np.isin(sheet.body.cells[:50, column], part.table.cells[:50, reading.object[:1]]).any()
        ]
        others += [
            (f"the objects of the {file} are in {sheet.title(c)}", {"object": find.names([c])}) for c in spare[:3]
        ]
    return others
