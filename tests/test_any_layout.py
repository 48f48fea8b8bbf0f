"""A market in any dress is read rightly, or one answer to each question leads to it."""

import io
import json
from itertools import product
from pathlib import Path

import pytest
from dressing import dressed
from samples import delimited

import kstable

PINNED = json.loads((Path(__file__).parent / "fixtures" / "read-at-once.json").read_text())


def read(case, **keywords):
    def file(rows):
        stream = io.BytesIO(delimited(rows))
        stream.name = "sheet.csv"
        return stream

    market = kstable.read(file(case.rows), capacities=case.seats and file(case.seats), **keywords)
    lists = market.to_dict()["preferences"]
    names = {f"u{n}@example.org": agent for n, agent in enumerate(case.everyone)}  # These name them as well.
    return {
        names.get(agent, agent): [set(t) if isinstance(t, list) else {t} for t in ties] for agent, ties in lists.items()
    }


def outcome(case):
    meant = {agent: list(map(set, ties)) for agent, ties in case.lists.items()}
    try:
        return "right" if read(case) == meant else "wrong"
    except kstable.InputError as error:
        questions = error.questions
    for answers in product(*(question.answers for question in questions)) if questions else ():
        try:
            if read(case, reading=[answer.reading for answer in answers]) == meant:
                return "asked"
        except kstable.InputError:
            continue
    return "unanswerable" if questions else "refused"


@pytest.mark.parametrize("seed", [5462, 5561, 13713, 14239])
def test_rankings_that_are_mostly_one_number_are_no_column_of_values(seed):
    assert outcome(dressed(seed)) in ("right", "asked")


def test_a_row_of_ranks_that_counts_up_is_no_header():
    assert outcome(dressed(5311)) in ("right", "asked")


@pytest.mark.parametrize("part", range(4))
def test_no_draw_gives_a_wrong_market(examples, part):
    outcomes = {seed: outcome(dressed(seed)) for seed in range(part, 4 * examples, 4)}
    assert {seed: what for seed, what in outcomes.items() if what not in ("right", "asked")} == {}
    asked = {seed for seed, what in outcomes.items() if what == "asked" and seed < PINNED["draws"]}
    assert asked <= set(PINNED["draws that got a question"])
