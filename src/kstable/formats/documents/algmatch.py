"""The text files of algmatch: a line of counts, then a numbered line for each participant. Brackets mark a tie."""

import re
from typing import Any, NamedTuple

from kstable.market.build import from_dictionaries
from kstable.market.data import MarketData
from kstable.market.errors import InputError, quoted


class _Line(NamedTuple):
    where: str
    words: list[Any]


def is_algmatch(suffix: str, content: bytes) -> bool:
    """A file of plain lists has its agent 1 on the first line; this has it on the second."""
    start = re.match(rb"\s*[0-9]{1,9}(?:[ \t]+[0-9]{1,9}){0,2}[ \t]*[\r\n]\s*1(?![0-9])", content)
    return suffix not in (".csv", ".tsv") and bool(start) and not re.search(rb"[^0-9()\s]", content)


def algmatch_market(name: str, content: bytes, model: str | None) -> MarketData:
    numbered = enumerate(content.decode().splitlines(), 1)
    first, *lines = (_line(text, f"{name}, line {number}") for number, text in numbered if text.strip())
    counts = list(map(int, first.words))
    if sum(counts) != len(lines):
        raise InputError(f"{first.where}: the counts promise {sum(counts):,} more lines, but there are {len(lines):,}.")
    sections = [_section(lines[sum(counts[:place]) :][:count]) for place, count in enumerate(counts)]
    fitting: tuple[str, ...] = {1: ("roommates",), 2: ("marriage", "admissions"), 3: ("admissions",)}[len(counts)]
    hint = " (hospitals, whose capacity comes before their list)." if len(counts) == 2 else "."
    if len(counts) == 3 and _lecturers_list_own_projects(*sections[1:]) and model != "admissions":
        listed = {(key, name) for key, line in sections[2].items() for name in _names(line.words[1:])}
        lecturer = {key: str(line.words[-1]) for key, line in sections[1].items() if line.words}
        applied = {(lecturer.get(name), key) for key, line in sections[0].items() for name in _names(line.words)}
        if model == "house" or not all(name in sections[0] for _, name in listed):
            fitting = ("house",)
        elif not applied <= listed:  # Otherwise both readings have the same acceptable pairs.
            fitting = ("house", "admissions")
            hint = ": house if the lecturers rank their projects, as it seems, and admissions if they rank students."
    if model not in fitting and (model or len(fitting) > 1):
        flags = " or --model ".join(fitting)
        raise InputError(f"{name}: this algmatch file does not say which model it holds. Set --model {flags}{hint}")
    model = model or fitting[0]
    parts: dict[str, Any] = {"preferences": {key: line.words for key, line in sections[0].items()}}
    if model == "marriage":
        parts["other_side"] = {key: line.words for key, line in sections[1].items()}
    elif len(counts) > 1:
        parts["capacities"] = {key: _capacity(line) for key, line in sections[1].items()}
    if model == "admissions":
        parts["other_side"] = {key: line.words[1:] for key, line in sections[-1].items()}
    if len(counts) == 3:
        groups: dict[str, Any] = {
            key: {"capacity": _capacity(line), "members": []} for key, line in sections[2].items()
        }
        for key, line in sections[1].items():
            if len(line.words) != 2 or str(line.words[1]) not in groups:
                raise InputError(f"{line.where}: a project's line holds its number, its capacity and a known lecturer.")
            groups[line.words[1]]["members"].append(key)
        parts |= {"groups": groups, "ranked_by": "groups"}
    try:
        return from_dictionaries(model, **parts)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _lecturers_list_own_projects(projects: dict[str, _Line], lecturers: dict[str, _Line]) -> bool:
    """Three counts also open a format in which lecturers rank projects. That gives no student a priority."""
    offered = {(str(line.words[-1]), key) for key, line in projects.items() if line.words}
    return bool(offered) and offered == {
        (key, name) for key, line in lecturers.items() for name in _names(line.words[1:])
    }


def _names(words: list[Any]) -> list[str]:
    return [name for word in words for name in (word if isinstance(word, list) else [word])]


def _line(text: str, where: str) -> _Line:
    if not re.fullmatch(r"\s*[0-9]++(?:[0-9\s]++|\([0-9\s]*+\))*+", text):
        raise InputError(f"{where}: a line starts with a number, and each bracket must close.")
    words = re.findall(r"\([^)]*\)|[0-9]+", text)
    return _Line(where, [word[1:-1].split() if word.startswith("(") else word for word in words])


def _section(lines: list[_Line]) -> dict[str, _Line]:
    section: dict[str, _Line] = {}
    for where, (key, *words) in lines:
        if key in section:
            raise InputError(f"{where}: {quoted(key)} already has a line.")
        section[key] = _Line(where, words)
    return section


def _capacity(line: _Line) -> int:
    if not line.words or not isinstance(line.words[0], str) or len(line.words[0]) > 9:
        raise InputError(f"{line.where}: a capacity must follow the first number.")
    return int(line.words[0])
