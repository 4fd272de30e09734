"""What the package raises and warns of."""

import warnings

BAD_USAGE = 2
FILE_FAILURE = 4


class TartiniError(Exception):
    """A request that cannot be met. The message names the cause and the cure."""

    def __init__(self, message: str, exit_code: int = BAD_USAGE) -> None:
        super().__init__(message)
        self.exit_code = exit_code


class TartiniWarning(UserWarning):
    """Something to know before trusting a result."""


def warn(message: str) -> None:
    warnings.warn(message, TartiniWarning, stacklevel=3)
