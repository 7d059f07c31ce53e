"""The handle through which long work reports, and learns that it should stop."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """A handle to call with the fraction done. Its listener cancels by raising `CancelledError`."""

    listener: Callable[[float, str], None] | None = None
    start: float = 0.0
    end: float = 1.0
    step: str = ""

    def __call__(self, fraction: float, step: str = "") -> None:
        if self.listener:
            self.listener(self._overall(fraction), step or self.step)

    def part(self, start: float, end: float, step: str = "") -> "Progress":
        """Return a handle for the piece of this work between two fractions."""
        piece = Progress(self.listener, self._overall(start), self._overall(end), step or self.step)
        piece(0.0)
        return piece

    def _overall(self, fraction: float) -> float:
        return self.start + fraction * (self.end - self.start)


SILENT = Progress()
