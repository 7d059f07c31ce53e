"""The solver's choice, beside trying every choice."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from promotool.optimizer.limits import Limit
from promotool.optimizer.program import Clash, OutOfTimeError, Program, undominated

COUNT = 10


def random_program(seed):
    random, every = np.random.default_rng(seed), np.arange(COUNT)
    limits = [Limit("money", every, random.uniform(1, 10, COUNT), random.uniform(8, 30))]
    limits += [Limit("gap", random.choice(COUNT, 3, False), np.ones(3), 1) for _ in range(3)]
    pairs = (random.choice(COUNT, (2, 1), False) for _ in range(4))
    clashes = [Clash(*pair, *random.uniform(0, 6, 2)) for pair in pairs]
    surplus = random.normal(0.5, 3, COUNT) if seed % 2 else None
    pinned = every == (0 if seed % 3 == 0 else -1)
    allowed = random.random(COUNT) < 0.9
    return Program(random.uniform(-2, 9, COUNT), every, limits, allowed, pinned, clashes, surplus)


def is_allowed(program, chosen):
    paid = [c.surplus for c in program.clashes if {*c.these, *c.those} <= set(chosen)]
    return (
        all(limit.used(chosen) <= limit.most for limit in program.limits)
        and set(np.flatnonzero(program.pinned)) <= set(chosen)
        and (program.allowed | program.pinned)[chosen].all()
        and (program.surplus is None or program.surplus[chosen].sum() >= sum(paid))
    )


@pytest.mark.parametrize("seed", range(24))
def test_a_small_program_equals_brute_force(seed):
    program = random_program(seed)
    choices = (np.array(c, int) for n in range(COUNT + 1) for c in combinations(range(COUNT), n))
    worths = [program.worth(chosen) for chosen in choices if is_allowed(program, chosen)]
    solution = program.solve()
    if worths:
        assert is_allowed(program, solution.chosen)
        assert program.worth(solution.chosen) == pytest.approx(max(worths))
    else:
        assert solution is None


def test_a_solver_without_time_does_not_say_that_the_limits_cannot_be_met():
    program = random_program(3)
    assert program.solve() is not None
    with pytest.raises(OutOfTimeError, match="ran out of time"):
        program.solve(seconds=0)


def test_a_better_candidate_that_needs_a_further_slot_does_not_rule_out_a_plain_one():
    table = pd.DataFrame({"group": 0, "week": 0, "spend": [1, 2, 3, 4]})
    kept = undominated(table, np.array([9, 5, 8, 4]), slots=np.array([1, 0, 3, 0]))
    assert kept.tolist() == [True, True, False, False]


def test_a_large_program_comes_within_a_percent_of_a_true_bound():
    random, count = np.random.default_rng(0), 3000
    spend, group = random.uniform(1, 100, count), np.arange(count) // 10
    value, every = spend * random.uniform(0.1, 2, count), np.arange(count)
    limits = [Limit("money", every, spend, 5000)]
    limits += [Limit("gap", every[group == g], np.ones(10), 1) for g in range(count // 10)]
    solution = Program(value, group, limits, every >= 0, every < 0).solve()
    assert all(limit.used(solution.chosen) <= limit.most for limit in limits)
    # By duality, any price of money gives a bound.
    bound = min(
        price * 5000 + (value - price * spend).reshape(-1, 10).max(axis=1).clip(min=0).sum()
        for price in np.linspace(0, 2, 400)
    )
    assert 0.99 * bound <= value[solution.chosen].sum() <= solution.bound <= 1.001 * bound
