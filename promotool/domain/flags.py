"""What deserves a planner's thought in a promotion, and when such a flag has been dealt with."""

import json
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from .weeks import week_label

_NEWS_FROM = 0.1
"""A cleared flag comes back once its figure has moved by more than this share."""

Subject = tuple[str, str, int]
"""The SKU, problem and week that tell one flag of a promotion from another."""


class Flag(NamedTuple):
    problem: str
    """It is worded alike for all flags of one kind."""
    week: int
    figure: float
    """The figure that gives rise to the flag. When that moves, the flag is news again."""
    detail: str
    """The figure in words, beside what it is compared with."""
    sku: str = ""
    """It is empty for a flag on the whole promotion."""
    outlasts_done: bool = False
    """It comes from new facts, and so is listed even if the promotion has been marked done."""

    @property
    def subject(self) -> Subject:
        return self.sku, self.problem, self.week

    @property
    def text(self) -> str:
        where = ", ".join(filter(None, [self.sku, week_label(self.week)]))
        return f"{self.problem.rstrip('.')} ({where}: {self.detail})"

    def is_among(self, cleared: Mapping[Subject, float]) -> bool:
        """Say whether it has been cleared with about this figure."""
        then = cleared.get(self.subject)
        return then is not None and abs(self.figure - then) <= _NEWS_FROM * abs(then)


def as_json(flags: Iterable[Flag]) -> str | None:
    """Return the flags as the file stores them, which is None if there are none."""
    return json.dumps(listed) if (listed := list(flags)) else None


def summary(flags: Iterable[Flag]) -> list[str]:
    """Return a text for each problem: its first flag in full, and how many more there are."""
    alike: dict[str, list[Flag]] = {}
    for flag in flags:
        alike.setdefault(flag.problem, []).append(flag)
    return [
        f"{first.text} and {len(more)} more like it" if more else first.text
        for first, *more in alike.values()
    ]
