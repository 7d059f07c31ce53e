"""The user's own history chooses among the members of the default model."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from situations import Maker

from promotool.forecast import Model
from promotool.forecast.training.lift.member_weights import best_weights

START = np.array([0.7, 0.3])


def weights(weeks, rows, errors, seed=0):
    """Of two members whose errors have these sizes, and are shared by all rows of a week."""
    rng, week = np.random.default_rng(seed), np.repeat(np.arange(weeks), rows)
    actual = rng.uniform(100, 1000, len(week))
    forecasts = actual[:, None] * np.exp(rng.normal(0, errors, (weeks, 2)))[week]
    return best_weights(actual, forecasts, week, START)


@pytest.mark.parametrize("seed", range(3))
def test_a_member_that_is_far_better_gets_all_the_weight(seed):
    assert weights(39, 10, [0.5, 0.02], seed).tolist() == [0, 1]


def test_members_that_err_alike_share_it():
    assert weights(39, 10, [0.3, 0.3])[0] == approx(0.55, abs=0.2)


def test_many_rows_in_few_weeks_move_the_weights_little():
    few, many = (
        np.mean([weights(*size, [0.3, 0.15], seed)[0] for seed in range(10)])
        for size in ((3, 400), (39, 3))
    )
    assert many + 0.2 < few < START[0]


@pytest.fixture(scope="module")
def unsteady():
    """Normal sales wander widely and promotions sell a fixed volume, so the baseline misleads."""
    maker = Maker(past=104, noise=0.05)
    for number in range(90):
        plan = dict.fromkeys(range(-100 + number % 3, 10, 3), 20)
        normal = pd.Series(300 * maker.random.lognormal(0, 0.6, len(maker.weeks)), maker.weeks)
        maker.promote(f"K{number}", plan)
        maker.record("sales", f"K{number}", normal.mask(maker.weeks.isin(plan), 2000 + 20 * number))
    return maker.train()


@pytest.mark.some_cases(0)
def test_the_members_that_need_no_baseline_gain_where_it_says_nothing(unsteady):
    ensemble = unsteady.model.lift
    members = {member.name: member for member in ensemble.members}
    assert members["average"].weight + members["earlier"].weight > 0.5
    assert ensemble.error < members["regression"].error
    assert unsteady.weekly("consumer", "K30")[5] == approx(2600, rel=0.06)


def test_all_members_come_back_from_the_file(unsteady):
    reopened = Model.from_json(unsteady.model.to_json())
    assert reopened.to_json() == unsteady.model.to_json()
    assert len(reopened.lift.members) == 4
