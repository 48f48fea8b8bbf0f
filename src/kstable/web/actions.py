"""What the page's controls do. Each takes what is shown and the JSON object of its request, and gives a new project."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from kstable.formats.description.answers import answered
from kstable.formats.description.options import options_of, texts
from kstable.formats.description.terms import Terms
from kstable.formats.documents.json_files import parse_json
from kstable.formats.documents.readings import read_instructions
from kstable.formats.join.rules import with_more_rules
from kstable.market.errors import InputError
from kstable.market.rules.contradictions import refuse_contradictions
from kstable.web.corrections import Correction, own_name
from kstable.web.inputs import Upload, checked_choices
from kstable.web.moves import shifts_of
from kstable.web.pairs import differences, pairs_of
from kstable.web.project import BEST, BY_HAND, REPAIRED, SEARCHED, YOURS, Allocation, Findings, Project
from kstable.web.roles import column_rules, with_role
from kstable.web.shown import Shown
from kstable.web.understanding import amended

Given = Mapping[str, Any]
SAVED_READING = "reading"
_RULE_TERMS = {*column_rules(), "minimum", "capacities", "unknown_friends"} & options_of(Terms).keys()


def dropped(shown: Shown, file: str, upload: Upload) -> Project:
    project, action = shown.project, f"Added {upload.name}."
    if file == SAVED_READING:
        stated = parse_json(upload.name, upload.content.removeprefix(b"\xef\xbb\xbf"))
        read_instructions(stated if isinstance(stated, dict) else False)
        return project.given(action, stated=stated, saved_reading=upload.name)
    allocation = None if file == "matching" else project.allocation  # Then the one in that file is shown.
    return project.after(action, inputs=project.inputs.with_upload(file, upload), allocation=allocation)


def _remove(shown: Shown, given: Given) -> Project:
    project, file = shown.project, str(given.get("file"))
    if file == SAVED_READING:
        return _forget(shown, given)
    if file not in project.inputs.uploads:
        return project
    return project.after(f"Removed {project.inputs.uploads[file].name}.", inputs=project.inputs.without(file))


def _answer(shown: Shown, given: Given) -> Project:
    return shown.project.given("Answered a question.", stated=answered(shown.project.inputs.stated, given))


def _confirm(shown: Shown, given: Given) -> Project:
    """State the first answer to each question."""
    stated, found = shown.project.inputs.stated, shown.reading.found
    for question in found.questions if found else ():
        stated = answered(stated, question.answers[0].reading) if question.answers else stated
    return shown.project.given("Took the suggested answers.", stated=stated)


def _state(shown: Shown, given: Given) -> Project:
    action = "Changed a rule." if given.keys() <= _RULE_TERMS else "Changed how the files are read."
    return shown.project.given(action, stated=answered(shown.project.inputs.stated, given, adds_up=False))


def _role(shown: Shown, given: Given) -> Project:
    if (found := shown.reading.found) is None:
        raise InputError("There is no table to change.")
    file, role, columns = str(given.get("file")), str(given.get("role")), texts(given.get("columns"))
    stated = with_role(shown.project.inputs.stated, found, file, columns, role, bool(given.get("exact")))
    return shown.project.given("Changed what a column holds.", stated=stated)


def _forget(shown: Shown, given: Given) -> Project:
    """The rules stay, also those that a column states."""
    stated = shown.project.inputs.stated
    kept = {key: part for key, part in stated.items() if key in _RULE_TERMS and not isinstance(part, Mapping)}
    if isinstance(seats := stated.get("capacities"), Mapping) and "times" in seats:
        kept["capacities"] = {"times": seats["times"]}
    return shown.project.given("Forgot your corrections to the reading.", stated=kept, saved_reading="")


def _add_rule(shown: Shown, given: Given) -> Project:
    market, row, inputs = shown.as_read, given.get("row"), shown.project.inputs
    if not isinstance(row, list) or not row:
        raise InputError("A rule is its kind and some names.")
    rule = (str(row[0]), *(own_name(market.data, str(name), "agents", "objects") for name in row[1:]))
    refuse_contradictions(with_more_rules(amended(market, inputs)[0], [rule]).data)
    return shown.project.given("Added a rule.", rules=tuple(dict.fromkeys((*inputs.rules, rule))))


def _remove_rule(shown: Shown, given: Given) -> Project:
    rules = tuple(rule for rule in shown.project.inputs.rules if list(rule) != given.get("row"))
    return shown.project.given("Removed a rule.", rules=rules)


def _correct(shown: Shown, given: Given) -> Project:
    values, data, as_read = given.get("values"), shown.market.data, shown.as_read.data
    if not isinstance(values, dict):
        raise InputError("A correction is a name and its new values.")
    new = [Correction.of(kind, given.get("name"), value).made_for(as_read) for kind, value in values.items()]
    for correction in new:
        data = correction.applied(data, as_read)
    kept = (old for old in shown.project.inputs.corrections if old[:2] not in [one[:2] for one in new])
    return shown.project.given("Made a correction.", corrections=(*kept, *new))


def _remove_correction(shown: Shown, given: Given) -> Project:
    unwanted = given.get("kind"), given.get("name")
    kept = tuple(one for one in shown.project.inputs.corrections if one[:2] != unwanted)
    return shown.project.given("Removed a correction.", corrections=kept)


def _choose(shown: Shown, given: Given) -> Project:
    choices = checked_choices({**shown.project.inputs.choices, **given})
    is_wish = replace(shown.project.inputs, choices=choices).wishes != shown.project.inputs.wishes
    return shown.project.given("Changed a wish." if is_wish else "Changed a setting.", choices=choices)


def _move(shown: Shown, given: Given) -> Project:
    editor = shown.allocation
    shifts = shifts_of(editor.market.data, given.get("moves"))
    origin = editor.allocation.origin.removesuffix(BY_HAND) + BY_HAND
    moved = editor.allocation._replace(origin=origin, pairs=pairs_of(editor.effect(shifts).matching))
    project = shown.project.after(
        f"Moved {editor.in_words(shifts)}.", allocation=moved, pins_for_move=editor.rules_that_keep(shifts)
    )
    return _pinned(shown, project, project.action) if given.get("pin") else project


def _pinned(shown: Shown, project: Project, action: str) -> Project:
    """Earlier rules that kept those people where they were give way."""
    if not (new := project.pins_for_move) or project.allocation is None:
        raise InputError("There is no move to keep.")
    movers, held = {row[1] for row in new}, {pair[:2] for pair in project.allocation.pairs}

    def gives_way(kind: str, agent: str, *others: str) -> bool:
        is_undone = (kind == "pin" and (agent, *others) not in held) or (kind == "unplaced" and not others)
        return agent in movers and is_undone

    kept = (rule for rule in project.inputs.rules if not gives_way(*rule))
    project = project.given(action, rules=tuple(dict.fromkeys((*kept, *new))))
    amended(shown.as_read, project.inputs)  # Refuses what cannot hold.
    return project


def _use(shown: Shown, given: Given) -> Project:
    if (option := next((one for one in shown.options if one.key == given.get("key")), None)) is None:
        raise InputError("That allocation is from before your last change. Search again.")
    assert shown.reading.fingerprint is not None
    allocation = Allocation(SEARCHED if option.key == BEST else option.label, option.pairs, shown.reading.fingerprint)
    return shown.project.after(f"Chose: {option.label}.", allocation=allocation, is_proposed=False)


def _accept(shown: Shown, given: Given) -> Project:
    """As far as it fits, for the market as it now stands."""
    editor = shown.allocation
    assert shown.reading.fingerprint is not None
    origin = f"{YOURS}, as far as it fits" if editor.allocation.origin == YOURS else editor.allocation.origin
    return shown.project.after(
        "Kept it as shown.", allocation=Allocation(origin, editor.pairs, shown.reading.fingerprint)
    )


def _publish(shown: Shown, given: Given) -> Project:
    return shown.project.after("Marked as published.", reference=shown.allocation.pairs, is_published=True)


def found(shown: Shown, findings: Findings, repaired: Allocation | None) -> Project:
    """A search has ended. Once an allocation is published, only a repair replaces it unasked."""
    project, best = shown.project, findings.options[0]
    assert shown.reading.fingerprint is not None
    allocation = Allocation(SEARCHED if repaired is None else REPAIRED, best.pairs, shown.reading.fingerprint)
    if repaired is not None:
        reference = project.reference if project.is_published else repaired.pairs
        return project.after(
            "Repaired it.", findings=findings, allocation=allocation, reference=reference, is_proposed=False
        )
    if not project.is_published:
        return project.after("Took the search's allocation.", findings=findings, allocation=allocation, reference=None)
    if project.allocation and differences(shown.market.data, project.reference or frozenset(), best.pairs):
        return project.after("Searched again.", findings=findings, is_proposed=True)
    return project.after("Took the search's allocation.", findings=findings, allocation=allocation, is_proposed=False)


ACTIONS: dict[str, Callable[[Shown, Given], Project]] = {
    "remove": _remove,
    "answer": _answer,
    "confirm": _confirm,
    "state": _state,
    "role": _role,
    "forget": _forget,
    "add-rule": _add_rule,
    "remove-rule": _remove_rule,
    "correct": _correct,
    "remove-correction": _remove_correction,
    "choose": _choose,
    "move": _move,
    "pin": lambda shown, _: _pinned(shown, shown.project, "Pinned the move."),
    "use": _use,
    "decline": lambda shown, _: shown.project.after("Kept the published allocation.", is_proposed=False),
    "accept": _accept,
    "publish": _publish,
}
