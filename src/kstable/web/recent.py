"""Recent work: a folder for each history, in the user's own data folder, which is saved as it changes."""

import errno
import os
import re
import secrets
import shutil
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import msgspec
import platformdirs

from kstable.market.errors import InputError
from kstable.web.history import History
from kstable.web.opening import naming_damage, opened
from kstable.web.storage import INDEX, PARTS, Packer

_ABOUT = "about.json"
_PRIVATE_FOLDER, _PRIVATE_FILE = 0o700, 0o600


class About(NamedTuple):
    """What the list shows of one piece of work. `saved` is in seconds since 1970."""

    key: str
    title: str
    state: str
    saved: float


def data_folder() -> Path:
    return Path(os.environ.get("KSTABLE_HOME") or platformdirs.user_data_path("kstable", appauthor=False)) / "projects"


def new_key() -> str:
    return secrets.token_hex(8)


class RecentWork:
    def __init__(self, folder: Path) -> None:
        self._folder, self._packer = folder, Packer()

    def _folder_of(self, key: object) -> Path:
        if not (isinstance(key, str) and re.fullmatch("[0-9a-f]{16}", key)):
            raise InputError("There is no such work.")
        return self._folder / key

    def listed(self) -> list[About]:
        """The latest first."""
        found = []
        for path in self._folder.glob(f"*/{_ABOUT}"):
            with suppress(OSError, ValueError):
                title, state = msgspec.json.decode(path.read_bytes(), type=tuple[str, str])
                found.append(About(path.parent.name, title, state, path.stat().st_mtime))
        return sorted(found, key=lambda about: -about.saved)

    def save(self, key: str, history: History) -> str | None:
        """Why it could not be saved, or None. The index is replaced only once all its parts are on the disk."""
        folder, (index, parts) = self._folder_of(key), self._packer.packed(history)
        try:
            self._folder.parent.parent.mkdir(parents=True, exist_ok=True)
            for own in (self._folder.parent, self._folder, folder, folder / PARTS):
                own.mkdir(_PRIVATE_FOLDER, exist_ok=True)
            present = {path.name for path in (folder / PARTS).iterdir()}
            for name in parts.keys() - present:
                _write(folder / PARTS / name, parts[name])
            _write(folder / INDEX, index)
            _write(folder / _ABOUT, msgspec.json.encode(_about(history)))
            for name in present - parts.keys():
                (folder / PARTS / name).unlink(missing_ok=True)
        except OSError as error:
            is_full = error.errno in (errno.ENOSPC, errno.EDQUOT)
            why = (
                "the disk is full. Free some space"
                if is_full
                else f"{self._folder} cannot be written ({error.strerror})"
            )
            return f"Not saved: {why}. Until then, only Save project keeps your work."
        return None

    def open(self, key: object) -> History:
        folder = self._folder_of(key)
        with naming_damage("That work"):
            return opened("That work", lambda name: (folder / name).read_bytes())

    def delete(self, key: object) -> None:
        try:
            with suppress(FileNotFoundError):
                shutil.rmtree(self._folder_of(key))
        except OSError as error:
            raise InputError(f"That work could not be deleted: {error.strerror}.") from None


def _about(history: History) -> tuple[str, str]:
    project = history.shown
    names = ", ".join(dict.fromkeys(upload.name for upload in project.inputs.uploads.values()))
    people = f"{len(project.fingerprint.lists):,} people, " if project.fingerprint else ""
    state = "published" if project.is_published else "allocated" if project.allocation else "not allocated yet"
    return names or "No files", people + state


def _write(path: Path, content: bytes) -> None:
    """Whole or not at all, and for this user alone."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with open(draft, "wb", opener=lambda name, flags: os.open(name, flags, _PRIVATE_FILE)) as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
