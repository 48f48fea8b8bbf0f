"""Means and 95% confidence intervals over the instances of a sweep."""

import math
import statistics
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from kstable.research.trials import Row

_Z = 1.959964
# Student's t for 1 to 10 degrees of freedom; beyond them, an expansion is within 0.005.
_T = (12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228)


def summarise(rows: Sequence[Row], by: Sequence[str], measure: str) -> list[Row]:
    groups: defaultdict[tuple[Any, ...], list[Row]] = defaultdict(list)
    for row in rows:
        groups[tuple(row.get(name) for name in by)].append(row)
    estimate = _proportion if measure == "exists" else _largest if measure == "proven_share" else _mean
    return [
        {
            **dict(zip(by, key, strict=True)),
            "measure": measure,
            "instances": sum(row[measure] is not None for row in group) if estimate is _mean else len(group),
            "tried": len(group),
            "undecided": sum(map(_is_undecided, group)),
            **estimate(group, measure),
        }
        for key, group in groups.items()
    ]


def _is_undecided(row: Row) -> bool:
    return bool(row["exists"] == "unknown" or (row["mechanism"] in ("solve", "solve-max-size") and not row["optimal"]))


def _proportion(rows: list[Row], measure: str) -> Row:
    """The share of yes among the decided. The interval covers every way in which the undecided could fall."""
    yes, no = (sum(row[measure] == answer for row in rows) for answer in ("yes", "no"))
    return {
        "value": yes / (yes + no) if yes + no else None,
        "low": _wilson(yes, len(rows), -_Z),
        "high": _wilson(len(rows) - no, len(rows), _Z),
    }


def _wilson(hits: int, count: int, z: float) -> float:
    return min(
        1.0, max(0.0, (hits + z * z / 2 + z * math.sqrt(hits * (count - hits) / count + z * z / 4)) / (count + z * z))
    )


def _mean(rows: list[Row], measure: str) -> Row:
    values = [float(row[measure]) for row in rows if row[measure] is not None]
    mean, freedom = statistics.fmean(values) if values else None, len(values) - 1
    if mean is None or freedom < 1:
        return {"value": mean, "low": None, "high": None}
    t = _T[freedom - 1] if freedom <= len(_T) else _Z + 2.372 / freedom + 2.82 / freedom**2
    reach = t * statistics.stdev(values) / math.sqrt(len(values))
    least, most = (-math.inf, math.inf) if measure == "mean_rank" else (0.0, 1.0)  # The others are shares.
    return {"value": mean, "low": max(mean - reach, least), "high": min(mean + reach, most)}


def _largest(rows: list[Row], measure: str) -> Row:
    return {"value": max((row["lower_bound"] or 0) / row["voters"] for row in rows), "low": None, "high": None}
