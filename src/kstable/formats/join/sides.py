"""One side's lists from a document, and a whole market taken apart into such sides."""

from dataclasses import replace

import numpy as np

from kstable.formats.containers.frames import cell_text
from kstable.formats.documents.json_files import is_whole_market, text_lists
from kstable.formats.documents.loading import Json, Text
from kstable.formats.documents.preflib import preflib_rankings
from kstable.formats.join.assemble import Parts
from kstable.formats.layouts.measures import without_refusals
from kstable.formats.layouts.rankings import Limits, Rankings
from kstable.market.build import from_dictionaries
from kstable.market.data import MarketData
from kstable.market.errors import InputError
from kstable.market.lists import Lists


def document_side(content: Json | Text, unacceptable: tuple[str, ...]) -> Rankings:
    if isinstance(content, Text):
        return preflib_rankings(content.name, content.content, unacceptable)
    return without_refusals(_dictionary_side(content), unacceptable)


def _dictionary_side(content: Json) -> Rankings:
    if is_whole_market(content.value):
        raise InputError(f"{content.name}: one side's lists are needed here, as an object from each name to a list.")
    try:
        data = from_dictionaries("house", text_lists(content.value) if content.from_file else content.value)
    except InputError as error:
        raise InputError(f"{content.name}: {error}") from None
    owners, items = (list(map(cell_text, names.values)) for names in (data.agents, data.objects))
    if len(set(owners)) < len(owners):
        raise InputError(f"{content.name}: two names are the same text.")
    return _side(content.name, owners, items, data.preferences, declared=False)


def _side(source: str, owners: list[str], items: list[str], lists: Lists, declared: bool = True) -> Rankings:
    return Rankings(source, "a dictionary of lists", owners, items, lists, lambda _: source, lambda _: source, declared)


def taken_apart(data: MarketData, source: str, layout: str) -> Parts:
    """So that other files can add to a market that came whole, or replace a part of it."""
    agents, objects, groups = data.agents.texts, data.objects.texts, data.groups.texts
    parts = Parts(data.model, replace(_side(source, agents, objects, data.preferences), layout=layout))
    if data.other_side is not None:
        rows, lists = data.rankers()
        parts.other_side = _side(source, list(map([*objects, *groups].__getitem__, rows)), agents, lists)
        parts.ranked_by = "groups" if data.groups_rank else "objects"
    if groups or (data.seats.capacity != 1).any():
        group = np.where(data.seats.grouped, data.seats.group, -1)
        parts.capacities = Limits(source, objects, data.seats.capacity, lambda _: source, groups, group)
    if groups:
        parts.groups = Limits(source, groups, data.seats.limit[:-1], lambda _: source, None, np.full(len(groups), -1))
    return parts
