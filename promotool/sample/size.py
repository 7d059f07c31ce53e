"""How large a company to simulate."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Size:
    skus: int
    retailers: int
    weeks: int
    """The number of weeks of history."""
    lines: int
    """The promotion lines to aim for. There may be a few more, or fewer if the calendar is full."""


SMALL = Size(skus=6, retailers=2, weeks=156, lines=200)
SAMPLE = Size(skus=24, retailers=5, weeks=156, lines=1_500)
THESIS = Size(skus=260, retailers=11, weeks=156, lines=4_300)
TENFOLD = Size(skus=2_600, retailers=11, weeks=156, lines=43_000)
