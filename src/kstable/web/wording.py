"""Messages in the page's own words: controls in place of flags, and people in place of agents."""

import re
from collections.abc import Iterable

from kstable.formats.description.keywords import OPTIONS

_CONTROLS = {name: re.split(r"[:,]", own.label)[0] for name, own in OPTIONS.items() if own.label} | {
    "capacities": "Capacities",
    "other_side": "The other side",
    "other_layout": "Layout",
    "groups": "Groups",
    "roster": "Class list",
    "rules": "Rules file",
    "reading": "Saved reading",
    "start": "Allocation",
    "assigned": "the place given",
    "ignore": "not used",
    "model": "Who ranks whom",
    "encoding": "Code page",
    "minimum": "Each holds nobody, or at least",
    "times": "times",
    "time_limit": "Seconds at most",
}
_WORDS = {
    "an agent": "a person",
    "agents": "people",
    "agent": "person",
    "applicants": "people",
    "voters": "people",
    "an object": "a place",
    "objects": "places",
    "object": "place",
    "a matching": "an allocation",
    "matchings": "allocations",
    "matching": "allocation",
    "the start": "your allocation",
    "in the market": "in your files",
    "the market": "your data",
    "this market": "your data",
    "a house market": "people who rank places",
    "an admissions market": "places that rank people too",
    "market": "data",
    "improvers": "who could do better",
    "mean rank": "average choice",
    "pairs are not acceptable": "places were not chosen",
    "by the other end; such a pair is unacceptable": "by the other side; those two are never put together",
    "there may be no blocking pair": "both sides' rankings must be respected",
    "blocking pairs": "pairs who would rather have each other",
    "blocking pair": "pair who would rather have each other",
}
_QUOTED = r"(?<!\w)'.*?'(?!\w)"
_FOR_A_TERMINAL = (
    r"[;,] kstable inspect lists them| See kstable inspect\.| Any file can also be given as '.*?'\.| Write \.json.*?\."
)
_OURS = "|".join(sorted(_WORDS, key=len, reverse=True))


def in_page_words(message: str, file_names: Iterable[str] = ()) -> str:
    """What is quoted is the user's own text, and stays as it is. So do these names."""
    kept = "|".join([*map(re.escape, file_names), _QUOTED])

    def replacement(found: re.Match[str]) -> str:
        if option := found["flag"] or found["keyword"]:
            name = option.replace("-", "_")
            return f"“{_CONTROLS.get(name, name.replace('_', ' '))}”"
        if word := found["word"]:
            own = _WORDS[word.lower()]
            return own.capitalize() if word[0].isupper() else own
        return found["kept"] or ""

    pattern = (
        rf"{_FOR_A_TERMINAL}|(?P<kept>{kept})|--(?P<flag>[a-z][a-z-]*)|`(?P<keyword>\w+)`|\b(?P<word>(?i:{_OURS}))\b"
    )
    return re.sub(pattern, replacement, message, flags=re.DOTALL)
