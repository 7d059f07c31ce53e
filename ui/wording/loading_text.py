"""When a promotion is loaded, and whether that was agreed or is the model's estimate."""

from datetime import date

from promotool.domain.loading_dates import Basis

from .. import formats


def period(first: date, last: date, basis: Basis) -> str:
    """Return the loading dates with how sure they are."""
    return f"{formats.period(first, last)} ({basis})"
