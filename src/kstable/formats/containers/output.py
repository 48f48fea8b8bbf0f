"""Write files whole or not at all, and never over an input."""

import os
from collections.abc import Iterable, Mapping
from itertools import count
from pathlib import Path
from typing import NamedTuple

from kstable.market.errors import InputError

PathLike = str | os.PathLike[str]
MATCHING_SUFFIXES = (".csv", ".tsv", ".xlsx", ".json")
PAGE_SUFFIXES = (".html", ".htm")
PLOT_SUFFIXES = (".png", ".svg", ".pdf")
_NOT_JSON = (
    ".csv",
    ".tsv",
    ".xlsx",
    ".xlsm",
    ".xls",
    ".xlsb",
    ".ods",
    ".numbers",
    ".parquet",
    *PAGE_SUFFIXES,
    *PLOT_SUFFIXES,
)


def suffix_of(path: PathLike, allowed: tuple[str, ...]) -> str:
    if (suffix := Path(path).suffix.lower()) not in allowed:
        raise InputError(f"{path}: the extension chooses the format, and must be one of {', '.join(allowed)}.")
    return suffix


def refuse_other_format(path: PathLike, what: str) -> None:
    """For JSON, which may have any name but one that promises another format."""
    if (suffix := Path(path).suffix.lower()) in _NOT_JSON:
        raise InputError(f"{path}: {what} is JSON, and would not open as {suffix}. Give it a name that ends in .json.")


def refuse_unsafe(
    outputs: Iterable[PathLike], inputs: Iterable[PathLike | None] = (), minds_locks: bool = True
) -> None:
    """Call this before a long run too, so that its result has somewhere to go."""
    sources, seen = [Path(path) for path in inputs if path is not None], set()
    for output in map(Path, outputs):
        try:
            target = output.resolve()
            if target.exists() and any(source.exists() and target.samefile(source) for source in sources):
                fault = "it is also an input, and would be lost. Choose another name"
            elif target in seen:
                fault = "it is named for two outputs"
            elif target.is_dir():
                fault = "it is a folder"
            elif not target.parent.is_dir():
                fault = f"the folder {output.parent} does not exist"
            elif not os.access(target if target.exists() else target.parent, os.W_OK):
                fault = "permission denied"
            elif minds_locks and _is_locked(target):
                fault = "it is open in another program, such as Excel. Close it there, or choose another name"
            else:
                seen.add(target)
                continue
        except (OSError, RuntimeError) as error:
            fault = str(getattr(error, "strerror", error))
        raise InputError(f"{output}: cannot be written: {fault}.")


def _is_locked(target: Path) -> bool:
    """On Windows the permissions allow it, and yet a file that Excel holds cannot be opened for writing."""
    try:
        if target.is_file():
            target.open("r+b").close()
    except PermissionError:
        return True
    return False


class Saved(NamedTuple):
    names: list[str]
    notes: list[str]
    replaced: set[str]

    @property
    def lines(self) -> list[str]:
        return [f"{'Replaced' if name in self.replaced else 'Wrote'} {name}" for name in self.names]

    def warn(self) -> None:
        """For a caller that returns no notes."""
        import logging

        for note in self.notes:
            logging.getLogger("kstable").warning(note)


def save(files: Mapping[PathLike, bytes], inputs: Iterable[PathLike | None] = ()) -> Saved:
    """Each file takes its name only once all are on the disk. One whose name is held by then takes a free one."""
    refuse_unsafe(files, inputs, minds_locks=False)
    saved = Saved([], [], set())
    drafts: dict[Path, Path] = {}
    given: dict[Path, str] = {}
    try:
        for name, content in files.items():
            target = Path(name)
            if target.exists() and not target.is_file():  # A pipe or a device cannot be replaced.
                target.write_bytes(content)
                saved.names.append(str(name))
                continue
            target = target.resolve()
            given[target] = str(name)
            drafts[target] = target.with_name(f".kstable-{os.urandom(6).hex()}")
            with drafts[target].open("xb") as draft:
                draft.write(content)
                draft.flush()
                os.fsync(draft.fileno())
            if target.exists():
                saved.replaced.add(str(name))
                drafts[target].chmod(target.stat().st_mode & 0o777)
        for target, path in drafts.items():
            try:
                path.replace(target)
                saved.names.append(given[target])
            except PermissionError:
                others = (target.with_stem(f"{target.stem} ({number})") for number in count(2))
                other = next(other for other in others if not other.exists() and other not in drafts)
                path.replace(other)
                saved.names.append(str(other))
                saved.notes.append(f"{given[target]} is held by another program, so this was saved as {other}.")
    except OSError as error:
        raise InputError(f"{target}: cannot be written: {error.strerror}.") from None
    finally:
        for path in drafts.values():
            path.unlink(missing_ok=True)
    return saved
