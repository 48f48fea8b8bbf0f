"""Numbers and ordinals as people write them."""

import math
import re
import unicodedata

_ORDINAL_WORDS = (
    "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth fourteenth "
    "fifteenth sixteenth seventeenth eighteenth nineteenth twentieth"
)
_NUMBER_WORDS = "one two three four five six seven eight nine ten"
_WORD_VALUE = {word: value for words in (_ORDINAL_WORDS, _NUMBER_WORDS) for value, word in enumerate(words.split(), 1)}
_WORD_VALUE["top"] = 1
_ORDINAL = re.compile(
    rf"(?<![0-9])([0-9]{{1,6}})(?![0-9])(?:\.0\b|st|nd|rd|th|ère|ème|er\b|e\b|[.ºª°])?|(?<![a-z])({'|'.join(_WORD_VALUE)})(?![a-z])"
)
_RANK_STEM = re.compile(r"(choice|pref(erence)?|rank|priority|option|place|pick|wahl|choix)?( \(.*\))?")
_NUMBER = re.compile(r"([+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:e[+-]?[0-9]{1,3})?) ?(%?)")
_GROUPED = re.compile(r"[+-]?[0-9]{1,3}(?:(?:[ ’'][0-9]{3})+(?:[.,][0-9]+)?|(?:,[0-9]{3})+\.[0-9]+|(?:,[0-9]{3}){2,})")

NOTHING = re.compile(r"[-–—?/]+|#?n/?a|none|null|nan|nil|no (choice|preference|answer)|not ranked|unranked", re.I)


def number(word: str) -> float | None:
    """A decimal comma counts as a point."""
    word = unicodedata.normalize("NFKC", word).lower().replace("−", "-")
    if _GROUPED.fullmatch(word):
        word = re.sub(r"[ ’']" if re.search(r"[ ’']", word) else ",", "", word)
    elif re.fullmatch(r"[+-]?[0-9]{1,3}(\.[0-9]{3})+,[0-9]+", word):
        word = word.replace(".", "")
    if not (found := _NUMBER.fullmatch(word)):
        return None
    value = float(found[1].replace(",", ".")) / (100 if found[2] else 1)
    return value if math.isfinite(value) else None


def could_be_thousands(word: str) -> bool:
    return bool(re.fullmatch(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}", word))


def label(word: str) -> tuple[str, int] | None:
    """The stem and the ordinal of `Choice 2`, `2nd choice` or `Preferences [Second choice]`."""
    word = word[-300:].casefold()
    found = list(_ORDINAL.finditer(word))
    if not found:
        return None
    last = found[-1]
    stem = " ".join(re.sub(r"[_#:]", " ", word[: last.start()] + " " + word[last.end() :]).split())
    return stem, int(last[1]) if last[1] else _WORD_VALUE[last[2]]


def ordinal(word: str) -> int | None:
    """The rank that `1st`, `First choice` or `Rank 1` states. A bare number states none."""
    if len(word) > 60 or number(word) is not None or (found := label(word)) is None:
        return None
    return found[1] if _RANK_STEM.fullmatch(found[0]) else None


def is_value(word: str) -> bool:
    return number(word) is not None or ordinal(word) is not None
