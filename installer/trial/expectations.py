"""How the trial waits, and how it fails."""

import time
from collections.abc import Callable
from typing import TypeVar

_Found = TypeVar("_Found")

# Wine on a busy machine can take minutes over what Windows does in seconds.
PATIENCE_SECONDS = 300


class TrialError(Exception):
    """The installer or the installed app did not do what it should."""


def expect(holds: object, otherwise: str) -> None:
    if not holds:
        raise TrialError(otherwise)


def wait_for(condition: Callable[[], _Found], what: str) -> _Found:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := condition()):
        expect(time.monotonic() < deadline, f"Waited in vain for {what}.")
        time.sleep(1)
    return found
