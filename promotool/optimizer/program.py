"""Chooses among priced candidates with a mixed-integer program, solved by SciPy's HiGHS.

maximise    sum of value(c) * x(c)  -  sum of loss(k) * y(k)
subject to  each limit;  y(k) >= x(source of k) + x(victim of k) - 1;  x is 0 or 1
"""

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from promotool.domain.arrays import Flags, Floats, Ints

from .limits import Limit

_SOLVED_EXACTLY = 400
"""A program of up to so many candidates is quick enough to solve to the last cent."""
_GAP = 0.003
"""A larger one may stop within this part of its bound, far less than the forecast's error."""
_SECONDS = 5.0
"""The solver's time limit, which keeps the planner's wait short."""
_UNDECIDED = 1e-6
"""A candidate whose relaxed share is further than this from 0 or 1 is undecided."""


@dataclass(frozen=True)
class Clash:
    """What is lost if one of these candidates is chosen and one of those."""

    these: Ints
    those: Ints
    value: float
    surplus: float = 0.0


@dataclass(frozen=True)
class Solution:
    chosen: Ints
    value: float
    bound: float
    """No choice can be worth more."""


@dataclass(frozen=True)
class Program:
    value: Floats
    group: Ints
    limits: Sequence[Limit]
    allowed: Flags
    pinned: Flags
    clashes: Sequence[Clash] = ()
    surplus: Floats | None = None
    """Each candidate's margin beyond the least ROI. The sum must not be negative."""

    def solve(self, seconds: float = _SECONDS) -> Solution | None:
        """Return the best choice, or None if the limits cannot be met or the time ran out.

        The linear relaxation leaves only a few groups undecided. Settling just those nearly always
        comes close enough to its bound, in a fraction of the time that the whole would take.
        """
        columns = np.flatnonzero(self.allowed | self.pinned)
        if not len(columns):
            return Solution(columns, 0.0, 0.0)
        solver = _Solver(self, columns)
        low, high = self.pinned[columns].astype(np.float64), np.ones(len(columns))
        if len(columns) <= _SOLVED_EXACTLY:
            return solver.solve(low, high, 0.0, seconds)
        relaxed = solver.relaxed(low, high)
        if relaxed is None:
            return None
        shares, bound = relaxed
        group, is_split = self.group[columns], np.abs(shares - shares.round()) > _UNDECIDED
        free = np.isin(group, group[is_split])
        # A decided group keeps its candidate or drops it, to make room for the undecided.
        near = solver.solve(low, np.where(free, high, shares.round()), _GAP / 3, seconds / 2)
        if near and near.value >= bound - _GAP * abs(bound):
            return Solution(near.chosen, near.value, bound)
        whole = solver.solve(low, high, _GAP, seconds / 2)
        best = max(filter(None, (near, whole)), key=lambda one: one.value, default=None)
        return best and Solution(
            best.chosen, best.value, min(bound, whole.bound if whole else bound)
        )

    def worth(self, chosen: Ints) -> float:
        clashing = (
            clash.value
            for clash in self.clashes
            if np.isin(clash.these, chosen).any() and np.isin(clash.those, chosen).any()
        )
        return float(self.value[chosen].sum() - sum(clashing))


class _Solver:
    """The program as matrices, over some of the candidates and then the clashes."""

    def __init__(self, program: Program, columns: Ints) -> None:
        from scipy.optimize import LinearConstraint
        from scipy.sparse import csr_array

        count, clashes = len(program.value), program.clashes
        rows = [(limit.candidates, limit.weights, limit.most) for limit in program.limits]
        for k, clash in enumerate(clashes):
            both = np.concatenate([clash.these, clash.those])
            rows.append((np.append(both, count + k), np.append(np.ones(len(both)), -1), 1))
        if program.surplus is not None:
            shortfall = np.append(-program.surplus, [clash.surplus for clash in clashes])
            rows.append((np.arange(len(shortfall)), shortfall, 0))
        places, weights, most = zip(*rows, strict=True)
        starts = np.cumsum([0, *map(len, places)])
        shape = len(rows), count + len(clashes)
        matrix = csr_array((np.concatenate(weights), np.concatenate(places), starts), shape)
        kept = np.append(columns, count + np.arange(len(clashes)))
        self._columns, self._clashes = columns, np.zeros(len(clashes))
        matrix = matrix[:, kept].tocsc()
        # Older versions of SciPy take only 32-bit indices.
        matrix.indices, matrix.indptr = (
            i.astype(np.int32) for i in (matrix.indices, matrix.indptr)
        )
        self._constraint = LinearConstraint(matrix, ub=np.array(most, float))
        self._cost = np.append(-program.value[columns], [clash.value for clash in clashes])

    def relaxed(self, low: Floats, high: Floats) -> tuple[Floats, float] | None:
        result = self._run(low, high, whole=False)
        return None if result.x is None else (result.x[: len(low)], -result.fun)

    def solve(self, low: Floats, high: Floats, gap: float, seconds: float) -> Solution | None:
        result = self._run(low, high, whole=True, mip_rel_gap=gap, time_limit=seconds)
        if result.x is None:
            return None
        chosen = self._columns[result.x[: len(low)] > 0.5]
        return Solution(chosen, -result.fun, -result.mip_dual_bound)

    def _run(self, low: Floats, high: Floats, *, whole: bool, **options: float) -> Any:
        from scipy.optimize import Bounds, milp

        with _silenced():
            return milp(
                self._cost,
                integrality=np.append(np.full(len(low), whole), self._clashes),
                bounds=Bounds(np.append(low, self._clashes), np.append(high, self._clashes + 1)),
                constraints=self._constraint,
                options=options,
            )


@contextmanager
def _silenced() -> Iterator[None]:
    """Hide the line that HiGHS prints for its own developers, whatever its options say."""
    with ExitStack() as undo:
        with suppress(OSError):  # A windowed program has no standard output.
            undo.callback(os.close, usual := os.dup(1))
            undo.callback(os.dup2, usual, 1)
            os.dup2(undo.enter_context(Path(os.devnull).open("wb")).fileno(), 1)
        yield


def undominated(table: pd.DataFrame, value: Floats) -> Flags:
    """Mark the candidates that none of the same group and week beats for no more money."""
    rows = table[["group", "week", "spend"]].assign(value=value)
    rows = rows.sort_values(["spend", "value"], ascending=[True, False])
    best_so_far = rows.groupby(["group", "week"])["value"].cummax()
    return np.asarray((rows["value"] >= best_so_far).sort_index())
