"""An answer to a question, with the flags that state it."""

import json
import os
import re
import shlex
from collections.abc import Iterable, Mapping
from typing import Any

from kstable.formats.description.options import flags_of, several
from kstable.formats.description.questions import Answer
from kstable.formats.description.reading import FILES, Reading
from kstable.formats.description.terms import Terms

MOST_ANSWERS = 6
_ADDING_UP = ("ignore", "unacceptable", "skip", "leave_out")
OWN_FLAGS = {
    ("other_side", "layout"): "other_layout",
    ("capacities", "times"): "times",
    ("capacities", "minimum"): "minimum",
    ("groups", "minimum"): "group_minimum",
}
"""The parts of other files than the preferences that have a flag."""


def answer(meaning: str, reading: Mapping[str, Any], example: str = "") -> Answer:
    flags = flags_for(reading)
    return Answer(meaning, reading, flags, shell_line(flags), example)


def flags_for(reading: Mapping[str, Any]) -> list[str]:
    """A reading as arguments of the command line. What has no flag is given as JSON."""
    flags, rest = [], dict[str, Any]()
    for key, value in reading.items():
        if key not in FILES or not isinstance(value, Mapping):
            has_flag = key in FILES or key in flags_of(Terms)
            flags += _flag(key, value) if has_flag else []
            rest |= {} if has_flag else {key: value}
            continue
        for part, stated in value.items():
            name = part if key == "preferences" and part in flags_of(Reading) else OWN_FLAGS.get((key, part))
            if (
                name is None
                or stated is False
                or (part in ("scale", "columns", "avoid") and not isinstance(stated, str))
            ):
                rest[key] = {**rest.get(key, {}), part: stated}
            else:
                flags += _flag(
                    name, ",".join(map(str, stated)) if part == "header" and isinstance(stated, list) else stated
                )
    return flags + (["--reading", json.dumps(rest, ensure_ascii=False)] if rest else [])


def _flag(name: str, stated: Any) -> list[str]:
    flag = f"--{name.replace('_', '-')}"
    if stated is True:
        return [flag]
    values = map(str, stated if isinstance(stated, list) else [stated])
    return [word for value in values for word in ([f"{flag}={value}"] if value.startswith("-") else [flag, value])]


def shell_line(arguments: Iterable[str], windows: bool = os.name == "nt") -> str:
    """Arguments as the user's shell needs them. On Windows, only double quotes serve both cmd and PowerShell."""

    def quote(text: str, always: bool = False) -> str:
        if not windows:
            return f"'{text}'" if always and shlex.quote(text) == text else shlex.quote(text)
        if re.fullmatch(r"[\w./:+\\-]+", text) and not always:
            return text
        return '"' + re.sub(r'(\\*)("|$)', lambda found: 2 * found[1] + 2 * found[2], text) + '"'

    words = []
    for argument in arguments:
        flag = re.match(r"--[a-z-]+=", argument)
        words.append(flag[0] + quote(argument[flag.end() :], always=True) if flag else quote(argument))
    return " ".join(words)


def answered(stated: Mapping[str, Any], answer: Mapping[str, Any], adds_up: bool = True) -> dict[str, Any]:
    """Both are in the shape of a reading file. A part of None is left open again."""
    merged = dict(stated)
    for key, value in answer.items():
        if not isinstance(value, Mapping):
            merged[key] = value
            continue
        parts = dict(merged[key]) if isinstance(merged.get(key), Mapping) else {}
        for part, given in value.items():
            adds = adds_up and part in _ADDING_UP and part in parts and given is not None
            parts[part] = [*several(parts[part]), *several(given)] if adds else given
        merged[key] = {part: given for part, given in parts.items() if given is not None}
    return {key: value for key, value in merged.items() if value not in (None, {})}
