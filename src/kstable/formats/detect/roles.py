"""What a user would state to get a reading's layout and columns."""

from typing import Any

from kstable.formats.detect.contest import Entry
from kstable.formats.layouts.reading import Reading


def layout_flag(reading: Reading) -> str:
    if reading.tied:
        return "ticks"
    return {"scale": "long" if reading.layout == "long" else "ranks"}.get(
        reading.order or "", reading.order or reading.layout
    )


def stated_roles(entry: Entry) -> dict[str, Any]:
    reading, clues = entry.reading, entry.clues
    find = clues.references
    if reading.layout != "long":
        return {} if clues.listed else {"columns": find.spelled(reading.columns)}
    parts = {"id": find.names(reading.id), "object": find.names(reading.object)}
    parts = {part: names for part, names in parts.items() if part not in clues.stated.parts}
    if reading.value is not None:
        return {**parts, "value": find.name(reading.value)}
    others = [column.index for column in clues.free if column.index not in reading.used and column.cells]
    return {**parts, "layout": layout_flag(reading)} | ({"ignore": find.names(others)} if others else {})
