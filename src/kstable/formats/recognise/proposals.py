"""Step 3: which columns hold the preferences. That is evident if one recogniser alone accepts them."""

from collections.abc import Iterator, Sequence

from kstable.formats.cells import hints
from kstable.formats.cells.hints import Hint
from kstable.formats.description.notation import NONE
from kstable.formats.recognise import cell, grid, long_rows, series
from kstable.formats.recognise.column import Column, Kind, groups_of
from kstable.formats.recognise.draft import WHICH, Claim, Draft, Proposal, Way
from kstable.formats.recognise.people import is_about_who, keys_among
from kstable.market.errors import InputError

_EVERY_SHAPE = ("choices", "cell", "grid", "long")
_SHAPES_OF_LAYOUT = {
    "choices": ("choices",),
    "cell": ("cell", "choices"),
    "long": ("long",),
    "ranks": ("grid", "long"),
    "scores": ("grid", "long"),
}
_FEWEST_SERIAL = 10  # Rows, before numbers that all differ are no chance.
_MOST_BOX_WORDS = 2  # Ticked, and not.


def settle_columns(draft: Draft) -> str:
    """Returns their shape."""
    given = draft.given
    if given.columns:
        return _stated_shape(draft)
    found = _proposals(
        draft, ("grid", "long") if given.scale else _SHAPES_OF_LAYOUT.get(given.layout or "", _EVERY_SHAPE)
    )
    is_seats = hints.names_things(draft.sheet.heading[0]) and any(
        hints.is_just(own, Hint.SEATS) for own in draft.sheet.heading
    )
    if not found or (
        is_seats and found[0].claim is not Claim.EVIDENT and len(found[0].columns) < 3 and draft.context.market is None
    ):
        raise InputError(
            f"{draft.sheet.body.name}: no column seems to hold preferences. Name those that do with --columns, or set "
            "--layout none if the sheet holds only people. A sheet of seats goes with --capacities."
        )
    is_stated = bool(given.layout or given.scale or given.object) or given.value is not None
    if (chosen := _evident(found, is_stated)) is None:
        chosen = found[0]
        if not draft.is_old:
            _ask(draft, found)
    draft.take(**chosen.parts)
    return chosen.shape


def _stated_shape(draft: Draft) -> str:
    """The user has chosen the columns. Their cells are values only if they look it."""
    given, columns = draft.given, draft.at(draft.given.preference_columns)
    if given.order:
        return "grid"
    is_joined = any(len(group) > 1 for group in given.columns)
    is_lone = len(columns) == 1 and not draft.context.items.share([columns[0].heading])
    are_names = given.layout == "ticks" and len(frozenset().union(*(own.words for own in columns))) > _MOST_BOX_WORDS
    if given.layout in ("choices", "cell") or given.separator or is_joined or is_lone or are_names:
        return "choices"
    if not grid.holds_values(draft, columns):
        return "choices"
    for own in (*series.numbered_choices(draft, columns), *grid.grids(draft, columns)):
        if own.shape == "choices" and own.claim is not Claim.SUGGESTED:
            draft.take(layout=own.parts.get("layout", given.layout))
            return "choices"
    return "grid"


def _proposals(draft: Draft, shapes: Sequence[str]) -> list[Proposal]:
    """The evident ones first, and then the widest."""
    free, found = _candidates(draft), list[Proposal]()
    for own in _recognised(draft, free):
        if own.shape in shapes and not any(_covers(other, own) for other in found):
            found.append(own)
    if "choices" in shapes and not any(own.claim is Claim.EVIDENT or len(own.columns) > 2 for own in found):
        singles = series.single_choices(draft, free)
        found += [own for own in singles if not any(own.columns <= other.columns for other in found)]
    rest = [column for column in free if not hints.is_detail(column.heading)]
    if not found and rest and shapes[0] != "long":
        found.append(
            Proposal(shapes[0], Claim.SUGGESTED, f"{draft.title(rest)}, in this order", {"columns": groups_of(rest)})
        )
    return sorted(found, key=lambda own: (own.claim is not Claim.EVIDENT, own.shape != "long", -len(own.columns)))


def _recognised(draft: Draft, free: Sequence[Column]) -> Iterator[Proposal]:
    yield from long_rows.long_rows(draft)
    if draft.given.object or draft.given.value is not None:
        return
    yield from series.numbered_choices(draft, free)
    yield from (in_cells := list(cell.lists_in_cells(draft, free)))
    free = [column for column in free if not any(column.at in own.columns for own in in_cells)]
    yield from series.plain_rows(draft, free)
    yield from grid.grids(draft, free)
    yield from series.unnumbered_choices(draft, free)


def _covers(earlier: Proposal, later: Proposal) -> bool:
    if (earlier.shape, earlier.parts) == (later.shape, later.parts):
        return True
    # The columns of long rows may also pass for one choice each.
    is_within = (earlier.shape == later.shape or earlier.shape == "long") and later.columns <= earlier.columns
    return earlier.claim is Claim.EVIDENT and later.shape != "long" and is_within


def _evident(found: Sequence[Proposal], is_stated: bool) -> Proposal | None:
    first, others = found[0], found[1:]
    if first.claim is Claim.EVIDENT:
        return None if any(own.claim is Claim.EVIDENT for own in others) else first
    if not others:
        return first if first.claim is Claim.ALONE or is_stated else None
    if is_stated:  # A stated kind of grid takes all that fits it.
        return first if first.shape == "grid" and all(own.columns <= first.columns for own in others) else None
    # Whether the same numbers are names or values is asked in the next step.
    grids = [own for own in found if own.shape == "grid"]
    is_same = len(found) == 2 and first.columns == others[0].columns
    return grids[0] if is_same and len(grids) == 1 else None


def _ask(draft: Draft, found: Sequence[Proposal]) -> None:
    def way(own: Proposal) -> Way:
        parts = {part: value for part, value in own.parts.items() if part != "separator"}
        is_shared = own.shape == "choices" and any(other.shape == "grid" for other in found)
        return Way(own.meaning, {"layout": "choices"} | parts if is_shared else parts)

    ways = list(map(way, found))
    if draft.context.items and found[0].claim is not Claim.EVIDENT:
        ways.append(Way("it holds only people, to whom every object is equally good", {"layout": NONE}))
    text = "more than one set of columns could" if found[1:] else "no heading says which columns"
    shown = dict.fromkeys(column for own in found for column in sorted(own.columns)[:3])
    draft.ask(WHICH, f"{draft.sheet.body.name}: {text} hold the preferences.", ways, shown)


def _candidates(draft: Draft) -> list[Column]:
    """The columns that are not plainly about who someone is."""
    halves = {column for key in keys_among(draft.free) if key.columns[1:] for column in key.columns}
    free = [column for column in draft.free if column.at not in halves]
    if draft.reading.id is not None or halves:
        return [column for column in free if not is_about_who(column) or _may_be_chosen(draft, column)]
    rest = [column for column in free[1:] if not is_about_who(column) or _may_be_chosen(draft, column)]
    if not free or is_about_who(free[0]) or (not any(map(is_about_who, free)) and _heads_rows(draft, free[0])):
        return rest
    return [free[0], *rest]


def _heads_rows(draft: Draft, first: Column) -> bool:
    """Whether the first column names the rows, though no heading says so."""
    if not draft.sheet.header_place or not first.heading:
        return True
    is_serial = first.kind is Kind.NUMBER and len(first.words) == len(first.cells) > _FEWEST_SERIAL
    is_named = hints.names_things(first.heading) or (first.kind is Kind.TEXT and first.tells_rows_apart)
    return (is_named or is_serial) and len(draft.free) > 1 and not hints.is_choice_label(first.heading)


def _may_be_chosen(draft: Draft, column: Column) -> bool:
    """People may be what is chosen: by their addresses, or under headings such as `Student 3`."""
    items = draft.context.items
    is_numbered = any(map(str.isdecimal, column.heading)) and column.kind is not Kind.ADDRESS
    is_known = items.share([column.heading]) > 0 or (not column.is_value and column.share_in(items) > 0.5)
    return is_numbered or is_known or hints.is_choice_label(column.heading) or not draft.sheet.header_place
