from typing import Any

__version__ = "2.0.0.dev0"

FORMAT_VERSIONS = {
    "kstable-market": 4,
    "kstable-matching": 2,
    "kstable-proof": 4,
    "kstable-reading": 3,
    "kstable-project": 3,
}
"""Each stored format is written in this version, and read in any up to it."""


def stamp(kind: str) -> dict[str, Any]:
    """The first two keys of a file of this format."""
    return {"format": kind, "version": FORMAT_VERSIONS[kind]}
