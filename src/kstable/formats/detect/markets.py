"""Signs that the lists themselves give, whichever layout they were read from."""

from collections import Counter
from itertools import pairwise

import numpy as np

from kstable.formats.cells.spelling import Known, folded
from kstable.formats.cells.values import number, ordinal
from kstable.formats.detect import hints
from kstable.formats.detect.compounds import names_with_numbers
from kstable.formats.detect.contest import Entry
from kstable.formats.detect.hints import Hint
from kstable.formats.detect.profile import MOSTLY, Kind, kind_of, number_in, share, spread
from kstable.formats.detect.scales import rating_share
from kstable.formats.detect.signs import Sign, Signs, ramp
from kstable.formats.layouts.rankings import Rankings
from kstable.graph.arrays import Array

_GLANCED_OBJECTS = 24
_COMPARED_ENTRIES = 600
_TELLING_ENTRIES = 16
_TELLING_REPEATS = 6  # So many lists would repeat an object by chance, before it tells that none does.
_SCORES_SELDOM_TIE = 0.4  # So among numbers, that tells less.


def market_signs(entry: Entry) -> Signs:
    reading, context, found = entry.reading, entry.clues.context, entry.outcome
    if reading.layout != "long":
        yield from _column_signs(entry)
    if not isinstance(found, Rankings):
        yield Sign.FAULTY, reading.layout != "grid"
        yield Sign.OBJECTS_KNOWN, context.items.share(reading.titles)
        return
    namer = None if reading.id else entry.clues.namer(reading.preference_columns)
    names = namer.cells if namer else found.owners
    objects = Known(list(names)) if context.roommates and not context.items else context.items
    is_known = objects.find(found.items) != -1 if objects else np.zeros(len(found.items), np.bool_)
    if not found.declared:
        yield Sign.OBJECTS_KNOWN, share(is_known[found.lists.item[:_COMPARED_ENTRIES]])
    elif entry.clues.sheet.header_place or len(is_known) == len(objects):  # Without a header, they are only numbers.
        yield Sign.OBJECTS_KNOWN, share(is_known)
        yield (
            Sign.ALL_OBJECTS,
            bool(entry.clues.sheet.header_place)
            and 0 < is_known.sum() == len(objects)
            and found.items[0] not in entry.clues.heading,
        )
    if context.owners:
        unused = (column.cells for column in entry.clues.columns if column.index not in reading.preference_columns)
        yield Sign.AGENTS_KNOWN, max(map(context.owners.share, [names] if reading.id else unused), default=0)
    yield Sign.EMPTY_LISTS, ramp(float(np.mean(found.lists.lengths == 0)), 0.1, 0.9)
    if not found.declared and len(found.lists.item):
        yield from _naming_signs(entry, found, is_known)


def _column_signs(entry: Entry) -> Signs:
    """Where each row is one agent."""
    clues, columns = entry.clues, entry.reading.preference_columns
    namer = clues.namer(columns)
    others = [c for c in clues.at(set(clues.open) - set(columns)) if c is not namer and not c.holds_remarks]
    used, left = (sum(len(column.words) for column in part) for part in (clues.at(columns), others))
    yield Sign.EXPLAINED, used / max(used + left, 1)
    yield Sign.NAMES_LEFT, ramp(namer.uniqueness, 0.5, 0.8) if namer else 0
    yield (
        Sign.ASKS_FOR_REFUSALS,
        not entry.reading.order and all(hints.asks_for_refusals(clues.heading[c]) for c in columns),
    )
    if len(columns) == 1 and not (namer and namer.uniqueness > MOSTLY):
        ranks = [c for c in clues.free if c.index not in columns and hints.says(c.heading, Hint.RANK, Hint.CHOICE)]
        yield Sign.NAMELESS_RANKS, any(column.cells.count("1") > 1 and "2" in column.cells for column in ranks)
    yield Sign.EARLIER, -min(columns) / clues.body.width
    if len(clues.open) <= 3 and not clues.context.items and not any(map(hints.is_choice_label, clues.heading)):
        has_seats = any(column.numeric and hints.is_just(column.heading, Hint.SEATS) for column in clues.free)
        yield Sign.SEATS_SHEET, has_seats and not any(map(hints.names_people, clues.heading))


def _naming_signs(entry: Entry, found: Rankings, is_known: Array) -> Signs:
    """Where the cells name the objects."""
    names = [name for name, _ in names_with_numbers(found)] or found.items  # `Bees: 3` recurs as `Bees: 1`.
    layout, keys, start = entry.reading.layout, list(folded(names)), found.lists.start.tolist()
    item = found.lists.item[:_COMPARED_ENTRIES].tolist()
    lists = [tuple(keys[at] for at in item[low:high]) for low, high in pairwise(start)]
    lists = list(filter(None, set(lists) if layout == "cell" else lists))  # Equal cells may be one name with a comma.
    uses = Counter(name for own in lists for name in own)
    places = Counter(name for name, _ in {(name, place) for own in lists for place, name in enumerate(own)})
    recurring, moving = (
        sum(uses[name] for name in uses if counts[name] > 1) / uses.total() for counts in (uses, places)
    )
    yield Sign.RECURRING, ramp(recurring, 0, 0.7) if layout == "long" else ramp(recurring + 2 * moving, 0, 2.2)
    yield Sign.NAMED_ONCE, ramp(1 - recurring, 0.5, 1) * ramp(len(lists), 2, 8) * (1 - share(is_known))
    yield Sign.NOTHING_SHARED, not recurring and uses.total() >= _TELLING_ENTRIES and not is_known.any()
    glanced = [item[place] for place in spread(len(item), _GLANCED_OBJECTS).tolist()]
    unknown = [found.items[at] for at in glanced if not is_known[at]]
    values = max(share(map(_is_measure, unknown)), rating_share(unknown)) * len(unknown) / len(glanced)
    yield Sign.VALUES_AS_NAMES, ramp(values, 0.3, 0.7) * ramp(len(lists), 0, 3)
    if layout == "long":
        return
    long_lists, repeats = [own for own in lists if len(own) > 1], sum(len(own) - len(set(own)) for own in lists)
    repeating = ramp(share(len(set(own)) < len(own) for own in long_lists), 0.05, 0.7)
    yield Sign.REPEATS, repeating * ramp(len(long_lists), 0, 3) * ramp(repeats / uses.total(), 0, 0.2)
    same_twice = sum((count / uses.total()) ** 2 for count in uses.values())
    by_chance = same_twice * sum(len(own) * (len(own) - 1) / 2 for own in long_lists)
    never_twice = ramp(by_chance, 0, _TELLING_REPEATS) * (1 - ramp(repeats / max(by_chance, 1), 0.1, 0.4))
    if layout == "choices" and share(kind_of(found.items[at]) is Kind.NUMBER for at in glanced) > 0.5:
        never_twice *= _SCORES_SELDOM_TIE * (len(uses) > len(entry.reading.columns))  # Ranks never do.
    yield Sign.NEVER_TWICE, never_twice * (moving > 0)


def _is_measure(name: str) -> bool:
    """`2nd`, `4.5` or `-1`. `Option 2` may well be a name."""
    if name.isdecimal() or kind_of(name) is not Kind.NUMBER:
        return False
    is_ordinal = number(name) is None and ordinal(name) is not None and not name[-1].isdigit()
    return is_ordinal or bool((number_in(name) or 0) % 1) or name.startswith("-")
