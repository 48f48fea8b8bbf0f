"""The scanner of large market files, against the `json` module."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kstable
from kstable import InputError
from kstable.formats.documents import json_scanner
from kstable.formats.documents.json_files import parse_json
from kstable.market.build import NumberedLists

NAMES = st.sampled_from(["a", "b", "c", "d e", "a long name", "preferences", "x:[", "}", "", 'q"', 7])
LISTS = st.dictionaries(NAMES, st.lists(NAMES | st.lists(NAMES, max_size=3), max_size=3), max_size=3)


def outcome(call, *arguments):
    try:
        return call(*arguments)
    except InputError as error:
        return str(error)


def tiers(value):
    """A tie of one is that one."""
    if isinstance(value, dict | NumberedLists):
        return [(key, tiers(part)) for key, part in value.items()]
    if isinstance(value, list):
        return [tier[0] if isinstance(tier, list) and len(tier) == 1 else tier for tier in value]
    return value


@given(LISTS, LISTS, st.sampled_from([None, 1]), st.integers(0, 200), st.sampled_from(["", *'",:[]{} \n\\x']))
def test_it_reads_what_json_does_also_from_a_damaged_file(lists, others, indent, place, letter):
    text = json.dumps({"groups": {"preferences": others}} if place % 7 == 0 else {}, indent=indent)[:-1]
    text += "," * (text != "{") + json.dumps({"preferences": lists, "other_side": others}, indent=indent)[1:]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(json_scanner, "SCANNED_BYTES", 0)
        patch.setattr(json_scanner, "_BATCH", 3)
        for content in (text, text[:place] + letter + text[place + 1 :]):
            found, expected = (
                outcome(parse, "m", content.encode()) for parse in (json_scanner.parse_market, parse_json)
            )
            assert tiers(found) == tiers(expected)


@pytest.mark.parametrize("model", ["house", "admissions", "marriage", "roommates"])
@pytest.mark.parametrize("change", [("", ""), ('"a3": ', '"a2": '), ('"a3": ', '"z": '), ('["', '["nobody", "')])
def test_a_scanned_market_has_the_same_lists_notes_and_errors(write, monkeypatch, model, change):
    text = json.dumps(kstable.generate(model, 12, length=4, ties=0.3).to_dict())
    assert change[0] in text
    path = write("market.json", text.replace(*change, 1))

    def read():
        market = kstable.read(path)
        return json.dumps(market.to_dict()), market.notes

    expected = outcome(read)
    monkeypatch.setattr(json_scanner, "SCANNED_BYTES", 0)
    assert isinstance(json_scanner.parse_market("m", text.encode())["preferences"], NumberedLists)
    assert outcome(read) == expected
