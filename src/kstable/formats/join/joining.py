"""The order in which the files are read, since the names in one help to read the next."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from kstable.formats.cells.spelling import Known, look_alikes
from kstable.formats.cells.table import Table
from kstable.formats.description.questions import Unclear
from kstable.formats.description.terms import is_count
from kstable.formats.documents.algmatch import algmatch_market
from kstable.formats.documents.json_files import default_model, is_whole_market, json_market, with_one_spelling
from kstable.formats.documents.json_matchings import mapped_limits
from kstable.formats.documents.loading import Json, Opened, Text, is_list_of_seats
from kstable.formats.documents.market_sheets import own_workbook
from kstable.formats.documents.readings import FORMAT, instructions_of
from kstable.formats.join.assemble import Parts, assemble
from kstable.formats.join.columns import named_columns
from kstable.formats.join.doubt import doubt_model
from kstable.formats.join.facts import other_names
from kstable.formats.join.files import Files
from kstable.formats.join.request import Joined, Request
from kstable.formats.join.roster import with_matched, with_roster, without_avoided_in_roster
from kstable.formats.join.rules import with_carried_rules, with_minimums, with_sheet_sittings
from kstable.formats.join.sides import taken_apart
from kstable.formats.join.stated_rules import stated_count, with_stated_rules
from kstable.formats.layouts.rankings import Limits, Pairs, Rankings
from kstable.graph.flow import UNLIMITED
from kstable.market.errors import InputError

_TABLE_PARTS = ("id", "assigned", "transpose", "columns", "object", "value", "scale", "avoid", "keep", "skip")


def joined_files(request: Request, opened: Opened, files: Files) -> Joined:
    model, seats, roster = (request.setting(name) for name in ("model", "capacities", "roster"))
    if model == "admissions" and request.setting("priority") is not None and "other_side" not in request.sources:
        model = None  # The priority will make it one.
    whole = _whole_market(request, opened, model)
    adds = request.sources.keys() - {"preferences", "rules", "matching"} or seats is not None or roster is not None
    if whole is not None and not adds and model in (None, whole.data.model):
        return whole
    name = opened.contents["preferences"].name
    apart = taken_apart(whole.data, name, whole.kind) if whole else None
    parts = _parts(request, files, apart)
    first, seated = parts.preferences, None if parts.capacities is None else parts.capacities.known
    how, agents = f"{name} as {first.layout}", _agents(first, files)
    if "roster" in opened.contents:
        parts.preferences = with_roster(first, agents, files.roster(agents))
        agents = _agents(parts.preferences, files)
        parts.preferences = without_avoided_in_roster(parts.preferences, agents, files.understood.get("roster"))
    if "other_side" in opened.contents:
        rankers = [
            *first.items,
            *(() if seated is None else seated.names),
            *((parts.capacities and parts.capacities.groups) or ()),
        ]
        parts.other_side = files.other_side(first, Known(list(dict.fromkeys(rankers))), agents, request.flags)
        how += f", and {parts.other_side.source} as {parts.other_side.layout}"
    elif parts.groups is not None and parts.groups.lists is not None and model != "house":
        parts.other_side, parts.ranked_by = parts.groups.lists, "groups"
    if model is None and seats is None and (question := doubt_model(parts, agents)):
        files.questions.append(question)
        model = "roommates"
    _settle_model(parts, model, has_seats=seats is not None or parts.capacities is not None)
    pairs = None if "matching" in opened.contents else first.assigned
    if "assigned" in (seats, roster):
        pairs = pairs or _matching_before_the_market(
            files, parts, agents, "capacities" if seats == "assigned" else "roster"
        )
        parts.seats_from = pairs if seats == "assigned" else None
        if roster == "assigned":
            parts.preferences = with_matched(parts.preferences, agents, pairs, parts.model, parts.other_side)
            agents = _agents(parts.preferences, files)
    data, objects, notes = assemble(parts, agents, seated)
    if whole is not None and (whole.data.rules or whole.data.has_several_places or whole.data.turns is not None):
        data = with_carried_rules(data, whole.data, has_new_seats=seats is not None or "capacities" in opened.contents)
    if parts.capacities is not None and parts.capacities.sittings is not None:
        data = with_sheet_sittings(data, parts.capacities, objects)
    if parts.capacities is not None and parts.capacities.minimums is not None:
        data = with_minimums(data, parts.capacities, objects)
    read = (parts.capacities, parts.groups, parts.preferences, parts.other_side)
    notes = [*(whole.notes if whole else ()), *(note for part in read if part for note in part.notes), *notes]
    return Joined(data, how, notes, agents, objects, pairs)


def _agents(side: Rankings, files: Files) -> Known:
    """Other files may know people by any key that the preferences or the roster hold."""
    agents = Known(side.owners)
    return Known(side.owners, others) if (others := other_names(files.understood, agents)) else agents


def _whole_market(request: Request, opened: Opened, model: str | None) -> Joined | None:
    """The market, if the one file holds all of it."""
    content, stated, notes = opened.contents["preferences"], request.instructions.about("preferences"), []
    if not isinstance(content, Table) and (flags := [part for part in _TABLE_PARTS if stated.parts.get(part)]):
        raise InputError(f"{content.name} has no columns, so --{flags[0]} does not apply to it.")
    if isinstance(content, Json) and is_whole_market(content.value):
        value, respelled = (
            with_one_spelling(content.value) if content.from_file and not content.is_ascii else (content.value, ())
        )
        data, how = json_market(value, content.name, model, as_text=content.from_file), "a market file"
        sides = dict.fromkeys((data.objects, data.agents, data.groups)) if content.from_file else {}
        notes = [*respelled, *(note for side in sides for note in look_alikes(side.texts, content.name))]
    elif isinstance(content, Text) and content.kind == "algmatch":
        data, how = algmatch_market(content.name, content.content, model), "algmatch text"
        if data.model == "house":
            notes = [f"{content.name}: the lecturers rank their projects. Only students vote, so that is left out."]
    elif opened.book and stated.assigned is None and (own := own_workbook(opened.book)):
        inner = Request(own[0], instructions_of(own[1] | {"format": FORMAT, "version": 2}))  # It leaves nothing open.
        inner_opened = Opened(dict(own[0]), (), ())
        files = Files(inner_opened.contents, inner.instructions, named_columns(inner.instructions.terms))
        joined = with_stated_rules(joined_files(inner, inner_opened, files), inner, inner_opened, files)
        if files.questions:
            raise InputError(str(Unclear(*files.questions)))
        data, how, notes = joined.data, "a market workbook", joined.notes
    else:
        return None
    return Joined(data, f"{content.name} as {how}", notes, None, None, kind=how)


def _parts(request: Request, files: Files, whole: Parts | None) -> Parts:
    """The preferences with their seats and groups. The seats come first, since their names help to read the lists."""
    count, given = request.setting("capacities"), request.sources.get("capacities")
    if isinstance(groups := request.sources.get("groups"), Mapping) and any(
        isinstance(g, Mapping) for g in groups.values()
    ):
        raise InputError("Here groups map each name to a limit, and the capacities' third column names the members.")
    limits, seats = (whole.groups, whole.capacities) if whole else (None, None)
    if groups is not None:
        limits = files.limits("groups")
    if "capacities" in files.contents:
        seats = files.limits("capacities", None if groups is None else limits)
    each = stated_count(count, "The capacity") if is_count(count) else UNLIMITED if count == "unlimited" else 1
    if count is not None:
        seats = replace(seats, seats=np.full(len(seats.names), each)) if seats and seats.groups else None
    if seats and "capacities" in files.contents:
        seats = replace(seats, notes=(*seats.notes, *look_alikes(seats.names, seats.source)))
    roommates = request.setting("model") == "roommates"
    parts = whole or Parts("house", files.preferences(seats.known if seats else None, roommates))
    if is_list_of_seats(given):
        seats = _seats_in_order(given, parts.preferences)
    elif (own := parts.preferences.seats) and seats is None and count is None:
        seats = own
    elif own:
        note = f"{own.source}: its row of seats was not used, since --capacities gives them."
        parts.preferences = replace(parts.preferences, notes=(*parts.preferences.notes, note))
    guessed = files.understood["preferences"].reading.unacceptable if "preferences" in files.understood else ()
    return replace(
        parts,
        capacities=seats,
        groups=limits,
        seats=each,
        has_refusals=bool(
            request.instructions.about("preferences").unacceptable or "none" in guessed or files.questions
        ),
        ranked_by=request.setting("ranked_by") or parts.ranked_by,
        terms=request.instructions.terms,
        questions=files.questions,
    )


def _seats_in_order(given: Any, side: Rankings) -> Limits:
    """A list of seats follows a grid's columns. Beside choices, it is for the objects 0, 1, 2 and so on."""
    if side.declared and len(given) != len(side.items):
        raise InputError(
            f"The capacities list {len(given):,} numbers, but {side.source} has {len(side.items):,} objects."
        )
    names = side.items if side.declared else range(len(given))
    return mapped_limits(dict(zip(names, np.asarray(given).tolist(), strict=True)), "the capacities")


def _matching_before_the_market(files: Files, parts: Parts, agents: Known, flag: str) -> Pairs:
    if "matching" not in files.contents:
        raise InputError(f"--{flag} assigned needs a matching: give its file, or its column with --assigned.")
    sheet, is_roommates = parts.capacities, parts.model == "roommates"
    if sheet is not None and flag == "roster":
        return files.matching(agents, sheet.known, is_roommates)
    objects = (
        agents
        if is_roommates
        else Known(
            parts.other_side.owners if parts.model == "marriage" and parts.other_side else parts.preferences.items
        )
    )
    return files.matching(agents, objects, is_roommates)


def _settle_model(parts: Parts, model: str | None, has_seats: bool) -> None:
    has_other_side, source = parts.other_side is not None, parts.preferences.source
    if model or parts.model != "roommates":
        parts.model = model or default_model(has_other_side, has_seats or parts.model == "admissions")
    if has_other_side and parts.model in ("house", "roommates"):
        raise InputError(f"{source}: the {parts.model} model takes no lists from an other side.")
    if not has_other_side and parts.model in ("admissions", "marriage"):
        raise InputError(
            f"{source}: the {parts.model} model needs the other side's lists; give them with --other-side."
        )
    if has_seats and parts.model in ("marriage", "roommates"):
        raise InputError(f"{source}: the {parts.model} model has no capacities; everyone has one partner.")
