"""`simulate`: run mechanisms over a grid of generated markets."""

import inspect
import io
import itertools
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from kstable.criteria.result import html_table
from kstable.formats.containers.output import PathLike, refuse_unsafe, save, suffix_of
from kstable.formats.write import csv_bytes
from kstable.market.data import MODELS
from kstable.market.errors import InputError, quoted, suggestion
from kstable.market.market import Market, require_market
from kstable.market.settings import one_of, seconds, whole_number
from kstable.mechanisms.table import mechanisms_for
from kstable.research.experiments import EXPERIMENTS, Experiment
from kstable.research.generate import generate
from kstable.research.summary import summarise
from kstable.research.trials import GAINER_SHARE, HARDEST, MEASURES, SEARCHES, Row, Trial, portable
from kstable.research.workers import Journal, on_cluster, on_this_machine

ROW_SUFFIXES = (".csv", ".parquet")
_PARAMETERS = [name for name in inspect.signature(generate).parameters if name != "seed"]
_PLOTTED = ("improver_share", "placed_share", "mean_rank", "majority_stable", "exists", "proven_share", GAINER_SHARE)


@dataclass(frozen=True)
class Sweep:
    """One row for each instance and mechanism. `varied` names the parameters that take several values."""

    title: str
    rows: tuple[Row, ...] = field(repr=False, hash=False)
    varied: tuple[str, ...]
    measures: tuple[str, ...]

    def summary(self) -> list[Row]:
        """For each setting, mechanism and measure.

        The value, its 95% interval, and how many instances are undecided.
        """
        by = [*["market"] * ("market" in self.rows[0]), *self.varied, "mechanism"]
        return [line for measure in self.measures for line in summarise(self.rows, by, measure)]

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {"summary": self.summary()}

    def _repr_html_(self) -> str:
        return html_table(self.summary())


def simulate(
    experiment: str | None = None,
    *,
    mechanisms: Sequence[str] | None = None,
    measures: Sequence[str] | None = None,
    instances: int | None = None,
    market: Market | None = None,
    seed: int = 0,
    effort: float = 10,
    output: PathLike | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    **parameters: Any,
) -> Sweep:
    """Sweep every combination of the `parameters` of `generate`; each may be a list. They override an experiment's.

    `market` adds one of your own. `effort` limits each search, in rough seconds of work. With `output` (.csv or
    .parquet), an interrupted sweep resumes. `progress` is called with the instances done and in all.
    """
    plan = (
        Experiment("", {"model": "house"}, (), ("improver_share",), 20)
        if experiment is None
        else EXPERIMENTS[one_of(experiment, EXPERIMENTS, "experiment")]
    )
    grid = _grid(plan.parameters | parameters)
    count = whole_number(plan.instances if instances is None else instances, "number of instances", 1)
    shown = tuple(one_of(measure, _PLOTTED, "measure") for measure in measures or plan.measures)
    settings: list[tuple[Row, Market | None, str]] = [
        (dict(zip(grid, values, strict=True)), None, "") for values in itertools.product(*grid.values())
    ]
    if market is not None:
        name = next((origin.name for origin in require_market(market).with_one_place("simulate").origins), "yours")
        settings.append(({"market": name, "model": market.model}, *portable(market)))
    trials = [
        Trial(
            setting,
            instance,
            whole_number(seed, "seed"),
            _mechanisms(setting["model"], mechanisms or plan.mechanisms),
            seconds(effort),
            given,
            key,
            GAINER_SHARE in shown,
        )
        for setting, given, key in settings
        for instance in range(count)
    ]
    inputs = [origin.path for origin in market.data.origins] if market else []
    if output is not None:
        suffix_of(output, ROW_SUFFIXES)
        refuse_unsafe([output], inputs)
    journal = Journal(None if output is None else Path(output))
    _run(
        trials, journal, None if workers is None else whole_number(workers, "number of workers", 1), scheduler, progress
    )
    columns = [*(() if market is None else ["market"]), *grid, "instance", "seed", "mechanism", *MEASURES]
    columns += [GAINER_SHARE] if GAINER_SHARE in shown else []
    rows = tuple({name: row.get(name) for name in columns} for trial in trials for row in journal.done[trial.key])
    if output is not None:
        save({output: _table_bytes(rows, output)}, inputs).warn()
    journal.close()
    return Sweep(plan.title, rows, tuple(name for name, values in grid.items() if len(values) > 1), shown)


def _grid(parameters: dict[str, Any]) -> dict[str, list[Any]]:
    grid = {}
    for name, given in parameters.items():
        if name not in _PARAMETERS:
            raise InputError(f"{quoted(name)} is not a parameter of generate.{suggestion(name, _PARAMETERS)}")
        values = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        grid[name] = list(dict.fromkeys(value.item() if isinstance(value, np.generic) else value for value in values))
    if "agents" not in grid or not all(grid.values()):
        raise InputError("A sweep needs a size, --agents, and a value for each parameter. Or name an experiment.")
    if HARDEST in grid.get("culture", ()) and set(grid) != {"model", "agents", "culture"}:
        raise InputError(f"The culture '{HARDEST}' takes only the model and the agents.")
    return grid


def _mechanisms(model: str, asked: Sequence[str]) -> tuple[str, ...]:
    offered = [known.name for known in mechanisms_for(one_of(model, MODELS, "model")) if not known.needs_start]
    asked = [asked] if isinstance(asked, str) else asked
    # Where only the applicants vote, a mechanism for house allocation may be asked for. It ignores the priorities.
    more = [known.name for known in mechanisms_for("house") if model == "admissions" and not known.needs_start]
    names = list(dict.fromkeys([*offered, *more, *SEARCHES]))
    return tuple(one_of(name, names, f"mechanism for {model}") for name in asked or [*offered, "solve"])


def _run(
    trials: list[Trial],
    journal: Journal,
    workers: int | None,
    scheduler: str | None,
    progress: Callable[[int, int], None] | None,
) -> None:
    waiting = [trial for trial in trials if trial.key not in journal.done]
    if not waiting:
        return
    with closing(on_this_machine(waiting, workers) if scheduler is None else on_cluster(waiting, scheduler)) as results:
        for done, (key, rows) in enumerate(results, len(trials) - len(waiting) + 1):
            journal.add(key, rows)
            if progress is not None:
                progress(done, len(trials))


def _table_bytes(rows: Sequence[Row], path: PathLike) -> bytes:
    if suffix_of(path, ROW_SUFFIXES) == ".csv":
        return csv_bytes(
            [
                list(rows[0]),
                *([str(value).lower() if isinstance(value, bool) else value for value in row.values()] for row in rows),
            ]
        )
    from arro3.core import Array, DataType, Table
    from arro3.io import write_parquet

    def column(name: str) -> Array:
        values = [row[name] for row in rows]
        kinds = set(map(type, values))
        if str in kinds:
            return Array([None if value is None else str(value) for value in values], DataType.string())
        return Array(
            values,
            DataType.bool()
            if bool in kinds
            else DataType.int64()
            if kinds <= {int, type(None)}
            else DataType.float64(),
        )

    stream = io.BytesIO()
    write_parquet(Table.from_pydict({name: column(name) for name in rows[0]}), stream, compression="snappy")
    return stream.getvalue()
