"""Words that stay bytes, against plain lists of strings."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import kstable
from kstable.formats.cells.packed import MANY_WORDS, PackedWords, are_trimmed, joined, numbers_in, words_at
from kstable.formats.cells.spelling import Known, Padded
from kstable.formats.cells.vocabulary import Vocabulary

PIECES = ["a", "A", "7", ".0", "é", "李", "longer than a key", " ", "\t", "\x1f", "\x85", "\u00a0", "\u3000"]
WORDS = st.lists(st.lists(st.sampled_from(PIECES), max_size=3).map("".join), max_size=8)


def packed(words, beside=()):
    vocabulary = Vocabulary()
    numbers_in(vocabulary, beside)
    return PackedWords(vocabulary, numbers_in(vocabulary, words))


@given(WORDS, WORDS)
def test_packed_words_read_as_their_list(words, beside):
    same = packed(words, beside)
    assert list(same) == [same[place] for place in range(-len(words), 0)] == words
    assert same == words == pickle.loads(pickle.dumps(same))
    assert (same == beside) == (words == beside)
    assert same[1::2] == words[1::2] == words_at(same, np.arange(1, len(words), 2))
    assert joined(same) == "".join(f"{word}\0" for word in words)
    assert are_trimmed(same) == all(word == word.strip() for word in words)


@given(WORDS, WORDS, WORDS)
def test_packed_names_are_found_as_plain_ones_are(names, beside, sought):
    sought = [*sought, *beside, *names]
    expected = Known(names).match(sought)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("kstable.formats.cells.spelling.MANY_WORDS", 0)
        found = Known(packed(names, beside)).match(packed(sought))
    assert (found.numbers.tolist(), found.notes) == (expected.numbers.tolist(), expected.notes)


def test_two_words_with_one_hash_stay_two():
    one, other, vocabulary = "]EUiZCPjlT4", "HUFLR27Cm_2", Vocabulary()
    assert numbers_in(vocabulary, [one, other, one, other]).tolist() == [1, 2, 1, 2]
    keys, numbers = vocabulary._words.slots.T
    assert len(set(keys[numbers > 0])) == 1


def test_a_large_file_gives_plain_names_to_its_user(write):
    names = [f"Étudiant numéro {number}" for number in range(MANY_WORDS + 10)]
    choices = "".join(f"{name},Bees,Maps\n" for name in names)
    path = write("choices.csv", f"Student,Choice 1,Choice 2\n{choices}")
    matching = write("now.csv", f"Student,Project\n{names[-1].upper()},Maps\n")
    market = kstable.read(path, matching=matching)
    assert isinstance(market.data.agents._given, PackedWords)
    assert pickle.loads(pickle.dumps(market)).agents == market.agents == tuple(names)
    assert market.assigned == {names[-1]: "Maps"}


def test_a_number_shown_with_zeros_is_found_at_the_end_of_many_names():
    names = [*map(str, range(100_000, 100_000 + MANY_WORDS)), Padded("000007")]
    assert Known(names).find(["7"]).tolist() == [MANY_WORDS]
