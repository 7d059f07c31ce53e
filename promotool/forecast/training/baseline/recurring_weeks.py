"""Finding the weeks that stand out year after year: feasts, events, sharp peaks and closures.

A candidate is a set of weeks, such as every week 31 or every seventh week after Easter. For each
group of series the candidate that explains most is taken and divided out, until none is left that
chance does not explain (forward selection). So candidates compete for a week that they share.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from promotool.domain.arrays import Flags, Floats, Ints, filled, numbered, positions, ratio, totals
from promotool.domain.weeks import YEAR
from promotool.history import History

from ...calendar.occasions import Occasion, week_flags
from ...calendar.season import LOWEST_FACTOR, Pattern, group_labels, week_of_year
from ...evidence import garrote

LEAST_NOISE = 0.01
"""No week is known more exactly than to this part of its level."""

_SURE_IF_UNEXPECTED = 3.5
"""In standard errors. About a hundred candidates are tried without a reason to expect an effect."""
_MORE_IF_SEEN_ONCE = 2.5
"""The standard errors that are asked for on top, divided by the times a candidate was seen."""
_CONSISTENT = 2.5
"""In standard errors of a candidate's own weeks. Two years in three, or one freak, give less."""
_DECISIVE = 4.0
"""A gain in chi-squared, of two standard errors, that tells a moving date from a fixed one."""
_FEAST_PREFERENCE = 1.7
"""A run of moving peaks can be pieced together from dates too, so a feast wins a near tie."""
_DATE_PREFERENCE = 1.3
"""Likewise a date wins a near tie with a week number."""
_MOST_SPREAD = 1.5
"""The variance of an effect among series, over its square, when two in five of them have it."""
_NOISE_MARGIN = 4.0
"""The series may also differ by two standard deviations of their noise, which is this variance."""
_AS_LARGE = 0.7
"""An unexplained week that reaches this part of an effect shows that such weeks just happen."""
_MOST_CHANCE = 1e-4
"""The chance that such weeks fell on a candidate in every year: 1% for a hundred candidates."""
_SOFTENING = 0.5
"""The part of the level that is added before a logarithm is taken, so that zeros count."""
_NOTHING = 0.05
"""Under this part of the level, a week is as good as empty."""
_MOST_PICKS = 26
"""The candidates that one group may have: half a year. What lasts longer is a wave."""
_REFITS = 3
"""The rounds in which candidates that share weeks settle their parts."""
_GROUPS_AT_ONCE = 1000
"""This keeps the working arrays to a few megabytes."""


@dataclass(frozen=True)
class CandidateWeeks:
    """The occasions that are tried, followed by the 52 weeks of the year."""

    falls_in: Floats
    """For each candidate (a row), 1 in the weeks of history in which it falls."""
    is_expected: Flags
    preference: Floats
    """The factor on a candidate's merit once it has shown that it moves through the weeks."""
    week: Ints
    """The week of the year of each week of history."""

    @classmethod
    def of(cls, history: History, occasions: Sequence[Occasion] = ()) -> "CandidateWeeks":
        """Return the candidates for a history. A week 53 belongs to no week of the year."""
        week = week_of_year(np.asarray(history.weeks))
        is_week_53 = np.diff(week, prepend=-1) == 0
        fixed = (np.arange(YEAR)[:, None] == week) & ~is_week_53
        preference = [_DATE_PREFERENCE if one.is_date else _FEAST_PREFERENCE for one in occasions]
        return cls(
            np.vstack([week_flags(occasions, history.weeks), fixed]).astype(float),
            np.array([one.is_expected for one in occasions] + [False] * YEAR),
            np.array(preference + [1.0] * YEAR),
            week,
        )

    def against_other_years(self, values: Floats, known: Flags) -> Floats:
        """Return each known value less the mean of its week of the year, and 0 for the others."""
        same_week = np.eye(YEAR)[self.week]
        mean = ratio((values * known) @ same_week, known @ same_week, 0.0)
        return np.asarray((values - mean[:, self.week]) * known)


@dataclass(frozen=True)
class Groups:
    """A division of the series by one label."""

    values: tuple[str, ...]
    of_series: Ints

    @classmethod
    def by(cls, history: History, label: str) -> "Groups":
        """Return the groups are numbered in order of appearance."""
        labels = group_labels(history.model_label, label)
        values = numbered(labels.tolist())
        return cls(tuple(values), positions(labels, values))

    def sums(self, cells: Floats | Flags) -> Floats:
        """Adds up the rows of each group's series."""
        from scipy.sparse import csr_array  # Slow to import, and needed only in training.

        count = len(self.of_series)
        if len(self.values) == count:
            return np.asarray(cells, float)
        return np.asarray(csr_array((np.ones(count), (self.of_series, np.arange(count)))) @ cells)


def fit_recurring(
    history: History,
    relative: Floats,
    candidates: CandidateWeeks,
    ordinary: Flags,
    sure_at: Mapping[str, float],
) -> list[Pattern]:
    """Return, for each label with any effect, the log factor of each group and candidate.

    `relative` is each series' volume over its level, by week. The noise is measured in the
    `ordinary` weeks. `sure_at` has the labels, widest first, with the standard errors they need.
    """
    known = ~np.isnan(relative)
    actual, expected, patterns = filled(relative), 1.0 * known, []
    for label, standard_errors in sure_at.items():
        groups = Groups.by(history, label)
        is_shared = _sharing_test(groups, actual, expected, candidates)
        search = _ForwardSelection(candidates, ordinary, standard_errors, is_shared)
        count, sold, foreseen = (groups.sums(cells) for cells in (known, actual, expected))
        logs = np.zeros((len(groups.values) + 1, len(candidates.falls_in)), np.float32)
        for start in range(0, len(count), _GROUPS_AT_ONCE):
            rows = np.arange(start, min(start + _GROUPS_AT_ONCE, len(count)))
            means = (ratio(sums[rows], count[rows], 0.0) for sums in (sold, foreseen))
            logs[rows] = search.effects(rows, *means)
        moved = np.flatnonzero(logs.any(axis=1))
        if len(moved):
            values = tuple(groups.values[group] for group in moved)
            patterns.append(Pattern(label, values, logs[np.append(moved, -1)]))
            members = np.isin(groups.of_series, moved)
            factors = np.exp(logs[moved] @ candidates.falls_in)
            expected[members] *= factors[np.searchsorted(moved, groups.of_series[members])]
    return patterns


def columns_of(patterns: list[Pattern], columns: Ints) -> tuple[Pattern, ...]:
    """Return the patterns for some of the candidates, without the groups that those do not move."""
    kept = []
    for pattern in patterns:
        changes = pattern.changes[:, columns]
        if len(moved := np.flatnonzero(changes.any(axis=1))):
            values = tuple(pattern.values[group] for group in moved)
            kept.append(Pattern(pattern.label, values, changes[np.append(moved, -1)]))
    return tuple(kept)


def _surprise(actual: Floats, expected: Floats) -> Floats:
    """Return how far a volume is off: like a logarithm when high, and finite when it is zero."""
    return np.log((actual + _SOFTENING) / (expected + _SOFTENING))


def _sharing_test(
    groups: Groups, actual: Floats, expected: Floats, candidates: CandidateWeeks
) -> Callable[[int], Flags]:
    """Return a test of whether, in each group, many series share a candidate's effect.

    Without it, one SKU's closure would be a dip for all of its category.
    """
    size = len(groups.values)

    @cache
    def centre_and_noise() -> tuple[Floats, Floats]:
        surprise, weeks = _surprise(actual, expected), (expected > 0).sum(axis=1)
        centre = ratio(surprise.sum(axis=1), weeks, 0.0)
        return centre, ratio(np.einsum("ij,ij->i", surprise, surprise), weeks, 0.0) - centre**2

    @cache
    def is_shared(candidate: int) -> Flags:
        if size == len(actual):
            return np.ones(size, bool)
        weeks, (centre, noise) = candidates.falls_in[candidate] > 0, centre_and_noise()
        times = (expected[:, weeks] > 0).sum(axis=1)
        effect = ratio(_surprise(actual[:, weeks], expected[:, weeks]).sum(axis=1), times) - centre
        seen = totals(groups.of_series, times > 0, size)
        mean = ratio(totals(groups.of_series, filled(effect), size), seen)[groups.of_series]
        allowed = _NOISE_MARGIN * ratio(noise, times) + _MOST_SPREAD * mean**2
        spread = totals(groups.of_series, ratio((effect - mean) ** 2, allowed, 0.0), size)
        return np.asarray(spread <= seen)

    return is_shared


@dataclass(frozen=True)
class _Residuals:
    """What is still unexplained, by group (a row) and week. Unknown weeks hold zero."""

    known: Flags
    surprise: Floats
    noise: Floats
    """The variance of a week from year to year, as a column."""


@dataclass(frozen=True)
class _ForwardSelection:
    """The forward selection for the groups of one label."""

    candidates: CandidateWeeks
    ordinary: Flags
    sure_at: float
    is_shared: Callable[[int], Flags]

    def effects(self, groups: Ints, actual: Floats, expected: Floats) -> Floats:
        """Return the log factors by group and candidate. `expected` is 0 in an unknown week."""
        falls_in = self.candidates.falls_in
        logs = np.zeros((len(groups), len(falls_in)))
        picked = np.zeros(logs.shape, bool)
        rows, picks = np.arange(len(groups)), []

        def refit(rows: Ints, pick: Ints) -> Floats:
            """Fits one candidate for each row anew, and returns what is expected without it."""
            logs[rows, pick] = 0
            others = expected[rows] * np.exp(logs[rows] @ falls_in)
            sold, due = ((cells * falls_in[pick]).sum(axis=1) for cells in (actual[rows], others))
            logs[rows, pick] = np.log(ratio(sold, due, 1.0).clip(min=LOWEST_FACTOR))
            return np.asarray(others)

        def residuals(rows: Ints) -> _Residuals:
            return self._residuals(actual[rows], expected[rows] * np.exp(logs[rows] @ falls_in))

        for _ in range(_MOST_PICKS):
            merit = self._merits(groups[rows], residuals(rows)) * ~picked[rows]
            found = merit.max(axis=1) > 0
            if not found.any():
                break
            rows, pick = rows[found], merit[found].argmax(axis=1)
            picked[rows, pick] = True
            picks.append((rows, pick))
            refit(rows, pick)
        for rows, pick in picks * _REFITS:
            refit(rows, pick)
        trusted = np.zeros(logs.shape)
        for rows, pick in picks:
            others = refit(rows, pick)
            gained = _surprise(others * np.exp(logs[rows, pick])[:, None], others)
            weeks = falls_in[pick] * (expected[rows] > 0)
            trusted[rows, pick] = self._trust(pick, weeks, gained, residuals(rows))
        return logs * trusted

    def _residuals(self, actual: Floats, expected: Floats) -> _Residuals:
        """Return what is unexplained. A week that is known to be closed counts as unknown."""
        known = np.maximum(actual, expected) >= _NOTHING
        usual, surprise = known & self.ordinary, _surprise(actual, expected)
        weeks = usual.sum(axis=1, keepdims=True)
        surprise -= ratio((surprise * usual).sum(axis=1, keepdims=True), weeks, 0.0)
        surprise *= known
        overall = ratio((surprise**2 * usual).sum(axis=1, keepdims=True), weeks - 3, np.inf)
        within_week = self.candidates.against_other_years(surprise, usual)
        repeats = weeks - (usual @ self.candidates.falls_in[-YEAR:].T > 0).sum(axis=1)[:, None]
        # The overall variance counts as two more weeks, which matters only in a short history.
        noise = ((within_week**2).sum(axis=1, keepdims=True) + 2 * overall) / (repeats + 2)
        return _Residuals(known, surprise, noise + LEAST_NOISE**2)

    def _bar(self, is_expected: Flags, times: Floats) -> Floats:
        """Return the chi-squared that an effect must reach."""
        sure_at = np.where(is_expected, self.sure_at, max(self.sure_at, _SURE_IF_UNEXPECTED))
        return np.asarray((sure_at + _MORE_IF_SEEN_ONCE / times.clip(min=1)) ** 2)

    def _merits(self, groups: Ints, left: _Residuals) -> Floats:
        """Return how far each candidate passes the bar in each group; 0 if it fails any test."""
        falls_in, is_expected = self.candidates.falls_in, self.candidates.is_expected
        times, sums = left.known @ falls_in.T, left.surprise @ falls_in.T
        explained = sums**2 / times.clip(min=1)
        merit = explained / left.noise - self._bar(is_expected, times)
        row, candidate = np.nonzero(merit > 0)
        merit, times, explained = (cells[row, candidate] for cells in (merit, times, explained))
        weeks, surprise = falls_in[candidate], left.surprise[row]
        scatter = ratio((surprise**2 * weeks).sum(axis=1) - explained, times - 1, 0.0)
        passes = (explained > _CONSISTENT**2 * scatter) & (is_expected[candidate] | (times > 1))

        # An occasion must stand out from the same weeks of the years in which it fell elsewhere.
        effect = sums[row, candidate] / times
        moves = self.candidates.against_other_years(weeks, left.known[row])
        gain = 2 * effect * (moves * surprise).sum(axis=1) - effect**2 * (moves**2).sum(axis=1)
        gain /= left.noise[row, 0]
        is_fixed = candidate >= len(falls_in) - YEAR
        passes &= is_fixed | (gain > np.where(is_expected[candidate], -_DECISIVE, _DECISIVE))
        for tried in np.unique(candidate[passes]).tolist():
            passes[candidate == tried] &= self.is_shared(tried)[groups[row[candidate == tried]]]
        merit *= np.where(gain > _DECISIVE, self.candidates.preference[candidate], 1)
        merits = np.zeros(sums.shape)
        merits[row[passes], candidate[passes]] = merit[passes]
        return merits

    def _trust(self, pick: Ints, weeks: Floats, gained: Floats, left: _Residuals) -> Floats:
        """Return the part of each row's effect that chance does not give."""
        times, is_expected = weeks.sum(axis=1), self.candidates.is_expected[pick]
        effect = (gained * weeks).sum(axis=1) / times
        chi_squared = times * effect**2 / left.noise[:, 0]
        as_large = left.surprise * effect[:, None] > _AS_LARGE * effect[:, None] ** 2
        chance = ratio(as_large.sum(axis=1) + 0.5, left.known.sum(axis=1), 1.0) ** times
        # The first time of an unexpected effect only suggests it, and the others must confirm it.
        bar = self._bar(is_expected, np.where(is_expected, times, times - 1))
        return np.where(is_expected | (chance < _MOST_CHANCE), garrote(chi_squared, bar), 0.0)
