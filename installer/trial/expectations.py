"""How the trial waits, and how it fails."""

import time
from collections.abc import Callable

# Wine on a busy machine can take minutes over what Windows does in seconds.
PATIENCE_SECONDS = 300


class TrialError(Exception):
    """The installer or the installed app did not do what it should."""


def expect(holds: object, otherwise: str) -> None:
    if not holds:
        raise TrialError(otherwise)


def wait_for(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        expect(time.monotonic() < deadline, f"Waited in vain for {what}.")
        time.sleep(1)
