"""Keeps the usual run of the tests short. With `--thorough`, everything runs.

A slow test that is marked `some_cases(n)` usually runs n of its cases. They are chosen so that as
many values of each parameter as possible occur. With n = 0 the test runs only on request.
"""

from collections import defaultdict

import pytest


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="Run every case of the slow tests.")


def pytest_configure(config):
    config.addinivalue_line("markers", "some_cases(n): without --thorough, run only n cases")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    is_named = any("::" in argument for argument in config.args)
    if config.getoption("thorough") or is_named:
        return
    cases = defaultdict(list)
    for item in items:
        if mark := item.get_closest_marker("some_cases"):
            cases[item.function, mark.args[0]].append(item)
    left_out = {item for (_, count), own in cases.items() for item in _others(own, count)}
    config.hook.pytest_deselected(items=list(left_out))
    items[:] = [item for item in items if item not in left_out]


def _others(cases, count):
    """Take `count` cases, each with the most values not yet taken, and return the rest."""
    values = {
        case: {(name, repr(value)) for name, value in case.callspec.params.items()}
        if hasattr(case, "callspec")
        else set()
        for case in cases
    }
    seen = set()
    for _ in range(min(count, len(cases))):
        seen |= values.pop(max(values, key=lambda case: len(values[case] - seen)))
    return list(values)
