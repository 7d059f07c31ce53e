"""The steps of an older file's upgrade that SQL cannot make. They run after its scripts."""

from functools import partial

from promotool.store import Store
from promotool.store.actuals import following_codes

from . import corrected_history, loading_dates, moved_columns, owners, sources

_STEPS = (
    (10, loading_dates.carry_over),
    (11, corrected_history.set_apart),
    (11, sources.reconstruct),
    (14, moved_columns.carry_over_terms),
    (16, owners.carry_over),
    (21, moved_columns.carry_over_codes),
    (21, partial(following_codes.follow, takes_products=False)),
)
"""Each step, with the format that first needed it."""


def finish(store: Store, earlier_format: int) -> None:
    """Make the steps that a file of this format has not been through."""
    for needed_from, step in _STEPS:
        if earlier_format < needed_from:
            step(store)
