"""Run trials on this machine or on a Dask cluster, and keep a journal to resume from."""

import json
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias

from kstable.market.errors import InputError
from kstable.research.trials import Row, Trial, run_trial

Results: TypeAlias = Generator[tuple[str, list[Row]], None, None]


def on_this_machine(trials: Sequence[Trial], workers: int | None) -> Results:
    from joblib import Parallel, delayed

    # Large arrays would be mapped read-only, which is another type to Numba, so each kernel would compile again.
    yield from Parallel(n_jobs=workers or -1, return_as="generator_unordered", max_nbytes=None)(
        delayed(run_trial)(trial) for trial in trials
    )


def on_cluster(trials: Sequence[Trial], scheduler: str) -> Results:
    """The scheduler gives a lost worker's trials to the others."""
    try:
        from distributed import Client, as_completed
        from distributed.client import ClosedClientError
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install "kstable[cluster]"') from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {scheduler}: {error}") from None
    lost = f"The Dask scheduler at {scheduler} was lost. Run the same command again to resume from what is done."
    try:
        with client:
            futures = client.map(run_trial, trials, key="kstable", pure=False)
            for _, result in as_completed(futures, with_results=True, loop=client.loop):
                if isinstance(result, BaseException):  # A cancelled trial is handed over, and not raised.
                    raise InputError(lost)
                yield result
    except (CancelledError, OSError, ClosedClientError):
        raise InputError(lost) from None


class Journal:
    """A line for each finished trial, beside the output until that is written."""

    def __init__(self, output: Path | None) -> None:
        self._path = None if output is None else output.with_name(f"{output.name}.partial")
        self.done: dict[str, list[Row]] = {}
        if self._path is not None and self._path.is_file():
            for line in self._path.read_bytes().splitlines():
                with suppress(ValueError, TypeError):  # A line may have been cut short.
                    key, rows = json.loads(line)
                    self.done[key] = rows

    def add(self, key: str, rows: list[Row]) -> None:
        self.done[key] = rows
        if self._path is not None:
            with self._path.open("a") as file:
                file.write("\n" + json.dumps([key, rows]))

    def close(self) -> None:
        if self._path is not None:
            self._path.unlink(missing_ok=True)
