"""A project as one `.kstable` file, which is a zip file under a name that no browser unpacks."""

import io
import zipfile

from kstable.market.errors import InputError
from kstable.web.history import History
from kstable.web.inputs import Upload
from kstable.web.opening import naming_damage, opened
from kstable.web.storage import INDEX, PARTS, Packer

SUFFIX = ".kstable"
_MOST_BYTES = 400_000_000  # Of all its members, unpacked.
_MOST_INDEX_BYTES = 100_000_000


def project_bytes(history: History) -> bytes:
    index, parts = Packer().packed(history.with_same_files())
    if len(index) > _MOST_INDEX_BYTES or len(index) + sum(map(len, parts.values())) > _MOST_BYTES:
        raise InputError("This project is too large to be opened again. Keep the files and the allocation instead.")
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(INDEX, index)
        for name, content in parts.items():
            archive.writestr(f"{PARTS}/{name}", content)
    return stream.getvalue()


def history_in(upload: Upload) -> History:
    """Nothing is unpacked by a name in the file."""
    with naming_damage(upload.name), zipfile.ZipFile(upload.opened()) as archive:
        # A project that was unpacked and packed again stands in one folder.
        folders = [name.removesuffix(INDEX) for name in archive.namelist() if name.rpartition("/")[2] == INDEX]
        if (folder := min(folders, key=len, default=None)) is None or folder.count("/") > 1:
            raise InputError(f"{upload.name} is not a saved project. Spreadsheets go on the cards under Files.")
        size = sum(member.file_size for member in archive.infolist())
        if size > _MOST_BYTES or archive.getinfo(folder + INDEX).file_size > _MOST_INDEX_BYTES:
            raise InputError(f"{upload.name} unpacks to more than the page's limit of {_MOST_BYTES // 10**6} MB.")
        return opened(upload.name, lambda name: _member(archive, folder + name))


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    member = archive.getinfo(name)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # Only these unpack in bounded steps.
        raise ValueError(name)
    with archive.open(member) as file:
        return file.read(member.file_size + 1)
