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
from promotool.domain.errors import PromotoolError

from .limits import Limit

_SOLVED_EXACTLY = 400
"""A program of up to so many candidates is quick enough to solve to the last cent."""
_GAP = 0.003
"""A larger one may stop within this part of its bound, far less than the forecast's error."""
_SECONDS = 5.0
"""The solver's time limit, which keeps the planner's wait short."""
_UNDECIDED = 1e-6
"""A candidate whose relaxed share is further than this from 0 or 1 is undecided."""
_OUT_OF_TIME = 1
"""The status with which SciPy reports that the time limit stopped the solver."""
_INFEASIBLE = 2
"""The status with which it reports a proof that the limits cannot be met."""


class OutOfTimeError(PromotoolError):
    """The solver's time ran out before it had found a choice, or that there is none."""

    def __init__(self) -> None:
        super().__init__(
            "The search ran out of time before it found a calendar, though the limits may well "
            "allow one. Try again, or with fewer weeks or depths."
        )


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
    is_out_of_time: bool = False
    """Whether the time limit stopped the search, so that a better choice may exist."""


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

    def solve(self, seconds: float | None = None) -> Solution | None:
        """Return the best choice, or None if the limits cannot be met. May raise `OutOfTimeError`.

        The linear relaxation leaves only a few groups undecided. Settling just those nearly always
        comes close enough to its bound, in a fraction of the time that the whole would take.
        """
        columns = np.flatnonzero(self.allowed | self.pinned)
        if not len(columns):
            return Solution(columns, 0.0, 0.0)
        solver, seconds = _Solver(self, columns), _SECONDS if seconds is None else seconds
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
        near = None
        with suppress(OutOfTimeError):
            near = solver.solve(low, np.where(free, high, shares.round()), _GAP / 3, seconds / 2)
        if near and near.value >= bound - _GAP * abs(bound):
            return Solution(near.chosen, near.value, bound)
        try:
            whole = solver.solve(low, high, _GAP, seconds / 2)
        except OutOfTimeError:
            if near is None:
                raise
            return Solution(near.chosen, near.value, bound, is_out_of_time=True)
        if whole is None:
            return None
        best = near if near and near.value > whole.value else whole
        return Solution(best.chosen, best.value, min(bound, whole.bound), whole.is_out_of_time)

    def best_shares(self, seconds: float) -> Floats | None:
        """Return each candidate's share in the best choice, or None if the limits cannot be met.

        A large program is relaxed, so that shares may lie between 0 and 1. That is quick, and two
        such choices can be compared, where the solver's gap would hide their difference.
        """
        columns = np.flatnonzero(self.allowed | self.pinned)
        shares = np.zeros(len(self.value))
        if len(columns) <= _SOLVED_EXACTLY:
            if (solution := self.solve(seconds)) is None:
                return None
            if solution.is_out_of_time:
                raise OutOfTimeError
            shares[solution.chosen] = 1
            return shares
        low = self.pinned[columns].astype(np.float64)
        if (relaxed := _Solver(self, columns).relaxed(low, np.ones(len(columns)))) is None:
            return None
        shares[columns] = relaxed[0]
        return shares

    def worth_of_shares(self, shares: Floats) -> float:
        clashing = (
            clash.value * max(shares[clash.these].sum() + shares[clash.those].sum() - 1, 0)
            for clash in self.clashes
        )
        return float(self.value @ shares - sum(clashing))

    def worth(self, chosen: Ints) -> float:
        return self.worth_of_shares(np.isin(np.arange(len(self.value)), chosen).astype(float))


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
        if result.status == _INFEASIBLE:
            return None
        if result.x is None:
            raise OutOfTimeError
        chosen = self._columns[result.x[: len(low)] > 0.5]
        return Solution(chosen, -result.fun, -result.mip_dual_bound, result.status == _OUT_OF_TIME)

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


def undominated(table: pd.DataFrame, value: Floats, slots: Ints) -> Flags:
    """Mark the candidates that none of the same group and week beats for no more money or room.

    `slots` has a bit for each kind of room that a candidate takes.
    """
    rows = table[["group", "week", "spend"]].assign(value=value, slots=slots)
    rows = rows.sort_values(["spend", "value"], ascending=[True, False])
    is_beaten = pd.Series(False, rows.index)
    for kinds in np.unique(slots).tolist():
        rivals = rows[(rows["slots"] & ~kinds) == 0]
        best_so_far = rivals.groupby(["group", "week"])["value"].cummax()
        is_beaten[rivals.index[(rivals["value"] < best_so_far) & (rivals["slots"] == kinds)]] = True
    return np.asarray(~is_beaten.sort_index())
