"""Words that people rate with, and the orders in which they may stand."""

import re
from itertools import permutations

from kstable.formats.cells.values import label

_TICKS = "x|✓|✔|✔️|☑|✅|√|○|〇|◯|●|•|y|yes|true|ok|ja|wahr|oui|vrai|s[ií]|sim|verdadero|vero|tak|да|истина|はい|是|예"
_CROSSES = "n|no|false|nein|nee|nej|falsch|non|faux|não|falso|nie|нет|ложь|いいえ|否|아니오|☐|✗|✘|×|❌"
# From best to worst. Only the order of a question's answers rests on these, and never a reading.
_LEVELS = (
    "love|eager|excellent|◎|(very|strongly|highly) (keen|high|good|interested|agree|preferred|likely)",
    f"keen|like|high|good|interested|agree|prefer(red)?|gerne?|hoch|{_TICKS}",
    "maybe|willing|neutral|medium|fair|possibly|if need be|in a pinch|somewhat.*|△|vielleicht|mittel|peut-être|quizás?",
    "low|dislike|poor|reluctant|disagree|rather not|ungern|niedrig",
    f"not .*|never|hate|exclude|unavailable|(very|strongly) (low|poor|disagree)|{_CROSSES}",
    "conflict.*|clash|veto|coi",
)
_MOST_PERMUTED = 3


def is_tick(word: str) -> bool:
    return re.fullmatch(_TICKS, word, re.IGNORECASE) is not None


def is_cross(word: str) -> bool:
    return re.fullmatch(_CROSSES, word, re.IGNORECASE) is not None


def is_rating(word: str) -> bool:
    """A single letter is more often an object's name."""
    return _level(word) is not None and not re.fullmatch("[a-zA-Z]", word)


def is_refusal(word: str) -> bool:
    return (_level(word) or 0) >= len(_LEVELS) - 2


def _level(word: str) -> int | None:
    return next((level for level, words in enumerate(_LEVELS) if re.fullmatch(words, word, re.IGNORECASE)), None)


def likely_orders(words: list[str]) -> list[list[str]]:
    """The likeliest first. Of many words with no sign of an order, only one order is given."""
    if all(re.fullmatch(r"[A-Fa-f][*+-]?", word) for word in words):
        return [sorted(words, key=lambda grade: (grade[0].upper(), "*+ -".index(grade[1:] or " ")))]
    if len(set("".join(words))) == 1:  # Stars.
        return [sorted(words, key=len, reverse=True)]
    numbers = {word: found[1] for word in words if (found := label(word))}
    if len(set(numbers.values())) >= max(len(words) - 1, 2):
        rising, rest = sorted(numbers, key=numbers.__getitem__), [word for word in words if word not in numbers]
        return [rising + rest, rising[::-1] + rest]
    levels = list(map(_level, words))
    likeliest = [word for _, word in sorted(zip([2.5 if at is None else at for at in levels], words, strict=True))]
    is_evident = None not in levels and len(set(levels)) == len(levels)
    return [likeliest] if is_evident or len(words) > _MOST_PERMUTED else list(map(list, permutations(likeliest)))
