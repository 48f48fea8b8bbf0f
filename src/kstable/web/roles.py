"""The page's controls for a reading, and what it means to give columns a new role."""

from collections.abc import Mapping, Sequence
from typing import Any

from kstable.formats.description.answers import answered
from kstable.formats.description.options import COLUMNS, GROUPS, options_of, several
from kstable.formats.description.reading import Reading
from kstable.formats.description.terms import Terms
from kstable.formats.join.inspection import Inspection
from kstable.market.errors import InputError

_LISTS = {"id": "name", "id+": "part of the name", "columns": "choice or rating", "object": "place, in long rows"}
_LISTS |= {"value": "rank or score, in long rows", "avoid": "what is not wanted"}
ROLES: dict[str, dict[str, str]] = {
    "preferences": _LISTS | {"name": "name to show", "assigned": "the place given"},
    "other_side": _LISTS,
    "capacities": {
        "id": "name",
        "id+": "part of the name",
        "seats": "seats",
        "minimum": "minimum",
        "group": "group",
        "times": "times",
    },
    "groups": {"id": "name", "seats": "limit", "minimum": "least load"},
    "roster": {"id": "name", "id+": "part of the name", "avoid": "what is not wanted"},
    "matching": {"id": "name", "id+": "part of the name", "object": "the place given", "columns": "members"},
}
"""For each file, the parts that a column can play, in words. Any column can also be left out, as "ignore"."""
_SEVERAL = [part for part, own in options_of(Reading).items() if own.holds in (COLUMNS, GROUPS)]
_ADDED_TO = ("id+", "columns", "ignore", "avoid", "times", "name")


def column_rules() -> dict[str, dict[str, Any]]:
    """The terms that name the user's own columns, as controls on the page."""
    controls = {name: own for name, own in options_of(Terms).items() if own.label and own.help}
    return {
        name: {"label": own.label, "example": own.example, "repeats": own.repeats} for name, own in controls.items()
    }


def controls_of(file: str) -> list[dict[str, Any]]:
    """The parts of a reading that belong to no one column. The others are set on the table."""
    return [
        {"part": part, "label": own.label, "step": own.step}
        for part, own in options_of(Reading).items()
        if own.step and not own.holds and file in own.files
    ]


def with_role(
    stated: Mapping[str, Any], found: Inspection, file: str, chosen: Sequence[str], role: str, is_exact: bool = False
) -> dict[str, Any]:
    """Only the parts that the change touches become stated, so that open questions stay open.

    If it `is_exact`, the chosen columns are all that have this role.
    """
    columns = found.readings[file].columns if file in found.readings else ()
    changed = [one for one in columns if one.column in chosen]
    own, part, labels = stated.get(file, {}), role.rstrip("+"), [one.label for one in changed]
    if not changed or role not in (*ROLES.get(file, ()), "ignore"):
        raise InputError("Mark at least one column, and choose what it holds.")
    if part not in _SEVERAL and changed[1:]:
        raise InputError(f"Only one column can be the {ROLES[file][role]}.")

    def others(part: str) -> list[Any]:
        """The other columns that play this part, in their order."""
        written = own.get(part) if part == "ignore" else found.reading.get(file, {}).get(part, own.get(part))
        shown = [one.label for one in columns if one.part == part and part != "ignore"]
        named = shown if written is None or written == "none" else list(several(written))
        return [label for label in named if set(labels).isdisjoint(several(label))]

    changes: dict[str, Any] = {"ignore": others("ignore") or None}
    for former in {one.part for one in changed if one.part in own or one.part == "columns"}:
        changes[former] = (others(former) or None) if former in _SEVERAL else None
    if role == "ignore" or (role in _ADDED_TO and not is_exact):
        kept, order = others(part), [one.label for one in columns]
        is_in_file_order = kept == [label for label in order if label in kept]
        labels = [label for label in order if label in (*kept, *labels)] if is_in_file_order else [*kept, *labels]
    changes[part] = labels if part in _SEVERAL else labels[0]
    if part in ("columns", "object", "value") and file != "matching":  # A table has long rows, or columns of lists.
        changes |= dict.fromkeys(("object", "value") if part == "columns" else ("columns",))
    return answered(stated, {file: changes}, adds_up=False)
