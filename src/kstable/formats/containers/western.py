"""Which of the three Western code pages a few names are in. Detectors need more text than that, so spelling decides."""

import re
import unicodedata

WESTERN_PAGES = ("cp1252", "mac_roman", "cp850")
_COMMON, _RARE = "éèüöäáíóñçëåøãàúßêšž", "âôïîûæõìòùœÿýðþ"
_VOWELS = "aeiouyæøœ"
_INNER_MARKS, _MARKS = "’´–—\xa0", "‘’“”„«»–—…°€£§\xa0¿¡ºª•®©™×²½"
_OPENING_MARKS = "‘„«¿¡"
_BEYOND_ASCII = re.compile(r"[^\x00-\x7f]")
_IMPOSSIBLE = -1


def likeness(sample: bytes, page: str) -> float | None:
    """How much the text looks like Western words in this code page. None if it cannot be."""
    text = f" {sample.decode(page, errors='replace')} "
    quotes = "“" in text and "”" in text
    fits = [
        _fit(text[at - 1], text[at], text[at + 1], quotes) for at in map(re.Match.start, _BEYOND_ASCII.finditer(text))
    ]
    return None if _IMPOSSIBLE in fits else sum(fits)


def _fit_of_mark(before: str, mark: str, after: str, has_both_quotes: bool) -> float:
    if mark == "’" and (after.isupper() or after == "s" or before in "dlDLO"):  # As in an Irish name.
        return 2
    if before.isalpha() and after.isalpha():
        return 1 if mark in _INNER_MARKS else _IMPOSSIBLE
    is_in_place = has_both_quotes if mark in "“”" else not (before if mark in _OPENING_MARKS else after).isalpha()
    return _IMPOSSIBLE if mark not in _MARKS else 2 if is_in_place else 1


def _fit(before: str, letter: str, after: str, has_both_quotes: bool) -> float:
    """2 for what is usual there, and less for what is rare."""
    if letter.lower() not in _COMMON + _RARE:
        return _fit_of_mark(before, letter, after, has_both_quotes)
    if not (before.isalpha() or after.isalpha()):
        return 0.5
    if letter.isupper() and before.islower():
        return _IMPOSSIBLE
    is_miscased = letter.islower() and (after.isupper() or not before.isalpha())  # Most words here are names.
    has_vowel_beside = any(map(_is_vowel, (before, after)))
    awkwardness = 0.5 * has_vowel_beside if _is_vowel(letter) else float(before.isalpha() and not has_vowel_beside)
    return (2 if letter.lower() in _COMMON else 1) - awkwardness - 0.5 * is_miscased


def _is_vowel(letter: str) -> bool:
    return unicodedata.normalize("NFD", letter.lower())[0] in _VOWELS
