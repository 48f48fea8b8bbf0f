"""The rules that the terms, the columns and a sheet of rules add to a joined market."""

from dataclasses import replace
from typing import Any

from kstable.formats.documents.loading import Opened
from kstable.formats.join.columns import with_column_rules, with_group_minimums
from kstable.formats.join.files import Files
from kstable.formats.join.request import Joined, Request
from kstable.formats.join.rules import with_rule_rows
from kstable.formats.layouts.rankings import Limits
from kstable.market.build import seat_count
from kstable.market.errors import InputError, blaming
from kstable.market.rules.table import with_rules


def with_stated_rules(joined: Joined, request: Request, opened: Opened, files: Files) -> Joined:
    data, notes, terms = joined.data, joined.notes, request.instructions.terms
    _refuse_columns_without_a_sheet(request, opened, files)
    if terms.names_columns:
        agents, objects = joined.known
        data, more = with_column_rules(data, terms, files.understood, agents, objects, request.former_names)
        notes = [*notes, *more]
    groups = files.understood["groups"].part if "groups" in files.understood else None
    data = with_group_minimums(
        data, terms.group_minimum, files.understood, groups if isinstance(groups, Limits) else None
    )
    data = with_rules(data, request.minimums if terms.minimum is None else stated_count(terms.minimum, "The minimum"))
    if "rules" in opened.contents:
        agents, objects = joined.known
        with blaming("rules"):
            data, more = with_rule_rows(data, opened.contents["rules"], agents, objects, request.former_names)
        notes = [*notes, *more]
    return replace(joined, data=data, notes=notes)


def _refuse_columns_without_a_sheet(request: Request, opened: Opened, files: Files) -> None:
    for file, part, flag in (
        ("capacities", "times", "times"),
        ("capacities", "minimum", "minimum"),
        ("groups", "minimum", "group-minimum"),
    ):
        if part in request.instructions.about(file).parts and file not in files.understood:
            if file in opened.contents and part == "minimum":
                raise InputError(f"{opened.contents[file].name} has no columns, so --{flag} must be a number.")
            raise InputError(f"--{flag} names a column of the --{file} sheet, and there is no such sheet.")


def stated_count(given: Any, what: str) -> int:
    return seat_count(int(given) if isinstance(given, str) and given.isdigit() else given, what)
