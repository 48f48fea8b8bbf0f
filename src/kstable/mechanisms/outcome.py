"""How a mechanism says that it has no matching to offer."""


class NoMatching(Exception):
    """The mechanism does not apply or found nothing. The message says why, in one line."""

    def __init__(self, reason: str, proven: bool = False) -> None:
        super().__init__(reason)
        self.proven = proven  # No such matching exists.
