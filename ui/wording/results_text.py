"""What the results of promotions lack. The command line uses it too, so it needs no Qt."""

from promotool.domain.wording import first_few
from promotool.workspace.results.figures import Results


def unpriced(results: Results) -> str:
    """Say how many promotions have no margin and why, or return "" if all have one."""
    count, total = results.count_unpriced(), results.lines["promo_id"].nunique()
    if not count:
        return ""
    which = f"{count:,} of {total:,} promotions have no margin, and its totals leave them out"
    skus = sorted({sku for codes in results.missing.values() for sku in codes})
    return (
        f"{which if count < total else 'No promotion has a margin'}. "
        f"Missing: {', '.join(results.missing)} ({first_few(skus)})."
    )
