"""History that an import would change by a large factor: more often a slip than a correction."""

from collections.abc import Sequence

import numpy as np

from promotool.domain.wording import first_few
from promotool.store.actuals.volumes import VolumeBatch
from promotool.store.actuals.weekly_rows import Series
from promotool.store.importing.import_journal import CHANGED, Written

_LARGE = 1.9
"""This factor is just under two, so that a file which counts everything twice is caught."""
_FEWEST_UNITS = 20
"""Among fewer units than this, a large factor can be an ordinary correction."""
_FEWEST_WEEKS = 4
"""This many restated weeks of one series are more than a single correction."""
_MUCH_OF_IT = 0.2
"""If this share of the volume is restated, even single weeks are worth a warning."""
_NOUNS = {"units": "units", "baseline": "ERP baselines"}


def warnings(batch: VolumeBatch, written: Written, expected: Sequence[Series]) -> list[str]:
    """Return a warning for each measure. The `expected` series are known to change."""
    measures = (measure for measure in _NOUNS if measure in written.columns)
    return list(filter(None, (_warning(batch, written, one, expected) for one in measures)))


def _warning(
    batch: VolumeBatch, written: Written, measure: str, expected: Sequence[Series]
) -> str | None:
    """Warn of several restated weeks in a series, but not of one week among many series."""
    cells, given = written.columns[measure], batch.given(measure)
    stored = batch.stored(written, measure)
    both = written.existed & ~np.isnan(stored)
    if not (both & (cells.state == CHANGED)).any():
        return None
    # A week that had a zero is being filled in, which no factor describes.
    both &= stored != 0
    old, new, weeks = (batch.sums(np.where(both, values, 0)) for values in (stored, given, 1.0))
    larger, smaller = np.maximum(old, new), np.minimum(old, new)
    is_large = (larger >= _FEWEST_UNITS) & (larger >= _LARGE * smaller)
    is_large &= ~larger.index.isin(expected)
    if larger[is_large].sum() < _MUCH_OF_IT * larger.sum():
        is_large &= weeks >= _FEWEST_WEEKS
    if not is_large.any():
        return None
    order = (larger - smaller)[is_large].sort_values(ascending=False).index
    named = [
        f"{sku} at {at} from {old[at, sku]:,.0f} to {new[at, sku]:,.0f}" for at, sku in order[:3]
    ]
    # `first_few` needs only to count the rest.
    named += [""] * (len(order) - len(named))
    factor = larger[order[0]] / smaller[order[0]] if smaller[order[0]] > 0 else None
    how = f"by a factor of {factor:,.1f}" if factor else "by a large factor"
    return (
        f"This changes stored {_NOUNS[measure]} {how}: {first_few(named)}. "
        "Check that the file counts the same units, shops and weeks as before."
    )
