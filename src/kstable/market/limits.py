"""The sizes beyond which input is refused, before it can exhaust the machine."""

from kstable.market.errors import InputError

MAX_AGENTS = 20_000_000
MAX_ENTRIES = 400_000_000
MAX_CELLS = 500_000_000
MAX_FILE_BYTES = 8 << 30
MAX_WORKBOOK_BYTES = 512 << 20
MAX_WORKBOOK_MEMORY = 1800 << 20
MAX_WORKBOOK_CELLS = 20_000_000


class PastLimit(InputError):
    """The file was not opened, so not even `inspect` has anything to show."""


def within(count: int, limit: int, where: str, what: str) -> None:
    if count > limit:
        raise PastLimit(f"{where}: {count:,} {what} are past the limit of {limit:,}.")
