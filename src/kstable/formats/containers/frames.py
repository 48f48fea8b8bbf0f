"""Tables from pandas and Polars frames, NumPy arrays and lists of rows. Neither library is imported."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from kstable.formats.cells.table import Table, table_of_rows
from kstable.market.errors import InputError
from kstable.market.names import Names

_WHOLE = re.compile("0|-?[1-9][0-9]{0,17}")


def cell_text(value: Any) -> str:
    if type(value) is str:
        return value
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, float | np.floating):
        return "" if value != value else str(int(value)) if float(value).is_integer() else str(value)
    if isinstance(value, list | tuple | np.ndarray):  # A whole ranking in one cell.
        return "".join(
            f"{' = '.join(map(cell_text, tier)) if isinstance(tier, list) else cell_text(tier)} > " for tier in value
        )
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def are_numbers_in(given: Any, names: Names) -> bool:
    """Whether these names were whole numbers in a frame or an array, and not text that looks like them."""
    if not hasattr(given, "shape") or not len(names) or not all(_WHOLE.fullmatch(str(name)) for name in names.values):
        return False
    if isinstance(given, np.ndarray):
        return given.dtype.kind in "biuf" or (given.dtype.kind == "O" and names[0] not in given.ravel().tolist())
    frame = given.to_frame() if len(given.shape) == 1 else given
    parts = [*frame.iter_columns()] if hasattr(frame, "iter_columns") else [frame.index, *(c for _, c in frame.items())]
    return not any(names[0] in list(part) for part in (frame.columns, *parts))


def frame_table(given: Any, name: str, number_rows: bool) -> Table:
    """With `number_rows`, the rows and columns of an array of numbers are named 0, 1, 2 and so on."""
    if isinstance(given, Table):
        return given
    header_row: int | None = 1
    rows: Iterable[Iterable[Any]]
    if hasattr(given, "collect") and hasattr(given, "collect_schema") and not hasattr(given, "iter_rows"):
        given = given.collect()
    if hasattr(given, "iter_rows"):
        rows = [given.columns, *given.iter_rows()]
    elif hasattr(given, "iloc"):
        frame = given.to_frame() if given.ndim == 1 else given
        # Row numbers, even with gaps left by a filter, are names only where no column could name the rows.
        unnamed = frame.index.name is None and frame.index.dtype.kind == "i"
        with_index = not unnamed or given.ndim == 1 or all(type(label) is int for label in frame.columns[:1].tolist())
        with_index &= not (
            unnamed and given.ndim == 2 and frame.dtypes.iloc[:1].map(lambda kind: kind.kind == "O").any()
        )
        corner = [frame.index.name or "id"] * with_index
        rows = [[*corner, *frame.columns], *frame.itertuples(index=with_index, name=None)]
    elif isinstance(given, np.ndarray) and given.dtype.kind in "biuf" and given.ndim in (1, 2) and number_rows:
        grid = (given if given.ndim == 2 else given[:, None]) + 0
        rows = [["id", *range(grid.shape[1])], *([number, *row] for number, row in enumerate(grid.tolist()))]
    elif isinstance(given, np.ndarray) and given.dtype.names:
        rows = [given.dtype.names, *given.tolist()]
    else:
        rows, header_row = given.tolist() if isinstance(given, np.ndarray) else given, None
        if not isinstance(rows, list | tuple) or not all(isinstance(row, list | tuple) for row in rows):
            raise InputError(
                f"Cannot read {name}: give a path, a data frame, an array, a dictionary or a list of rows."
            )
    return replace(table_of_rows(name, (list(map(cell_text, row)) for row in rows)), header_row=header_row)
