from collections.abc import Callable
from datetime import date
from functools import cache

import pytest

from promotool.domain.planning import PlanningData
from promotool.forecast import Training, train
from promotool.sample import Company, simulate


@pytest.fixture(scope="package")
def drinks_maker() -> Company:
    return simulate(date(2026, 9, 7), seed=3)


@pytest.fixture(scope="package")
def drinks(drinks_maker: Company) -> PlanningData:
    return drinks_maker.planning_data()


@pytest.fixture(scope="package")
def trained(drinks: PlanningData) -> Callable[[str], Training]:
    return cache(lambda name: train(drinks, name))
