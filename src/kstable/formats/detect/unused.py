"""Every column that is not used gets a reason, and the notes name them."""

from dataclasses import replace

from kstable.formats.detect import hints
from kstable.formats.detect.clues import Clues
from kstable.formats.detect.contest import Decision
from kstable.formats.detect.hints import Hint
from kstable.formats.detect.oddness import holds_own_choice, likeness
from kstable.formats.detect.profile import MOSTLY, Column, Kind
from kstable.formats.detect.scales import is_refusal
from kstable.formats.layouts.reading import Reading
from kstable.market.errors import counted, some
from kstable.market.questions import shell_line

NAMED_FACT = "a flag names it"


def finished(clues: Clues, reading: Reading, verdict: Decision) -> Decision:
    used = set(reading.used)
    left = [column for column in clues.free if column.index not in used]
    is_noted = clues.context.file not in ("matching", "roster")
    alike = [column.index for column in left if clues.context.holds_lists and _is_alike(clues, reading, column)]
    reasons = {c.index: "looks like the preferences" if c.index in alike else _reason(clues, reading, c) for c in left}
    if left and is_noted:
        titles = [column.heading or clues.body.column_name(column.index) for column in left]
        verdict.notes.append(f"{clues.name}: {counted(len(titles), 'column')} not used: {some(titles, 8)}.")
    if alike:
        looks = "look like" if len(alike) > 1 else "looks like"
        verdict.notes.append(f"{clues.name}: {clues.span(alike)} {looks} the preferences, but did not count.")
    for column in left if clues.context.holds_lists and not reading.avoid else ():
        if may_be_avoided(clues, reading, column):
            flag = shell_line(["--avoid", clues.references.name(column.index)])
            tip = f" {flag} strikes that from the lists." if clues.context.file == "preferences" else ""
            verdict.notes.append(f"{clues.name}: {clues.sheet.title(column.index)} may name what is not wanted.{tip}")
    for column in left if clues.context.file in ("preferences", "roster") and not clues.facts else ():
        if column.numeric and hints.says(column.heading, Hint.HOW_MANY):
            flag = shell_line(["--places", clues.references.name(column.index)])
            title = clues.sheet.title(column.index)
            verdict.notes.append(
                f"{clues.name}: {title} may say how many places each wants. It binds only with {flag}."
            )
    reasons |= dict.fromkeys(clues.facts - used, NAMED_FACT)
    verdict.reading = replace(
        reading, frame=clues.frame, unused=tuple(reasons.items()), stated=frozenset(clues.stated.parts)
    )
    verdict.heading = clues.heading
    return verdict


def _is_alike(clues: Clues, reading: Reading, column: Column) -> bool:
    columns = reading.preference_columns
    if column.index not in clues.open or reading.layout in ("long", "cell"):
        return False
    if reading.layout == "choices":
        return likeness(clues, column.index, columns) > 0.5
    words = clues.vocabulary(columns)
    return (
        column.overlap(words) >= MOSTLY
        and 2 * len(column.vocabulary) > len(words)
        and not hints.is_detail(column.heading)
    )


def may_be_avoided(clues: Clues, reading: Reading, column: Column) -> bool:
    if not column.cells or not (hints.says(column.heading, Hint.AVOID) or is_refusal(column.heading)):
        return False
    names = [*reading.titles, *(cell for used in clues.at(reading.preference_columns) for cell in set(used.cells))]
    return any(
        name in cell or cell in name
        for cell in set(column.cells)
        for name in names
        if len(min(name, cell, key=len)) > 1 or name == cell
    )


def _reason(clues: Clues, reading: Reading, column: Column) -> str:
    heading = column.heading
    is_own_choice = reading.layout == "choices" and holds_own_choice(clues, column.index, reading.preference_columns)
    reasons = {
        "empty": not column.cells,
        "not needed": clues.context.file in ("matching", "roster"),
        "times, which tell the later of two answers": column.index == reading.time,
        "times": column.holds_times,
        "e-mail addresses": column.kind is Kind.ADDRESS,
        "remarks": column.holds_remarks,
        "looks like an allocation; --assigned would use it": hints.is_placed(heading) or is_own_choice,
        "the same in every row": len(set(column.cells)) == 1 and len(column.cells) > 1,
        "not among the columns that you stated": clues.listed is not None,
        "a fact about the row": hints.is_detail(heading) or hints.names_people(heading) or reading.layout == "long",
        "different in every row": column.variety == 1 and len(column.cells) == len(column.codes),
        "numbers unlike the preferences": column.numeric,
    }
    return next((reason for reason, holds in reasons.items() if holds), "words unlike the preferences")
