"""The four steps for a table of preferences."""

from kstable.formats.description.notation import NONE
from kstable.formats.recognise import grid, long_rows, people, repeats
from kstable.formats.recognise.draft import Draft
from kstable.formats.recognise.leftovers import settle_leftovers
from kstable.formats.recognise.names import settle_names, settle_padding
from kstable.formats.recognise.odd_rows import settle_nameless_rows
from kstable.formats.recognise.proposals import settle_columns
from kstable.formats.recognise.values import settle_values
from kstable.market.errors import InputError


def recognise_lists(draft: Draft) -> None:
    people.settle_timestamp(draft)
    shape = NONE if draft.given.layout == NONE else settle_columns(draft)
    if shape == "long":
        _long_rows(draft)
    else:
        _row_for_each(draft, shape)
    if shape != NONE:
        if not draft.reading.order:
            settle_padding(draft)
        settle_leftovers(draft)


def _long_rows(draft: Draft) -> None:
    long_rows.settle_value(draft)
    if draft.reading.value is not None:
        settle_values(draft, long_rows.counts_up(draft))
    draft.take(layout=draft.reading.layout or (None if draft.reading.scale else "long"))
    repeats.settle_several_lists(draft)


def _row_for_each(draft: Draft, shape: str) -> None:
    if draft.given.keep == "all":
        raise InputError(f"{draft.table.name}: --keep all is for long rows. Here, set --keep first or last.")
    people.settle_id(draft)
    if shape == "grid":
        grid.settle_rankers(draft)
        settle_values(draft)
    elif shape != NONE:
        settle_names(draft)
    settle_nameless_rows(draft)
    repeats.settle_unfinished(draft)
    repeats.settle_repeats(draft)
